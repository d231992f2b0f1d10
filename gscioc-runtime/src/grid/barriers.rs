//! What constraints add to the payoffs.
//!
//! A barrier is infinite at its boundary. But the others' actions and the noise give nearly every action some chance
//! of getting there, which would leave none to choose. So a broken constraint costs a finite penalty.

use crate::game::{Game, Inequality, Site};
use crate::kernel::Point;

/// A slack under this many margins is zero but for rounding, as at a point of the lattice that lies on a bound.
const ON_THE_BOUNDARY: f64 = 1e-12;

/// Past this many margins, a barrier is below rounding.
const FADED: f64 = 40.0;

/// The penalty grows with the depth of a breach, which leads back from an infeasible state, up to this depth. Larger
/// payoffs would lose the digits that policies settle by.
const DEEPEST: f64 = 100.0;

/// The constraints that some player holds.
pub(super) struct Barriers<'a> {
    held: Vec<Held<'a>>,
    penalty: f64,
}

struct Held<'a> {
    constraint: &'a Inequality,
    site: &'a Site,
    /// The players who hold it.
    players: Vec<usize>,
    /// Whether it holds at the current step.
    is_due: bool,
    /// In the outcome that was evaluated last.
    barrier: f64,
    /// How many penalties that outcome costs: none unless it breaks the constraint.
    breach: f64,
}

impl<'a> Barriers<'a> {
    pub fn new(game: &'a Game, penalty: f64) -> Self {
        let held = game.constraints().map(|(constraint, site)| {
            let holds = |agent| {
                game.terms().iter().any(|own| own.agent == Some(agent) && own.shares_barrier_with(site))
            };
            let players = game.plan.players.iter().enumerate().filter(|(_, player)| holds(player.agent));
            let players = players.map(|(index, _)| index).collect();
            Held { constraint, site, players, is_due: false, barrier: 0.0, breach: 0.0 }
        });
        Self { held: held.collect(), penalty }
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    pub fn go_to(&mut self, step: usize, steps: usize) {
        self.held.iter_mut().for_each(|held| held.is_due = held.constraint.steps.contains(step, steps));
    }

    /// Takes the slacks of one outcome.
    pub fn evaluate(&mut self, point: &Point<'_, f64>) {
        for held in &mut self.held {
            let mut slack = [f64::INFINITY];
            if held.is_due {
                held.site.kernel_values(point, &mut slack);
            }
            (held.barrier, held.breach) = match slack[0] / held.constraint.margin {
                FADED.. => (0.0, 0.0),
                margins @ ON_THE_BOUNDARY.. => ((-(-margins).exp_m1()).ln().max(-self.penalty), 0.0),
                // A slack that is NaN counts as deepest.
                _ => (0.0, 1.0 + slack[0].abs().min(DEEPEST)),
            };
        }
    }

    /// For each constraint, whether that outcome breaks it.
    pub fn broken(&self) -> impl Iterator<Item = bool> {
        self.held.iter().map(|held| held.breach > 0.0)
    }

    pub fn any_broken(&self) -> bool {
        self.broken().any(|is_broken| is_broken)
    }

    /// The sum of a player's barriers in that outcome, and how many penalties it pays.
    pub fn held_by(&self, player: usize) -> (f64, f64) {
        let own = self.held.iter().filter(|held| held.players.contains(&player));
        own.fold((0.0, 0.0), |(barriers, breaches), held| (barriers + held.barrier, breaches + held.breach))
    }
}
