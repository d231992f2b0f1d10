//! A counterpart to each of the paper's figures.

use gscioc_rewards::paper::{Band, Crossing};

use super::Point;
use super::draw::{Colour, Figure, Panel, Pen, Scale};
use super::solution::{self, Route};

const CAR: Colour = Colour::BLUE;
const WALKER: Colour = Colour::RED;
const BAND_OPACITY: f64 = 0.18;

/// Two people who walk to the origin, and the straight lines that they leave.
pub fn group(routes: &[Route]) -> Figure {
    let (goal, direct) = (Colour::INK.crosses(), Colour::GREY.dashes(1.2));
    let mut panel = solution::panel("A pair drawn together on the way to a goal", routes);
    for &start in routes.iter().filter_map(|route| route.path.first()) {
        panel.draw(direct, [start, [0.0, 0.0]]);
    }
    panel.draw(goal, [[0.0, 0.0]]);
    let mut figure = Figure::new([panel.sized(420.0, 520.0)]);
    solution::explain(&mut figure, routes);
    figure.key("goal", &[goal]);
    figure.key("shortest path", &[direct]);
    figure
}

/// The road along x, with its stripes at the origin.
pub fn zebra(routes: &[Route]) -> Figure {
    let (road, stripe) = (Colour::GREY.fill(0.1), Colour::GREY.fill(0.3));
    let rectangle = |[x, y]: Point, [dx, dy]: Point| {
        [[x - dx, y - dy], [x + dx, y - dy], [x + dx, y + dy], [x - dx, y + dy]]
    };
    let mut panel = solution::panel("A car yields at a zebra crossing", routes);
    panel.draw(road, rectangle([0.0, 0.0], [8.5, 2.0]));
    for index in -2..=2 {
        panel.draw(stripe, rectangle([0.0, 0.8 * f64::from(index)], [1.2, 0.2]));
    }
    let mut figure = Figure::new([panel.sized(520.0, 520.0)]);
    solution::explain(&mut figure, routes);
    figure.key("road", &[road]);
    figure
}

/// One agent's actions along x and y, and their deviations alone, since the bands are thin.
pub fn actions(gs_cioc: &[Band; 2], m_cioc: &[Band; 2]) -> Figure {
    let curves = [Curve::solid("GS-CIOC", Colour::BLUE), Curve::dashed("M-CIOC", Colour::RED)];
    let chart = |title, label| {
        Panel::chart(title, ("step", Scale::Count), (label, Scale::Linear)).sized(300.0, 280.0)
    };
    let mut panels = [
        chart("Agent 1, along x", "action (m)"),
        chart("Agent 1, along y", "action (m)"),
        chart("Spread along x", "standard deviation (m)"),
    ];
    for (curve, [x, y]) in curves.iter().zip([gs_cioc, m_cioc]) {
        curve.draw(&mut panels[0], x);
        curve.draw(&mut panels[1], y);
        panels[2].draw(curve.pen, by_step(x.deviation.iter().copied()));
    }
    panels[2].include([0.0, 0.0]);
    explained(panels, &curves)
}

/// Both agents' progress, with a selfish walker and with a social one.
pub fn courtesy(selfish: &Crossing, social: &Crossing) -> Figure {
    let curves = [
        Curve::solid("car, walker selfish", CAR),
        Curve::solid("selfish walker", WALKER),
        Curve::dashed("car, walker social", Colour::GREEN),
        Curve::dashed("social walker", Colour::INK),
    ];
    let panel = progress("A social walker hurries, and the car goes sooner", &curves, [selfish, social]);
    explained([panel.sized(560.0, 360.0)], &curves)
}

/// GS-CIOC against soft value iteration, with the deviations beside the means.
pub fn against_grid(walker: &str, gs_cioc: &Crossing, grid: &Crossing) -> Figure {
    let curves = [
        Curve::solid("car, grid", CAR),
        Curve::solid("walker, grid", WALKER),
        Curve::dashed("car, GS-CIOC", Colour::GREEN),
        Curve::dashed("walker, GS-CIOC", Colour::INK),
    ];
    let means = progress(&format!("With a {walker} walker"), &curves, [grid, gs_cioc]);
    let mut deviations =
        Panel::chart("Spread", ("step", Scale::Count), ("standard deviation (m)", Scale::Linear));
    for (curve, band) in curves.iter().zip(bands([grid, gs_cioc])) {
        deviations.draw(curve.pen, by_step(band.deviation.iter().copied()));
    }
    explained([means.sized(480.0, 340.0), deviations.sized(320.0, 340.0)], &curves)
}

fn progress(title: &str, curves: &[Curve; 4], crossings: [&Crossing; 2]) -> Panel {
    let mut panel =
        Panel::chart(title, ("step", Scale::Count), ("position from the crossing (m)", Scale::Linear));
    panel.draw(Colour::GREY.line(0.8), by_step(crossings[0].car.mean.iter().map(|_| 0.0)));
    curves.iter().zip(bands(crossings)).for_each(|(curve, band)| curve.draw(&mut panel, band));
    panel
}

fn bands(crossings: [&Crossing; 2]) -> impl Iterator<Item = &Band> {
    crossings.into_iter().flat_map(|crossing| [&crossing.car, &crossing.walker])
}

fn explained(panels: impl IntoIterator<Item = Panel>, curves: &[Curve]) -> Figure {
    let mut figure = Figure::new(panels);
    for curve in curves {
        figure.key(curve.name, &[curve.shade, curve.pen]);
    }
    figure.key("mean ± one deviation", &[Colour::GREY.fill(BAND_OPACITY)]);
    figure
}

fn by_step(values: impl Iterator<Item = f64>) -> Vec<Point> {
    values.enumerate().map(|(step, value)| [step as f64, value]).collect()
}

/// How one band is drawn.
struct Curve {
    name: &'static str,
    pen: Pen,
    shade: Pen,
}

impl Curve {
    fn solid(name: &'static str, colour: Colour) -> Self {
        Self { name, pen: colour.line(2.0), shade: colour.fill(BAND_OPACITY) }
    }

    fn dashed(name: &'static str, colour: Colour) -> Self {
        Self { pen: colour.dashes(1.8), ..Self::solid(name, colour) }
    }

    fn draw(&self, panel: &mut Panel, Band { mean, deviation }: &Band) {
        let edge =
            |sign: f64| by_step(mean.iter().zip(deviation).map(|(mean, deviation)| mean + sign * deviation));
        panel.draw(self.shade, edge(1.0).into_iter().chain(edge(-1.0).into_iter().rev()));
        panel.draw(self.pen, edge(0.0));
    }
}
