//! Two fleets fish a shared stock down to its legal limit, and hold it there for the rest of the horizon.

use gscioc_runtime::prelude::*;

use super::VALID;
use crate::Case;

#[dynamics]
fn grow(#[state] stock: f64, #[action] first: f64, #[action] second: f64) -> f64 {
    stock + 0.5 * stock * (1.0 - stock / 100.0) - first - second
}

#[reward]
fn sell(#[action] catch: f64) -> f64 {
    10.0 * catch - 0.2 * catch * catch
}

/// Over 100 steps. Without its limit, the stock would fall without end.
pub fn fishery(margin: f64) -> Case {
    let mut game = Game::builder();
    let stock = game.state::<1>("stock");
    let catches = ["first", "second"].map(|name| {
        let fleet = game.player(name);
        let catch = game.action::<1>(fleet, name);
        game.reward(fleet, sell::on(catch));
        game.bound(catch, 0.0, 20.0);
        catch
    });
    game.moves(grow::on(stock, catches[0], catches[1]));
    game.bound(stock, 10.0, f64::INFINITY);
    game.discount(0.9);
    game.margin(margin);
    Case::around(game.build().expect(VALID), &[60.0], &[40.0], 100)
}
