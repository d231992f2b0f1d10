//! The agents' policies at one state and step, each a soft best response to the others'.

/// Settled means that no agent's best response moves a probability by more than this.
const TOLERANCE: f64 = 1e-9;

/// Responses that circle each other are damped when this many sweeps bring no gain.
const PATIENCE: usize = 10;
const LEAST_RATE: f64 = 1.0 / 64.0;

pub(super) const MOST_SWEEPS: usize = 5000;

/// The policies and values of a game of one move, and the space to find them in.
pub(super) struct Equilibrium {
    /// For each agent, the probability of each of its actions.
    policies: Vec<Vec<f64>>,
    /// For each agent, `log Σ exp Q`.
    values: Vec<f64>,
    response: Vec<f64>,
    /// The probabilities of the joint actions of the agents before one agent, and of those after it.
    before: Vec<f64>,
    after: Vec<f64>,
}

impl Equilibrium {
    /// `choices` holds each agent's number of actions.
    pub fn new(choices: &[usize]) -> Self {
        Self {
            policies: choices.iter().map(|&count| vec![0.0; count]).collect(),
            values: vec![0.0; choices.len()],
            response: Vec::new(),
            before: Vec::new(),
            after: Vec::new(),
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The probability of each joint action.
    pub fn joint_policy(&mut self) -> &[f64] {
        product(&self.policies, &mut self.before);
        &self.before
    }

    /// Lets one agent at a time respond, from uniform policies, and says whether they settled. `payoffs` holds a
    /// row for each agent, over the joint actions with the last agent's changing fastest.
    pub fn settle(&mut self, payoffs: &[f64]) -> bool {
        for policy in &mut self.policies {
            let uniform = 1.0 / policy.len() as f64;
            policy.fill(uniform);
        }
        self.sweep(payoffs, LEAST_RATE)
    }

    /// The same from the policies found last, for a larger penalty. A boundary between agents who share a constraint
    /// drifts slowly, which looks like circling, so damping comes second.
    pub fn settle_again(&mut self, payoffs: &[f64]) -> bool {
        self.sweep(payoffs, 1.0) || self.sweep(payoffs, LEAST_RATE)
    }

    fn sweep(&mut self, payoffs: &[f64], least_rate: f64) -> bool {
        let rows = payoffs.chunks(payoffs.len() / self.policies.len());
        let (mut rate, mut earlier_change) = (1.0, f64::INFINITY);
        for sweep in 1..=MOST_SWEEPS {
            let changes = rows.clone().enumerate().map(|(agent, payoffs)| self.respond(agent, payoffs, rate));
            let change = changes.fold(0.0, f64::max);
            if change < TOLERANCE {
                return true;
            }
            if sweep % PATIENCE == 0 {
                if (change - earlier_change).abs() < 0.01 * change || change > earlier_change {
                    rate = f64::max(0.5 * rate, least_rate);
                }
                earlier_change = change;
            }
        }
        false
    }

    /// Moves an agent's policy by `rate` towards its best response, and returns how far off it was.
    fn respond(&mut self, agent: usize, payoffs: &[f64], rate: f64) -> f64 {
        product(&self.policies[..agent], &mut self.before);
        product(&self.policies[agent + 1..], &mut self.after);
        let (policy, response) = (&mut self.policies[agent], &mut self.response);
        response.clear();
        response.resize(policy.len(), 0.0);
        for (block, before) in payoffs.chunks(policy.len() * self.after.len()).zip(&self.before) {
            if self.after.len() == 1 {
                response.iter_mut().zip(block).for_each(|(q, payoff)| *q += before * payoff);
            } else {
                for (q, row) in response.iter_mut().zip(block.chunks(self.after.len())) {
                    *q += before
                        * row.iter().zip(&self.after).map(|(payoff, after)| payoff * after).sum::<f64>();
                }
            }
        }

        let best = response.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        response.iter_mut().for_each(|q| *q = (*q - best).exp());
        let total: f64 = response.iter().sum();
        self.values[agent] = best + total.ln();

        let mut change: f64 = 0.0;
        for (probability, weight) in policy.iter_mut().zip(response) {
            let difference = *weight / total - *probability;
            change = change.max(difference.abs());
            *probability += rate * difference;
        }
        change
    }
}

/// The joint distribution of independent choices.
fn product(policies: &[Vec<f64>], joint: &mut Vec<f64>) {
    joint.clear();
    joint.push(1.0);
    for policy in policies {
        let known = joint.len();
        joint.resize(known * policy.len(), 0.0);
        // Backwards, so that no entry is overwritten before it is read.
        for index in (0..known).rev() {
            let earlier = joint[index];
            joint[index * policy.len()..]
                .iter_mut()
                .zip(policy)
                .for_each(|(both, own)| *both = earlier * own);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest breach of `π_i ∝ exp E[payoff_i]`, by summing over every joint action.
    fn breach(choices: &[usize], payoffs: &[f64], equilibrium: &Equilibrium) -> f64 {
        let joint: usize = choices.iter().product();
        let choice = |index: usize, agent: usize| {
            index / choices[agent + 1..].iter().product::<usize>() % choices[agent]
        };
        let mut worst: f64 = 0.0;
        for agent in 0..choices.len() {
            let mut q = vec![0.0; choices[agent]];
            for index in 0..joint {
                let others = (0..choices.len()).filter(|&other| other != agent);
                let chance: f64 =
                    others.map(|other| equilibrium.policies[other][choice(index, other)]).product();
                q[choice(index, agent)] += chance * payoffs[agent * joint + index];
            }
            for (q, probability) in q.iter().zip(&equilibrium.policies[agent]) {
                worst = worst.max(((q - equilibrium.values[agent]).exp() - probability).abs());
            }
        }
        worst
    }

    #[test]
    fn three_unequal_agents_settle_on_soft_best_responses() {
        let choices = [2, 4, 3];
        let payoffs: Vec<f64> = (0..72).map(|index| 2.0 * f64::from(index * index).sin()).collect();
        let mut equilibrium = Equilibrium::new(&choices);
        assert!(equilibrium.settle(&payoffs));
        assert!(breach(&choices, &payoffs, &equilibrium) < 1e-7);
    }

    #[test]
    fn responses_that_chase_each_other_settle_too() {
        let matching_pennies = [9.0, -5.0, -5.0, 5.0, -5.0, 5.0, 5.0, -7.0];
        let mut equilibrium = Equilibrium::new(&[2, 2]);
        assert!(equilibrium.settle(&matching_pennies));
        assert!(breach(&[2, 2], &matching_pennies, &equilibrium) < 1e-7);
    }
}
