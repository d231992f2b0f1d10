//! The weights of the cues: those that bring paths closest to the truth, by reweighted least squares.

use nalgebra::{DMatrix, DVector, Vector2};

use super::response::{Normal, Response, distance_weight};
use crate::forecast::{Blend, Shift, Society, cues};
use crate::window::Observed;

const ROUNDS: usize = 10;

/// An agent, and how far each of its positions should be moved from where its last step alone would put it.
pub(super) struct Target<'a> {
    pub agent: &'a Observed,
    pub offsets: Vec<Vector2<f64>>,
}

pub(super) fn fit(targets: &[Target<'_>], response: &Response, society: Society) -> Blend {
    let count = society.cue_names().count();
    let cues: Vec<Vec<Vector2<f64>>> =
        targets.iter().map(|target| cues(target.agent, society).collect()).collect();
    // Weights are drawn towards zero, which is constant velocity, and the more so the fewer the examples.
    let positions: usize = targets.iter().map(|target| target.offsets.len()).sum();
    let ridge = 2e-4 * positions as f64 + 5.0 * response.0.len() as f64;

    let mut weights = vec![Shift::default(); count];
    for _ in 0..ROUNDS {
        let normals: Vec<Normal> = (targets.iter().zip(&cues))
            .map(|(target, cues)| {
                let shift = weights.iter().zip(cues).fold(Shift::default(), |sum, (&w, &cue)| sum + w * cue);
                let mut normal = Normal::default();
                for ((slopes, &wanted), moved) in
                    response.0.iter().zip(&target.offsets).zip(response.offsets(shift))
                {
                    normal.add(slopes, Vector2::repeat(1.0), wanted, distance_weight(wanted - moved));
                }
                normal
            })
            .collect();
        for axis in 0..2 {
            let Some(solved) = solve_axis(&normals, &cues, axis, ridge) else { continue };
            for (cue, weight) in weights.iter_mut().enumerate() {
                (weight.velocity[axis], weight.intent[axis]) = (solved[cue], solved[count + cue]);
            }
        }
    }
    Blend(society.cue_names().map(str::to_owned).zip(weights).collect())
}

/// The weights on one axis: first all those for the velocity, then those for the intent.
fn solve_axis(
    normals: &[Normal],
    cues: &[Vec<Vector2<f64>>],
    axis: usize,
    ridge: f64,
) -> Option<DVector<f64>> {
    let count = cues.first()?.len();
    let size = 2 * count;
    let (mut squares, mut products) = (vec![0.0; size * size], vec![0.0; size]);
    let mut values = vec![0.0; count];
    for (normal, cues) in normals.iter().zip(cues) {
        values.iter_mut().zip(cues).for_each(|(value, cue)| *value = cue[axis]);
        for (column, entries) in squares.chunks_exact_mut(size).enumerate() {
            let (part, cue) = (column / count, values[column % count]);
            products[column] += cue * normal.products[axis][part];
            // Cholesky reads the lower triangle only.
            for (other, entries) in entries.chunks_exact_mut(count).enumerate().skip(part) {
                let factor = cue * normal.squares[axis][(other, part)];
                entries.iter_mut().zip(&values).for_each(|(entry, value)| *entry += factor * value);
            }
        }
    }
    let squares = DMatrix::from_vec(size, size, squares) + DMatrix::identity(size, size) * ridge;
    Some(squares.cholesky()?.solve(&DVector::from_vec(products)))
}
