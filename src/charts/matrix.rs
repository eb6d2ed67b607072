//! The picture of a reordered matrix.

use super::frame::text_width;
use super::{Align, Figure, Ink, Surface, TEXT};
use crate::detect::Report;
use crate::model::wording::counted;

impl Figure for Report {
    fn draw(&self, surface: &mut dyn Surface) {
        let ((width, height), theme) = (surface.size(), surface.theme());
        let ink = |ties: bool| if ties { Ink::Violation } else { Ink::Muted };
        let labels = if self.blocks == 0 {
            &[("entries of the matrix", false)][..]
        } else {
            &[("what ties blocks", true), ("inside a block", false)]
        };
        let mut x = 8.0;
        for &(label, ties) in labels {
            surface.rectangle((x, 8.0), (x + 12.0, 20.0), theme.colour(ink(ties)));
            surface.text(label, (x + 18.0, 14.0), Align::Left, TEXT, Ink::Text);
            x += 24.0 + text_width(label);
        }
        let (left, top, right, bottom) = (8.0, 30.0, width - 8.0, height - 26.0);
        surface.rectangle((left, top), (right, bottom), theme.faint(Ink::Grid, 0.45));
        let across = |cell: usize| left + (right - left) * cell as f64 / self.picture_size.0 as f64;
        let down = |line: usize| top + (bottom - top) * line as f64 / self.picture_size.1 as f64;
        for spot in &self.picture {
            // Cells overlap a little, or seams would show between them.
            surface.rectangle(
                (across(spot.from), down(spot.line)),
                (across(spot.to), down(spot.line + 1) + 0.5),
                theme.colour(ink(spot.ties)),
            );
        }
        let caption =
            format!("{} down, {} across", counted(self.rows, "row"), counted(self.columns, "column"));
        surface.text(&caption, (width / 2.0, height - 12.0), Align::Centre, TEXT, Ink::Muted);
    }
}
