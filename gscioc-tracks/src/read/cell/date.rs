//! Dates and times of day, as seconds.

use chrono::{DateTime, NaiveDate, NaiveTime, Timelike};

use crate::read::error::quoted;

/// Reads the dates of one file.
#[derive(Default)]
pub struct Dates {
    /// Rows of one frame repeat its time, and parsing is slow.
    last: Option<(String, f64)>,
    /// The file's first date, if it was one like 01/02/2024.
    slashed: Option<String>,
}

impl Dates {
    /// Seconds since 1970, or since midnight for a time with no date. A time with no zone counts as UTC.
    pub fn seconds(&mut self, text: &str) -> Result<f64, String> {
        if let Some((_, seconds)) = self.last.as_ref().filter(|last| last.0 == text) {
            return Ok(*seconds);
        }
        let wrong =
            || format!("{} is neither a number nor a time such as 2024-05-17 14:30:05.4", quoted(text));
        let seconds = match DateTime::parse_from_rfc3339(text) {
            Ok(time) => time.timestamp() as f64 + f64::from(time.nanosecond()) / 1e9,
            Err(_) => {
                let (date, time) = split(text);
                let time = time_of_day(time).ok_or_else(wrong)?;
                date.map_or(Ok(Some(0.0)), |date| self.midnight(date))?.ok_or_else(wrong)? + time
            }
        };
        self.last = Some((text.to_owned(), seconds));
        Ok(seconds)
    }

    fn midnight(&mut self, date: &str) -> Result<Option<f64>, String> {
        let parse = |format| NaiveDate::parse_from_str(date, format).ok();
        let year_first = date.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        let day = if year_first {
            ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d"].into_iter().find_map(parse)
        } else if let Some(day) =
            ["%d.%m.%Y", "%d-%b-%Y", "%d %b %Y", "%b %d, %Y"].into_iter().find_map(parse)
        {
            Some(day)
        } else {
            // Only differences of time matter, so the order of day and month does not while the date stays.
            let day = ["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y"].into_iter().find_map(parse);
            let first = self.slashed.get_or_insert_with(|| date.to_owned());
            if day.is_some() && first != date {
                let dates = format!("{} and {}", quoted(first), quoted(date));
                return Err(format!(
                    "{dates} may have the day or the month first: write dates as 2024-05-17"
                ));
            }
            day
        };
        Ok(day.map(|day| day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64))
    }
}

/// The date, if there is one, and the time of day.
fn split(text: &str) -> (Option<&str>, &str) {
    let before_colon = text.split(':').next().unwrap_or_default();
    match before_colon.rfind(['T', ' ', '_']) {
        Some(at) => (Some(text[..at].trim_end_matches([',', ' '])), &text[at + 1..]),
        None => (None, text),
    }
}

/// Seconds since midnight UTC, from `14:30:05.4`, `2:30:05 PM` or `14:30:05,4+0200`.
fn time_of_day(text: &str) -> Option<f64> {
    let text = text.trim_end_matches("UTC").trim_end_matches('Z').replace(',', ".");
    let (time, zone) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let offset = match zone.len() {
        0 => 0,
        3 => zone.parse::<i32>().ok()? * 3600,
        _ => zone.parse::<chrono::FixedOffset>().ok()?.local_minus_utc(),
    };
    let formats = ["%H:%M:%S%.f", "%I:%M:%S%.f %p"];
    let time =
        formats.into_iter().find_map(|format| NaiveTime::parse_from_str(time.trim_end(), format).ok())?;
    Some(f64::from(time.num_seconds_from_midnight() as i32 - offset) + f64::from(time.nanosecond()) / 1e9)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_moment_agree() {
        // `date -u -d '2024-05-17 14:30:05' +%s`
        let moment = 1_715_956_205.5;
        for text in [
            "2024-05-17T14:30:05.5Z",
            "2024-05-17 14:30:05.500",
            "2024-05-17T16:30:05.5+02:00",
            "2024-05-17 16:30:05,5 +0200",
            "2024-05-17 09:30:05.5-05",
            "2024/05/17 14:30:05.5 UTC",
            "17.05.2024 14:30:05,5",
            "5/17/2024 2:30:05.5 PM",
            "17-May-2024 14:30:05.500",
        ] {
            assert_eq!(Dates::default().seconds(text), Ok(moment), "{text}");
        }
        assert_eq!(Dates::default().seconds("00:01:05.5"), Ok(65.5));
    }

    #[test]
    fn an_ambiguous_date_is_refused_once_it_matters() {
        let mut dates = Dates::default();
        assert!(dates.seconds("01/02/2024 23:59:59").is_ok());
        assert!(dates.seconds("01/03/2024 00:00:00").unwrap_err().contains("day or the month"));
    }
}
