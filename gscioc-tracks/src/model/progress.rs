//! News of long work.

/// Where a fit or an evaluation stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words for a person to read.
    pub stage: &'static str,
    /// How many parts of the whole work are done.
    pub done: usize,
    /// How many parts there are.
    pub total: usize,
}
