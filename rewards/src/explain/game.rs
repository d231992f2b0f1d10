//! The game of an encounter: `errand`, for walkers who may be going anywhere.
//!
//! Its states hold the wanted velocity less the actual one, rather than the wanted one itself. The velocity can then
//! have a wide prior and the shortfall a narrow one, so the fit does not depend on which ways people go.
//! Real people do not change their velocity on the tick of a step, so a change may show late, by a fitted `lag`.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{
    Belief, Curvature, Error, Estimator, Fit, Fitted, Horizon, Observations, Prior, Sensor,
};

use super::encounters::Encounter;
use crate::games::keep_apart;
use crate::terms::effort;

/// A weight of the game, in words.
#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    /// The weight's name.
    pub name: &'static str,
    /// Its unit. Rewards are in nats, and are paid at each step.
    pub unit: &'static str,
    /// What it says of people.
    pub text: &'static str,
}

/// Of all weights but the tracker's noise.
pub const MEANINGS: [Meaning; 6] = [
    Meaning {
        name: "effort",
        unit: "nats per (m/s²)²",
        text: "the cost of accelerating; the higher, the steadier they walk",
    },
    Meaning {
        name: "pace",
        unit: "nats per (m/s)²",
        text: "the cost of being off the velocity that one wants",
    },
    Meaning { name: "fear", unit: "nats", text: "the cost of standing where the other stands" },
    Meaning { name: "reach", unit: "m", text: "the distance at which that cost has fallen to 61%" },
    Meaning { name: "spread", unit: "m/s", text: "how far people begin from the velocity that they want" },
    Meaning {
        name: "lag",
        unit: "steps",
        text: "how late a change of velocity shows; 0 is abrupt, 0.5 smooth",
    },
];

/// The name of the tracker's noise.
pub const NOISE: &str = "noise";
/// That noise, in words.
pub const NOISE_MEANING: Meaning =
    Meaning { name: NOISE, unit: "m", text: "the tracker's error in each coordinate" };

/// A lag cannot be negative, and zero is a value like any other, so its root is fitted.
const ROOT_OF_LAG: &str = "root of lag";
/// The weights of the rewards, which come first.
const REWARDS: usize = 4;
/// The deviation of a velocity's prior, in m/s.
const ANY_VELOCITY: f64 = 3.0;
/// The means and deviations of weak priors. They keep weights finite that the encounters say little of, as `fear` and
/// `reach` where people do not interact, and `spread` where `pace` is small.
const PRIORS: [(&str, f64, f64); 4] =
    [("fear", 0.0, 100.0), ("reach", 0.6, 0.6), (ROOT_OF_LAG, 0.0, 0.5), ("spread", 0.3, 0.1)];
/// The indices of the two positions in the joint state.
const POSITIONS: [usize; 4] = [0, 1, 6, 7];

#[dynamics]
fn stroll(
    #[state] at: Vector2<f64>,
    #[state] velocity: Vector2<f64>,
    #[state] shortfall: Vector2<f64>,
    #[action] push: Vector2<f64>,
    #[param] root_of_lag: f64,
    period: f64,
) -> (Vector2<f64>, Vector2<f64>, Vector2<f64>) {
    let change = period * push;
    (
        at + period * (velocity + (1.0 - root_of_lag * root_of_lag) * change),
        velocity + change,
        shortfall - change,
    )
}

#[reward]
fn walk_as_wanted(#[state] shortfall: Vector2<f64>, #[param(positive)] pace: f64) -> f64 {
    -pace * shortfall.norm_squared()
}

/// The observed game, in which the two heed each other or do not.
#[derive(Clone)]
pub struct Model {
    game: Game,
    /// The weights that a fit leaves as they are.
    held: &'static [&'static str],
}

impl Model {
    /// Its curvature is concave, as real encounters often have no exact solution.
    pub fn new(period: f64, interacts: bool) -> Result<Self, Error> {
        let mut game = Game::builder();
        let (cost, pace) = (game.param("effort", 5.0), game.param("pace", 5.0));
        let apart = interacts.then(|| (game.param("fear", 2.0), game.param("reach", 0.6)));
        let lag = game.param(ROOT_OF_LAG, 0.3);
        let [first, second] = ["first", "second"].map(|name| game.agent(name, stroll::with(lag, period)));
        let (mut sensor, mut prior) = (Sensor::new(), Prior::new());
        for (me, other) in [(first, second), (second, first)] {
            game.reward(me, effort::on(me.push, cost));
            game.reward(me, walk_as_wanted::on(me.shortfall, pace));
            if let Some((fear, reach)) = apart {
                game.reward(me, keep_apart::on(me.at, other.at, fear, reach));
            }
            sensor = sensor.sees(me.at, Fitted::new(NOISE, 0.03));
            prior = prior.normal(me.velocity, 0.0, ANY_VELOCITY).normal(
                me.shortfall,
                0.0,
                Fitted::new("spread", 0.2),
            );
        }
        Ok(Self {
            game: game.build()?.with_curvature(Curvature::Concave).observed(&sensor, &prior)?,
            held: &[],
        })
    }

