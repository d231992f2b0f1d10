//! Numbers and matrices, saved bit for bit.

use std::fmt;

use nalgebra::DMatrix;
use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Result, ensure};

/// An `f64`. JSON has no infinity or NaN, so formats for people hold those as text: `"inf"`, `"-inf"`, `"NaN"`,
/// or `"NaN:"` and the bits in hexadecimal for any other NaN than Rust's own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Real(pub f64);

impl Serialize for Real {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let Self(number) = *self;
        if number.is_finite() || !serializer.is_human_readable() {
            serializer.serialize_f64(number)
        } else if number.is_nan() && number.to_bits() != f64::NAN.to_bits() {
            serializer.collect_str(&format_args!("NaN:{:x}", number.to_bits()))
        } else {
            serializer.collect_str(&number)
        }
    }
}

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(NumberOrText).map(Self)
        } else {
            f64::deserialize(deserializer).map(Self)
        }
    }
}

struct NumberOrText;

impl Visitor<'_> for NumberOrText {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, "inf", "-inf" or "NaN""#)
    }

    fn visit_f64<E>(self, number: f64) -> std::result::Result<f64, E> {
        Ok(number)
    }

    fn visit_i64<E>(self, number: i64) -> std::result::Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_u64<E>(self, number: u64) -> std::result::Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<f64, E> {
        let number = match text.strip_prefix("NaN:") {
            Some(bits) => u64::from_str_radix(bits, 16).ok().map(f64::from_bits).filter(|nan| nan.is_nan()),
            None => ["inf", "-inf", "NaN"].contains(&text).then(|| text.parse().ok()).flatten(),
        };
        number.ok_or_else(|| E::invalid_value(Unexpected::Str(text), &self))
    }
}

pub(super) fn reals<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> Vec<Real> {
    numbers.into_iter().copied().map(Real).collect()
}

pub(super) fn floats(numbers: Vec<Real>) -> Vec<f64> {
    numbers.into_iter().map(|Real(number)| number).collect()
}

/// By step, row and column.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Matrices(Vec<Vec<Vec<Real>>>);

impl Matrices {
    pub fn new(matrices: &[DMatrix<f64>]) -> Self {
        let rows = |matrix: &DMatrix<f64>| matrix.row_iter().map(|row| reals(row.iter())).collect();
        Self(matrices.iter().map(rows).collect())
    }

    /// `key` names them in an error.
    pub fn open(self, key: &str, count: usize, (rows, columns): (usize, usize)) -> Result<Vec<DMatrix<f64>>> {
        ensure!(self.0.len() == count, "`{key}` has {} matrices, but {count} are needed", self.0.len());
        let open = |(step, matrix): (usize, Vec<Vec<Real>>)| {
            ensure!(
                matrix.len() == rows && matrix.iter().all(|row| row.len() == columns),
                "`{key}` at step {step} does not have {rows} rows of {columns} numbers"
            );
            Ok(DMatrix::from_fn(rows, columns, |row, column| matrix[row][column].0))
        };
        self.0.into_iter().enumerate().map(open).collect()
    }
}
