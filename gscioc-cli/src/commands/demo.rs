//! `demo`: the whole job on simulated data, where the right answer is known.

use std::io::{self, Write};
use std::path::PathBuf;

use gscioc_rewards::games::{self, NamedGame};
use gscioc_runtime::{Fit, Fitter, Game, Trajectory};

use crate::failure::Result;
use crate::game::{Marker, fitting, routes};
use crate::output;
use crate::picture::Picture;
use crate::plot::{self, Forecast};

const GAME: &str = "junction";
const ROLLOUTS: usize = 10_000;

/// How many steps of a new crossing are seen before the rest is predicted.
const SEEN: usize = 4;

/// Simulate a crossing with known weights, fit them back, predict, and draw it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gscioc demo --plot demo.svg")]
pub struct Args {
    /// The picture to write, as .png or .svg
    #[arg(long, value_name = "FILE", default_value = "demo.png")]
    plot: PathBuf,

    /// The same seed gives the same crossings
    #[arg(long, value_name = "S", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,
}

impl Args {
    pub fn run(self) -> Result {
        let picture = Picture::new(&self.plot)?;
        let truth = games::by_name(GAME)?;
        let rollouts = truth.game.solve(&truth.start, truth.steps)?.sample(ROLLOUTS + 1, self.seed)?;
        let (recorded, new) = (&rollouts[..ROLLOUTS], &rollouts[ROLLOUTS]);

        let ignorant = truth.game.with_weights(&vec![1.0; truth.game.weights().len()])?;
        let fit = fitting::run(Fitter::new().data(&ignorant, recorded))?;
        let forecasts = predict(&truth, &fit.apply(&ignorant)?, new)?;
        picture.write(&plot::demo(&forecasts, &fitting::history(&fit).1, truth.game.weights()))?;

        output::print(|out| {
            writeln!(
                out,
                "Simulated {ROLLOUTS} crossings of a car, a walker and a tram: the game `{GAME}`."
            )?;
            write_weights(out, &fit, truth.game.weights())?;
            writeln!(
                out,
                "\nSaw {SEEN} steps of a new crossing, and predicted the other {}.",
                truth.steps - SEEN
            )?;
            writeln!(out, "Drew the fit and the prediction in {}.", self.plot.display())
        })?;
        if fit.converged { Ok(()) } else { Err("the fit did not converge; try another --seed".into()) }
    }
}

/// Solves the fitted game from the last state seen.
fn predict(named: &NamedGame, fitted: &Game, actual: &Trajectory) -> Result<Vec<Forecast>> {
    let solution = fitted.solve(&actual.states()[SEEN], actual.steps() - SEEN)?;
    let markers = Marker::of_agents(named);
    let both = routes::solved(&markers, &solution, &[]).into_iter().zip(routes::of(&markers, actual));
    let forecasts = both.map(|(predicted, actual)| Forecast {
        name: predicted.name,
        seen: actual.path[..=SEEN].to_vec(),
        predicted: predicted.path[1..].to_vec(),
        covariances: predicted.covariances[1..].to_vec(),
        truth: actual.path[SEEN + 1..].to_vec(),
        ..Forecast::default()
    });
    Ok(forecasts.collect())
}

fn write_weights(out: &mut dyn Write, fit: &Fit, truth: &[f64]) -> io::Result<()> {
    writeln!(out, "Fitted its weights to them, starting from all ones, in {} iterations.\n", fit.iterations)?;
    writeln!(out, "  {:8} {:>6} {:>9}   standard error", "weight", "true", "fitted")?;
    for (index, name) in fit.names.iter().enumerate() {
        let error = fit.standard_errors[index].map_or("none".to_owned(), |error| format!("{error:.4}"));
        writeln!(out, "  {name:8} {:6.2} {:9.4}   {error}", truth[index], fit.weights[index])?;
    }
    Ok(())
}
