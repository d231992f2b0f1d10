use gscioc_runtime::Fit;
use gscioc_runtime::prelude::*;
use hard_games::games::Crossing;
use hard_games::judge;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Both walkers' positions.
pub type Positions = [f64; 4];

#[track_caller]
pub fn assert_recovers(fit: &Fit, truth: &Game) {
    let misses = judge::misses(fit, truth);
    assert!(fit.converged && misses.iter().all(|miss| miss.abs() < 3.0), "{misses:.1?}\n{fit}");
}

/// What a tracker makes of a recording of the crossing.
pub fn tracked(recording: &Trajectory, noise: f64, random: &mut ChaCha8Rng) -> Vec<Positions> {
    let mut noisy = |state: &[f64]| {
        std::array::from_fn(|index| state[index] + noise * random.sample::<f64, _>(StandardNormal))
    };
    recording.states().iter().map(&mut noisy).collect()
}

/// With the velocities that are the positions' differences.
pub fn differenced(crossing: &Crossing, positions: &[Positions], goals: Positions) -> Trajectory {
    let velocities = positions.windows(2).map(|pair| -> Positions {
        std::array::from_fn(|index| (pair[1][index] - pair[0][index]) / Crossing::PERIOD)
    });
    let trajectory = Trajectory::new(positions, velocities).unwrap();
    trajectory.with(crossing.goals[0], [goals[0], goals[1]]).with(crossing.goals[1], [goals[2], goals[3]])
}

/// Rollouts of the crossing, each with its goals.
pub fn with_goals(crossing: &Crossing, count: usize, seed: u64) -> Vec<(Trajectory, Positions)> {
    let mut random = rand::SeedableRng::seed_from_u64(seed);
    let rollout = |index| {
        let (start, goals) = Crossing::draw(&mut random);
        let solution =
            crossing.case.game.solve_with(&crossing.scenario(start, goals), &SolveOptions::default());
        (solution.unwrap().sample(1, (seed << 32) + index).unwrap().remove(0), goals)
    };
    (0..count as u64).map(rollout).collect()
}
