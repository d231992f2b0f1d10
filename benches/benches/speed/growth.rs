//! How time grows with steps, trajectories and agents.

use criterion::Criterion;
use gscioc_benches::workloads::{named, plain, rollouts};
use gscioc_runtime::prelude::*;

pub fn all(criterion: &mut Criterion) {
    let (zebra, options) = (named("zebra"), plain());
    for factor in [1, 10] {
        let (scenario, data) =
            (Scenario::new(&zebra.start, factor * zebra.steps), rollouts(&zebra, factor * 2000));
        criterion.bench_function(&format!("growth_steps/{}", scenario.steps()), |b| {
            b.iter(|| zebra.game.solve_with(&scenario, &options))
        });
        criterion.bench_function(&format!("growth_trajectories/{}", data.len()), |b| {
            b.iter(|| zebra.game.log_likelihood_gradient(&data, Objective::Local).unwrap());
        });
    }
    for agents in [2, 4, 8, 16, 32] {
        let swap = named(&format!("swap-{agents}"));
        let at_rest =
            Trajectory::new(vec![&swap.start; swap.steps + 1], vec![vec![0.0; 2 * agents]; swap.steps])
                .unwrap();
        criterion.bench_function(&format!("growth_agents/{agents}"), |b| {
            b.iter(|| swap.game.policy(&at_rest).unwrap())
        });
    }
}
