//! Where each slot goes in the single engine's matrices, worked out once for a game.

use super::rows::QUAD;
use super::step::Shape;
use crate::game::{Plan, UNIT};
use crate::lanes::LANES;

/// A number's index in a matrix, and that of its slot among one step's, which stand a pack apart.
pub type Move = [u32; 2];

/// Those of rewards come twice: for the steps before the last, and for the last.
#[derive(Debug)]
pub(crate) struct Scatter {
    /// Into the Jacobian: at the first step of a pass, and then again where entries change.
    pub(super) jacobian: Vec<Move>,
    pub(super) changing: Vec<Move>,
    pub(super) defects: Vec<Move>,
    /// Into the players' values, one after another.
    pub(super) values: [Vec<Move>; 2],
    pub(super) responses: [Vec<Move>; 2],
}

impl Scatter {
    pub(super) fn of(plan: &Plan) -> &Self {
        plan.scatter.get_or_init(|| {
            let (pattern, shape) = (&plan.padded, Shape::of(plan));
            let (one, width) = (shape.one(), shape.wide() * QUAD);
            let to = |index: usize, slot: usize| [index as u32, (slot * LANES) as u32];
            let jacobian = |wanted: &dyn Fn(usize) -> bool| {
                let cells = pattern.jacobian.iter().filter(|cell| wanted(cell.slot));
                cells.map(|cell| to(cell.row * width + cell.column, cell.slot)).collect()
            };
            let stages = |last: usize| pattern.players.iter().map(move |player| &player.stages[last]);
            let values = |last| {
                let cells = stages(last)
                    .enumerate()
                    .flat_map(|(player, stage)| stage.dense.iter().map(move |cell| (player, cell)));
                cells
                    .map(|(player, cell)| {
                        to(player * shape.value() * QUAD + cell.column * one + cell.row, cell.slot)
                    })
                    .collect()
            };
            let responses = |last| {
                stages(last)
                    .flat_map(|stage| &stage.own)
                    .map(|cell| to(cell.row * width + cell.column, cell.slot))
                    .collect()
            };
            Self {
                jacobian: jacobian(&|slot| slot >= plan.states),
                changing: jacobian(&|slot| {
                    slot >= plan.states && plan.parts_of(slot).iter().any(|part| part.output != UNIT)
                }),
                defects: jacobian(&|slot| slot < plan.states),
                values: [0, 1].map(values),
                responses: [0, 1].map(responses),
            }
        })
    }
}

#[inline(always)]
pub fn write(moves: &[Move], slots: &[f64], matrix: &mut [f64]) {
    moves.iter().for_each(|&[index, slot]| matrix[index as usize] = slots[slot as usize]);
}

#[inline(always)]
pub fn add(moves: &[Move], slots: &[f64], matrix: &mut [f64]) {
    moves.iter().for_each(|&[index, slot]| matrix[index as usize] += slots[slot as usize]);
}
