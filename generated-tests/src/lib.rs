//! Checks of the code that the macros generate.
