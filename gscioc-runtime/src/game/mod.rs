//! A game: how it is declared, compiled, transformed and evaluated.

mod builder;
mod check;
mod compiler;
mod constraints;
mod curvature;
mod definition;
mod evaluate;
mod influence;
mod inputs;
mod model;
mod names;
mod pattern;
mod plan;
mod site;
mod transform;

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

pub use builder::{ConstraintOptions, GameBuilder, Variables};
pub use constraints::{Slack, Violations};
pub use curvature::Curvature;
pub use definition::AgentLayout;
pub(crate) use definition::{Declared, Definition, Inequality, Motion, Reward, describe, number_name};
use inputs::Inputs;
pub(crate) use model::Polynomial;
pub(crate) use pattern::{Cell, PlayerPattern, Stage};
pub(crate) use plan::{AT_END, Part, Plan, Player, UNIT};
pub(crate) use site::{Block, Destination, Site};

use crate::error::{Error, Result, ensure};
use crate::handles::Source;
use crate::lanes::InstructionSet;

/// Players with their states, dynamics, rewards and constraints, and values for the rewards' weights. Cloning one is cheap.
///
/// ```
/// use gscioc_runtime::prelude::*;
///
/// #[dynamics]
/// fn slide(#[state] at: f64, #[action] push: f64) -> f64 {
///     at + push
/// }
///
/// #[reward]
/// fn meet(#[state] me: f64, #[state] you: f64, #[action] push: f64, #[param(positive)] wish: f64) -> f64 {
///     -wish * (me - you).powi(2) - push * push
/// }
///
/// let mut game = Game::builder();
/// let wish = game.param("wish", 0.5);
/// let (ann, bob) = (game.agent("ann", slide::with()), game.agent("bob", slide::with()));
/// game.reward(ann, meet::on(ann.at, bob.at, ann.push, wish));
/// game.reward(bob, meet::on(bob.at, ann.at, bob.push, wish));
/// let game = game.build()?;
///
/// let solution = game.solve(&[-5.0, 5.0], 10)?;
/// assert!(solution.trajectory().states()[10][0].abs() < 0.1);
///
/// let rollouts = solution.sample(500, 7)?;
/// let fit = game.with_weights(&[3.0])?.fit(&rollouts)?;
/// assert!((fit.weights[0] - 0.5).abs() < 0.05);
/// # Ok::<(), gscioc_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct Game {
    pub(crate) parts: Arc<Definition>,
    /// The one of `plans` that passes follow.
    pub(crate) plan: Arc<Plan>,
    plans: Arc<Plans>,
    curvature: Option<Curvature>,
    names: Arc<[String]>,
    /// The [inputs] that are the same at every step, from the weights on. Both plans lay them out alike.
    pub(crate) constants: Arc<[f64]>,
    /// For some pinned agents, their actions step by step.
    pub(crate) pins: Vec<(usize, Arc<[f64]>)>,
    pub(crate) instructions: InstructionSet,
}

/// A game compiled for each curvature. Most never need the concave one.
struct Plans {
    exact: Arc<Plan>,
    concave: OnceLock<Arc<Plan>>,
}

impl Plans {
    fn new(parts: &Definition, players: Vec<Player>) -> Arc<Self> {
        Arc::new(Self {
            exact: Arc::new(Plan::new(parts, players, Curvature::Exact)),
            concave: OnceLock::new(),
        })
    }
}

impl Game {
    /// Starts declaring a game.
    pub fn builder() -> GameBuilder {
        GameBuilder::default()
    }

    fn new(parts: Definition) -> Self {
        let players = parts.agents.iter().enumerate();
        let players =
            players.map(|(agent, layout)| Player { agent, actions: layout.actions.clone(), pinned: false });
        let plans = Plans::new(&parts, players.collect());
        let weights: Vec<f64> = parts.params.iter().map(|param| param.value).collect();
        Self {
            names: parts.params.iter().map(|param| param.name.clone()).collect(),
            constants: plans.exact.inputs.constants(&weights).into(),
            parts: Arc::new(parts),
            plan: Arc::clone(&plans.exact),
            plans,
            curvature: None,
            pins: Vec::new(),
            instructions: InstructionSet::best(),
        }
    }

