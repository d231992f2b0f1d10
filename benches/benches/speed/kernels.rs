//! The value, gradient and Hessian of each counted reward at one point.

use std::array::from_fn;
use std::hint::black_box;

use criterion::Criterion;
use generated_tests::counted;
use gscioc_benches::kernels::{self, by_duals};

fn time<const W: usize, const P: usize, R>(
    criterion: &mut Criterion,
    id: &str,
    derivatives: impl Fn([f64; W], [f64; P]) -> R,
) {
    let (w, p) = (from_fn(|index| (1.0 + index as f64).sin()), from_fn(|index| 1.0 + 0.3 * index as f64));
    criterion.bench_function(&format!("kernel_{id}"), |b| b.iter(|| derivatives(black_box(w), black_box(p))));
}

pub fn all(criterion: &mut Criterion) {
    macro_rules! against_duals {
        ($($name:ident)*) => {$(
            time(criterion, concat!(stringify!($name), "/generated"), counted::$name::derivatives);
            time(criterion, concat!(stringify!($name), "/num_dual"), |w, p| by_duals(kernels::$name, w, p));
        )*};
    }
    against_duals!(group yielding bump social_force lookahead ellipse speed closest_approach);
    time(criterion, "bump/by_hand", kernels::bump_by_hand);
    time(criterion, "social_force/by_hand", kernels::social_force_by_hand);
}
