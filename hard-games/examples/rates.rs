//! Measures how often default solves and fits succeed: `rates solve`, `rates constraints [STARTS [GAME]]`, or
//! `rates fit [SEEDS [GAME]]`.

use std::time::Instant;

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, Error, Fit, Report, Stop};
use hard_games::games::{self, Penalties};
use hard_games::{Case, judge};

const RECORDINGS: usize = 300;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.first().map(String::as_str) {
        Some("solve") => solve(),
        Some("constraints") => {
            constraints(arguments.get(1).map_or(Ok(300), |starts| starts.parse())?, arguments.get(2))
        }
        Some("fit") => fit(arguments.get(1).map_or(Ok(20), |seeds| seeds.parse())?, arguments.get(2))?,
        _ => return Err("the first argument must be `solve`, `constraints` or `fit`".into()),
    }
    Ok(())
}

fn solve() {
    println!("| Game | Starts | Exact | Concave | Stalled | Failed | Median iterations | Most |");
    println!("|---|---|---|---|---|---|---|---|");
    let stiffest = Penalties { weights: [1e4; 3], width: 0.0 };
    let cases = [
        ("zebra-social", games::named("zebra-social", 1.0), 1000),
        ("junction", games::named("junction", 0.5), 1000),
        ("swap-4", games::named("swap-4", 0.3), 300),
        ("swap-8", games::named("swap-8", 0.3), 100),
        ("swap-16", games::named("swap-16", 0.3), 20),
        ("intersection", games::intersection(), 300),
        ("one_car", games::one_car(), 300),
        ("ramp, stiffest", games::ramp(stiffest, 0.02), 300),
    ];
    for (name, case, count) in
        cases.into_iter().chain(games::with_weights().map(|(name, case)| (name, case, 300)))
    {
        print_solves(name, reports(&case, count));
    }
    print_solves(
        "ramp, each setting",
        Penalties::all().flat_map(|one| reports(&games::ramp(one, 0.0), 1)).collect(),
    );
    let swaps = (2..=16).flat_map(|walkers| reports(&games::named(&format!("swap-{walkers}"), 0.0), 1));
    print_solves("swap-2 to swap-16, symmetric", swaps.collect());
}

/// Solves one start at a time, to time each.
fn constraints(starts: usize, only: Option<&String>) {
    println!(
        "| Game | Starts | Exact | Concave | Stalled | Infeasible | Failed | Median iterations | Median time |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let mut cases = vec![("merge".to_owned(), games::merge())];
    cases.extend(
        [0.1, 0.01].map(|margin| {
            (format!("intersection, margin {margin}"), games::constrained_intersection(margin))
        }),
    );
    cases.extend(
        [0.1, 0.01, 0.001]
            .map(|margin| (format!("ramp, margin {margin}"), games::constrained_ramp(margin, 0.02))),
    );
    cases.extend([0.1, 1.0].map(|margin| (format!("fishery, margin {margin}"), games::fishery(margin))));
    for (name, case) in cases.into_iter().filter(|(name, _)| only.is_none_or(|only| name.starts_with(only))) {
        let (mut reports, mut times) = (Vec::new(), Vec::new());
        for scenario in case.scenarios(starts, 2026) {
            let clock = Instant::now();
            let outcome = case.game.solve_with(&scenario, &SolveOptions::default());
            times.push(clock.elapsed());
            match outcome {
                Ok(solution) => reports.push(solution.report().clone()),
                Err(Error::Unsolved(unsolved)) => reports.push(unsolved.report),
                Err(error) => eprintln!("{error}"),
            }
        }
        times.sort_unstable();
        reports.sort_by_key(|report| report.iterations);
        let count = |holds: &dyn Fn(&Report) -> bool| reports.iter().filter(|report| holds(report)).count();
        let [exact, concave] = [Curvature::Exact, Curvature::Concave].map(|curvature| {
            count(&|report| report.stop == Stop::Converged && report.curvature == curvature)
        });
        let (stalled, infeasible) = (
            count(&|report| report.stop == Stop::Stalled),
            count(&|report| matches!(report.stop, Stop::Infeasible { .. })),
        );
        println!(
            "| {name} | {starts} | {exact} | {concave} | {stalled} | {infeasible} | {} | {} | {:.1?} |",
            starts - exact - concave - stalled - infeasible,
            reports.get(starts / 2).map_or(0, |report| report.iterations),
            times.get(starts / 2).copied().unwrap_or_default(),
        );
    }
}

/// `None` for a failure.
fn reports(case: &Case, count: usize) -> Vec<Option<Report>> {
    let solutions = case.game.solve_batch(&case.scenarios(count, 2026), &SolveOptions::default());
    solutions.into_iter().map(|solution| Some(solution.ok()?.report().clone())).collect()
}

fn print_solves(name: &str, reports: Vec<Option<Report>>) {
    let solved = || reports.iter().flatten();
    let [exact, concave] = [Curvature::Exact, Curvature::Concave].map(|curvature| {
        solved().filter(|report| report.stop == Stop::Converged && report.curvature == curvature).count()
    });
    let (stalled, failed) = (solved().count() - exact - concave, reports.len() - solved().count());
    let mut iterations: Vec<_> = solved().map(|report| report.iterations).collect();
    iterations.sort_unstable();
    let [median, most] =
        [iterations.get(iterations.len() / 2), iterations.last()].map(|count| count.unwrap_or(&0));
    println!(
        "| {name} | {} | {exact} | {concave} | {stalled} | {failed} | {median} | {most} |",
        reports.len()
    );
}

fn fit(seeds: u64, only: Option<&String>) -> Result<(), Error> {
    println!(
        "| Game | Converged | Within 3 errors | RMS miss | Warned | Concave | Unscored | Median time | Most |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let cases = [("crossing", games::crossing(true).case)].into_iter().chain(games::with_weights());
    for (name, case) in cases.filter(|(name, _)| only.is_none_or(|only| only == name)) {
        let (mut fits, mut seconds) = (Vec::new(), Vec::new());
        for seed in 1..=seeds {
            let (recordings, clock) = (case.recordings(RECORDINGS, seed), Instant::now());
            let fit = case.at_ones().fit(&recordings)?;
            seconds.push(clock.elapsed().as_secs_f64());
            if only.is_some() {
                eprintln!(
                    "seed {seed}, {:.1?}, misses {:.1?}\n{fit}",
                    clock.elapsed(),
                    judge::misses(&fit, &case.game)
                );
            }
            fits.push(fit);
        }
        seconds.sort_by(f64::total_cmp);
        let count = |holds: &dyn Fn(&Fit) -> bool| fits.iter().filter(|fit| holds(fit)).count();
        let misses: Vec<_> = fits.iter().flat_map(|fit| judge::misses(fit, &case.game)).collect();
        println!(
            "| {name} | {} | {} | {:.2} | {} | {} | {:.1}% | {:.1} s | {:.1} s |",
            count(&|fit| fit.converged),
            count(&|fit| judge::misses(fit, &case.game).iter().all(|miss| miss.abs() < 3.0)),
            (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt(),
            count(&|fit| !fit.warnings.is_empty()),
            count(&|fit| fit.curvature == Curvature::Concave),
            100.0 * fits.iter().map(|fit| fit.undefined as f64 / fit.trajectories as f64).sum::<f64>()
                / seeds as f64,
            seconds.get(seconds.len() / 2).unwrap_or(&0.0),
            seconds.last().unwrap_or(&0.0),
        );
    }
    Ok(())
}
