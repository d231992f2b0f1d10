//! Choosing each step of one problem: how far to go, and when to accelerate.
//!
//! Small steps along the direction reach the solution that the guess belongs to, so far from it the steps are plain
//! and damped. Near it they are accelerated, though never against the direction. All stay in a trust region,
//! which grows while the direction changes as foreseen.

use super::anderson::{Secants, add_scaled, dot};
use crate::game::Plan;
use crate::pass::Verdict;

/// The share of the direction that a plain step takes, unless a route asks for less.
pub const RATE: f64 = 0.5;
/// The solution is near once the residual is this share of the first one, or of the largest action.
const NEAR: f64 = 0.02;
/// Steps without halving the residual after which acceleration starts anyway, and after which a route is given up.
const PATIENCE: usize = 12;
const STALL: usize = 40;
/// A residual this many times both the first and the last belongs to a path that has run away.
const RUNAWAY: f64 = 10.0;
/// The share of the residual that may be left after a leap.
const LANDED: f64 = 0.1;

/// Bounds on the *surprise*: how far a direction is from the one foreseen, relative to the last.
const LINEAR: f64 = 1e-3;
const GOOD: f64 = 0.5;
const BAD: f64 = 1.0;
const UNRELATED: f64 = 1.5;
/// Bounds on the cosine between two directions in a row.
const STRAIGHT: f64 = 0.9;
const BENT: f64 = 0.7;

pub struct Damping {
    /// The last path that was accepted, its direction and its verdict.
    path: Vec<f64>,
    direction: Vec<f64>,
    verdict: Verdict,
    step: Vec<f64>,
    /// The direction that the step should lead to.
    foreseen: Vec<f64>,
    secants: Secants,
    course: Course,
    states: usize,
    stride: usize,
}

/// What a route has shown so far.
struct Course {
    rate: f64,
    /// Of the trust region; `None` before the first step.
    radius: Option<f64>,
    near: bool,
    leap: Leap,
    first_residual: f64,
    /// The residual that counts as progress, and the steps since there was any.
    milestone: f64,
    idle: usize,
}

/// One full step from afar, for games that have been linear so far. It is taken back unless it lands near a solution,
/// as it may have passed through another agent.
#[derive(Clone, Copy, PartialEq)]
enum Leap {
    Allowed,
    Taken,
    Over,
}

impl Course {
    fn new(rate: f64) -> Self {
        Self {
            rate,
            radius: None,
            near: false,
            leap: Leap::Allowed,
            first_residual: 0.0,
            milestone: f64::INFINITY,
            idle: 0,
        }
    }
}

impl Damping {
    /// For paths of `len` numbers.
    pub fn new(plan: &Plan, len: usize) -> Self {
        let zeros = || vec![0.0; len];
        Self {
            path: zeros(),
            direction: zeros(),
            verdict: Verdict::default(),
            step: zeros(),
            foreseen: zeros(),
            secants: Secants::new(len),
            course: Course::new(RATE),
            states: plan.states,
            stride: plan.stride(),
        }
    }

    /// Forgets the steps so far.
    pub fn restart(&mut self, rate: f64) {
        self.course = Course::new(rate);
        self.secants.clear();
    }

    pub fn has_stepped(&self) -> bool {
        self.course.radius.is_some()
    }

    /// Whether the residual has stopped falling.
    pub fn is_stalled(&self) -> bool {
        self.course.idle >= STALL
    }

    /// Whether the search can go on from a path.
    pub fn accepts(&self, verdict: Verdict) -> bool {
        if self.course.leap == Leap::Taken {
            return verdict.finite && verdict.definite && verdict.residual <= LANDED * self.verdict.residual;
        }
        let bound = RUNAWAY * self.course.first_residual.max(self.verdict.residual);
        verdict.finite && (!self.has_stepped() || verdict.residual <= bound)
    }

    /// Accepts a path, and replaces it by the one to aim for next.
    pub fn advance(&mut self, verdict: Verdict, path: &mut [f64], direction: &[f64]) {
        let radius = match self.course.radius {
            Some(radius) => self.learn(radius, verdict, path, direction),
            None => {
                self.course.first_residual = verdict.residual;
                self.course.rate * length(direction)
            }
        };
        let course = &mut self.course;
        (course.radius, course.idle) = (Some(radius), course.idle + 1);
        if verdict.residual < course.milestone {
            (course.milestone, course.idle) = (0.5 * verdict.residual, 0);
        }
        if !course.near {
            let actions = path.chunks(self.stride).flat_map(|step| &step[self.states..]);
            let scale = actions.fold(course.first_residual, |largest, action| largest.max(action.abs()));
            course.near = verdict.residual <= NEAR * scale || course.idle > PATIENCE;
        }
        self.verdict = verdict;
        self.path.copy_from_slice(path);
        self.direction.copy_from_slice(direction);

        if !(self.course.near && self.accelerate()) {
            self.step.copy_from_slice(direction);
        }
        let most = if self.course.near || self.course.leap == Leap::Taken { 1.0 } else { self.course.rate };
        self.shorten((radius / length(&self.step)).min(most), path);
    }

    /// Takes back most of a step that was not accepted, and writes the path to try instead.
    pub fn retreat(&mut self, path: &mut [f64]) {
        self.secants.clear();
        let leapt = self.course.leap == Leap::Taken;
        self.shorten(if leapt { self.course.rate } else { 0.25 }, path);
        if leapt {
            self.course.leap = Leap::Over;
        }
        (self.course.radius, self.course.idle) = (Some(length(&self.step)), self.course.idle + 1);
    }

    /// Writes Anderson's step, and says whether it goes with the direction.
    fn accelerate(&mut self) -> bool {
        self.step.fill(0.0);
        self.foreseen.copy_from_slice(&self.direction);
        self.secants.cancel(&mut self.step, &mut self.foreseen);
        add_scaled(&mut self.step, 1.0, &self.foreseen);
        dot(&self.step, &self.direction) > 0.0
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
        let cosine = dot(direction, &self.direction) / (before * length(direction));
        match self.course.leap {
            Leap::Allowed if surprise < LINEAR && !self.course.near => self.course.leap = Leap::Taken,
            Leap::Taken => (self.course.leap, self.course.near) = (Leap::Over, true),
            _ => {}
        }
        // Secants of a regularised game would accelerate toward its saddle.
        if surprise <= UNRELATED && verdict.definite && self.verdict.definite {
            self.secants.push([path, direction], [&self.path, &self.direction]);
        } else {
            self.secants.clear();
        }
        if surprise > BAD && cosine < BENT {
            0.5 * taken
        } else if surprise < GOOD || cosine > STRAIGHT {
            radius.max(2.0 * taken)
        } else {
            radius
        }
    }
}

fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}
