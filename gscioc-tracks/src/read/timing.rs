//! From what a file says of time, to a frame for each row and a pace for the frames.

use super::agents::{Agent, Row, put_in_order, steps, typical};
use super::error::Problem;
use super::options::{ReadOptions, TimeUnit};
use super::source::Source;
use crate::recording::LONGEST_BRIDGE;

/// Rows less than this many seconds apart would share a millisecond. Their times are more likely in days, as a
/// spreadsheet counts them.
const SHORTEST_STEP: f64 = 0.0009;

/// What a file says of time.
pub(super) struct Timing {
    pub has_frames: bool,
    pub times: Option<Times>,
    pub rate: Rate,
}

#[derive(Clone, Copy)]
pub(super) enum Times {
    Dates,
    /// With their unit, if the file states it.
    Numbers(Option<TimeUnit>),
}

/// What a file or its format says of the frame rate.
#[derive(Clone)]
pub(super) enum Rate {
    /// Frame numbers a second, and where that stands.
    Stated(f64, String),
    /// Rows of a track a second, and the line that says so.
    Samples(f64, u64),
    /// The rate of the data set whose format this is.
    Usual(f64),
    /// A row every 0.4 s, which is every 10 frames, or every 6.
    AsEthUcy,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pace {
    /// Frame numbers a second.
    Steady(f64),
    /// Each row has its time, in seconds.
    Stamped,
    Unknown,
}

impl Timing {
    /// Gives every row its frame, puts the rows in order, and says how frames relate to time.
    pub fn settle(
        self,
        agents: &mut [Agent],
        options: &ReadOptions,
        source: &mut Source,
    ) -> Result<Pace, Problem> {
        let unit_is_open = matches!(self.times, Some(Times::Numbers(None))) && options.time_unit.is_none();
        let given_rate = match self.rate {
            Rate::Stated(rate, _) => Some(rate),
            _ => options.frame_rate,
        };
        let counts_frames = |agents: &[Agent], rate: f64| {
            rows(agents).all(|row| row.time.fract() == 0.0 && row.time.abs() < 1e9)
                && typical_interval(agents).is_none_or(|step| step <= rate)
        };
        match self.times {
            None => {}
            Some(_) if unit_is_open && self.has_frames && given_rate.is_some() => {
                source.note("times", "not used, since their unit is not stated and the frame rate is");
            }
            Some(_) if unit_is_open && given_rate.is_some_and(|rate| counts_frames(agents, rate)) => {
                source.warn(
                    "the times are whole and have no unit, so are read as frames. If not, give --time-unit",
                );
                rows_mut(agents).for_each(|row| row.frame = row.time as i64);
            }
            Some(times) => {
                to_seconds(times, agents, options, source)?;
                if !self.has_frames {
                    number_frames(agents, given_rate, source);
                } else if options.frame_rate.is_some() {
                    source.note("frame rate", "--fps is not used, since each frame has its time");
                }
                put_in_order(agents, source)?;
                return Ok(Pace::Stamped);
            }
        }
        put_in_order(agents, source)?;
        self.rate.settle(agents, options, source)
    }
}

impl Rate {
    fn settle(self, agents: &[Agent], options: &ReadOptions, source: &mut Source) -> Result<Pace, Problem> {
        let step = steps(agents).map(|(row, next)| next.frame - row.frame).min();
        let assumed = |why: &str| format!("assumed {why}; change it with --fps");
        let (rate, reason) = match (self, options.frame_rate, step) {
            (Rate::Stated(rate, place), ..) => (rate, place),
            (Rate::Samples(rate, line), _, step) => {
                let step = step.unwrap_or(10);
                (rate * step as f64, format!("from {rate} rows a second (line {line}), {step} frames apart"))
            }
            (_, Some(given), _) => (given, "from --fps".to_owned()),
            (Rate::Usual(rate), ..) => (rate, assumed("as usual in this format")),
            (Rate::AsEthUcy, _, Some(6)) => (15.0, assumed("from steps of 6 frames, which are 0.4 s in ETH")),
            // A short file may have only single points, or only gaps. Longer steps are more likely milliseconds.
            (Rate::AsEthUcy, _, None | Some(10 | 20 | 30)) => {
                (25.0, assumed("from steps of 10 frames, which are 0.4 s in ETH/UCY"))
            }
            _ if options.untimed || agents.is_empty() => {
                source.note("frame rate", "not known");
                source.warn("the file does not give its frame rate: fitting and predicting will need --fps");
                source.timed = false;
                return Ok(Pace::Unknown);
            }
            _ => {
                return Err(Problem::new(
                    "the file does not say how many frame numbers make a second: give --fps",
                ));
            }
        };
        if options.frame_rate.is_some_and(|given| (given - rate).abs() > 1e-9 * rate) {
            source.warn(format_args!("--fps is not used: the frame rate is {rate}, {reason}"));
        }
        source.note("frame rate", format_args!("{rate} a second, {reason}"));
        Ok(Pace::Steady(rate))
    }
}

fn to_seconds(
    times: Times,
    agents: &mut [Agent],
    options: &ReadOptions,
    source: &mut Source,
) -> Result<(), Problem> {
    let Times::Numbers(stated) = times else {
        source.note("times", "dates or times of day, counted from 1970 or from midnight");
        return Ok(());
    };
    let (unit, reason) = match (stated, options.time_unit) {
        (Some(stated), given) => {
            if given.is_some_and(|given| given != stated) {
                source.warn(format_args!("--time-unit is not used: the header says {}", stated.name()));
            }
            (stated, "stated in the header")
        }
        (None, Some(given)) => (given, "from --time-unit"),
        (None, None) => {
            let unit = TimeUnit::of_unix_time(rows(agents).map(|row| row.time).fold(f64::INFINITY, f64::min));
            let unlikely = |step: &f64| !(SHORTEST_STEP..=LONGEST_BRIDGE).contains(&unit.seconds(*step));
            if let Some(step) = typical_interval(agents).filter(unlikely) {
                let advice = if step > 1.0 { "ms. If they are frame numbers, give --fps" } else { "day" };
                let message = format!(
                    "the times step by {step} and have no unit: give one, as in --time-unit {advice}"
                );
                return Err(Problem::at(rows(agents).next().map_or(1, |row| row.line), message));
            }
            (unit, "assumed; change it with --time-unit")
        }
    };
    source.note("times", format_args!("{}, {reason}", unit.name()));
    for row in rows_mut(agents) {
        row.time = unit.seconds(row.time);
        if row.time.abs() > 1e12 {
            return Err(Problem::at(
                row.line,
                format_args!("the time {:e} s is beyond the limit of 1e12 s", row.time),
            ));
        }
    }
    Ok(())
}

/// Numbers the frames of a file that has only times: at the given rate if they fit it, or else in milliseconds.
/// A rate worked out from the times would change as the file grows.
fn number_frames(agents: &mut [Agent], given_rate: Option<f64>, source: &mut Source) {
    let fits = |rate: &f64| {
        let off_beat = |row: &&Row| (row.time * rate - (row.time * rate).round()).abs() > 0.25;
        let Some(row) = rows(agents).find(off_beat) else { return true };
        source.warn(format_args!("the time on line {} falls between frames at {rate} a second", row.line));
        false
    };
    let rate = given_rate.filter(fits);
    match rate {
        Some(rate) => source.note("frames", format_args!("numbered from the times, {rate} a second")),
        None => source.note("frames", "the times, in milliseconds; number them otherwise with --fps"),
    }
    rows_mut(agents).for_each(|row| row.frame = (row.time * rate.unwrap_or(1000.0)).round() as i64);
}

/// The usual time from one row of a track to the next. The rows need not be in order.
fn typical_interval(agents: &[Agent]) -> Option<f64> {
    typical(agents.iter().flat_map(|agent| {
        let mut times: Vec<f64> = agent.rows.iter().map(|row| row.time).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        (1..times.len()).map(move |at| times[at] - times[at - 1])
    }))
}

fn rows(agents: &[Agent]) -> impl Iterator<Item = &Row> {
    agents.iter().flat_map(|agent| &agent.rows)
}

fn rows_mut(agents: &mut [Agent]) -> impl Iterator<Item = &mut Row> {
    agents.iter_mut().flat_map(|agent| &mut agent.rows)
}
