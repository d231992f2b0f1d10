//! Declaring bounds and constraints.

use std::collections::HashMap;
use std::ops::RangeBounds;

use super::GameBuilder;
use crate::error::{Error, Result, ensure};
use crate::game::Inequality;
use crate::handles::{Action, Agent, AgentId, Number, Source, State, Value};
use crate::kernel::{Binding, Constraint, Steps};

const DEFAULT_MARGIN: f64 = 0.1;

#[crate::constraint(crate = crate)]
fn lower_bound(#[state] value: f64, low: f64) -> f64 {
    value - low
}

#[crate::constraint(crate = crate)]
fn upper_bound(#[state] value: f64, high: f64) -> f64 {
    high - value
}

/// States or actions, which can be [bounded](GameBuilder::bound).
#[derive(Clone, Copy, Debug)]
pub struct Variables<const N: usize>([Number; N]);

impl<const N: usize> From<State<N>> for Variables<N> {
    fn from(state: State<N>) -> Self {
        Self(state.0)
    }
}

impl<const N: usize> From<Action<N>> for Variables<N> {
    fn from(action: Action<N>) -> Self {
        Self(action.0)
    }
}

/// The details of a constraint or of bounds that were just declared.
#[derive(Clone, Debug)]
pub struct ConstraintOptions {
    form: Form,
    /// Who holds it, beside those whom its form implies.
    holders: Vec<AgentId>,
    margin: Option<f64>,
    name: Option<String>,
    steps: Steps,
}

#[derive(Clone, Debug)]
enum Form {
    Function { binding: Box<Binding>, is_held_by_all: bool },
    Bounds(Vec<(Number, [f64; 2])>),
}

impl ConstraintOptions {
    /// Sets how far from the boundary it is felt, in the slack's units. See [`GameBuilder::margin`].
    pub fn margin(&mut self, margin: f64) -> &mut Self {
        self.margin = Some(margin);
        self
    }

    /// Sets what reports call it. Otherwise that is the function with its states and actions, or the bound itself.
    pub fn named(&mut self, name: &str) -> &mut Self {
        self.name = Some(name.to_owned());
        self
    }

    /// Makes another player hold it too.
    pub fn shared_with<H>(&mut self, player: Agent<H>) -> &mut Self {
        self.holders.push(player.id);
        self
    }

    /// Makes it hold at the last step only.
    pub fn at_end(&mut self) -> &mut Self {
        self.steps = self.steps.at_end();
        self
    }

    /// Makes it hold at some steps only, which count from 0.
    pub fn during(&mut self, steps: impl RangeBounds<usize>) -> &mut Self {
        self.steps = self.steps.during(steps);
        self
    }
}

impl GameBuilder {
    /// Keeps states or actions between two values, either of which may be infinite.
    ///
    /// An action's bounds are held by its player, and rollouts are clipped to them. A state's are held by its agent,
    /// or by all players if nobody owns it.
    pub fn bound<const N: usize>(
        &mut self,
        variables: impl Into<Variables<N>>,
        low: impl Value<N>,
        high: impl Value<N>,
    ) -> &mut ConstraintOptions {
        let (numbers, low, high) = (variables.into().0, low.numbers(), high.numbers());
        self.add_constraint(Form::Bounds(
            (0..N).map(|index| (numbers[index], [low[index], high[index]])).collect(),
        ))
    }

    /// Makes a player keep a slack positive at every step. The other players do not heed it.
    pub fn constrain<H>(&mut self, player: Agent<H>, constraint: Constraint) -> &mut ConstraintOptions {
        self.add_constraint(Form::Function { binding: Box::new(constraint.0), is_held_by_all: false })
            .shared_with(player)
    }

    /// Makes all players keep a slack positive at every step.
    pub fn constrain_all(&mut self, constraint: Constraint) -> &mut ConstraintOptions {
        self.add_constraint(Form::Function { binding: Box::new(constraint.0), is_held_by_all: true })
    }

    /// Sets the margin of the bounds and constraints that have none of their own. It is 0.1 otherwise.
    ///
    /// A slack `c` adds the barrier `ln(1 − exp(−c / margin))` to its holders' rewards, which fades a few margins from
    /// the boundary. The narrower the margin, the nearer the solution is to the classical constrained one.
    pub fn margin(&mut self, margin: f64) {
        self.margin = Some(margin);
    }

