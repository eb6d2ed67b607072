//! What figures draw on. Lengths are in CSS pixels, whatever the density of the screen.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Colour, Ink, Theme};

pub type Point = (f64, f64);

/// Plotters draws at whole pixels, so SVG is drawn this much larger and shown scaled down.
const SVG_SCALE: f64 = 4.0;
const FONT: &str = "Inter, system-ui, -apple-system, Segoe UI, Helvetica, Arial, sans-serif";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

pub trait Surface {
    fn size(&self) -> Point;
    fn theme(&self) -> Theme;
    fn line(&mut self, points: &[Point], colour: Colour, width: f64);
    fn polygon(&mut self, points: &[Point], colour: Colour);
    fn dot(&mut self, centre: Point, radius: f64, colour: Colour);
    /// Draws one line of text, centred vertically on `at`.
    fn text(&mut self, text: &str, at: Point, align: Align, size: f64, ink: Ink);

    fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: Colour) {
        self.polygon(&[(left, top), (right, top), (right, bottom), (left, bottom)], colour);
    }

    fn dashes(&mut self, points: &[Point], colour: Colour, width: f64) {
        const DASH: f64 = 5.0;
        let (mut dash, mut left, mut drawing) = (Vec::from_iter(points.first().copied()), DASH, true);
        for pair in points.windows(2) {
            let (mut from, to) = (pair[0], pair[1]);
            loop {
                let length = (to.0 - from.0).hypot(to.1 - from.1);
                if length <= left || !length.is_finite() {
                    left -= length;
                    dash.push(to);
                    break;
                }
                from = (from.0 + (to.0 - from.0) * left / length, from.1 + (to.1 - from.1) * left / length);
                dash.push(from);
                if drawing {
                    self.line(&dash, colour, width);
                }
                (dash, drawing) = (vec![from], !drawing);
                left = if drawing { DASH } else { 0.7 * DASH };
            }
        }
        if drawing {
            self.line(&dash, colour, width);
        }
    }
}

pub trait Figure {
    fn draw(&self, surface: &mut dyn Surface);
}

struct Area<Backend: DrawingBackend> {
    area: DrawingArea<Backend, Shift>,
    scale: f64,
    theme: Theme,
}

impl<Backend: DrawingBackend> Area<Backend> {
    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }

    fn pixels(&self, points: &[Point]) -> Vec<(i32, i32)> {
        let mut pixels: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        pixels.dedup();
        pixels
    }
}

// Neither a string nor a canvas can fail to be drawn on in a way that the caller could mend.
impl<Backend: DrawingBackend> Surface for Area<Backend> {
    fn size(&self) -> Point {
        let (width, height) = self.area.dim_in_pixel();
        (f64::from(width) / self.scale, f64::from(height) / self.scale)
    }

    fn theme(&self) -> Theme {
        self.theme
    }

    fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        let style = colour.stroke_width((width * self.scale).round().max(1.0) as u32);
        let _ = self.area.draw(&PathElement::new(self.pixels(points), style));
    }

    fn polygon(&mut self, points: &[Point], colour: Colour) {
        let _ = self.area.draw(&Polygon::new(self.pixels(points), colour.filled()));
    }

    fn dot(&mut self, centre: Point, radius: f64, colour: Colour) {
        let _ = self.area.draw(&Circle::new(
            self.pixel(centre),
            (radius * self.scale).round() as i32,
            colour.filled(),
        ));
    }

    fn text(&mut self, text: &str, at: Point, align: Align, size: f64, ink: Ink) {
        let across = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        // Plotters' SVG back end divides font sizes by 1.24, and its canvas back end does not.
        let size = size * self.scale * if self.scale == SVG_SCALE { 1.24 } else { 1.0 };
        let style =
            (FONT, size).into_font().color(&self.theme.colour(ink)).pos(Pos::new(across, VPos::Center));
        let _ = self.area.draw_text(&printable(text), &style, self.pixel(at));
    }
}

/// The text without the characters that XML forbids, even escaped.
fn printable(text: &str) -> String {
    let plain = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(plain).collect()
}

/// Draws on any plotters back end that has `scale` pixels, up to 3, per CSS pixel.
pub fn draw_on(backend: impl DrawingBackend, scale: f64, theme: Theme, figure: &dyn Figure) {
    let mut area = Area { area: backend.into_drawing_area(), scale, theme };
    let _ = area.area.fill(&theme.colour(Ink::Paper));
    figure.draw(&mut area);
    let _ = area.area.present();
}

pub fn to_svg(figure: &dyn Figure, (width, height): Point) -> String {
    let pixels = ((width * SVG_SCALE) as u32, (height * SVG_SCALE) as u32);
    let mut svg = String::new();
    draw_on(SVGBackend::with_string(&mut svg, pixels), SVG_SCALE, Theme::Light, figure);
    let drawn = format!("width=\"{}\" height=\"{}\"", pixels.0, pixels.1);
    svg.replacen(&drawn, &format!("width=\"{width}\" height=\"{height}\" stroke-linejoin=\"round\""), 1)
}

/// Figures one above the other, in equal parts.
pub struct Stack(pub Vec<Box<dyn Figure>>);

struct Band<'a> {
    whole: &'a mut dyn Surface,
    top: f64,
    height: f64,
}

impl Band<'_> {
    fn shifted(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&(x, y)| (x, y + self.top)).collect()
    }
}

impl Surface for Band<'_> {
    fn size(&self) -> Point {
        (self.whole.size().0, self.height)
    }

    fn theme(&self) -> Theme {
        self.whole.theme()
    }

    fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        self.whole.line(&self.shifted(points), colour, width);
    }

    fn polygon(&mut self, points: &[Point], colour: Colour) {
        self.whole.polygon(&self.shifted(points), colour);
    }

    fn dot(&mut self, (x, y): Point, radius: f64, colour: Colour) {
        self.whole.dot((x, y + self.top), radius, colour);
    }

    fn text(&mut self, text: &str, (x, y): Point, align: Align, size: f64, ink: Ink) {
        self.whole.text(text, (x, y + self.top), align, size, ink);
    }
}

impl Figure for Stack {
    fn draw(&self, surface: &mut dyn Surface) {
        let height = surface.size().1 / self.0.len() as f64;
        for (position, figure) in self.0.iter().enumerate() {
            figure.draw(&mut Band { whole: surface, top: position as f64 * height, height });
        }
    }
}
