//! Weights, contexts and masks of steps that multiply a term.
//!
//! A factor of zero gives zero even where the term is not finite, as it need not be outside its steps.

use fearless_simd::Simd;

use crate::kernel::{Entry, Multiple, Place, Point};
use crate::lanes::{InstructionSet, LANES, Lane, Pack, Wide, dispatch};

#[derive(Debug)]
pub(crate) struct Factors {
    places: Vec<Place>,
    /// The output that holds their product, and so takes the place of 1 in literal derivatives. Those before it are
    /// multiplied in place.
    product: usize,
}

impl Factors {
    /// Follows a stage that has these `entries` and `outputs`, and makes them its own.
    pub fn new(places: Vec<Place>, entries: &mut [(Entry, Multiple)], outputs: &mut usize) -> Self {
        let product = std::mem::replace(outputs, *outputs + 1);
        entries.iter_mut().for_each(|(_, multiple)| multiple.output = multiple.output.or(Some(product)));
        Self { places, product }
    }

    pub fn times(&self, point: &Point<'_, f64>, value: f64) -> f64 {
        let product: f64 = self.places.iter().map(|place| place.of(point)[0]).product();
        if product == 0.0 { 0.0 } else { product * value }
    }

    pub fn expand(&self, set: InstructionSet, point: &Point<'_, Pack>, outputs: &mut [Pack]) {
        outputs[self.product] = [1.0; LANES];
        self.multiply(set, point, &mut outputs[..=self.product]);
    }

    pub fn multiply(&self, set: InstructionSet, point: &Point<'_, Pack>, packs: &mut [Pack]) {
        dispatch!(set, simd => {
            let product = self.product_without(simd, point, None);
            for pack in packs.iter_mut() {
                *pack = strong_product(product, Wide::load(simd, pack)).pack();
            }
        });
    }

    pub fn clear_where_zero(&self, set: InstructionSet, point: &Point<'_, Pack>, packs: &mut [Pack]) {
        dispatch!(set, simd => {
            let zero = Wide::splat(simd, 0.0);
            let is_zero = self.product_without(simd, point, None).equal(zero);
            for pack in packs.iter_mut() {
                *pack = Wide::select(is_zero, zero, Wide::load(simd, pack)).pack();
            }
        });
    }

    /// Writes each factor's adjoint, given the outputs before they were multiplied and their adjoints after.
    pub fn pull(
        &self,
        set: InstructionSet,
        point: &Point<'_, Pack>,
        outputs: &[Pack],
        adjoints: &[Pack],
        results: &mut [Pack],
    ) {
        dispatch!(set, simd => {
            let mut of_product = Wide::load(simd, &adjoints[self.product]);
            for (output, adjoint) in outputs[..self.product].iter().zip(adjoints) {
                of_product = of_product + strong_product(Wide::load(simd, adjoint), Wide::load(simd, output));
            }
            for (index, result) in results[..self.places.len()].iter_mut().enumerate() {
                *result = strong_product(self.product_without(simd, point, Some(index)), of_product).pack();
            }
        });
    }

    #[inline(always)]
    fn product_without<S: Simd>(&self, simd: S, point: &Point<'_, Pack>, skipped: Option<usize>) -> Wide<S> {
        let mut product = Wide::splat(simd, 1.0);
        for (index, place) in self.places.iter().enumerate() {
            if Some(index) != skipped {
                product = product * Wide::load(simd, &place.of(point)[0]);
            }
        }
        product
    }
}

/// A product that is zero wherever `factor` is.
#[inline(always)]
fn strong_product<S: Simd>(factor: Wide<S>, value: Wide<S>) -> Wide<S> {
    let zero = factor.like(0.0);
    Wide::select(factor.equal(zero), zero, factor * value)
}
