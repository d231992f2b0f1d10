//! Splitting a line into cells. A CSV library would not do: cells may be parted by runs of spaces.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    /// A comma may be a decimal mark and a space part of a name, so those come last.
    pub const ALL: [Self; 5] =
        [Self::Byte(b';'), Self::Byte(b'\t'), Self::Byte(b'|'), Self::Byte(b','), Self::Spaces];

    pub fn name(self) -> &'static str {
        match self {
            Self::Byte(b';') => "semicolons",
            Self::Byte(b'\t') => "tabs",
            Self::Byte(b'|') => "bars",
            Self::Byte(_) => "commas",
            Self::Spaces => "spaces or tabs",
        }
    }

    /// The cells of a line, without the empty ones at its end. For the few lines above a table's rows.
    pub fn cells(self, line: &str) -> Vec<&str> {
        let mut cells = Vec::new();
        self.split(line, &mut cells);
        let mut cells: Vec<&str> = cells.into_iter().map(|cell| line[cell].trim()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }

    /// Finds where the cells lie, within any quotes. False if the line ends inside quotes.
    pub fn split(self, line: &str, cells: &mut Vec<Range<usize>>) -> bool {
        let bytes = line.as_bytes();
        let pads = |byte: u8| matches!(byte, b' ' | b'\t') && self != Self::Byte(byte);
        let skip_padding = |from: usize| from + bytes[from..].iter().take_while(|&&byte| pads(byte)).count();
        cells.clear();
        let mut start = 0;
        while start <= bytes.len() {
            start = skip_padding(start);
            if self == Self::Spaces && start == bytes.len() {
                break;
            }
            let mut closed = start;
            if bytes.get(start) == Some(&b'"') {
                let Some(quote) = closing_quote(bytes, start + 1) else { return false };
                closed = quote + 1;
            }
            let end = closed + self.cell_length(&bytes[closed..]);
            // Text after the closing quote stays in the cell, where it is seen to be wrong.
            let quoted = closed > start && skip_padding(closed) >= end;
            cells.push(if quoted { start + 1..closed - 1 } else { start..end });
            start = end + 1;
        }
        true
    }

    fn cell_length(self, rest: &[u8]) -> usize {
        match self {
            Self::Byte(separator) => memchr::memchr(separator, rest),
            Self::Spaces => memchr::memchr2(b' ', b'\t', rest),
        }
        .unwrap_or(rest.len())
    }
}

/// Two quotes in a row stand for one, and close nothing.
fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let quote = from + memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_separators() {
        assert_eq!(
            Separator::Byte(b',').cells(r#"1, "2,5" ,,"a""b","3"x,,"#),
            ["1", "2,5", "", r#"a""b"#, r#""3"x"#]
        );
        assert_eq!(Separator::Spaces.cells("  1 \t\"a b\"  3 "), ["1", "a b", "3"]);
        assert_eq!(Separator::Byte(b'\t').cells("1\t\t3"), ["1", "", "3"]);
        assert!(!Separator::Spaces.split("1 \"open", &mut Vec::new()));
    }
}
