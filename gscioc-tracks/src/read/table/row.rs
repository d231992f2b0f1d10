//! One row of a table, from its cells.

use std::collections::HashMap;
use std::ops::Range;

use super::ind;
use super::layout::{Format, Layout};
use crate::read::agents::Row;
use crate::read::cell::{self, Dates, DecimalMark};
use crate::read::columns::Role;
use crate::read::error::{Problem, quoted};
use crate::read::gather::Identity;
use crate::read::source::Source;

/// A line and where its cells lie.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub line: u64,
    pub text: &'a str,
    pub ranges: &'a [Range<usize>],
}

impl<'a> Cells<'a> {
    pub fn get(self, column: usize) -> &'a str {
        let cell = self.ranges.get(column).map_or("", |range| &self.text[range.clone()]);
        // Few cells need trimming, and `trim` is slow to find that out.
        match cell.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] => cell,
            _ => cell.trim(),
        }
    }
}

/// Where the label of an agent's kind comes from.
enum Labels {
    Column(usize),
    ById(HashMap<String, String>),
    /// inD gives pedestrians and cyclists a length of zero.
    ByLength(usize),
    Nowhere,
}

pub struct RowParser<'a> {
    layout: &'a Layout,
    labels: Labels,
    mark: DecimalMark,
    dates: Dates,
    /// Whether the times are dates rather than numbers. The first row decides.
    dated: Option<bool>,
}

impl<'a> RowParser<'a> {
    pub fn new(layout: &'a Layout, source: &mut Source) -> Result<Self, Problem> {
        let labels = match layout.columns.column(Role::Kind) {
            Some(column) => Labels::Column(column),
            None if layout.format != Format::InD => Labels::Nowhere,
            None => match (ind::classes(source)?, layout.column_called("length")) {
                (Some(classes), _) => Labels::ById(classes),
                (None, Some(column)) => {
                    source.warn(
                        "with no tracksMeta file beside it, agents of length 0 are taken for pedestrians",
                    );
                    source.note("kinds", "vehicles where they have a length, otherwise pedestrians");
                    Labels::ByLength(column)
                }
                (None, None) => Labels::Nowhere,
            },
        };
        Ok(RowParser { layout, labels, mark: DecimalMark::default(), dates: Dates::default(), dated: None })
    }

    pub fn is_labelled(&self) -> bool {
        !matches!(self.labels, Labels::Nowhere)
    }

    pub fn is_dated(&self) -> bool {
        self.dated == Some(true)
    }

    pub fn has_decimal_commas(&self) -> bool {
        self.mark.is_comma()
    }

    /// A row must have a cell for each column, or its values may have slipped sideways.
    pub fn check_width(&self, cells: Cells) -> Result<(), String> {
        let (found, width) = (cells.ranges.len(), self.layout.headings.len());
        // INTERACTION's pedestrians have no heading, length or width.
        let fewest = if self.layout.format == Format::Interaction { width.saturating_sub(3) } else { width };
        if found >= fewest && (width..found).all(|column| cells.get(column).is_empty()) {
            return Ok(());
        }
        Err(format!("expected {width} cells, and found {found} in {}", quoted(cells.text)))
    }

    pub fn lacks_position(&self, cells: Cells) -> bool {
        [Role::X, Role::Y].into_iter().any(|role| self.cell(cells, role).is_some_and(cell::is_missing))
    }

    pub fn identity<'b>(&'b self, cells: Cells<'b>) -> Result<Identity<'b>, String> {
        let id = self.cell(cells, Role::Id).unwrap_or_default();
        let label = match &self.labels {
            Labels::Column(column) => cells.get(*column),
            Labels::ById(classes) => (classes.get(&*cell::id(id)))
                .ok_or_else(|| format!("the tracksMeta file has no class for track {}", quoted(id)))?,
            Labels::ByLength(column)
                if cell::number(cells.get(*column)).is_some_and(|length| length > 0.0) =>
            {
                "vehicle"
            }
            Labels::ByLength(_) => "pedestrian",
            Labels::Nowhere => "",
        };
        Ok(Identity { case: self.cell(cells, Role::Case).unwrap_or_default(), id, label })
    }

    /// The row with its position in metres, and its time as written or, from a date, in seconds.
    pub fn row(&mut self, cells: Cells) -> Result<Row, String> {
        let frame = match self.cell(cells, Role::Frame) {
            None => 0,
            Some(text) => cell::whole(text).ok_or_else(|| {
                format!(
                    "the frame {} is not a whole number. If these are times, say so with --columns",
                    quoted(text)
                )
            })?,
        };
        let time = self.cell(cells, Role::Time).map_or(Ok(0.0), |text| self.time(text, cells))?;
        let [x_unit, y_unit] = self.layout.units;
        let at = [x_unit.metres(self.number(cells, Role::X)?), y_unit.metres(self.number(cells, Role::Y)?)];
        Ok(Row { frame, time, at, line: cells.line })
    }

    fn time(&mut self, text: &str, cells: Cells) -> Result<f64, String> {
        if !*self.dated.get_or_insert_with(|| cell::number(text).is_none()) {
            return self.number(cells, Role::Time);
        }
        match self.cell(cells, Role::Date).filter(|_| !text.contains(['T', '/']) && text.find(':') <= Some(2))
        {
            Some(date) => self.dates.seconds(&format!("{date} {text}")),
            None => self.dates.seconds(text),
        }
    }

    fn number(&mut self, cells: Cells, role: Role) -> Result<f64, String> {
        let text = self.cell(cells, role).unwrap_or_default();
        let Some(value) = cell::number(text) else {
            let skippable = role != Role::Time && cell::is_missing(text);
            let advice =
                if skippable { ": mend the row, or leave out such rows with --skip-missing" } else { "" };
            return Err(format!("{} is {}, which is not a finite number{advice}", role.name(), quoted(text)));
        };
        self.mark.check(text, cells.line)?;
        Ok(value)
    }

    fn cell<'b>(&self, cells: Cells<'b>, role: Role) -> Option<&'b str> {
        self.layout.columns.column(role).map(|column| cells.get(column))
    }
}
