//! Every format that is a table: all but TrajNet++.

mod cells;
mod ind;
mod layout;
mod numbers;
mod preamble;
mod remarks;
mod row;

use self::cells::Separator;
use self::layout::{Format, Layout};
pub use self::numbers::NumberTable;
use self::preamble::Preamble;
use self::row::{Cells, RowParser};
use super::Contents;
use super::cell;
use super::columns::Role;
use super::error::{Problem, quoted};
use super::gather::Rows;
use super::lines::{LONGEST_LINE, Line, Lines, comment};
use super::options::ReadOptions;
use super::source::{Source, Tally};
use super::timing::{Times, Timing};

/// Reads a table into `rows`.
pub(super) fn read(
    lines: &mut Lines,
    comments: Vec<Line>,
    options: &ReadOptions,
    rows: &mut Rows,
    source: &mut Source,
) -> Result<Contents, Problem> {
    let preamble = Preamble::read(lines, comments, &options.columns)?;
    let mut layout = Layout::of(&preamble, options, source)?;
    if layout.format == Format::InD {
        layout.rate = ind::frame_rate(&source.path)?.unwrap_or(layout.rate);
    }
    let mut parser = RowParser::new(&layout, source)?;
    let mut left_out = LeftOut::default();
    preamble.remarks.iter().for_each(|line| left_out.remarks.add(line.number));

    let header = preamble.header.as_ref().map(|header| header.line.text.as_str());
    let (mut ranges, mut joined) = (Vec::new(), String::new());
    while let Some((line, mut text)) = lines.next()? {
        if header == Some(text) {
            left_out.headers.add(line);
            continue;
        }
        if let Some(comment) = comment(text) {
            left_out.add_comment(line, comment, preamble.separator, &layout);
            continue;
        }
        if !preamble.separator.split(text, &mut ranges) {
            text.clone_into(&mut joined);
            join_quoted(lines, line, preamble.separator, &mut joined)?;
            preamble.separator.split(&joined, &mut ranges);
            text = &joined;
        }
        let cells = Cells { line, text, ranges: &ranges };
        let problem = |message| Problem::at(line, message);
        parser.check_width(cells).map_err(problem)?;
        if options.skip_missing && parser.lacks_position(cells) {
            left_out.missing.add(line);
            continue;
        }
        let row = parser.row(cells).map_err(problem)?;
        rows.add(parser.identity(cells).map_err(problem)?, row).map_err(problem)?;
    }

    if parser.has_decimal_commas() {
        source.note("numbers", "with decimal commas");
    }
    left_out.describe(&preamble, source);
    let times = if parser.is_dated() { Times::Dates } else { Times::Numbers(layout.time_unit) };
    let timing = Timing {
        has_frames: layout.columns.column(Role::Frame).is_some(),
        times: layout.columns.column(Role::Time).map(|_| times),
        rate: layout.rate.clone(),
    };
    Ok(Contents { timing, labelled: parser.is_labelled(), unit_assumed: layout.unit_assumed })
}

/// Adds lines to one that ends inside quotes, until those close.
fn join_quoted(
    lines: &mut Lines,
    first: u64,
    separator: Separator,
    joined: &mut String,
) -> Result<(), Problem> {
    const MOST_LINES: usize = 100;
    for _ in 0..MOST_LINES {
        let Some((_, more)) = lines.next()?.filter(|_| joined.len() < LONGEST_LINE) else { break };
        joined.push(' ');
        joined.push_str(more);
        if separator.split(joined, &mut Vec::new()) {
            return Ok(());
        }
    }
    Err(Problem::at(first, "a quote is opened and not closed"))
}

/// The lines that gave no row.
#[derive(Default)]
struct LeftOut {
    remarks: Tally,
    headers: Tally,
    commented_rows: Tally,
    missing: Tally,
}

impl LeftOut {
    fn add_comment(&mut self, line: u64, text: &str, separator: Separator, layout: &Layout) {
        let cells = separator.cells(text);
        let is_number =
            |role| layout.columns.column(role).is_some_and(|at| cell::number(cells[at]).is_some());
        let is_row = cells.len() == layout.headings.len() && is_number(Role::X) && is_number(Role::Y);
        if is_row { &mut self.commented_rows } else { &mut self.remarks }.add(line);
    }

    fn describe(&self, preamble: &Preamble, source: &mut Source) {
        if let Some(remarks) = self.remarks.describe("title or comment", "titles or comments") {
            let first = preamble.remarks.first().map(|line| format!(": {}", quoted(&line.text)));
            source.note("left out", remarks + &first.unwrap_or_default());
        }
        if let Some(headers) = self.headers.describe("repeat of the header", "repeats of the header") {
            source.note("left out", headers);
        }
        let commented = self.commented_rows.describe("row marked as a comment", "rows marked as comments");
        for rows in commented
            .into_iter()
            .chain(self.missing.describe("row with no position", "rows with no position"))
        {
            source.warn(format_args!("left out {rows}"));
        }
    }
}
