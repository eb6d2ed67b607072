//! Families of columns or of prices as tables, whose indices the user can swap.

use std::collections::BTreeMap;
use std::rc::Rc;

use yew::prelude::*;

use crate::internal::format_number;
use crate::internal::tables::{Cell, Family, Kind, Layout, Table, csv};
use crate::web::page::widgets::{Select, TextField, WorkbookButton, download_csv};

/// More would hold the page up.
const MOST_CELLS: usize = 1200;
const MOST_ROWS: usize = 200;

#[derive(Properties)]
pub struct Props {
    pub families: Rc<[Family]>,
    /// What they are, in the plural, and the stem of their files' names.
    pub noun: &'static str,
    pub stem: AttrValue,
}

impl PartialEq for Props {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.families, &other.families) && self.stem == other.stem
    }
}

pub enum Message {
    Show(usize),
    Arrange(Layout),
    Search(String),
}

#[derive(Default)]
pub struct Tables {
    shown: usize,
    /// Those that the user has chosen, by family.
    layouts: BTreeMap<usize, Layout>,
    search: String,
}

fn whole_tables(families: &[Family], layouts: &BTreeMap<usize, Layout>) -> Vec<Table> {
    let table = |(number, family): (usize, &Family)| match layouts.get(&number) {
        Some(layout) => family.table(layout, usize::MAX).0,
        None => family.whole_table(),
    };
    families.iter().enumerate().map(table).collect()
}

/// An index with its first labels, since names seldom say what it stands for.
fn sample(family: &Family, index: usize) -> String {
    let (title, labels) = (&family.indices[index].title, &family.indices[index].labels);
    format!(
        "{title}: {}{}",
        labels[..labels.len().min(3)].join(", "),
        if labels.len() > 3 { ", …" } else { "" }
    )
}

fn arrangement(family: &Family, layout: &Layout, id: &str, on_layout: &Callback<Layout>) -> Html {
    let options: Vec<(AttrValue, AttrValue)> = (0..family.indices.len())
        .map(|index| (index.to_string().into(), sample(family, index).into()))
        .collect();
    let select = |(place, label): (usize, &'static str)| {
        let before = layout.clone();
        let on_change = on_layout.reform(move |index: String| {
            let mut layout = before.clone();
            let other = layout.order.iter().position(|known| known.to_string() == index).unwrap_or(place);
            layout.order.swap(place, other);
            layout
        });
        html!(<Select id={format!("{id}-{place}")} {label} options={options.clone()} value={layout.order[place].to_string()} {on_change} />)
    };
    let toggled = Layout { is_grid: !layout.is_grid, ..layout.clone() };
    html! {<>
        <div class="arrangement">{for family.role_names(layout).into_iter().enumerate().map(select)}</div>
        <label class="check">
            <input type="checkbox" checked={layout.is_grid} onchange={on_layout.reform(move |_| toggled.clone())} />{"As a grid"}
        </label>
        if layout.is_grid && !family.fits_grid(&layout.order) { <p class="aside">{"That grid would be too large, so this is a list."}</p> }
    </>}
}

fn grid(table: &Table, kind: Kind, noun: &str) -> Html {
    let cell = |(place, cell): (usize, &Cell)| match cell {
        Cell::Text(text) if place < table.keys => html!(<th scope="row">{text}</th>),
        Cell::Text(text) => html!(<td class="choice">{text}</td>),
        Cell::Number(_) if kind == Kind::Choices => html!(<td class="choice">{"✓"}</td>),
        Cell::Number(value) => {
            html!(<td class="number">{format_number(*value, if kind == Kind::Prices { 5 } else { 10 })}</td>)
        }
        Cell::Empty => html!(<td />),
    };
    let class = |place: usize| {
        (place >= table.keys).then_some(if kind == Kind::Choices { "choice" } else { "number" })
    };
    html! {
        <div class="scroll tall" tabindex="0" role="region" aria-label={format!("The {noun}: {}", table.title)}>
            <table class="indexed" data-testid={noun.replace(' ', "-")}>
                <thead><tr>for (place, text) in table.heading.iter().enumerate() { <th scope="col" class={class(place)}>{text}</th> }</tr></thead>
                <tbody>for row in &table.rows { <tr>{for row.iter().enumerate().map(cell)}</tr> }</tbody>
            </table>
        </div>
    }
}

