//! Matrices of symbols, and their arithmetic.

use std::rc::Rc;

use gscioc_cas::{Id, Op};

use super::operators::Operand;
use super::{At, Flow, Machine, Value, mistake};

#[derive(Clone)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    /// Column by column.
    pub entries: Rc<[Id]>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, entries: impl IntoIterator<Item = Id>) -> Self {
        Self { rows, columns, entries: entries.into_iter().collect() }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> Id) -> Self {
        Self::new(rows, columns, (0..rows * columns).map(|i| entry(i % rows, i / rows)))
    }

    pub fn at(&self, row: usize, column: usize) -> Id {
        self.entries[row + column * self.rows]
    }

    pub fn column(&self, column: usize) -> Self {
        Self::from_fn(self.rows, 1, |row, _| self.at(row, column))
    }

    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self.at(column, row))
    }

    pub fn map(&self, function: impl FnMut(Id) -> Id) -> Self {
        Self::new(self.rows, self.columns, self.entries.iter().copied().map(function))
    }

    pub fn zip(&self, other: &Self, mut function: impl FnMut(Id, Id) -> Id) -> Self {
        Self::new(
            self.rows,
            self.columns,
            self.entries.iter().zip(&*other.entries).map(|(&a, &b)| function(a, b)),
        )
    }

    pub fn values<'a>(&self) -> Vec<Value<'a>> {
        self.entries.iter().map(|&entry| Value::Number(entry)).collect()
    }
}

impl<'a> Machine<'a> {
    /// One of `+ - * /`, with a matrix on at least one side.
    pub(super) fn combine_matrices(
        &mut self,
        op: Op,
        left: Operand<'a, '_>,
        right: Operand<'a, '_>,
    ) -> Flow<Matrix> {
        self.spend(left.0.size() + right.0.size())?;
        match (&left.0, op, &right.0) {
            (Value::Matrix(like), Op::Add | Op::Sub, _) | (_, Op::Add | Op::Sub, Value::Matrix(like)) => {
                let (a, b) =
                    (self.matrix_like(&left.0, like, left.1)?, self.matrix_like(&right.0, like, right.1)?);
                Ok(a.zip(&b, |a, b| self.graph.apply(op, &[a, b])))
            }
            (Value::Matrix(a), Op::Mul, Value::Matrix(b)) => self.product(a, b, right.1),
            (_, Op::Div, Value::Matrix(_)) => {
                mistake(right.1, "a matrix is no divisor; write `a.component_div(&b)`")
            }
            (Value::Matrix(matrix), ..) => {
                let scale = self.number(&right.0, right.1)?;
                Ok(matrix.map(|entry| self.graph.apply(op, &[entry, scale])))
            }
            _ => self.combine_matrices(op, right, left),
        }
    }

    pub(super) fn product(&mut self, a: &Matrix, b: &Matrix, at: At) -> Flow<Matrix> {
        if a.columns != b.rows {
            let message = format!(
                "a {}×{} matrix cannot multiply a {}×{} one; for vectors, write `a.dot(&b)` or `a.component_mul(&b)`",
                a.rows, a.columns, b.rows, b.columns
            );
            return mistake(at, message);
        }
        if a.rows * b.columns > crate::limits::NUMBERS {
            return Err(crate::shape::too_many_numbers(at).into());
        }
        self.spend(10 * a.entries.len() * b.columns)?;
        let rows = a.transpose();
        Ok(Matrix::from_fn(a.rows, b.columns, |row, column| self.dot(&rows.column(row), &b.column(column))))
    }

    pub(super) fn dot(&mut self, a: &Matrix, b: &Matrix) -> Id {
        let products = a.zip(b, |a, b| self.graph.apply(Op::Mul, &[a, b]));
        self.reduce(Op::Add, 0.0, &products.entries)
    }

    /// Combines `numbers` from left to right. None at all give `empty`.
    pub(super) fn reduce(&mut self, op: Op, empty: f64, numbers: &[Id]) -> Id {
        let result = numbers.iter().copied().reduce(|a, b| self.graph.apply(op, &[a, b]));
        result.unwrap_or_else(|| self.graph.number(empty))
    }

    /// `a d - b c`
    pub(super) fn minor(&mut self, [a, b, c, d]: [Id; 4]) -> Id {
        let products = [self.graph.apply(Op::Mul, &[a, d]), self.graph.apply(Op::Mul, &[b, c])];
        self.graph.apply(Op::Sub, &products)
    }
}
