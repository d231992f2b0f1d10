//! Prints steps of a program as `let` statements.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use gscioc_cas::{Function, Id, Op, Program};

/// A step that is used once is written into its user, up to this many characters.
const INLINE_WIDTH: usize = 36;

/// What the numbers are.
#[derive(Clone, Copy)]
pub enum Dialect<'a> {
    /// `f64`, with prefixes for the runtime's names, and the names of the data arguments.
    Scalar { runtime: &'a str, private: &'a str, data: &'a [String] },
    /// `I::Lane`. Products are fused into sums, except in the sorted steps `as_written`.
    Lanes { as_written: &'a [Id] },
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Branch,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
    Atom,
}

pub struct Printer<'a> {
    program: &'a Program,
    dialect: Dialect<'a>,
    /// The names of temporaries start with this.
    prefix: &'a str,
    /// The expression for an input, or for a step that is computed elsewhere.
    given: &'a dyn Fn(Id) -> Option<String>,
    uses: Vec<usize>,
    texts: Vec<Option<(String, Tightness)>>,
    temporaries: usize,
    pub code: String,
}

impl<'a> Printer<'a> {
    pub fn new(
        program: &'a Program,
        dialect: Dialect<'a>,
        prefix: &'a str,
        given: &'a dyn Fn(Id) -> Option<String>,
    ) -> Self {
        let steps = program.ids().len();
        Self {
            program,
            dialect,
            prefix,
            given,
            uses: vec![0; steps],
            texts: vec![None; steps],
            temporaries: 0,
            code: String::new(),
        }
    }

    /// Prints what `roots` need. As soon as the root at some position has a name, `finished` may add code.
    pub fn print(&mut self, roots: &[Id], mut finished: impl FnMut(&mut String, usize, &str)) {
        let mut steps = self.program.needed(roots, |id| (self.given)(id).is_some());
        // Counting a root twice gives it a name.
        roots.iter().for_each(|&root| self.uses[usize::from(root)] += 2);
        for &step in steps.iter().rev().filter(|&&step| (self.given)(step).is_none()) {
            // A negation has no name, so its operand is used wherever it is.
            let uses = if self.program[step].op == Op::Neg { self.uses[usize::from(step)] } else { 1 };
            self.program[step].operands().iter().for_each(|&operand| self.uses[usize::from(operand)] += uses);
        }
        let mut waiting: BTreeMap<Id, Vec<usize>> = BTreeMap::new();
        roots
            .iter()
            .enumerate()
            .for_each(|(position, &root)| waiting.entry(root).or_default().push(position));
        // A library call spills every register, so those go first, while few numbers are alive.
        let calls: Vec<Id> = steps.iter().copied().filter(|&step| self.is_library_call(step)).collect();
        let early = self.program.needed(&calls, |id| (self.given)(id).is_some());
        steps.sort_by_key(|step| early.binary_search(step).is_err());
        for (position, &step) in steps.iter().enumerate() {
            self.step(step, &steps[position..]);
            for position in waiting.remove(&step).unwrap_or_default() {
                let text = self.operand(step, Tightness::Branch);
                finished(&mut self.code, position, &text);
            }
        }
    }

    fn is_library_call(&self, step: Id) -> bool {
        use Function::{Abs, Max, Min, Signum, Sqrt};
        let is_call = matches!(self.program[step].op, Op::Call(function) if !matches!(function, Abs | Max | Min | Signum | Sqrt));
        is_call && matches!(self.dialect, Dialect::Scalar { .. })
            || matches!(self.program[step].op, Op::LookUp(_))
    }

