//! `exp`, `ln`, `sin` and `cos` in lanes: a range reduction, then a Taylor series.
//! Each is within 4 units in the last place of the standard library's, with the same infinities and NaN.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

use super::{Lane, Wide};

/// Adding this rounds to an integer, which then stands in the lowest bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;

// Constants split into parts that end in zeros, so that their products with small integers are exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const HALF_PI: [f64; 4] = [
    1.570_796_326_734_125_6,
    6.077_100_506_303_966e-11,
    2.022_266_248_711_166_5e-21,
    8.478_427_660_368_9e-32,
];

/// Past this the products with [`HALF_PI`] are no longer exact.
const LARGEST_ANGLE: f64 = 1e6;

/// `1 / first!`, `sign / (first + step)!`, `sign² / (first + 2 step)!` and so on.
const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut series = [0.0; N];
    let (mut index, mut factor, mut factorial, mut numerator) = (0, 1, 1.0, 1.0);
    while index < N {
        while factor <= first + index * step {
            factorial *= factor as f64;
            factor += 1;
        }
        series[index] = numerator / factorial;
        numerator *= sign;
        index += 1;
    }
    series
}

/// Even and odd terms are summed apart, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Wide<S>, coefficients: [f64; N]) -> Wide<S> {
    let square = x * x;
    let (mut even, mut odd) = (x.like(coefficients[N - 2]), x.like(coefficients[N - 1]));
    for pair in (0..N / 2 - 1).rev() {
        even = even.multiply_add(square, x.like(coefficients[2 * pair]));
        odd = odd.multiply_add(square, x.like(coefficients[2 * pair + 1]));
    }
    odd.multiply_add(x, even)
}

#[inline(always)]
fn bits<S: Simd>(x: Wide<S>) -> u64x8<S> {
    x.0.to_bits()
}

#[inline(always)]
fn from_bits<S: Simd>(bits: u64x8<S>) -> Wide<S> {
    Wide(f64x8::from_bits(bits))
}

/// Two to the power of an integer that [`ROUNDER`] has been added to.
#[inline(always)]
fn power_of_two<S: Simd>(rounded: Wide<S>) -> Wide<S> {
    from_bits((bits(rounded) + EXPONENT_BIAS) << MANTISSA_BITS)
}

#[inline(always)]
pub fn exp<S: Simd>(x: Wide<S>) -> Wide<S> {
    let (lowest, highest, rounder) = (x.like(-746.0), x.like(710.0), x.like(ROUNDER));
    let x = lowest.max(Wide::select(highest.less(x), highest, x));
    let exponent = x.multiply_add(x.like(LOG2_E), rounder) - rounder;
    let rest = exponent.multiply_add(x.like(-LN_2[1]), exponent.multiply_add(x.like(-LN_2[0]), x));
    let series = polynomial(rest, const { inverse_factorials::<12>(2, 1, 1.0) });
    let mantissa = x.like(1.0) + (rest * rest).multiply_add(series, rest);
    // Two factors reach the subnormal numbers and infinity, which one cannot.
    let half = exponent.multiply_add(x.like(0.5), rounder);
    mantissa * power_of_two(half) * power_of_two(exponent - (half - rounder) + rounder)
}

