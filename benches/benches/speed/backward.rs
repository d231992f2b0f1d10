//! One backward pass, by agents, states and steps. Ours also expands the rewards; the baseline is given them.

use criterion::Criterion;
use gscioc_benches::generic::{GenericGame, Swap, Zebra, backward};
use gscioc_benches::workloads::named;
use gscioc_runtime::Trajectory;

pub fn all(criterion: &mut Criterion) {
    compare::<4, 8>(criterion, "zebra", &Zebra, 14);
    compare::<12, 18>(criterion, "swap-3", &Swap, 100);
    compare::<20, 30>(criterion, "swap-5", &Swap, 50);
}

fn compare<const N: usize, const W: usize>(
    criterion: &mut Criterion,
    name: &str,
    generic: &impl GenericGame<N, W>,
    steps: usize,
) {
    let (named, sizes) = (named(name), generic.action_sizes());
    let (states, actions) = generic.solve(&named.start, steps, 0.0, 0);
    let expansions = generic.expand(&states, &actions);
    let reference = Trajectory::new(
        states.iter().map(|state| state.as_slice()),
        actions.iter().map(|action| action.as_slice()),
    )
    .unwrap();

    let mut group = criterion.benchmark_group(format!("backward_{}_{N}_{steps}", sizes.len()));
    group.bench_function("specialised", |b| b.iter(|| named.game.policy(&reference).unwrap()));
    group.bench_function("dmatrix", |b| b.iter(|| backward(&expansions, &sizes)));
}
