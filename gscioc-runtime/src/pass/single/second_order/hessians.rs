//! The concave part of `Σ λ ∇²f`, for one function of the dynamics along a path.
//!
//! Kernels have no second derivatives of dynamics, but their reverse differentiates any sum of their Jacobian's entries.
//! With the costates as the weights of one column, that is a column of this matrix.

use super::subsystem::Subsystem;
use crate::game::{Block, Game};
use crate::kernel::{Entry, Multiple};
use crate::lanes::{LANES, Pack};
use crate::pass::Single;

pub struct Hessians {
    site: usize,
    columns: Vec<Column>,
    block: Block,
    /// For each eight steps, the upper triangle.
    concave: Vec<Pack>,
    adjoints: Vec<Pack>,
    pulled: Vec<Pack>,
    /// The upper triangle, and then its concave part.
    triangles: Vec<Pack>,
    scratch: Vec<Pack>,
}

/// One of the kernel's variables, by which the Jacobian is not constant.
struct Column {
    variable: usize,
    coordinate: usize,
    /// The Jacobian's entries: each one's state, output and factor.
    entries: Vec<(usize, usize, f64)>,
}

impl Hessians {
    /// There are none of affine dynamics.
    pub fn new(game: &Game, subsystem: &Subsystem, index: usize, steps: usize) -> Option<Self> {
        let site = Some(&game.dynamics()[index]).filter(|site| !site.is_exact())?;
        let moved: Vec<_> = game.parts.dynamics[index].moved().collect();
        let column = |(variable, target): (usize, &Option<usize>)| {
            let entries =
                site.entries.iter().filter_map(|&(entry, Multiple { factor, output })| match entry {
                    Entry::First(row, by) if by == variable => Some((moved[row], output?, factor)),
                    _ => None,
                });
            let (coordinate, entries) =
                (subsystem.coordinate(game, (*target)?)?, entries.collect::<Vec<_>>());
            (!entries.is_empty()).then_some(Column { variable, coordinate, entries })
        };
        let columns: Vec<_> = site.variable_targets.iter().enumerate().filter_map(column).collect();
        let (block, packs) = (Block::dense(columns.len()), |count| vec![[0.0; LANES]; count]);
        (!columns.is_empty()).then(|| Self {
            site: index,
            columns,
            concave: packs(steps.div_ceil(LANES) * block.entries.len()),
            adjoints: packs(site.outputs.len()),
            pulled: packs(site.variable_targets.len()),
            triangles: packs(block.projected.end),
            scratch: packs(block.scratch()),
            block,
        })
    }

    /// Along the path of the last pass, with the costates of the subsystem's players.
    pub fn expand(&mut self, single: &mut Single, subsystem: &Subsystem) {
        let Single { game, steps, path, expansions, backward, .. } = single;
        let (site, states, players) =
            (&game.dynamics()[self.site], game.state_size(), game.plan.players.len());
        for (block, concave) in self.concave.chunks_mut(self.block.entries.len()).enumerate() {
            let costate = |state: usize, lane: usize| -> f64 {
                let first = (block * LANES + lane).min(*steps - 1) * players;
                subsystem
                    .players
                    .iter()
                    .map(|player| backward.costates[(first + player) * states + state])
                    .sum()
            };
            let (point, mut entry) = (expansions.point(game, path, block), 0);
            for (index, column) in self.columns.iter().enumerate() {
                self.adjoints.fill([0.0; LANES]);
                for &(state, output, factor) in &column.entries {
                    (0..LANES).for_each(|lane| self.adjoints[output][lane] += factor * costate(state, lane));
                }
                site.pull_variables(game.instructions, &point, &self.adjoints, &mut self.pulled);
                for other in &self.columns[index..] {
                    (self.triangles[entry], entry) = (self.pulled[other.variable], entry + 1);
                }
            }
            let blocks = std::slice::from_ref(&self.block);
            Block::project_all(blocks, game.instructions, &mut self.triangles, &mut self.scratch);
            concave.copy_from_slice(&self.triangles[self.block.projected.clone()]);
        }
    }

    /// Adds one step's to a matrix over the subsystem's coordinates, whose rows are `width` apart.
    #[inline(always)]
    pub fn add_to(&self, time: usize, matrix: &mut [f64], width: usize) {
        let mut entries = self.concave[time / LANES * self.block.entries.len()..].iter();
        for (index, row) in self.columns.iter().enumerate() {
            for ((other, column), entry) in self.columns.iter().enumerate().skip(index).zip(&mut entries) {
                matrix[row.coordinate * width + column.coordinate] += entry[time % LANES];
                if other != index {
                    matrix[column.coordinate * width + row.coordinate] += entry[time % LANES];
                }
            }
        }
    }
}
