//! The sum of all players' rewards and its quadratic model, which the solver tests its steps against.

use std::collections::BTreeMap;

use super::pattern::{Derivative, RewardEntry};
use super::{Plan, Site};

/// A slot times a factor, and times the changes of one or two variables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Monomial {
    pub slot: usize,
    pub factor: f64,
    /// Offsets in a path from the start of the step. A gradient's monomial has only the first.
    pub variables: [usize; 2],
}

/// The monomials of the terms that are paid at every step, or of the terminal ones.
#[derive(Debug, Default)]
pub(crate) struct Polynomial {
    pub linear: Vec<Monomial>,
    pub quadratic: Vec<Monomial>,
}

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub running: Polynomial,
    pub terminal: Polynomial,
    /// The terms among the plan's writers, each with the sum of the scales that it is paid at.
    pub terms: Vec<(usize, f64)>,
}

impl Model {
    pub(super) fn new<'a>(
        slots: &BTreeMap<Derivative, usize>,
        (states, actions): (usize, usize),
        terms: impl Iterator<Item = (usize, &'a Site)>,
    ) -> Self {
        let offset = |variable: usize| match variable.checked_sub(states + actions) {
            Some(before) => before,
            None if variable < states => states + actions + variable,
            None => variable,
        };
        let mut model = Self::default();
        for (&derivative, &slot) in slots {
            let Derivative::Reward { terminal, entry, .. } = derivative else { continue };
            let polynomial = if terminal { &mut model.terminal } else { &mut model.running };
            let (monomials, factor, variables) = match entry {
                RewardEntry::Gradient(a) => (&mut polynomial.linear, 1.0, [a, a]),
                RewardEntry::Diagonal(a) => (&mut polynomial.quadratic, 0.5, [a, a]),
                RewardEntry::Mirrored(a, b) => (&mut polynomial.quadratic, 1.0, [a, b]),
            };
            monomials.push(Monomial { slot, factor, variables: variables.map(offset) });
        }
        // Uses that share their outputs follow the one that writes them.
        let mut by_outputs = BTreeMap::new();
        for (index, site) in terms.filter(|(_, site)| site.is_used()) {
            by_outputs.entry(site.outputs.start).or_insert((index, 0.0)).1 += site.scale;
        }
        model.terms = by_outputs.into_values().collect();
        model
    }
}

impl Plan {
    /// The slots that hold second derivatives.
    pub fn hessian_slots(&self) -> impl Iterator<Item = usize> {
        self.model
            .running
            .quadratic
            .iter()
            .chain(&self.model.terminal.quadratic)
            .map(|monomial| monomial.slot)
    }
}
