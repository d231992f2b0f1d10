//! The log density of recorded actions under the policies of a batch, and its adjoints.

use std::f64::consts::TAU;

use fearless_simd::Simd;

use super::{Batch, Record, Reverse, Shape};
use crate::data::Trajectory;
use crate::game::{Game, PlayerPattern};
use crate::lanes::{LANES, Lane, Pack, Wide, dispatch};
use crate::pass::packs::{ZERO, add_scaled, dot, invert};

/// All that a linear Gaussian policy's likelihood needs of some trajectories of one length.
#[derive(Clone)]
pub(crate) struct Moments {
    pub count: usize,
    /// The mean path.
    pub mean: Vec<f64>,
    /// For each step, the sum of outer products of the deviations from the mean. Empty for one trajectory.
    scatter: Vec<f64>,
}

impl Moments {
    /// Of at least one trajectory.
    pub fn of(game: &Game, trajectories: &[&Trajectory]) -> Self {
        let (count, first, stride) = (trajectories.len(), trajectories[0], game.plan.stride());
        let mut mean = first.path.clone();
        if count == 1 {
            return Self { count, mean, scatter: Vec::new() };
        }
        // Sums of differences from one path keep the digits that sums of large coordinates would lose.
        let mut sums = vec![ZERO; mean.len()];
        let mut products = vec![ZERO; first.steps() * stride * stride];
        let mut deviations = vec![ZERO; mean.len()];
        dispatch!(game.instructions, simd => for chunk in trajectories.chunks(LANES) {
            let lanes: [&[f64]; LANES] = std::array::from_fn(|lane| &chunk.get(lane).unwrap_or(&first).path[..mean.len()]);
            for (index, (deviation, sum)) in deviations.iter_mut().zip(&mut sums).enumerate() {
                let gathered = Wide::load(simd, &std::array::from_fn(|lane| lanes[lane][index]));
                *deviation = (gathered - gathered.like(mean[index])).pack();
                Wide::load(simd, deviation).add_to(sum);
            }
            for (products, deviations) in products.chunks_exact_mut(stride * stride).zip(deviations.chunks_exact(stride)) {
                for (row, deviation) in deviations.iter().enumerate() {
                    add_scaled(&mut products[row * stride..][..=row], Wide::load(simd, deviation), deviations);
                }
            }
        });
        let sums: Vec<f64> = sums.iter().map(|pack| pack.iter().sum()).collect();
        let scatter = (0..products.len()).map(|index| {
            let (step, row, column) = (index / (stride * stride), index / stride % stride, index % stride);
            let product: f64 =
                products[(step * stride + row.max(column)) * stride + row.min(column)].iter().sum();
            product - sums[step * stride + row] * sums[step * stride + column] / count as f64
        });
        let scatter = scatter.collect();
        mean.iter_mut().zip(&sums).for_each(|(mean, sum)| *mean += sum / count as f64);
        Self { count, mean, scatter }
    }
}

/// A value from each lane's moments. Spare lanes repeat the first ones.
#[inline(always)]
fn gather<S: Simd>(simd: S, moments: &[&Moments; LANES], read: impl Fn(&Moments) -> f64) -> Wide<S> {
    Wide::load(simd, &moments.map(read))
}

impl Batch {
    /// The summed log density of the scored players' actions in each lane's moments, or without moments in the
    /// paths themselves. It means nothing in a lane where the last pass was not finite and definite.
    pub fn score(
        &mut self,
        game: &Game,
        moments: &[&Moments],
        scored: &[bool],
        mut reverse: Option<&mut Reverse>,
    ) -> Pack {
        let moments =
            (!moments.is_empty()).then(|| std::array::from_fn(|lane| moments[lane % moments.len()]));
        let (plan, shape) = (&*game.plan, self.shape);
        dispatch!(game.instructions, simd => {
            let mut total = Wide::splat(simd, 0.0);
            for time in 0..self.paths.steps {
                let [first, second, third, fourth] = shape.pieces(&mut self.scratch);
                let (deviation, rest) = first.split_at_mut(shape.affine);
                let (misses, pivots) = rest.split_at_mut(shape.actions);
                let Record { policy, precisions, .. } = self.records.at(time);
                let count = total.like(1.0);
                let mut step = Score { simd, shape, time, policy, count, deviation, misses, spread: &mut [] };
                step.measure(moments.as_ref(), &self.paths.path[time * plan.stride()..]);
                if let Some(moments) = moments.filter(|moments| moments.iter().any(|moments| moments.count > 1)) {
                    step.spread = step.measure_spread(&moments, third, second);
                }
                for (player, _) in plan.tight.players.iter().zip(scored).filter(|(_, scored)| **scored) {
                    let span = time * plan.precision_size() + player.precision.start..time * plan.precision_size() + player.precision.end;
                    let (precision, pivots) = (&precisions[player.precision.clone()], &mut pivots[..player.actions.len()]);
                    let (covariance, squares) = (&mut third[..precision.len()], &mut fourth[..precision.len()]);
                    invert(simd, precision, covariance, pivots);
                    step.squares(player, squares);
                    let mut doubled = -dot(simd, precision, squares);
                    for pivot in pivots {
                        doubled = step.count.multiply_add((Wide::load(simd, pivot) * total.like(1.0 / TAU)).ln(), doubled);
                    }
                    total = doubled.multiply_add(total.like(0.5), total);

                    if let Some(reverse) = reverse.as_deref_mut() {
                        add_scaled(&mut reverse.precisions[span.clone()], total.like(-0.5), squares);
                        add_scaled(&mut reverse.precisions[span], step.count * total.like(0.5), covariance);
                        step.pull(player, precision, reverse);
                    }
                }
            }
            total.pack()
        })
    }
}

