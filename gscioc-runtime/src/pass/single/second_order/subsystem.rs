//! The parts of a game that no dynamics link.

use crate::game::{Cell, Game};

/// Some dynamics, with all the states and actions that they move or read. Usually that is one agent.
/// Its *coordinates* count through those states, and then those of the actions that somebody decides.
pub struct Subsystem {
    pub sites: Vec<usize>,
    pub states: Vec<usize>,
    pub actions: Vec<usize>,
    /// Who decides those actions.
    pub players: Vec<usize>,
    /// Its part of `[A B]`, by coordinate.
    pub jacobian: Vec<Cell>,
    /// Its part of the precisions, by its own actions. The slots are indices among a step's precisions.
    pub precision: Vec<Cell>,
}

impl Subsystem {
    /// Those in which somebody decides something.
    pub fn all(game: &Game) -> Vec<Self> {
        // Each variable of a step has the least label of those that it is linked to.
        let mut labels: Vec<_> = (0..game.plan.stride()).collect();
        for site in game.dynamics() {
            let linked: Vec<_> =
                site.variable_targets.iter().flatten().map(|&variable| labels[variable]).collect();
            let least = linked.iter().copied().min().unwrap_or_default();
            labels.iter_mut().filter(|label| linked.contains(label)).for_each(|label| *label = least);
        }
        let firsts = (0..game.state_size()).filter(|&state| labels[state] == state);
        let all = firsts.map(|first| Self::new(game, |variable| labels[variable] == first));
        all.filter(|subsystem| !subsystem.actions.is_empty()).collect()
    }

    fn new(game: &Game, has: impl Fn(usize) -> bool) -> Self {
        let plan = &*game.plan;
        let has_site =
            |&site: &usize| plan.sites[site].variable_targets.iter().flatten().any(|&one| has(one));
        let mut subsystem = Self {
            sites: (0..game.dynamics().len()).filter(has_site).collect(),
            states: (0..plan.states).filter(|&state| has(state)).collect(),
            actions: Vec::new(),
            players: Vec::new(),
            jacobian: Vec::new(),
            precision: Vec::new(),
        };
        for (index, player) in plan.tight.players.iter().enumerate().filter(|(_, player)| !player.pinned) {
            let own: Vec<_> = player.actions.clone().filter(|action| has(plan.states + action)).collect();
            let numbered =
                || (subsystem.actions.len()..).zip(own.iter().map(|action| action - player.actions.start));
            for ((row, a), (column, b)) in
                numbered().flat_map(|row| numbered().map(move |column| (row, column)))
            {
                let slot = player.precision.start + a * player.actions.len() + b;
                subsystem.precision.push(Cell { row, column, slot });
            }
            subsystem.players.extend((!own.is_empty()).then_some(index));
            subsystem.actions.extend(own);
        }
        let control =
            plan.tight.control.iter().map(|cell| Cell { column: plan.states + cell.column, ..*cell });
        let cells = plan.tight.drift.iter().copied().chain(control).filter_map(|cell| {
            let [row, column] = [cell.row, cell.column].map(|variable| subsystem.coordinate(game, variable));
            Some(Cell { row: row?, column: column?, ..cell })
        });
        Self { jacobian: cells.collect(), ..subsystem }
    }

    /// Of one of a step's variables.
    pub fn coordinate(&self, game: &Game, variable: usize) -> Option<usize> {
        match variable.checked_sub(game.state_size()) {
            Some(action) => Some(self.states.len() + self.actions.binary_search(&action).ok()?),
            None => self.states.binary_search(&variable).ok(),
        }
    }

    pub fn size(&self) -> usize {
        self.states.len() + self.actions.len()
    }
}
