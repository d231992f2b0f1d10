//! Choosing each step of one problem: how far to go, and when to accelerate.
//!
//! Small steps along the direction reach the solution that the guess belongs to. So steps stay in a trust region,
//! which grows while the direction changes as foreseen, and an accelerated step must not go against the direction.

use super::anderson::{Secants, add_scaled, dot};
use crate::pass::Verdict;

pub fn tune(name: &str, default: f64) -> f64 {
    thread_local!(static CACHE: std::cell::RefCell<std::collections::HashMap<String, f64>> = Default::default());
    CACHE.with_borrow_mut(|c| match c.get(name) {
        Some(v) => *v,
        None => {
            let v = std::env::var(name).ok().map_or(default, |v| v.parse().unwrap());
            c.insert(name.into(), v);
            v
        }
    })
}

pub struct Damping {
    /// The last path that was accepted, and its direction.
    pub path: Vec<f64>,
    direction: Vec<f64>,
    /// The direction that the step should lead to.
    foreseen: Vec<f64>,
    step: Vec<f64>,
    secants: Secants,
    /// Of the trust region; `None` before the first step.
    radius: Option<f64>,
    definite: bool,
    /// The residual that counts as progress, and the steps since there was any.
    milestone: f64,
    idle: usize,
}

impl Damping {
    pub fn new(len: usize) -> Self {
        let zeros = || vec![0.0; len];
        Self {
            path: zeros(),
            direction: zeros(),
            foreseen: zeros(),
            step: zeros(),
            secants: Secants::new(len),
            radius: None,
            definite: false,
            milestone: f64::INFINITY,
            idle: 0,
        }
    }

    /// Forgets the steps so far.
    pub fn restart(&mut self) {
        (self.radius, self.milestone, self.idle) = (None, f64::INFINITY, 0);
    }

    pub fn has_stepped(&self) -> bool {
        self.radius.is_some()
    }

    /// Whether the residual has stopped falling.
    pub fn is_stalled(&self) -> bool {
        self.idle as f64 >= tune("IDLE", 40.0)
    }

    /// Accepts a path, and replaces it by the one to aim for next.
    pub fn advance(&mut self, verdict: Verdict, path: &mut [f64], direction: &[f64]) {
        self.idle += 1;
        if verdict.residual < self.milestone {
            (self.milestone, self.idle) = (0.5 * verdict.residual, 0);
        }
        let radius = match self.radius {
            Some(radius) => self.learn(radius, verdict, path, direction),
            None => {
                self.secants.clear();
                tune("FIRST", 0.5) * length(direction)
            }
        };
        (self.radius, self.definite) = (Some(radius), verdict.definite);
        self.path.copy_from_slice(path);
        self.direction.copy_from_slice(direction);

        self.step.fill(0.0);
        self.foreseen.copy_from_slice(direction);
        self.secants.cancel(&mut self.step, &mut self.foreseen);
        add_scaled(&mut self.step, 1.0, &self.foreseen);
        if dot(&self.step, direction) <= tune("ALIGN", 0.0) * length(&self.step) * length(direction) {
            self.step.copy_from_slice(direction);
        }
        self.shorten((radius / length(&self.step)).min(1.0), path);
    }

    /// Takes back most of a step that led to numbers that are not finite, and writes the path to try instead.
    pub fn retreat(&mut self, path: &mut [f64]) {
        self.idle += 1;
        self.secants.clear();
        self.shorten(0.25, path);
        self.radius = Some(length(&self.step));
    }

    fn shorten(&mut self, share: f64, path: &mut [f64]) {
        self.step.iter_mut().for_each(|step| *step *= share);
        for (foreseen, direction) in self.foreseen.iter_mut().zip(&self.direction) {
            *foreseen = (1.0 - share) * direction;
        }
        path.copy_from_slice(&self.path);
        add_scaled(path, 1.0, &self.step);
    }

    /// Judges the last step by the direction that it led to, and returns the new radius.
    fn learn(&mut self, radius: f64, verdict: Verdict, path: &[f64], direction: &[f64]) -> f64 {
        add_scaled(&mut self.foreseen, -1.0, direction);
        let (before, taken) = (length(&self.direction), length(&self.step));
        let surprise = length(&self.foreseen) / before;
        let cos = dot(direction, &self.direction) / (before * length(direction));
        if tune("TRACE", 0.0) > 0.0 {
            eprintln!(
                "res {:.2e} def {} |d| {:.2e} taken {:.2e} radius {:.2e} surprise {:.2} cos {:.2}",
                verdict.residual,
                verdict.definite,
                length(direction),
                taken,
                radius,
                surprise,
                cos
            );
        }
        if surprise > tune("FORGET", 1.5)
            || verdict.definite != self.definite
            || (!verdict.definite && tune("INDEF", 0.0) == 0.0)
        {
            self.secants.clear();
        } else {
            self.secants.push([path, direction], [&self.path, &self.direction]);
        }
        if surprise > tune("BAD", 1.0) && cos < tune("COS", 0.7) {
            tune("SHRINK", 0.5) * taken
        } else if surprise < tune("GOOD", 0.5) || cos > tune("COSGOOD", 0.9) {
            radius.max(tune("GROW", 2.0) * taken)
        } else {
            radius
        }
    }
}

fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}