#[inline(always)]
pub fn ln<S: Simd>(x: Wide<S>) -> Wide<S> {
    const SERIES: [f64; 10] = {
        let (mut series, mut index) = ([0.0; 10], 0);
        while index < 10 {
            series[index] = 2.0 / (2 * index + 3) as f64;
            index += 1;
        }
        series
    };
    let zero = x.like(0.0);
    let subnormal = x.less(x.like(f64::MIN_POSITIVE));
    let normal = Wide::select(subnormal, x * x.like((1_u64 << MANTISSA_BITS) as f64), x);
    // The shift makes the exponent step at √½, which centres the mantissa on 1.
    let shifted = bits(normal) + (1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let biased =
        from_bits((shifted >> MANTISSA_BITS) + ROUNDER.to_bits()) - x.like(ROUNDER + EXPONENT_BIAS as f64);
    let exponent = biased - Wide::select(subnormal, x.like(f64::from(MANTISSA_BITS)), zero);
    let excess = from_bits((shifted & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits()) - x.like(1.0);

    // ln(1 + excess) = 2 atanh(ratio)
    let ratio = excess / (excess + x.like(2.0));
    let square = ratio * ratio;
    let correction = ratio * square.multiply_add(polynomial(square, SERIES), -excess);
    let small = exponent.multiply_add(x.like(LN_2[1]), correction) + excess;
    let result = exponent.multiply_add(x.like(LN_2[0]), small);

    let outside = Wide::select(x.equal(zero), x.like(f64::NEG_INFINITY), x.like(f64::NAN));
    Wide::select(zero.less(x), Wide::select(x.less(x.like(f64::INFINITY)), result, x), outside)
}

#[inline(always)]
pub fn sin_cos<S: Simd>(x: Wide<S>) -> (Wide<S>, Wide<S>) {
    let rounded = x.multiply_add(x.like(FRAC_2_PI), x.like(ROUNDER));
    let quarters = rounded - x.like(ROUNDER);
    let mut rest = x;
    for part in HALF_PI {
        rest = quarters.multiply_add(x.like(-part), rest);
    }
    let square = rest * rest;
    let sine = (-rest * square)
        .multiply_add(polynomial(square, const { inverse_factorials::<8>(3, 2, -1.0) }), rest);
    let cosine = (-square)
        .multiply_add(polynomial(square, const { inverse_factorials::<8>(2, 2, -1.0) }), x.like(1.0));

    let quadrant = bits(rounded);
    let odd = (quadrant & 1).simd_eq(1);
    let sin = from_bits(bits(Wide::select(odd, cosine, sine)) ^ ((quadrant & 2) << 62));
    let cos = from_bits(bits(Wide::select(odd, sine, cosine)) ^ (((quadrant + 1) & 2) << 62));
    // The series loses the sign of a zero.
    let sin = Wide::select(x.equal(x.like(0.0)), x, sin);

    let large = x.like(LARGEST_ANGLE).less(x.abs());
    if large.any_true() {
        return (Wide::select(large, x.map(f64::sin), sin), Wide::select(large, x.map(f64::cos), cos));
    }
    (sin, cos)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use crate::lanes::{InstructionSet, LANES, Lane, Wide, dispatch};

    const NAMES: [&str; 7] = ["exp", "ln", "sin", "cos", "sigmoid", "softplus", "signum"];

    #[inline(always)]
    fn functions<L: Lane>(x: L) -> [L; 7] {
        [x.exp(), x.ln(), x.sin(), x.cos(), x.sigmoid(), x.softplus(), x.signum()]
    }

    fn assert_match_the_standard_library(numbers: &[f64]) {
        for set in InstructionSet::available() {
            for chunk in numbers.chunks(LANES) {
                let pack = std::array::from_fn(|lane| chunk[lane % chunk.len()]);
                let results = dispatch!(set, simd => functions(Wide::load(simd, &pack)).map(Wide::pack));
                for (lane, x) in pack.into_iter().enumerate() {
                    for ((name, expected), result) in NAMES.iter().zip(functions(x)).zip(results) {
                        let result = result[lane];
                        let bound = if expected.is_finite() { 4 } else { 0 };
                        assert!(
                            result.to_bits().abs_diff(expected.to_bits()) <= bound
                                || (result.is_nan() && expected.is_nan()),
                            "{set}: {name}({x:e}) is {result:e}, not {expected:e}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn errors_are_within_four_units_in_the_last_place() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for reach in [1e-3, 2.0, 40.0, 760.0, 2e6] {
            let numbers: Vec<_> = (0..20_000).map(|_| random.random_range(-reach..reach)).collect();
            assert_match_the_standard_library(&numbers);
        }
        let any_bits: Vec<_> = (0..20_000).map(|_| f64::from_bits(random.random())).collect();
        assert_match_the_standard_library(&any_bits);
        let near_roots: Vec<_> = (0..20_000).map(|k| f64::from(k) * std::f64::consts::FRAC_PI_2).collect();
        assert_match_the_standard_library(&near_roots);
    }

    #[test]
    fn edges_have_the_right_values() {
        let edges = [
            0.0,
            5e-324,
            1e-310,
            f64::MIN_POSITIVE,
            1.0,
            709.78,
            709.79,
            745.1,
            745.2,
            f64::MAX,
            f64::INFINITY,
        ];
        let numbers: Vec<_> = edges.into_iter().flat_map(|x| [x, -x]).chain([f64::NAN]).collect();
        assert_match_the_standard_library(&numbers);
    }
}
