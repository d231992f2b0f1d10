//! Where each slot goes in the single engine's matrices, worked out once for a game.

use fearless_simd::Simd;

use super::rows::{QUAD, Quad, add_scaled};
use super::step::Shape;
use crate::game::{Cell, Plan, UNIT};
use crate::lanes::LANES;

/// A number's index in a matrix, and that of its slot among one step's, which stand a pack apart.
pub type Move = [u32; 2];

/// A slot times a source, added to a target: the indices of the target, the source and the slot.
pub type ScaledMove = [u32; 3];

#[derive(Debug)]
pub(crate) struct Scatter {
    /// Into the Jacobian: at the first step of a pass, and then again where entries change.
    pub(super) jacobian: Vec<Move>,
    pub(super) changing: Vec<Move>,
    pub(super) defects: Vec<Move>,
    /// `Bᵀ V`, from the values into the responses: their rows, and the numbers of their linear parts.
    pub(super) value_rows: Vec<ScaledMove>,
    pub(super) value_slopes: Vec<ScaledMove>,
    /// `B K`, from the solved system's rows into the closed loop's.
    pub(super) feedback: Vec<ScaledMove>,
    /// For the steps before the last, and for the last.
    pub(super) rewards: [Rewards; 2],
}

/// Where the rewards' slots go.
#[derive(Debug, Default)]
pub(super) struct Rewards {
    /// Into the players' values, one after another.
    pub values: Vec<Move>,
    pub responses: Vec<Move>,
    /// Into the responses, from the slots of `B`.
    pub pairs: Vec<ScaledMove>,
    /// For each player, from the closed loop's rows into those of `W L`.
    pub edges: Vec<Vec<ScaledMove>>,
    /// None if no term sees the state before the step.
    pub before: Option<Before>,
}

/// Where the derivatives by the state before the step go. `G` leaves that state as it is, so they skip its products.
#[derive(Debug, Default)]
pub(super) struct Before {
    /// Into the system: directly, and from the slots of `B`.
    pub system: Vec<Move>,
    pub pairs: Vec<ScaledMove>,
    /// Into the players' updated values: directly, and from the closed loop's numbers.
    pub values: Vec<Move>,
    pub across: Vec<ScaledMove>,
}

fn to(index: usize, slot: usize) -> Move {
    [index, slot * LANES].map(|index| index as u32)
}

fn scaled(target: usize, source: usize, slot: usize) -> ScaledMove {
    [target, source, slot * LANES].map(|index| index as u32)
}

impl Scatter {
    pub(super) fn of(plan: &Plan) -> &Self {
        plan.scatter.get_or_init(|| {
            let (pattern, shape) = (&plan.padded, Shape::of(plan));
            let (one, wide) = (shape.one(), shape.wide());
            let jacobian = |wanted: &dyn Fn(usize) -> bool| {
                let cells = pattern.jacobian.iter().filter(|cell| wanted(cell.slot));
                cells.map(|cell| to(cell.row * wide * QUAD + cell.column, cell.slot)).collect()
            };
            let (mut value_rows, mut value_slopes) = (Vec::new(), Vec::new());
            for (index, player) in pattern.players.iter().enumerate().filter(|(_, player)| !player.pinned) {
                for &Cell { row, column, slot } in &player.control {
                    let (response, value) = (column * wide, index * shape.value());
                    value_rows.push(scaled(response, value + row * shape.quads, slot));
                    value_slopes.push(scaled(response * QUAD + one, value * QUAD + one * one + row, slot));
                }
            }
            let feedback = |cell: &Cell| scaled(cell.row * shape.affine(), cell.column * wide, cell.slot);
            Self {
                jacobian: jacobian(&|slot| slot >= plan.states),
                changing: jacobian(&|slot| {
                    slot >= plan.states && plan.parts_of(slot).iter().any(|part| part.output != UNIT)
                }),
                defects: jacobian(&|slot| slot < plan.states),
                value_rows,
                value_slopes,
                feedback: pattern.control.iter().map(feedback).collect(),
                rewards: [false, true].map(|last| Rewards::new(plan, last)),
            }
        })
    }
}

