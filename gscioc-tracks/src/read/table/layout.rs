//! What a table's format is, and what its columns hold.

use super::preamble::Preamble;
use super::remarks;
use crate::read::cell;
use crate::read::columns::{Assignment, Heading, Role, is_unusable_unit};
use crate::read::error::{Problem, quoted};
use crate::read::lines::comment;
use crate::read::options::{LengthUnit, ReadOptions, TimeUnit};
use crate::read::source::Source;
use crate::read::timing::Rate;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    EthUcy,
    Obsmat,
    Juelich,
    Citr,
    Interaction,
    InD,
    Plain,
}

impl Format {
    fn name(self) -> &'static str {
        match self {
            Format::EthUcy => "ETH/UCY table",
            Format::Obsmat => "ETH obsmat",
            Format::Juelich => "Jülich text",
            Format::Citr => "CITR",
            Format::Interaction => "INTERACTION",
            Format::InD => "inD or rounD",
            Format::Plain => "table",
        }
    }
}

pub struct Layout {
    pub format: Format,
    pub headings: Vec<Heading>,
    pub columns: Assignment,
    /// The units of x and of y.
    pub units: [LengthUnit; 2],
    pub unit_assumed: bool,
    /// The unit in the heading of the times.
    pub time_unit: Option<TimeUnit>,
    pub rate: Rate,
}

impl Layout {
    pub fn of(preamble: &Preamble, options: &ReadOptions, source: &mut Source) -> Result<Self, Problem> {
        let stated_rate = remarks::frame_rate(&preamble.remarks);
        let line = preamble.header.as_ref().map(|header| &header.line).or(preamble.first_row.as_ref());
        let problem = |message: String| Problem::at(line.map_or(1, |line| line.number), message);
        let (format, headings) = match &preamble.header {
            Some(header) => {
                let in_comment = comment(&header.line.text).is_some();
                (by_header(&header.headings, in_comment, stated_rate.is_some()), header.headings.clone())
            }
            None => by_first_row(preamble, stated_rate.is_some(), options)
                .map_err(|why| problem(why).foreign())?,
        };
        let columns = options.columns.assign(&headings).map_err(problem)?;
        if !columns.missing().is_empty() {
            return Err(problem(missing(&columns, &headings)).foreign());
        }
        let rate = match (stated_rate, format) {
            (Some((rate, line)), _) => Rate::Stated(rate, format!("stated on line {line}")),
            (None, Format::EthUcy | Format::Obsmat) => Rate::AsEthUcy,
            (None, Format::Citr) => Rate::Usual(29.97),
            (None, Format::Interaction) => Rate::Usual(10.0),
            (None, Format::InD) => Rate::Usual(25.0),
            (None, _) => Rate::Unknown,
        };
        let time_unit =
            columns.column(Role::Time).and_then(|at| TimeUnit::named(headings[at].unit.as_deref()?));
        let units = [LengthUnit::METRE; 2];
        let mut layout = Layout { format, headings, columns, units, unit_assumed: false, time_unit, rate };
        source.format = format.name();
        source.note("columns", layout.describe_columns(preamble));
        layout.settle_units(preamble, options, source).map_err(problem)?;
        Ok(layout)
    }

    fn describe_columns(&self, preamble: &Preamble) -> String {
        let columns = self.columns.all().map(|(role, at)| match &preamble.header {
            Some(_) => format!("{} is {}", role.name(), quoted(&self.headings[at].text)),
            None => format!("{} is column {}", role.name(), at + 1),
        });
        format!("{}; parted by {}", columns.collect::<Vec<_>>().join(", "), preamble.separator.name())
    }

