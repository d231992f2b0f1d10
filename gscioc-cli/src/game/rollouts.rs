//! The table that `sample` writes and `fit` reads: the trajectory, the step, and the game's [`Columns`].

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use gscioc_runtime::{Context, Trajectory};
use gscioc_tracks::NumberTable;

use super::{Columns, Setup};
use crate::failure::Result;
use crate::output;

/// Every number is written with the digits that read back as exactly itself. `contexts` has a row for each step.
pub fn write(
    out: &mut dyn Write,
    columns: &Columns,
    rollouts: &[Trajectory],
    contexts: &[Vec<f64>],
) -> io::Result<()> {
    writeln!(out, "{}", header(columns))?;
    for (index, rollout) in rollouts.iter().enumerate() {
        for (step, state) in rollout.states().iter().enumerate() {
            let action = rollout.actions().get(step);
            write!(out, "{index},{step}")?;
            let numbers = state.iter().chain(action.unwrap_or_default());
            numbers
                .chain(contexts.get(step).into_iter().flatten())
                .try_for_each(|number| write!(out, ",{number:?}"))?;
            let empty = if action.is_some() { 0 } else { columns.headers.len() - state.len() };
            writeln!(out, "{:,<empty$}", "")?;
        }
    }
    Ok(())
}

fn header(columns: &Columns) -> String {
    let cells: Vec<_> = columns.headers.iter().map(|header| output::csv_text(header)).collect();
    format!("trajectory,step,{}", cells.join(","))
}

/// Rows and columns may come in any order, and trajectories may differ in length.
pub fn read(path: &Path, setup: &Setup) -> Result<Vec<Trajectory>> {
    let (file, header) = (path.display(), header(&setup.columns));
    let table = NumberTable::read(path, "trajectory", &|name| name == "step" || setup.columns.could_be(name))
        .map_err(|error| format!("{error}. This game's table is as `sample` writes it: {header}"))?;
    let layout = Layout::new(&table.names, setup).map_err(|problem| {
        let advice = if setup.columns.is_numbered() { "Check --game: this one's" } else { "This game's" };
        format!("{file}: {problem}. {advice} columns are {header}")
    })?;
    for (header, source) in setup.columns.headers.iter().zip(&layout.sources) {
        if let Source::Steady(value) = source {
            output::warn(format_args!(
                "{file}: there is no column {header}, so that context is taken as {value}"
            ));
        }
    }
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
        let numbers = layout.sources.iter().map(|source| match *source {
            Source::Column(column) => row.numbers[column],
            Source::Steady(value) => Some(value),
        });
        let step = row.numbers[layout.step].filter(|step| step.fract() == 0.0 && step.abs() < 1e15);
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
        trajectory(&rows, setup, &layout.contexts).map_err(at_line)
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
    /// One for each of the game's columns.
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

/// Where a table has the game's numbers.
struct Layout {
    step: usize,
    /// One for each of the game's columns.
    sources: Vec<Source>,
    contexts: Vec<Context<1>>,
}

enum Source {
    Column(usize),
    /// A context that the table lacks.
    Steady(f64),
}

impl Layout {
    fn new(found: &[String], Setup { game, scenario, columns, .. }: &Setup) -> Result<Self> {
        let mut places = vec![None; columns.headers.len()];
        for (place, name) in found.iter().enumerate().filter(|(_, name)| *name != "step") {
            let column = columns.find(name).ok_or_else(|| format!("the game has no number {name}"))?;
            if places[column].replace(place).is_some() {
                return Err(format!("two columns are named {}", columns.headers[column]).into());
            }
        }
        let step = found.iter().position(|name| name == "step").ok_or("there is no column step")?;
        let (usual, first_context) = (game.context_values(scenario)?, game.state_size() + game.action_size());
        let source =
            |(column, place): (usize, Option<usize>)| match (place, column.checked_sub(first_context)) {
                (Some(place), _) => Ok(Source::Column(place)),
                // Values that change with the step belong to the scenario's own start in time, which recordings need not share.
                (None, Some(context)) if usual.iter().all(|row| row[context] == usual[0][context]) => {
                    Ok(Source::Steady(usual[0][context]))
                }
                (None, _) => Err(format!("there is no column {}", columns.headers[column]).into()),
            };
        let contexts = game.context_names().into_iter().map(|name| Ok(game.context_named(&name)?));
        Ok(Self {
            step,
            sources: places.into_iter().enumerate().map(source).collect::<Result<_>>()?,
            contexts: contexts.collect::<Result<_>>()?,
        })
    }
}

/// From the rows of one trajectory, sorted by step.
fn trajectory(
    rows: &[Row],
    setup: &Setup,
    contexts: &[Context<1>],
) -> std::result::Result<Trajectory, Problem> {
    let (columns, states) = (&setup.columns.headers, setup.game.state_size());
    let actions = states..states + setup.game.action_size();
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
    if last.numbers[actions.clone()].iter().any(Option::is_some) {
        let message = "the last row of a trajectory has a state and no action, but this one has an action. \
                       Is the file cut short?";
        return Err(Problem::new(last.line, message));
    }
    let filled = |rows: &[Row], range: Range<usize>| -> std::result::Result<Vec<Vec<f64>>, Problem> {
        let number = |row: &Row, column: usize| {
            row.numbers[column]
                .ok_or_else(|| Problem::new(row.line, format!("{} has no value", columns[column])))
        };
        rows.iter().map(|row| range.clone().map(|column| number(row, column)).collect()).collect()
    };
    let mut trajectory = Trajectory::new(filled(rows, 0..states)?, filled(acting, actions.clone())?)
        .map_err(|error| Problem::new(last.line, error))?;
    for (&context, column) in contexts.iter().zip(actions.end..) {
        trajectory = trajectory.with_each_step(context, filled(acting, column..column + 1)?.concat());
    }
    Ok(trajectory)
}
