//! The experiments on two people who walk together: GS-CIOC against M-CIOC and single-agent CIOC.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, Solution};

use super::finding::{Claim, Estimate, Experiment, Finding, RUNS, mean_and_deviation};
use super::{Band, largest_gap};
use crate::dynamics::walk;
use crate::games::{self, NamedGame};

/// The paper's reward, which both agents share. The named game gives each agent weights of its own.
#[reward]
fn together(
    #[state] places: Vector4<f64>,
    #[action] first: Vector2<f64>,
    #[action] second: Vector2<f64>,
    #[param(positive)] position: f64,
    #[param(positive)] effort: f64,
    #[param(positive)] joint_effort: f64,
) -> f64 {
    -position * places.norm_squared()
        - effort * (first.norm_squared() + second.norm_squared())
        - joint_effort * (first + second).norm_squared()
}

/// What the paper's three runs of single-agent CIOC gave, weight by weight.
const SINGLE_AGENT: [[f64; 2]; 6] =
    [[0.245, 0.248], [1.017, 1.043], [1.945, 1.954], [0.122, 0.123], [0.712, 0.723], [2.042, 2.060]];

#[derive(Debug)]
pub struct Group {
    pub named: NamedGame,
    pub solution: Solution,
    /// The first agent's steps along x and y, over the rollouts of one run.
    pub gs_cioc_actions: [Band; 2],
    pub m_cioc_actions: [Band; 2],
}

impl Group {
    pub(super) fn run(rollouts: usize, findings: &mut Vec<Finding>) -> Result<Self, Error> {
        let named = games::by_name("group")?;
        let solution = named.game.solve(&named.start, named.steps)?;
        let centralised =
            named.game.centralised(&named.game.agents()[0].name)?.solve(&named.start, named.steps)?;
        let (apart, as_one) = (solution.sample(RUNS * rollouts, 1)?, centralised.sample(RUNS * rollouts, 2)?);

        compare_actions([&solution, &centralised], [&apart, &as_one], findings)?;
        fit_shared_weights(&named.game.weights()[..3], [&apart, &as_one], findings)?;
        fit_unequal_weights(rollouts, findings)?;
        Ok(Self {
            named,
            solution,
            gs_cioc_actions: first_actions(&apart[..rollouts]),
            m_cioc_actions: first_actions(&as_one[..rollouts]),
        })
    }
}

fn compare_actions(
    solutions: [&Solution; 2],
    rollouts: [&[Trajectory]; 2],
    findings: &mut Vec<Finding>,
) -> Result<(), Error> {
    let means = solutions.map(Solution::trajectory);
    let gap = largest_gap(means[0].actions().iter().flatten(), means[1].actions().iter().flatten());
    let noise = Estimate::of(rollouts, |rollouts| {
        let [apart, as_one] = [0, 1].map(|method| Noise::of(rollouts[method], means[method]));
        Ok(vec![apart.correlation, as_one.correlation, as_one.variance / apart.variance])
    })?;

    let mut actions =
        Experiment { key: "actions", title: "Actions in the group, GS-CIOC against M-CIOC", findings };
    actions.found("mean_gap", "largest gap between the means", gap, Claim::words("equal", 0.0..=1e-6));
    actions.found(
        "correlation_gs_cioc",
        "correlation of the agents, GS-CIOC",
        noise[0],
        Claim::rounded(-0.1),
    );
    actions.found("correlation_m_cioc", "correlation of the agents, M-CIOC", noise[1], Claim::rounded(-0.7));
    actions.found("variance_ratio", "variance, M-CIOC over GS-CIOC", noise[2], Claim::rounded(1.9));
    Ok(())
}

/// The two agents' deviations from their mean actions, pooled over rollouts, steps and axes.
struct Noise {
    variance: f64,
    correlation: f64,
}

impl Noise {
    fn of(rollouts: &[Trajectory], mean: &Trajectory) -> Self {
        let (mut first, mut second, mut product, mut count) = (0.0, 0.0, 0.0, 0.0);
        for (action, mean) in
            rollouts.iter().flat_map(|rollout| rollout.actions().iter().zip(mean.actions().iter()))
        {
            for axis in 0..2 {
                let [own, other] = [axis, 2 + axis].map(|number| action[number] - mean[number]);
                first += own * own;
                second += other * other;
                product += own * other;
                count += 2.0;
            }
        }
        Self { variance: (first + second) / count, correlation: product / f64::sqrt(first * second) }
    }
}