    fn settle_units(
        &mut self,
        preamble: &Preamble,
        options: &ReadOptions,
        source: &mut Source,
    ) -> Result<(), String> {
        let headings = [Role::X, Role::Y].map(|role| self.columns.column(role).map(|at| &self.headings[at]));
        let words = headings.map(|heading| heading?.unit.as_deref());
        let [x, y] = words.map(|word| LengthUnit::named(word?));
        let stated = match (x.or(y).zip(y.or(x)), remarks::unit(&preamble.remarks)) {
            (Some((x, y)), _) => Some(([x, y], "stated in the header".to_owned())),
            (None, remarked) => remarked.map(|(unit, line)| ([unit; 2], format!("stated on line {line}"))),
        };
        let unknown_word = words.into_iter().flatten().find(|word| LengthUnit::named(word).is_none());
        let (units, reason) = match (stated, options.unit) {
            (Some(stated), given) => {
                if given.is_some_and(|given| stated.0 != [given; 2]) {
                    source.warn(format_args!("--unit is not used: {} are {}", stated.0[0].name(), stated.1));
                }
                stated
            }
            (None, Some(given)) => ([given; 2], "from --unit".to_owned()),
            (None, None) => {
                if let Some(word) = unknown_word {
                    let fault =
                        if is_unusable_unit(word) { "has no fixed length" } else { "is not a known unit" };
                    return Err(format!(
                        "{} {fault}: give the unit, or its length in metres, with --unit",
                        quoted(word)
                    ));
                }
                if self.format == Format::Juelich {
                    return Err("no comment says whether the unit is m or cm: give it with --unit".to_owned());
                }
                self.unit_assumed = true;
                ([LengthUnit::METRE; 2], "assumed; change it with --unit".to_owned())
            }
        };
        let [x, y] = units.map(LengthUnit::name);
        source.note("unit", if x == y { format!("{x}, {reason}") } else { format!("{x} and {y}, {reason}") });
        self.units = units;
        Ok(())
    }

    pub fn column_called(&self, stem: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading.stem == stem)
    }
}

fn by_header(headings: &[Heading], in_comment: bool, states_rate: bool) -> Format {
    let has = |stems: &[&str]| stems.iter().all(|stem| headings.iter().any(|heading| heading.stem == *stem));
    if has(&["id", "frame", "label", "xest", "yest"]) {
        Format::Citr
    } else if has(&["trackid", "frameid", "timestamp", "agenttype"]) {
        Format::Interaction
    } else if has(&["recordingid", "trackid", "frame", "xcenter", "ycenter"]) {
        Format::InD
    } else if in_comment && headings.len() == 4 && headings[0].stem.starts_with("frame") {
        Format::EthUcy
    } else if in_comment && states_rate && headings[0].stem.ends_with("id") && has(&["z"]) {
        Format::Juelich
    } else {
        Format::Plain
    }
}

/// The format of a table with no header, and the headings that it would have.
fn by_first_row(
    preamble: &Preamble,
    states_rate: bool,
    options: &ReadOptions,
) -> Result<(Format, Vec<Heading>), String> {
    let row = preamble.first_row.as_ref().map_or(Vec::new(), |row| preamble.separator.cells(&row.text));
    let is_zero = |at: usize| cell::number(row[at]) == Some(0.0);
    let (format, names) = match row.len() {
        _ if options.columns.numbered_position().is_some() => (Format::Plain, ""),
        4 => (Format::EthUcy, "frame id x y"),
        8 if is_zero(3) && is_zero(6) => (Format::Obsmat, "frame id x z y"),
        5.. if states_rate => (Format::Juelich, "id frame x y z"),
        width => {
            return Err(format!(
                "no known format has {width} columns and no header: say what they hold, as in --columns frame,id,x,y"
            ));
        }
    };
    let mut headings: Vec<Heading> = names.split_whitespace().map(Heading::new).collect();
    headings.resize(row.len(), Heading::default());
    Ok((format, headings))
}

fn missing(columns: &Assignment, headings: &[Heading]) -> String {
    if headings.iter().any(|heading| ["lat", "latitude"].contains(&heading.stem.as_str())) {
        return "positions are latitudes and longitudes: project them to metres first, such as to UTM"
            .to_owned();
    }
    let missing = columns.missing();
    let example = missing[0].split(' ').next().unwrap_or_default();
    format!(
        "no column is known to hold: {}. Name or number it, as in --columns {example}=3",
        missing.join(", ")
    )
}