    fn step(&mut self, step: Id, later: &[Id]) {
        if self.texts[usize::from(step)].is_some()
            || self.print_sine_and_cosine(step, later)
            || self.print_look_ups(step, later)
        {
            return;
        }
        let given = (self.given)(step);
        let op = self.program[step].op;
        let is_free = match &given {
            Some(text) => matches!(self.dialect, Dialect::Scalar { .. }) && text.ends_with(|c| c != ')'),
            None => matches!(op, Op::Neg | Op::Number(_)),
        };
        let (text, tightness) = given.map_or_else(|| self.expression(step), |text| (text, Tightness::Atom));
        let width =
            if matches!(self.dialect, Dialect::Lanes { .. }) { 4 * INLINE_WIDTH } else { INLINE_WIDTH };
        let inlined = is_free
            || self.uses[usize::from(step)] == 1
                && text.len() <= width
                && tightness > Tightness::Branch
                && !self.is_library_call(step);
        self.texts[usize::from(step)] = Some(if inlined {
            (text, tightness)
        } else {
            let name = self.temporary();
            let _ = writeln!(self.code, "    let {name} = {text};");
            (name, Tightness::Atom)
        });
    }

    fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("{}{}", self.prefix, self.temporaries - 1)
    }

    /// Lanes compute the two together. For `f64` the compiler sees to that.
    fn print_sine_and_cosine(&mut self, step: Id, later: &[Id]) -> bool {
        let is_wave = |id: Id| matches!(self.program[id].op, Op::Call(Function::Sin | Function::Cos));
        if !is_wave(step) || matches!(self.dialect, Dialect::Scalar { .. }) || (self.given)(step).is_some() {
            return false;
        }
        let angle = self.program[step].operands();
        let Some(&other) = later[1..].iter().find(|&&id| is_wave(id) && self.program[id].operands() == angle)
        else {
            return false;
        };
        let names = [self.temporary(), self.temporary()];
        let angle = self.operand(angle[0], Tightness::Branch);
        let _ = writeln!(self.code, "    let ({}, {}) = Lane::sin_cos({angle});", names[0], names[1]);
        for id in [step, other] {
            let name = &names[usize::from(self.program[id].op == Op::Call(Function::Cos))];
            self.texts[usize::from(id)] = Some((name.clone(), Tightness::Atom));
        }
        true
    }

    /// One search serves every quantity of some data at a point, and all their derivatives.
    fn print_look_ups(&mut self, step: Id, later: &[Id]) -> bool {
        let (Op::LookUp(first), point) = (self.program[step].op, self.program[step].operands()) else {
            return false;
        };
        let alike = later.iter().filter_map(|&id| match self.program[id].op {
            Op::LookUp(other) if other.data == first.data && self.program[id].operands() == point => {
                Some((id, other))
            }
            _ => None,
        });
        let alike: Vec<_> = alike.collect();
        let quantities: Vec<u8> =
            Vec::from_iter(BTreeSet::from_iter(alike.iter().map(|(_, other)| other.quantity)));
        let partials = alike.iter().map(|(_, other)| other.partials()).max().unwrap_or(1);
        let (function, data) = match self.dialect {
            Dialect::Lanes { .. } => ("io.look_up".into(), first.data.to_string()),
            Dialect::Scalar { private, data, .. } => {
                (format!("{private}look_up"), format!("&{}", data[usize::from(first.data)]))
            }
        };
        let [x, y] = [0, 1].map(|axis| self.operand(point[axis], Tightness::Branch));
        let (name, count) = (self.temporary(), quantities.len());
        let _ = writeln!(
            self.code,
            "    let {name} = {function}::<{count}, {partials}>({data}, {quantities:?}, {x}, {y});"
        );
        for (id, other) in alike {
            let row = quantities.partition_point(|&quantity| quantity < other.quantity);
            let column = other.index();
            self.texts[usize::from(id)] = Some((format!("{name}[{row}][{column}]"), Tightness::Atom));
        }
        true
    }

    fn operand(&self, step: Id, at_least: Tightness) -> String {
        match &self.texts[usize::from(step)] {
            Some((text, tightness)) if *tightness >= at_least => text.clone(),
            Some((text, _)) => format!("({text})"),
            None => unreachable!("operands come first"),
        }
    }

    fn expression(&self, step: Id) -> (String, Tightness) {
        use Tightness::*;
        let node = &self.program[step];
        let operand = |index: usize, at_least| self.operand(node.operands()[index], at_least);
        let infix = |symbol, own, right| (format!("{} {symbol} {}", operand(0, own), operand(1, right)), own);
        let call = |function: &str| {
            let operands: Vec<_> = (0..node.operands().len()).map(|index| operand(index, Branch)).collect();
            (format!("{function}({})", operands.join(", ")), Atom)
        };
        if let Some(fused) = self.fused(step) {
            return (fused, Atom);
        }
        match (node.op, self.dialect) {
            (Op::Neg, _) => (format!("-{}", operand(0, Atom)), Unary),
            (Op::Not, _) => (format!("!{}", operand(0, Atom)), Unary),
            (Op::Add, _) => infix("+", Sum, Product),
            (Op::Sub, _) => infix("-", Sum, Product),
            (Op::Mul, _) => infix("*", Product, Unary),
            (Op::Div, _) => infix("/", Product, Unary),

            (Op::Number(bits), Dialect::Lanes { .. }) => (format!("io.constant({})", literal(bits)), Atom),
            (Op::Call(function), Dialect::Lanes { .. }) => call(&format!("Lane::{}", function.name())),
            (Op::Less, Dialect::Lanes { .. }) => call("Lane::less"),
            (Op::LessOrEqual, Dialect::Lanes { .. }) => call("Lane::less_or_equal"),
            (Op::Equal, Dialect::Lanes { .. }) => call("Lane::equal"),
            (Op::And, Dialect::Lanes { .. }) => infix("&", And, Comparison),
            (Op::Or, Dialect::Lanes { .. }) => infix("|", Or, And),
            (Op::Select, Dialect::Lanes { .. }) => call("<I::Lane as Lane>::select"),

            (Op::Number(bits), _) => (literal(bits), Atom),
            (
                Op::Call(function @ (Function::Sigmoid | Function::Softplus)),
                Dialect::Scalar { runtime, .. },
            ) => call(&format!("{runtime}{}", function.name())),
            (Op::Call(function), _) => call(&format!("f64::{}", function.name())),
            (Op::Less, _) => infix("<", Comparison, Sum),
            (Op::LessOrEqual, _) => infix("<=", Comparison, Sum),
            (Op::Equal, _) => infix("==", Comparison, Sum),
            (Op::And, _) => infix("&&", And, Comparison),
            (Op::Or, _) => infix("||", Or, And),
            (Op::Select, _) => (
                format!("if {} {{ {} }} else {{ {} }}", operand(0, Or), operand(1, Or), operand(2, Or)),
                Branch,
            ),
            (op, _) => unreachable!("a finished program has no {op:?}"),
        }
    }

    /// A sum with a product that nothing else uses, as one instruction.
    fn fused(&self, step: Id) -> Option<String> {
        let node = &self.program[step];
        let (Dialect::Lanes { as_written }, Op::Add | Op::Sub) = (self.dialect, node.op) else { return None };
        if as_written.binary_search(&step).is_ok() {
            return None;
        }
        let is_inlined_product = |id: Id| {
            self.program[id].op == Op::Mul
                && matches!(self.texts[usize::from(id)], Some((_, Tightness::Product)))
        };
        let side = node.operands().iter().rposition(|&id| is_inlined_product(id))?;
        let factors = self.program[node.operands()[side]].operands();
        let signed = |id, side| match node.op == Op::Sub && side == 1 {
            true => format!("-{}", self.operand(id, Tightness::Atom)),
            false => self.operand(id, Tightness::Branch),
        };
        let (first, second) = (signed(factors[0], side), signed(factors[1], 0));
        Some(format!(
            "Lane::multiply_add({first}, {second}, {})",
            signed(node.operands()[1 - side], 1 - side)
        ))
    }
}

fn literal(bits: u64) -> String {
    match f64::from_bits(bits) {
        value if value.is_nan() => "f64::NAN".into(),
        f64::MAX => "f64::MAX".into(),
        f64::INFINITY => "f64::INFINITY".into(),
        value => format!("{value:?}"),
    }
}
