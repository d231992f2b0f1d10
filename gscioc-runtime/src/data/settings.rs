//! The values that one scenario or trajectory gives to a game's context.

use std::sync::Arc;

use crate::error::{Error, Result, ensure};
use crate::game::Declared;
use crate::handles::{Context, Number, Source, Value, name_of};

/// Overrides of a game's default context, later ones winning. Rollouts share their solution's.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings(Option<Arc<Vec<(Number, Course)>>>);

/// One context number over time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Course {
    Steady(f64),
    EachStep(Vec<f64>),
}

impl Course {
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Steady(value) => std::slice::from_ref(value),
            Self::EachStep(values) => values,
        }
    }
}

/// No number may come twice.
impl From<Vec<(Number, Course)>> for Settings {
    fn from(all: Vec<(Number, Course)>) -> Self {
        Self((!all.is_empty()).then(|| Arc::new(all)))
    }
}

impl Settings {
    pub fn all(&self) -> &[(Number, Course)] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    fn all_mut(&mut self) -> &mut Vec<(Number, Course)> {
        Arc::make_mut(self.0.get_or_insert_default())
    }

    fn replace(&mut self, number: Number, course: Course) {
        let all = self.all_mut();
        all.retain(|(other, _)| *other != number);
        all.push((number, course));
    }

    pub fn set<const N: usize>(&mut self, context: Context<N>, value: impl Value<N>) {
        for (number, value) in context.0.into_iter().zip(value.numbers()) {
            self.replace(number, Course::Steady(value));
        }
    }

    pub fn set_each_step<const N: usize>(
        &mut self,
        context: Context<N>,
        values: impl IntoIterator<Item: Value<N>>,
    ) {
        let rows: Vec<_> = values.into_iter().take(crate::limits::STEPS + 1).map(Value::numbers).collect();
        for (index, number) in context.0.into_iter().enumerate() {
            self.replace(number, Course::EachStep(rows.iter().map(|row| row[index]).collect()));
        }
    }

    /// The same one step later, with the last step's values held.
    pub fn shifted(&self) -> Self {
        let mut shifted = self.all().to_vec();
        for (_, course) in &mut shifted {
            if let Course::EachStep(values) = course
                && !values.is_empty()
            {
                values.copy_within(1.., 0);
            }
        }
        shifted.into()
    }

    /// The same for another horizon, with the last step's values held. Those that did not suit the old one stay.
    pub fn resized(&self, old_steps: usize, steps: usize) -> Self {
        let mut resized = self.all().to_vec();
        for (_, course) in &mut resized {
            if let Course::EachStep(values) = course
                && let Some(&last) = values.last().filter(|_| values.len() == old_steps)
            {
                values.resize(steps, last);
            }
        }
        resized.into()
    }

    pub fn check(&self, declared: &[Declared], steps: usize) -> Result<()> {
        for (number, course) in self.all() {
            let known = match number.source {
                Source::Context(index) => declared.get(index).filter(|known| known.owner == number.owner),
                _ => None,
            };
            let Some(Declared { name, .. }) = known else {
                let which = name_of(number.owner)
                    .map_or(String::new(), |name| format!(", or not in the same order: `{name}`"));
                return Err(Error::Invalid(format!(
                    "a context was set that this game's builder did not declare{which}"
                )));
            };
            if let Course::EachStep(values) = course {
                ensure!(
                    values.len() == steps,
                    "context `{name}` has {} values for {steps} steps",
                    values.len()
                );
            }
            if let Some(value) = course.values().iter().find(|value| !value.is_finite()) {
                return Err(Error::Invalid(format!("context `{name}` is set to {value}")));
            }
        }
        Ok(())
    }

    /// Gives `write` every context number of every step, at `step * declared.len() + index`. Needs [`Self::check`].
    pub fn fill(&self, declared: &[Declared], steps: usize, mut write: impl FnMut(usize, f64)) {
        for (index, default) in declared.iter().enumerate() {
            (0..steps).for_each(|step| write(step * declared.len() + index, default.value));
        }
        for (number, course) in self.all() {
            if let Source::Context(index) = number.source {
                for (step, &value) in course.values().iter().cycle().take(steps).enumerate() {
                    write(step * declared.len() + index, value);
                }
            }
        }
    }

    /// Appends bits that are equal for equal settings.
    pub fn extend_key(&self, key: &mut Vec<u64>) {
        for (number, course) in self.all() {
            if let Source::Context(index) = number.source {
                key.extend([index as u64, course.values().len() as u64]);
                key.extend(course.values().iter().map(|value| value.to_bits()));
            }
        }
    }
}