impl Rewards {
    fn new(plan: &Plan, last: bool) -> Self {
        let (mut moves, shape) = (Self::default(), Shape::of(plan));
        let response = |cell: &Cell| cell.row * shape.wide() * QUAD + cell.column;
        let edge = |cell: &Cell| scaled(cell.column * shape.quads, cell.row * shape.affine(), cell.slot);
        for (index, player) in plan.padded.players.iter().enumerate() {
            let stage = &player.stages[usize::from(last)];
            let value = |cell: &Cell| index * shape.value() * QUAD + cell.column * shape.one() + cell.row;
            moves.values.extend(stage.dense.iter().map(|cell| to(value(cell), cell.slot)));
            moves.responses.extend(stage.own.iter().map(|cell| to(response(cell), cell.slot)));
            for pair in &stage.pairs {
                moves.pairs.push(scaled(response(&pair.cell), pair.control_slot * LANES, pair.cell.slot));
            }
            moves.edges.push(stage.edge.iter().map(edge).collect());

            for cell in &stage.before {
                moves.before.get_or_insert_default().values.push(to(value(cell), cell.slot));
            }
            for &Cell { row, column, slot } in &stage.across {
                let before = moves.before.get_or_insert_default();
                let system = |action| response(&Cell { row: action, column, slot });
                let own = row.checked_sub(shape.one() + 1).filter(|action| player.actions.contains(action));
                before.system.extend(own.map(|action| to(system(action), slot)));
                for moved in player.control.iter().filter(|moved| moved.row == row) {
                    before.pairs.push(scaled(system(moved.column), moved.slot * LANES, slot));
                }
                let mut add = |into_row, into_column, from| {
                    let target = value(&Cell { row: into_row, column: into_column, slot });
                    before.across.push(scaled(target, row * shape.affine() * QUAD + from, slot));
                };
                add(column, shape.one(), shape.one());
                for state in 0..plan.states {
                    add(column, state, state);
                    add(state, column, state);
                }
            }
        }
        moves
    }
}

impl Before {
    #[inline(never)]
    pub fn add_to_system(&self, slots: &[f64], system: &mut [f64]) {
        add(&self.system, slots, system);
        add_numbers(&self.pairs, slots, slots, system);
    }

    #[inline(never)]
    pub fn add_to_values(&self, slots: &[f64], closed: &[f64], values: &mut [f64]) {
        add(&self.values, slots, values);
        add_numbers(&self.across, slots, closed, values);
    }
}

#[inline(always)]
pub fn write(moves: &[Move], slots: &[f64], matrix: &mut [f64]) {
    moves.iter().for_each(|&[index, slot]| matrix[index as usize] = slots[slot as usize]);
}

/// Inlined into a step, this longest of its loops runs out of registers.
#[inline(never)]
pub fn add(moves: &[Move], slots: &[f64], matrix: &mut [f64]) {
    moves.iter().for_each(|&[index, slot]| matrix[index as usize] += slots[slot as usize]);
}

#[inline(always)]
pub fn add_numbers(moves: &[ScaledMove], slots: &[f64], from: &[f64], into: &mut [f64]) {
    for &[target, source, slot] in moves {
        into[target as usize] += slots[slot as usize] * from[source as usize];
    }
}

/// The same for rows of `quads` vectors.
#[inline(always)]
pub fn add_rows<S: Simd>(
    simd: S,
    moves: &[ScaledMove],
    slots: &[f64],
    from: &[Quad],
    into: &mut [Quad],
    quads: usize,
) {
    for &[target, source, slot] in moves {
        let (target, source) = (target as usize, source as usize);
        add_scaled(
            simd,
            &mut into[target..target + quads],
            slots[slot as usize],
            &from[source..source + quads],
        );
    }
}
