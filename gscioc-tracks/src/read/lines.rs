//! A file as numbered lines of text, whatever its encoding and line ends, a block at a time.

use std::io::Read;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::Problem;
use super::source::Source;

const BLOCK: u64 = 1 << 18;

/// Keeps a file without line ends from filling the memory.
pub(super) const LONGEST_LINE: usize = 1 << 20;

/// A file with more lines than this above its first row is taken for something else.
pub(super) const MOST_REMARKS: usize = 10_000;

pub(super) struct Line {
    pub number: u64,
    pub text: String,
}

pub(super) struct Lines<'a> {
    input: Box<dyn Read + 'a>,
    utf16: Option<Decoder>,
    /// Bytes read, of which those from `start` on are yet to be handed out.
    buffer: Vec<u8>,
    start: usize,
    ended: bool,
    /// The line handed out last.
    line: String,
    number: u64,
    repeat: bool,
    first_legacy_line: Option<u64>,
}

impl<'a> Lines<'a> {
    pub fn new(input: impl Read + 'a) -> Result<Self, Problem> {
        let mut input = Box::new(input);
        let mut opening = Vec::new();
        input.by_ref().take(1024).read_to_end(&mut opening)?;
        let (encoding, mark) = encoding_of(&opening)?;
        Ok(Lines {
            input: Box::new(std::io::Cursor::new(opening.split_off(mark)).chain(input)),
            utf16: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            buffer: Vec::new(),
            start: 0,
            ended: false,
            line: String::new(),
            number: 0,
            repeat: false,
            first_legacy_line: None,
        })
    }

    /// The next line that is not blank, with its number.
    pub fn next(&mut self) -> Result<Option<(u64, &str)>, Problem> {
        if !std::mem::take(&mut self.repeat) {
            loop {
                let Some(bytes) = self.advance()? else { return Ok(None) };
                self.decode(bytes);
                if !is_blank(&self.line) {
                    break;
                }
            }
        }
        Ok(Some((self.number, &self.line)))
    }

    /// Takes the comments that come next.
    pub fn comments(&mut self) -> Result<Vec<Line>, Problem> {
        let mut comments = Vec::new();
        while let Some((number, text)) = self.next()? {
            if comment(text).is_none() || comments.len() == MOST_REMARKS {
                self.put_back();
                break;
            }
            comments.push(Line { number, text: text.to_owned() });
        }
        Ok(comments)
    }

    /// The line that [`next`](Self::next) will give.
    pub fn peek(&mut self) -> Result<Option<&str>, Problem> {
        self.repeat = self.next()?.is_some();
        Ok(self.repeat.then_some(&self.line))
    }

    /// Makes [`next`](Self::next) give the same line again.
    pub fn put_back(&mut self) {
        self.repeat = true;
    }

    pub fn describe(&self, source: &mut Source) {
        if let Some(decoder) = &self.utf16 {
            source.note("encoding", decoder.encoding().name());
        }
        if let Some(line) = self.first_legacy_line {
            source.warn(format_args!("line {line} is not UTF-8, and is read as Windows-1252"));
        }
    }

    /// Moves past the next line, and says where it lies in the buffer.
    fn advance(&mut self) -> Result<Option<std::ops::Range<usize>>, Problem> {
        loop {
            let rest = &self.buffer[self.start..];
            // A CR at the very end may be the first half of a CRLF.
            let end = memchr::memchr2(b'\n', b'\r', rest).filter(|&end| self.ended || end + 1 < rest.len());
            let (length, ending) = match end {
                Some(end) => (end, if rest[end..].starts_with(b"\r\n") { 2 } else { 1 }),
                None if self.ended && rest.is_empty() => return Ok(None),
                None if self.ended => (rest.len(), 0),
                None if rest.len() > LONGEST_LINE => {
                    return Err(Problem::at(self.number + 1, "the line is longer than 1 MiB"));
                }
                None => {
                    self.refill()?;
                    continue;
                }
            };
            let line = self.start..self.start + length;
            self.start += length + ending;
            self.number += 1;
            return Ok(Some(line));
        }
    }

    fn refill(&mut self) -> Result<(), Problem> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let mut block = self.input.by_ref().take(BLOCK);
        let Some(decoder) = &mut self.utf16 else {
            self.ended = block.read_to_end(&mut self.buffer)? == 0;
            return Ok(());
        };
        let mut bytes = Vec::new();
        self.ended = block.read_to_end(&mut bytes)? == 0;
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        let _ = decoder.decode_to_string(&bytes, &mut text, self.ended);
        self.buffer.extend_from_slice(text.as_bytes());
        Ok(())
    }

    fn decode(&mut self, bytes: std::ops::Range<usize>) {
        let bytes = &self.buffer[bytes];
        self.line.clear();
        match std::str::from_utf8(bytes) {
            // Joining files leaves their byte-order marks at the starts of lines.
            Ok(text) => self.line.push_str(text.trim_start_matches('\u{feff}')),
            Err(_) => {
                self.first_legacy_line.get_or_insert(self.number);
                self.line.push_str(&WINDOWS_1252.decode_without_bom_handling(bytes).0);
            }
        }
    }
}

/// The text of a comment, without its mark. A spreadsheet may have put it in quotes.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let unquoted = line.strip_prefix('"').unwrap_or(line);
    matches!(unquoted.as_bytes(), [b'#' | b'%', ..] | [b'/', b'/', ..])
        .then(|| line.trim_start_matches(['#', '%', '/']))
}

/// Also true of a spreadsheet's empty row, and of the end-of-file mark of DOS.
fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\u{1a}'))
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
fn encoding_of(opening: &[u8]) -> Result<(&'static Encoding, usize), Problem> {
    let refuse = |message| Err(Problem::new(message).foreign());
    match opening {
        [0x1f, 0x8b, ..] => return refuse("this is a gzip file: unpack it first"),
        [b'P', b'K', 3, 4, ..] => {
            return refuse("this is a zip file or a workbook: unpack it, or save it as CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return refuse("this is UTF-32: save it as UTF-8"),
        _ => {}
    }
    if let Some(marked) = Encoding::for_bom(opening) {
        return Ok(marked);
    }
    // In UTF-16, every other byte of digits and Latin letters is zero.
    let zeros = |first| opening.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) => Ok((UTF_8, 0)),
        (0, odd) if odd > opening.len() / 4 => Ok((UTF_16LE, 0)),
        (even, 0) if even > opening.len() / 4 => Ok((UTF_16BE, 0)),
        _ => refuse("this is not a text file"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_end_split_between_blocks_counts_once() {
        for padding in 0..3 {
            let text = " ".repeat(padding) + &"a\r\n".repeat(BLOCK as usize);
            let mut lines = Lines::new(text.as_bytes()).unwrap();
            let mut last = 0;
            while let Some((number, _)) = lines.next().unwrap() {
                last = number;
            }
            assert_eq!(last, BLOCK);
        }
    }
}
