//! The reward and dynamics attributes of gscioc.
