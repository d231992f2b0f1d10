//! An agent's velocity and intent, as its last step plus a weighted sum of cues.
//!
//! Model files name the cues, so a cue's formula must never change. Add a new name instead.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};

use nalgebra::Vector2;
use serde::{Deserialize, Serialize};

use crate::window::{Observed, saturate};

/// Whether agents heed each other. The baseline without interaction has them alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Society {
    Together,
    Alone,
}

/// Two numbers for an agent's velocity and two for its intent: along its heading, and to the left of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shift {
    pub velocity: [f64; 2],
    pub intent: [f64; 2],
}

impl Shift {
    pub fn numbers(self) -> [f64; 4] {
        [self.velocity[0], self.velocity[1], self.intent[0], self.intent[1]]
    }
}

impl Add for Shift {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        Self { velocity: sum(self.velocity, other.velocity), intent: sum(self.intent, other.intent) }
    }
}

/// Scales each axis by its own factor.
impl Mul<Vector2<f64>> for Shift {
    type Output = Self;

    fn mul(self, factors: Vector2<f64>) -> Self {
        let scale = |[along, across]: [f64; 2]| [along * factors.x, across * factors.y];
        Self { velocity: scale(self.velocity), intent: scale(self.intent) }
    }
}

type Cue = (&'static str, fn(&Observed) -> Vector2<f64>);

/// Cues from the agent's own track. How far to trust the last step depends on how noisy the tracks are.
const OWN: [Cue; 18] = [
    ("recent", recent),
    ("recent_bounded", |agent| saturate(recent(agent), 0.2)),
    ("recent_by_own_noise", |agent| recent(agent) * noisy(agent.motion.jitter)),
    ("recent_by_local_noise", |agent| recent(agent) * noisy(agent.company.jitter)),
    ("recent_by_persistence", |agent| recent(agent) * agent.company.persistence),
    ("settled", settled),
    ("settled_bounded", |agent| saturate(settled(agent), 0.2)),
    ("settled_by_own_noise", |agent| settled(agent) * noisy(agent.motion.jitter)),
    ("settled_by_local_noise", |agent| settled(agent) * noisy(agent.company.jitter)),
    ("settled_by_persistence", |agent| settled(agent) * agent.company.persistence),
    ("overall", overall),
    ("overall_bounded", |agent| saturate(overall(agent), 0.2)),
    ("overall_by_own_noise", |agent| overall(agent) * noisy(agent.motion.jitter)),
    ("overall_by_local_noise", |agent| overall(agent) * noisy(agent.company.jitter)),
    ("overall_by_persistence", |agent| overall(agent) * agent.company.persistence),
    ("creeping", |agent| agent.motion.last * agent.motion.slowness()),
    ("strolling", |agent| agent.motion.last * (-agent.motion.speed().powi(2)).exp()),
    ("pace_by_own_noise", |agent| saturate(agent.motion.last, 1.0) * noisy(agent.motion.jitter)),
];

/// Cues from the others. They do not stir someone who stands still.
const SOCIAL: [Cue; 6] = [
    ("companions_last", |agent| agent.company.companions_last * astir(agent)),
    ("companions_settled", |agent| agent.company.companions_settled * astir(agent)),
    ("companions_place", |agent| agent.company.companions_place),
    ("leaders_velocity", |agent| agent.company.leaders_velocity),
    ("leaders_heading", |agent| agent.company.leaders_heading),
    ("thoroughfare", |agent| agent.company.thoroughfare),
];

fn recent(agent: &Observed) -> Vector2<f64> {
    agent.motion.recent - agent.motion.last
}

fn settled(agent: &Observed) -> Vector2<f64> {
    agent.motion.settled - agent.motion.last
}

fn overall(agent: &Observed) -> Vector2<f64> {
    agent.motion.overall - agent.motion.last
}

fn noisy(jitter: f64) -> f64 {
    jitter / (jitter + 0.2)
}

fn astir(agent: &Observed) -> f64 {
    1.0 - agent.motion.stillness().sqrt()
}

/// No cue exceeds this many m/s, so that a tracker's glitch cannot sway a fit.
const STRONGEST: f64 = 5.0;

impl Society {
    fn table(self) -> impl Iterator<Item = &'static Cue> {
        OWN.iter().chain(SOCIAL.iter().filter(move |_| self == Society::Together))
    }

    pub fn cue_names(self) -> impl Iterator<Item = &'static str> {
        self.table().map(|cue| cue.0)
    }
}

/// The agent's cues in its own frame, in the order of [`Society::cue_names`].
pub(crate) fn cues(agent: &Observed, society: Society) -> impl Iterator<Item = Vector2<f64>> {
    society.table().map(|cue| agent.motion.to_own(saturate(cue.1(agent), STRONGEST)))
}

/// The weights of each cue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Blend(pub BTreeMap<String, Shift>);

impl Blend {
    /// How far the agent's velocity and intent lie from its last step.
    pub fn shift(&self, agent: &Observed, society: Society) -> Shift {
        let terms = society.cue_names().zip(cues(agent, society));
        terms.fold(Shift::default(), |sum, (name, cue)| sum + self.0[name] * cue)
    }
}
