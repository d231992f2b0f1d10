//! Declaring what is seen of a game.

use super::quantity::{Declared, Quantity};
use crate::handles::{Number, State};

/// Which numbers of a game's state are seen, and with how much Gaussian noise. See [`Game::observed`](crate::Game::observed).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sensor {
    /// For each call of `sees`, the states and their noise.
    pub(super) readings: Vec<Vec<(Number, Declared)>>,
    pub(super) angles: Vec<Number>,
}

impl Sensor {
    /// One that sees nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds some states to each row of [`Observations`](super::Observations), with the standard deviation of their
    /// noise, which may be zero.
    pub fn sees<const N: usize>(mut self, states: State<N>, noise: impl Into<Quantity<N>>) -> Self {
        self.readings.push(states.0.into_iter().zip(noise.into().0).collect());
        self
    }

    /// As [`sees`](Self::sees), for any count of numbers. It may change in any release.
    #[cfg(feature = "dynamic")]
    #[doc(hidden)]
    pub fn sees_numbers(mut self, numbers: impl IntoIterator<Item = (State<1>, Quantity<1>)>) -> Self {
        let reading = numbers.into_iter().map(|(State([state]), Quantity([noise]))| (state, noise));
        self.readings.push(reading.collect());
        self
    }

    /// Says that some states are angles in radians, be they seen or not. Whole turns then make no difference.
    pub fn angle<const N: usize>(mut self, states: State<N>) -> Self {
        self.angles.extend(states.0);
        self
    }
}
