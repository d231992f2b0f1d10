//! A game's numbers, trajectories and constraints as text for people.

use std::io::{self, Write};
use std::ops::Range;

use gscioc_runtime::{Slack, Trajectory, Violations};

use super::Setup;

/// The weights, and whose each column is.
pub fn write_game(out: &mut dyn Write, Setup { game, columns, .. }: &Setup) -> io::Result<()> {
    let weights = game.weight_names().iter().zip(game.weights());
    let weights: Vec<_> = weights.map(|(name, weight)| format!("{} {weight:?}", in_list(name))).collect();
    writeln!(out, "weights: {}", if weights.is_empty() { "none".to_owned() } else { weights.join(", ") })?;

    let names = [game.state_names(), game.action_names()].concat();
    let listed = |numbers: &mut dyn Iterator<Item = usize>, owner: &str| {
        let describe = |number: usize| match (&columns.headers[number], &names[number]) {
            (symbol, name) if columns.is_numbered() => {
                format!("{symbol} {}", name.strip_prefix(&format!("{owner}.")).unwrap_or(name))
            }
            (header, _) => in_list(header),
        };
        numbers.map(describe).collect::<Vec<_>>().join(", ")
    };
    let is_shared = |state: &usize| game.agents().iter().all(|agent| !agent.states.contains(state));
    let shared = listed(&mut (0..game.state_size()).filter(is_shared), "");
    if !shared.is_empty() {
        writeln!(out, "shared state: {shared}")?;
    }
    for agent in game.agents() {
        write!(out, "{}: ", agent.name)?;
        if !agent.states.is_empty() {
            write!(out, "state {}; ", listed(&mut agent.states.clone(), &agent.name))?;
        }
        let Range { start, end } = agent.actions;
        writeln!(
            out,
            "action {}",
            listed(&mut (game.state_size() + start..game.state_size() + end), &agent.name)
        )?;
    }
    Ok(())
}

/// A name that can be told from the next.
fn in_list(name: &str) -> String {
    if name.contains([',', ';']) { format!("`{name}`") } else { name.to_owned() }
}

pub fn write_trajectory(out: &mut dyn Write, setup: &Setup, trajectory: &Trajectory) -> io::Result<()> {
    let headers = &setup.columns.headers[..setup.game.state_size() + setup.game.action_size()];
    let widths: Vec<_> = headers.iter().map(|header| header.chars().count().max(7) + 1).collect();
    write!(out, "step")?;
    headers.iter().zip(&widths).try_for_each(|(header, &width)| write!(out, " {header:>width$}"))?;
    for (step, state) in trajectory.states().iter().enumerate() {
        write!(out, "\n{step:4}")?;
        let numbers = state.iter().chain(trajectory.actions().get(step).unwrap_or_default());
        for (number, &width) in numbers.zip(&widths) {
            match number.abs() {
                ..5e-4 => write!(out, " {:width$.3}", 0.0)?,
                ..1e9 => write!(out, " {number:width$.3}")?,
                _ => write!(out, " {number:width$.1e}")?,
            }
        }
    }
    writeln!(out)
}

pub fn write_slacks(out: &mut dyn Write, slacks: &[Slack]) -> io::Result<()> {
    if !slacks.is_empty() {
        writeln!(out, "\nThe least slack of each constraint:\n     slack  step  constraint")?;
    }
    for Slack { constraint, least, step, .. } in slacks {
        let is_short = (1e-3..1e5).contains(&least.abs());
        let text = if is_short { format!("{least:.4}") } else { format!("{least:.2e}") };
        writeln!(out, "{text:>10}  {step:4}  {constraint}{}", if *least < 0.0 { "  (broken)" } else { "" })?;
    }
    Ok(())
}

/// The constraints that any of `count` rollouts break, the most often broken first.
pub fn write_violations(out: &mut dyn Write, violations: &Violations, count: usize) -> io::Result<()> {
    if violations.by_constraint.is_empty() {
        return Ok(());
    }
    let mut broken: Vec<_> = violations.by_constraint.iter().filter(|(_, count)| *count > 0).collect();
    broken.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let end = if broken.is_empty() { '.' } else { ':' };
    writeln!(out, "Rollouts that break a constraint: {} of {count}{end}", violations.any)?;
    broken.iter().try_for_each(|(constraint, count)| writeln!(out, "{count:8}  {constraint}"))
}
