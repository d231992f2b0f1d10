//! The game of one move that the agents face at a state and step, given the values of what follows.

use super::equilibrium::{Equilibrium, MOST_SWEEPS};
use super::lattice::Lattice;
use super::outcomes::Outcomes;
use crate::data::Scenario;
use crate::error::{Error, Result};
use crate::game::Game;

/// A checked scenario on a checked grid.
#[derive(Clone)]
pub(super) struct Problem {
    pub game: Game,
    pub steps: usize,
    pub states: Lattice,
    /// One joint action after another.
    actions: Vec<f64>,
    /// How many actions each player has.
    choices: Vec<usize>,
    context: Vec<f64>,
    /// A path that holds the actions of the pinned agents.
    guess: Vec<f64>,
}

impl Problem {
    pub fn new(game: &Game, scenario: &Scenario, states: Lattice, actions: Lattice) -> Self {
        let mut guess = vec![0.0; scenario.steps * game.plan.stride()];
        game.write_guess(scenario, |index, value| guess[index] = value);
        let own_axes = game.plan.players.iter().map(|player| &actions.axes[player.actions.clone()]);
        Self {
            game: game.clone(),
            steps: scenario.steps,
            states,
            actions: (0..actions.len()).flat_map(|joint| actions.point(joint)).collect(),
            choices: own_axes.map(|axes| axes.iter().map(|axis| axis.points).product()).collect(),
            context: game.context(&scenario.settings, scenario.steps),
            guess,
        }
    }

    pub fn players(&self) -> usize {
        self.choices.len()
    }

    fn joint_actions(&self) -> usize {
        self.choices.iter().product()
    }
}

/// One way that a step can go.
pub(super) struct Move<'a> {
    pub probability: f64,
    pub action: &'a [f64],
    pub next: &'a [f64],
    /// The points around `next`, with their shares of it.
    pub corners: &'a [(usize, f64)],
    pub on_grid: bool,
}

/// The space for solving one state at a time.
pub(super) struct Stage<'a> {
    problem: &'a Problem,
    outcomes: Outcomes<'a>,
    equilibrium: Equilibrium,
    /// For each player and joint action, the reward and the value that follow.
    payoffs: Vec<f64>,
    /// The state, and the action as far as it is pinned.
    given: Vec<f64>,
    next: Vec<f64>,
    corners: Vec<(usize, f64)>,
}

impl<'a> Stage<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            outcomes: Outcomes::new(&problem.game, &problem.actions),
            equilibrium: Equilibrium::new(&problem.choices),
            payoffs: vec![0.0; problem.players() * problem.joint_actions()],
            given: vec![0.0; problem.game.plan.stride()],
            next: vec![0.0; problem.game.state_size()],
            corners: Vec::new(),
        }
    }

    /// Finds the policies, and returns the players' values. `later` holds those of each point one step on.
    pub fn solve(&mut self, step: usize, state: &[f64], later: &[f64]) -> Result<&[f64]> {
        let Problem { game, steps, states, context, guess, .. } = self.problem;
        let undefined = |cause: &dyn std::fmt::Display| {
            Error::Undefined(format!("at step {step} and state {state:.4?} of the grid, {cause}"))
        };
        self.given.copy_from_slice(&guess[step * game.plan.stride()..][..game.plan.stride()]);
        self.given[..state.len()].copy_from_slice(state);
        let context = &context[step * game.context_size()..];
        self.outcomes
            .evaluate(&self.given, context, step + 1 == *steps)
            .map_err(|error| undefined(&error))?;

        let (players, joint_actions) = (&game.plan.players, self.problem.joint_actions());
        for joint in 0..joint_actions {
            self.outcomes.next_state(joint, &mut self.next);
            states.surround(&self.next, &mut self.corners);
            for (own, player) in players.iter().enumerate() {
                let values =
                    self.corners.iter().map(|&(point, share)| share * later[point * players.len() + own]);
                self.payoffs[own * joint_actions + joint] =
                    self.outcomes.reward(joint, player.agent) + game.plan.discount * values.sum::<f64>();
            }
        }
        let settled = self.equilibrium.settle(&self.payoffs);
        match self.equilibrium.values() {
            values if !values.iter().all(|value| value.is_finite()) => Err(undefined(&"the values overflow")),
            values if settled => Ok(values),
            _ => Err(undefined(&format_args!(
                "the agents' policies have not settled after {MOST_SWEEPS} sweeps"
            ))),
        }
    }

    /// Goes through the joint actions under the policies found last.
    pub fn for_each_move(&mut self, mut visit: impl FnMut(Move<'_>)) {
        let Problem { game, states, actions, .. } = self.problem;
        let action = &mut self.given[game.state_size()..];
        let choices = actions.chunks(action.len()).zip(self.equilibrium.joint_policy());
        for (joint, (choice, &probability)) in choices.enumerate() {
            for player in game.plan.players.iter().filter(|player| !player.pinned) {
                action[player.actions.clone()].copy_from_slice(&choice[player.actions.clone()]);
            }
            self.outcomes.next_state(joint, &mut self.next);
            let on_grid = states.surround(&self.next, &mut self.corners);
            visit(Move { probability, action, next: &self.next, corners: &self.corners, on_grid });
        }
    }
}
