//! Turns steps of a program into instructions on registers.

use std::collections::{BTreeMap, BTreeSet};

use gscioc_cas::{Function, Id, Op, Program};

/// The algebra's limits of size keep the numbers that are alive at once far below 2¹⁶.
pub type Register = u16;

/// A number that a tape reads from its caller.
#[derive(Clone, Copy, Debug)]
pub enum Load {
    /// One of the call's inputs.
    Input(usize),
    /// One of its prepared numbers, or a parameter while those are prepared.
    Steady(usize),
    Adjoint(usize),
}

/// What an instruction does with its operands `a`, `b` and `c`. Truth values are 0 and 1.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    /// `a * b + c`
    MulAdd,
    /// `a * b - c`
    MulSub,
    /// `c - a * b`
    NegMulAdd,
    Less,
    LessOrEqual,
    Equal,
    Not,
    Or,
    /// `if a { b } else { c }`
    Select,
    Call(Function),
    /// Writes the sine of `a`, and its cosine to `b`.
    SinCos,
    /// Runs the tape's search number `c` at the point `(a, b)`.
    LookUp,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub operation: Operation,
    pub result: Register,
    pub operands: [Register; 3],
}

/// One search serves every quantity of some data at a point, and all their derivatives.
#[derive(Debug)]
pub struct Search {
    pub data: usize,
    pub quantities: Vec<u8>,
    /// How many partial derivatives each quantity has.
    pub partials: usize,
    /// Those that are used, by their index among all quantities' partial derivatives.
    pub results: Vec<(usize, Register)>,
}

/// Loads, then instructions, then stores. Each kind of load has a list of its own, which takes no branch to run.
#[derive(Debug, Default)]
pub struct Tape {
    pub inputs: Vec<(usize, Register)>,
    pub steady: Vec<(usize, Register)>,
    pub adjoints: Vec<(usize, Register)>,
    pub literals: Vec<(f64, Register)>,
    pub instructions: Vec<Instruction>,
    pub searches: Vec<Search>,
    pub results: Vec<Register>,
}

impl Tape {
    /// A result without a step is zero. Products are fused into sums, except in the sorted steps `as_written`.
    pub fn new(
        program: &Program,
        results: &[Option<Id>],
        load: &dyn Fn(Id) -> Option<Load>,
        as_written: &[Id],
    ) -> Self {
        let roots: Vec<Id> = results.iter().flatten().copied().collect();
        let (given, computed): (Vec<Id>, Vec<Id>) = program
            .needed(&roots, |id| load(id).is_some())
            .into_iter()
            .partition(|&id| load(id).is_some() || program.constant(id).is_some());
        let mut writer = Writer::new(program, &roots, &computed, as_written);
        for id in given {
            writer.load(id, load(id));
        }
        let zero = writer.allocate();
        writer.tape.literals.extend(results.contains(&None).then_some((0.0, zero)));
        for &id in &computed {
            writer.compute(id);
        }
        let results = results.iter().map(|result| result.map_or(zero, |id| writer.registers[&id])).collect();
        Self { results, ..writer.tape }
    }
}

/// Steps that one instruction computes together: the sine and the cosine of an angle, or look-ups at a point.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Sharing {
    Angle(Id),
    Point(u8, [Id; 2]),
}

