use super::canvas::{Anchor, Canvas, shortened};
use super::legend::Legend;
use super::panel::{ABOVE, BELOW, Panel};
use super::{Colour, Format, Pen};

/// Room to the right of a panel, for half of its last tick label.
const BESIDE: f64 = 28.0;

const TITLE_SIZE: u32 = 16;
const TITLE_ROOM: f64 = 30.0;

/// Panels side by side, in one row or several, over one legend.
pub struct Figure {
    title: Option<String>,
    panels: Vec<Panel>,
    columns: usize,
    legend: Legend,
}

impl Figure {
    pub(in crate::plot) fn new(panels: impl IntoIterator<Item = Panel>) -> Self {
        let panels: Vec<_> = panels.into_iter().collect();
        Self { title: None, columns: panels.len().max(1), panels, legend: Legend::default() }
    }

    pub(in crate::plot) fn in_rows(
        title: &str,
        panels: impl IntoIterator<Item = Panel>,
        columns: usize,
    ) -> Self {
        Self { title: Some(title.to_owned()), columns: columns.max(1), ..Self::new(panels) }
    }

    /// Adds an entry to the legend, with `pens` drawn over each other.
    pub(in crate::plot) fn key(&mut self, text: &str, pens: &[Pen]) {
        self.legend.add(text, pens);
    }

    /// The contents of the picture's file.
    pub fn render(&self, format: Format) -> Vec<u8> {
        let mut width = 0.0;
        let mut lefts = Vec::new();
        for column in 0..self.columns {
            let panels = || self.panels.iter().skip(column).step_by(self.columns);
            let left = width + panels().map(Panel::left_margin).fold(0.0, f64::max);
            lefts.push(left);
            width = left + panels().map(|panel| panel.size()[0]).fold(0.0, f64::max) + BESIDE;
        }
        let top = if self.title.is_some() { TITLE_ROOM } else { 0.0 };
        let row = ABOVE + self.panels.iter().map(|panel| panel.size()[1]).fold(0.0, f64::max) + BELOW;
        let bottom = top + row * self.panels.len().div_ceil(self.columns) as f64;
        let mut canvas = Canvas::new(width, bottom + self.legend.height(width) + 8.0, format);
        if let Some(title) = &self.title {
            let title = shortened(title, TITLE_SIZE, width - lefts[0]);
            canvas.text([lefts[0], top - 6.0], &title, TITLE_SIZE, Anchor::Start, Colour::INK);
        }
        for (index, panel) in self.panels.iter().enumerate() {
            panel.paint(
                &mut canvas,
                [lefts[index % self.columns], top + row * (index / self.columns) as f64 + ABOVE],
            );
        }
        self.legend.paint(&mut canvas, bottom, width);
        canvas.finish()
    }
}
