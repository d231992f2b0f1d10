//! Anderson acceleration: the secants of the last few steps tell where the direction will vanish.

/// Secants kept.
const DEPTH: usize = 6;
/// A secant with less than this share of its squared length outside the newer ones adds only noise.
const INDEPENDENT: f64 = 1e-8;

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four partial sums, in a fixed order, let the compiler use vectors.
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        sums = std::array::from_fn(|index| sums[index] + left[index] * right[index]);
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum::<f64>()
}

pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Changes of the path, each with the change of the direction that came with it, newest first.
pub struct Secants {
    moves: [Vec<f64>; DEPTH],
    turns: [Vec<f64>; DEPTH],
    /// Inner products of the turns, in the lower triangle.
    products: [[f64; DEPTH]; DEPTH],
    count: usize,
}

impl Secants {
    pub fn new(len: usize) -> Self {
        let vectors = || std::array::from_fn(|_| vec![0.0; len]);
        Self { moves: vectors(), turns: vectors(), products: [[0.0; DEPTH]; DEPTH], count: 0 }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Takes the path and its direction after a step, and before it.
    pub fn push(&mut self, after: [&[f64]; 2], before: [&[f64]; 2]) {
        for ((history, after), before) in
            [&mut self.moves, &mut self.turns].into_iter().zip(after).zip(before)
        {
            history.rotate_right(1);
            history[0]
                .iter_mut()
                .zip(after.iter().zip(before))
                .for_each(|(change, (after, before))| *change = after - before);
        }
        self.count = DEPTH.min(self.count + 1);
        self.products.rotate_right(1);
        for (row, turn) in self.products.iter_mut().zip(&self.turns).take(self.count) {
            row.rotate_right(1);
            row[0] = dot(turn, &self.turns[0]);
        }
    }

    /// Finds the mix of secants that cancels most of `direction`. Adds its move to `step` and its turn to `direction`.
    pub fn cancel(&self, step: &mut [f64], direction: &mut [f64]) {
        // Least squares by Cholesky, cut off at the first secant that the newer ones explain.
        let (mut root, mut mix, mut used) = (self.products, [0.0; DEPTH], 0);
        for row in 0..self.count {
            for column in 0..row {
                root[row][column] = (root[row][column] - dot(&root[row][..column], &root[column][..column]))
                    / root[column][column];
            }
            let left = root[row][row] - dot(&root[row][..row], &root[row][..row]);
            if left <= INDEPENDENT * self.products[row][row] {
                break;
            }
            root[row][row] = left.sqrt();
            mix[row] =
                (-dot(&self.turns[row], direction) - dot(&root[row][..row], &mix[..row])) / root[row][row];
            used += 1;
        }
        for row in (0..used).rev() {
            mix[row] = (mix[row] - (row + 1..used).map(|below| root[below][row] * mix[below]).sum::<f64>())
                / root[row][row];
            add_scaled(step, mix[row], &self.moves[row]);
            add_scaled(direction, mix[row], &self.turns[row]);
        }
    }
}
