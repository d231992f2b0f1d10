//! The rows of one file, gathered by agent.

use std::collections::{BTreeMap, HashMap};

use super::cell;
use super::error::{Problem, quoted};
use super::source::{Source, Tally};
use crate::Kind;
use crate::recording::{LARGEST_COORDINATE, LARGEST_FRAME};

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    /// 0 until it is worked out, in a file with times alone.
    pub frame: i64,
    /// 0 in a file with frames alone.
    pub time: f64,
    /// In metres.
    pub at: [f64; 2],
    pub line: u64,
}

/// Whose row it is, in the file's own spelling. The case and the label may be empty.
#[derive(Clone, Copy)]
pub(super) struct Identity<'a> {
    pub case: &'a str,
    pub id: &'a str,
    pub label: &'a str,
}

pub(super) struct Agent {
    /// Which of the file's recordings it belongs to.
    pub case: String,
    pub id: String,
    pub kind: Kind,
    pub rows: Vec<Row>,
}

pub(super) struct Agents {
    list: Vec<Agent>,
    unlabelled: Kind,
    /// Finds an agent by the text of its cells, which spares parsing them in every row.
    by_spelling: HashMap<String, usize>,
    by_identity: HashMap<(String, String, Kind), usize>,
    labels: BTreeMap<String, (Option<Kind>, u64)>,
    spelling: String,
}

impl Agents {
    pub fn new(unlabelled: Kind) -> Self {
        Agents {
            list: Vec::new(),
            unlabelled,
            by_spelling: HashMap::new(),
            by_identity: HashMap::new(),
            labels: BTreeMap::new(),
            spelling: String::new(),
        }
    }

    pub fn add(&mut self, who: Identity, row: Row) -> Result<(), String> {
        if let Some(far) = row.at.iter().find(|metres| metres.abs() > LARGEST_COORDINATE) {
            return Err(format!("the coordinate {far:e} m is beyond the limit of {LARGEST_COORDINATE:e} m"));
        }
        if !(-LARGEST_FRAME..=LARGEST_FRAME).contains(&row.frame) {
            return Err(format!("the frame {} is beyond the limit of 2^52", row.frame));
        }
        self.spelling.clear();
        self.spelling.extend([who.case, "\n", who.id, "\n", who.label]);
        let index = match self.by_spelling.get(&self.spelling) {
            Some(&index) => index,
            None => self.introduce(who, row.line)?,
        };
        self.list[index].rows.push(row);
        Ok(())
    }

    fn introduce(&mut self, who: Identity, line: u64) -> Result<usize, String> {
        if cell::is_no_id(who.id) {
            return Err(format!("the row has no id, but {}", quoted(who.id)));
        }
        let (known, _) =
            *self.labels.entry(who.label.to_owned()).or_insert_with(|| (cell::kind(who.label), line));
        let kind = if who.label.is_empty() { self.unlabelled } else { known.unwrap_or(Kind::Other) };
        let (case, id) = (cell::id(who.case).into_owned(), cell::id(who.id).into_owned());
        let index = *self.by_identity.entry((case.clone(), id.clone(), kind)).or_insert_with(|| {
            self.list.push(Agent { case, id, kind, rows: Vec::new() });
            self.list.len() - 1
        });
        self.by_spelling.insert(self.spelling.clone(), index);
        Ok(index)
    }

    /// The agents, in order of first appearance.
    pub fn into_list(self) -> Vec<Agent> {
        self.list
    }

    /// Says which kind each label was taken for.
    pub fn describe_labels(&self, source: &mut Source) {
        const MOST: usize = 12;
        let known = self
            .labels
            .iter()
            .filter_map(|(label, (kind, _))| Some(format!("{} is {}", quoted(label), (*kind)?)));
        let known: Vec<String> = known.take(MOST).collect();
        if !known.is_empty() {
            source.note("kinds", known.join(", "));
        }
        if let Some((_, line)) = self.labels.get("") {
            source
                .warn(format_args!("rows with no kind, as on line {line}, are taken as {}", self.unlabelled));
        }
        let unknown = self.labels.iter().filter(|(label, (kind, _))| kind.is_none() && !label.is_empty());
        if let Some((label, (_, line))) = unknown.min_by_key(|(_, (_, line))| *line) {
            source.warn(format_args!(
                "unknown kinds, such as {} on line {line}, are read as 'other'. To ignore them: --columns kind=none",
                quoted(label)
            ));
        }
    }
}

/// Puts each agent's rows in order of frame, and drops those that only repeat another.
pub(super) fn put_in_order(agents: &mut [Agent], source: &mut Source) -> Result<(), Problem> {
    let mut repeats = Tally::default();
    for agent in agents {
        agent.rows.sort_unstable_by_key(|row| (row.frame, row.line));
        let clashes =
            agent.rows.windows(2).filter(|pair| pair[0].frame == pair[1].frame && pair[0].at != pair[1].at);
        if let Some(pair) = clashes.min_by_key(|pair| pair[1].line) {
            let (who, first) = (format!("{} {}", agent.kind, quoted(&agent.id)), pair[0].line);
            let message =
                format!("{who} is in two places at once, here and on line {first}: remove one of the rows");
            return Err(Problem::at(pair[1].line, message));
        }
        agent.rows.dedup_by(|next, kept| {
            let repeated = next.frame == kept.frame;
            if repeated {
                repeats.add(next.line);
            }
            repeated
        });
    }
    if let Some(repeats) = repeats.describe("repeated row", "repeated rows") {
        source.note("left out", repeats);
    }
    Ok(())
}

/// Each row of each agent with the one after it.
pub(super) fn steps(agents: &[Agent]) -> impl Iterator<Item = (&Row, &Row)> {
    agents.iter().flat_map(|agent| agent.rows.iter().zip(agent.rows.iter().skip(1)))
}

/// Enough rows to judge a file by, and quick on a large one.
pub(super) const SAMPLE: usize = 100_000;

/// The median of the first [`SAMPLE`] values.
pub(super) fn typical(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.take(SAMPLE).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
