//! Progress of long work, on standard error and only when that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A line that shows how work is going, and is cleared when dropped. Threads may share it.
pub struct Progress {
    bar: ProgressBar,
}

impl Progress {
    /// For work of unknown length.
    pub fn spinner(task: &str) -> Self {
        Self::styled(ProgressBar::no_length(), task, "{spinner} {prefix} {elapsed} {wide_msg}")
    }

    /// For work of `count` parts.
    pub fn counter(task: &str, count: usize) -> Self {
        Self::styled(
            ProgressBar::new(count as u64),
            task,
            "{prefix} {bar:30} {pos}/{len} {eta} left {wide_msg}",
        )
    }

    fn styled(bar: ProgressBar, task: &str, template: &str) -> Self {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = bar.with_style(style).with_prefix(task.to_owned()).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Progress { bar }
    }

    /// Counts `parts` more as done.
    pub fn advance(&self, parts: usize) {
        self.bar.inc(parts as u64);
    }

    /// Sets how many parts are done, and how many there are.
    pub fn set(&self, done: usize, count: usize) {
        self.bar.set_length(count as u64);
        self.bar.set_position(done as u64);
    }

    /// Says where the work stands.
    pub fn say(&self, message: String) {
        self.bar.set_message(message);
    }
}
