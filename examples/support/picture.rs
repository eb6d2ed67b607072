//! Small SVG pictures. Each shape has its colour as a class too, so that the page can recolour it in the dark.

use std::fmt::Write;

pub type Point = [f64; 2];

const WIDTH: f64 = 360.0;
const MARGIN: f64 = 30.0;
const HEIGHT: f64 = 380.0;
const FONT: &str = r#"font-family="Inter, system-ui, Helvetica, Arial, sans-serif" font-size="12""#;

/// The class and the colour.
#[derive(Clone, Copy)]
pub struct Ink(&'static str, &'static str);

impl Ink {
    pub const TEXT: Self = Self("text", "#1c2128");
    pub const FAINT: Self = Self("faint", "#c4cad1");
    pub const BLUE: Self = Self("bound", "#0069a6");
    pub const ORANGE: Self = Self("cost", "#c44e00");
    pub const GREEN: Self = Self("level", "#007d5a");
    pub const SEVERAL: [Self; 5] =
        [Self::BLUE, Self::ORANGE, Self::GREEN, Self("surrogate", "#ad4a83"), Self("step", "#936500")];
}

pub struct Picture {
    pub title: String,
    /// The lower left and the upper right corner of what is shown.
    corners: [Point; 2],
    shapes: String,
}

impl Picture {
    pub fn new(title: impl Into<String>, corners: [Point; 2]) -> Self {
        Self { title: title.into(), corners, shapes: String::new() }
    }

    pub fn of_unit_square(title: impl Into<String>) -> Self {
        Self::new(title, [[0.0, 0.0], [1.0, 1.0]])
    }

    fn pixel(&self, point: Point) -> Point {
        let ([low, high], side) = (self.corners, WIDTH - 2.0 * MARGIN);
        let [x, y] = [0, 1].map(|axis| side * (point[axis] - low[axis]) / (high[axis] - low[axis]));
        [MARGIN + x, HEIGHT - 6.0 - MARGIN - y]
    }

    fn add(&mut self, tag: &str, Ink(class, colour): Ink, attributes: String, text: &str) {
        let _ =
            writeln!(self.shapes, r#"<{tag} class="{class}" color="{colour}" {attributes}>{text}</{tag}>"#);
    }

    fn path(&self, points: &[Point]) -> String {
        points.iter().map(|&point| self.pixel(point)).map(|[x, y]| format!("{x:.1},{y:.1} ")).collect()
    }

    pub fn line(&mut self, points: &[Point], ink: Ink, width: f64) {
        let style = r#"fill="none" stroke="currentColor" stroke-linejoin="round" stroke-linecap="round""#;
        self.add(
            "polyline",
            ink,
            format!(r#"points="{}" stroke-width="{width}" {style}"#, self.path(points)),
            "",
        );
    }

    pub fn polygon(&mut self, points: &[Point], ink: Ink, opacity: f64) {
        self.add(
            "polygon",
            ink,
            format!(r#"points="{}" fill="currentColor" opacity="{opacity}""#, self.path(points)),
            "",
        );
    }

    /// The radius is a share of the picture's width.
    pub fn disc(&mut self, centre: Point, radius: f64, ink: Ink, opacity: f64) {
        let ([x, y], radius) = (self.pixel(centre), radius * (WIDTH - 2.0 * MARGIN));
        self.add(
            "circle",
            ink,
            format!(r#"cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="currentColor" opacity="{opacity}""#),
            "",
        );
    }

    pub fn dots(&mut self, points: &[Point], ink: Ink) {
        points.iter().for_each(|&point| self.disc(point, 0.01, ink, 1.0));
    }

    /// Text that is centred `offset` pixels to the right of a point and below it.
    pub fn label(&mut self, text: &str, at: Point, offset: Point, ink: Ink) {
        let ([x, y], text) = (self.pixel(at), text.replace('&', "&amp;").replace('<', "&lt;"));
        let place = format!(r#"x="{:.1}" y="{:.1}""#, x + offset[0], y + offset[1] + 4.0);
        self.add("text", ink, place + r#" text-anchor="middle" fill="currentColor""#, &text);
    }

    /// Two axes with their names, and the given values marked on each.
    pub fn axes(&mut self, names: [&str; 2], marks: [&[f64]; 2]) {
        let [low, high] = self.corners;
        self.line(&[[low[0], high[1]], low, [high[0], low[1]]], Ink::FAINT, 1.0);
        self.label(names[0], [0.5 * (low[0] + high[0]), low[1]], [0.0, 27.0], Ink::TEXT);
        self.label(names[1], [low[0], high[1]], [2.0 * names[1].len() as f64 - 8.0, -11.0], Ink::TEXT);
        marks[0].iter().for_each(|&x| self.label(&x.to_string(), [x, low[1]], [0.0, 11.0], Ink::TEXT));
        marks[1].iter().for_each(|&y| self.label(&y.to_string(), [low[0], y], [-15.0, 0.0], Ink::TEXT));
    }

    fn contents(&self) -> String {
        let title = format!(
            r#"<text class="text" color="{}" fill="currentColor" x="12" y="18" font-weight="600">{}</text>"#,
            Ink::TEXT.1,
            self.title
        );
        title + &self.shapes
    }

    pub fn svg(&self) -> String {
        format!(
            r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" {FONT} role="img" aria-label="{}">{}</svg>"#,
            self.title,
            self.contents()
        )
    }

    /// Pictures side by side on white, as a file.
    pub fn sheet(pictures: &[Self]) -> String {
        let columns = if pictures.len() == 4 { 2 } else { pictures.len().min(3) };
        let (width, height) = (WIDTH * columns as f64, HEIGHT * pictures.len().div_ceil(columns) as f64);
        let placed = |(number, picture): (usize, &Self)| {
            let (x, y) = (WIDTH * (number % columns) as f64, HEIGHT * (number / columns) as f64);
            format!(r#"<g transform="translate({x} {y})">{}</g>"#, picture.contents())
        };
        let all: String = pictures.iter().enumerate().map(placed).collect();
        let size = format!(r#"width="{width}" height="{height}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" {FONT}>\n<rect {size} fill=\"white\"/>\n{all}</svg>\n"
        )
    }
}
