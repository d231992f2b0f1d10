//! Reading tracks.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use gscioc_runtime::nalgebra::Vector2;
use gscioc_tracks::{Homography, ReadOptions, Recording, Track};
use pyo3::prelude::*;

use crate::array::Array;
use crate::errors::{Result, invalid};
use crate::work;

/// Recordings, as they were read.
#[pyclass(frozen, from_py_object, module = "gscioc._native")]
#[derive(Clone)]
pub struct Recordings(pub Arc<[Recording]>);

/// The command line's flags of the same names.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    fps: Option<f64>,
    unit: Option<String>,
    homography: Option<HomographyInput>,
    foot: bool,
    time_unit: Option<String>,
    columns: Option<String>,
    kind: Option<String>,
    classes: Option<String>,
    scene: Option<String>,
    skip_missing: bool,
    map: Option<PathBuf>,
}

#[derive(FromPyObject)]
enum HomographyInput {
    File(PathBuf),
    Rows([[f64; 3]; 3]),
}

#[derive(IntoPyObject)]
struct TrackOutput {
    id: String,
    kind: &'static str,
    /// Frame numbers are exact as floats.
    frames: Array,
    /// In seconds from the recording's first frame.
    times: Array,
    positions: Array,
}

#[pymethods]
impl Recordings {
    /// Also gives a line on how each file was read, and the warnings.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        options: Options,
    ) -> Result<(Self, Vec<String>, Vec<String>)> {
        work::in_pool(py, move || {
            let reading = gscioc_tracks::read(&paths, &options.parse()?)?;
            let (mut notes, mut warnings) = (Vec::new(), Vec::new());
            for source in &reading.sources {
                let path = source.path.display();
                let map = source.map.as_ref().map(|map| format!(", with the map of {}", map.display()));
                notes.push(format!(
                    "{path}{}: {}, {}",
                    map.unwrap_or_default(),
                    source.format,
                    source.summary()
                ));
                warnings.extend(source.warnings.iter().map(|warning| format!("{path}: {warning}")));
            }
            warnings.extend(reading.passed_over.iter().map(|error| format!("passed over {error}")));
            Ok((Self(reading.recordings.into()), notes, warnings))
        })
    }

    #[staticmethod]
    fn joined(parts: Vec<Self>) -> Self {
        match &parts[..] {
            [only] => only.clone(),
            _ => Self(parts.iter().flat_map(|part| part.0.iter().cloned()).collect()),
        }
    }

    fn names(&self) -> Vec<&str> {
        self.0.iter().map(Recording::name).collect()
    }

    fn frames(&self, recording: usize) -> &[i64] {
        self.0[recording].frames()
    }

    /// Of every track of all recordings.
    fn kinds(&self) -> Vec<&'static str> {
        self.0.iter().flat_map(Recording::tracks).map(|track| track.kind().name()).collect()
    }

    fn tracks(&self, recording: usize) -> Vec<TrackOutput> {
        let recording = &self.0[recording];
        let output = |track: &Track| TrackOutput {
            id: track.id().to_owned(),
            kind: track.kind().name(),
            frames: Array::vector(track.frames().iter().map(|&frame| frame as f64)),
            times: Array::vector(
                track.frames().iter().map(|&frame| recording.seconds_between(recording.frames()[0], frame)),
            ),
            positions: points(track.positions().iter().copied()),
        };
        recording.tracks().iter().map(output).collect()
    }

    /// The segments of a recording's walls, and the outlines of its lanes.
    fn map(&self, recording: usize) -> (Vec<Array>, Vec<Array>) {
        let Some(map) = self.0[recording].map() else { return Default::default() };
        let segments = map.walls().map(|walls| walls.segments_near(Vector2::zeros(), f64::INFINITY));
        let lanes = map.lanes().iter().map(|lane| points(lane.outline()));
        (segments.into_iter().flatten().map(points).collect(), lanes.collect())
    }
}

impl Options {
    fn parse(self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        (options.frame_rate, options.foot) = (self.fps, self.foot);
        (options.skip_missing, options.map) = (self.skip_missing, self.map);
        options.unit = parse("unit", self.unit)?;
        options.time_unit = parse("time_unit", self.time_unit)?;
        options.columns = parse("columns", self.columns)?.unwrap_or_default();
        options.classes = parse("classes", self.classes)?.unwrap_or_default();
        options.kind =
            self.kind.map(|kind| serde_json::from_value(kind.into())).transpose().map_err(invalid)?;
        options.shared_scene = self.scene.map(|scene| scene == "shared");
        options.homography = match self.homography {
            Some(HomographyInput::File(path)) => Some(Homography::read(path)?),
            Some(HomographyInput::Rows(rows)) => Some(
                Homography::new(rows)
                    .ok_or_else(|| invalid("the homography must be finite and have an inverse"))?,
            ),
            None => None,
        };
        Ok(options)
    }
}

fn parse<T: FromStr<Err: std::fmt::Display>>(option: &str, text: Option<String>) -> Result<Option<T>> {
    text.map(|text| text.parse().map_err(|error| invalid(format_args!("{option}={text:?}: {error}"))))
        .transpose()
}

fn points(points: impl IntoIterator<Item = Vector2<f64>>) -> Array {
    Array::table(2, points.into_iter().map(<[f64; 2]>::from))
}
