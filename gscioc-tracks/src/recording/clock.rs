//! When each frame was taken.

/// The link from frame numbers to time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Clock {
    /// So many frame numbers a second.
    Steady(f64),
    /// A time in seconds for each of two or more frames, both rising. A rate estimated from these would
    /// depend on later rows, so the times are kept as they are.
    Stamped(Vec<(i64, f64)>),
}

impl Clock {
    /// Frame numbers a second, on average.
    pub(crate) fn rate(&self) -> f64 {
        match self {
            Clock::Steady(rate) => *rate,
            Clock::Stamped(stamps) => {
                let (first, last) = (stamps[0], stamps[stamps.len() - 1]);
                (last.0 - first.0) as f64 / (last.1 - first.1)
            }
        }
    }

    /// Seconds from one frame to another.
    pub(crate) fn between(&self, from: i64, to: i64) -> f64 {
        match self {
            Clock::Steady(rate) => (to as f64 - from as f64) / rate,
            Clock::Stamped(stamps) => self.time(stamps, to) - self.time(stamps, from),
        }
    }

    fn time(&self, stamps: &[(i64, f64)], frame: i64) -> f64 {
        let (stamped, time) = stamps[stamps.partition_point(|stamp| stamp.0 <= frame).saturating_sub(1)];
        if stamped == frame { time } else { time + (frame as f64 - stamped as f64) / self.rate() }
    }
}
