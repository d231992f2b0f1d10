//! Rules that pay only sometimes, depending on what else the program computes.
//!
//! They are used on derivatives only, never on the formula as written, and extraction decides which of their
//! results to keep.

use std::sync::LazyLock;

use super::rule::{Binding, Rule, Table, rules};
use crate::{Graph, Op};

pub(super) fn regroupings() -> Vec<Rule> {
    rules! {
        "regroup a product": "(* (* ?a ?b) ?c)" => "(* ?a (* ?b ?c))" if stays_in_range;
        "swap factors": "(* (* ?a ?b) (* ?c ?e))" => "(* (* ?a ?c) (* ?b ?e))" if pairs_stay_in_range;
        "divide last": "(* (/ ?a ?b) ?c)" => "(/ (* ?a ?c) ?b)" if stays_in_range;
        "divide first": "(/ (* ?a ?c) ?b)" => "(* (/ ?a ?b) ?c)" if stays_in_range;
        "distribute over a sum": "(* (+ ?a ?b) ?c)" => "(+ (* ?a ?c) (* ?b ?c))" if has_rounded_terms;
        "distribute over a difference": "(* (- ?a ?b) ?c)" => "(- (* ?a ?c) (* ?b ?c))" if has_rounded_terms;

        "factor a sum": "(+ (* ?a ?b) (* ?a ?c))" => "(* ?a (+ ?b ?c))";
        "factor a difference": "(- (* ?a ?b) (* ?a ?c))" => "(* ?a (- ?b ?c))";
        "collect a term": "(+ ?a (* ?a ?b))" => "(* ?a (+ 1 ?b))";
        "collect a term taken from": "(- ?a (* ?a ?b))" => "(* ?a (- 1 ?b))";
        "collect a term taken away": "(- (* ?a ?b) ?a)" => "(* ?a (- ?b 1))";
        "sum over one divisor": "(+ (/ ?a ?c) (/ ?b ?c))" => "(/ (+ ?a ?b) ?c)";
        "difference over one divisor": "(- (/ ?a ?c) (/ ?b ?c))" => "(/ (- ?a ?b) ?c)";

        "add to a sum": "(+ (+ ?a ?b) ?c)" => "(+ ?a (+ ?b ?c))" if has_rounded_terms;
        "add to a minuend": "(+ (- ?a ?b) ?c)" => "(- (+ ?a ?c) ?b)" if has_rounded_terms;
        "add to a subtrahend": "(+ (- ?a ?b) ?c)" => "(+ ?a (- ?c ?b))" if has_rounded_terms;
        "take from a sum": "(- (+ ?a ?b) ?c)" => "(+ ?a (- ?b ?c))" if has_rounded_terms;
        "take from a minuend": "(- (- ?a ?b) ?c)" => "(- (- ?a ?c) ?b)" if has_rounded_terms;
        "take two at once": "(- (- ?a ?b) ?c)" => "(- ?a (+ ?b ?c))" if has_rounded_terms;
        "take a sum": "(- ?c (+ ?a ?b))" => "(- (- ?c ?a) ?b)" if has_rounded_terms;
        "take a difference": "(- ?c (- ?a ?b))" => "(- (+ ?c ?b) ?a)" if has_rounded_terms;
    }
}

/// A division takes the time of many multiplications, so quotients by one divisor should share its reciprocal.
pub(super) fn reciprocals() -> Vec<Rule> {
    rules! {
        "times the reciprocal": "(/ ?a ?b)" => "(* ?a (/ 1 ?b))" if has_reciprocal;
    }
}

static REGROUPINGS: LazyLock<Table> =
    LazyLock::new(|| Table::new(regroupings().into_iter().chain(reciprocals()).collect()));
static RECIPROCALS: LazyLock<Table> = LazyLock::new(|| Table::new(reciprocals()));

pub(crate) fn regrouping_rules(op: Op) -> &'static [Rule] {
    REGROUPINGS.about(op)
}

pub(crate) fn reciprocal_rules(op: Op) -> &'static [Rule] {
    RECIPROCALS.about(op)
}

/// Of three extreme factors, two may overflow together though all three do not. With one ordinary factor, each
/// partial product is near the whole product or near a factor.
fn stays_in_range(graph: &Graph, binding: &Binding) -> bool {
    let factors = ["a", "b", "c"].map(|name| graph.facts(binding.get(name)));
    factors.iter().any(|factor| !factor.extreme)
}

fn pairs_stay_in_range(graph: &Graph, binding: &Binding) -> bool {
    ["a", "b", "c", "e"].iter().filter(|name| graph.facts(binding.get(name)).extreme).count() < 2
}

/// The sum of two numbers of the formula itself, such as `1 - x`, may cancel exactly, so it stays whole.
fn has_rounded_terms(graph: &Graph, binding: &Binding) -> bool {
    let is_given = |name| graph.is_written(binding.get(name)) || graph.constant(binding.get(name)).is_some();
    !is_given("a") || !is_given("b")
}

fn has_reciprocal(graph: &Graph, binding: &Binding) -> bool {
    !graph.facts(binding.get("b")).extreme && graph.constant(binding.get("a")) != Some(1.0)
}
