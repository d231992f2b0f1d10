//! What sort of road user a track belongs to.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What sort of road user a track belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A person on foot.
    Pedestrian,
    /// A person on a bicycle or a scooter.
    Cyclist,
    /// A car, a lorry, a bus, a motorcycle or the like.
    Vehicle,
    /// Anything that a file labels in another way.
    Other,
}

impl Kind {
    /// The word that stands for this kind in every output, such as `pedestrian`.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Pedestrian => "pedestrian",
            Kind::Cyclist => "cyclist",
            Kind::Vehicle => "vehicle",
            Kind::Other => "other",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
