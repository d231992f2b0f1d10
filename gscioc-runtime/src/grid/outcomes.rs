//! The next state and the rewards of every joint action from one state, evaluated in lanes.

use crate::error::Error;
use crate::game::{Game, Site};
use crate::lanes::{LANES, Pack};

/// Each buffer holds a block of numbers for every eight joint actions.
pub(super) struct Outcomes<'a> {
    game: &'a Game,
    constants: Vec<Pack>,
    context: Vec<Pack>,
    /// The state and the action.
    now: Vec<Pack>,
    next: Vec<Pack>,
    /// By agent.
    rewards: Vec<Pack>,
}

impl<'a> Outcomes<'a> {
    /// `actions` holds one joint action after another.
    pub fn new(game: &'a Game, actions: &[f64]) -> Self {
        let blocks = (actions.len() / game.action_size()).div_ceil(LANES);
        let mut now = vec![[0.0; LANES]; blocks * game.plan.stride()];
        // Spare lanes repeat earlier actions, so that they are finite when those are.
        for (joint, action) in actions.chunks(game.action_size()).cycle().take(blocks * LANES).enumerate() {
            let packs = &mut now[joint / LANES * game.plan.stride() + game.state_size()..];
            packs.iter_mut().zip(action).for_each(|(pack, &number)| pack[joint % LANES] = number);
        }
        Self {
            game,
            constants: game.constants.iter().map(|&number| [number; LANES]).collect(),
            context: vec![[0.0; LANES]; game.context_size()],
            now,
            next: vec![[0.0; LANES]; blocks * game.state_size()],
            rewards: vec![[0.0; LANES]; blocks * game.agents().len()],
        }
    }

    /// `given` is a step of a path: the state, and then the actions of the pinned agents in their places.
    pub fn evaluate(&mut self, given: &[f64], context: &[f64], is_last: bool) -> Result<(), Error> {
        let (game, states) = (self.game, self.game.state_size());
        let pinned = game.plan.players.iter().filter(|player| player.pinned);
        for index in
            (0..states).chain(pinned.flat_map(|player| player.actions.clone()).map(|action| states + action))
        {
            self.now[index..]
                .iter_mut()
                .step_by(game.plan.stride())
                .for_each(|pack| *pack = [given[index]; LANES]);
        }
        self.context.iter_mut().zip(context).for_each(|(pack, &number)| *pack = [number; LANES]);

        // Looking for the function at fault costs as much as evaluating, so it waits until there is one.
        if self.run(is_last, false).is_ok() && is_finite(&self.next) && is_finite(&self.rewards) {
            return Ok(());
        }
        self.run(is_last, true)
    }

    pub fn next_state(&self, joint: usize, state: &mut [f64]) {
        let packs = &self.next[joint / LANES * state.len()..];
        state.iter_mut().zip(packs).for_each(|(number, pack)| *number = pack[joint % LANES]);
    }

    pub fn reward(&self, joint: usize, agent: usize) -> f64 {
        self.rewards[joint / LANES * self.game.agents().len() + agent][joint % LANES]
    }

    fn run(&mut self, is_last: bool, check_each: bool) -> Result<(), Error> {
        let Self { game, constants, context, now, next, rewards } = self;
        let failure =
            |site: &Site| Error::Undefined(format!("{} is not finite for some action", game.describe(site)));
        let (states, stride) = (game.state_size(), game.plan.stride());
        for (now, next) in now.chunks(stride).zip(next.chunks_mut(states)) {
            game.step_lanes(&[constants, now, &[], context], next);
            if check_each && let Some(site) = game.failed_dynamics(|state| is_finite(&next[state..=state])) {
                return Err(failure(site));
            }
        }
        rewards.fill([0.0; LANES]);
        for site in game.terms().iter().filter(|site| site.is_used() && (is_last || !site.terminal)) {
            let Some(agent) = site.agent else { continue };
            let blocks = now.chunks(stride).zip(next.chunks(states));
            for ((now, next), rewards) in blocks.zip(rewards.chunks_mut(game.agents().len())) {
                let mut value = [[0.0; LANES]];
                site.write_values(game.instructions, &[constants, now, next, context], &mut value);
                rewards[agent].iter_mut().zip(value[0]).for_each(|(sum, value)| *sum += site.scale * value);
                if check_each && !is_finite(&rewards[agent..=agent]) {
                    return Err(failure(site));
                }
            }
        }
        Ok(())
    }
}

fn is_finite(packs: &[Pack]) -> bool {
    packs.as_flattened().iter().fold(true, |finite, number| finite & number.is_finite())
}
