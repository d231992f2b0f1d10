//! The track models that come with gscioc.

mod builder;
pub mod built_in;
mod driver;
mod rider;
mod walker;
mod walls;

use gscioc_runtime::Error;
use gscioc_tracks::{Kind, Map, TrackGame, TrackModel};

use builder::Builder;
use rider::Rider;
use walker::Walker;

/// People on foot, each in a game with the three whom they would pass closest.
///
/// Everyone keeps their pace and heading, saves effort, minds their personal space, avoids a collision ahead and
/// walks with their companions. Agents of other kinds play as pedestrians do.
///
/// ```no_run
/// use gscioc_rewards::Crowd;
/// use gscioc_tracks::{FitOptions, PredictOptions, Predictor, fit};
///
/// # fn run(recordings: &[gscioc_tracks::Recording]) -> Result<(), gscioc_tracks::ModelError> {
/// let fitted = fit(&Crowd, recordings, &FitOptions::default(), |_| {})?.model;
/// let forecast = Predictor::new(&Crowd, &fitted)?.predict(&recordings[0], 5500, &PredictOptions::default())?;
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Crowd;

impl TrackModel for Crowd {
    fn name(&self) -> &str {
        "crowd"
    }

    fn game(&self, kinds: &[Kind], period: f64) -> Result<TrackGame, Error> {
        crowd(kinds, period, false)
    }

    fn game_with_map(&self, kinds: &[Kind], period: f64, map: &Map) -> Result<TrackGame, Error> {
        crowd(kinds, period, map.walls().is_some())
    }
}

fn crowd(kinds: &[Kind], period: f64, has_walls: bool) -> Result<TrackGame, Error> {
    let mut builder = Builder::new(period);
    let people: Vec<_> = kinds.iter().map(|_| Walker::new(&mut builder, "")).collect();
    for other in people.iter().skip(1) {
        people[0].meet(other, &mut builder);
    }
    for person in people.iter().filter(|_| has_walls) {
        walls::confine(&mut builder, person.index, person.agent, person.agent.at);
    }
    builder.finish()
}

/// Pedestrians as in [`Crowd`], among vehicles and cyclists with bicycle dynamics and a safety zone.
///
/// Vehicles follow their leaders, and with a map their lanes. Each kind has its own weights, such as `vehicle.pace`.
/// Agents of an unknown kind play as pedestrians do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic;

enum RoadUser {
    OnFoot(Walker),
    OnWheels(Rider),
}

impl TrackModel for Traffic {
    fn name(&self) -> &str {
        "traffic"
    }

    fn game(&self, kinds: &[Kind], period: f64) -> Result<TrackGame, Error> {
        traffic(kinds, period, false)
    }

    fn game_with_map(&self, kinds: &[Kind], period: f64, map: &Map) -> Result<TrackGame, Error> {
        traffic(kinds, period, map.walls().is_some())
    }

    fn follows_lanes(&self) -> bool {
        true
    }
}

fn traffic(kinds: &[Kind], period: f64, has_walls: bool) -> Result<TrackGame, Error> {
    use RoadUser::{OnFoot, OnWheels};
    let mut builder = Builder::new(period);
    let users: Vec<_> = (kinds.iter())
        .map(|kind| match kind {
            Kind::Vehicle => OnWheels(Rider::new(&mut builder, &rider::VEHICLE)),
            Kind::Cyclist => OnWheels(Rider::new(&mut builder, &rider::CYCLIST)),
            _ => OnFoot(Walker::new(&mut builder, "pedestrian.")),
        })
        .collect();
    for other in users.iter().skip(1) {
        match (&users[0], other) {
            (OnFoot(first), OnFoot(second)) => first.meet(second, &mut builder),
            (OnWheels(first), OnWheels(second)) => first.meet(second, &mut builder),
            (OnFoot(walker), OnWheels(rider)) | (OnWheels(rider), OnFoot(walker)) => {
                rider.meet_walker(walker, &mut builder);
            }
        }
    }
    if kinds.first() == Some(&Kind::Vehicle) {
        let vehicles = users.iter().zip(kinds).filter_map(|pair| match pair {
            (OnWheels(rider), Kind::Vehicle) => Some(rider),
            _ => None,
        });
        driver::drive(&vehicles.collect::<Vec<_>>(), &mut builder);
    }
    for user in users.iter().filter(|_| has_walls) {
        match user {
            OnFoot(walker) => walls::confine(&mut builder, walker.index, walker.agent, walker.agent.at),
            OnWheels(rider) => walls::confine(&mut builder, rider.index, rider.agent, rider.agent.at),
        }
    }
    builder.finish()
}
