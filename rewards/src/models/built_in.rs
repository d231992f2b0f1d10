//! Choosing among the track models, for the command line and Python. It may change in any release.

use gscioc_tracks::{Kind, Recording, TrackModel};

use super::{Crowd, Traffic};

/// Every track model that comes with gscioc.
pub const ALL: &[&dyn TrackModel] = &[&Crowd, &Traffic];

/// The one that suits the agents of these recordings.
pub fn suited_to(recordings: &[Recording]) -> &'static dyn TrackModel {
    let mut tracks = recordings.iter().flat_map(Recording::tracks);
    if tracks.any(|track| matches!(track.kind(), Kind::Vehicle | Kind::Cyclist)) { &Traffic } else { &Crowd }
}
