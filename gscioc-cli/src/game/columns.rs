//! The headers of a game's numbers, in a table of rollouts and in text.

use std::collections::HashMap;

use gscioc_runtime::Game;

pub struct Columns {
    /// Of the state's numbers, then the action's, and then the contexts'.
    pub headers: Vec<String>,
    by_key: HashMap<String, usize>,
    is_numbered: bool,
}

impl Columns {
    /// `x0,…,u0,…,c0,…`.
    pub fn numbered(game: &Game) -> Self {
        Self::new(symbols(game).collect(), true)
    }

    /// The game's own names. One that a reader could take for another column's gets its symbol, as in `step (u0)`.
    pub fn named(game: &Game) -> Self {
        let names = [game.state_names(), game.action_names(), &game.context_names()].concat();
        let mut headers: Vec<_> = names.iter().map(|name| name.replace(char::is_control, " ")).collect();
        loop {
            let mut uses = HashMap::from(["", "trajectory", "step"].map(|taken| (taken.to_owned(), 1)));
            headers.iter().for_each(|header| *uses.entry(key(header)).or_default() += 1);
            if uses.values().all(|&count| count == 1) {
                return Self::new(headers, false);
            }
            for (header, symbol) in headers.iter_mut().zip(symbols(game)) {
                if uses[&key(header)] > 1 {
                    *header = format!("{header} ({symbol})");
                }
            }
        }
    }

    fn new(headers: Vec<String>, is_numbered: bool) -> Self {
        let by_key = headers.iter().enumerate().map(|(index, header)| (key(header), index)).collect();
        Self { headers, by_key, is_numbered }
    }

    pub fn is_numbered(&self) -> bool {
        self.is_numbered
    }

    /// Which of the headers a table's cell is.
    pub fn find(&self, cell: &str) -> Option<usize> {
        self.by_key.get(&key(cell)).copied()
    }

    /// Whether a cell is one of the headers, or would be in the table of a larger named game.
    pub fn could_be(&self, cell: &str) -> bool {
        let is_symbol = || cell.strip_prefix(['x', 'u']).is_some_and(|index| index.parse::<u16>().is_ok());
        self.find(cell).is_some() || self.is_numbered && is_symbol()
    }
}

fn symbols(game: &Game) -> impl Iterator<Item = String> {
    let counts = [('x', game.state_size()), ('u', game.action_size()), ('c', game.context_names().len())];
    counts.into_iter().flat_map(|(letter, count)| (0..count).map(move |index| format!("{letter}{index}")))
}

/// A header without what writing or saving a CSV may change: its case, quotes, and the `'` before a formula.
fn key(header: &str) -> String {
    header.replace('"', "").trim_start_matches(['\'', ' ']).trim().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_gets_a_header_of_its_own_that_is_found_again() {
        let mut game = Game::builder();
        for name in ["q", "Q", "q (x0)", "=1+1", "two\nlines", "", "x1"] {
            game.constant_state::<1>(name);
        }
        let ann = game.player("ann");
        game.action::<1>(ann, "step");
        game.context("\"trajectory\"", 0.0);
        let columns = Columns::named(&game.build().unwrap());
        let expected =
            ["q (x0) (x0)", "Q (x1)", "q (x0) (x2)", "=1+1", "two lines", " (x5)", "x1", "step (u0)"];
        assert_eq!(columns.headers[..8], expected);
        for (index, header) in columns.headers.iter().enumerate() {
            assert_eq!(
                columns.find(&crate::output::csv_text(header).to_uppercase()),
                Some(index),
                "{header}"
            );
        }
    }
}
