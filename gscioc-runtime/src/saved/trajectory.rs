//! The format of a trajectory.

use std::collections::HashSet;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::header::{Format, Name, Version};
use super::numbers::{Real, floats, reals};
use crate::data::{Course, Trajectory};
use crate::error::{Error, Result, check_numbers, ensure};
use crate::handles::{Number, Source, fingerprint, name_of};
use crate::limits;

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a gscioc trajectory")]
pub(super) struct TrajectoryFile {
    format: Name<Self>,
    version: Version<Self>,
    states: Vec<Vec<Real>>,
    actions: Vec<Vec<Real>>,
    contexts: Vec<SavedContext>,
}

impl Format for TrajectoryFile {
    const NAME: &str = "gscioc trajectory";
    const VERSION: u32 = 1;
}

/// What a trajectory sets one number of a context to.
#[derive(Serialize, Deserialize)]
struct SavedContext {
    name: String,
    /// Among all the numbers of the game's contexts.
    index: usize,
    value: SavedCourse,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedCourse {
    Steady(Real),
    EachStep(Vec<Real>),
}

impl TrajectoryFile {
    pub fn new(trajectory: &Trajectory) -> Result<Self> {
        let contexts = trajectory.settings.all().iter();
        Ok(Self {
            format: Name(PhantomData),
            version: Version(PhantomData),
            states: trajectory.states().iter().map(reals).collect(),
            actions: trajectory.actions().iter().map(reals).collect(),
            contexts: contexts
                .map(|(number, course)| SavedContext::new(*number, course, trajectory.steps()))
                .collect::<Result<_>>()?,
        })
    }

    pub fn open(self) -> Result<Trajectory> {
        let mut trajectory =
            Trajectory::new(self.states.into_iter().map(floats), self.actions.into_iter().map(floats))?;
        limits::check_count("state numbers", trajectory.state_size, limits::NUMBERS)?;
        limits::check_count("action numbers", trajectory.action_size, limits::NUMBERS)?;
        let mut seen = HashSet::new();
        for SavedContext { name, index, .. } in &self.contexts {
            ensure!(seen.insert((name, index)), "context `{name}` is set twice at index {index}");
        }
        let contexts = self.contexts.into_iter().map(|context| context.open(trajectory.steps()));
        trajectory.settings = contexts.collect::<Result<Vec<_>>>()?.into();
        Ok(trajectory)
    }
}

impl SavedContext {
    fn new(number: Number, course: &Course, steps: usize) -> Result<Self> {
        let (Source::Context(index), Some(name)) = (number.source, name_of(number.owner)) else {
            return Err(Error::Invalid("a context was set that no builder declared".into()));
        };
        // Otherwise the mistake would show only when the file is opened.
        check(&name, course, steps)?;
        let value = match course {
            Course::Steady(value) => SavedCourse::Steady(Real(*value)),
            Course::EachStep(values) => SavedCourse::EachStep(reals(values)),
        };
        Ok(Self { name, index, value })
    }

    fn open(self, steps: usize) -> Result<(Number, Course)> {
        let course = match self.value {
            SavedCourse::Steady(Real(value)) => Course::Steady(value),
            SavedCourse::EachStep(values) => Course::EachStep(floats(values)),
        };
        check(&self.name, &course, steps)?;
        Ok((Number { source: Source::Context(self.index), owner: fingerprint(&self.name) }, course))
    }
}

fn check(name: &str, course: &Course, steps: usize) -> Result<()> {
    let expected = if matches!(course, Course::Steady(_)) { 1 } else { steps };
    check_numbers(format_args!("context `{name}`"), course.values(), expected)
}
