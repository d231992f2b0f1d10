//! A kernel together with the numbers that its arguments stand for.

use std::ops::Range;

use super::{AnyKernel, Kernel, Term};
use crate::geometry::{AsData, Data, Polyline};
use crate::handles::{Action, Context, Number, Param, Source, State};

/// A slack of some of a game's numbers, made by the `on` beside a `#[constraint]` function.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is given to `GameBuilder::constrain`"]
pub struct Constraint(pub(crate) Binding);

/// How some of a game's states move, made by the `on` beside a `#[dynamics]` function.
#[derive(Clone, Debug)]
#[must_use = "dynamics do nothing until they are given to `GameBuilder::moves`"]
pub struct Transition(pub(crate) Binding);

/// How an agent moves, made by the `with` beside a `#[dynamics]` function. `H` holds the agent's handles.
#[derive(Clone, Debug)]
#[must_use = "dynamics do nothing until they are given to `GameBuilder::agent`"]
pub struct Dynamics<H> {
    pub(crate) binding: Binding,
    pub(crate) handles: fn(&mut Numbers) -> H,
}

/// Collects a kernel's arguments, in the order written.
#[derive(Clone, Debug)]
pub struct Binding {
    pub(crate) kernel: AnyKernel,
    pub(crate) variables: Vec<Number>,
    pub(crate) params: Vec<Number>,
    pub(crate) context: Vec<Number>,
    pub(crate) data: Vec<Data>,
    /// What is wrong with the first argument that does not fit, for the builder to report.
    pub(crate) fault: Option<String>,
    /// The variables whose next values dynamics return.
    pub(crate) moved: Vec<usize>,
    /// The arguments that become a new agent's state and action.
    pub(crate) own: Vec<Own>,
}

/// An argument whose numbers count from zero until it gets its agent.
#[derive(Clone, Debug)]
pub(crate) struct Own {
    pub name: &'static str,
    pub variables: Range<usize>,
}

impl Binding {
    pub(crate) fn name(&self) -> &'static str {
        self.kernel.signature.name
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.variables.iter().chain(&self.params).chain(&self.context)
    }

    fn own<const N: usize>(mut self, name: &'static str, source: fn(usize) -> Source) -> Self {
        self.own.push(Own { name, variables: self.variables.len()..self.variables.len() + N });
        self.variables.extend(Number::run::<N>(source, 0, 0));
        self
    }

    fn moving<const N: usize>(mut self) -> Self {
        self.moved.extend(self.variables.len() - N..self.variables.len());
        self
    }
}

#[allow(missing_docs)]
impl Binding {
    #[allow(clippy::new_without_default)]
    pub fn new<K: Kernel>() -> Self {
        Self::of(AnyKernel::unrolled::<K>())
    }

    pub(super) fn of(kernel: AnyKernel) -> Self {
        Self {
            kernel,
            variables: vec![],
            params: vec![],
            context: vec![],
            data: vec![],
            fault: None,
            moved: vec![],
            own: vec![],
        }
    }

    pub fn state<const N: usize>(mut self, state: State<N>) -> Self {
        self.variables.extend(state.0);
        self
    }

    pub fn action<const N: usize>(mut self, action: Action<N>) -> Self {
        self.variables.extend(action.0);
        self
    }

    pub fn param<const N: usize>(mut self, param: Param<N>) -> Self {
        self.params.extend(param.0);
        self
    }

    pub fn context<const N: usize>(mut self, context: Context<N>) -> Self {
        self.context.extend(context.0);
        self
    }

    pub fn data(mut self, data: &impl AsData) -> Self {
        self.data.push(data.shared());
        self
    }

    /// Adds the coordinates of some of a line's points to the context, as constants.
    pub fn points<const M: usize>(mut self, line: &Polyline, indices: [usize; M]) -> Self {
        for index in indices {
            match line.points().get(index) {
                Some(point) => self
                    .context
                    .extend([point.x, point.y].map(|x| Number { source: Source::Constant(x), owner: 0 })),
                None => {
                    let count = line.points().len();
                    self.fault.get_or_insert(format!(
                        "reads point {index} of a polyline that has only {count} points"
                    ));
                }
            }
        }
        self
    }

    /// Adds a `usize` argument to the context.
    pub fn index(mut self, name: &str, index: usize, limit: usize) -> Self {
        if index >= limit {
            self.fault.get_or_insert(format!(
                "is given {index} for its index `{name}`, which must be below {limit}"
            ));
        }
        self.context(Context::<1>::from(index as f64))
    }

    pub fn moved_state<const N: usize>(self, state: State<N>) -> Self {
        self.state(state).moving::<N>()
    }

    pub fn own_state<const N: usize>(self, name: &'static str) -> Self {
        self.own::<N>(name, Source::State).moving::<N>()
    }

    pub fn own_action<const N: usize>(self, name: &'static str) -> Self {
        self.own::<N>(name, Source::Action)
    }

    pub fn term(self) -> Term {
        Term::new(self)
    }

    pub fn constraint(self) -> Constraint {
        Constraint(self)
    }

    pub fn transition(self) -> Transition {
        Transition(self)
    }

    pub fn dynamics<H>(self, handles: fn(&mut Numbers) -> H) -> Dynamics<H> {
        Dynamics { binding: self, handles }
    }
}

/// Hands out a new agent's state and action numbers.
#[derive(Debug)]
pub struct Numbers {
    pub(crate) next_state: usize,
    pub(crate) next_action: usize,
    pub(crate) owner: u64,
}

#[allow(missing_docs)]
impl Numbers {
    pub fn state<const N: usize>(&mut self) -> State<N> {
        self.next_state += N;
        State(Number::run(Source::State, self.next_state - N, self.owner))
    }

    pub fn action<const N: usize>(&mut self) -> Action<N> {
        self.next_action += N;
        Action(Number::run(Source::Action, self.next_action - N, self.owner))
    }
}
