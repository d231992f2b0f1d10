//! A robot crosses the paths of two people. It plans anew at every step, knowing that they will react to it.

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

#[dynamics]
fn walk(#[state] at: Vector2<f64>, #[action] velocity: Vector2<f64>, dt: f64) -> Vector2<f64> {
    at + dt * velocity
}

#[reward]
fn pace(#[action] velocity: Vector2<f64>, wanted: Vector2<f64>, #[param(positive)] effort: f64) -> f64 {
    -effort * (velocity - wanted).norm_squared()
}

#[reward]
fn personal_space(
    #[state] me: Vector2<f64>,
    #[state] other: Vector2<f64>,
    #[param(positive)] fear: f64,
) -> f64 {
    -fear * (-(me - other).norm_squared()).exp()
}

fn main() -> Result<(), Error> {
    let mut game = Game::builder();
    let agents = ["robot", "ann", "bob"].map(|name| game.agent(name, walk::with(0.4)));
    let (wanted, fear) = ([[1.0, 0.0], [0.0, 1.2], [-1.2, 0.0]], [20.0, 6.0, 6.0]);
    for (index, &me) in agents.iter().enumerate() {
        game.reward(me, pace::on(me.velocity, wanted[index], 30.0));
        for other in [1, 2].map(|offset| agents[(index + offset) % 3]) {
            game.reward(me, personal_space::on(me.at, other.at, fear[index]));
        }
    }
    let game = game.build()?;

    let mut scenario = Scenario::new(&[-4.0, 0.0, -1.0, -4.0, 5.0, 0.4], 10);
    for step in 0..20 {
        let plan = game.solve_with(&scenario, &SolveOptions::default().tolerance(1e-4))?;
        // The robot takes its first planned action. The people act as a draw from their policies has it.
        let mut action = plan.sample(1, step)?[0].actions()[0].to_vec();
        action[..2].copy_from_slice(&plan.trajectory().actions()[0][..2]);
        let seen = game.step(scenario.start(), &action)?;

        let distance = |person: usize| (seen[0] - seen[2 * person]).hypot(seen[1] - seen[2 * person + 1]);
        println!(
            "robot at ({:5.2}, {:5.2}), {:.2} m from anyone; {}",
            seen[0],
            seen[1],
            distance(1).min(distance(2)),
            plan.report()
        );
        scenario = plan.shifted().starting_at(&seen);
    }
    Ok(())
}
