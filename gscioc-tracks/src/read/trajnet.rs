//! TrajNet++: one JSON object a line, each a `scene` or a row of a `track`.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::agents::Row;
use super::error::{Problem, quoted};
use super::gather::{Identity, Rows};
use super::lines::{Line, Lines};
use super::options::{LengthUnit, ReadOptions};
use super::source::{Source, Tally};
use super::timing::{Rate, Timing};
use super::{Contents, cell};

#[derive(Deserialize)]
struct Entry<'a> {
    scene: Option<Scene>,
    #[serde(borrow)]
    track: Option<Point<'a>>,
}

#[derive(Deserialize)]
struct Scene {
    fps: Option<f64>,
}

/// Values are kept as text, to be read by the rules of any other file.
#[derive(Deserialize)]
struct Point<'a> {
    #[serde(borrow)]
    f: &'a RawValue,
    p: &'a RawValue,
    x: &'a RawValue,
    y: &'a RawValue,
}

/// Reads the file into `rows`. Scenes are only windows onto the same tracks, so the file is one recording.
pub(super) fn read(
    lines: &mut Lines,
    comments: Vec<Line>,
    options: &ReadOptions,
    rows: &mut Rows,
    source: &mut Source,
) -> Result<Contents, Problem> {
    let unit = options.unit.unwrap_or(LengthUnit::METRE);
    let mut samples: Option<(f64, u64)> = None;
    let (mut missing, mut recognised) = (Tally::default(), false);
    while let Some((line, text)) = lines.next()? {
        let wrong = |why: String| {
            let problem =
                Problem::at(line, format_args!("this is not a scene or a track of TrajNet++: {why}"));
            if recognised { problem } else { problem.foreign() }
        };
        let entry: Entry = serde_json::from_str(text).map_err(|error| wrong(without_line(&error)))?;
        if entry.scene.is_none() && entry.track.is_none() {
            return Err(wrong(quoted(text)));
        }
        recognised = true;
        if let Some(fps) = entry.scene.and_then(|scene| scene.fps) {
            let (first, first_line) = *samples.get_or_insert((fps, line));
            if fps != first {
                return Err(Problem::at(
                    line,
                    format_args!("fps is {fps} here, and {first} on line {first_line}"),
                ));
            }
        }
        let Some(point) = entry.track else { continue };
        let [frame, id, x, y] =
            [point.f, point.p, point.x, point.y].map(|value| value.get().trim_matches('"'));
        if options.skip_missing && (cell::is_missing(x) || cell::is_missing(y)) {
            missing.add(line);
            continue;
        }
        let not_a =
            |what, name, text| Problem::at(line, format_args!("{name} is {}, not a {what}", quoted(text)));
        let metres = |name, text| {
            cell::number(text).map(|v| unit.metres(v)).ok_or_else(|| not_a("number", name, text))
        };
        let frame = cell::whole(frame).ok_or_else(|| not_a("whole number", "f", frame))?;
        let row = Row { frame, time: 0.0, at: [metres("x", x)?, metres("y", y)?], line };
        rows.add(Identity { case: "", id, label: "" }, row).map_err(|why| Problem::at(line, why))?;
    }
    source.format = "TrajNet++";
    if !comments.is_empty() {
        source.note("left out", "the comments at the top");
    }
    let reason = if options.unit.is_some() { "from --unit" } else { "assumed; change it with --unit" };
    source.note("unit", format_args!("{}, {reason}", unit.name()));
    if let Some(rows) = missing.describe("row with no position", "rows with no position") {
        source.warn(format_args!("left out {rows}"));
    }
    let rate = samples.map_or(Rate::AsEthUcy, |(rate, line)| Rate::Samples(rate, line));
    let timing = Timing { has_frames: true, times: None, rate };
    Ok(Contents { timing, labelled: false, unit_assumed: options.unit.is_none() })
}

/// Each line is parsed alone, so the parser's own "line 1" would mislead.
fn without_line(error: &serde_json::Error) -> String {
    error.to_string().replace(" at line 1 column ", " at column ")
}
