//! The track models that a command line offers, and opening a model file for one of them.

use std::collections::BTreeSet;
use std::path::Path;

use gscioc_rewards::built_in;
use gscioc_tracks::{FittedModel, Kind, ModelError, Predictor, Recording, Track, TrackModel};

use crate::failure::Result;
use crate::{names, output};

pub type Models<'a> = &'a [&'a dyn TrackModel];

pub const BUILT_IN: Models = built_in::ALL;

/// The built-in model of this name.
pub fn named(name: &str) -> Result<&'static dyn TrackModel> {
    let known: Vec<&str> = BUILT_IN.iter().map(|model| model.name()).collect();
    Ok(find(BUILT_IN, name).ok_or_else(|| names::unknown("model", name, &known))?)
}

/// A model file, with the track model that it was fitted for.
pub struct ModelFile<'a> {
    path: &'a Path,
    model: &'a dyn TrackModel,
    pub fitted: FittedModel,
}

impl<'a> ModelFile<'a> {
    pub fn open(path: &'a Path, models: Models<'a>) -> Result<Self> {
        let fitted = FittedModel::load(path).map_err(|error| in_file(path, error))?;
        let Some(model) = find(models, fitted.name()) else {
            let (path, name) = (path.display(), fitted.name().escape_debug());
            return Err(
                format!("{path}: this program has no model '{name}': use the one that fitted it").into()
            );
        };
        Ok(ModelFile { path, model, fitted })
    }

    pub fn predictor(&self) -> Result<Predictor<'_>> {
        Ok(Predictor::new(self.model, &self.fitted).map_err(|error| in_file(self.path, error))?)
    }

    pub fn warn_of_unseen_kinds(&self, recordings: &[Recording]) {
        for kind in kinds(recordings).into_iter().filter(|kind| !self.fitted.kinds().contains(kind)) {
            let path = self.path.display();
            output::warn(format_args!(
                "{path} has learnt from no agent of the kind {kind}: expect less of those"
            ));
        }
    }
}

fn find<'a>(models: Models<'a>, name: &str) -> Option<&'a dyn TrackModel> {
    models.iter().copied().find(|model| model.name() == name)
}

fn kinds(recordings: &[Recording]) -> BTreeSet<Kind> {
    recordings.iter().flat_map(Recording::tracks).map(Track::kind).collect()
}

fn in_file(path: &Path, error: ModelError) -> String {
    match error {
        ModelError::File { .. } => error.to_string(),
        _ => format!("{}: {error}", path.display()),
    }
}
