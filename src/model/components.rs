//! Walks over graphs: the connected parts of a set of rows, and the order of an acyclic network.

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

/// Each vertex's place in an order in which all arcs rise from their tail to their head. Nothing if they form a cycle.
pub fn topological_places(arcs: &[(usize, usize)], vertices: usize) -> Option<Vec<usize>> {
    let mut heads = vec![Vec::new(); vertices];
    let mut arcs_in = vec![0; vertices];
    for &(tail, head) in arcs {
        heads[tail].push(head);
        arcs_in[head] += 1;
    }
    let mut ready: Vec<usize> = (0..vertices).filter(|&vertex| arcs_in[vertex] == 0).collect();
    let mut places = vec![0; vertices];
    for place in 0..vertices {
        let vertex = ready.pop()?;
        places[vertex] = place;
        for &head in &heads[vertex] {
            arcs_in[head] -= 1;
            ready.extend((arcs_in[head] == 0).then_some(head));
        }
    }
    Some(places)
}
