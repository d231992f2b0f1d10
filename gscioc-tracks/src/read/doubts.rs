//! Signs that an assumption about a file was wrong. They only warn, and change no number.

use super::agents::{Agent, Row, SAMPLE, steps, typical};
use super::source::Source;
use super::timing::Pace;
use crate::Kind;
use crate::recording::LONGEST_BRIDGE;

/// Fewer agents or rows than this may look odd by chance.
const FEWEST: usize = 10;

pub(super) fn raise(agents: &[Agent], pace: Pace, unit_assumed: bool, source: &mut Source) {
    if let Some(line) = frames_and_ids_swapped(agents) {
        source.warn(format_args!(
            "the tracks jump about, as on line {line}. If the id comes first, give --columns id,frame,x,y"
        ));
    }
    if let Some(line) = out_of_step(agents) {
        source.warn(format_args!(
            "agents are seen at different moments, as on line {line}, and only those in one frame interact. \
             Times within a quarter of a frame of each other share one with --fps"
        ));
    }
    let seconds = |row: &Row, next: &Row| match pace {
        Pace::Steady(rate) => Some((next.frame - row.frame) as f64 / rate),
        Pace::Stamped => Some(next.time - row.time),
        Pace::Unknown => None,
    };
    let interval = typical(steps(agents).filter_map(|(row, next)| seconds(row, next)));
    if let Some(interval) = interval.filter(|&interval| interval > LONGEST_BRIDGE) {
        source.warn(format_args!(
            "rows are {interval:.1} s apart, too far to tell a velocity: check the frame rate"
        ));
    }
    for (kind, fastest) in [(Kind::Pedestrian, 10.0), (Kind::Vehicle, 70.0)] {
        let steps = agents.chunks(1).filter(|agent| agent[0].kind == kind).flat_map(steps);
        let speed = typical(steps.filter_map(|(row, next)| Some(distance(row, next) / seconds(row, next)?)));
        if let Some(speed) = speed.filter(|&speed| speed > fastest) {
            let flags = if unit_assumed { "--unit, --fps and --kind" } else { "--fps and --kind" };
            source.warn(format_args!("the usual {kind} moves at {speed:.0} m/s: check {flags}"));
        }
    }
}

/// A line of a file in which the next id in the same frame is far nearer than the same id in the next frame.
fn frames_and_ids_swapped(agents: &[Agent]) -> Option<u64> {
    let neighbours = agents.windows(2).flat_map(|pair| {
        pair[0].rows.iter().filter_map(|row| {
            let other = pair[1].rows.binary_search_by_key(&row.frame, |other| other.frame).ok()?;
            Some(distance(row, &pair[1].rows[other]))
        })
    });
    let across = typical(neighbours).filter(|_| agents.len() >= FEWEST)?;
    let along = typical(steps(agents).map(|(row, next)| distance(row, next)))?;
    let (_, jump) = steps(agents).find(|(row, next)| distance(row, next) >= along)?;
    (along > 1.5 * across).then_some(jump.line)
}

/// A line of a file in which agents who are there together mostly share no frame.
fn out_of_step(agents: &[Agent]) -> Option<u64> {
    let meanwhile = || {
        agents.windows(2).flat_map(|pair| {
            pair[0].rows.iter().filter_map(|row| {
                match pair[1].rows.binary_search_by_key(&row.frame, |other| other.frame) {
                    Ok(_) => Some(None),
                    Err(place) => (place > 0 && place < pair[1].rows.len()).then_some(Some(row.line)),
                }
            })
        })
    };
    let (rows, alone) = meanwhile()
        .take(SAMPLE)
        .fold((0, 0), |(rows, alone), line| (rows + 1, alone + usize::from(line.is_some())));
    (rows >= FEWEST && 4 * alone > 3 * rows).then(|| meanwhile().flatten().next())?
}

fn distance(from: &Row, to: &Row) -> f64 {
    (to.at[0] - from.at[0]).hypot(to.at[1] - from.at[1])
}