impl Tables {
    /// The rows that match the search and fit on the page, and a line that says what is left out.
    fn excerpt(&self, family: &Family, layout: &Layout) -> (Table, String) {
        let wanted = self.search.trim().to_lowercase();
        let (mut table, mut count) =
            family.table(layout, if wanted.is_empty() { MOST_ROWS } else { usize::MAX });
        if !wanted.is_empty() {
            let matches =
                |cell: &Cell| matches!(cell, Cell::Text(text) if text.to_lowercase().contains(&wanted));
            table.rows.retain(|row| row.iter().any(matches));
            count = table.rows.len();
        }
        table.rows.truncate((MOST_CELLS / table.heading.len()).min(MOST_ROWS));
        let remark = match table.rows.len() {
            0 if wanted.is_empty() => "All of these are 0.".to_owned(),
            0 => "No row matches.".to_owned(),
            shown if shown < count => format!("The first {shown} rows of {count}. The downloads have all."),
            _ => "What is 0 is left out.".to_owned(),
        };
        (table, remark)
    }
}

impl Component for Tables {
    type Message = Message;
    type Properties = Props;

    fn create(_: &Context<Self>) -> Self {
        Self::default()
    }

    fn changed(&mut self, context: &Context<Self>, old: &Props) -> bool {
        let shapes = |props: &Props| {
            Vec::from_iter(props.families.iter().map(|family| (family.name.clone(), family.indices.len())))
        };
        if shapes(context.props()) != shapes(old) {
            *self = Self::default();
        }
        true
    }

    fn update(&mut self, _: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Show(family) => self.shown = family,
            Message::Arrange(layout) => drop(self.layouts.insert(self.shown, layout)),
            Message::Search(text) => self.search = text,
        }
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (Props { families, noun, stem }, link) = (context.props(), context.link());
        let Some(family) = families.get(self.shown) else { return Html::default() };
        let layout = self.layouts.get(&self.shown).cloned().unwrap_or_else(|| family.layout());
        let (table, help) = self.excerpt(family, &layout);
        let id = noun.replace(' ', "-");
        let option = |(number, family): (usize, &Family)| {
            (
                number.to_string().into(),
                if family.name.is_empty() { "The others".into() } else { family.name.clone().into() },
            )
        };
        let options: Vec<(AttrValue, AttrValue)> = families.iter().enumerate().map(option).collect();
        let (all, layouts) = (families.clone(), self.layouts.clone());
        let tables = Callback::from(move |()| whole_tables(&all, &layouts));
        let (file, maker) = (format!("{stem}-{id}.csv"), tables.clone());
        html! {<>
            <div class="fields">
                if families.len() > 1 || !family.name.is_empty() {
                    <Select id={format!("{id}-family")} label="Family" {options} value={self.shown.to_string()}
                        on_change={link.callback(|number: String| Message::Show(number.parse().unwrap_or(0)))} />
                }
                <TextField id={format!("{id}-search")} label={format!("Find in the {noun}")} value={self.search.clone()} on_change={link.callback(Message::Search)} />
            </div>
            <div>if family.indices.len() > 1 { {arrangement(family, &layout, &id, &link.callback(Message::Arrange))} }</div>
            {grid(&table, family.kind, noun)}
            <p class="aside" aria-live="polite">{help}</p>
            <div class="buttons">
                <WorkbookButton label={format!("Download {noun}")} file={format!("{stem}-{id}.xlsx")} {tables} />
                <button aria-label={format!("As CSV: the {noun}")} onclick={move |_| download_csv(&file, &csv(&maker.emit(())))}>{"As CSV"}</button>
            </div>
        </>}
    }
}
