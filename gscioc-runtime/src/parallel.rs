//! Work spread over all cores, with results that do not depend on how many there are.

use rayon::prelude::*;

use crate::interrupt;

/// Shares per thread: enough to even out unequal work, few enough that workspaces are seldom made.
const SHARES_PER_THREAD: usize = 8;

/// Maps `items` in order. A share of them reuses one workspace, which must leave no trace in the results.
pub fn map<T: Send, W: Default, R: Send>(
    items: Vec<T>,
    work: impl Fn(&mut W, T) -> R + Sync + Send,
) -> Vec<R> {
    let work = |workspace: &mut W, item| {
        interrupt::check();
        work(workspace, item)
    };
    let threads = if items.len() > 1 { rayon::current_num_threads() } else { 1 };
    if threads == 1 {
        let mut workspace = W::default();
        return items.into_iter().map(|item| work(&mut workspace, item)).collect();
    }
    let share = items.len().div_ceil(threads * SHARES_PER_THREAD);
    items.into_par_iter().with_max_len(share).map_init(W::default, work).collect()
}
