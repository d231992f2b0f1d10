//! The mathematics of one step, on symbols.
//!
//! With `G` the step's Jacobian and `W` a player's Hessian plus its discounted next value, `F = Gᵀ W G` is its Q-function.
//! The players' own rows of their `F` give the policy `K`, and a value becomes `[I; K]ᵀ F [I; K]`.

use super::recorder::{Id, ONE, Recorder, ZERO};
use crate::game::{Plan, PlayerPattern, Stage, UNIT};

/// Row by row.
type Matrix = Vec<Vec<Id>>;

/// A step, and which of its numbers is which.
pub struct Recorded {
    pub recorder: Recorder,
    /// Inputs: what the kernels wrote.
    pub outputs: Vec<Id>,
    /// Inputs: the entries of the next step's values that are not always zero.
    pub next_values: Vec<Id>,
    /// The same entries of this step's.
    pub values: Vec<Id>,
    /// For each action a row: the gain, then the offset.
    pub policy: Vec<Id>,
    pub precisions: Vec<Id>,
    /// The cells of `A`, then those of `B`.
    pub jacobian: Vec<Id>,
}

/// Records a step. Without `defects`, it is for paths that obey the dynamics.
pub fn record(plan: &Plan, defects: bool) -> Recorded {
    // The values' entries that can be other than zero, as (player, row, column): each step may fill in more.
    let mut filled: Vec<(usize, usize, usize)> = Vec::new();
    loop {
        let mut recorder = Recorder::new();
        let (mut outputs, next_values) = (recorder.inputs(plan.outputs), recorder.inputs(filled.len()));
        outputs[UNIT] = ONE;
        if !defects {
            (0..plan.states).for_each(|index| outputs[plan.next_state(index)] = ZERO);
        }
        let mut step =
            Step { recorder, plan, outputs, affine: plan.states + 1, all: plan.states + 1 + plan.actions };
        let mut matrices = vec![vec![vec![ZERO; step.all]; step.all]; plan.players.len()];
        for (&(player, row, column), &id) in filled.iter().zip(&next_values) {
            let value: &mut Matrix = &mut matrices[player];
            (value[row][column], value[column][row]) = (id, id);
        }

        let (players, (cells, columns)) = (&plan.tight.players, step.jacobian());
        let functions: Vec<_> = players
            .iter()
            .zip(matrices)
            .map(|(player, value)| step.q_function(player, value, &columns))
            .collect();
        let own_rows =
            players.iter().zip(&functions).flat_map(|(player, function)| &function[step.own(player)]);
        let policy = step.solve(own_rows.collect());

        let (mut precisions, mut values, mut now_filled) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (player, function)) in players.iter().zip(&functions).enumerate() {
            precisions.extend(step.precision(player, function));
            for (row, column, id) in step.value(player, function, &policy) {
                now_filled.push((index, row, column));
                values.push(id);
            }
        }
        if std::mem::replace(&mut filled, now_filled) == filled {
            let Step { recorder, outputs, .. } = step;
            let policy = policy.concat();
            return Recorded { recorder, outputs, next_values, values, policy, precisions, jacobian: cells };
        }
    }
}

struct Step<'a> {
    recorder: Recorder,
    plan: &'a Plan,
    outputs: Vec<Id>,
    /// The states and the 1.
    affine: usize,
    /// Those and the actions.
    all: usize,
}

