//! Runs a function's body on symbols. Loops are unrolled, helpers inlined, and matrices taken apart.

mod calls;
mod constructors;
mod control;
mod expressions;
mod matrix;
mod matrix_methods;
mod methods;
mod operators;
mod outside;
mod places;
mod scope;
mod sequences;
mod statements;
mod value;

use gscioc_cas::{Graph, Id, Op};
use quote::ToTokens;
use syn::{Error, FnArg, ItemFn};

use self::control::{Exit, Target};
use self::matrix::Matrix;
pub use self::outside::Outside;
use self::scope::Scope;
use self::value::Value;
use crate::declarations::Declarations;
use crate::limits;
use crate::signature::Signature;

/// A body as symbols.
pub struct Formula {
    pub graph: Graph,
    /// The numbers of the result.
    pub rows: Vec<Id>,
    pub outside: Outside,
}

pub fn lower(function: &ItemFn, signature: &Signature, declarations: Declarations) -> syn::Result<Formula> {
    let mut graph = Graph::default();
    let mut machine = Machine {
        reached: graph.apply(Op::Truth(true), &[]),
        graph,
        scope: Scope::default(),
        store: Vec::new(),
        exits: Vec::new(),
        outside: Outside::new(declarations),
        function: &function.sig.ident,
        steps: 0,
        depth: 0,
    };
    match machine.run(function, signature) {
        Ok(rows) => Ok(Formula { graph: machine.graph, rows, outside: machine.outside }),
        Err(Stop::Mistake(error)) => Err(error),
        Err(Stop::Left) => {
            Err(Error::new_spanned(machine.function, "`break` and `continue` belong in a `for` loop"))
        }
    }
}

/// Why an expression has no value.
enum Stop {
    Mistake(Error),
    /// By `return`, `break` or `continue`. Where to is in [`Machine::exits`].
    Left,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Mistake(error)
    }
}

type Flow<T> = Result<T, Stop>;

/// The tokens that an error points at.
type At<'t> = &'t dyn ToTokens;

fn mistake<T>(at: At, message: impl std::fmt::Display) -> Flow<T> {
    Err(Error::new_spanned(at, message).into())
}

struct Machine<'a> {
    graph: Graph,
    scope: Scope<'a>,
    /// The mutable variables.
    store: Vec<Value<'a>>,
    /// The condition under which this point of the current function is reached.
    reached: Id,
    /// The jumps that have not yet arrived, oldest first.
    exits: Vec<Exit<'a>>,
    outside: Outside,
    function: &'a syn::Ident,
    steps: usize,
    depth: usize,
}

impl<'a> Machine<'a> {
    fn run(&mut self, function: &'a ItemFn, signature: &Signature) -> Flow<Vec<Id>> {
        for (written, argument) in function.sig.inputs.iter().zip(&signature.arguments) {
            let mut numbers = argument.inputs.iter().map(|&input| self.graph.input(input));
            let value = Value::assemble(&argument.shape, &mut numbers);
            if let FnArg::Typed(written) = written {
                self.bind(&written.pat, value)?;
            }
        }
        let result = self.arriving(Target::Return, self.function, |machine| {
            machine.body(&function.block, &function.sig.output)
        })?;
        let at: At = function.block.stmts.last().map_or(self.function, |last| last as At);
        let mut rows = Vec::new();
        self.conform(result, &signature.result, at)?.flatten(&mut rows);
        Ok(rows)
    }

    /// Counts work, so that a function too large to unroll is refused quickly.
    fn spend(&mut self, steps: usize) -> Flow<()> {
        self.steps += steps;
        if self.graph.size() > limits::OPERATIONS || self.steps > limits::STEPS {
            let message = format!(
                "this function unrolls to more than {} operations; shorten its loops, or split it into several terms",
                limits::OPERATIONS
            );
            return mistake(self.function, message);
        }
        Ok(())
    }
}
