//! Explaining a solve that found no solution.

use super::regret::{Measure, Offsets};
use super::tuning::NEAR;
use super::{Report, SolveOptions, Stop, Unsettled, Unsolved};
use crate::data::Scenario;
use crate::game::{Curvature, Game};
use crate::pass::{Engine, Single};

/// What a search has seen that may explain its failure.
pub struct Evidence {
    best: Vec<f64>,
    /// Of the best path.
    measure: Measure,
    curvature: Curvature,
    size: f64,
    /// A path that looks solved, or on its way, only because concave curvature hides that the rewards are convex.
    suspect: Option<Vec<f64>>,
    /// The first path at which stiff barriers left constraints unmet, and their names.
    infeasible: Option<(Vec<f64>, Vec<String>)>,
    /// Some path has met all constraints.
    is_feasible: bool,
}

impl Evidence {
    /// With the engine's path as the best so far.
    pub fn new(single: &Single) -> Self {
        let curvature = single.game.plan.curvature;
        Self {
            best: single.path.clone(),
            measure: Measure::default(),
            curvature,
            size: 0.0,
            suspect: None,
            infeasible: None,
            is_feasible: false,
        }
    }

    /// Forgets the best path, as the barriers that it was measured under have changed.
    pub fn restart(&mut self, single: &Single) {
        *self =
            Self { infeasible: self.infeasible.take(), is_feasible: self.is_feasible, ..Self::new(single) };
    }

    pub fn infeasible(&mut self, single: &Single, constraints: Vec<String>) {
        self.infeasible.get_or_insert_with(|| (single.path.clone(), constraints));
    }

    /// Notes whether a path with these least slacks meets all constraints.
    pub fn note_slacks(&mut self, slacks: &[f64]) {
        self.is_feasible |= slacks.iter().all(|&slack| slack > 0.0);
    }

    pub fn note(&mut self, single: &Single, measure: Measure) {
        if measure.is_better_than(self.measure) {
            self.best.copy_from_slice(&single.path);
            (self.measure, self.curvature, self.size) = (measure, single.game.plan.curvature, single.size());
        }
    }

    pub fn suspect(&mut self, path: &[f64]) {
        self.suspect.get_or_insert_with(|| path.to_vec());
    }

    /// Whether the best path is as good as numbers allow, and yet not within the tolerance that was asked for.
    pub fn is_rounding(&self, options: &SolveOptions) -> bool {
        self.measure.status.is_sound()
            && SolveOptions::default().is_within_tolerance(self.measure, self.size)
            && !options.is_within_tolerance(self.measure, self.size)
    }

    pub fn explain(
        &self,
        game: &Game,
        scenario: &Scenario,
        options: &SolveOptions,
        iterations: usize,
    ) -> Unsolved {
        let failure = Failure { scenario, options, iterations };
        if let Some((path, constraints)) = self.infeasible.as_ref().filter(|_| !self.is_feasible) {
            let stop = Stop::Infeasible { constraints: constraints.clone() };
            let mut unsolved = failure.at(game, path, stop.clone());
            // No policy exists there, whatever a relaxed pass says.
            unsolved.report =
                Report { stop, residual: f64::INFINITY, regret: f64::INFINITY, ..unsolved.report };
            return unsolved;
        }
        let stop = match () {
            () if self.is_rounding(options) => Stop::Rounding,
            () if iterations >= options.max_iterations => Stop::IterationLimit,
            () => Stop::NoProgress,
        };
        let exact = game.with_curvature(Curvature::Exact);
        if let Some(suspect) = self.suspect.as_ref().filter(|_| stop == Stop::NoProgress) {
            let unsolved = failure.at(&exact, suspect, stop.clone());
            if matches!(unsolved.report.stop, Stop::NoMaximum { .. }) {
                return unsolved;
            }
        }
        failure.at(&game.with_curvature(game.curvature().unwrap_or(self.curvature)), &self.best, stop)
    }
}

/// A solve that has ended.
pub struct Failure<'a> {
    pub scenario: &'a Scenario,
    pub options: &'a SolveOptions,
    pub iterations: usize,
}

impl Failure<'_> {
    /// The report on a path: what is wrong with the pass around it, or else `stop`.
    pub fn at(&self, game: &Game, path: &[f64], stop: Stop) -> Unsolved {
        let mut path = path.to_vec();
        let (mut single, status) = Single::at_path(game, self.scenario, path.clone());
        let mut offsets = Offsets::new(&single);
        let [measure] = offsets.measure(&single, [status]);
        let stop = single.fault(measure.status).unwrap_or(stop);
        let mut report = Report::new(stop, self.iterations, measure, &single, 0, self.options);
        if matches!(report.stop, Stop::IterationLimit | Stop::NoProgress) {
            report.unsettled = unsettled(&mut single, &offsets);
        }
        let stride = game.plan.stride();
        for index in stride..path.len() {
            if !path[index].is_finite() {
                path[index] = path[index - stride];
            }
        }
        Unsolved { report, trajectory: game.trajectory(path, &self.scenario.settings) }
    }
}

/// The agent and the step with the most regret, and that agent's term that its quadratic model describes worst.
fn unsettled(single: &mut Single, offsets: &Offsets<1>) -> Option<Unsettled> {
    let game = single.game.clone();
    let plan = &*game.plan;
    let regrets = (0..single.steps).flat_map(|step| {
        plan.players.iter().map(move |player| {
            let first = step * plan.actions;
            (
                offsets.regret_of(first + player.actions.start..first + player.actions.end)[0],
                step,
                player.agent,
            )
        })
    });
    let (_, step, agent) = regrets.max_by(|a, b| a.0.total_cmp(&b.0))?;

    // Over a short step a kink's error stands out, as it shrinks with the step and a smooth term's with its cube.
    let origin = single.path.clone();
    single.roll_out(origin.as_chunks().0, NEAR.cbrt());
    let terms =
        game.terms().iter().filter(|site| site.agent == Some(agent) && site.is_used() && !site.is_exact());
    let errors = terms.map(|site| (single.model_error(site, &origin), site));
    let dynamics = game.dynamics().iter().min_by_key(|site| (site.is_exact(), site.agent != Some(agent)));
    let site = errors.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site).or(dynamics)?;
    let constraint = game.constraint_of(site).map(str::to_owned);
    Some(Unsettled { agent: game.agents()[agent].name.clone(), step, term: site.name(), constraint })
}
