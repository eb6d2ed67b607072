//! Lesson 12: a nurse's week as a decision diagram, whose cheapest path follows the prices.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n};
use crate::internal::course::roster::{DAYS, Diagram, HIGHEST_PRICE, Week, rosters};
use crate::internal::{Align, Figure, Ink, Point, Surface, TEXT};
use crate::web::page::widgets::{Canvas, Drawing, Slider};

struct Picture {
    diagram: Diagram,
    lengths: [f64; DAYS.len()],
}

impl Picture {
    fn place(&self, (width, height): Point, layer: usize, node: usize) -> Point {
        const MARGIN: f64 = 18.0;
        const HEADING: f64 = 48.0;
        let widest = self.diagram.0.iter().map(Vec::len).max().unwrap_or(1) as f64;
        let above_middle = node as f64 - (self.diagram.0[layer].len() - 1) as f64 / 2.0;
        let x = MARGIN + (width - 2.0 * MARGIN) * layer as f64 / DAYS.len() as f64;
        (x, (HEADING + height) / 2.0 - above_middle * (height - HEADING) / widest)
    }
}

impl Figure for Picture {
    fn draw(&self, surface: &mut dyn Surface) {
        let (size, theme) = (surface.size(), surface.theme());
        let path = self.diagram.cheapest_path(&self.lengths);
        for (day, name) in DAYS.iter().enumerate() {
            let middle = (self.place(size, day, 0).0 + self.place(size, day + 1, 0).0) / 2.0;
            surface.text(&name[..3], (middle, 12.0), Align::Centre, TEXT, Ink::Muted);
            surface.text(
                &n(self.lengths[day]),
                (middle, 32.0),
                Align::Centre,
                TEXT + 2.0,
                if path[day].1 { Ink::Bound } else { Ink::Text },
            );
            for (node, successors) in self.diagram.0[day].iter().enumerate() {
                for (works, next) in [false, true].into_iter().zip(successors) {
                    let Some(next) = *next else { continue };
                    let mut ends = [self.place(size, day, node), self.place(size, day + 1, next)].to_vec();
                    // Two arcs between the same nodes bend apart.
                    if successors[0] == successors[1] {
                        ends.insert(
                            1,
                            (middle, (ends[0].1 + ends[1].1) / 2.0 + if works { -12.0 } else { 12.0 }),
                        );
                    }
                    let (ink, width) =
                        if path[day] == (node, works) { (Ink::Bound, 4.0) } else { (Ink::Muted, 1.5) };
                    if works {
                        surface.line(&ends, theme.colour(ink), width)
                    } else {
                        surface.dashes(&ends, theme.colour(ink), width)
                    }
                }
            }
        }
        for (layer, distances) in self.diagram.distances(&self.lengths).iter().enumerate() {
            for (node, &distance) in distances.iter().enumerate() {
                let is_on_path = path.get(layer).is_none_or(|&(left, _)| left == node);
                let centre = self.place(size, layer, node);
                surface.dot(centre, 17.0, theme.colour(if is_on_path { Ink::Bound } else { Ink::Muted }));
                surface.dot(centre, if is_on_path { 14.5 } else { 16.0 }, theme.colour(Ink::Paper));
                let label = n(distance);
                surface.text(
                    &label,
                    centre,
                    Align::Centre,
                    if label.chars().count() > 3 { TEXT - 3.0 } else { TEXT },
                    Ink::Text,
                );
            }
        }
    }
}

#[component]
pub fn DiagramLesson(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let week = use_memo(*seed, |&seed| Week::new(seed));
    let key = |day: usize| format!("price{}", day + 1);
    let prices = std::array::from_fn(|day| {
        knobs.params.number(&key(day), week.first_prices[day], 0.0..=HIGHEST_PRICE)
    });
    let (diagram, lengths) = (Diagram::default(), week.lengths(prices));
    let path = diagram.cheapest_path(&lengths);
    let (worked, worked_lengths): (Vec<&str>, Vec<f64>) =
        (0..DAYS.len()).filter(|&day| path[day].1).map(|day| (DAYS[day], lengths[day])).unzip();
    let (last, others) = worked.split_last().unwrap_or((&"", &[]));
    let caption = format!("The cheapest path works on {} and {last}.", others.join(", "));
    let label = format!(
        "A decision diagram of {} nodes, whose paths are the {} rosters. {caption}",
        diagram.0.concat().len(),
        rosters().count()
    );
    let figure = html! {<>
        <Canvas drawing={Drawing::of(Picture { diagram, lengths })} {label} />
        <p class="caption" data-testid="caption" aria-live="polite">{caption}</p>
        <table class="days" data-testid="blocks">
            <thead><tr><th scope="col">{"Drag each day's price"}</th><th scope="col" class="number">{"Cost"}</th><th scope="col" class="number">{"Length"}</th></tr></thead>
            <tbody>
                for (day, name) in DAYS.iter().enumerate() {
                    <tr class={classes!(path[day].1.then_some("chosen"))}>
                        <th scope="row"><Slider label={name[..3].to_owned()} range={(0.0, HIGHEST_PRICE, 0.5)} value={prices[day]} on_change={knobs.setter::<f64>(&key(day))} /></th>
                        <td class="number">{n(week.costs[day])}</td><td class="number">{n(lengths[day])}</td>
                    </tr>
                }
            </tbody>
        </table>
        {formulas(&[equations::path(&worked_lengths)])}
    </>};
    let prose = text(&[
        "A ward needs nurses on every day. Price those rows, and each nurse is a block: work two or three of these five days, and never three in a row.",
        "Write all such weeks as paths from left to right, with a solid arc for work and a dashed one for a day off. Where two beginnings can go on in the same ways, they share a node. That is a *decision diagram*. A day's work has the length $'cost − 'price$, as it stands above the arcs, and a day off has 0.",
        "The block's best answer is then the cheapest path. One pass from right to left finds it: each node holds the cheaper of its two ways to the end.",
        "Prices change the lengths, but never the diagram. So the solver builds it once from the block's rows, and each step then costs a pass over the arcs in place of an integer program.",
    ]);
    page(figure, prose, below)
}
