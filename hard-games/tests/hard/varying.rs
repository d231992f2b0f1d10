//! Weights that differ by recording or by group are recovered, with deviations that mean what they say.

use gscioc_runtime::Fit;
use hard_games::{Case, Population, games};

use crate::support::assert_recovers;

const SPREAD: f64 = 0.4;

#[track_caller]
fn recovered(case: &Case, name: &str, sizes: [usize; 2]) -> Fit {
    let population = Population::new(case, (name, SPREAD), sizes, 1);
    let fit = population.fitter(&case.at_ones()).run().unwrap();
    assert_recovers(&fit, &case.game);
    let varying = fit.varying_weight(name).unwrap();
    assert!((varying.spread - SPREAD).abs() < 3.0 * varying.spread_error.unwrap(), "{fit}");
    assert!(varying.logarithmic && fit.warnings.is_empty(), "{fit}");

    // The misses are standard normal, so their mean square is 1 to within three of its own deviations.
    let (misses, count) = (population.misses(&fit), sizes[0] as f64);
    let square = misses.iter().map(|miss| miss * miss).sum::<f64>() / count;
    assert!((square - 1.0).abs() < 3.0 * (2.0 / count).sqrt(), "{square}\n{fit}");
    fit
}

#[test]
fn each_recording_has_a_weight_of_its_own() {
    let fit = recovered(&games::crossing(true).case, "effort", [200, 1]);
    assert!(fit.varying[0].deviations.iter().all(|&deviation| deviation < 1.1 * SPREAD));
    assert!(fit.to_string().contains("over 200 groups"));
}

#[test]
fn a_weight_that_one_recording_says_little_of_is_told_by_its_group() {
    recovered(&games::crossing(true).case, "fear", [25, 6]);
}

#[test]
fn recordings_may_be_clipped_or_break_constraints() {
    recovered(&games::weak_cart(0.1), "hurry", [20, 6]);
    recovered(&games::governed_cart(), "effort", [100, 1]);
}

#[test]
fn the_threads_leave_no_trace() {
    let case = games::named("tandem", 0.3);
    let population = Population::new(&case, ("home", SPREAD), [15, 2], 1);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| population.fitter(&case.game).vary("pedalling").run().unwrap())
    };
    let fit = on(1);
    assert!(fit.converged && fit == on(3), "{fit}");
}
