//! The half of `fit` that learns a track model from recordings.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gscioc_tracks::{FitOptions, Recording, TrackFit, TrackModel};

use crate::failure::Result;
use crate::output::{self, Destination};
use crate::picture::Picture;
use crate::plot::{self, Series};
use crate::progress::Progress;
use crate::reading::{self, ReadFlags};

#[derive(clap::Args)]
pub struct TrackFitFlags {
    /// The model file to write
    #[arg(long, value_name = "MODEL")]
    out: Option<PathBuf>,

    /// The seconds in one step; recordings are resampled to it
    #[arg(long, value_name = "SECONDS", default_value_t = FitOptions::default().period)]
    period: f64,

    /// How many positions a prediction may look at, one step apart
    #[arg(long, value_name = "COUNT", default_value_t = FitOptions::default().observed)]
    observed: usize,

    /// How many steps ahead errors count
    #[arg(long, value_name = "COUNT", default_value_t = FitOptions::default().predicted)]
    predicted: usize,

    #[command(flatten)]
    reading: ReadFlags,
}

impl TrackFitFlags {
    /// `choose` picks the model, once the recordings have been read.
    pub fn run<'a>(
        self,
        tracks: &[PathBuf],
        plot: Option<&Path>,
        choose: impl FnOnce(&[Recording]) -> &'a dyn TrackModel,
    ) -> Result {
        let out = self.out.as_deref().ok_or("name the model file to write, as in --out model.json")?;
        let (out, picture) = (Destination::new(out)?, plot.map(Picture::new).transpose()?);
        let reading = reading::read(tracks, &self.reading.options())?;
        out.apart_from(reading::files(&reading).chain(plot))?;
        picture.iter().try_for_each(|picture| picture.file.apart_from(reading::files(&reading)))?;

        let mut options = FitOptions::default();
        (options.period, options.observed, options.predicted) = (self.period, self.observed, self.predicted);
        let progress = Progress::spinner("fitting");
        let fit = gscioc_tracks::fit(choose(&reading.recordings), &reading.recordings, &options, |now| {
            progress.say(format!("stage {} of {}: {}", now.done + 1, now.total, now.stage));
        })?;
        drop(progress);

        if let Some(picture) = picture {
            let errors = Series { name: "mean error of a path (m)".to_owned(), values: fit.errors.clone() };
            picture.write(&plot::progress(&format!("Fitting {}", fit.model.name()), &errors, &[]))?;
        }
        out.write_bytes(fit.model.to_json().as_bytes())?;
        fit.warnings().iter().for_each(output::warn);
        out.summarise(|text| write_summary(text, &fit, reading.recordings.len(), out.path()))
    }
}

fn write_summary(out: &mut dyn Write, fit: &TrackFit, recordings: usize, file: &Path) -> io::Result<()> {
    let windows: Vec<String> = fit.windows.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let recordings = output::count(recordings, "recording");
    writeln!(out, "Fitted {} to {} windows of {recordings}.\n", fit.model.name(), windows.join(" and "))?;
    let weights = fit.model.weights();
    let width = weights.keys().map(|name| name.chars().count()).max().unwrap_or_default();
    for (name, value) in weights {
        writeln!(out, "  {name:width$}  {value:>10.4}")?;
    }
    if let Some(error) = fit.errors.last() {
        let baseline = fit.constant_velocity_error;
        writeln!(
            out,
            "\nMean error of a path on these windows: {error:.3} m (constant velocity: {baseline:.3} m)."
        )?;
    }
    writeln!(out, "Wrote {}.", file.display())
}
