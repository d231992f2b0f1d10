//! The other things that an agent may want, from which its samples come.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::{Shift, draw};
use crate::Track;
use crate::window::Motion;

/// How far a seed moves a spoke of a fan, in scales.
const NUDGE: f64 = 0.03;

/// Shifts that between them come close to most futures, the most useful first. Their unit is the scale of the
/// agent's error at the end of the fitted horizon.
pub(crate) type Fan = Vec<Shift>;

/// The alternatives for one kind of agent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fans {
    /// Those who stand mostly stay, and otherwise leave in any direction, so they have a fan of their own.
    pub standing: Fan,
    pub moving: Fan,
    /// The shift that moves a path by one scale at every step, as nearly as can be.
    pub unit: Shift,
}

pub(crate) fn is_standing(motion: &Motion) -> bool {
    motion.speed() < 0.3
}

impl Fans {
    /// The shift of sample `index`: a spoke of the fan while there are any, and then an independent draw.
    pub fn shift(&self, motion: &Motion, index: usize, independent: bool, random: &mut impl Rng) -> Shift {
        let fan = if is_standing(motion) { &self.standing } else { &self.moving };
        match fan.get(index).filter(|_| !independent) {
            Some(&spoke) => spoke + self.unit * (NUDGE * draw(random)),
            None => self.unit * draw(random),
        }
    }
}

/// An agent's own random numbers. They depend on who it is, not on who else is in the recording.
pub(crate) fn random_stream(seed: u64, track: &Track) -> ChaCha8Rng {
    // FNV-1a, since the standard library's hash may change between releases.
    let bytes = track.kind().name().bytes().chain(track.id().bytes());
    let hash = bytes.fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(hash);
    random
}