    /// The fit, whose standard errors allow for encounters that share a person, and the model with its weights.
    pub fn fit(&self, encounters: &[Encounter], iterations: usize) -> Result<(Fit, Self), Error> {
        let observations = observations(encounters)?;
        let fitter = Fitter::new()
            .observations(&self.game, &observations)
            .sharing(encounters.iter().map(|one| one.people));
        let priors =
            PRIORS.iter().filter(|(name, ..)| self.game.weight_names().iter().any(|own| own == name));
        let fitter =
            priors.fold(fitter, |fitter, &(name, mean, deviation)| fitter.prior(name, mean, deviation));
        let fitter = self.held.iter().copied().fold(fitter, Fitter::hold);
        let fit = fitter.max_iterations(iterations).run()?;
        let game = fit.apply(&self.game)?;
        Ok((fit, Self { game, ..*self }))
    }

    /// With the noise and the lag held at those of a fit, so that two models differ in how people behave, and in nothing else.
    pub fn with_tracker_of(&self, fit: &Fit) -> Result<Self, Error> {
        let held = &[NOISE, ROOT_OF_LAG];
        let game = held
            .iter()
            .try_fold(self.game.clone(), |game, name| game.with_weight(name, weight(fit, name).0))?;
        Ok(Self { game, held })
    }

    /// With the mean of two other models' weights in its rewards.
    pub fn with_rewards_between(&self, others: [&Self; 2]) -> Result<Self, Error> {
        let mut weights = self.game.weights().to_vec();
        for (index, weight) in weights.iter_mut().enumerate().take(REWARDS) {
            *weight = others[0].game.weights()[index].midpoint(others[1].game.weights()[index]);
        }
        Ok(Self { game: self.game.with_weights(&weights)?, ..*self })
    }

    /// Of each encounter, unless it has no solution.
    pub fn log_densities(&self, encounters: &[Encounter]) -> Result<Vec<Option<f64>>, Error> {
        let posteriors = self.game.smooth(&observations(encounters)?);
        Ok(posteriors.into_iter().map(|posterior| Some(posterior.ok()?.log_likelihood)).collect())
    }

    /// Both walkers' mean paths from the last of the first `given` rows on.
    pub fn prediction(&self, encounter: &Encounter, given: usize) -> Result<Vec<[Vector2<f64>; 2]>, Error> {
        let (mut estimator, mut states) =
            (Estimator::new(&self.game, Horizon::Fixed(encounter.rows.len() - 1))?, Vec::new());
        for row in &rows(encounter)[..given] {
            states = estimator.update(row)?.states;
        }
        let position =
            |belief: &Belief, who: usize| origin(encounter) + belief.mean.fixed_rows::<2>(POSITIONS[2 * who]);
        Ok(states.iter().map(|belief| [position(belief, 0), position(belief, 1)]).collect())
    }
}

/// One of the [`MEANINGS`] or the noise in a fit with interaction, and its standard error.
pub fn weight(fit: &Fit, name: &str) -> (f64, Option<f64>) {
    if name == "lag" {
        let (root, error) = weight(fit, ROOT_OF_LAG);
        return (root * root, error.map(|error| error * (2.0 * root.abs() + error)));
    }
    let index = fit.names.iter().position(|known| known == name).expect("the game has this weight");
    (fit.weights[index], fit.standard_errors[index])
}

/// Positions are taken from here, which keeps the digits that map coordinates would lose.
fn origin(encounter: &Encounter) -> Vector2<f64> {
    encounter.rows[0][0].unwrap_or_default()
}

fn observations(encounters: &[Encounter]) -> Result<Vec<Observations>, Error> {
    encounters.iter().map(|encounter| Observations::new(rows(encounter))).collect()
}

fn rows(encounter: &Encounter) -> Vec<[f64; 4]> {
    let row = |pair: &[Option<Vector2<f64>>; 2]| {
        let [a, b] = pair.map(|at| at.map_or(Vector2::repeat(f64::NAN), |at| at - origin(encounter)));
        [a.x, a.y, b.x, b.y]
    };
    encounter.rows.iter().map(row).collect()
}
