//! Track files of every format and spelling, against the scene from which they were written.

mod damage;
mod folders;
mod formats;
mod fuzz;
mod public_data;
mod resampling;
mod scene;
mod spellings;
mod time;
