//! Prints the peak heap of each kind of work at its usual size and at ten times that.

use gscioc_benches::workloads::{LAST_SEEN, crowd, fitted, named, plain, rollouts};
use gscioc_runtime::prelude::*;
use gscioc_tracks::{PredictOptions, Predictor};

fn compare<I: Sync, R>(what: &str, usual: usize, input: impl Fn(usize) -> I, work: impl Fn(&I) -> R + Sync) {
    // The counter sees one thread, so the work runs on one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");
    let [small, large] = [usual, 10 * usual].map(|size| {
        let input = input(size);
        pool.install(|| {
            // The first run builds what a game keeps.
            drop(work(&input));
            allocation_counter::measure(|| drop(work(&input))).bytes_max as f64 / 1024.0
        })
    });
    println!("{usual} {what}: {small:.0} KiB; ten times as many: {large:.0} KiB ({:.1}×)", large / small);
}

fn main() {
    let zebra = named("zebra");
    compare(
        "steps",
        zebra.steps,
        |steps| Scenario::new(&zebra.start, steps),
        |scenario| zebra.game.solve_with(scenario, &plain()),
    );
    compare(
        "trajectories",
        2000,
        |count| rollouts(&zebra, count),
        |data| zebra.game.log_likelihood_gradient(data, Objective::Local),
    );
    let model = fitted(crowd(200));
    let predictor = Predictor::new(&gscioc_rewards::Crowd, &model).expect("a predictor");
    compare("people", 75, crowd, |recording| {
        predictor.predict(recording, LAST_SEEN, &PredictOptions::default())
    });
}
