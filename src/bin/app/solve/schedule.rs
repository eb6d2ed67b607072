//! The best schedule, with the prices of time below it.

use std::rc::Rc;

use slblr::internal::{Gantt, to_svg};
use yew::prelude::*;

use crate::widgets::{Canvas, Drawing, download};

pub fn card(gantt: &Rc<Gantt>, table: &Rc<str>, solution: &Rc<str>, stem: &str) -> Html {
    let saver = |ending: &str, contents: Rc<dyn Fn() -> String>| {
        let name = format!("{stem}{ending}");
        Callback::from(move |_: MouseEvent| download(&name, &contents()))
    };
    let (chart, table, solution) = (gantt.clone(), table.clone(), solution.clone());
    html! {
        <section class="card" data-testid="schedule">
            <h2 class="unseen">{"Schedule"}</h2>
            <div class="sideways" tabindex="0" role="region" aria-label="Gantt chart">
                <Canvas drawing={Drawing(gantt.clone())} height={gantt.height()} label={gantt.summary()} />
            </div>
            if gantt.has_prices() {
                <p class="aside">{"A price says what one more period on that machine would save. The bluest row is the bottleneck."}</p>
            }
            <div class="buttons">
                <button onclick={saver("-schedule.csv", Rc::new(move || table.to_string()))}>{"Download schedule"}</button>
                <button onclick={saver("-gantt.svg", Rc::new(move || to_svg(&*chart, (Gantt::WIDTH, chart.height()))))}>{"Download chart"}</button>
                <button onclick={saver(".sol", Rc::new(move || solution.to_string()))}>{"Download solution"}</button>
            </div>
        </section>
    }
}
