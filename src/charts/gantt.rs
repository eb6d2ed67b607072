//! A schedule as bars on a lane for each machine, and its prices as a heat map on the same time axis.

use super::frame::text_width;
use super::{Align, Axis, Colour, Figure, Ink, Surface, TEXT, format_number};
use crate::model::wording::counted;
use crate::structures::schedule::{Bar, BarKind, Heat, Lane, Time, Timetable};

const LONGEST_NAME: usize = 14;
/// Heights: of a caption, of the time axis, and of the strip that shows a lane's reserve.
const CAPTION: f64 = 24.0;
const AXIS: f64 = 40.0;
const STRIP: f64 = 6.0;
const SMALL: f64 = TEXT - 2.0;
/// Lanes shrink so that the chart is no taller than this.
const TALLEST: f64 = 2400.0;
const HEAT_LEVELS: f64 = 24.0;

pub struct Gantt {
    timetable: Timetable,
    heat: Option<Heat>,
    /// For each lane, the track of each bar and the number of tracks.
    tracks: Vec<(Vec<usize>, usize)>,
    pitch: f64,
    end: Time,
}

fn shortened(name: &str, most: usize) -> String {
    if name.chars().count() <= most {
        name.to_owned()
    } else {
        name.chars().take(most - 1).chain(['…']).collect()
    }
}

/// Puts bars that overlap on tracks of their own.
fn tracks(lane: &Lane) -> (Vec<usize>, usize) {
    let mut work: Vec<usize> =
        (0..lane.bars.len()).filter(|&bar| matches!(lane.bars[bar].kind, BarKind::Work { .. })).collect();
    work.sort_by_key(|&bar| lane.bars[bar].from);
    let (mut tracks, mut free) = (vec![0; lane.bars.len()], vec![Time::MIN]);
    for bar in work {
        tracks[bar] = free.iter().position(|&free| free <= lane.bars[bar].from).unwrap_or(free.len());
        free.resize(free.len().max(tracks[bar] + 1), 0);
        free[tracks[bar]] = lane.bars[bar].to;
    }
    (tracks, free.len())
}

/// Where time lies on the surface.
#[derive(Clone, Copy)]
struct Scale {
    left: f64,
    right: f64,
    end: Time,
}

impl Scale {
    fn x(self, time: Time) -> f64 {
        self.left + (self.right - self.left) * time.clamp(0, self.end) as f64 / self.end as f64
    }

    fn draw_axis(self, surface: &mut dyn Surface, (top, bottom): (f64, f64)) {
        let (faint, firm) = (surface.theme().colour(Ink::Grid), surface.theme().colour(Ink::Muted));
        let most = ((self.right - self.left) / (text_width(&self.end.to_string()) + 28.0)) as usize;
        let ticks = Axis::linear("", 0.0, self.end as f64).ticks(most.min(14));
        for (value, label) in ticks.into_iter().filter(|tick| tick.0.fract() == 0.0) {
            let x = self.x(value as Time);
            surface.line(&[(x, top), (x, bottom + 4.0)], faint, 1.0);
            let inside = x.min(surface.size().0 - text_width(&label) / 2.0);
            surface.text(&label, (inside, bottom + 14.0), Align::Centre, TEXT, Ink::Muted);
        }
        surface.line(&[(self.left, bottom), (self.right, bottom)], firm, 1.0);
    }
}

impl Gantt {
    /// Prices that are all 0 are left out.
    pub fn new(timetable: Timetable, heat: Option<Heat>) -> Self {
        let tracks: Vec<_> = timetable.lanes.iter().map(tracks).collect();
        let count = tracks.iter().map(|lane| lane.1).sum::<usize>() as f64;
        let end = timetable.lanes.iter().flat_map(|lane| &lane.bars).map(|bar| bar.to).fold(1, Time::max);
        let heat = heat.filter(|heat| heat.lanes.iter().flat_map(|lane| &lane.1).any(|&price| price > 0.0));
        Self {
            timetable,
            heat,
            tracks,
            pitch: if count <= 24.0 { 22.0 } else { (TALLEST / count).min(16.0) },
            end,
        }
    }

    pub fn has_prices(&self) -> bool {
        self.heat.is_some()
    }

    fn has(&self, wanted: fn(BarKind) -> bool) -> bool {
        self.timetable.lanes.iter().flat_map(|lane| &lane.bars).any(|bar| wanted(bar.kind))
    }

    /// The space under each lane's tracks.
    fn margin(&self) -> f64 {
        if self.has(|kind| matches!(kind, BarKind::Reserve(_))) { STRIP + 5.0 } else { 0.1 * self.pitch }
    }

