//! The best schedule, with its prices below it.

use std::rc::Rc;

use yew::prelude::*;

use crate::internal::ScheduleChart;
use crate::web::page::widgets::{Canvas, Drawing, download};

pub fn card(shown: &Rc<ScheduleChart>, table: &Rc<str>, solution: &Rc<str>, stem: &str) -> Html {
    let saver = |ending: &str, contents: Rc<dyn Fn() -> String>| {
        let name = format!("{stem}{ending}");
        Callback::from(move |_: MouseEvent| download(&name, &contents()))
    };
    let (chart, table, solution) = (shown.clone(), table.clone(), solution.clone());
    let (label, ending, noun) = match **shown {
        ScheduleChart::Gantt(_) => ("Gantt chart", "-gantt.svg", "schedule"),
        ScheduleChart::Dispatch(_) => ("Dispatch chart", "-dispatch.svg", "schedule"),
        ScheduleChart::Outcomes(_) => ("Chart of the scenarios", "-scenarios.svg", "scenarios"),
    };
    html! {
        <section class="card" data-testid="schedule">
            <h2 class="unseen">{label}</h2>
            <div class={matches!(**shown, ScheduleChart::Gantt(_)).then_some("sideways")} tabindex="0" role="region" aria-label={label}>
                <Canvas drawing={Drawing(shown.clone())} height={shown.height()} label={shown.summary()} />
            </div>
            if let Some(meaning) = shown.caption() { <p class="aside">{meaning}</p> }
            <div class="buttons">
                <button onclick={saver(&format!("-{noun}.csv"), Rc::new(move || table.to_string()))}>{format!("Download {noun}")}</button>
                <button onclick={saver(ending, Rc::new(move || chart.svg()))}>{"Download chart"}</button>
                <button onclick={saver(".sol", Rc::new(move || solution.to_string()))}>{"Download solution"}</button>
            </div>
        </section>
    }
}
