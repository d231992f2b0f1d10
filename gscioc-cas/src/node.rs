//! The language of the e-graph.

use std::fmt;

use egg::{FromOp, FromOpError, Id, Language};

use crate::Function;

/// A number that is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    /// A constant whose value is not known here.
    Constant(usize),
    /// A parameter.
    Param(usize),
    /// A number by which nothing is differentiated.
    Context(usize),
    /// A variable, below [`MAX_VARIABLES`](crate::MAX_VARIABLES).
    Variable(usize),
    /// The adjoint of an output of an [`Expansion`](crate::Expansion).
    Adjoint(usize),
}

/// A function of a point in the plane, or one of its partial derivatives, that data gives at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LookUp {
    /// Which of the formula's pieces of data, such as a lane.
    pub data: u8,
    /// Which of that data's functions, such as the distance from it.
    pub quantity: u8,
    /// How often it is differentiated by each coordinate. The two come to at most 3.
    pub by: [u8; 2],
}

impl LookUp {
    /// Reads what a [`Node`] displays.
    fn named(text: &str) -> Option<Self> {
        let mut numbers = text.strip_prefix("data:")?.split(':').map(str::parse);
        let mut next = || numbers.next()?.ok();
        Some(Self { data: next()?, quantity: next()?, by: [next()?, next()?] })
    }

    /// Its place among its quantity's partial derivatives, which stand by order and then by how often y is taken.
    pub fn index(self) -> usize {
        let order = usize::from(self.by[0] + self.by[1]);
        order * (order + 1) / 2 + usize::from(self.by[1])
    }

    /// How many partial derivatives there are up to its order.
    pub fn partials(self) -> usize {
        Self { by: [0, self.by[0] + self.by[1]], ..self }.index() + 1
    }

    /// Its derivative by one coordinate.
    pub(crate) fn partial(mut self, axis: usize) -> Self {
        self.by[axis] += 1;
        self
    }
}

/// What a node computes from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Op {
    /// The bits of a literal. It is never negative: a sign is a [`Op::Neg`] around it.
    Number(u64),
    /// `true` or `false`.
    Truth(bool),
    /// An input.
    Input(Input),
    /// `-a`
    Neg,
    /// `a + b`
    Add,
    /// `a - b`
    Sub,
    /// `a * b`
    Mul,
    /// `a / b`
    Div,
    /// An elementary function.
    Call(Function),
    /// A function of the point `(a, b)`.
    LookUp(LookUp),
    /// `a < b`
    Less,
    /// `a <= b`
    LessOrEqual,
    /// `a == b`
    Equal,
    /// `!a`
    Not,
    /// `a && b`
    And,
    /// `a || b`
    Or,
    /// `if a { b } else { c }`
    Select,
    /// `a` to the power of a whole literal `b`. Programs hold its multiplications instead.
    Power,
    /// `a`, standing as a variable of its own. No program holds it.
    Pivot,
    /// A term that an e-graph holds without its operands. No program holds it.
    Opaque(usize),
    /// `a`, in the class of a term that cancels to it. No program holds it.
    Alias,
    /// The derivative of `a` in any one direction. No program holds it.
    Derivative,
}

/// The operators as rules spell them.
const SYMBOLS: [(Op, &str); 16] = [
    (Op::Truth(true), "true"),
    (Op::Truth(false), "false"),
    (Op::Neg, "neg"),
    (Op::Add, "+"),
    (Op::Sub, "-"),
    (Op::Mul, "*"),
    (Op::Div, "/"),
    (Op::Less, "<"),
    (Op::LessOrEqual, "<="),
    (Op::Equal, "=="),
    (Op::Not, "not"),
    (Op::And, "and"),
    (Op::Or, "or"),
    (Op::Select, "if"),
    (Op::Power, "^"),
    (Op::Derivative, "d"),
];

impl Op {
    fn arity(self) -> usize {
        match self {
            Op::Number(_) | Op::Truth(_) | Op::Input(_) | Op::Opaque(_) => 0,
            Op::Neg | Op::Not | Op::Pivot | Op::Alias | Op::Derivative => 1,
            Op::Call(function) => function.arity(),
            Op::Select => 3,
            _ => 2,
        }
    }

