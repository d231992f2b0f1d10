//! How generated code reads the four types of data.

use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Vector;
use super::jet::{Jet, UNDEFINED};
use crate::lanes::{LANES, Pack};

/// The quantities of a curve, as the macros number them. Walls and fields have one each.
pub(super) const DISTANCE: u8 = 0;
pub(super) const PROGRESS: u8 = 1;
pub(super) const HEADING: u8 = 2;

const MOST_QUANTITIES: usize = 3;

/// Some functions of a point of the plane, which share one search.
pub(super) trait Quantities: Debug + Send + Sync + RefUnwindSafe {
    /// Writes a jet for each quantity, or nothing if the point is too far away to measure.
    fn write_jets(&self, at: Vector, quantities: &[u8], jets: &mut [Jet]);

    /// The same at any point. What has no value is NaN.
    fn look_up(&self, at: Vector, quantities: &[u8], jets: &mut [Jet]) {
        jets.fill(UNDEFINED);
        if at.x.is_finite() && at.y.is_finite() {
            self.write_jets(at, quantities, jets);
        }
    }

    fn value(&self, at: Vector, quantity: u8) -> f64 {
        let mut jets = [UNDEFINED];
        self.look_up(at, &[quantity], &mut jets);
        jets[0][0]
    }
}

/// Data with its type erased. It equals its clones only.
#[derive(Clone, Debug)]
pub struct Data(pub(super) Arc<dyn Quantities>);

impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Arc::as_ptr(&self.0).cast::<()>().hash(hasher);
    }
}

impl Data {
    /// Writes the first few partial derivatives of each quantity at a point, one quantity after another.
    #[cfg(feature = "dynamic")]
    pub(crate) fn look_up_point(&self, quantities: &[u8], x: f64, y: f64, partials: &mut [f64]) {
        self.borrowed().look_up(quantities, x, y, partials);
    }

    /// Writes the first few partial derivatives of each quantity in each lane, one quantity after another.
    #[inline(never)]
    pub(crate) fn look_up_pack(&self, quantities: &[u8], x: &Pack, y: &Pack, partials: &mut [Pack]) {
        let (jets, count) = (&mut [UNDEFINED; MOST_QUANTITIES], partials.len() / quantities.len());
        let (jets, bits) =
            (&mut jets[..quantities.len()], |lane: usize| [x[lane], y[lane]].map(f64::to_bits));
        for lane in 0..LANES {
            // Lanes without a problem of their own often repeat their neighbour's.
            if lane == 0 || bits(lane) != bits(lane - 1) {
                self.0.look_up(Vector::new(x[lane], y[lane]), quantities, jets);
            }
            for (packs, jet) in partials.chunks_exact_mut(count).zip(&*jets) {
                packs.iter_mut().zip(jet).for_each(|(pack, partial)| pack[lane] = *partial);
            }
        }
    }
}

/// Data that is borrowed. Threads that share it then write to no common count of references.
#[derive(Clone, Copy, Debug)]
pub struct Borrowed<'a>(pub(super) &'a (dyn Quantities + 'static));

impl Borrowed<'_> {
    #[inline(never)]
    fn look_up(self, quantities: &[u8], x: f64, y: f64, partials: &mut [f64]) {
        let (jets, count) = (&mut [UNDEFINED; MOST_QUANTITIES], partials.len() / quantities.len());
        self.0.look_up(Vector::new(x, y), quantities, &mut jets[..quantities.len()]);
        for (own, jet) in partials.chunks_exact_mut(count).zip(jets) {
            own.copy_from_slice(&jet[..count]);
        }
    }
}

/// A `Polyline`, a `Spline`, `Walls` or a `Field`.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a `Polyline`, a `Spline`, `Walls` or a `Field`")]
pub trait AsData {
    /// For a game to keep.
    fn shared(&self) -> Data;
    /// For one look-up.
    fn borrowed(&self) -> Borrowed<'_>;
}

impl AsData for Data {
    fn shared(&self) -> Data {
        self.clone()
    }
    fn borrowed(&self) -> Borrowed<'_> {
        Borrowed(&*self.0)
    }
}

impl<T: AsData> AsData for &T {
    fn shared(&self) -> Data {
        T::shared(self)
    }
    fn borrowed(&self) -> Borrowed<'_> {
        T::borrowed(self)
    }
}

/// Makes data of a public type that wraps an `Arc` of some [`Quantities`].
macro_rules! impl_as_data {
    ($type:ty) => {
        #[doc(hidden)]
        impl $crate::geometry::AsData for $type {
            fn shared(&self) -> $crate::geometry::Data {
                $crate::geometry::Data(self.0.clone())
            }
            fn borrowed(&self) -> $crate::geometry::data::Borrowed<'_> {
                $crate::geometry::data::Borrowed(&*self.0)
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}
pub(super) use impl_as_data;

/// The first `N` partial derivatives of each of `Q` different quantities at a point. That which is taken `i` times by
/// x and `j` times by y has the index `(i + j)(i + j + 1) / 2 + j`.
#[inline]
pub fn look_up<const Q: usize, const N: usize>(
    data: &impl AsData,
    quantities: [u8; Q],
    x: f64,
    y: f64,
) -> [[f64; N]; Q] {
    let mut partials = [[0.0; N]; Q];
    data.borrowed().look_up(&quantities, x, y, partials.as_flattened_mut());
    partials
}
