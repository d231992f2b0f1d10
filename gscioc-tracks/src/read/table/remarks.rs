//! The frame rate and the unit, where titles or comments state them.

use crate::read::cell;
use crate::read::lines::Line;
use crate::read::options::LengthUnit;

/// From `framerate: 25`, `frame rate = 29.97 Hz`, `fps 16` or `25 fps`, with the line.
pub fn frame_rate(remarks: &[Line]) -> Option<(f64, u64)> {
    find(remarks, |words| {
        let number = |at: usize| cell::number(words.get(at)?.trim_end_matches("fps").trim_end_matches("hz"));
        words.iter().enumerate().find_map(|(at, word)| match *word {
            "framerate" | "frame_rate" => number(at + 1),
            "rate" if at > 0 && words[at - 1] == "frame" => number(at + 1),
            "fps" => number(at.wrapping_sub(1)).or_else(|| number(at + 1)),
            word => cell::number(word.strip_suffix("fps")?),
        })
    })
}

/// From `x/cm`, `unit: cm` or `coordinates (in metres)`, with the line.
pub fn unit(remarks: &[Line]) -> Option<(LengthUnit, u64)> {
    find(remarks, |words| {
        // Other lengths may be mentioned: the height of a person, the width of a corridor.
        let about_positions = ["x", "coordinates", "positions", "unit", "units"];
        let from = words.iter().position(|word| about_positions.contains(word))?;
        let mut units =
            words[from..].windows(2).filter(|pair| cell::number(pair[0]).is_none() && pair[1] != "in");
        units.find_map(|pair| LengthUnit::named(pair[1]))
    })
}

fn find<T>(remarks: &[Line], among: impl Fn(&[&str]) -> Option<T>) -> Option<(T, u64)> {
    remarks.iter().find_map(|line| {
        let text = line.text.to_lowercase();
        let words = text.split(|c: char| !c.is_alphanumeric() && !"._,".contains(c));
        let words: Vec<&str> =
            words.map(|word| word.trim_matches(['.', ','])).filter(|word| !word.is_empty()).collect();
        Some((among(&words)?, line.number))
    })
}