    /// Whether the result is a truth value and not a number.
    pub fn is_condition(self) -> bool {
        matches!(self, Op::Truth(_) | Op::Less | Op::LessOrEqual | Op::Equal | Op::Not | Op::And | Op::Or)
    }

    pub(crate) fn commutes(self) -> bool {
        matches!(self, Op::Add | Op::Mul | Op::Equal | Op::And | Op::Or)
    }

    /// Truth values are 0 and 1. An input or a derivative has no value of its own, and gives NaN.
    pub(crate) fn evaluate(self, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Op::Number(bits) => f64::from_bits(bits),
            Op::Truth(truth) => truth.into(),
            Op::Neg => -a,
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul | Op::And => a * b,
            Op::Div => a / b,
            Op::Call(function) => function.evaluate(a, b),
            Op::Less => (a < b).into(),
            Op::LessOrEqual => (a <= b).into(),
            Op::Equal => (a == b).into(),
            Op::Not => 1.0 - a,
            Op::Or => a.max(b),
            Op::Select if a == 1.0 => b,
            Op::Select => c,
            Op::Power => a.powf(b),
            Op::Pivot | Op::Alias => a,
            Op::Input(_) | Op::Opaque(_) | Op::LookUp(_) | Op::Derivative => f64::NAN,
        }
    }
}

/// An operator and its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// The operator.
    pub op: Op,
    /// Those past the operator's arity are zero.
    pub(crate) slots: [Id; 3],
}

impl Node {
    pub(crate) fn new(op: Op, operands: &[Id]) -> Self {
        let unused = Id::from(0);
        let slots = match *operands {
            [] => [unused; 3],
            [a] => [a, unused, unused],
            [a, b] => [a, b, unused],
            [a, b, c, ..] => [a, b, c],
        };
        Self { op, slots }
    }

    /// The operands, in order.
    pub fn operands(&self) -> &[Id] {
        self.slots.split_at(self.op.arity()).0
    }

    /// The same operator on other operands.
    pub(crate) fn map(mut self, mut replace: impl FnMut(Id) -> Id) -> Self {
        for operand in self.children_mut() {
            *operand = replace(*operand);
        }
        self
    }

    /// One order for the operands of an operator that commutes.
    pub(crate) fn sorted(self) -> Self {
        let [a, b, unused] = self.slots;
        if self.op.commutes() && b < a { Self { op: self.op, slots: [b, a, unused] } } else { self }
    }
}

impl Language for Node {
    type Discriminant = Op;

    fn discriminant(&self) -> Op {
        self.op
    }

    fn matches(&self, other: &Self) -> bool {
        self.op == other.op
    }

    fn children(&self) -> &[Id] {
        self.operands()
    }

    fn children_mut(&mut self) -> &mut [Id] {
        self.slots.split_at_mut(self.op.arity()).0
    }
}

impl FromOp for Node {
    type Error = FromOpError;

    fn from_op(text: &str, operands: Vec<Id>) -> Result<Self, FromOpError> {
        let symbol = SYMBOLS.iter().find(|(_, symbol)| *symbol == text).map(|(op, _)| *op);
        let op = symbol
            .or_else(|| Function::named(text).map(Op::Call))
            .or_else(|| LookUp::named(text).map(Op::LookUp))
            .or_else(|| text.parse().ok().map(|number: f64| Op::Number(number.to_bits())));
        match op {
            Some(op) if op.arity() == operands.len() => Ok(Self::new(op, &operands)),
            _ => Err(FromOpError::new(text, operands)),
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.op, SYMBOLS.iter().find(|(op, _)| *op == self.op)) {
            (_, Some((_, symbol))) => out.write_str(symbol),
            (Op::Number(bits), _) => write!(out, "{}", f64::from_bits(bits)),
            (Op::Call(function), _) => out.write_str(function.name()),
            (Op::LookUp(LookUp { data, quantity, by: [x, y] }), _) => {
                write!(out, "data:{data}:{quantity}:{x}:{y}")
            }
            (other, _) => write!(out, "{other:?}"),
        }
    }
}
