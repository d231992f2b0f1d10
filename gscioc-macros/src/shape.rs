//! The types that hold numbers.

use syn::{Error, Expr, ExprPath, GenericArgument, PathArguments, PathSegment, Result, Type};

use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Number,
    /// Rows and columns. A vector has one column.
    Matrix(usize, usize),
    Array(Box<Shape>, usize),
    Tuple(Vec<Shape>),
}

/// What the names in a type stand for.
pub trait Names {
    fn size(&mut self, expr: &Expr) -> Result<i64>;
    fn alias(&mut self, path: &syn::Path) -> Option<Shape>;
}

impl Shape {
    /// `None` for a type that is not made of `f64`, or is not spelled out in full.
    pub fn read(ty: &Type, names: &mut dyn Names) -> Result<Option<Self>> {
        let shape = match ty {
            Type::Paren(inner) => Self::read(&inner.elem, names)?,
            Type::Group(inner) => Self::read(&inner.elem, names)?,
            Type::Array(array) => match Self::read(&array.elem, names)? {
                Some(item) => Some(Self::Array(Box::new(item), length(&array.len, names)?)),
                None => None,
            },
            Type::Tuple(tuple) => {
                let items = tuple.elems.iter().map(|item| Self::read(item, names));
                items.collect::<Result<Option<_>>>()?.map(Self::Tuple)
            }
            Type::Path(path) => match path.path.segments.last() {
                Some(last) if last.ident == "f64" => Some(Self::Number),
                Some(last) => match dimensions(last, names)? {
                    Some([Some(rows), Some(columns)]) => Some(Self::Matrix(rows, columns)),
                    Some(_) => None,
                    None => names.alias(&path.path),
                },
                None => None,
            },
            _ => None,
        };
        match shape {
            Some(shape) if shape.numbers() > limits::NUMBERS => Err(too_many_numbers(ty)),
            shape => Ok(shape),
        }
    }

    pub fn numbers(&self) -> usize {
        match self {
            Self::Number => 1,
            Self::Matrix(rows, columns) => rows * columns,
            Self::Array(item, length) => item.numbers() * length,
            Self::Tuple(items) => items.iter().map(Self::numbers).sum(),
        }
    }

    /// The type in Rust, with `nalgebra` as the prefix of that crate's types.
    pub fn spell(&self, nalgebra: &str) -> String {
        match self {
            Self::Number => "f64".into(),
            Self::Matrix(rows @ 2..=6, 1) => format!("{nalgebra}Vector{rows}<f64>"),
            Self::Matrix(rows, 1) => format!("{nalgebra}SVector<f64, {rows}>"),
            Self::Matrix(rows, columns) => format!("{nalgebra}SMatrix<f64, {rows}, {columns}>"),
            Self::Array(item, length) => format!("[{}; {length}]", item.spell(nalgebra)),
            Self::Tuple(items) => {
                format!("({})", items.iter().map(|item| item.spell(nalgebra) + ",").collect::<String>())
            }
        }
    }

    /// An expression for each number of `name`, a value of this type. Matrices go column by column.
    pub fn places(&self, name: &str) -> Vec<String> {
        match self {
            Self::Number => vec![name.into()],
            Self::Matrix(rows, 1) => (0..*rows).map(|row| format!("{name}[{row}]")).collect(),
            Self::Matrix(rows, _) => {
                (0..self.numbers()).map(|i| format!("{name}[({}, {})]", i % rows, i / rows)).collect()
            }
            Self::Array(item, length) => {
                (0..*length).flat_map(|i| item.places(&format!("{name}[{i}]"))).collect()
            }
            Self::Tuple(items) => {
                items.iter().enumerate().flat_map(|(i, item)| item.places(&format!("{name}.{i}"))).collect()
            }
        }
    }
}

/// The rows and columns of one of nalgebra's types, where it states them. `None` for any other type.
pub fn dimensions(segment: &PathSegment, names: &mut dyn Names) -> Result<Option<[Option<usize>; 2]>> {
    let arguments: Vec<_> = match &segment.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().collect(),
        _ => Vec::new(),
    };
    match arguments.first() {
        None | Some(GenericArgument::Type(Type::Infer(_))) => {}
        Some(GenericArgument::Type(scalar)) if Shape::read(scalar, names)? == Some(Shape::Number) => {}
        Some(_) => return Ok(None),
    }
    let mut stated =
        |index: usize| arguments.get(index).map_or(Ok(None), |argument| generic_size(argument, names));
    let digit = |text: &str| text.parse().ok().filter(|digit| (1..=6).contains(digit));
    let name = segment.ident.to_string();
    Ok(match name.as_str() {
        "SVector" => Some([stated(1)?, Some(1)]),
        "RowSVector" => Some([Some(1), stated(1)?]),
        "SMatrix" => Some([stated(1)?, stated(2)?]),
        _ => {
            let vector = name.strip_prefix("Vector").map(|rows| (rows, "1"));
            let row = name.strip_prefix("RowVector").map(|columns| ("1", columns));
            let matrix = name.strip_prefix("Matrix").map(|size| size.split_once('x').unwrap_or((size, size)));
            vector
                .or(row)
                .or(matrix)
                .and_then(|(rows, columns)| Some([Some(digit(rows)?), Some(digit(columns)?)]))
        }
    })
}

/// A size between angle brackets, or `None` for `_`.
pub fn generic_size(argument: &GenericArgument, names: &mut dyn Names) -> Result<Option<usize>> {
    match argument {
        GenericArgument::Const(expr) => length(expr, names).map(Some),
        GenericArgument::Type(Type::Path(name)) => {
            let name = ExprPath { attrs: Vec::new(), qself: None, path: name.path.clone() };
            length(&Expr::Path(name), names).map(Some)
        }
        _ => Ok(None),
    }
}

pub fn length(expr: &Expr, names: &mut dyn Names) -> Result<usize> {
    usize::try_from(names.size(expr)?)
        .ok()
        .filter(|&length| length <= limits::NUMBERS)
        .ok_or_else(|| too_many_numbers(expr))
}

pub fn too_many_numbers(at: impl quote::ToTokens) -> Error {
    Error::new_spanned(
        at,
        format!("more than {} numbers; split the function into smaller terms", limits::NUMBERS),
    )
}
