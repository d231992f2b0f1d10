//! NumPy's arrays as plain numbers, which work can hold without the interpreter's lock.

use std::slice::ChunksExact;

use gscioc_runtime::nalgebra::DMatrix;
use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

/// Numbers in C's order, with their shape.
#[derive(Clone, Debug, Default)]
pub struct Array {
    pub shape: Vec<usize>,
    pub numbers: Vec<f64>,
}

impl Array {
    pub fn new(shape: &[usize], numbers: impl IntoIterator<Item = f64>) -> Self {
        Self { shape: shape.to_vec(), numbers: numbers.into_iter().collect() }
    }

    pub fn vector(numbers: impl IntoIterator<Item = f64>) -> Self {
        let numbers: Vec<f64> = numbers.into_iter().collect();
        Self { shape: vec![numbers.len()], numbers }
    }

    /// From rows of one width.
    pub fn table(width: usize, rows: impl IntoIterator<Item: AsRef<[f64]>>) -> Self {
        let mut table = Self { shape: vec![0, width], numbers: Vec::new() };
        for row in rows {
            table.shape[0] += 1;
            table.numbers.extend_from_slice(row.as_ref());
        }
        table
    }

    /// From matrices of one shape.
    pub fn stack<'a>(matrices: impl IntoIterator<Item = &'a DMatrix<f64>>) -> Self {
        let mut stack = Self { shape: vec![0; 3], numbers: Vec::new() };
        for matrix in matrices {
            stack.shape = vec![stack.shape[0] + 1, matrix.nrows(), matrix.ncols()];
            stack.numbers.extend(matrix.transpose().iter());
        }
        stack
    }

    /// The count along the first axis.
    pub fn count(&self) -> usize {
        self.shape.first().copied().unwrap_or(1)
    }

    /// The runs along the last axis.
    pub fn rows(&self) -> ChunksExact<'_, f64> {
        self.numbers.chunks_exact(self.width())
    }

    /// Those within one item of the first axis.
    pub fn rows_of(&self, item: usize) -> ChunksExact<'_, f64> {
        let size = self.numbers.len() / self.count();
        self.numbers[item * size..][..size].chunks_exact(self.width())
    }

    /// Of an array with three axes.
    pub fn matrices(&self) -> Vec<DMatrix<f64>> {
        let matrix = |item| {
            DMatrix::from_row_iterator(self.shape[1], self.shape[2], self.rows_of(item).flatten().copied())
        };
        (0..self.count()).map(matrix).collect()
    }

    /// Of an array whose last axis has x and y.
    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.numbers.as_chunks().0.iter().copied()
    }

    fn width(&self) -> usize {
        self.shape.last().map_or(1, |&width| width.max(1))
    }
}

impl<'py> FromPyObject<'_, 'py> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array: PyReadonlyArrayDyn<'py, f64> = object.extract()?;
        let view = array.as_array();
        let numbers = view.as_slice().map_or_else(|| view.iter().copied().collect(), <[f64]>::to_vec);
        Ok(Self { shape: array.shape().to_vec(), numbers })
    }
}

impl<'py> IntoPyObject<'py> for Array {
    type Target = PyArrayDyn<f64>;
    type Output = Bound<'py, Self::Target>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyArray1::from_vec(py, self.numbers).reshape(self.shape)
    }
}
