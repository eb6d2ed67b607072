//! Which index of a family goes down, which across, and which into the cells.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cell, Family, Kind, Table};

/// The most columns of a grid, and the most cells.
const WIDEST_GRID: usize = 400;
const LARGEST_GRID: usize = 1 << 22;
/// Unless one is asked for, a grid needs few columns, or this share of its cells filled.
const FEW_COLUMNS: usize = 60;
const LEAST_FILLED: f64 = 0.05;
/// With this share filled, a grid in the names' own order is kept although another would be smaller.
const WELL_FILLED: f64 = 0.15;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The indices that go down. In a grid the one that goes across follows, and then any in the cells.
    pub order: Vec<usize>,
    pub is_grid: bool,
}

/// A layout's indices by where they go.
struct Roles<'a> {
    down: &'a [usize],
    across: Option<usize>,
    in_cells: Option<usize>,
}

fn key(places: &[u32], indices: &[usize]) -> Vec<u32> {
    indices.iter().map(|&index| places[index]).collect()
}

impl Family {
    fn roles<'a>(&self, layout: &'a Layout) -> Roles<'a> {
        match &layout.order[..] {
            [down @ .., across, last] if layout.is_grid && self.kind == Kind::Choices && !down.is_empty() => {
                Roles { down, across: Some(*across), in_cells: Some(*last) }
            }
            [down @ .., across] if layout.is_grid && !down.is_empty() => {
                Roles { down, across: Some(*across), in_cells: None }
            }
            down => Roles { down, across: None, in_cells: None },
        }
    }

    /// The words for each place in the layout's order.
    pub fn role_names(&self, layout: &Layout) -> Vec<&'static str> {
        let Roles { down, across, in_cells } = self.roles(layout);
        let down = (0..down.len()).map(|place| if place == 0 { "Down" } else { "Then down" });
        down.chain(across.map(|_| "Across")).chain(in_cells.map(|_| "In the cells")).collect()
    }

    fn size_of(&self, index: usize) -> usize {
        self.indices[index].labels.len()
    }

    /// The rows and the columns of a grid. With one index down, every label has a row.
    fn grid_size(&self, order: &[usize]) -> Option<(usize, usize)> {
        let layout = Layout { order: order.to_vec(), is_grid: true };
        let Roles { down, across, .. } = self.roles(&layout);
        let rows = match down {
            &[only] => self.size_of(only),
            _ => self.entries().map(|(places, _)| key(places, down)).collect::<BTreeSet<_>>().len(),
        };
        let columns = self.size_of(across?);
        (columns <= WIDEST_GRID && rows.saturating_mul(columns) <= LARGEST_GRID).then_some((rows, columns))
    }

    pub fn fits_grid(&self, order: &[usize]) -> bool {
        self.grid_size(order).is_some()
    }

    /// An index is spare if the others settle it, as a nurse and a day settle the shift.
    fn is_spare(&self, order: &[usize]) -> bool {
        let others = &order[..order.len() - 1];
        let keys: BTreeSet<_> = self.entries().map(|(places, _)| key(places, others)).collect();
        keys.len() == self.values.len()
    }

    /// Pairs that are chosen are listed. Others get a grid if one is readable, with a spare index in its cells.
    pub fn layout(&self) -> Layout {
        let natural: Vec<usize> = (0..self.indices.len()).collect();
        let with_last = |last: usize| {
            Vec::from_iter(natural.iter().copied().filter(|&index| index != last).chain([last]))
        };
        let is_readable = |order: &Vec<usize>| {
            self.grid_size(order).is_some_and(|(rows, columns)| {
                columns <= FEW_COLUMNS || self.values.len() as f64 >= LEAST_FILLED * (rows * columns) as f64
            })
        };
        let mut orders = natural.iter().rev().map(|&last| with_last(last)).filter(is_readable);
        let grid = match self.kind {
            Kind::Choices
                if natural.len() == 2 && natural.iter().any(|&last| self.is_spare(&with_last(last))) =>
            {
                None
            }
            Kind::Choices if natural.len() > 2 => {
                let cells =
                    |order: &Vec<usize>| self.grid_size(order).map_or(0, |(rows, columns)| rows * columns);
                let is_kept = |order: &Vec<usize>| {
                    *order == natural && self.values.len() as f64 >= WELL_FILLED * cells(order) as f64
                };
                let spare = orders
                    .clone()
                    .filter(|order| self.is_spare(order))
                    .min_by_key(|order| (!is_kept(order), cells(order)));
                spare.or_else(|| orders.next())
            }
            _ => orders.next(),
        };
        Layout { is_grid: grid.is_some(), order: grid.unwrap_or(natural) }
    }

    pub fn title(&self) -> String {
        match (self.kind, &*self.name) {
            (Kind::Prices, "") => "prices".to_owned(),
            (Kind::Prices, name) => format!("prices of {name}"),
            (_, "") => "values".to_owned(),
            (_, name) => name.to_owned(),
        }
    }

    /// Only the first `most_rows` are made. Returns how many there are in all, too.
    pub fn table(&self, layout: &Layout, most_rows: usize) -> (Table, usize) {
        let layout = Layout { is_grid: layout.is_grid && self.fits_grid(&layout.order), ..layout.clone() };
        let Roles { down, across, in_cells } = self.roles(&layout);
        let label = |index: usize, place: u32| &self.indices[index].labels[place as usize];
        let mut lines: BTreeMap<Vec<u32>, Vec<(&[u32], f64)>> = BTreeMap::new();
        if let (&[only], Some(_)) = (down, across) {
            lines.extend((0..self.size_of(only) as u32).map(|place| (vec![place], Vec::new())));
        }
        for entry in self.entries() {
            lines.entry(key(entry.0, down)).or_default().push(entry);
        }

        let mut heading: Vec<String> = down.iter().map(|&index| self.indices[index].title.clone()).collect();
        match (across, self.kind) {
            (Some(across), _) => heading.extend(self.indices[across].labels.iter().cloned()),
            (None, Kind::Choices) => {}
            (None, Kind::Values) => heading.push("Value".to_owned()),
            (None, Kind::Prices) => heading.push("Price".to_owned()),
        }
        let row = |(key, entries): (&Vec<u32>, &Vec<(&[u32], f64)>)| {
            let keys = down.iter().zip(key).map(|(&index, &place)| Cell::Text(label(index, place).clone()));
            let mut cells: Vec<Cell> = keys.collect();
            cells.resize(heading.len(), Cell::Empty);
            for &(places, value) in entries.iter().filter(|_| heading.len() > down.len()) {
                let cell = &mut cells[down.len() + across.map_or(0, |across| places[across] as usize)];
                *cell = match (in_cells.map(|index| label(index, places[index])), &*cell) {
                    (Some(label), Cell::Text(before)) => Cell::Text(format!("{before}, {label}")),
                    (Some(label), _) => Cell::Text(label.clone()),
                    (None, _) => Cell::Number(value),
                };
            }
            cells
        };
        let rows = lines.iter().take(most_rows).map(row).collect();
        (Table { name: self.title(), title: self.title(), heading, keys: down.len(), rows }, lines.len())
    }

    /// In the layout that suits it, and with every row.
    pub fn whole_table(&self) -> Table {
        self.table(&self.layout(), usize::MAX).0
    }
}
