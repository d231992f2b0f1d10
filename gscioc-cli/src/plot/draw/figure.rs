use super::canvas::Canvas;
use super::legend::Legend;
use super::panel::{ABOVE, BELOW, Panel};
use super::{Format, Pen};

/// Room to the right of a panel, for half of its last tick label.
const BESIDE: f64 = 28.0;

/// Panels side by side, over one legend.
pub struct Figure {
    panels: Vec<Panel>,
    legend: Legend,
}

impl Figure {
    pub(in crate::plot) fn new(panels: impl IntoIterator<Item = Panel>) -> Self {
        Self { panels: panels.into_iter().collect(), legend: Legend::default() }
    }

    /// Adds an entry to the legend, with `pens` drawn over each other.
    pub(in crate::plot) fn key(&mut self, text: &str, pens: &[Pen]) {
        self.legend.add(text, pens);
    }

    /// The contents of the picture's file.
    pub fn render(&self, format: Format) -> Vec<u8> {
        let mut width = 0.0;
        let mut lefts = Vec::new();
        for panel in &self.panels {
            let left = width + panel.left_margin();
            lefts.push(left);
            width = left + panel.size()[0] + BESIDE;
        }
        let bottom = ABOVE + self.panels.iter().map(|panel| panel.size()[1]).fold(0.0, f64::max) + BELOW;
        let mut canvas = Canvas::new(width.max(1.0), bottom + self.legend.height(width) + 8.0, format);
        for (panel, left) in self.panels.iter().zip(lefts) {
            panel.paint(&mut canvas, [left, ABOVE]);
        }
        self.legend.paint(&mut canvas, bottom, width);
        canvas.finish()
    }
}
