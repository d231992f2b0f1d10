use super::draw::{Colour, Figure, Panel, Pen};
use super::spread::{REGIONS, region_pen, regions};
use super::tracks::MOST_NAMES;
use super::{Covariance, Point};

/// Samples are shared out among the agents, so that a crowd stays readable.
const MOST_SAMPLES: usize = 160;

/// One agent's past and predicted future, in metres. Any list may be empty.
#[derive(Clone, Debug, Default)]
pub struct Forecast {
    pub name: String,
    /// Up to and including the present.
    pub seen: Vec<Point>,
    /// The single best prediction. Like those below, it begins one step after the present.
    pub predicted: Vec<Point>,
    /// One for each point of `predicted`.
    pub covariances: Vec<Covariance>,
    pub samples: Vec<Vec<Point>>,
    /// What happened, as far as it was recorded.
    pub truth: Vec<Point>,
    /// Whether this agent's game failed to converge.
    pub unsolved: bool,
}

/// Predictions from above, with their uncertainty, against the truth.
pub fn predictions(title: &str, forecasts: &[Forecast]) -> Figure {
    let mut figure = Figure::new([panel(title, forecasts).shaped_to_fit()]);
    explain(&mut figure, forecasts);
    figure
}

pub(super) fn panel(title: &str, forecasts: &[Forecast]) -> Panel {
    let mut panel = Panel::map(title);
    let few = forecasts.len() <= MOST_NAMES;
    for (index, forecast) in forecasts.iter().enumerate() {
        let (colour, now) = (Colour::nth(index), forecast.seen.last().copied());
        let onwards = |path: &[Point]| now.into_iter().chain(path.iter().copied()).collect::<Vec<_>>();
        regions(&mut panel, colour, &forecast.predicted, &forecast.covariances, if few { 3 } else { 1 });
        for sample in forecast.samples.iter().take(MOST_SAMPLES / forecasts.len()) {
            panel.draw(colour.faint(), onwards(sample));
        }
        panel.draw(seen_pen(), forecast.seen.iter().copied());
        panel.draw(colour.line(2.0), onwards(&forecast.predicted));
        panel.draw(colour.dots(2.2), forecast.predicted.last().copied());
        panel.draw(truth_pen(), onwards(&forecast.truth));
        panel.draw(Colour::INK.dots(1.8), forecast.truth.last().copied());
        panel.draw(colour.dots(4.5), now);
        panel.draw(Colour::INK.crosses(), now.filter(|_| forecast.unsolved));
        if let Some(now) = now.filter(|_| few) {
            panel.label(now, &forecast.name, Colour::INK);
        }
    }
    panel
}

/// Lists only what the picture holds.
pub(super) fn explain(figure: &mut Figure, forecasts: &[Forecast]) {
    let any = |has: fn(&Forecast) -> bool| forecasts.iter().any(has);
    let sampled = any(|forecast| !forecast.samples.is_empty()) && forecasts.len() <= MOST_SAMPLES;
    let entries = [
        (any(|forecast| forecast.seen.len() > 1), "seen", seen_pen()),
        (true, "now", Colour::BLUE.dots(4.5)),
        (true, "predicted", Colour::BLUE.line(2.0)),
        (any(|forecast| !forecast.covariances.is_empty()), REGIONS, region_pen()),
        (sampled, "samples", Colour::BLUE.faint()),
        (any(|forecast| !forecast.truth.is_empty()), "what happened", truth_pen()),
        (any(|forecast| forecast.unsolved), "not converged", Colour::INK.crosses()),
    ];
    for (_, text, pen) in entries.into_iter().filter(|entry| entry.0) {
        figure.key(text, &[pen]);
    }
}

fn seen_pen() -> Pen {
    Colour::GREY.line(2.0)
}

fn truth_pen() -> Pen {
    Colour::INK.dashes(1.3)
}