fn first_actions(rollouts: &[Trajectory]) -> [Band; 2] {
    [0, 1].map(|axis| {
        let steps = 0..rollouts.first().map_or(0, Trajectory::steps);
        steps
            .map(|step| mean_and_deviation(rollouts.iter().map(|rollout| rollout.actions()[step][axis])))
            .collect()
    })
}

fn fit_shared_weights(
    truth: &[f64],
    [apart, as_one]: [&[Trajectory]; 2],
    findings: &mut Vec<Finding>,
) -> Result<(), Error> {
    let mut game = Game::builder();
    let [position, effort, joint] = ["position", "effort", "joint_effort"].map(|name| game.param(name, 1.0));
    let [first, second] = ["agent 1", "agent 2"].map(|name| game.agent(name, walk::with(1.0)));
    let places = State::from([first.at.get(0), first.at.get(1), second.at.get(0), second.at.get(1)]);
    for agent in [first, second] {
        game.reward(agent, together::on(places, first.velocity, second.velocity, position, effort, joint));
    }
    let game = game.build()?.with_weights(truth)?;

    for (key, title, rollouts, paper) in [
        ("fit_gs_cioc", "Fit to GS-CIOC rollouts", apart, [0.2, 1.0, 3.0]),
        ("fit_m_cioc", "Fit to M-CIOC rollouts", as_one, [0.1, 0.5, 1.6]),
    ] {
        let weights = Estimate::of([rollouts], |[rollouts]| fit(&game, rollouts, &[]))?;
        report_weights(Experiment { key, title, findings }, &game, weights, paper.map(Claim::rounded));
    }
    Ok(())
}

fn fit_unequal_weights(rollouts: usize, findings: &mut Vec<Finding>) -> Result<(), Error> {
    let NamedGame { game, start, steps, .. } = games::by_name("group-unequal")?;
    let rollouts = game.solve(&start, steps)?.sample(RUNS * rollouts, 3)?;

    let weights = Estimate::of([&rollouts], |[rollouts]| fit(&game, rollouts, &[]))?;
    let experiment = Experiment { key: "fit_unequal", title: "Fit to agents with unequal weights", findings };
    report_weights(experiment, &game, weights, [0.4, 1.5, 2.5, 0.2, 1.0, 3.0].map(Claim::rounded));

    let mut weights = Vec::new();
    for (agent, own) in game.agents().iter().zip(game.weight_names().chunks(3)) {
        let alone = game.single_agent(&agent.name)?;
        let others: Vec<_> = game.weight_names().iter().filter(|name| !own.contains(name)).collect();
        weights.extend(Estimate::of([&rollouts], |[rollouts]| fit(&alone, rollouts, &others))?);
    }
    let experiment =
        Experiment { key: "fit_single_agent", title: "Single-agent CIOC on the same rollouts", findings };
    report_weights(experiment, &game, weights, SINGLE_AGENT.map(Claim::between));
    Ok(())
}

/// The weights that are not held, by the paper's likelihood and from its start of all ones.
fn fit(game: &Game, rollouts: &[Trajectory], held: &[&String]) -> Result<Vec<f64>, Error> {
    let game = game.with_weights(&vec![1.0; game.weights().len()])?;
    let fitter = Fitter::new().data(&game, rollouts).objective(Objective::Local);
    let fit = held.iter().fold(fitter, |fitter, name| fitter.hold(name)).run()?;
    if !fit.converged {
        return Err(Error::Undefined(format!("a fit to the group's rollouts did not converge:\n{fit}")));
    }
    Ok(fit
        .names
        .iter()
        .zip(fit.weights)
        .filter(|(name, _)| !held.contains(name))
        .map(|(_, weight)| weight)
        .collect())
}

fn report_weights(
    mut experiment: Experiment<'_>,
    truth: &Game,
    fitted: Vec<Estimate>,
    paper: impl IntoIterator<Item = Claim>,
) {
    for ((name, truth), (fitted, paper)) in
        truth.weight_names().iter().zip(truth.weights()).zip(fitted.into_iter().zip(paper))
    {
        experiment.found(name, &format!("{name}, truly {truth}"), fitted, paper);
    }
}
