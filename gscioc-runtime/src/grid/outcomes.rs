//! The next state and the rewards of every joint action from one state, evaluated in lanes.

use crate::game::{Game, Site};
use crate::lanes::{LANES, Pack};

/// Each buffer holds a block of numbers for every eight joint actions.
pub(super) struct Outcomes<'a> {
    game: &'a Game,
    constants: Vec<Pack>,
    context: Vec<Pack>,
    /// The state and the action.
    now: Vec<Pack>,
    noiseless: Vec<Pack>,
    next: Vec<Pack>,
    /// By agent.
    rewards: Vec<Pack>,
    is_last: bool,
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
            noiseless: vec![[0.0; LANES]; blocks * game.state_size()],
            next: vec![[0.0; LANES]; blocks * game.state_size()],
            rewards: vec![[0.0; LANES]; blocks * game.agents().len()],
            is_last: false,
        }
    }

    /// Runs the dynamics. `given` is a step of a path: the state, and then the actions of the pinned agents in their places.
    pub fn step(&mut self, given: &[f64], context: &[f64], is_last: bool) {
        let (game, states, stride) = (self.game, self.game.state_size(), self.game.plan.stride());
        for index in (0..states).chain(game.plan.pinned_actions().map(|action| states + action)) {
            self.now[index..].iter_mut().step_by(stride).for_each(|pack| *pack = [given[index]; LANES]);
        }
        self.context.iter_mut().zip(context).for_each(|(pack, &number)| *pack = [number; LANES]);
        self.is_last = is_last;
        for (now, next) in self.now.chunks(stride).zip(self.noiseless.chunks_mut(states)) {
            game.step_lanes(&[&self.constants, now, &[], &self.context], next);
        }
    }

    /// Adds noise to the next states.
    pub fn disturb(&mut self, noise: &[f64]) {
        for ((next, noiseless), noise) in self.next.iter_mut().zip(&self.noiseless).zip(noise.iter().cycle())
        {
            *next = noiseless.map(|number| number + noise);
        }
    }

    /// Evaluates the rewards, and says whether they and the next states are all finite.
    pub fn pay(&mut self) -> bool {
        let mut rewards = std::mem::take(&mut self.rewards);
        rewards.fill([0.0; LANES]);
        for (site, agent) in self.terms() {
            for (block, rewards) in rewards.chunks_mut(self.game.agents().len()).enumerate() {
                rewards[agent].iter_mut().zip(self.value(site, block)).for_each(|(sum, value)| *sum += value);
            }
        }
        self.rewards = rewards;
        is_finite(&self.next) && is_finite(&self.rewards)
    }

    /// The state and a joint action, with those of the pinned agents.
    pub fn state_and_action(&self, joint: usize, now: &mut [f64]) {
        read_lane(&self.now, joint, now);
    }

    pub fn next_state(&self, joint: usize, state: &mut [f64]) {
        read_lane(&self.next, joint, state);
    }

    pub fn reward(&self, joint: usize, agent: usize) -> f64 {
        self.rewards[joint / LANES * self.game.agents().len() + agent][joint % LANES]
    }

    /// The function that is not finite for a joint action, if there is one. Looking costs as much as evaluating.
    pub fn fault(&self, joint: usize) -> Option<&'a Site> {
        let (block, lane) = (joint / LANES, joint % LANES);
        let next = &self.next[block * self.game.state_size()..];
        self.game.failed_dynamics(|state| next[state][lane].is_finite()).or_else(|| {
            let mut sums = vec![0.0; self.game.agents().len()];
            self.terms().find_map(|(site, agent)| {
                sums[agent] += self.value(site, block)[lane];
                (!sums[agent].is_finite()).then_some(site)
            })
        })
    }

    /// The terms that are paid at this step, each with its agent.
    fn terms(&self) -> impl Iterator<Item = (&'a Site, usize)> {
        let terms = self.game.terms().iter().filter(|site| site.is_used() && site.barrier.is_none());
        terms.filter(|site| self.is_last || !site.terminal).filter_map(|site| Some((site, site.agent?)))
    }

    fn value(&self, site: &Site, block: usize) -> Pack {
        let Self { game, constants, context, now, next, .. } = self;
        let (now, next) = (&now[block * game.plan.stride()..], &next[block * game.state_size()..]);
        let mut value = [[0.0; LANES]];
        site.write_values(game.instructions, &[constants, now, next, context], &mut value);
        value[0].map(|value| site.scale * value)
    }
}

fn read_lane(blocks: &[Pack], joint: usize, numbers: &mut [f64]) {
    let packs = &blocks[joint / LANES * numbers.len()..];
    numbers.iter_mut().zip(packs).for_each(|(number, pack)| *number = pack[joint % LANES]);
}

fn is_finite(packs: &[Pack]) -> bool {
    packs.as_flattened().iter().fold(true, |finite, number| finite & number.is_finite())
}
