use super::Colour;
use super::canvas::{Anchor, Canvas};
use crate::plot::Point;

/// A dot that moves through an SVG, again and again. A still picture shows it at its first point.
pub struct Mover {
    pub colour: Colour,
    pub name: String,
    /// Rising shares of the loop, from 0 to 1, each with the point reached then. Outside them the dot is hidden.
    pub stops: Vec<(f64, Point)>,
    /// The length of the loop.
    pub seconds: f64,
}

impl Mover {
    pub(super) fn paint(&self, canvas: &mut Canvas, pixel: impl Fn(Point) -> Option<Point>) {
        let stops: Vec<_> = self.stops.iter().filter_map(|&(share, at)| Some((share, pixel(at)?))).collect();
        let (Some(&(enters, first)), Some(&(leaves, last))) = (stops.first(), stops.last()) else { return };
        // SMIL wants key times that run from exactly 0 to exactly 1.
        let (times, places): (Vec<_>, Vec<_>) = [(0.0, first)]
            .iter()
            .chain(&stops)
            .chain(&[(1.0, last)])
            .map(|(share, [x, y])| (format!("{share:.5}"), format!("{x:.1},{y:.1}")))
            .unzip();
        let (times, places) = (times.join(";"), places.join(";"));
        let animation = |id: &str| {
            let timing = format!(r##"href="#{id}" dur="{:.2}s" repeatCount="indefinite""##, self.seconds);
            format!(
                r#"<animateTransform {timing} attributeName="transform" type="translate" keyTimes="{times}" values="{places}"/><animate {timing} attributeName="opacity" calcMode="discrete" keyTimes="0;{enters:.5};{leaves:.5}" values="0;1;0"/>"#
            )
        };
        canvas.animated(first, animation, |canvas| {
            canvas.draw(self.colour.dots(5.0), &[[0.0, 0.0]]);
            canvas.text([7.0, -6.0], &self.name, 11, Anchor::Start, Colour::INK);
        });
    }
}