impl Step<'_> {
    /// The coordinates of a player's actions.
    fn own(&self, player: &PlayerPattern) -> std::ops::Range<usize> {
        self.affine + player.actions.start..self.affine + player.actions.end
    }

    /// `addend` plus a slot.
    fn add_slot(&mut self, addend: Id, slot: usize) -> Id {
        let parts = self.plan.parts_of(slot).iter();
        let parts: Vec<_> =
            parts.map(|part| [self.outputs[part.output], self.recorder.constant(part.factor)]).collect();
        self.recorder.sum([[addend, ONE]].into_iter().chain(parts))
    }

    /// The cells of `A` and `B`; and for each column of `G`, the rows that have an entry, with it.
    fn jacobian(&mut self) -> (Vec<Id>, Vec<Vec<(usize, Id)>>) {
        let (mut cells, mut columns) = (Vec::new(), vec![Vec::new(); self.all]);
        for cell in &self.plan.tight.jacobian {
            let entry = self.add_slot(ZERO, cell.slot);
            cells.extend((cell.column != self.plan.states).then_some(entry));
            columns[cell.column].push((cell.row, entry));
        }
        (self.plan.states..self.all).for_each(|column| columns[column].push((column, ONE)));
        (cells, columns)
    }

    fn precision(&mut self, player: &PlayerPattern, function: &Matrix) -> Vec<Id> {
        let (own, minus) = (self.own(player), self.recorder.constant(-1.0));
        let curvatures = function[own.clone()].iter().flat_map(|row| &row[own.clone()]);
        curvatures.map(|&curvature| self.recorder.sum([[curvature, minus]])).collect()
    }

    fn q_function(
        &mut self,
        player: &PlayerPattern,
        mut weighted: Matrix,
        jacobian: &[Vec<(usize, Id)>],
    ) -> Matrix {
        let (one, all) = (self.plan.states, self.all);
        if player.pinned {
            // Its precision is never used, but must pass for positive definite.
            self.own(player).for_each(|action| weighted[action][action] = self.recorder.constant(-1.0));
            return weighted;
        }
        // The last step's cells serve for all, as terminal terms' outputs are zero before it.
        let stage = &player.stages[1];
        for cell in
            stage.dense.iter().chain(&stage.edge).filter(|cell| cell.row <= cell.column || cell.column == one)
        {
            let sum = self.add_slot(weighted[cell.row][cell.column], cell.slot);
            (weighted[cell.row][cell.column], weighted[cell.column][cell.row]) = (sum, sum);
        }
        let mut times_jacobian = |row: &Vec<Id>| -> Vec<Id> {
            jacobian
                .iter()
                .map(|column| self.recorder.sum(column.iter().map(|&(k, entry)| [row[k], entry])))
                .collect()
        };
        let half: Matrix = weighted.iter().map(&mut times_jacobian).collect();
        let mut function = weighted;
        // The 1 takes the place of the column, where it has the longest sum in `half` rather than in each entry.
        let order: Vec<_> = (0..all).filter(|&index| index != one).chain([one]).collect();
        for (position, &row) in order[..all - 1].iter().enumerate() {
            for &column in &order[position..] {
                let sum = self.recorder.sum(jacobian[row].iter().map(|&(k, entry)| [half[k][column], entry]));
                (function[row][column], function[column][row]) = (sum, sum);
            }
        }
        self.add_before(stage, jacobian, &mut function);
        function
    }

    /// Adds the derivatives by the state before the step, which is among the Q-function's own variables.
    fn add_before(&mut self, stage: &Stage, jacobian: &[Vec<(usize, Id)>], function: &mut Matrix) {
        for cell in stage.before.iter().filter(|cell| cell.row <= cell.column) {
            let sum = self.add_slot(function[cell.row][cell.column], cell.slot);
            (function[cell.row][cell.column], function[cell.column][cell.row]) = (sum, sum);
        }
        for cell in &stage.across {
            let (second, state) = (self.add_slot(ZERO, cell.slot), cell.column);
            for (index, column) in jacobian.iter().enumerate() {
                for &(_, entry) in column.iter().filter(|(row, _)| *row == cell.row) {
                    let mirrored = (index == state).then_some([entry, second]);
                    let sum = self
                        .recorder
                        .sum([[function[index][state], ONE], [entry, second]].into_iter().chain(mirrored));
                    (function[index][state], function[state][index]) = (sum, sum);
                }
            }
        }
    }

    /// The policy that makes each action's row vanish. Actions that do not affect each other are solved apart.
    fn solve(&mut self, rows: Vec<&Vec<Id>>) -> Matrix {
        let (affine, actions) = (self.affine, rows.len());
        let mut policy = vec![Vec::new(); actions];
        self.plan.pinned_actions().for_each(|action| policy[action] = vec![ZERO; affine]);
        for first in 0..actions {
            if !policy[first].is_empty() {
                continue;
            }
            let mut linked = vec![first];
            let joins = |linked: &[usize], other: usize| {
                policy[other].is_empty()
                    && !linked.contains(&other)
                    && linked
                        .iter()
                        .any(|&own| rows[own][affine + other] != ZERO || rows[other][affine + own] != ZERO)
            };
            while let Some(other) = (0..actions).find(|&other| joins(&linked, other)) {
                linked.push(other);
            }
            let matrix = linked.iter().flat_map(|&row| linked.iter().map(move |&column| (row, column)));
            let inverse =
                self.recorder.negated_inverse(matrix.map(|(row, column)| rows[row][affine + column]));
            for (&action, inverse) in linked.iter().zip(inverse.chunks(linked.len())) {
                let entry = |column: usize| {
                    self.recorder
                        .sum(linked.iter().zip(inverse).map(|(&row, &factor)| [factor, rows[row][column]]))
                };
                policy[action] = (0..affine).map(entry).collect();
            }
        }
        policy
    }

    /// The upper entries of a player's discounted value that are not zero, but for its constant term, which affects nothing.
    fn value(
        &mut self,
        player: &PlayerPattern,
        function: &Matrix,
        policy: &Matrix,
    ) -> Vec<(usize, usize, Id)> {
        if player.pinned {
            return Vec::new();
        }
        let affine = self.affine;
        let closed = |row: usize, column: usize| {
            let reactions = policy
                .iter()
                .enumerate()
                .map(move |(action, gains)| [function[row][affine + action], gains[column]]);
            reactions.chain([[function[row][column], ONE]])
        };
        // The rows of `F [I; K]` for the player's own actions vanish: that is what its policy solves.
        let others = (0..policy.len()).filter(|action| !player.actions.contains(action));
        let effects: Vec<(usize, Vec<Id>)> = others
            .map(|action| {
                (
                    action,
                    (0..affine).map(|column| self.recorder.sum(closed(affine + action, column))).collect(),
                )
            })
            .collect();
        let discount = self.recorder.constant(self.plan.discount);
        let upper = (0..affine - 1).flat_map(|row| (row..affine).map(move |column| (row, column)));
        let entries = upper.map(|(row, column)| {
            let through_others =
                effects.iter().map(|(action, effect)| [policy[*action][row], effect[column]]);
            let entry = self.recorder.sum(closed(row, column).chain(through_others));
            (row, column, self.recorder.sum([[entry, discount]]))
        });
        entries.filter(|entry| entry.2 != ZERO).collect()
    }
}
