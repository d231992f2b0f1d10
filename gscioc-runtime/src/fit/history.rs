//! The record of a fit's steps.

use super::FitProgress;

pub type Observer<'a> = Box<dyn FnMut(&FitProgress) + 'a>;

/// The start and the state after every step, with whom to tell of them and how many steps there may be.
pub struct History<'a> {
    pub entries: Vec<FitProgress>,
    limit: usize,
    observer: Option<Observer<'a>>,
}

impl<'a> History<'a> {
    pub fn new(limit: usize, observer: Option<Observer<'a>>) -> Self {
        Self { entries: Vec::new(), limit, observer }
    }

    pub fn record(&mut self, log_likelihood: f64, weights: &[f64]) {
        let progress =
            FitProgress { iteration: self.entries.len(), log_likelihood, weights: weights.to_vec() };
        if let Some(observer) = &mut self.observer {
            observer(&progress);
        }
        self.entries.push(progress);
    }

    pub fn is_spent(&self) -> bool {
        self.entries.len() > self.limit
    }
}
