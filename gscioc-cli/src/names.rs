//! Help with a mistyped name.

/// The message for a `given` name that is none of the `known` names of a `thing`, such as a game.
pub fn unknown(thing: &str, given: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let likeness = |name: &str| strsim::jaro(&given.to_lowercase(), name);
    let nearest =
        known.iter().filter(|name| likeness(name) > 0.7).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let suggestion = nearest.map_or(".".to_owned(), |name| format!("; did you mean '{name}'?"));
    format!("there is no {thing} '{given}'{suggestion} Choose from: {}", known.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_name_is_suggested() {
        let known = ["crowd", "traffic"];
        assert!(unknown("model", "Trafic", &known).contains("did you mean 'traffic'?"));
        assert_eq!(
            unknown("model", "zebra", &known),
            "there is no model 'zebra'. Choose from: crowd, traffic"
        );
    }
}
