//! Which column holds what: by the user's word, or by the names in a header.

use std::str::FromStr;

use super::error::quoted;
use super::options::{LengthUnit, TimeUnit};

/// What a column can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Frame,
    Time,
    Date,
    Id,
    X,
    Y,
    Kind,
    Case,
}

/// Each role, its name, and the headings that stand for it: those before a `|` outrank those after it.
const ROLES: [(Role, &str, &str); 8] = [
    (
        Role::Frame,
        "frame",
        "frame frameid frameno framenr framenum framenumber frameidx frameindex frames | fr f step timestep tick",
    ),
    (
        Role::Time,
        "time",
        "time timestamp datetime timeofday | t ts stamp seconds sec secs milliseconds millis ms elapsed elapsedtime globaltime unixtime utc zeit | date",
    ),
    (Role::Date, "date", "date"),
    (
        Role::Id,
        "id",
        "trackid trackingid trajectoryid trajid agentid objectid objid | pedid pedestrianid personid persid vehicleid vehid | id | track agent object ped pedestrian person vehicle particle pid tid uid | p name",
    ),
    (
        Role::X,
        "x",
        "x | xest xcenter xcentre centerx centrex posx xpos positionx xposition locationx xcoord xcoordinate coordx worldx xworld localx easting utmx utmeasting | px cx east globalx",
    ),
    (
        Role::Y,
        "y",
        "y | yest ycenter ycentre centery centrey posy ypos positiony yposition locationy ycoord ycoordinate coordy worldy yworld localy northing utmy utmnorthing | py cy north globaly",
    ),
    (Role::Kind, "kind", "kind agenttype objecttype agentclass objectclass | type class | label category"),
    (Role::Case, "case", "caseid case | recordingid recording sceneid scene scenarioid"),
];

impl Role {
    pub fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    /// How well a heading's stem stands for this role; 0 is best.
    fn rank(self, stem: &str) -> Option<usize> {
        ROLES[self as usize].2.split('|').position(|names| names.split_whitespace().any(|name| name == stem))
    }
}

/// Says which column holds what, where a header is missing or has unusual names.
///
/// It parses from a list in the file's order, with `_` for a column to pass over (`id,frame,_,x,y`), or from
/// pairs with a heading or a column number (`id=walker,x=3,y=5`). The roles are `frame`, `time`, `date`, `id`,
/// `x`, `y`, `kind` and `case`. `kind=none` ignores a column that would be recognised.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Columns {
    choices: [Option<Choice>; ROLES.len()],
}

#[derive(Clone, Debug, PartialEq)]
enum Choice {
    Index(usize),
    Heading(String),
    Ignored,
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut columns = Columns::default();
        for (index, item) in
            text.split(',').map(str::trim).enumerate().filter(|item| !matches!(item.1, "" | "_"))
        {
            let (name, choice) = match item.split_once('=').map(|(name, column)| (name.trim(), column.trim()))
            {
                None => (item, Choice::Index(index)),
                Some((name, "none")) => (name, Choice::Ignored),
                Some((name, column)) => match column.parse::<usize>() {
                    Ok(0) => return Err("columns are counted from 1".to_owned()),
                    Ok(number) => (name, Choice::Index(number - 1)),
                    Err(_) => (name, Choice::Heading(column.to_owned())),
                },
            };
            let Some(role) = ROLES.iter().position(|role| role.1.eq_ignore_ascii_case(name)) else {
                let known = ROLES.map(|role| role.1).join(", ");
                return Err(format!(
                    "{} is none of {known}; write _ for a column to pass over",
                    quoted(name)
                ));
            };
            if columns.choices[role].replace(choice).is_some() {
                return Err(format!("{name} is given twice"));
            }
        }
        Ok(columns)
    }
}

impl Columns {
    /// The columns of the two coordinates, if both were given by number.
    pub(super) fn numbered_position(&self) -> Option<[usize; 2]> {
        match (&self.choices[Role::X as usize], &self.choices[Role::Y as usize]) {
            (Some(Choice::Index(x)), Some(Choice::Index(y))) => Some([*x, *y]),
            _ => None,
        }
    }

    /// How many of a time, an id and two coordinates these headings name.
    pub(super) fn recognised(&self, headings: &[Heading]) -> usize {
        let named = |role: &Role| match &self.choices[*role as usize] {
            Some(Choice::Heading(name)) => headings.iter().any(|heading| heading.is_called(name)),
            _ => headings.iter().any(|heading| role.rank(&heading.stem).is_some()),
        };
        let needs: [&[Role]; 4] = [&[Role::Frame, Role::Time], &[Role::Id], &[Role::X], &[Role::Y]];
        needs.iter().filter(|roles| roles.iter().any(named)).count()
    }

