//! The solver's constants. None has units, but for two regrets, which are in nats.
//!
//! After a change of one, `rates solve` in `hard-games` shows what it does to the rates in `docs/solving.md`.

/// The first step takes this share of the offsets. Until the agents meet the game looks linear, and a full step
/// would carry them through each other.
pub const FIRST_RATE: f64 = 0.5;

/// A step must earn this share of what its slope promises (Armijo's condition). A full Newton step earns a half.
pub const SUFFICIENT_GAIN: f64 = 0.25;

/// Steps from a guess before acceleration starts. Secants from afar point at other solutions than the guess's own.
pub const PLAIN_STEPS: usize = 6;

/// Secants that acceleration keeps. Cars with cheap steering gain from more up to about this many.
pub const SECANTS: usize = 12;

/// A secant with less than this share of its squared length outside the newer ones adds only rounding.
pub const INDEPENDENT: f64 = 1e-8;

/// When a run of the iteration gives up.
#[derive(Clone, Copy)]
pub struct Patience {
    /// Iterations in which the regret must halve.
    pub iterations: usize,
    /// The least share of the offsets that the line search tries.
    pub shortest: f64,
    /// Whether it goes on, with a regulariser, where a precision is not positive definite.
    pub repairs: bool,
}

/// For a run that has something to fall back on. Easy games never need a step under an eighth.
pub const HASTY: Patience = Patience { iterations: 10, shortest: 0.125, repairs: false };

/// For the last resort. Stiff one-sided penalties take steps of a thousandth for dozens of iterations.
pub const PATIENT: Patience = Patience { iterations: 30, shortest: 1e-6, repairs: true };

/// The damping of the first step from afar. It is quartered at each step, and is dropped once it would no longer shorten
/// a step by [`SUFFICIENT_GAIN`]. With a tenth of this, cheap controls still swing cars around in circles.
pub const FIRST_DAMPING: f64 = 256.0;

/// A regret that is this share of the first is near zero: a thousandth of the way is left.
pub const NEAR: f64 = 1e-6;

/// Under this regret a solution is roughly found: a stage of the barriers ends, and second-order steps turn from momentum
/// to secants.
pub const ROUGH_REGRET: f64 = 0.1;

/// After each stall, Hessians are averaged over the next of these numbers of passes.
pub const MEMORIES: [f64; 3] = [4.0, 16.0, 64.0];

/// A stalled solve counts as solved below this regret, at which the mean is a seventh of a standard deviation off…
pub const STALLED_REGRET: f64 = 0.01;
/// …and below this share of the first regret, as rewards in small units have small regrets everywhere.
pub const STALLED_SHARE: f64 = 1e-4;

/// The regret by which each start perturbs the guess, as a share of its own. The first only breaks symmetries.
pub const PERTURBATIONS: [f64; 4] = [NEAR, 0.01, 0.1, 1.0];

/// How many roundings of a sum's terms its error is taken to be.
pub const ROUNDINGS: f64 = 64.0;

/// Each stage multiplies the threshold of a relaxed barrier by this, while it is above the declared margin…
pub const WIDE_SHRINK: f64 = 0.5;
/// …and by this below it, where the barrier changes only for a slack under the threshold.
pub const NARROW_SHRINK: f64 = 0.25;

/// A relaxed barrier outweighs the rewards by far once its threshold is this share of the slack's standard deviation.
pub const STIFF: f64 = 1e-3;

/// A violation is still shrinking if a stage leaves at most this share of it.
pub const SUFFICIENT_DECREASE: f64 = 0.9;
