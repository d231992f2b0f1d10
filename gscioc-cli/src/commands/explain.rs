//! `explain`: what pedestrians care about when they meet, and whether the recordings show it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use gscioc_rewards::explain::{
    self, EVIDENCE, Encounter, Explanation, Gain, MEANINGS, Meaning, NOISE, NOISE_MEANING, Options,
};
use serde::Serialize;

use crate::failure::Result;
use crate::output;
use crate::picture::Picture;
use crate::plot::{self, Figure};
use crate::progress::Progress;
use crate::reading::{self, ReadFlags};

/// Encounters in a plot.
const SHOWN: usize = 5;

/// Fit a game to pedestrians who meet: what they care about, and whether they react to each other
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gscioc explain students003.txt --plot space.png
  gscioc explain crowds_zara01.txt crowds_zara02.txt --json")]
pub struct Args {
    /// Track files or folders
    #[arg(required = true, value_name = "TRACKS")]
    inputs: Vec<PathBuf>,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    /// Draw the personal space and a few encounters, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// The seconds in one step
    #[arg(long, value_name = "SECONDS", default_value_t = Options::default().period, allow_negative_numbers = true)]
    period: f64,

    /// The steps in an encounter
    #[arg(long, value_name = "COUNT", default_value_t = Options::default().steps)]
    steps: usize,

    /// Fit to at most this many encounters at once, spread over all
    #[arg(long, value_name = "COUNT", default_value_t = Options::default().most)]
    max_encounters: usize,

    /// The same seed gives the same control
    #[arg(long, value_name = "S", default_value_t = Options::default().seed)]
    seed: u64,

    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Serialize)]
struct Json<'a> {
    weights: BTreeMap<&'a str, f64>,
    standard_errors: BTreeMap<&'a str, Option<f64>>,
    units: BTreeMap<&'a str, &'a str>,
    noise: f64,
    noise_standard_error: Option<f64>,
    interaction: Option<JsonGain>,
    control: Option<JsonGain>,
    evidence: bool,
    encounters: usize,
    outliers: usize,
    unscored: usize,
    curvature: String,
    converged: bool,
    reason: String,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct JsonGain {
    gain: f64,
    standard_error: f64,
    encounters: usize,
}

impl Args {
    pub fn run(self) -> Result {
        let picture = self.plot.as_deref().map(Picture::new).transpose()?;
        let reading = reading::read(&self.inputs, &self.reading.options())?;
        picture.iter().try_for_each(|picture| picture.file.apart_from(reading::files(&reading)))?;

        let options =
            Options { period: self.period, steps: self.steps, most: self.max_encounters, seed: self.seed };
        let progress = Progress::spinner("explaining");
        let explanation =
            explain::explain(&reading.recordings, &options, |stage| progress.say(stage.to_owned()))?;
        drop(progress);
        picture.iter().try_for_each(|picture| picture.write(&figure(&explanation, &options)))?;
        if self.json {
            print_json(&explanation)
        } else {
            output::print(|out| write_text(out, &explanation, &options))
        }
    }
}

fn print_json(explanation: &Explanation) -> Result {
    let fit = &explanation.fit;
    if explanation.excess().is_none() {
        output::warn(verdict(explanation));
    }
    let gain = |Gain { gain, standard_error, encounters }| JsonGain { gain, standard_error, encounters };
    let (noise, noise_standard_error) = explanation.weight(NOISE);
    output::print_json(&Json {
        weights: MEANINGS.map(|weight| (weight.name, explanation.weight(weight.name).0)).into(),
        standard_errors: MEANINGS.map(|weight| (weight.name, explanation.weight(weight.name).1)).into(),
        units: MEANINGS.map(|weight| (weight.name, weight.unit)).into(),
        noise,
        noise_standard_error,
        interaction: explanation.interaction.map(gain),
        control: explanation.control.map(gain),
        evidence: explanation.is_evidence(),
        encounters: fit.trajectories,
        outliers: fit.outliers.len(),
        unscored: fit.undefined,
        curvature: fit.curvature.to_string(),
        converged: fit.converged,
        reason: fit.stop.to_string(),
        warnings: &fit.warnings,
    })
}