    /// Finds the column of each role: first those that the user chose, then the others by heading.
    pub(super) fn assign(&self, headings: &[Heading]) -> Result<Assignment, String> {
        let mut assignment = Assignment::default();
        for ((role, name, _), choice) in ROLES.iter().zip(&self.choices) {
            let column = match choice {
                Some(Choice::Index(index)) if *index < headings.len() => *index,
                Some(Choice::Index(index)) => {
                    return Err(format!(
                        "--columns puts {name} in column {}, of {}",
                        index + 1,
                        headings.len()
                    ));
                }
                Some(Choice::Heading(wanted)) => (headings
                    .iter()
                    .position(|heading| heading.is_called(wanted)))
                .ok_or_else(|| format!("--columns names {}, which no column is called", quoted(wanted)))?,
                Some(Choice::Ignored) | None => continue,
            };
            if assignment.0.contains(&Some(column)) {
                return Err(format!("--columns gives column {} two roles", column + 1));
            }
            assignment.0[*role as usize] = Some(column);
        }
        for ((role, name, _), _) in ROLES.iter().zip(&self.choices).filter(|(_, choice)| choice.is_none()) {
            let free = (0..headings.len()).filter(|column| !assignment.0.contains(&Some(*column)));
            let mut ranked: Vec<_> =
                free.filter_map(|at| Some((role.rank(&headings[at].stem)?, at))).collect();
            ranked.sort_unstable();
            if let [(best, one), (next, other), ..] = ranked[..]
                && best == next
            {
                let both = format!("{} and {}", quoted(&headings[one].text), quoted(&headings[other].text));
                return Err(format!(
                    "{both} could both be the {name}: choose with --columns {name}={}",
                    one + 1
                ));
            }
            assignment.0[*role as usize] = ranked.first().map(|best| best.1);
        }
        Ok(assignment)
    }
}

/// The column that each role has in a file.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Assignment([Option<usize>; ROLES.len()]);

impl Assignment {
    pub fn column(&self, role: Role) -> Option<usize> {
        self.0[role as usize]
    }

    pub fn all(&self) -> impl Iterator<Item = (Role, usize)> {
        ROLES.iter().zip(self.0).filter_map(|(role, column)| Some((role.0, column?)))
    }

    /// The roles that tracks cannot do without, and that have no column.
    pub fn missing(&self) -> Vec<&'static str> {
        let time = self.column(Role::Frame).or(self.column(Role::Time)).is_none().then_some("frame or time");
        let others = [Role::Id, Role::X, Role::Y].into_iter().filter(|role| self.column(*role).is_none());
        time.into_iter().chain(others.map(Role::name)).collect()
    }
}

/// One cell of a header.
#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    pub text: String,
    /// The name alone, in lower case and without punctuation: `Pos_X [cm]` has `posx`.
    pub stem: String,
    /// Whatever stands where a unit would, in lower case.
    pub unit: Option<String>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let is_unit = |word: &str| LengthUnit::named(word).is_some() || TimeUnit::named(word).is_some();
        let lower = text.to_lowercase();
        let lower = lower.trim_start_matches(['#', '%', ' ']);
        // A unit follows in brackets, after a slash, or as the last word: `x_cm`, `x in cm`, `timeMs`.
        let last_word = || {
            let start =
                text.rfind(|c: char| c.is_uppercase() || !c.is_alphanumeric()).filter(|&at| at > 0)?;
            let by_case = text[start..].trim_start_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
            let by_sign = lower.rsplit(|c: char| !c.is_alphanumeric()).next()?.to_owned();
            let word = [by_sign, by_case].into_iter().find(|word| is_unit(word) || is_unusable_unit(word))?;
            let (name, word) = lower.split_at_checked(lower.len().checked_sub(word.len())?)?;
            Some((name.trim_end_matches(" in ").trim_end_matches("_in_"), word))
        };
        let whole = || Role::Time.rank(&letters(lower)).map(|_| (lower, ""));
        let (name, unit) =
            lower.split_once(['[', '(', '/']).or_else(whole).or_else(last_word).unwrap_or((lower, ""));
        let unit = unit.trim_matches([']', ')', ' ']).trim_start_matches("in ");
        let stem = letters(name);
        // A column called `seconds` or `ms` names its own unit.
        let unit = if unit.is_empty() && TimeUnit::named(&stem).is_some() { &stem } else { unit };
        Heading { text: text.to_owned(), unit: (!unit.is_empty()).then(|| unit.to_owned()), stem }
    }

    fn is_called(&self, name: &str) -> bool {
        self.text.eq_ignore_ascii_case(name) || (!self.stem.is_empty() && self.stem == letters(name))
    }
}

/// Units that coordinates come in, but that have no fixed length.
pub(super) fn is_unusable_unit(word: &str) -> bool {
    ["px", "pix", "pixel", "pixels", "deg", "degrees"].contains(&word)
}

fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_parts_into_name_and_unit() {
        for (text, stem, unit) in [
            ("X [cm]", "x", Some("cm")),
            ("x/cm", "x", Some("cm")),
            ("Pos X (in mm)", "posx", Some("mm")),
            ("X_CM", "x", Some("cm")),
            ("x in m", "x", Some("m")),
            ("timestamp_ms", "timestamp", Some("ms")),
            ("timeMs", "time", Some("ms")),
            ("SECONDS", "seconds", Some("seconds")),
            ("TS", "ts", None),
            ("xCenter", "xcenter", None),
            ("# Frame", "frame", None),
        ] {
            let heading = Heading::new(text);
            assert_eq!((heading.stem.as_str(), heading.unit.as_deref()), (stem, unit), "{text}");
        }
    }
}
