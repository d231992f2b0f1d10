//! Times the macros' side of `python/benchmarks/speed.py`, and prints the seconds of each job as JSON.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use gscioc_runtime::prelude::*;
use hard_games::games::INTERSECTION_START;

/// The median of as many calls as fit in half a second, and at least five.
fn seconds<T>(job: impl Fn() -> T) -> f64 {
    let (began, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || began.elapsed() < Duration::from_millis(500) {
        let start = Instant::now();
        black_box(job());
        times.push(start.elapsed());
    }
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut games = Vec::new();
    for name in ["zebra", "junction"] {
        let named = gscioc_rewards::games::by_name(name)?;
        games.push((name, named.game, named.start, named.steps, 2000));
    }
    let start = INTERSECTION_START.to_vec();
    games.push(("intersection", hard_games::games::weighted_intersection().game, start, 100, 200));

    let mut jobs = BTreeMap::new();
    for (name, game, start, steps, count) in games {
        let solution = game.solve(&start, steps)?;
        let (rollouts, game) = (solution.sample(count, 1)?, game.with_curvature(solution.report().curvature));
        let iterations = game.solve(&start, steps)?.report().iterations;
        jobs.insert(format!("{name}/solve"), (seconds(|| game.solve(&start, steps)), iterations as f64));
        for objective in [Objective::Local, Objective::Solved] {
            let gradient = || game.log_likelihood_gradient(&rollouts, objective);
            jobs.insert(format!("{name}/{objective} gradient"), (seconds(gradient), gradient()?.mean));
        }
    }
    println!("{}", serde_json::to_string(&jobs)?);
    Ok(())
}
