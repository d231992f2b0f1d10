//! The sparsity of a step's matrices, as lists that the passes walk instead of multiplying by zeros.
//!
//! The passes work in homogeneous coordinates: the states, a constant 1, then the actions. A gradient is then the
//! Hessian's column at the 1, an offset the gain's, and a defect the Jacobian's, and none needs code of its own.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Player;

/// What a slot holds. Variables count through the states, the actions, and then the states before the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Derivative {
    NextState(usize),
    Jacobian(usize, usize),
    Reward { player: usize, terminal: bool, entry: RewardEntry },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RewardEntry {
    Gradient(usize),
    Diagonal(usize),
    /// Stands on both sides of the diagonal, or twice on it if a term was given one number twice.
    Mirrored(usize, usize),
}

/// A matrix entry that a slot is added to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub row: usize,
    pub column: usize,
    pub slot: usize,
}

/// A product of an entry of `B` with a Hessian entry between a state and an action.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    /// Its row is an action, and its slot the Hessian's.
    pub cell: Cell,
    pub control_slot: usize,
}

/// A player's reward at one kind of step. No row is at the 1.
#[derive(Debug, Default)]
pub(crate) struct Stage {
    /// Among the states and the 1: these are added to the value.
    pub dense: Vec<Cell>,
    /// With an action as row or column.
    pub edge: Vec<Cell>,
    /// Those edge cells whose row is one of the player's actions, with the row as an action's index.
    pub own: Vec<Cell>,
    pub pairs: Vec<Pair>,
    /// Among the states before the step and the 1: these are added to the value after the step's update.
    pub before: Vec<Cell>,
    /// Between a state after the step or an action, as the row, and a state before it. Each stands for its mirror
    /// image too.
    pub across: Vec<Cell>,
}

#[derive(Debug)]
pub(crate) struct PlayerPattern {
    pub actions: Range<usize>,
    pub pinned: bool,
    /// The coordinates of all actions that its reward touches, and of its own.
    pub reach: Range<usize>,
    /// Its block within a step's precisions.
    pub precision: Range<usize>,
    /// Its columns of `B`, by action index.
    pub control: Vec<Cell>,
    /// Before the last step, and at it.
    pub stages: [Stage; 2],
}

#[derive(Debug)]
pub(crate) struct Pattern {
    /// The coordinate of the 1. Any between the states and this are padding.
    pub one: usize,
    /// `A`.
    pub drift: Vec<Cell>,
    /// `B`, by action index.
    pub control: Vec<Cell>,
    /// `A`, the defect and `B`, by coordinate.
    pub jacobian: Vec<Cell>,
    pub players: Vec<PlayerPattern>,
}

impl Pattern {
    pub fn new(
        slots: &BTreeMap<Derivative, usize>,
        players: &[Player],
        (states, actions): (usize, usize),
        one: usize,
    ) -> Self {
        let coordinate =
            |variable: usize| if variable < states { variable } else { variable - states + one + 1 };
        let (mut drift, mut control) = (Vec::new(), Vec::new());
        let mut rewards = vec![[Vec::new(), Vec::new()]; players.len()];
        // The states before the step follow the last coordinate, until the stages set their cells apart.
        let end = one + 1 + actions;
        for (&derivative, &slot) in slots {
            let cell = |row, column| Cell { row, column, slot };
            match derivative {
                Derivative::NextState(_) => {}
                Derivative::Jacobian(row, by) if by < states => drift.push(cell(row, by)),
                Derivative::Jacobian(row, by) => control.push(cell(row, by - states)),
                Derivative::Reward { player, terminal, entry } => {
                    let cells = match entry {
                        RewardEntry::Gradient(a) => vec![cell(coordinate(a), one)],
                        RewardEntry::Diagonal(a) => vec![cell(coordinate(a), coordinate(a))],
                        RewardEntry::Mirrored(a, b) => {
                            vec![cell(coordinate(a), coordinate(b)), cell(coordinate(b), coordinate(a))]
                        }
                    };
                    for stage in &mut rewards[player][usize::from(terminal)..] {
                        stage.extend_from_slice(&cells);
                    }
                }
            }
        }
        let mut first_precision = 0;
        let players = players.iter().zip(rewards).map(|(player, cells)| {
            let pattern = PlayerPattern::new(player, &cells, &control, [one, end], first_precision);
            first_precision = pattern.precision.end;
            pattern
        });
        let defects = (0..states).map(|row| Cell { row, column: one, slot: row });
        let moved = control.iter().map(|cell| Cell { column: one + 1 + cell.column, ..*cell });
        let jacobian = drift.iter().copied().chain(defects).chain(moved).collect();
        Self { one, drift, players: players.collect(), control, jacobian }
    }
}

impl Stage {
    /// Adds a cell with a state before the step, whose coordinates count from `first`.
    fn add_before(&mut self, cell: Cell, one: usize, first: usize) {
        match (cell.row.checked_sub(first), cell.column.checked_sub(first)) {
            (Some(row), Some(column)) => self.before.push(Cell { row, column, ..cell }),
            (Some(row), None) if cell.column == one => self.before.push(Cell { row, ..cell }),
            (None, Some(column)) => self.across.push(Cell { column, ..cell }),
            _ => {}
        }
    }
}

impl PlayerPattern {
    fn new(
        player: &Player,
        cells: &[Vec<Cell>; 2],
        control: &[Cell],
        [one, end]: [usize; 2],
        first_precision: usize,
    ) -> Self {
        let own = one + 1 + player.actions.start..one + 1 + player.actions.end;
        let control: Vec<_> =
            control.iter().filter(|cell| player.actions.contains(&cell.column)).copied().collect();
        let touched = cells[1].iter().map(|cell| cell.row).filter(|&row| row > one && row < end);
        let stages = cells.each_ref().map(|cells| {
            let mut stage = Stage::default();
            for &cell in cells {
                if cell.row >= end || cell.column >= end {
                    stage.add_before(cell, one, end);
                    continue;
                }
                if cell.row < one && cell.column <= one {
                    stage.dense.push(cell);
                    continue;
                }
                stage.edge.push(cell);
                if own.contains(&cell.row) {
                    stage.own.push(Cell { row: cell.row - one - 1, ..cell });
                }
                for moved in control.iter().filter(|moved| moved.row == cell.row) {
                    stage
                        .pairs
                        .push(Pair { cell: Cell { row: moved.column, ..cell }, control_slot: moved.slot });
                }
            }
            stage
        });
        Self {
            actions: player.actions.clone(),
            pinned: player.pinned,
            reach: touched.fold(own, |reach, row| reach.start.min(row)..reach.end.max(row + 1)),
            precision: first_precision..first_precision + player.actions.len().pow(2),
            control,
            stages,
        }
    }
}
