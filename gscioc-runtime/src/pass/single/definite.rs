//! Whether a precision is positive definite, and what it takes to make it so.

use crate::pass::SMALLEST_PIVOT;

/// Whether the symmetric `size × size` matrix plus `shift` times the identity is positive definite.
#[inline(always)]
pub fn is_definite(matrix: &[f64], size: usize, shift: f64, scratch: &mut [f64]) -> bool {
    match *matrix {
        [a] => a + shift > 0.0,
        [a, b, c, d] => a + shift > 0.0 && (d + shift) * (1.0 - SMALLEST_PIVOT) > b * (c / (a + shift)),
        _ => has_positive_pivots(matrix, size, shift, scratch),
    }
}

fn has_positive_pivots(matrix: &[f64], size: usize, shift: f64, scratch: &mut [f64]) -> bool {
    scratch[..matrix.len()].copy_from_slice(matrix);
    (0..size).all(|pivot| {
        let diagonal = scratch[pivot * size + pivot] + shift;
        for row in pivot + 1..size {
            let factor = scratch[row * size + pivot] / diagonal;
            for column in pivot + 1..size {
                scratch[row * size + column] -= factor * scratch[pivot * size + column];
            }
        }
        diagonal > SMALLEST_PIVOT * (matrix[pivot * size + pivot] + shift).abs()
    })
}

/// A shift that mirrors the lowest eigenvalue to the positive side, with a margin.
/// It is in the matrix's own scale, so that scaling all rewards changes nothing.
#[cold]
pub fn regulariser(matrix: &[f64], size: usize, scratch: &mut [f64]) -> f64 {
    const BISECTIONS: usize = 12;
    const MARGIN: f64 = 1.0;
    let bound = matrix.chunks(size).map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(0.0, f64::max);
    if bound == 0.0 {
        return 1.0;
    }
    let (mut too_small, mut enough) = (0.0, bound);
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (too_small + enough);
        *(if is_definite(matrix, size, middle, scratch) { &mut enough } else { &mut too_small }) = middle;
    }
    2.0 * enough + MARGIN * bound
}
