use gscioc_runtime::prelude::*;
use gscioc_runtime::{Fit, Solution};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[dynamics]
pub fn slide(#[state] at: f64, #[action] push: f64, keep: f64) -> f64 {
    keep * at + push
}

#[reward]
pub fn near(#[state] at: f64, #[state] goal: f64, #[param(positive)] pull: f64) -> f64 {
    -pull * (at - goal).powi(2)
}

#[reward]
pub fn effort(#[action] push: f64, cost: f64) -> f64 {
    -cost * push * push
}

#[reward]
fn shy(#[state] me: f64, #[state] you: f64, #[param(positive)] fear: f64) -> f64 {
    -fear * (-(me - you).powi(2)).exp()
}

/// The parts of [`Pair`] that a test can change, none of which is a weight.
#[derive(Clone, Copy)]
pub struct Variant {
    pub keep: f64,
    pub cost: f64,
    pub names: [&'static str; 3],
}

pub const USUAL: Variant = Variant { keep: 0.9, cost: 1.5, names: ["ann", "bob", "goals"] };

/// Two agents who shy from each other, each on the way to a goal.
pub struct Pair {
    pub game: Game,
    pub goals: Context<2>,
}

impl Pair {
    pub fn new(Variant { keep, cost, names }: Variant) -> Self {
        let mut game = Game::builder();
        let (pull, fear) = (game.param("pull", 0.7), game.param("fear", 0.4));
        let goals = game.context(names[2], [0.0, 0.0]);
        let agents = [0, 1].map(|index| game.agent(names[index], slide::with(keep)));
        for (index, me) in agents.into_iter().enumerate() {
            game.reward(me, near::on(me.at, goals.get(index), pull));
            game.reward(me, effort::on(me.push, cost));
            game.reward(me, shy::on(me.at, agents[1 - index].at, fear));
        }
        Self { game: game.build().unwrap(), goals }
    }

    /// One goal stays, and the other moves.
    pub fn scenario(&self) -> Scenario {
        Scenario::new(&[-1.0 / 3.0, 2.0], 3)
            .with(self.goals.get(0), -2.1)
            .with_each_step(self.goals.get(1), [1.0, 0.1 + 0.2, 3.0])
    }

    pub fn solution(&self) -> Solution {
        self.game.solve_with(&self.scenario(), &SolveOptions::default()).unwrap()
    }

    pub fn fit(&self) -> Fit {
        self.game.fit(&self.solution().sample(40, 1).unwrap()).unwrap()
    }
}

/// Through JSON text, through a JSON value, whose keys are sorted, and through a format without names or types.
pub fn round_trips<T: Serialize + DeserializeOwned>(value: &T) -> [T; 3] {
    [
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap(),
        serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap(),
        postcard::from_bytes(&postcard::to_stdvec(value).unwrap()).unwrap(),
    ]
}

#[track_caller]
pub fn assert_fails<T, E: ToString>(result: Result<T, E>, words: &str) {
    let message = result.err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}
