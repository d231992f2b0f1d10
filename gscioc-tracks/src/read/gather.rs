//! Sorting rows out by agent, on a second thread while the first one parses.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::mpsc::{SyncSender, sync_channel};

use foldhash::HashMap;

use super::agents::{Agent, Row};
use super::cell;
use super::error::quoted;
use super::source::Source;
use crate::Kind;
use crate::recording::{LARGEST_COORDINATE, LARGEST_FRAME};

/// Rows travel in batches of this many. In a shuffled file each row misses the cache, and in a tight loop the
/// misses overlap.
const BATCH: usize = 4096;

/// Whose row it is, in the file's own spelling. The case and the label may be empty.
#[derive(Clone, Copy)]
pub(super) struct Identity<'a> {
    pub case: &'a str,
    pub id: &'a str,
    pub label: &'a str,
}

/// Runs `parse`, and gathers the rows that it adds.
pub(super) fn gather<T>(unlabelled: Kind, parse: impl FnOnce(&mut Rows) -> T) -> (T, Gathered) {
    let mut gathered = Gathered {
        agents: Vec::new(),
        unlabelled,
        by_spelling: HashMap::default(),
        by_identity: HashMap::default(),
        labels: BTreeMap::new(),
    };
    let (sender, batches) = sync_channel(16);
    let parsed = std::thread::scope(|scope| {
        scope.spawn(|| batches.into_iter().for_each(|batch| gathered.take(batch)));
        let mut rows = Rows { batch: Batch::default(), sender };
        let parsed = parse(&mut rows);
        rows.send();
        parsed
    });
    (parsed, gathered)
}

/// Where a format's reader puts its rows.
pub(super) struct Rows {
    batch: Batch,
    sender: SyncSender<Batch>,
}

#[derive(Default)]
struct Batch {
    /// Each with its place in `spellings`.
    rows: Vec<(Range<usize>, Row)>,
    /// Each row's case, id and label, parted by line ends.
    spellings: String,
}

impl Rows {
    pub fn add(&mut self, who: Identity, row: Row) -> Result<(), String> {
        if let Some(far) = row.at.iter().find(|metres| metres.abs() > LARGEST_COORDINATE) {
            return Err(format!("the coordinate {far:e} m is beyond the limit of {LARGEST_COORDINATE:e} m"));
        }
        if !(-LARGEST_FRAME..=LARGEST_FRAME).contains(&row.frame) {
            return Err(format!("the frame {} is beyond the limit of 2^52", row.frame));
        }
        if cell::is_no_id(who.id) {
            return Err(format!("the row has no id, but {}", quoted(who.id)));
        }
        let Batch { rows, spellings } = &mut self.batch;
        let start = spellings.len();
        spellings.extend([who.case, "\n", who.id, "\n", who.label]);
        rows.push((start..spellings.len(), row));
        if rows.len() == BATCH || spellings.len() > 256 * BATCH {
            self.send();
        }
        Ok(())
    }

    fn send(&mut self) {
        // The receiver outlives this sender unless it panics, which the scope then passes on.
        let _ = self.sender.send(std::mem::take(&mut self.batch));
    }
}

pub(super) struct Gathered {
    /// In order of first appearance.
    pub agents: Vec<Agent>,
    unlabelled: Kind,
    /// Finds an agent by the text of its cells, which spares parsing them in every row.
    by_spelling: HashMap<Box<str>, usize>,
    by_identity: HashMap<(String, String, Kind), usize>,
    /// Each label's kind, if it is known, and its first line.
    labels: BTreeMap<String, (Option<Kind>, u64)>,
}

impl Gathered {
    fn take(&mut self, batch: Batch) {
        let owner = |(place, row): &(Range<usize>, Row)| {
            let spelling = &batch.spellings[place.clone()];
            self.by_spelling.get(spelling).copied().unwrap_or_else(|| self.introduce(spelling, row.line))
        };
        let owners: Vec<usize> = batch.rows.iter().map(owner).collect();
        for (owner, (_, row)) in owners.into_iter().zip(batch.rows) {
            self.agents[owner].rows.push(row);
        }
    }

    fn introduce(&mut self, spelling: &str, line: u64) -> usize {
        let mut cells = spelling.split('\n');
        let [case, id, label] = [(); 3].map(|()| cells.next().unwrap_or_default());
        let (known, _) = *self.labels.entry(label.to_owned()).or_insert_with(|| (cell::kind(label), line));
        let kind = if label.is_empty() { self.unlabelled } else { known.unwrap_or(Kind::Other) };
        let (case, id) = (cell::id(case).into_owned(), cell::id(id).into_owned());
        let index = *self.by_identity.entry((case.clone(), id.clone(), kind)).or_insert_with(|| {
            self.agents.push(Agent { case, id, kind, rows: Vec::new() });
            self.agents.len() - 1
        });
        self.by_spelling.insert(spelling.into(), index);
        index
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
        let mut kinds = HashMap::default();
        let shares_id =
            |agent: &&Agent| kinds.insert((agent.case.clone(), agent.id.clone()), agent.kind).is_some();
        if let Some(agent) = self.agents.iter().filter(|_| self.labels.len() > 1).find(shares_id) {
            let (id, line) = (quoted(&agent.id), agent.rows[0].line);
            source.note(
                "ids",
                format_args!("one id with two kinds is two agents, such as {id} on line {line}"),
            );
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
