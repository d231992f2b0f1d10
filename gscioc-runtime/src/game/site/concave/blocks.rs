//! The small dense blocks that a term's Hessian is made of.
//!
//! A term of the gap between two points has four variables, but the rows for one point are minus those for the
//! other. So its Hessian is `Sᵀ M S` with a literal `S` and a 2 × 2 matrix `M`, and only `M` needs projecting.
//! Variables that no entry links fall into separate blocks.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::kernel::{Entry, Multiple};

/// A symmetric matrix of a kernel's outputs, and the outputs that its projection is written to.
#[derive(Debug)]
pub(crate) struct Block {
    pub size: usize,
    /// The upper triangle, row by row.
    pub entries: Vec<Multiple>,
    /// Laid out as `entries` is. These and the entries' outputs count from the kernel's first.
    pub projected: Range<usize>,
}

/// A kernel's entries, with the second derivatives in terms of projected blocks.
pub(crate) struct Projected {
    pub blocks: Vec<Block>,
    pub entries: Vec<(Entry, Multiple)>,
}

/// A row of the Hessian: by column, the entries that are not always zero.
type Row = BTreeMap<usize, Multiple>;

const ZERO: Multiple = Multiple { factor: 0.0, output: None };

impl Block {
    /// Of the first outputs, with its projection right after them.
    pub fn dense(size: usize) -> Self {
        let count = size * (size + 1) / 2;
        let entries = (0..count).map(|output| Multiple { factor: 1.0, output: Some(output) });
        Self { size, entries: entries.collect(), projected: count..2 * count }
    }
}

impl Projected {
    /// `is_free` says which variables are numbers of the game. The Hessian is projected times `sign`, which is that
    /// of the term's scale. The blocks' outputs follow the kernel's `outputs`.
    pub fn new(
        entries: &[(Entry, Multiple)],
        mut outputs: usize,
        is_free: impl Fn(usize) -> bool,
        sign: f64,
    ) -> Self {
        let (mut rows, mut projected) =
            (BTreeMap::<usize, Row>::new(), Self { blocks: Vec::new(), entries: Vec::new() });
        for &(entry, multiple) in entries {
            match entry {
                Entry::Second(a, b) if is_free(a) && is_free(b) => {
                    rows.entry(a).or_default().insert(b, multiple);
                    rows.entry(b).or_default().insert(a, multiple);
                }
                Entry::Second(..) => {}
                _ => projected.entries.push((entry, multiple)),
            }
        }
        while let Some(linked) = take_linked(&mut rows) {
            let (pivots, spread) = distinct(&linked);
            let size = pivots.len();
            let entry = |(row, column): (usize, usize)| {
                let multiple = linked[&pivots[row]].get(&pivots[column]).copied().unwrap_or(ZERO);
                Multiple { factor: sign * multiple.factor, ..multiple }
            };
            for (index, &(a, a_pivot, a_factor)) in spread.iter().enumerate() {
                for &(b, b_pivot, b_factor) in &spread[index..] {
                    let output = Some(outputs + packed(size, a_pivot, b_pivot));
                    let multiple = Multiple { factor: sign * a_factor * b_factor, output };
                    projected.entries.push((Entry::Second(a, b), multiple));
                }
            }
            let entries: Vec<_> = upper_triangle(size).map(entry).collect();
            let written = outputs..outputs + entries.len();
            outputs = written.end;
            projected.blocks.push(Block { size, entries, projected: written });
        }
        projected
    }
}

/// The rows and columns of a block's entries, in their order.
#[inline(always)]
pub(super) fn upper_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |row| (row..size).map(move |column| (row, column)))
}

/// The index of an entry in [`upper_triangle`].
#[inline(always)]
pub(super) fn packed(size: usize, a: usize, b: usize) -> usize {
    let (row, column) = (a.min(b), a.max(b));
    row * (2 * size - row - 1) / 2 + column
}

/// Removes the first row, with all that are linked to it through entries.
fn take_linked(rows: &mut BTreeMap<usize, Row>) -> Option<BTreeMap<usize, Row>> {
    let (mut linked, mut pending) = (BTreeMap::new(), vec![*rows.keys().next()?]);
    while let Some(variable) = pending.pop() {
        if let Some(row) = rows.remove(&variable) {
            pending.extend(row.keys());
            linked.insert(variable, row);
        }
    }
    Some(linked)
}

/// The variables whose rows are no multiple of an earlier one. Then for each variable in order: itself, which of
/// those its row is a multiple of, and by what factor.
fn distinct(rows: &BTreeMap<usize, Row>) -> (Vec<usize>, Vec<(usize, usize, f64)>) {
    let (mut pivots, mut spread) = (Vec::new(), Vec::new());
    for (&variable, row) in rows {
        let known =
            pivots.iter().enumerate().find_map(|(index, pivot)| Some((index, ratio(row, &rows[pivot])?)));
        let (index, factor) = known.unwrap_or((pivots.len(), 1.0));
        if known.is_none() {
            pivots.push(variable);
        }
        spread.push((variable, index, factor));
    }
    (pivots, spread)
}

/// The literal that `other` must be multiplied by to give `row`, if there is one.
fn ratio(row: &Row, other: &Row) -> Option<f64> {
    let ratio = row.values().next()?.factor / other.values().next()?.factor;
    let alike = |(own, other): (&Multiple, &Multiple)| {
        own.output == other.output && own.factor == ratio * other.factor
    };
    (row.keys().eq(other.keys()) && row.values().zip(other.values()).all(alike)).then_some(ratio)
}
