//! Evenly spaced points in a box, and linear interpolation between them.

/// A coordinate this close to a point, in spacings, is on it. Sums such as `0.2 + 0.4` miss by rounding.
const ON_POINT: f64 = 1e-9;

/// The values of one number: `low`, `low + spacing`, and so on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub low: f64,
    pub spacing: f64,
    pub points: usize,
}

/// Every combination of its axes' values, counted with the last axis changing fastest.
#[derive(Clone, Debug)]
pub(super) struct Lattice {
    pub axes: Vec<Axis>,
}

impl Lattice {
    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.points).product()
    }

    pub fn point(&self, mut index: usize) -> Vec<f64> {
        let mut point = vec![0.0; self.axes.len()];
        for (value, axis) in point.iter_mut().zip(&self.axes).rev() {
            *value = axis.low + axis.spacing * (index % axis.points) as f64;
            index /= axis.points;
        }
        point
    }

    /// Fills `corners` with the points around `at` and their shares of it. What lies outside the box counts as
    /// the nearest place inside; the result says whether `at` was inside.
    #[inline]
    pub fn surround(&self, at: &[f64], corners: &mut Vec<(usize, f64)>) -> bool {
        corners.clear();
        corners.push((0, 1.0));
        let (mut inside, mut lowest, mut stride) = (true, 0, 1);
        for (&value, axis) in at.iter().zip(&self.axes).rev() {
            if axis.points == 1 {
                inside &= (value - axis.low).abs() <= ON_POINT * axis.spacing;
                continue;
            }
            // The limits on a grid keep an axis within `i32`, which converts fastest.
            let exact = (value - axis.low) / axis.spacing;
            let place = exact.max(0.0).min(f64::from(axis.points as i32 - 1));
            inside &= (exact - place).abs() <= ON_POINT;
            let below = (place + ON_POINT) as i32;
            let beyond = place - f64::from(below);
            if beyond > ON_POINT {
                for corner in 0..corners.len() {
                    let (offset, share) = corners[corner];
                    corners[corner].1 = share * (1.0 - beyond);
                    corners.push((offset + stride, share * beyond));
                }
            }
            lowest += below as usize * stride;
            stride *= axis.points;
        }
        corners.iter_mut().for_each(|corner| corner.0 += lowest);
        inside
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lattice() -> Lattice {
        let axis = |low, spacing, points| Axis { low, spacing, points };
        Lattice { axes: vec![axis(-1.0, 0.2, 11), axis(3.0, 1.0, 1), axis(0.0, 0.5, 5)] }
    }

    #[test]
    fn interpolation_is_exact_for_a_product_of_coordinates() {
        let (lattice, mut corners) = (lattice(), Vec::new());
        assert!(lattice.surround(&[0.33, 3.0, 1.9], &mut corners));
        let product = |index| lattice.point(index).iter().product::<f64>();
        let interpolated: f64 = corners.iter().map(|&(index, share)| share * product(index)).sum();
        assert!((interpolated - 0.33 * 3.0 * 1.9).abs() < 1e-12);
    }

    #[test]
    fn a_point_is_its_own_corner_and_the_outside_maps_to_the_edge() {
        let (lattice, mut corners) = (lattice(), Vec::new());
        for index in 0..lattice.len() {
            assert!(lattice.surround(&lattice.point(index), &mut corners));
            assert_eq!(corners, [(index, 1.0)]);
        }
        assert!(!lattice.surround(&[7.0, 3.0, 9.0], &mut corners));
        assert_eq!(corners, [(lattice.len() - 1, 1.0)]);
    }
}
