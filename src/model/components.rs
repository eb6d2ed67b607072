//! Connected parts of a set of rows.

/// The part of a column that none of the rows holds.
pub const NONE: usize = usize::MAX;

fn root(parents: &mut [usize], mut column: usize) -> usize {
    while parents[column] != column {
        parents[column] = parents[parents[column]];
        column = parents[column];
    }
    column
}

/// The rows of each part, and the part of each of `columns` columns. Rows without columns are in no part.
pub fn components<Columns: Iterator<Item = usize>>(
    columns: usize,
    rows: impl Iterator<Item = usize> + Clone,
    columns_of: impl Fn(usize) -> Columns,
) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut parents: Vec<usize> = (0..columns).collect();
    let with_first = || rows.clone().filter_map(|row| Some((row, columns_of(row).next()?)));
    for (row, first) in with_first() {
        let first = root(&mut parents, first);
        for column in columns_of(row) {
            let other = root(&mut parents, column);
            parents[other] = first;
        }
    }
    let (mut parts, mut part_of_root) = (Vec::<Vec<usize>>::new(), vec![NONE; columns]);
    for (row, first) in with_first() {
        let part = &mut part_of_root[root(&mut parents, first)];
        if *part == NONE {
            *part = parts.len();
            parts.push(Vec::new());
        }
        parts[*part].push(row);
    }
    (parts, (0..columns).map(|column| part_of_root[root(&mut parents, column)]).collect())
}
