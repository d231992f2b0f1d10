//! The table that `sample` writes and `fit --game` reads: `trajectory,step,x0,…,u0,…`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use gscioc_runtime::{Game, Trajectory};
use gscioc_tracks::NumberTable;

use crate::failure::Result;
use crate::output;

/// The names of the state's numbers, and then of the action's.
pub fn columns(game: &Game) -> Vec<String> {
    let numbered = |letter: char, count: usize| (0..count).map(move |index| format!("{letter}{index}"));
    numbered('x', game.state_size()).chain(numbered('u', game.action_size())).collect()
}

/// Every number is written with the digits that read back as exactly itself.
pub fn write(out: &mut dyn Write, game: &Game, rollouts: &[Trajectory]) -> io::Result<()> {
    writeln!(out, "trajectory,step,{}", columns(game).join(","))?;
    let no_action = ",".repeat(game.action_size());
    for (index, rollout) in rollouts.iter().enumerate() {
        for (step, state) in rollout.states().iter().enumerate() {
            let action = rollout.actions().get(step);
            write!(out, "{index},{step}")?;
            state
                .iter()
                .chain(action.unwrap_or_default())
                .try_for_each(|number| write!(out, ",{number:?}"))?;
            writeln!(out, "{}", if action.is_some() { "" } else { &no_action })?;
        }
    }
    Ok(())
}

/// Rows and columns may come in any order, and trajectories may differ in length.
pub fn read(path: &Path, game: &Game) -> Result<Vec<Trajectory>> {
    let (file, columns) = (path.display(), columns(game));
    let header = format!("trajectory,step,{}", columns.join(","));
    let table = NumberTable::read(path, "trajectory", is_wanted)
        .map_err(|error| format!("{error}. This game's table is as `sample` writes it: {header}"))?;
    let order = column_order(&table.names, &columns)
        .map_err(|problem| format!("{file}: {problem}. Check --game: this one's columns are {header}"))?;
    if !table.other_names.is_empty() {
        output::warn(format_args!("{file}: these columns are not used: {}", table.other_names.join(", ")));
    }
    if let [first, ..] = table.commented_rows[..] {
        let count = table.commented_rows.len();
        output::warn(format_args!(
            "{file}: rows marked as comments are left out: {count}, from line {first}"
        ));
    }

    let at_line = |Problem { line, message }| format!("{file}, line {line}: {message}");
    // Sorted as numbers are, so that the fit sums them in one order however the rows came.
    let mut runs: BTreeMap<(usize, String), Vec<Row>> = BTreeMap::new();
    for row in table.rows {
        let mut numbers = order.iter().map(|&column| row.numbers[column]);
        let step = numbers.next().flatten().filter(|step| step.fract() == 0.0 && step.abs() < 1e15);
        let step =
            step.ok_or_else(|| at_line(Problem::new(row.line, "the step is not a whole number")))? as i64;
        let rows = runs.entry((row.label.len(), row.label)).or_default();
        rows.push(Row { line: row.line, step, numbers: numbers.collect() });
    }
    if runs.is_empty() {
        return Err(format!("{file}: there are no rows under the header").into());
    }
    let mut repeats = 0;
    let trajectories = runs.into_values().map(|mut rows| {
        rows.sort_by_key(|row| row.step);
        repeats += rows.len();
        rows.dedup_by(|row, kept| (row.step, &row.numbers) == (kept.step, &kept.numbers));
        repeats -= rows.len();
        trajectory(&rows, &columns, game.state_size()).map_err(at_line)
    });
    let trajectories = trajectories.collect::<std::result::Result<_, _>>()?;
    if repeats > 0 {
        output::warn(format_args!("{file}: rows that repeat another are left out: {repeats}"));
    }
    Ok(trajectories)
}

struct Row {
    line: u64,
    step: i64,
    /// The state, and then the action.
    numbers: Vec<Option<f64>>,
}

struct Problem {
    line: u64,
    message: String,
}

impl Problem {
    fn new(line: u64, message: impl ToString) -> Self {
        Self { line, message: message.to_string() }
    }
}

fn is_wanted(name: &str) -> bool {
    name == "step" || name.strip_prefix(['x', 'u']).is_some_and(|index| index.parse::<u16>().is_ok())
}

/// Where the step and each of `columns` stand among `found`.
fn column_order(found: &[String], columns: &[String]) -> std::result::Result<Vec<usize>, String> {
    if let Some(extra) = found.iter().find(|name| *name != "step" && !columns.contains(name)) {
        return Err(format!("the game has no number {extra}"));
    }
    let needed = ["step"].into_iter().chain(columns.iter().map(String::as_str));
    needed
        .map(|name| found.iter().position(|found| found == name).ok_or(format!("there is no column {name}")))
        .collect()
}

/// From the rows of one trajectory, sorted by step.
fn trajectory(rows: &[Row], columns: &[String], states: usize) -> std::result::Result<Trajectory, Problem> {
    if let Some([before, row]) = rows.windows(2).find(|pair| pair[1].step != pair[0].step + 1) {
        let message = if row.step == before.step {
            format!(
                "step {} of this trajectory is also on line {}, with other numbers",
                row.step, before.line
            )
        } else {
            format!(
                "this trajectory has no step {}: it jumps from {} to {}",
                before.step + 1,
                before.step,
                row.step
            )
        };
        return Err(Problem::new(row.line, message));
    }
    let (acting, last) = (&rows[..rows.len() - 1], &rows[rows.len() - 1]);
    if last.numbers[states..].iter().any(Option::is_some) {
        let message = "the last row of a trajectory has a state and no action, but this one has an action. \
                       Is the file cut short?";
        return Err(Problem::new(last.line, message));
    }
    let filled =
        |rows: &[Row], range: std::ops::Range<usize>| -> std::result::Result<Vec<Vec<f64>>, Problem> {
            let number = |row: &Row, column: usize| {
                row.numbers[column]
                    .ok_or_else(|| Problem::new(row.line, format!("{} has no value", columns[column])))
            };
            rows.iter().map(|row| range.clone().map(|column| number(row, column)).collect()).collect()
        };
    Trajectory::new(filled(rows, 0..states)?, filled(acting, states..columns.len())?)
        .map_err(|error| Problem::new(last.line, error))
}