    fn add_constraint(&mut self, form: Form) -> &mut ConstraintOptions {
        let index = self.constraints.len();
        let options = ConstraintOptions {
            form,
            holders: Vec::new(),
            margin: None,
            name: None,
            steps: Steps::default(),
        };
        self.constraints.push(options);
        &mut self.constraints[index]
    }

    /// One for each slack, checked, and with a name of its own.
    pub(super) fn inequalities(&self) -> Result<Vec<Inequality>> {
        let mut all = Vec::new();
        for options in &self.constraints {
            match &options.form {
                Form::Function { binding, is_held_by_all } => {
                    self.check_binding(&format!("`{}`", binding.name()), binding)?;
                    let name = options.name.clone().unwrap_or_else(|| self.call_text(binding));
                    let holders = if *is_held_by_all { (0..self.agents.len()).collect() } else { Vec::new() };
                    all.push(self.inequality(options, name, Binding::clone(binding), holders)?);
                }
                Form::Bounds(bounds) => {
                    for &(number, limits) in bounds {
                        all.extend(self.sides(options, number, limits)?);
                    }
                }
            }
        }
        let mut uses = HashMap::<String, usize>::new();
        for Inequality { name, .. } in &mut all {
            let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if count > 1 {
                *name = format!("{name} #{count}");
            }
        }
        Ok(all)
    }

    /// The finite ones of a number's two bounds.
    fn sides(
        &self,
        options: &ConstraintOptions,
        number: Number,
        [low, high]: [f64; 2],
    ) -> Result<Vec<Inequality>> {
        self.check_numbers("a bound", &[number])?;
        let Some(variable) = self.variable_name(number) else {
            return Err(Error::Invalid("only states and actions can be bounded".into()));
        };
        ensure!(low < high, "`{variable}` is bounded by {low} and {high}, which leaves nothing between them");
        let holders: Vec<_> = match self.agent_of(number.source) {
            Some(agent) => vec![agent],
            None => (0..self.agents.len()).collect(),
        };
        let sides = [
            (low, '>', lower_bound::on as fn(State<1>, f64) -> Constraint, [low, f64::INFINITY]),
            (high, '<', upper_bound::on, [f64::NEG_INFINITY, high]),
        ];
        let finite = sides.into_iter().filter(|(limit, ..)| limit.is_finite());
        let side = finite.map(|(limit, sign, slack, range)| {
            let name = format!("{variable} {sign} {limit}");
            let name = options.name.as_ref().map_or(name.clone(), |given| format!("{given} ({name})"));
            let clip = matches!(number.source, Source::Action(_)).then_some(range);
            Ok(Inequality {
                clip,
                ..self.inequality(options, name, slack(State([number]), limit).0, holders.clone())?
            })
        });
        side.collect()
    }

    fn inequality(
        &self,
        options: &ConstraintOptions,
        name: String,
        binding: Binding,
        mut holders: Vec<usize>,
    ) -> Result<Inequality> {
        let (place, margin) =
            (format!("the constraint `{name}`"), options.margin.or(self.margin).unwrap_or(DEFAULT_MARGIN));
        ensure!(margin > 0.0 && margin.is_finite(), "{place} needs a positive, finite margin, not {margin}");
        super::resolve::check_steps(&place, &options.steps)?;
        for &holder in &options.holders {
            holders.push(self.agent_index(&place, holder)?);
        }
        holders.sort_unstable();
        holders.dedup();
        Ok(Inequality { name, binding, holders, margin, steps: options.steps.clone(), clip: None })
    }

    /// A function with the states and actions that it is given, as in `apart(ann.at, bob.at)`.
    fn call_text(&self, binding: &Binding) -> String {
        let names = binding.variables.iter().filter_map(|&number| self.variable_name(number));
        let mut arguments: Vec<_> =
            names.map(|name| name.rsplit_once('[').map_or(name, |(whole, _)| whole)).collect();
        arguments.dedup();
        format!("{}({})", binding.name(), arguments.join(", "))
    }

    fn variable_name(&self, number: Number) -> Option<&str> {
        match number.source {
            Source::State(index) | Source::StateBefore(index) => Some(&self.states[index].name),
            Source::Action(index) => Some(&self.actions[index].1.name),
            _ => None,
        }
    }
}
