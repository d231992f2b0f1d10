//! The gscioc command line.
