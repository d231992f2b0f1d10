use super::Point;
use super::draw::{Colour, Figure, Panel, Scale};
use super::spread::{REGIONS, band, region_pen};

/// With more steps than this, their dots would run together.
const MOST_DOTS: usize = 50;

/// The panels are small, and actions jump about.
const MOST_SAMPLES: usize = 8;

/// One number of a state or an action, step by step.
#[derive(Clone, Debug, Default)]
pub struct Signal {
    pub name: String,
    /// The agent whose it is, if anyone's.
    pub owner: Option<usize>,
    pub mean: Vec<f64>,
    /// One for each of `mean`, or none.
    pub deviations: Vec<f64>,
    pub samples: Vec<Vec<f64>>,
}

/// A game's solution over time, with a panel for each signal in the colour of its agent.
pub fn signals(title: &str, agents: &[&str], signals: &[Signal]) -> Figure {
    let widest = if signals.len() <= 24 { 4 } else { 6 };
    let columns = signals.len().div_ceil(signals.len().div_ceil(widest).max(1));
    let mut figure = Figure::in_rows(title, signals.iter().map(panel), columns);
    for (index, agent) in agents.iter().enumerate() {
        if signals.iter().any(|signal| signal.owner == Some(index)) {
            figure.key(agent, &[Colour::nth(index).line(2.0)]);
        }
    }
    if signals.iter().any(|signal| signal.owner.is_none()) {
        figure.key("shared state", &[Colour::INK.line(2.0)]);
    }
    if signals.iter().any(|signal| !signal.deviations.is_empty()) {
        figure.key(REGIONS, &[region_pen()]);
    }
    if signals.iter().any(|signal| !signal.samples.is_empty()) {
        figure.key("rollouts", &[Colour::GREY.faint()]);
    }
    figure
}

fn panel(signal: &Signal) -> Panel {
    let mut panel =
        Panel::chart(&signal.name, ("step", Scale::Count), ("", Scale::Linear)).sized(230.0, 130.0);
    let colour = signal.owner.map_or(Colour::INK, Colour::nth);
    band(&mut panel, colour, &signal.mean, &signal.deviations);
    signal.samples.iter().take(MOST_SAMPLES).for_each(|sample| panel.draw(colour.faint(), points(sample)));
    panel.draw(colour.line(2.0), points(&signal.mean));
    if signal.mean.len() <= MOST_DOTS {
        panel.draw(colour.dots(2.0), points(&signal.mean));
    }
    panel
}

fn points(values: &[f64]) -> impl Iterator<Item = Point> {
    values.iter().enumerate().map(|(step, &value)| [step as f64, value])
}
