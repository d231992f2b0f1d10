//! Numbers, as people and programs write them.

use crate::read::error::quoted;

/// A finite number, with a decimal point or comma.
pub fn number(text: &str) -> Option<f64> {
    let value = text.parse().ok().or_else(|| {
        // In `780, 1` the comma parts two cells.
        let plain = (!text.ends_with(',')).then(|| text.replace(',', ".").replace('\u{2212}', "-"));
        plain?.parse().ok()
    });
    value.filter(|value: &f64| value.is_finite())
}

/// A whole number, however it is spelled: `780`, `780.0` or `7.8e+02`.
pub fn whole(text: &str) -> Option<i64> {
    let exact = |value: &f64| value.fract() == 0.0 && value.abs() < 2f64.powi(53);
    text.parse().ok().or_else(|| number(text).filter(exact).map(|value| value as i64))
}

/// Whether a cell says that there is no value.
pub fn is_missing(text: &str) -> bool {
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

/// Holds a file to one decimal mark. Where both occur, one of them may part thousands.
#[derive(Default)]
pub struct DecimalMark {
    first: Option<(u8, u64)>,
}

impl DecimalMark {
    /// Checks a number that stands on `line`.
    pub fn check(&mut self, text: &str, line: u64) -> Result<(), String> {
        let Some(mark) = text.bytes().find(|byte| matches!(byte, b'.' | b',')) else { return Ok(()) };
        let (first, first_line) = *self.first.get_or_insert((mark, line));
        if mark == first {
            return Ok(());
        }
        Err(format!(
            "{} has '{}' where line {first_line} has '{}': use one decimal mark, and none between thousands",
            quoted(text),
            char::from(mark),
            char::from(first)
        ))
    }

    pub fn is_comma(&self) -> bool {
        matches!(self.first, Some((b',', _)))
    }
}