fn write_text(out: &mut dyn Write, explanation: &Explanation, options: &Options) -> io::Result<()> {
    let Explanation { fit, found, interaction, control, .. } = explanation;
    let of_all = if *found > fit.trajectories { format!(" of {found}") } else { String::new() };
    writeln!(
        out,
        "Fitted to {}{of_all} encounters of two pedestrians, each {} steps of {} s. Costs are paid at every step.\n",
        fit.trajectories, options.steps, options.period
    )?;
    for Meaning { name, unit, text } in MEANINGS.into_iter().chain([NOISE_MEANING]) {
        let (value, error) = explanation.weight(name);
        writeln!(out, "  {name:6}  {:>17}  {unit:16}  {text}", with_error(value, error))?;
    }

    writeln!(
        out,
        "\nWhat interaction gains in predicting collision courses that were held out, in nats for each:\n"
    )?;
    for (name, gain) in [("people who met", interaction), ("people from different times", control)] {
        match gain {
            Some(Gain { gain, standard_error, encounters }) => {
                writeln!(
                    out,
                    "  {name:27}  {:>17}  over {encounters} collision courses",
                    with_error(*gain, Some(*standard_error))
                )?;
            }
            None => writeln!(out, "  {name:27}  too few to tell")?,
        }
    }
    writeln!(out, "\n{}", verdict(explanation))?;

    let left_out =
        [("for being far from the others", fit.outliers.len()), ("for want of a solution", fit.undefined)];
    for (why, count) in left_out.into_iter().filter(|(_, count)| *count > 0) {
        writeln!(out, "The fit leaves out {} {why}.", output::count(count, "encounter"))?;
    }
    if !fit.converged {
        writeln!(
            out,
            "The fit has not converged: {}.",
            fit.stop.to_string().split(';').next().unwrap_or_default()
        )?;
    }
    if !fit.warnings.is_empty() {
        writeln!(out, "\nThe game does not explain everything, and the standard errors do not cover that:")?;
    }
    fit.warnings.iter().try_for_each(|warning| writeln!(out, "- {warning}"))
}

fn verdict(explanation: &Explanation) -> String {
    let Some([excess, error]) = explanation.excess() else {
        return "There are too few collision courses to say whether people react to each other.".to_owned();
    };
    let difference = with_error(excess, Some(error));
    if explanation.is_evidence() {
        format!("This is evidence that people react to each other: the difference is {difference}.")
    } else {
        format!(
            "This is no evidence that people react to each other, so `fear` and `reach` should not be read.\n\
             The difference is {difference}. It would have to exceed {EVIDENCE} standard errors, with a first gain above zero."
        )
    }
}

/// To the second digit of the error.
fn with_error(value: f64, error: Option<f64>) -> String {
    match error.filter(|error| *error > 0.0) {
        Some(error) => {
            let decimals = (1.0 - error.log10().floor()).clamp(0.0, 5.0) as usize;
            format!("{value:.decimals$} ± {error:.decimals$}")
        }
        None => format!("{value:.3} ± ?"),
    }
}

/// The encounters shown are spread over the nearer quarter by how they begin, so they are not picked for their fit.
fn figure(explanation: &Explanation, options: &Options) -> Figure {
    let mut nearest: Vec<_> = explanation.encounters.iter().collect();
    nearest.sort_by(|a, b| a.miss.total_cmp(&b.miss));
    let seconds = options.steps as f64 * options.period;
    let passing = |encounter: &Encounter| {
        let predicted = explanation.prediction(encounter).unwrap_or_default();
        let walk = |who: usize| {
            let seen: Vec<_> = encounter.rows.iter().filter_map(|row| row[who]).collect();
            plot::Walk {
                straight: [seen[0], seen[0] + seconds * encounter.velocities[who]].map(Into::into),
                seen: seen.into_iter().map(Into::into).collect(),
                predicted: predicted.iter().map(|row| row[who].into()).collect(),
            }
        };
        (format!("{} and {}", encounter.ids[0], encounter.ids[1]), [walk(0), walk(1)])
    };
    let shown: Vec<_> =
        (0..SHOWN).map(|rank| passing(nearest[(2 * rank + 1) * nearest.len() / (8 * SHOWN)])).collect();
    let title = if explanation.is_evidence() {
        "People react to each other"
    } else {
        "No evidence that people react to each other"
    };
    plot::encounters(title, explanation.weight("fear").0, explanation.weight("reach").0, &shown)
}
