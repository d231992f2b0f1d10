//! Giving each number a place in a frame. Places are used again, so that the frame stays in the first cache.

use std::collections::BTreeSet;

use super::program::Program;
use super::recorder::{Id, Node, Recorder, ZERO};
use super::schedule::Schedule;

/// The last use of a number that is wanted after the last operation, and the deadline of a place that has none.
const NEVER: usize = usize::MAX;

/// What a program takes and gives.
pub struct Ends<'a> {
    /// The numbers before this count as given, and so are constants or among the inputs.
    pub first: Id,
    pub inputs: &'a [Id],
    pub results: &'a [Id],
    /// Further inputs, and the numbers that take their places for the next run.
    pub carried: [&'a [Id]; 2],
}

impl Program {
    pub(super) fn new(recorder: &Recorder, ends: &Ends<'_>) -> Self {
        let [before, after] = ends.carried;
        let needed = recorder.needed(ends.results.iter().chain(after).copied(), ends.first);
        let Schedule { runs, mut code } = Schedule::new(recorder, &needed, ends.first);
        let kinds = || runs.iter().flat_map(|run| std::iter::repeat_n(run.kind, run.count));

        let carried = ends.inputs.len()..ends.inputs.len() + before.len();
        let mut frame = Frame::new(recorder.nodes.len(), carried.end);
        let mut constants = Vec::new();
        for (id, node) in
            recorder.nodes.iter().enumerate().filter(|&(id, _)| needed[id] || id == ZERO as usize)
        {
            if let Node::Constant(value) = *node {
                frame.places[id] = Some(frame.grow());
                constants.push(value);
            }
        }
        carried.clone().zip(after).for_each(|(place, &id)| frame.homes[id as usize] = Some(place as u32));

        let mut rest = &code[..];
        for (time, kind) in kinds().enumerate() {
            let (operation, later) = rest.split_at(kind.operands() + kind.results());
            for &id in operation {
                frame.last_uses[id as usize] = Some(time);
            }
            for home in operation[kind.operands()..].iter().filter_map(|&id| frame.homes[id as usize]) {
                frame.deadlines[home as usize] = time;
            }
            rest = later;
        }
        for (id, place) in frame.places.iter().enumerate() {
            frame.last_uses[id] = place.map_or(frame.last_uses[id], |_| Some(NEVER));
        }
        ends.results.iter().chain(after).for_each(|&id| frame.last_uses[id as usize] = Some(NEVER));

        for (place, &id) in (0..).zip(ends.inputs.iter().chain(before)) {
            if frame.places[id as usize].is_none() && frame.last_uses[id as usize].is_some() {
                frame.places[id as usize] = Some(place);
            } else {
                frame.release(place);
            }
        }
        let mut rest = &mut code[..];
        for (time, kind) in kinds().enumerate() {
            let (operation, later) = rest.split_at_mut(kind.operands() + kind.results());
            let (operands, results) = operation.split_at_mut(kind.operands());
            frame.assign(time, operands, results);
            rest = later;
        }

        let results = ends.results.iter().map(|&id| frame.place(id)).collect();
        let mut moves = Vec::new();
        let mut last_moves = Vec::new();
        for (home, &id) in (carried.start as u32..).zip(after) {
            // By way of a spare place, as its own may be another's home.
            if frame.place(id) != home {
                let spare = frame.grow();
                moves.push([frame.place(id), spare]);
                last_moves.push([spare, home]);
            }
        }
        moves.append(&mut last_moves);
        Self { carried, constants, len: frame.deadlines.len(), runs, code, results, moves }
    }
}

/// Who is where, while the operations are gone through in order.
struct Frame {
    /// By id.
    places: Vec<Option<u32>>,
    /// By id, the last operation that reads it, until that has passed.
    last_uses: Vec<Option<usize>>,
    /// By id, where the next run wants it.
    homes: Vec<Option<u32>>,
    /// By place, the operation that writes the number whose home it is.
    deadlines: Vec<usize>,
    /// Free places with no deadline, the latest freed last.
    free: Vec<u32>,
    /// Free homes, by deadline.
    lent: BTreeSet<(usize, u32)>,
}

impl Frame {
    fn new(ids: usize, places: usize) -> Self {
        Self {
            places: vec![None; ids],
            last_uses: vec![None; ids],
            homes: vec![None; ids],
            deadlines: vec![NEVER; places],
            free: Vec::new(),
            lent: BTreeSet::new(),
        }
    }

    fn place(&self, id: Id) -> u32 {
        self.places[id as usize].expect("a number is given or computed before it is read")
    }

    fn grow(&mut self) -> u32 {
        self.deadlines.push(NEVER);
        self.deadlines.len() as u32 - 1
    }

    fn release(&mut self, place: u32) {
        match self.deadlines[place as usize] {
            NEVER => self.free.push(place),
            deadline => drop(self.lent.insert((deadline, place))),
        }
    }

    /// Turns one operation's ids into places. It reads all its operands before it writes any result.
    fn assign(&mut self, time: usize, operands: &mut [Id], results: &mut [Id]) {
        self.pass(time, operands);
        for &id in &*results {
            let last_use = self.last_uses[id as usize].unwrap_or(time);
            let home =
                self.homes[id as usize].map(|home| (time, home)).filter(|home| self.lent.contains(home));
            // Of the homes that are not wanted before this number's last use, the one that is wanted soonest.
            let loan = home.or_else(|| self.lent.range((last_use.max(time + 1), 0)..).next().copied());
            let place = loan.and_then(|loan| self.lent.take(&loan)).map(|(_, place)| place);
            self.places[id as usize] = Some(place.or_else(|| self.free.pop()).unwrap_or_else(|| self.grow()));
        }
        self.pass(time, results);
    }

    /// Replaces ids by their places, and frees those of the numbers that are not used again.
    fn pass(&mut self, time: usize, ids: &mut [Id]) {
        for id in ids {
            let place = self.place(*id);
            if self.last_uses[*id as usize].take_if(|last| *last == time).is_some() {
                self.release(place);
            }
            *id = place;
        }
    }
}
