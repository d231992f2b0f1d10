//! The experiments at the zebra crossing: a selfish walker against a social one, and each against the grid.

use gscioc_runtime::{Error, Grid, Scenario, Solution};

use super::finding::{Claim, Experiment, Finding};
use super::{Band, largest_gap};
use crate::games::{self, NamedGame};

/// The state numbers that run along each agent's lane, with the crossing at zero.
const CAR_X: usize = 0;
const WALKER_Y: usize = 3;

/// A tenth of a step, or of a walker's stride in metres, is the least difference that the figures show.
const VISIBLE: f64 = 0.1;

/// The grid must be wide enough that less than this leaves it in any step.
const MOST_OFF_GRID: f64 = 1e-4;

#[derive(Debug)]
pub struct Zebra {
    /// The game with the selfish walker.
    pub named: NamedGame,
    pub solution: Solution,
    pub selfish: Crossing,
    pub selfish_on_grid: Crossing,
    pub social: Crossing,
    pub social_on_grid: Crossing,
}

/// Where each agent is along its lane, from the start on.
#[derive(Debug)]
pub struct Crossing {
    pub car: Band,
    pub walker: Band,
}

impl Zebra {
    pub(super) fn run(spacing: f64, findings: &mut Vec<Finding>) -> Result<Self, Error> {
        let (named, sociable) = (games::by_name("zebra")?, games::by_name("zebra-social")?);
        let solution = named.game.solve(&named.start, named.steps)?;
        let selfish = Crossing::of(&solution);
        let social = Crossing::of(&sociable.game.solve(&sociable.start, sociable.steps)?);
        let heedless =
            Crossing::of(&named.game.with_weight("caution", 0.0)?.solve(&named.start, named.steps)?);

        let mut zebra = Experiment { key: "zebra", title: "Steps to the zebra crossing", findings };
        let mut later = |key, quantity, late: &Band, early: &Band, claim| {
            let steps = arrival(late)? - arrival(early)?;
            zebra.found(key, quantity, steps, Claim::words(claim, VISIBLE..=f64::INFINITY));
            Ok::<(), Error>(())
        };
        later("car_waits", "the car loses by its caution", &selfish.car, &heedless.car, "it yields")?;
        later("walker_first", "the car comes after the walker", &selfish.car, &selfish.walker, "it waits")?;
        later(
            "walker_hurries",
            "a social walker comes sooner",
            &selfish.walker,
            &social.walker,
            "she hurries",
        )?;
        later("car_gains", "the car then comes sooner", &selfish.car, &social.car, "it goes earlier")?;

        let (selfish_on_grid, social_on_grid) =
            (Crossing::on_grid(&named, spacing)?, Crossing::on_grid(&sociable, spacing)?);
        let experiment =
            Experiment { key: "grid_selfish", title: "Selfish walker, against the grid (m)", findings };
        let agrees = Claim::words("agrees", 0.0..=VISIBLE);
        let too_small = Claim::words("too small", VISIBLE..=f64::INFINITY);
        selfish.compare(&selfish_on_grid, experiment, Some(agrees), Some(too_small));
        let experiment =
            Experiment { key: "grid_social", title: "Social walker, against the grid (m)", findings };
        social.compare(&social_on_grid, experiment, None, None);
        Ok(Self { named, solution, selfish, selfish_on_grid, social, social_on_grid })
    }
}

impl Crossing {
    fn of(solution: &Solution) -> Self {
        let covariances = solution.covariances();
        let [car, walker] = [CAR_X, WALKER_Y].map(|number| {
            let steps = solution.trajectory().states().iter().zip(&covariances);
            steps.map(|(state, covariance)| (state[number], covariance[(number, number)].sqrt())).collect()
        });
        Self { car, walker }
    }

    /// Motion across a lane has rewards of its own and affects nothing else, so the grid leaves it out.
    fn on_grid(named: &NamedGame, spacing: f64) -> Result<Self, Error> {
        let still = || 0.0..=0.0;
        let grid = Grid::new()
            .state(-12.0..=10.0, spacing)
            .state(still(), spacing)
            .state(still(), spacing)
            .state(-6.8..=12.8, spacing)
            .action(-4.0..=2.0, spacing)
            .action(still(), spacing)
            .action(still(), spacing)
            .action(-0.8..=3.2, spacing);
        let solution = named.game.solve_on_grid(&Scenario::new(&named.start, named.steps), &grid)?;
        if solution.off_grid() > MOST_OFF_GRID {
            return Err(Error::Undefined(format!(
                "{:.1e} of the zebra's paths leave its grid",
                solution.off_grid()
            )));
        }
        let [car, walker] = [CAR_X, WALKER_Y].map(|number| {
            solution.states().iter().map(|state| (state.mean[number], state.deviation[number])).collect()
        });
        Ok(Self { car, walker })
    }

    fn compare(
        &self,
        grid: &Self,
        mut experiment: Experiment<'_>,
        of_walker: Option<Claim>,
        of_spread: Option<Claim>,
    ) {
        let (walker, car) = ([&self.walker, &grid.walker], [&self.car, &grid.car]);
        let mean_gap = |[own, grid]: [&Band; 2]| largest_gap(&own.mean, &grid.mean);
        let deviation_gap = largest_gap(&walker[0].deviation, &walker[1].deviation);
        let [own_end, grid_end] = car.map(|band| band.deviation[band.deviation.len() - 1]);
        experiment.found(
            "walker_mean_gap",
            "walker's mean, largest gap",
            mean_gap(walker),
            of_walker.clone(),
        );
        experiment.found("walker_deviation_gap", "walker's deviation, largest gap", deviation_gap, of_walker);
        experiment.found("car_mean_gap", "car's mean, largest gap", mean_gap(car), None);
        experiment.found("car_deviation", "car's last deviation, GS-CIOC", own_end, None);
        experiment.found("car_deviation_on_grid", "car's last deviation, grid", grid_end, None);
        experiment.found("car_deviation_shortfall", "GS-CIOC falls short by", grid_end - own_end, of_spread);
    }
}

/// The step at which the mean passes the crossing, with its fraction.
fn arrival(band: &Band) -> Result<f64, Error> {
    let passing = band.mean.windows(2).enumerate().find(|(_, pair)| pair[0] * pair[1] <= 0.0);
    let (step, pair) =
        passing.ok_or_else(|| Error::Undefined("an agent never reaches the crossing".into()))?;
    Ok(step as f64 + pair[0] / (pair[0] - pair[1]))
}
