//! What an expression can stand for.

use std::rc::Rc;

use gscioc_cas::Id;
use syn::Expr;

use super::calls::Helper;
use super::matrix::Matrix;
use super::{At, Flow, Machine, mistake};
use crate::limits;
use crate::shape::{Names, Shape, too_many_numbers};

#[derive(Clone)]
pub enum Value<'a> {
    Number(Id),
    Truth(Id),
    /// Whole numbers are always known while compiling.
    Integer(i64),
    Matrix(Matrix),
    Array(Rc<[Value<'a>]>),
    Tuple(Rc<[Value<'a>]>),
    /// A range or another iterator, with all its items.
    Sequence(Rc<[Value<'a>]>),
    Helper(Rc<Helper<'a>>),
    /// An expression of constants from outside the function. Its type is learnt from its use.
    Outside(Rc<Expr>),
    /// A variable before its first assignment.
    Unset,
}

impl<'a> Value<'a> {
    pub fn unit() -> Self {
        Self::Tuple(Rc::new([]))
    }

    /// A value of a shape, from its numbers in order.
    pub fn assemble(shape: &Shape, numbers: &mut dyn Iterator<Item = Id>) -> Self {
        match shape {
            Shape::Number => numbers.next().map_or(Self::Unset, Self::Number),
            &Shape::Matrix(rows, columns) => {
                Self::Matrix(Matrix::new(rows, columns, numbers.take(rows * columns)))
            }
            Shape::Array(item, length) => {
                Self::Array((0..*length).map(|_| Self::assemble(item, numbers)).collect())
            }
            Shape::Tuple(items) => {
                Self::Tuple(items.iter().map(|item| Self::assemble(item, numbers)).collect())
            }
        }
    }

    /// Appends its numbers in order.
    pub fn flatten(&self, numbers: &mut Vec<Id>) {
        match self {
            Self::Number(id) => numbers.push(*id),
            Self::Matrix(matrix) => numbers.extend(matrix.entries.iter()),
            Self::Array(items) | Self::Tuple(items) => items.iter().for_each(|item| item.flatten(numbers)),
            _ => {}
        }
    }

    /// How many numbers and other single things it holds.
    pub fn size(&self) -> usize {
        match self {
            Self::Matrix(matrix) => matrix.entries.len().max(1),
            Self::Array(items) => (items.first().map_or(0, Self::size) * items.len()).max(1),
            Self::Tuple(items) | Self::Sequence(items) => items.iter().map(Self::size).sum::<usize>().max(1),
            _ => 1,
        }
    }

    /// Refuses a value so large that copying it would be slow.
    pub fn bounded(self, at: At) -> Flow<Self> {
        if self.size() > limits::NUMBERS { Err(too_many_numbers(at).into()) } else { Ok(self) }
    }

    /// For messages.
    pub fn describe(&self) -> String {
        match self {
            Self::Number(_) => "an `f64`".into(),
            Self::Truth(_) => "a `bool`".into(),
            Self::Integer(_) => "a whole number".into(),
            Self::Matrix(matrix) => format!("a `{}`", Shape::Matrix(matrix.rows, matrix.columns).spell("")),
            Self::Array(items) => format!("an array of {}", items.len()),
            Self::Tuple(items) if items.is_empty() => "nothing".into(),
            Self::Tuple(items) => format!("a tuple of {}", items.len()),
            Self::Sequence(_) => "an iterator".into(),
            Self::Helper(_) => "a function".into(),
            Self::Outside(_) => "a constant of unknown type".into(),
            Self::Unset => "a variable with no value yet".into(),
        }
    }

    pub fn mismatch<T>(&self, expected: &str, at: At) -> Flow<T> {
        let advice = match self {
            Self::Integer(_) if expected.contains("f64") => "; write `2.0` for `2`, or convert with `as f64`",
            Self::Outside(_) => "; state its type first, as in `let goal: Vector2<f64> = GOAL;`",
            Self::Number(_) if expected.contains("comparison") => "; write one, such as `x != 0.0`",
            Self::Number(_) if expected.contains("whole") => {
                "; it must be fixed, so choose between values with `if`"
            }
            Self::Number(_) => "; build one with `Vector2::repeat(x)`, `[x; N]` or the like",
            Self::Matrix(_) if expected.ends_with("`f64`") => {
                "; take a number from it with `.x`, `.norm()` or the like"
            }
            Self::Truth(_) => "; write `if condition { 1.0 } else { 0.0 }` for a number",
            _ => "; make the types and sizes agree",
        };
        mistake(at, format!("expected {expected}, found {}{advice}", self.describe()))
    }
}

impl<'a> Machine<'a> {
    pub(super) fn number(&mut self, value: &Value, at: At) -> Flow<Id> {
        match value {
            Value::Number(id) => Ok(*id),
            Value::Outside(expr) => Ok(self.outside_number(expr)),
            other => other.mismatch("an `f64`", at),
        }
    }

    pub(super) fn truth(&mut self, value: &Value, at: At) -> Flow<Id> {
        match value {
            Value::Truth(id) => Ok(*id),
            Value::Outside(expr) => Ok(self.outside_truth(expr)),
            other => other.mismatch("a comparison", at),
        }
    }

    pub(super) fn integer(&mut self, value: &Value, at: At) -> Flow<i64> {
        match value {
            Value::Integer(integer) => Ok(*integer),
            Value::Outside(expr) => Ok(self.outside.declarations.size(expr)?),
            other => other.mismatch("a whole number", at),
        }
    }

    /// `value` as a matrix of the size of `like`.
    pub(super) fn matrix_like(&mut self, value: &Value<'a>, like: &Matrix, at: At) -> Flow<Matrix> {
        match self.conform(value.clone(), &Shape::Matrix(like.rows, like.columns), at)? {
            Value::Matrix(matrix) => Ok(matrix),
            other => other.mismatch("a matrix", at),
        }
    }

    /// Gives a value its declared type. That settles what a constant from outside is, and what `.into()` makes.
    pub(super) fn conform(&mut self, value: Value<'a>, shape: &Shape, at: At) -> Flow<Value<'a>> {
        match (shape, &value) {
            (_, Value::Unset) | (Shape::Number, Value::Number(_)) => Ok(value),
            (_, Value::Outside(expr)) => Ok(self.outside_value(expr, shape)),
            (&Shape::Matrix(rows, columns), Value::Matrix(matrix))
                if (matrix.rows, matrix.columns) == (rows, columns) =>
            {
                Ok(value)
            }
            (Shape::Array(item, length), Value::Array(items)) if items.len() == *length => items
                .iter()
                .map(|value| self.conform(value.clone(), item, at))
                .collect::<Flow<_>>()
                .map(Value::Array),
            (Shape::Tuple(shapes), Value::Tuple(items)) if items.len() == shapes.len() => {
                let items =
                    items.iter().zip(shapes).map(|(value, shape)| self.conform(value.clone(), shape, at));
                items.collect::<Flow<_>>().map(Value::Tuple)
            }
            (Shape::Array(..), Value::Matrix(matrix)) if matrix.entries.len() == shape.numbers() => {
                Ok(Value::assemble(shape, &mut matrix.entries.iter().copied()))
            }
            (&Shape::Matrix(rows, columns), Value::Array(_)) if value.size() == shape.numbers() => {
                Ok(Value::Matrix(Matrix::new(rows, columns, self.numbers(&value, at)?)))
            }
            _ => value.mismatch(&format!("`{}`", shape.spell("")), at),
        }
    }

    /// The numbers of a value, which may be nested arrays.
    pub(super) fn numbers(&mut self, value: &Value<'a>, at: At) -> Flow<Vec<Id>> {
        match value {
            Value::Matrix(matrix) => Ok(matrix.entries.to_vec()),
            Value::Array(items) | Value::Sequence(items) => {
                Ok(items.iter().map(|item| self.numbers(item, at)).collect::<Flow<Vec<_>>>()?.concat())
            }
            single => Ok(vec![self.number(single, at)?]),
        }
    }
}
