//! The mean and deviation of weighted points.

/// The mean and the standard deviation of each number of a joint state or action.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// By number.
    pub mean: Vec<f64>,
    /// By number.
    pub deviation: Vec<f64>,
}

/// Running sums. They are taken about the first point, so that far-off coordinates lose no digits.
#[derive(Default)]
pub(super) struct Moments {
    weight: f64,
    /// For each number: the origin, and the weighted sums of the distance from it and of its square.
    sums: Vec<[f64; 3]>,
}

impl Moments {
    pub fn add(&mut self, weight: f64, point: &[f64]) {
        if self.sums.is_empty() {
            self.sums.extend(point.iter().map(|&origin| [origin, 0.0, 0.0]));
        }
        self.weight += weight;
        for ([origin, first, second], number) in self.sums.iter_mut().zip(point) {
            let distance = number - *origin;
            *first += weight * distance;
            *second += weight * distance * distance;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        // Two points a deviation either side of the mean have the same moments as the other's.
        let Spread { mean, deviation } = other.spread();
        for sign in [-1.0, 1.0] {
            let point: Vec<f64> =
                mean.iter().zip(&deviation).map(|(mean, deviation)| mean + sign * deviation).collect();
            self.add(0.5 * other.weight, &point);
        }
    }

    pub fn spread(&self) -> Spread {
        let (mean, deviation) = self
            .sums
            .iter()
            .map(|[origin, first, second]| {
                let shift = first / self.weight;
                (origin + shift, (second / self.weight - shift * shift).max(0.0).sqrt())
            })
            .unzip();
        Spread { mean, deviation }
    }
}
