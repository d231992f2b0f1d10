//! Each elementary function, as a method and by its path, against num-dual to the third derivative.

use gscioc_runtime::__private::{Entry, Kernel};
use gscioc_runtime::prelude::*;
use num_dual::{Dual3_64 as Dual, DualNum};

use crate::check::{assert_close, contract, run};

/// `name(arguments)`, and the same on dual numbers unless it goes by that name there.
macro_rules! functions {
    ($x:ident; $($name:ident($($argument:expr),*) $(=> $duals:expr)?;)*) => {$(
        #[test]
        fn $name() {
            #[reward]
            fn method(#[state] $x: f64) -> f64 { $x.$name($($argument),*) }
            #[reward]
            fn path(#[state] $x: f64) -> f64 { f64::$name($x $(, $argument)*) }

            assert_eq!(method::SOURCE, path::SOURCE);
            check::<method::Formula>(method::derivatives, |$x| functions!(@duals $x.$name($($argument),*) $(, $duals)?));
        }
    )*};
    (@duals $same:expr) => { $same };
    (@duals $same:expr, $other:expr) => { $other };
}

functions! {
    x;
    sqrt(); exp(); exp_m1(); ln(); ln_1p(); log2(); log10(); sin(); cos(); tan(); asin(); acos(); atan();
    sinh(); cosh(); tanh(); recip(); powi(-3); powf(2.7);
    abs() => x;
    signum() => x * 0.0 + 1.0;
    atan2(x * x - 2.0) => (x / (x * x - 2.0)).atan() + std::f64::consts::PI;
    hypot(x.exp()) => (x * x + (x * 2.0).exp()).sqrt();
    mul_add(x, 3.0) => x * x + 3.0;
    min(2.0 * x * x) => if x.re <= 0.5 { x * x * 2.0 } else { x };
    max(2.0 * x * x) => if x.re <= 0.5 { x } else { x * x * 2.0 };
    clamp(x * x + 0.2, 2.0) => if x.re < x.re * x.re + 0.2 { x * x + 0.2 } else { x };
}

#[test]
fn sigmoid_and_softplus() {
    #[reward]
    fn both(#[state] x: f64) -> f64 {
        sigmoid(3.0 * x - 1.0) * softplus(1.0 - 2.0 * x)
    }
    check::<both::Formula>(both::derivatives, |x| {
        (-x * 2.0 + 1.0).exp().ln_1p() / ((-x * 3.0 + 1.0).exp() + 1.0)
    });
}

fn check<K: Kernel>(derivatives: fn(f64) -> gscioc_runtime::Derivatives<1>, duals: fn(Dual) -> Dual) {
    for x in [0.1, 0.35, 0.6, 0.9] {
        let (found, expected) = (derivatives(x), duals(Dual::from(x).derivative()));
        assert_close(found.value, expected.re, 1e-14, x);
        assert_close(found.gradient[0], expected.v1, 1e-13, x);
        assert_close(found.hessian[0], expected.v2, 1e-13, x);
        let slope = |entry| if entry == Entry::First(0, 0) { expected.v2 } else { expected.v3 };
        assert_close(
            run::<K>(&[x], &[], &[]).by_variables[0],
            contract(&K::SIGNATURE.entries, 1, slope),
            1e-12,
            x,
        );
    }
}
