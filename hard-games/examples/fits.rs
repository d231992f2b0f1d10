//! Measures fits with weights that vary, and fits of games with constraints or noise:
//! `fits varying [SEEDS [ROW]]`, `fits growth`, or `fits constraints [SEEDS [ROW]]`. With a row's number, its fits are
//! printed too.

use std::time::Instant;

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, Fit};
use hard_games::{Population, games, judge};

const SPREAD: f64 = 0.4;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let seeds = arguments.get(1).map_or(Ok(10), |seeds| seeds.parse())?;
    let only = arguments.get(2).map(|row| row.parse()).transpose()?;
    match arguments.first().map(String::as_str) {
        Some("varying") => varying(seeds, only)?,
        Some("growth") => growth()?,
        Some("constraints") => constraints(seeds, only)?,
        _ => return Err("the first argument must be `varying`, `growth` or `constraints`".into()),
    }
    Ok(())
}

fn varying(seeds: u64, only: Option<usize>) -> Result<(), Error> {
    println!(
        "| Game | Varies | Groups × recordings | Converged | Warned | Unscored | Spread | RMS miss: shared | spread \
         | groups | Mean time |\n|---|---|---|---|---|---|---|---|---|---|---|"
    );
    let crossing = || games::crossing(true).case;
    let rows = [
        ("crossing", crossing(), "effort", [300, 1]),
        ("crossing", crossing(), "fear", [300, 1]),
        ("crossing", crossing(), "fear", [30, 10]),
        ("tandem", games::named("tandem", 0.3), "home", [300, 1]),
        ("zebra-social", games::named("zebra-social", 1.0), "caution", [300, 1]),
        ("weak_cart(0.1)", games::weak_cart(0.1), "effort", [300, 1]),
    ];
    for (row, (game, case, name, sizes)) in rows.into_iter().enumerate() {
        if only.is_some_and(|only| only != row) {
            continue;
        }
        let (mut fits, mut groups, mut seconds) = (Vec::new(), Vec::new(), 0.0);
        for seed in 1..=seeds {
            let (population, clock) = (Population::new(&case, (name, SPREAD), sizes, seed), Instant::now());
            let fit = population.fitter(&case.at_ones()).run()?;
            seconds += clock.elapsed().as_secs_f64();
            only.inspect(|_| eprintln!("seed {seed}, {:.1?}\n{fit}", clock.elapsed()));
            groups.extend(population.misses(&fit));
            fits.push(fit);
        }
        let spreads = || fits.iter().map(|fit| &fit.varying[0]);
        println!(
            "| `{game}` | {name} | {} × {} | {} | {:.3} | {:.2} | {:.2} | {:.2} | {:.1} s |",
            sizes[0],
            sizes[1],
            outcomes(&fits),
            mean(spreads().map(|one| one.spread)),
            rms(fits.iter().flat_map(|fit| judge::misses(fit, &case.game))),
            rms(spreads().map(|one| (one.spread - SPREAD) / one.spread_error.unwrap_or(f64::NAN))),
            rms(groups.into_iter()),
            seconds / seeds as f64
        );
    }
    Ok(())
}

fn growth() -> Result<(), Error> {
    println!("| Recordings | Converged | Iterations | Time | Time of a plain fit |\n|---|---|---|---|---|");
    let case = games::crossing(true).case;
    for count in [250, 500, 1000, 2000, 4000] {
        let population = Population::new(&case, ("effort", SPREAD), [count, 1], 1);
        let clock = Instant::now();
        let Fit { converged, iterations, .. } = population.fitter(&case.at_ones()).run()?;
        let (seconds, alike, clock) =
            (clock.elapsed().as_secs_f64(), case.recordings(count, 1), Instant::now());
        case.at_ones().fit(&alike)?;
        let plain = clock.elapsed().as_secs_f64();
        println!("| {count} | {converged} | {iterations} | {seconds:.1} s | {plain:.1} s |");
    }
    Ok(())
}

fn constraints(seeds: u64, only: Option<usize>) -> Result<(), Error> {
    println!(
        "| Game | Likelihood | Converged | Warned | Unscored | Mean weights over the true ones | RMS miss | Mean time \
         |\n|---|---|---|---|---|---|---|---|"
    );
    let rows = [
        ("weak_cart(0.1)", games::weak_cart(0.1)),
        ("weak_cart(0.01)", games::weak_cart(0.01)),
        ("governed_cart", games::governed_cart()),
        ("jolted_cart(0.3)", games::jolted_cart(0.3)),
        ("merge", games::named("merge", 0.0)),
        ("merge, moved starts", games::merge()),
    ];
    for (row, (name, case)) in rows.into_iter().enumerate() {
        for objective in [Objective::Solved, Objective::Local] {
            if only.is_some_and(|only| only != row) {
                continue;
            }
            let (mut fits, mut seconds) = (Vec::new(), 0.0);
            for seed in 1..=seeds {
                let (recordings, clock) = (case.recordings(300, seed), Instant::now());
                let fit = Fitter::new().data(&case.at_ones(), &recordings).objective(objective).run()?;
                seconds += clock.elapsed().as_secs_f64();
                only.inspect(|_| eprintln!("seed {seed}, {:.1?}\n{fit}", clock.elapsed()));
                fits.push(fit);
            }
            let ratio = |(index, truth): (usize, &f64)| {
                format!("{:.2}", mean(fits.iter().map(|fit| fit.weights[index] / truth)))
            };
            println!(
                "| `{name}` | {objective} | {} | {} | {:.2} | {:.1} s |",
                outcomes(&fits),
                case.game.weights().iter().enumerate().map(ratio).collect::<Vec<_>>().join(", "),
                rms(fits.iter().flat_map(|fit| judge::misses(fit, &case.game))),
                seconds / seeds as f64
            );
        }
    }
    Ok(())
}

/// The cells for how many converged, how many warned, and the share of unscored recordings.
fn outcomes(fits: &[Fit]) -> String {
    format!(
        "{} | {} | {:.1}%",
        fits.iter().filter(|fit| fit.converged).count(),
        fits.iter().filter(|fit| !fit.warnings.is_empty()).count(),
        100.0 * mean(fits.iter().map(|fit| fit.undefined as f64 / fit.trajectories as f64))
    )
}

fn mean(numbers: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
    sum / count
}

fn rms(numbers: impl Iterator<Item = f64>) -> f64 {
    mean(numbers.map(|number| number * number)).sqrt()
}
