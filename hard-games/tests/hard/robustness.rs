//! Fits to data of which a part is not as the model says.

use gscioc_runtime::prelude::*;
use hard_games::games::{self, Crossing};
use hard_games::judge;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Positions, assert_recovers, differenced, tracked, with_goals};

type Damage = fn(&mut Vec<Positions>, &mut Positions, &mut ChaCha8Rng);

#[test]
fn gross_outliers_are_listed_and_do_not_drag_the_weights() {
    let damages: [(&str, Damage); 5] = [
        ("a jump", |positions, _, _| positions[9][0] += 3.0),
        ("a wild jump", |positions, _, _| positions[9][3] += 1e4),
        ("swapped identities", |positions, _, _| {
            positions[4..].iter_mut().for_each(|both| both.rotate_left(2))
        }),
        ("another goal", |_, goals, _| goals[0] += 8.0),
        ("jitter", |positions, _, random| {
            positions
                .as_flattened_mut()
                .iter_mut()
                .for_each(|number| *number += random.random_range(-0.5..0.5));
        }),
    ];
    let (crossing, mut random) = (games::crossing(true), ChaCha8Rng::seed_from_u64(1));
    let (rollouts, damaged) = (with_goals(&crossing, 300, 1), (7..300).step_by(20).collect::<Vec<_>>());
    let clean = (0..300).filter(|index| !damaged.contains(index)).map(|index| rollouts[index].0.clone());
    let clean = crossing.case.at_ones().fit(&clean.collect::<Vec<_>>()).unwrap();
    for (name, damage) in damages {
        let mut recordings: Vec<_> = rollouts.iter().map(|(rollout, _)| rollout.clone()).collect();
        for &index in &damaged {
            let (mut positions, mut goals) =
                (tracked(&recordings[index], 0.0, &mut random), rollouts[index].1);
            damage(&mut positions, &mut goals, &mut random);
            recordings[index] = differenced(&crossing, &positions, goals);
        }
        let fit = crossing.case.at_ones().fit(&recordings).unwrap();
        assert_recovers(&fit, &crossing.case.game);
        assert!(
            damaged.iter().all(|index| fit.outliers.contains(index) || fit.unscored.contains(index)),
            "{name}: {fit}"
        );
        assert!(fit.outliers.len() <= 16 && fit.warnings.len() == 1, "{name}: {fit}");
        let misses = judge::misses(&fit, &clean.apply(&crossing.case.game).unwrap());
        assert!(misses.iter().all(|miss| miss.abs() < 0.3), "{name}: {fit}\n{clean}");
    }
}

#[test]
fn recordings_on_another_solution_are_listed_and_count() {
    let crossing = games::crossing(true);
    let (game, head_on) =
        (&crossing.case.game, crossing.scenario([-3.0, 0.05, 3.0, 0.0], [3.0, 0.0, -3.0, 0.0]));
    let passing = |side: f64, count| {
        let swerve = (0..20).map(|step| if step < 10 { 0.2 * side } else { -0.2 * side });
        let guess = head_on.clone().guess_actions(swerve.map(|aside| [0.75, aside, -0.75, -aside]));
        let solution = game.solve_with(&guess, &SolveOptions::default()).unwrap();
        assert!(solution.trajectory().states()[10][1] * side > 0.3);
        solution.sample(count, count as u64).unwrap()
    };
    let fit = crossing.case.at_ones().fit(&[passing(1.0, 290), passing(-1.0, 10)].concat()).unwrap();
    assert_recovers(&fit, game);
    assert_eq!(fit.other_solution, (290..300).collect::<Vec<_>>(), "{fit}");
    assert!(fit.outliers.is_empty() && fit.to_string().contains("another solution for 10 of 300"), "{fit}");
}

#[test]
fn standard_errors_hold_when_every_recording_has_weights_of_its_own() {
    // The model has one pull for all. Its information alone would give errors that are far too small.
    let crossing = games::crossing(false);
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut fit = || {
        let rollout = |seed| {
            let game = crossing.case.game.with_weight("pull", random.random_range(0.1..0.3)).unwrap();
            let (start, goals) = Crossing::draw(&mut random);
            let solution = game.solve_with(&crossing.scenario(start, goals), &SolveOptions::default());
            solution.unwrap().sample(1, seed + random.random::<u32>() as u64).unwrap()
        };
        let recordings: Vec<_> = (0..100).flat_map(rollout).collect();
        let fit =
            Fitter::new().data(&crossing.case.game, &recordings).hold("fear").hold("reach").run().unwrap();
        (fit.weights[1], fit.standard_errors[1].unwrap())
    };
    let (pulls, errors): (Vec<_>, Vec<_>) = (0..40).map(|_| fit()).unzip();
    let mean = |numbers: &[f64]| numbers.iter().sum::<f64>() / numbers.len() as f64;
    let scatter = mean(&pulls.iter().map(|pull| (pull - mean(&pulls)).powi(2)).collect::<Vec<_>>()).sqrt();
    assert!((0.75..1.33).contains(&(mean(&errors) / scatter)), "{} against {scatter}", mean(&errors));
}
