//! Eight paths side by side, and the dynamics that make them.

use crate::data::{Scenario, Settings};
use crate::game::Game;
use crate::kernel::Point;
use crate::lanes::{Buffer, LANES, Pack};

/// A path and its inputs in each lane.
pub(crate) struct Paths {
    pub steps: usize,
    pub path: Buffer<LANES>,
    pub context: Buffer<LANES>,
    pub constants: Buffer<LANES>,
}

impl Paths {
    pub fn new(game: &Game, steps: usize) -> Self {
        Self {
            steps,
            path: Buffer::zeros((steps + 1) * game.plan.stride()),
            context: Buffer::zeros(steps * game.context_size()),
            constants: Buffer::zeros(game.constants.len()),
        }
    }

    /// Takes a path with its settings for each lane. Spare lanes repeat the first ones.
    pub fn load<'a>(&mut self, game: &Game, paths: impl Iterator<Item = (&'a [f64], &'a Settings)> + Clone) {
        self.load_under(paths.map(|(path, settings)| (game, path, settings)));
    }

    /// The same with a game for each lane. The games differ in their weights alone.
    pub fn load_under<'a, 'b>(
        &mut self,
        paths: impl Iterator<Item = (&'b Game, &'a [f64], &'a Settings)> + Clone,
    ) {
        for (lane, (game, path, settings)) in paths.cycle().take(LANES).enumerate() {
            self.path.iter_mut().zip(path).for_each(|(pack, &value)| pack[lane] = value);
            self.load_inputs(game, lane, settings);
        }
    }

    /// Takes the guess of a checked scenario for each lane, under such games. Spare lanes repeat the first ones.
    pub fn load_guesses(&mut self, problems: &[(&Game, &Scenario)]) {
        for (lane, (game, scenario)) in problems.iter().cycle().take(LANES).enumerate() {
            let path = &mut *self.path;
            game.write_guess(scenario, |index, value| path[index][lane] = value);
            self.load_inputs(game, lane, &scenario.settings);
        }
        (0..self.steps).for_each(|time| self.step(problems[0].0, time));
    }

    /// Gives a lane its weights and its context.
    fn load_inputs(&mut self, game: &Game, lane: usize, settings: &Settings) {
        let context = game.context(settings, self.steps);
        for (packs, numbers) in [(&mut self.constants, &*game.constants), (&mut self.context, &context)] {
            packs.iter_mut().zip(numbers).for_each(|(pack, &value)| pack[lane] = value);
        }
    }

    /// One lane's path.
    pub fn lane(&self, lane: usize) -> Vec<f64> {
        self.path.iter().map(|pack| pack[lane]).collect()
    }

    /// The numbers of a step.
    #[inline(always)]
    pub fn point(&self, game: &Game, time: usize) -> Point<'_, Pack> {
        game.plan.point(&self.constants, &self.path, &self.context, time)
    }

    /// Writes the state after a step.
    #[inline(always)]
    pub fn step(&mut self, game: &Game, time: usize) {
        let (now, next) = self.path[time * game.plan.stride()..].split_at_mut(game.plan.stride());
        game.step_lanes(&[&self.constants, &*now, &[], &self.context[time * game.context_size()..]], next);
    }
}