    /// The same players and curvature with other parts, which have the weights.
    pub(crate) fn with_parts(&self, parts: Definition) -> Self {
        let game = Self {
            curvature: self.curvature,
            pins: self.pins.clone(),
            instructions: self.instructions,
            ..Self::new(parts)
        };
        game.with_players(self.plan.players.clone())
    }

    /// How many numbers the joint state has.
    pub fn state_size(&self) -> usize {
        self.plan.states
    }

    /// How many numbers the joint action has.
    pub fn action_size(&self) -> usize {
        self.plan.actions
    }

    /// The name of each number of the joint state, such as `bike[2]` or `ann.at[0]`.
    pub fn state_names(&self) -> &[String] {
        &self.parts.state_names
    }

    /// The name of each number of the joint action.
    pub fn action_names(&self) -> &[String] {
        &self.parts.action_names
    }

    /// The agents and players, in the order declared.
    pub fn agents(&self) -> &[AgentLayout] {
        &self.parts.agents
    }

    /// The weights' names, in the order declared.
    pub fn weight_names(&self) -> &[String] {
        &self.names
    }

    /// The weights' values, in the order declared.
    pub fn weights(&self) -> &[f64] {
        &self.constants[..self.names.len()]
    }

    /// The same game with other weights. Any finite values will do: `positive` binds only a fit.
    pub fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        ensure!(
            weights.len() == self.names.len(),
            "the game has {} weights ({}), but {} were given",
            self.names.len(),
            self.names.join(", "),
            weights.len()
        );
        for (name, weight) in self.names.iter().zip(weights) {
            ensure!(weight.is_finite(), "weight `{name}` is {weight}, which is not a finite number");
        }
        Ok(Self { constants: self.plan.inputs.constants(weights).into(), ..self.clone() })
    }

    /// The same game with one weight changed.
    pub fn with_weight(&self, name: &str, value: f64) -> Result<Self> {
        let mut weights = self.weights().to_vec();
        weights[find("weight", name, self.names.iter())?] = value;
        self.with_weights(&weights)
    }

    /// The same game on other instructions. The scalar ones fuse no multiply-add, on any processor.
    #[must_use]
    pub fn with_instruction_set(&self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self.clone() }
    }

    pub(crate) fn agent_index(&self, name: &str) -> Result<usize> {
        find("agent", name, self.agents().iter().map(|agent| &agent.name))
    }

    /// Whether a weight is the standard deviation of some noise or prior, and so acts by its square alone.
    pub(crate) fn is_deviation(&self, weight: usize) -> bool {
        self.parts.deviations.contains(&weight)
    }

    /// What turns standard normal draws into a step's process noise. Without noise it has no columns.
    pub(crate) fn noise_root(&self) -> DMatrix<f64> {
        let Definition { noise, noise_weights, .. } = &*self.parts;
        let mut root = noise.clone().resize_horizontally(noise.ncols() + noise_weights.len(), 0.0);
        for (column, &(state, weight)) in (noise.ncols()..).zip(noise_weights) {
            root[(state, column)] = self.weights()[weight];
        }
        root
    }

    /// Whether a weight is positive by its declaration, or any kernel declares it `#[param(positive)]`.
    pub(crate) fn is_positive(&self, weight: usize) -> bool {
        let mut uses = self
            .parts
            .bindings()
            .flat_map(|binding| binding.params.iter().zip(binding.kernel.signature.positive));
        self.parts.positive.contains(&weight)
            || uses.any(|(number, positive)| *positive && number.source == Source::Param(weight))
    }
}

impl std::fmt::Debug for Game {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let weights: Vec<_> = self.names.iter().zip(self.weights()).collect();
        f.debug_struct("Game")
            .field("agents", &self.agents())
            .field("weights", &weights)
            .finish_non_exhaustive()
    }
}

/// The index of a name, or an error that lists the names there are.
pub(crate) fn find<'a>(
    kind: &str,
    name: &str,
    names: impl Iterator<Item = &'a String> + Clone,
) -> Result<usize> {
    names.clone().position(|known| known == name).ok_or_else(|| {
        let known: Vec<_> = names.map(String::as_str).collect();
        Error::Invalid(format!("there is no {kind} named `{name}`; the {kind}s are: {}", known.join(", ")))
    })
}
