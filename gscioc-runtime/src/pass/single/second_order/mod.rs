//! Steps that heed the second derivatives of the dynamics, as in differential dynamic programming.
//!
//! The pass takes the dynamics as linear. Where a large force acts on a sharply turning state, as a barrier's does on a
//! car, its offsets overshoot, and one such place cuts the whole step short. So the step's feedforward `w` maximises
//!
//! ```text
//! discounted sum over steps of   −½ (w − k)ᵀ P (w − k) + ½ zᵀ Q z
//! ```
//!
//! where `z` is the change of the state and the action that `w` leads to under the gains, and `Q` is the concave part of
//! `Σ λ ∇²f`, for the costates `λ`. It vanishes where the offsets `k` do, so solutions and policies stay as they are.
//!
//! Each [`Subsystem`] is solved alone, with the others held. That takes about as few steps as solving all together.

mod hessians;
mod riccati;
mod subsystem;

use self::hessians::Hessians;
use self::riccati::Riccati;
use self::subsystem::Subsystem;
use super::Single;

/// The second derivatives only shape a step, so they are taken anew after this many. They cost half as much as a
/// pass, and older ones lead to more steps.
const REUSES: usize = 4;

#[derive(Default)]
pub(super) struct SecondOrder {
    /// The subsystems whose dynamics are not affine. There are none while steps are of first order.
    parts: Vec<(Subsystem, Vec<Hessians>, Riccati)>,
    steps_taken: usize,
}

impl Single {
    /// Makes steps of second order from the next pass on, unless the dynamics are affine.
    pub fn use_second_order_steps(&mut self) {
        let (game, steps) = (&self.game, self.steps);
        let parts = Subsystem::all(game).into_iter().filter_map(|subsystem| {
            let hessians: Vec<_> = subsystem
                .sites
                .iter()
                .filter_map(|&site| Hessians::new(game, &subsystem, site, steps))
                .collect();
            let riccati = (!hessians.is_empty()).then(|| Riccati::new(&subsystem, steps))?;
            Some((subsystem, hessians, riccati))
        });
        self.second_order = SecondOrder { parts: parts.collect(), steps_taken: 0 };
        if !self.second_order.parts.is_empty() {
            self.backward.costates = vec![0.0; steps * game.plan.players.len() * game.state_size()];
        }
    }

    /// Turns the last pass's offsets into the feedforward of a second-order step, if steps are to be such.
    pub(super) fn second_order_step(&mut self, offsets: &mut [f64]) -> bool {
        if self.second_order.parts.is_empty() {
            return false;
        }
        let SecondOrder { mut parts, steps_taken } = std::mem::take(&mut self.second_order);
        for (subsystem, hessians, riccati) in &mut parts {
            if steps_taken.is_multiple_of(REUSES) {
                hessians.iter_mut().for_each(|hessians| hessians.expand(self, subsystem));
            }
            riccati.solve(self, subsystem, hessians, offsets);
        }
        self.second_order = SecondOrder { parts, steps_taken: steps_taken + 1 };
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pass::Engine;
    use crate::prelude::*;

    /// Concave, and its states are worth having, so that `Q` leaves nothing out.
    #[crate::dynamics(crate = crate)]
    fn grow(#[state] crop: f64, #[state] soil: f64, #[action] work: Vector2<f64>) -> (f64, f64) {
        (0.8 * crop + (2.0 + soil + work.x).ln(), 0.5 * soil + work.y - 0.3 * (work.x - work.y).powi(2))
    }

    #[crate::reward(crate = crate)]
    fn harvest(#[state] crop: f64, #[action] work: Vector2<f64>, price: f64) -> f64 {
        price * crop - work.norm_squared() - 0.5 * work.x * work.y
    }

    #[test]
    fn a_second_order_step_is_newtons() {
        let mut game = Game::builder();
        for (name, price) in [("ann", 2.0), ("bob", 5.0)] {
            let me = game.agent(name, grow::with());
            game.reward(me, harvest::on(me.crop, me.work, price));
        }
        game.discount(0.9);
        let (game, start) = (game.build().unwrap(), [1.0, 0.0, 0.5, 0.3]);
        let best = game.solve(&start, 11).unwrap().trajectory().actions().to_vec();
        let guess = best.iter().map(|actions| actions.iter().map(|action| action + 1e-4).collect::<Vec<_>>());
        let scenario = Scenario::new(&start, 11).guess_actions(guess);

        let error_after_a_step = |is_second_order: bool| {
            let (mut single, mut offsets) = (Single::at_guess(&game, &scenario, true), vec![[0.0]; 44]);
            if is_second_order {
                single.use_second_order_steps();
            }
            single.pass();
            single.read_offsets(&mut offsets);
            assert_eq!(single.precondition(&mut offsets), is_second_order);
            let mut reference = single.path().to_vec();
            for (step, offsets) in reference.chunks_mut(8).zip(offsets.chunks(4)) {
                step[4..].iter_mut().zip(offsets).for_each(|([action], [offset])| *action += offset);
            }
            single.roll_out(&reference, 0.0);
            let found = single.path.chunks(8).flat_map(|step| &step[4..]);
            found.zip(best.concat()).map(|(found, best)| (found - best).abs()).fold(0.0, f64::max)
        };
        assert!(error_after_a_step(false) > 1e-5);
        assert!(error_after_a_step(true) < 1e-7, "{}", error_after_a_step(true));
    }
}
