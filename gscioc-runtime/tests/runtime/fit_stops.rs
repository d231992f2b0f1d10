//! The reasons for which a fit ends.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, Fit, FitStop};

use crate::support::{alone, assert_near, near, product};

#[reward]
fn soft_pull(#[state] at: f64, #[param(positive)] pull: f64, #[param(positive)] range: f64) -> f64 {
    -pull * range * range * ((at / range).cosh() - 1.0)
}

#[reward]
fn both(#[state] at: f64, #[param(positive)] first: f64, #[param(positive)] second: f64) -> f64 {
    -first * second * at.powi(4)
}

fn runaways(fit: &Fit) -> [Vec<String>; 2] {
    assert!(!fit.converged, "{fit}");
    let FitStop::Runaway { to_zero, to_infinity, .. } = &fit.stop else { panic!("{fit}") };
    [to_zero.clone(), to_infinity.clone()]
}

/// Fits paths from a pull of 2 to those of a pull of 0.3, which are disturbed by `noise`.
fn fit_paths(count: u32, gradient_factor: f64, noise: f64, constant: f64) -> Fit {
    let game = alone(|game, ann| [soft_pull::on(ann.at, game.param("pull", 0.3), 2.0)]);
    let scenarios: Vec<_> =
        (0..count).map(|index| Scenario::new(&[0.5 + 0.2 * f64::from(index % 12)], 6)).collect();
    let targets = game.solve_batch(&scenarios, &SolveOptions::default());
    let loss = |index: usize, path: &Trajectory, gradient: &mut [f64]| {
        let target = targets[index].as_ref().unwrap().trajectory().states();
        let errors = (0..7).map(|step| {
            let error =
                path.states()[step][0] - target[step][0] - noise * ((7 * index + step) as f64).powi(2).sin();
            gradient[step] = gradient_factor * 2.0 * error;
            error * error
        });
        constant + errors.sum::<f64>()
    };
    Fitter::new().paths(&game.with_weights(&[2.0]).unwrap(), &scenarios, loss).run().unwrap()
}

#[test]
fn a_loss_converges_to_the_weights_that_made_its_targets() {
    for (noise, tolerance) in [(0.0, 1e-4), (0.02, 0.05)] {
        for (count, constant) in [(1, 0.0), (12, 0.0), (12, 1e4), (12, -3.0), (120, 0.0), (120, 1e4)] {
            let fit = fit_paths(count, 1.0, noise, constant);
            assert_eq!(fit.stop, FitStop::Converged, "{fit}");
            // The noise averages out over several scenarios.
            assert_near(fit.weights[0], 0.3, if count == 1 { tolerance } else { f64::min(tolerance, 0.02) });
        }
    }
}

#[test]
fn a_reversed_or_missing_gradient_is_a_failed_line_search() {
    for (count, gradient_factor, noise) in
        [(1, -1.0, 0.0), (12, -1.0, 0.02), (120, -1.0, 0.02), (12, 0.0, 0.02)]
    {
        let fit = fit_paths(count, gradient_factor, noise, 0.0);
        assert!(!fit.converged && fit.stop == FitStop::LineSearchFailed, "{fit}");
        assert!(fit.to_string().contains("check the gradient"), "{fit}");
    }
}

#[test]
fn a_loss_names_a_weight_that_runs_off_too() {
    let game = alone(|game, ann| [near::on(ann.at, 0.0, game.param("pull", 0.5))]);
    // No pull takes her beyond the origin, and none takes her further from it than she starts.
    for (target, expected) in [(5.0, [vec!["pull"], vec![]]), (-0.1, [vec![], vec!["pull"]])] {
        let loss = |index: usize, path: &Trajectory, gradient: &mut [f64]| {
            let error = path.states()[1][0] - target - (index as f64).sin();
            gradient[1] = 2.0 * error;
            error * error
        };
        for count in [1, 40, 200] {
            let scenarios = vec![Scenario::new(&[2.0], 3); count];
            assert_eq!(runaways(&Fitter::new().paths(&game, &scenarios, loss).run().unwrap()), expected);
        }
    }
}

#[test]
fn a_weight_that_runs_off_to_infinity_is_named() {
    // The data's pull is softer than any finite range gives.
    let truth = alone(|_, ann| [near::on(ann.at, 0.0, 0.2), both::on(ann.at, 0.05, 0.02).scaled(-1.0)]);
    let scenarios = (0..200).map(|index| truth.solve(&[0.02 * f64::from(index) - 2.0], 4).unwrap());
    let data: Vec<_> =
        scenarios.zip(0..).flat_map(|(solution, seed)| solution.sample(100, seed).unwrap()).collect();
    let game = alone(|game, ann| [soft_pull::on(ann.at, game.param("pull", 1.0), game.param("range", 1.0))]);
    let fit = game.fit(&data).unwrap();
    assert_eq!(runaways(&fit), [vec![], vec!["range"]]);
    assert!(fit.to_string().contains("`range` runs off to infinity"), "{fit}");
}

#[test]
fn data_without_noise_make_the_weights_run_off() {
    // Agents who never err are infinitely rational.
    let game = alone(|game, ann| {
        let effort = game.param("effort", -1.0);
        [product::on(ann.push, ann.push, effort), near::on(ann.at, 0.0, game.param("pull", 0.5))]
    });
    let data: Vec<_> =
        (1..20).map(|start| game.solve(&[f64::from(start)], 5).unwrap().trajectory().clone()).collect();
    assert_eq!(runaways(&game.fit(&data).unwrap()), [vec![], vec!["effort", "pull"]]);
}

#[test]
fn weights_that_count_only_by_their_product_are_tied() {
    let game = alone(|game, ann| [both::on(ann.at, game.param("first", 0.2), game.param("second", 0.5))]);
    let data = game.solve(&[2.0], 6).unwrap().sample(500, 1).unwrap();
    let fit = game.with_weights(&[1.0; 2]).unwrap().fit(&data).unwrap();
    assert!(fit.converged && fit.tied == [["first", "second"]], "{fit}");
    let held = Fitter::new().data(&game, &data).hold("second").run().unwrap();
    assert_near(fit.weights[0] * fit.weights[1], 0.5 * held.weights[0], 1e-5);
}

#[test]
fn games_that_ask_for_different_curvatures_are_refused() {
    let game = alone(|game, ann| [soft_pull::on(ann.at, game.param("pull", 0.3), 2.0)]);
    let data = game.solve(&[2.0], 6).unwrap().sample(20, 1).unwrap();
    let [exact, concave] =
        [Curvature::Exact, Curvature::Concave].map(|curvature| game.with_curvature(curvature));
    let error = Fitter::new().data(&exact, &data).data(&concave, &data).run().unwrap_err();
    assert!(error.to_string().contains("one fit uses one curvature"), "{error}");
    let fit = Fitter::new().data(&game, &data).data(&concave, &data).run().unwrap();
    assert!(fit.curvature == Curvature::Concave && fit.to_string().contains("with concave curvature"));
    assert_eq!(fit.apply(&game).unwrap().curvature(), Some(Curvature::Concave));
}
