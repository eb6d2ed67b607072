//! Where a dive around the incumbent begins.

use std::sync::Arc;

use rand::Rng;
use rand::seq::SliceRandom;

use crate::engine::master::{Classes, Generator, MasterColumn, Reformulation};
use crate::work::Random;

/// One block's part of the incumbent.
struct Part {
    class: usize,
    column: Arc<MasterColumn>,
}

/// Those that use the coupling rows and keep their classes' bounds. The generator learns all.
fn parts(
    incumbent: &[f64],
    classes: &Classes,
    reformulation: &Reformulation,
    generator: &mut Generator,
) -> Vec<Part> {
    let mut parts = Vec::new();
    for (class, members) in classes.members(reformulation).into_iter().enumerate() {
        let kind = classes[class].kind;
        let admits = classes[class].admission();
        for member in members.iter().filter(|_| kind != reformulation.lone()) {
            let values = (0..).zip(member).map(|(place, &column)| (place, incumbent[column as usize]));
            let column =
                reformulation.types[kind].column(values.filter(|&(_, value)| value != 0.0).collect());
            generator.remember(kind, &column);
            if !column.usage.is_empty() && admits(&column) {
                parts.push(Part { class, column });
            }
        }
    }
    parts
}

/// Holds a block to its path, but for one stretch. `levels` has the order of its columns.
fn keep_ends(share: f64, part: &Part, levels: &[u32], classes: &mut Classes, random: &mut Random) {
    let mut used: Vec<u32> = part.column.solution.iter().map(|&(place, _)| levels[place as usize]).collect();
    used.sort_unstable();
    let kept = (share * used.len() as f64) as usize;
    let first = random.random_range(0..=kept);
    let from = first.checked_sub(1).map_or(0, |before| used[before] + 1);
    let to = used.get(first + used.len() - kept).copied().unwrap_or(u32::MAX);
    classes.fix_some(part.class, &part.column, |place| !(from..to).contains(&levels[place]));
}

/// Holds a share of the blocks to the incumbent, or of a single block's path.
pub fn keep_share(
    share: f64,
    incumbent: &[f64],
    classes: &mut Classes,
    reformulation: &Reformulation,
    generator: &mut Generator,
    random: &mut Random,
) {
    let mut parts = parts(incumbent, classes, reformulation, generator);
    if let [part] = &parts[..]
        && let Some(levels) = generator.pricing.levels(classes[part.class].kind)
    {
        return keep_ends(share, part, &levels, classes, random);
    }
    parts.shuffle(random);
    parts.truncate((share * parts.len() as f64) as usize);
    parts.sort_by_key(|part| (part.class, part.column.hash));
    for equal in parts.chunk_by(|a, b| a.class == b.class && a.column.hash == b.column.hash) {
        classes.fix(reformulation, equal[0].class, &equal[0].column, equal.len());
    }
}
