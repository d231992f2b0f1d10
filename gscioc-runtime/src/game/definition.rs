//! A game as it was declared, after its checks.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::error::{Result, ensure};
use crate::handles::Source;
use crate::kernel::{Binding, Steps, Term};
use crate::observed::ObservationModel;

/// Where an agent's or a player's numbers stand in the joint state and the joint action.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AgentLayout {
    /// The name that it was declared with.
    pub name: String,
    /// Its part of the joint state, which is empty for a [player](crate::GameBuilder::player).
    pub states: Range<usize>,
    /// Its part of the joint action.
    pub actions: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub agents: Vec<AgentLayout>,
    pub state_names: Vec<String>,
    /// By state number, the fingerprint that its handles have.
    pub state_owners: Vec<u64>,
    pub action_names: Vec<String>,
    pub params: Vec<Declared>,
    pub contexts: Vec<Declared>,
    /// In the order of the first state that each moves.
    pub dynamics: Vec<Motion>,
    pub terms: Vec<Reward>,
    pub constraints: Vec<Inequality>,
    /// The weights that are some player's rationality, or were declared positive apart from any kernel.
    pub positive: Vec<usize>,
    pub discount: f64,
    /// What turns standard normal draws into the part of a step's process noise that has a given size.
    pub noise: DMatrix<f64>,
    /// The other part: states, each with the weight that is its noise's standard deviation.
    pub noise_weights: Vec<(usize, usize)>,
    /// The weights that are the standard deviation of some noise or prior.
    pub deviations: Vec<usize>,
    pub observation: Option<ObservationModel>,
}

impl Definition {
    /// Of the dynamics, the terms and the constraints.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        let dynamics = self.dynamics.iter().map(|motion| &motion.binding);
        let terms = self.terms.iter().map(|reward| &reward.term.binding);
        dynamics.chain(terms).chain(self.constraints.iter().map(|constraint| &constraint.binding))
    }

    /// A fit lets a standard deviation pass through zero, so nothing may depend on its sign.
    pub fn check_deviations(&self) -> Result<()> {
        let factors = self.terms.iter().flat_map(|reward| &reward.term.factors);
        let read =
            self.bindings().flat_map(Binding::numbers).chain(factors).filter_map(|number| {
                match number.source {
                    Source::Param(weight) => Some(weight),
                    _ => None,
                }
            });
        let means =
            self.observation.iter().flat_map(|model| &model.prior.means).filter_map(|mean| (*mean)?.weight());
        for weight in read.chain(means) {
            let name = &self.params[weight].name;
            ensure!(
                !self.deviations.contains(&weight),
                "the weight `{name}` is a standard deviation, so it can be nothing else"
            );
        }
        Ok(())
    }

    /// The first function that is given a context, and has no derivative by it.
    pub fn too_large_for_contexts(&self) -> Option<&'static str> {
        let takes_context = |binding: &Binding| {
            binding.context.iter().any(|number| matches!(number.source, Source::Context(_)))
        };
        self.bindings()
            .find(|binding| !binding.kernel.signature.pulls_context && takes_context(binding))
            .map(Binding::name)
    }
}

/// One number that was declared under a name.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub name: String,
    /// Of a weight or a context.
    pub value: f64,
    pub owner: u64,
}

/// Dynamics, and the agent that came with them.
#[derive(Clone, Debug)]
pub(crate) struct Motion {
    pub binding: Binding,
    pub agent: Option<usize>,
}

impl Motion {
    /// For each value that it returns, the state's index.
    pub fn moved(&self) -> impl Iterator<Item = usize> {
        self.binding.moved.iter().filter_map(|&variable| match self.binding.variables[variable].source {
            Source::State(index) => Some(index),
            _ => None,
        })
    }
}

/// A term, and who is paid it. Its factors are weights and contexts only.
#[derive(Clone, Debug)]
pub(crate) struct Reward {
    pub agent: usize,
    pub term: Term,
}

/// One slack that some agents keep positive.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub name: String,
    pub binding: Binding,
    pub holders: Vec<usize>,
    pub margin: f64,
    pub steps: Steps,
    /// If it bounds an action, which is then its first variable, the range that rollouts are clipped to.
    pub clip: Option<[f64; 2]>,
}

/// The name of one number of a vector of some length.
pub(crate) fn number_name(name: &str, index: usize, len: usize) -> String {
    if len == 1 { name.to_owned() } else { format!("{name}[{index}]") }
}

/// How messages name a function. Shared dynamics have no agent, and so an empty name for it.
pub(crate) fn describe(function: &str, agent: &str) -> String {
    if agent.is_empty() { format!("`{function}`") } else { format!("`{function}` of agent `{agent}`") }
}
