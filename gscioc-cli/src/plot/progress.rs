use super::Point;
use super::draw::{Colour, Figure, Panel, Pen, Scale};

/// A named value at each iteration of a fit, from its starting point on.
#[derive(Clone, Debug, Default)]
pub struct Series {
    pub name: String,
    pub values: Vec<f64>,
}

impl Series {
    fn points(&self) -> impl DoubleEndedIterator<Item = Point> {
        self.values.iter().enumerate().map(|(iteration, &value)| [iteration as f64, value])
    }
}

/// How a fit went: its objective, and beside it the weights if there are any.
pub fn progress(title: &str, objective: &Series, weights: &[Series]) -> Figure {
    let mut panel = Panel::chart(title, ("iteration", Scale::Count), (&objective.name, Scale::Linear));
    panel.draw(Colour::INK.line(1.8), objective.points());
    panel.draw(Colour::INK.dots(2.5), objective.points());
    let weights_panel = (!weights.is_empty()).then(|| weights_panel("Weights", weights));
    let mut figure = Figure::new([panel].into_iter().chain(weights_panel));
    for (index, weight) in weights.iter().enumerate() {
        figure.key(&weight.name, &[weight_pen(index)]);
    }
    figure
}

pub(super) fn weights_panel(title: &str, weights: &[Series]) -> Panel {
    let values = || weights.iter().flat_map(|weight| &weight.values).copied();
    let (least, most) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
    let scale = if least > 0.0 && most > 20.0 * least { Scale::Logarithmic } else { Scale::Linear };
    let mut panel = Panel::chart(title, ("iteration", Scale::Count), ("weight", scale));
    for (index, weight) in weights.iter().enumerate() {
        panel.draw(weight_pen(index), weight.points());
    }
    panel
}

/// When the hues run out they come again, dashed, and then thin.
fn weight_pen(index: usize) -> Pen {
    let colour = Colour::nth(index);
    match index / Colour::HUES.len() {
        0 => colour.line(2.0),
        1 => colour.dashes(2.0),
        2 => colour.line(0.9),
        _ => colour.dashes(0.9),
    }
}