    fn lanes_height(&self) -> f64 {
        self.tracks.iter().map(|lane| lane.1).sum::<usize>() as f64 * self.pitch
            + self.tracks.len() as f64 * self.margin()
    }

    fn heat_pitch(&self) -> f64 {
        self.pitch.min(17.0)
    }

    /// The height that the figure wants.
    pub fn height(&self) -> f64 {
        let heat = self
            .heat
            .as_ref()
            .map_or(0.0, |heat| CAPTION + heat.lanes.len() as f64 * self.heat_pitch() + AXIS - 12.0);
        (CAPTION + self.lanes_height() + AXIS + heat).ceil()
    }

    /// What the figure shows, for those who cannot see it.
    pub fn summary(&self) -> String {
        let (jobs, lanes) =
            (counted(self.timetable.jobs.len(), "job"), counted(self.timetable.lanes.len(), "machine"));
        let total = |lane: &&(String, Vec<f32>)| lane.1.iter().sum::<f32>();
        let dearest = self
            .heat
            .as_ref()
            .and_then(|heat| heat.lanes.iter().max_by(|a, b| total(a).total_cmp(&total(b))));
        let bottleneck = dearest.map_or(String::new(), |lane| format!(" Time is dearest on {}.", lane.0));
        format!("A Gantt chart of {jobs} on {lanes}, up to period {}.{bottleneck}", self.end)
    }

    fn colour(surface: &dyn Surface, kind: BarKind, job: usize) -> Colour {
        let theme = surface.theme();
        match kind {
            BarKind::Work { .. } => theme.faint(Ink::Nth(job), [0.45, 0.25][job / 6 % 2]),
            BarKind::Changeover => theme.faint(Ink::Muted, 0.7),
            BarKind::Reserve(share) => theme.faint(Ink::Muted, (0.25 + 1.5 * share).min(1.0)),
            BarKind::Closed => theme.faint(Ink::Muted, 0.12),
        }
    }

    fn draw_bar(&self, surface: &mut dyn Surface, scale: Scale, bar: Bar, top: f64) {
        let (left, right, colour) =
            (scale.x(bar.from), scale.x(bar.to), Self::colour(surface, bar.kind, bar.job));
        let (middle, half) = (top + 0.5 * self.pitch, 0.45 * self.pitch);
        match bar.kind {
            BarKind::Work { late } => {
                let right = (right - 0.75).max(left + 0.5);
                surface.rectangle((left, middle - half), (right, middle + half), colour);
                if late {
                    surface.rectangle(
                        (left, middle + 0.78 * half),
                        (right, middle + half),
                        surface.theme().colour(Ink::Cost),
                    );
                }
                let fits = |label: &String| {
                    text_width(label) * SMALL / TEXT < right - left + 1.0 && self.pitch > 14.0
                };
                let name = &self.timetable.jobs[bar.job];
                let number = name.trim_start_matches(|c: char| !c.is_ascii_digit()).to_owned();
                if let Some(label) = [name.clone(), number].into_iter().find(fits) {
                    surface.text(&label, ((left + right) / 2.0, middle), Align::Centre, SMALL, Ink::Text);
                }
            }
            BarKind::Changeover => {
                surface.rectangle((left, middle - 0.25 * half), (right, middle + 0.25 * half), colour)
            }
            BarKind::Reserve(_) => surface.rectangle((left, top), (right, top + STRIP), colour),
            BarKind::Closed => surface.rectangle((left, middle - half), (right, middle + half), colour),
        }
    }

    fn draw_key(&self, surface: &mut dyn Surface) {
        let theme = surface.theme();
        let keys = [
            (
                self.has(|kind| kind == BarKind::Closed),
                "closed",
                Self::colour(surface, BarKind::Closed, 0),
                6.0,
            ),
            (
                self.has(|kind| matches!(kind, BarKind::Reserve(_))),
                "second attempts",
                theme.faint(Ink::Muted, 0.5),
                3.0,
            ),
            (self.has(|kind| kind == BarKind::Changeover), "changeover", theme.faint(Ink::Muted, 0.7), 2.5),
            (self.has(|kind| kind == BarKind::Work { late: true }), "past due", theme.colour(Ink::Cost), 1.2),
        ];
        let mut right = surface.size().0 - 8.0;
        for (_, name, colour, half) in keys.into_iter().filter(|key| key.0) {
            let left = right - 0.8 * text_width(name);
            surface.text(name, (left, 11.0), Align::Left, SMALL, Ink::Muted);
            surface.rectangle((left - 18.0, 11.0 - half), (left - 4.0, 11.0 + half), colour);
            right = left - 26.0;
        }
        if right > 80.0 {
            surface.text("Schedule", (8.0, 11.0), Align::Left, TEXT, Ink::Text);
        }
    }

