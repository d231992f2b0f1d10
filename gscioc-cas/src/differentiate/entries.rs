//! The gradient and the Hessian, or the Jacobian, by way of one cut.

use egg::Id;

use super::forward::derivative;
use super::pivots::Cut;
use super::reverse::{gradient, pull_back};
use crate::{Entry, Graph, Input, Node, Op, Order, Program, TooLarge};

/// How the first derivatives are accumulated. Which is cheapest depends on the formula.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Reverse,
    /// In reverse below the formula's bottleneck, and the derivative by that as a last factor.
    Factored,
    Forward,
}

impl Direction {
    pub const ALL: [Self; 3] = [Self::Reverse, Self::Factored, Self::Forward];

    fn gradient(self, graph: &mut Graph, of: Id, by: &[Id]) -> Result<Vec<Id>, TooLarge> {
        match self {
            Self::Reverse => gradient(graph, of, by),
            Self::Forward => by.iter().map(|&by| derivative(graph, of, by)).collect(),
            Self::Factored => {
                let bottleneck = graph.facts(of).bottleneck;
                let outer = derivative(graph, of, bottleneck)?;
                let inner = gradient(graph, bottleneck, by)?;
                Ok(inner.into_iter().map(|inner| graph.apply(Op::Mul, &[outer, inner])).collect())
            }
        }
    }
}

/// Each row's value, then the derivatives that are not always zero, as classes of a new graph.
pub(crate) fn entries(
    formula: &Program,
    rows: &[Id],
    order: Order,
    cut: &Cut,
    direction: Direction,
) -> Result<(Graph, Vec<(Entry, Id)>), TooLarge> {
    let mut graph = Graph::default();
    let plain = formula.load(|_, node| graph.insert(node));
    let plain = |id: Id| plain[usize::from(id)];
    // The same formula again, with the steps above the cut reading pivots.
    let pivoted =
        formula.load(|id, node| match (cut.pivots.binary_search(&id), cut.below[usize::from(id)]) {
            (Ok(_), _) => graph.insert(Node::new(Op::Pivot, &[plain(id)])),
            (_, true) => plain(id),
            (_, false) => graph.insert(node),
        });
    let pivoted = |id: Id| pivoted[usize::from(id)];
    graph.start_deriving();

    let variable =
        |(input, id)| if let Input::Variable(index) = input { Some((index, plain(id))) } else { None };
    let (indices, variables): (Vec<usize>, Vec<Id>) =
        formula.inputs().into_iter().filter_map(variable).unzip();
    let by = if cut.pivots.is_empty() {
        variables.clone()
    } else {
        cut.pivots.iter().map(|&id| pivoted(id)).collect()
    };
    // Turns derivatives by the pivots into derivatives by the variables.
    let spread = |graph: &mut Graph, slopes: Vec<Id>| {
        let seeds: Vec<_> = cut.pivots.iter().map(|&id| plain(id)).zip(slopes.iter().copied()).collect();
        if seeds.is_empty() { Ok(slopes) } else { pull_back(graph, &seeds, &variables) }
    };

    let mut entries: Vec<_> =
        rows.iter().enumerate().map(|(row, &id)| (Entry::Value(row), pivoted(id))).collect();
    for (row, &id) in rows.iter().enumerate() {
        let slopes = direction.gradient(&mut graph, pivoted(id), &by)?;
        let first = spread(&mut graph, slopes.clone())?;
        entries.extend(indices.iter().zip(first).map(|(&index, id)| (Entry::First(row, index), id)));
        if order == Order::First {
            continue;
        }
        let mut half_spread = Vec::new();
        for i in 0..by.len() {
            let second = |j: usize| derivative(&mut graph, slopes[i.min(j)], by[i.max(j)]);
            let row = (0..by.len()).map(second).collect::<Result<_, _>>()?;
            half_spread.push(spread(&mut graph, row)?);
        }
        for (i, &index) in indices.iter().enumerate() {
            let row = spread(&mut graph, half_spread.iter().map(|row| row[i]).collect())?;
            entries.extend(
                indices.iter().zip(row).skip(i).map(|(&other, id)| (Entry::Second(index, other), id)),
            );
        }
    }
    entries.retain(|&(entry, id)| matches!(entry, Entry::Value(_)) || !graph.is_zero(id));
    Ok((graph, entries))
}
