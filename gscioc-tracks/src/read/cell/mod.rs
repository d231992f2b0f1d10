//! What the text of one cell means.

mod date;
mod label;
mod number;

pub(super) use date::Dates;
pub(super) use label::{id, is_no_id, kind};
pub(super) use number::{DecimalMark, is_missing, number, whole};