    fn draw_heat(&self, surface: &mut dyn Surface, scale: Scale, heat: &Heat, top: f64) {
        let (theme, pitch, right) = (surface.theme(), self.heat_pitch(), surface.size().0 - 8.0);
        let dearest = f64::from(
            heat.lanes.iter().flat_map(|lane| &lane.1).fold(0.0f32, |most, &price| most.max(price)),
        );
        let label = format_number(dearest, 2);
        let (ramp, middle) = (right - text_width(&label) - 68.0, top + 11.0);
        surface.text("Price of one period", (8.0, middle), Align::Left, TEXT, Ink::Text);
        surface.text(&label, (right, middle), Align::Right, SMALL, Ink::Muted);
        surface.text("0", (ramp - 4.0, middle), Align::Right, SMALL, Ink::Muted);
        for step in (0..8).map(f64::from) {
            surface.rectangle(
                (ramp + 8.0 * step, middle - 5.0),
                (ramp + 8.0 * step + 8.0, middle + 5.0),
                theme.faint(Ink::Bound, (step + 0.5) / 8.0),
            );
        }
        scale.draw_axis(surface, (top + CAPTION, top + CAPTION + pitch * heat.lanes.len() as f64));
        // Buckets are merged until each is a few pixels wide.
        let merged = (2.0 / (scale.x(heat.width) - scale.left)).ceil().max(1.0) as usize;
        for (row, (name, prices)) in heat.lanes.iter().enumerate() {
            let (y, mut from) = (top + CAPTION + row as f64 * pitch, 0);
            self.draw_name(surface, scale, name, y + 0.5 * pitch);
            let level = |prices: &[f32]| {
                (HEAT_LEVELS * f64::from(prices.iter().sum::<f32>()) / prices.len() as f64 / dearest).round()
            };
            for run in prices.chunks(merged).map(level).collect::<Vec<_>>().chunk_by(|a, b| a == b) {
                let to = from + (run.len() * merged) as Time * heat.width;
                if run[0] > 0.0 && from < scale.end {
                    surface.rectangle(
                        (scale.x(from), y),
                        (scale.x(to), y + 0.92 * pitch),
                        theme.faint(Ink::Bound, run[0] / HEAT_LEVELS),
                    );
                }
                from = to;
            }
        }
    }

    fn draw_name(&self, surface: &mut dyn Surface, scale: Scale, name: &str, middle: f64) {
        if self.pitch > 11.0 {
            let room = ((scale.left - 14.0) / text_width("m")).round() as usize;
            surface.text(
                &shortened(name, room.max(2)),
                (scale.left - 7.0, middle),
                Align::Right,
                TEXT - 1.0,
                Ink::Text,
            );
        }
    }
}

impl Figure for Gantt {
    fn draw(&self, surface: &mut dyn Surface) {
        let (width, lanes) = (surface.size().0, &self.timetable.lanes);
        let names =
            lanes.iter().map(|lane| text_width(&shortened(&lane.name, LONGEST_NAME))).fold(0.0, f64::max);
        let scale = Scale { left: 14.0 + names.min(0.22 * width), right: width - 10.0, end: self.end };
        let (margin, bottom, mut top) = (self.margin(), CAPTION + self.lanes_height(), CAPTION);
        self.draw_key(surface);
        scale.draw_axis(surface, (top, bottom));
        for (lane, (tracks, count)) in lanes.iter().zip(&self.tracks) {
            let height = *count as f64 * self.pitch;
            self.draw_name(surface, scale, &lane.name, top + 0.5 * height);
            for (&bar, &track) in lane.bars.iter().zip(tracks) {
                let below =
                    if matches!(bar.kind, BarKind::Reserve(_)) { height } else { track as f64 * self.pitch };
                self.draw_bar(surface, scale, bar, top + below);
            }
            top += height + margin;
            if margin > STRIP {
                surface.line(
                    &[(8.0, top - 2.5), (scale.right, top - 2.5)],
                    surface.theme().colour(Ink::Grid),
                    1.0,
                );
            }
        }
        if let Some(heat) = &self.heat {
            self.draw_heat(surface, scale, heat, bottom + AXIS - 12.0);
        }
        surface.text(
            "period",
            ((scale.left + scale.right) / 2.0, self.height() - 9.0),
            Align::Centre,
            TEXT,
            Ink::Muted,
        );
    }
}
