//! The frames at which windows end.

use std::collections::BTreeMap;

use crate::Recording;

/// Each frame at which a window ends, with the tracks whose window it is.
///
/// Time is cut into periods, and a track has a window at its first row in each. So a recording at that period
/// has one at every row, a faster one has no more, and tracks need not share their frames.
pub(crate) fn anchors(recording: &Recording, period: f64) -> Vec<(i64, Vec<usize>)> {
    let Some(&first) = recording.frames().first() else { return Vec::new() };
    // The margin keeps a row that is on the beat from being rounded into the period before.
    let slot = |frame: i64| (recording.seconds_between(first, frame) / period + 1e-3).floor();
    let mut anchors = BTreeMap::<i64, Vec<usize>>::new();
    for (index, track) in recording.tracks().iter().enumerate() {
        for rows in track.frames().chunk_by(|&a, &b| slot(a) == slot(b)) {
            anchors.entry(rows[0]).or_default().push(index);
        }
    }
    anchors.into_iter().collect()
}
