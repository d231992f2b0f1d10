//! Solves, likelihoods and fits of the named games.

use criterion::Criterion;
use gscioc_benches::generic::{GenericGame, Junction, Zebra};
use gscioc_benches::workloads::{guesses, named, plain, rollouts};
use gscioc_runtime::prelude::*;

pub fn all(criterion: &mut Criterion) {
    for name in ["group", "zebra", "junction"] {
        let (named, options) = (named(name), plain());
        let (game, start, steps) = (&named.game, &named.start, named.steps);
        let (scenario, guesses, data) =
            (Scenario::new(start, steps), guesses(&named, 100), rollouts(&named, 2000));
        let ones = game.with_weights(&vec![1.0; game.weights().len()]).unwrap();

        let mut group = criterion.benchmark_group(name);
        group.bench_function("solve", |b| b.iter(|| game.solve_with(&scenario, &options)));
        match name {
            "zebra" => {
                group.bench_function("solve_generic", |b| b.iter(|| Zebra.solve(start, steps, 0.5, 20)))
            }
            "junction" => {
                group.bench_function("solve_generic", |b| b.iter(|| Junction.solve(start, steps, 0.5, 20)))
            }
            _ => &mut group,
        };
        group.bench_function("solve_100", |b| b.iter(|| game.solve_batch(&guesses, &options)));
        group.bench_function("solve_to_convergence", |b| b.iter(|| game.solve(start, steps).unwrap()));
        group.bench_function("likelihood_2000", |b| {
            b.iter(|| game.log_likelihood(&data, Objective::Local).unwrap())
        });
        group.bench_function("likelihood_gradient_2000", |b| {
            b.iter(|| game.log_likelihood_gradient(&data, Objective::Local).unwrap())
        });
        group.bench_function("fit_2000", |b| b.iter(|| ones.fit(&data).unwrap()));
    }

    let (junction, options) = (named("junction"), plain());
    let guesses = guesses(&junction, 1024);
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        criterion.bench_function(&format!("threads/{threads}"), |b| {
            b.iter(|| pool.install(|| junction.game.solve_batch(&guesses, &options)))
        });
    }
}
