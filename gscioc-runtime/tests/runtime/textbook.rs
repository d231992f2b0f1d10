//! Two games of QuantEcon's lectures on Markov perfect equilibria, against the rules `u = −F x` published there.

use gscioc_runtime::prelude::*;

use crate::support::{assert_near, both_ways, slide};

/// Compares the first player's rule at the first step, whose columns are the states and then 1.
fn assert_rule<const N: usize>(game: &Game, steps: usize, rows: &[[f64; N]]) {
    for solution in both_ways(game, &Scenario::new(&[0.0; N][1..], steps)) {
        for (action, row) in rows.iter().enumerate() {
            let (gain, constant) =
                (solution.gains()[0].row(action), solution.trajectory().actions()[0][action]);
            gain.iter()
                .chain([&constant])
                .zip(row)
                .for_each(|(found, rule)| assert_near(-found, *rule, 1e-7));
        }
    }
}

#[test]
fn duopoly() {
    #[reward]
    fn profit(#[state] own: f64, #[state] other: f64, #[action] change: f64) -> f64 {
        (10.0 - 2.0 * (own + other)) * own - 12.0 * change * change
    }

    let mut game = Game::builder();
    let firms = ["first", "second"].map(|name| game.agent(name, slide::with()));
    for (me, other) in [(firms[0], firms[1]), (firms[1], firms[0])] {
        game.reward(me, profit::on(me.at.before(), other.at.before(), me.push));
    }
    game.discount(0.96);
    assert_rule(&game.build().unwrap(), 500, &[[0.29512482, 0.07584666, -0.66846613]]);
}

#[test]
fn judds_inventories() {
    #[dynamics]
    fn restock(#[state] stock: f64, #[action] made: f64, #[action] price: f64, #[action] rival: f64) -> f64 {
        0.98 * (stock + made - (25.0 - price + 0.5 * rival))
    }

    #[reward]
    fn profit(#[state] stock: f64, #[action] made: f64, #[action] price: f64, #[action] rival: f64) -> f64 {
        price * (25.0 - price + 0.5 * rival)
            - (1.0 - 2.0 * stock + 0.5 * stock * stock)
            - (10.0 * made + 1.5 * made * made)
    }

    let mut game = Game::builder();
    let (stocks, firms) = (game.state::<2>("stock"), [game.player("first"), game.player("second")]);
    // Declared across the players, which the joint action must sort.
    let made = [0, 1].map(|firm| game.action::<1>(firms[firm], &format!("made {firm}")));
    let prices = [0, 1].map(|firm| game.action::<1>(firms[firm], &format!("price {firm}")));
    for me in 0..2 {
        game.moves(restock::on(stocks.get(me), made[me], prices[me], prices[1 - me]));
        game.reward(firms[me], profit::on(stocks.get(me).before(), made[me], prices[me], prices[1 - me]));
    }
    let game = game.build().unwrap();
    assert_eq!(game.action_names(), ["made 0", "price 0", "made 1", "price 1"]);
    assert_rule(
        &game,
        200,
        &[
            [0.243666582209, 0.027236062662, -6.827882928738],
            [0.392370733876, 0.139696450886, -37.734107291009],
        ],
    );
    assert_near(game.solve(&[2.0, 0.0], 200).unwrap().trajectory().states()[100][0], 1.246871007583, 1e-7);
}