/// How far one step's recorded actions are from the policy's.
struct Score<'a, S: Simd> {
    simd: S,
    shape: Shape,
    time: usize,
    policy: &'a [Pack],
    count: Wide<S>,
    /// The mean state less the reference, then the 1.
    deviation: &'a mut [Pack],
    /// For each action, its mean less the policy's.
    misses: &'a mut [Pack],
    /// For each action, the scatter of its miss with the state and the action. Empty if there is none.
    spread: &'a mut [Pack],
}

impl<S: Simd> Score<'_, S> {
    #[inline(always)]
    fn measure(&mut self, moments: Option<&[&Moments; LANES]>, reference: &[Pack]) {
        let (simd, Shape { states, actions, affine, .. }) = (self.simd, self.shape);
        self.deviation.fill(ZERO);
        self.misses.fill(ZERO);
        if let Some(moments) = moments {
            self.count = gather(simd, moments, |moments| moments.count as f64);
            for (index, deviation) in self.deviation[..states].iter_mut().chain(&mut *self.misses).enumerate()
            {
                let mean =
                    gather(simd, moments, |moments| moments.mean[self.time * (states + actions) + index]);
                *deviation = (mean - Wide::load(simd, &reference[index])).pack();
            }
        }
        self.deviation[states] = [1.0; LANES];
        for (action, miss) in self.misses.iter_mut().enumerate() {
            (-dot(simd, self.deviation, &self.policy[action * affine..])).add_to(miss);
        }
    }

    #[inline(always)]
    fn measure_spread<'b>(
        &self,
        moments: &[&Moments; LANES],
        scatter: &mut [Pack],
        spread: &'b mut [Pack],
    ) -> &'b mut [Pack] {
        let Shape { states, actions, affine, .. } = self.shape;
        let stride = states + actions;
        for (index, entry) in scatter[..stride * stride].iter_mut().enumerate() {
            *entry = moments.map(|moments| {
                moments.scatter.get(self.time * stride * stride + index).copied().unwrap_or(0.0)
            });
        }
        let spread = &mut spread[..actions * stride];
        spread.copy_from_slice(&scatter[states * stride..stride * stride]);
        for (spread, gains) in spread.chunks_mut(stride).zip(self.policy.chunks(affine)) {
            for (gain, scatter) in gains[..states].iter().zip(scatter.chunks(stride)) {
                add_scaled(spread, -Wide::load(self.simd, gain), scatter);
            }
        }
        spread
    }

    /// Writes the sum over the trajectories of the outer product of a player's miss.
    #[inline(always)]
    fn squares(&self, player: &PlayerPattern, squares: &mut [Pack]) {
        let (simd, Shape { states, actions, affine, .. }) = (self.simd, self.shape);
        for (row, action) in player.actions.clone().enumerate() {
            for (column, other) in player.actions.clone().enumerate() {
                let mut square = self.count
                    * Wide::load(simd, &self.misses[action])
                    * Wide::load(simd, &self.misses[other]);
                if !self.spread.is_empty() {
                    let spread = &self.spread[action * (states + actions)..];
                    square = square + Wide::load(simd, &spread[states + other])
                        - dot(simd, &spread[..states], &self.policy[other * affine..]);
                }
                squares[row * player.actions.len() + column] = square.pack();
            }
        }
    }

    /// Adds the adjoints of a player's gain and offset, and of the reference.
    #[inline(always)]
    fn pull(&self, player: &PlayerPattern, precision: &[Pack], reverse: &mut Reverse) {
        let (simd, Shape { states, actions, affine, .. }) = (self.simd, self.shape);
        let stride = states + actions;
        for (row, action) in player.actions.clone().enumerate() {
            let precision = &precision[row * player.actions.len()..][..player.actions.len()];
            let pull = self.count * dot(simd, precision, &self.misses[player.actions.clone()]);
            let of_policy =
                &mut reverse.policy[self.time * self.shape.policy() + action * affine..][..affine];
            add_scaled(of_policy, pull, self.deviation);
            if !self.spread.is_empty() {
                for (other, entry) in player.actions.clone().zip(precision) {
                    add_scaled(
                        &mut of_policy[..states],
                        Wide::load(simd, entry),
                        &self.spread[other * stride..],
                    );
                }
            }
            let of_path = &mut reverse.path[self.time * stride..][..stride];
            pull.add_to(&mut of_path[states + action]);
            add_scaled(&mut of_path[..states], -pull, &self.policy[action * affine..]);
        }
    }
}
