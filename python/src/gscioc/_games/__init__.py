"""Games: declaring, solving, sampling, fitting and estimating."""
