//! Runs a tape, on single numbers or on packs.

use std::cell::RefCell;

use fearless_simd::Simd;
use gscioc_cas::Function;

use super::tape::{Instruction, Operation, Register, Search, Tape};
use crate::geometry::Data;
use crate::kernel::unrolled::{AllLanes, Lanes, Scalar};
use crate::kernel::{Call, Point};
use crate::lanes::{Buffer, InstructionSet, LANES, Lane, Pack, dispatch};

/// With one for every [`Register`], no access needs a check of its bounds.
const REGISTERS: usize = 1 << Register::BITS;
/// Three quantities, each with its partial derivatives up to the third.
const MOST_PARTIALS: usize = 30;

thread_local! {
    /// The system backs only the few pages that are touched.
    static MEMORY: RefCell<Buffer<LANES>> = RefCell::new(Buffer::zeros(REGISTERS));
}

pub fn run_on_numbers(tape: &Tape, call: &Call, point: &Point<'_, f64>, results: &mut [f64]) {
    MEMORY.with_borrow_mut(|memory| run(Scalar, memory.as_flattened_mut(), tape, call, point, &[], results));
}

pub fn run_on_packs(
    set: InstructionSet,
    tape: &Tape,
    call: &Call,
    point: &Point<'_, Pack>,
    adjoints: &[Pack],
    results: &mut [Pack],
) {
    MEMORY.with_borrow_mut(
        |memory| dispatch!(set, simd => run(AllLanes(simd), memory, tape, call, point, adjoints, results)),
    );
}

/// Lanes that can look up counts of quantities and derivatives that are not known while compiling.
trait Searches: Lanes<Stored: Copy> {
    fn search(data: &Data, quantities: &[u8], point: [Self::Stored; 2], partials: &mut [Self::Stored]);
}

impl Searches for Scalar {
    fn search(data: &Data, quantities: &[u8], [x, y]: [f64; 2], partials: &mut [f64]) {
        data.look_up_point(quantities, x, y, partials);
    }
}

impl<S: Simd> Searches for AllLanes<S> {
    fn search(data: &Data, quantities: &[u8], [x, y]: [Pack; 2], partials: &mut [Pack]) {
        data.look_up_pack(quantities, &x, &y, partials);
    }
}

#[inline(always)]
fn run<L: Searches>(
    lanes: L,
    memory: &mut [L::Stored],
    tape: &Tape,
    call: &Call,
    point: &Point<'_, L::Stored>,
    adjoints: &[L::Stored],
    results: &mut [L::Stored],
) {
    let registers: &mut [L::Stored; REGISTERS] =
        memory.first_chunk_mut().expect("the memory has all registers");
    for &(index, register) in &tape.inputs {
        registers[usize::from(register)] = call.inputs[index].of(point)[0];
    }
    for &(index, register) in &tape.steady {
        registers[usize::from(register)] = call.prepared.of(point)[index];
    }
    for &(index, register) in &tape.adjoints {
        registers[usize::from(register)] = adjoints[index];
    }
    for &(value, register) in &tape.literals {
        lanes.store(lanes.splat(value), &mut registers[usize::from(register)]);
    }

    for &Instruction { operation, result, operands } in &tape.instructions {
        // A closure would not take on the instruction set.
        macro_rules! operand {
            ($index:literal) => {
                lanes.load(&registers[usize::from(operands[$index])])
            };
        }
        let (a, zero, one) = (operand!(0), lanes.splat(0.0), lanes.splat(1.0));
        let value = match operation {
            Operation::Neg => -a,
            Operation::Add => a + operand!(1),
            Operation::Sub => a - operand!(1),
            Operation::Mul => a * operand!(1),
            Operation::Div => a / operand!(1),
            Operation::MulAdd => a.multiply_add(operand!(1), operand!(2)),
            Operation::MulSub => a.multiply_add(operand!(1), -operand!(2)),
            Operation::NegMulAdd => (-a).multiply_add(operand!(1), operand!(2)),
            Operation::Less => Lane::select(a.less(operand!(1)), one, zero),
            Operation::LessOrEqual => Lane::select(a.less_or_equal(operand!(1)), one, zero),
            Operation::Equal => Lane::select(a.equal(operand!(1)), one, zero),
            Operation::Not => one - a,
            Operation::Or => Lane::max(a, operand!(1)),
            Operation::Select => Lane::select(zero.less(a), operand!(1), operand!(2)),
            Operation::Call(function) => apply(function, a, operand!(1)),
            Operation::SinCos => {
                let (sine, cosine) = a.sin_cos();
                lanes.store(cosine, &mut registers[usize::from(operands[1])]);
                sine
            }
            Operation::LookUp => {
                look_up::<L>(&tape.searches[usize::from(operands[2])], &call.data, operands, registers);
                continue;
            }
        };
        lanes.store(value, &mut registers[usize::from(result)]);
    }

    for (result, &register) in results.iter_mut().zip(&tape.results) {
        *result = registers[usize::from(register)];
    }
}

#[inline(never)]
fn look_up<L: Searches>(
    search: &Search,
    data: &[Data],
    [x, y, _]: [Register; 3],
    registers: &mut [L::Stored],
) {
    let point = [x, y].map(|register| registers[usize::from(register)]);
    let partials = &mut [point[0]; MOST_PARTIALS][..search.quantities.len() * search.partials];
    L::search(&data[search.data], &search.quantities, point, partials);
    for &(index, register) in &search.results {
        registers[usize::from(register)] = partials[index];
    }
}

/// A function of one number ignores `y`.
#[inline(always)]
fn apply<T: Lane>(function: Function, x: T, y: T) -> T {
    match function {
        Function::Sqrt => x.sqrt(),
        Function::Exp => x.exp(),
        Function::ExpM1 => x.exp_m1(),
        Function::Ln => x.ln(),
        Function::Ln1p => x.ln_1p(),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Tan => x.tan(),
        Function::Asin => x.asin(),
        Function::Acos => x.acos(),
        Function::Atan => x.atan(),
        Function::Sinh => x.sinh(),
        Function::Cosh => x.cosh(),
        Function::Tanh => x.tanh(),
        Function::Abs => x.abs(),
        Function::Signum => x.signum(),
        Function::Floor => x.floor(),
        Function::Ceil => x.ceil(),
        Function::Round => x.round(),
        Function::Trunc => x.trunc(),
        Function::Sigmoid => x.sigmoid(),
        Function::Softplus => x.softplus(),
        Function::Atan2 => x.atan2(y),
        Function::Hypot => x.hypot(y),
        Function::Powf => x.powf(y),
        Function::RemEuclid => x.rem_euclid(y),
        Function::Min => x.min(y),
        Function::Max => x.max(y),
    }
}
