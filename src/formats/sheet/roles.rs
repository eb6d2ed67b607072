//! Which table holds the costs, which the sizes and which the capacities: by titles, and else by order and shape.

use super::tables::Table;
use super::words::{self, Role};
use crate::formats::ReadError;
use crate::formats::text::counted;

pub struct Parts<'a> {
    pub costs: Table<'a>,
    pub sizes: Table<'a>,
    /// A list.
    pub capacities: Table<'a>,
}

/// Moves the columns with such a heading to tables of their own.
fn split_off(tables: &mut Vec<Table<'_>>, role: Role) {
    let is_wanted = |heading: &str| words::is_bare_role(heading) && words::role(heading) == Some(role);
    for index in 0..tables.len() {
        let (own, rest) = (
            tables[index].with_columns(|_, name| is_wanted(name)),
            tables[index].with_columns(|_, name| !is_wanted(name)),
        );
        if own.columns.len() == 1 && !rest.columns.is_empty() {
            let corner = if words::is_bare_axis(own.corner) { own.corner } else { "" };
            tables[index] = rest;
            tables.push(Table { corner, title: "", ..own });
        }
    }
}

/// Splits a table whose headings are like "Cost Anna" and "Hours Anna".
fn split_by_headings<'a>(table: &Table<'a>) -> Option<[Table<'a>; 2]> {
    let headings: Vec<_> =
        table.columns.iter().map(|name| words::role_and_name(name.text)).collect::<Option<_>>()?;
    let parts = [(Role::Cost, "Cost"), (Role::Size, "Size")].map(|(role, title)| {
        let mut part = Table { title, ..table.with_columns(|column, _| headings[column].0 == role) };
        let names = headings.iter().filter(|heading| heading.0 == role);
        part.columns.iter_mut().zip(names).for_each(|(column, heading)| column.text = heading.1);
        part
    });
    parts.iter().all(|part| 2 * part.columns.len() == headings.len()).then_some(parts)
}

fn is_capacity(table: &Table<'_>) -> bool {
    table.role() == Some(Role::Capacity)
}

/// Leaves out what stands above the tables, such as a date or the counts of machines and jobs.
fn drop_preface(tables: &mut Vec<Table<'_>>, notes: &mut Vec<String>) {
    let preface = tables.iter().position(|table| table.cells.len() > 2).unwrap_or(0);
    let later_capacities = tables[preface..].iter().any(is_capacity);
    if tables[preface..].iter().filter(|table| !is_capacity(table)).count() < 2 {
        return;
    }
    let (kept, dropped): (Vec<_>, Vec<_>) =
        tables.drain(..preface).partition(|table| is_capacity(table) && !later_capacities);
    tables.extend(kept);
    notes.extend(
        dropped
            .first()
            .map(|table| format!("The numbers above the tables, from line {}, are left out.", table.line)),
    );
}

/// Takes out capacities that no title names: a third table, or a last column or row that the other table lacks.
fn untitled_capacities<'a>(tables: &mut Vec<Table<'a>>) -> Option<Table<'a>> {
    if let [_, _, last] = &tables[..] {
        return (last.is_list() && last.role() != Some(Role::Cost)).then(|| tables.remove(2));
    }
    let [first, second] = &mut tables[..] else { return None };
    let (larger, other) =
        if first.cells.len() > second.cells.len() { (first, second) } else { (second, first) };
    let (rows, columns) = (other.rows.len(), other.columns.len());
    let (own_rows, own_columns) = (Vec::from_iter(0..rows), Vec::from_iter(0..columns));
    let (list, extra) =
        match (larger.rows.len().checked_sub(rows)?, larger.columns.len().checked_sub(columns)?) {
            (0, 1) => (larger.select(&own_rows, &[columns]), larger.columns[columns].text),
            (1, 0) => (larger.select(&[rows], &own_columns), larger.rows[rows].text),
            _ => return None,
        };
    // One with a name is likelier a job or a machine that the other table has lost.
    extra.is_empty().then_some(())?;
    *larger = larger.select(&own_rows, &own_columns);
    Some(Table { corner: "", title: "", ..list })
}

pub fn assign<'a>(mut tables: Vec<Table<'a>>, notes: &mut Vec<String>) -> Result<Parts<'a>, ReadError> {
    let last_line = tables.iter().flat_map(|table| table.rows.last()).map(|row| row.line).max().unwrap_or(1);
    split_off(&mut tables, Role::Capacity);
    if let [only] = tables
        .iter()
        .enumerate()
        .filter(|table| !is_capacity(table.1))
        .map(|table| table.0)
        .collect::<Vec<_>>()[..]
    {
        match split_by_headings(&tables[only]) {
            Some(parts) => drop(tables.splice(only..=only, parts)),
            None => split_off(&mut tables, Role::Size),
        }
    }
    drop_preface(&mut tables, notes);
    let (mut lists, mut tables): (Vec<_>, Vec<_>) = tables.into_iter().partition(is_capacity);
    if let [first, second, ..] = &lists[..] {
        return Err(ReadError::at(
            second.line,
            format!("both {} and {} hold capacities", first.label(), second.label()),
        ));
    }
    let capacities = lists.pop().or_else(|| untitled_capacities(&mut tables));
    let needs = "a sheet needs a table of costs, a table of sizes, and a row or column titled \"Capacity\"";
    let [first, second] = <[Table<'a>; 2]>::try_from(tables).map_err(|tables| {
        let labels: Vec<String> = tables.iter().take(4).map(Table::label).collect();
        let besides = if capacities.is_some() { " besides the capacities" } else { "" };
        let found = format!(
            "{}{besides}{}{}",
            counted(tables.len(), "table"),
            if labels.is_empty() { "" } else { ": " },
            labels.join(", ")
        );
        ReadError::at(
            tables.get(2).map_or(last_line, |extra| extra.line),
            format!("{needs}, but this has {found}"),
        )
    })?;
    let capacities =
        capacities.ok_or_else(|| ReadError::at(last_line, format!("the capacities are missing: {needs}")))?;
    let (costs, sizes) = match (first.role(), second.role()) {
        (Some(Role::Cost), Some(Role::Cost)) | (Some(Role::Size), None) => {
            let (one, other) = (first.label(), second.label());
            let cause =
                format!("either {one} or {other} may hold the costs; title them \"Cost\" and \"Size\"");
            return Err(ReadError::at(second.line, cause));
        }
        (_, Some(Role::Cost)) => (second, first),
        _ => (first, second),
    };
    Ok(Parts { costs, sizes, capacities })
}
