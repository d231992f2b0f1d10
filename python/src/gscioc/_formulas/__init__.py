"""Formulas: traced from NumPy, cut into kernels, and printed."""