struct Writer<'a> {
    program: &'a Program,
    tape: Tape,
    /// How often each step is still to be read. A result is read after the last instruction.
    uses: Vec<usize>,
    /// The products that their only user computes.
    fused: BTreeSet<Id>,
    shared: BTreeMap<Sharing, Vec<Id>>,
    registers: BTreeMap<Id, Register>,
    /// Reusing these keeps a long formula's registers in the cache.
    free: Vec<Register>,
    allocated: usize,
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program, roots: &[Id], computed: &[Id], as_written: &[Id]) -> Self {
        let mut uses = vec![0; program.ids().len()];
        let operands = computed.iter().flat_map(|&id| program[id].operands());
        operands.chain(roots).for_each(|&id| uses[usize::from(id)] += 1);

        let is_lone_product = |&id: &Id| {
            program[id].op == Op::Mul && uses[usize::from(id)] == 1 && computed.binary_search(&id).is_ok()
        };
        let fuses =
            |id: &&Id| matches!(program[**id].op, Op::Add | Op::Sub) && as_written.binary_search(id).is_err();
        let sums = computed.iter().filter(fuses);
        let fused =
            sums.filter_map(|&sum| program[sum].operands().iter().copied().rfind(is_lone_product)).collect();

        let mut shared = BTreeMap::<_, Vec<_>>::new();
        for &id in computed {
            if let Some(sharing) = sharing(program, id) {
                shared.entry(sharing).or_default().push(id);
            }
        }
        let (tape, registers, free) = Default::default();
        Self { program, tape, uses, fused, shared, registers, free, allocated: 0 }
    }

    fn allocate(&mut self) -> Register {
        self.free.pop().unwrap_or_else(|| {
            self.allocated += 1;
            Register::try_from(self.allocated - 1).expect("the algebra's limits of size are lower")
        })
    }

    fn define(&mut self, id: Id) -> Register {
        let register = self.allocate();
        self.registers.insert(id, register);
        register
    }

    /// An operand's register. After its last use that may take a result, even of the same instruction.
    fn read(&mut self, id: Id) -> Register {
        let register = self.registers[&id];
        self.uses[usize::from(id)] -= 1;
        self.free.extend((self.uses[usize::from(id)] == 0).then_some(register));
        register
    }

    fn load(&mut self, id: Id, load: Option<Load>) {
        // The operand of a negative literal may have no other use.
        if self.uses[usize::from(id)] == 0 {
            return;
        }
        let register = self.define(id);
        match load {
            Some(Load::Input(index)) => self.tape.inputs.push((index, register)),
            Some(Load::Steady(index)) => self.tape.steady.push((index, register)),
            Some(Load::Adjoint(index)) => self.tape.adjoints.push((index, register)),
            None => self.tape.literals.extend(self.program.constant(id).map(|value| (value, register))),
        }
    }

    fn compute(&mut self, id: Id) {
        if self.fused.contains(&id) || self.registers.contains_key(&id) {
            return;
        }
        let together = sharing(self.program, id).and_then(|sharing| self.shared.remove(&sharing));
        let instruction = match (self.program[id].op, together.as_deref()) {
            (Op::LookUp(look_up), Some(steps)) => self.search(look_up.data, steps),
            (_, Some(&[first, second])) => self.sine_and_cosine(first, second),
            _ => {
                let (operation, steps) = self.operation(id);
                let operands = self.read_all(&steps);
                Instruction { operation, result: self.define(id), operands }
            }
        };
        self.tape.instructions.push(instruction);
    }

    fn read_all(&mut self, steps: &[Id]) -> [Register; 3] {
        std::array::from_fn(|index| steps.get(index).map_or(0, |&id| self.read(id)))
    }

    /// What computes a step, and from which steps.
    fn operation(&self, id: Id) -> (Operation, Vec<Id>) {
        let (op, operands) = (self.program[id].op, self.program[id].operands());
        if let Some(side) = operands.iter().position(|operand| self.fused.contains(operand)) {
            let operation = match (op, side) {
                (Op::Add, _) => Operation::MulAdd,
                (_, 0) => Operation::MulSub,
                _ => Operation::NegMulAdd,
            };
            return (operation, [self.program[operands[side]].operands(), &[operands[1 - side]]].concat());
        }
        let operation = match op {
            Op::Neg => Operation::Neg,
            Op::Add => Operation::Add,
            Op::Sub => Operation::Sub,
            Op::Mul | Op::And => Operation::Mul,
            Op::Div => Operation::Div,
            Op::Less => Operation::Less,
            Op::LessOrEqual => Operation::LessOrEqual,
            Op::Equal => Operation::Equal,
            Op::Not => Operation::Not,
            Op::Or => Operation::Or,
            Op::Select => Operation::Select,
            Op::Call(function) => Operation::Call(function),
            op => unreachable!("a finished program computes no {op:?}"),
        };
        (operation, operands.to_vec())
    }

    fn sine_and_cosine(&mut self, first: Id, second: Id) -> Instruction {
        let angle = self.program[first].operands()[0];
        let [angle, ..] = self.read_all(&[angle, angle]);
        let is_sine = self.program[first].op == Op::Call(Function::Sin);
        let [sine, cosine] =
            if is_sine { [first, second] } else { [second, first] }.map(|id| self.define(id));
        Instruction { operation: Operation::SinCos, result: sine, operands: [angle, cosine, 0] }
    }

    fn search(&mut self, data: u8, steps: &[Id]) -> Instruction {
        let (program, mut point, mut look_ups) = (self.program, [0; 3], Vec::new());
        for &id in steps {
            point = self.read_all(program[id].operands());
            look_ups.extend(if let Op::LookUp(look_up) = program[id].op {
                Some((id, look_up))
            } else {
                None
            });
        }
        let quantities =
            Vec::from_iter(BTreeSet::from_iter(look_ups.iter().map(|(_, look_up)| look_up.quantity)));
        let partials = look_ups.iter().map(|(_, look_up)| look_up.partials()).max().unwrap_or(1);
        let results = look_ups.iter().map(|&(id, look_up)| {
            let row = quantities.partition_point(|&quantity| quantity < look_up.quantity);
            (row * partials + look_up.index(), self.define(id))
        });
        let results = results.collect();
        point[2] = self.tape.searches.len() as Register;
        self.tape.searches.push(Search { data: data.into(), quantities, partials, results });
        Instruction { operation: Operation::LookUp, result: 0, operands: point }
    }
}

fn sharing(program: &Program, id: Id) -> Option<Sharing> {
    match (program[id].op, program[id].operands()) {
        (Op::Call(Function::Sin | Function::Cos), &[angle]) => Some(Sharing::Angle(angle)),
        (Op::LookUp(look_up), &[x, y]) => Some(Sharing::Point(look_up.data, [x, y])),
        _ => None,
    }
}
