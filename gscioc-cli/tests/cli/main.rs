//! The binary, run as a user runs it.

mod desk;
mod manners;
mod own_model;
mod predicting;
mod tracks;
