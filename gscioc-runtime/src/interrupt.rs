//! Stopping long work from outside, as Ctrl-C in Python must.
//!
//! The work unwinds, as it would from a panic, but prints nothing. So no solver or fit needs a way out of its own, and
//! none can mistake an interruption for a game without a solution.

#[cfg(feature = "dynamic")]
pub use self::enabled::{Interrupted, check, stop_when};

/// Nothing can ask for an interruption.
#[cfg(not(feature = "dynamic"))]
#[inline(always)]
pub fn check() {}

#[cfg(feature = "dynamic")]
mod enabled {
    use std::cell::RefCell;
    use std::rc::Rc;

    type Condition = Option<Rc<dyn Fn() -> bool>>;

    thread_local! {
        static SHOULD_STOP: RefCell<Condition> = const { RefCell::new(None) };
    }

    /// The payload with which interrupted work unwinds.
    #[derive(Debug)]
    pub struct Interrupted;

    /// Makes this thread's work ask a condition before each pass, and returns the one that it asked so far.
    pub fn stop_when(should_stop: Condition) -> Condition {
        SHOULD_STOP.replace(should_stop)
    }

    /// Unwinds if the thread's condition holds.
    pub fn check() {
        // The condition may run code that replaces it.
        if SHOULD_STOP.with_borrow(Clone::clone).is_some_and(|should_stop| should_stop()) {
            std::panic::resume_unwind(Box::new(Interrupted));
        }
    }
}
