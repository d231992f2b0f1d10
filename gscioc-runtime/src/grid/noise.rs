//! Process noise as a few weighted outcomes, by Gauss–Hermite quadrature.

use nalgebra::{DMatrix, DVector};

/// One value of a step's noise.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub weight: f64,
    /// What is added to the next state.
    pub offset: DVector<f64>,
}

/// The product rule with `order` nodes for each column of `root`, which turns standard normal draws into noise.
/// Without noise that is one node, at zero.
pub(super) fn nodes(root: &DMatrix<f64>, order: usize) -> Vec<Node> {
    let rule = gauss_hermite(order);
    let certain = vec![Node { weight: 1.0, offset: DVector::zeros(root.nrows()) }];
    root.column_iter().fold(certain, |nodes, column| {
        let pairs = nodes.iter().flat_map(|node| rule.iter().map(move |draw| (node, draw)));
        pairs
            .map(|(node, &(draw, weight))| Node {
                weight: node.weight * weight,
                offset: &node.offset + column * draw,
            })
            .collect()
    })
}

/// Nodes and weights for a standard normal, from the eigenvectors of the Hermite polynomials' Jacobi matrix (Golub–Welsch).
fn gauss_hermite(order: usize) -> Vec<(f64, f64)> {
    let entry =
        |row: usize, column: usize| f64::from(row.abs_diff(column) == 1) * (row.max(column) as f64).sqrt();
    let eigen = DMatrix::from_fn(order, order, entry).symmetric_eigen();
    eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.row(0))
        .map(|(&node, first)| (node, first * first))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_has_the_moments_of_a_standard_normal() {
        for order in [4, 5, 64] {
            let rule = gauss_hermite(order);
            for (power, expected) in [1.0, 0.0, 1.0, 0.0, 3.0, 0.0, 15.0, 0.0].into_iter().enumerate() {
                let moment: f64 = rule.iter().map(|(node, weight)| weight * node.powi(power as i32)).sum();
                assert!((moment - expected).abs() < 1e-9, "order {order}, power {power}: {moment}");
            }
        }
    }
}
