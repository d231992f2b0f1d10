//! How long the zebra crossing takes to solve.

use std::time::Instant;

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

use crate::games::{self, NamedGame};

const BATCH: usize = 100;
const REPEATS: usize = 21;

#[derive(Clone, Debug)]
pub struct Timing {
    pub task: &'static str,
    /// The median of several runs, each to convergence.
    pub seconds: f64,
    pub problems: usize,
    pub converged: usize,
    /// On a Titan Xp.
    pub paper_seconds: f64,
}

impl Timing {
    /// One solve from standing still, and a batch from guesses that go from there to each agent's own pace.
    pub fn measure() -> Result<[Self; 2], Error> {
        let NamedGame { game, start, steps, .. } = games::by_name("zebra")?;
        let paces = (0..BATCH).map(|index| index as f64 / BATCH as f64);
        let guesses: Vec<_> = paces
            .map(|pace| Scenario::new(&start, steps).guess_actions(vec![[-pace, 0.0, 0.0, pace]; steps]))
            .collect();
        Ok([
            Self::of("one solve", 0.5, || vec![game.solve(&start, steps)]),
            Self::of("a batch of 100", 0.6, || game.solve_batch(&guesses, &SolveOptions::default())),
        ])
    }

    fn of<T>(task: &'static str, paper_seconds: f64, solve: impl Fn() -> Vec<Result<T, Error>>) -> Self {
        let outcomes = solve();
        let mut times = [(); REPEATS].map(|()| {
            let began = Instant::now();
            std::hint::black_box(solve());
            began.elapsed().as_secs_f64()
        });
        times.sort_by(f64::total_cmp);
        let (problems, converged) = (outcomes.len(), outcomes.iter().flatten().count());
        Self { task, seconds: times[REPEATS / 2], problems, converged, paper_seconds }
    }
}
