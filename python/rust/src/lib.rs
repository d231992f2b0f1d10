//! The module `gscioc._native`: the algebra, the runtime and the track models, as the Python package calls them.
//!
//! The package checks shapes and names, and gives results their classes. So this takes arrays of the right shapes,
//! and returns dictionaries. `_native.pyi` has its types.

mod array;
mod errors;
mod game;
mod geometry;
mod kernel;
mod tracks;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::game::{
        Builder, Estimator, Game, Runs, Solution, fit_games, likelihood, policy, simulate, smooth, solve,
        solve_batch, solve_distinct,
    };
    #[pymodule_export]
    use crate::geometry::Geometry;
    #[pymodule_export]
    use crate::kernel::Kernel;
    #[pymodule_export]
    use crate::tracks::{Model, Recordings, explain};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
