//! A choice of one node for each class, and what the chosen DAG costs.

use egg::Id;

use super::{Costs, Job, Random};
use crate::rules::{Binding, Rule, Scope};
use crate::{Graph, Node, Op, Program};

/// A search for a cycle gives up, and refuses the move, after this many classes.
const LONGEST_SEARCH: usize = 200;

pub(super) struct Extraction {
    /// Its defining nodes are the choices.
    graph: Graph,
    roots: Vec<Id>,
    values: usize,
    costs: Costs,
    /// By class, how many outputs and chosen nodes of the DAG use it.
    uses: Vec<i32>,
    cost: i32,
}

impl Extraction {
    pub fn new(job: &Job, costs: Costs) -> Self {
        let (graph, classes) = Graph::deriving(&job.program, &job.roots[..job.values], Scope::Regrouping);
        let roots: Vec<Id> = job.roots.iter().map(|&root| classes[usize::from(root)]).collect();
        let mut extraction =
            Self { uses: vec![0; graph.size()], graph, roots, values: job.values, costs, cost: 0 };
        extraction.count(extraction.roots[job.values..].to_vec(), 1);
        extraction
    }

    pub fn cost(&self) -> i32 {
        self.cost
    }

    pub fn finish(&self) -> Job {
        let mut roots = self.roots.clone();
        Job { program: Program::of(&self.graph, &mut roots), roots, values: self.values }
    }

    /// Applies one of `rules` to each derived class in use, and takes a result that costs at most `allowance` more.
    pub fn sweep(&mut self, rules: fn(Op) -> &'static [Rule], allowance: i32, random: &mut Random) {
        for class in (0..self.uses.len()).map(Id::from) {
            if self.uses[usize::from(class)] == 0 || self.graph.is_written(class) {
                continue;
            }
            let node = self.graph.node(class);
            let rules = rules(node.op);
            let first = random.below(rules.len().max(1));
            for rule in rules[first..].iter().chain(&rules[..first]) {
                let Some(binding) = rule.search_flipped(&self.graph, node, random.bits()) else { continue };
                let result = rule.apply(&mut self.graph, &binding, &binding);
                self.uses.resize(self.graph.size(), 0);
                if result != class && self.consider(class, result, &binding, allowance) {
                    break;
                }
            }
        }
    }

    /// Records that two classes are equal, and computes the first as the second is computed if that is affordable.
    fn consider(&mut self, class: Id, result: Id, binding: &Binding, allowance: i32) -> bool {
        if self.may_reach(result, class, binding) {
            return false;
        }
        let is_shared = self.uses[usize::from(result)] > 0
            || self.graph.is_written(result)
            || self.graph.constant(result).is_some();
        let (old, before) = (self.graph.node(class), self.cost);
        self.choose(class, if is_shared { Node::new(Op::Pivot, &[result]) } else { self.graph.node(result) });
        let accepted = self.cost - before <= allowance;
        if !accepted {
            self.choose(class, old);
        }
        if is_shared {
            self.graph.unite(result, class)
        } else {
            self.graph.unite(class, result)
        }
        accepted
    }

    /// Whether computing `from` might need `class`. What a rule's variables matched lies below `class`.
    fn may_reach(&self, from: Id, class: Id, binding: &Binding) -> bool {
        let (mut seen, mut next) = (vec![from], 0);
        while let Some(&id) = seen.get(next) {
            if id == class || next == LONGEST_SEARCH {
                return true;
            }
            for &operand in self.graph.node(id).operands() {
                if !self.graph.is_written(operand) && !binding.binds(operand) && !seen.contains(&operand) {
                    seen.push(operand);
                }
            }
            next += 1;
        }
        false
    }

    fn choose(&mut self, class: Id, node: Node) {
        let (old, facts) = (self.graph.node(class), self.graph.facts(class));
        self.cost += self.costs.of(node.op, facts) - self.costs.of(old.op, facts);
        self.graph.redefine(class, node);
        self.count(node.operands().to_vec(), 1);
        self.count(old.operands().to_vec(), -1);
    }

    /// Adds or removes a use of each class. One that enters or leaves the DAG takes its operands along.
    fn count(&mut self, mut classes: Vec<Id>, change: i32) {
        while let Some(class) = classes.pop() {
            let uses = &mut self.uses[usize::from(class)];
            *uses += change;
            if *uses == i32::from(change > 0) {
                let node = self.graph.node(class);
                self.cost += change * self.costs.of(node.op, self.graph.facts(class));
                classes.extend_from_slice(node.operands());
            }
        }
    }
}
