//! The crude solutions of ordinal optimisation (Liu, Luh, Bragin and Yan, 2020): roundings of a block's LP solution.

/// All roundings of this many columns are tried, those furthest from whole.
const MOST_FRACTIONS: usize = 5;

/// The nearest rounding, all up, all down, and then the nearest with some columns the other way.
pub fn roundings(point: &[f64], integer: &[bool]) -> Vec<Vec<f64>> {
    let off = |column: usize| (point[column] - point[column].round()).abs();
    let mut fractional: Vec<usize> =
        (0..point.len()).filter(|&column| integer[column] && off(column) > 1e-6).collect();
    fractional.sort_by(|&a, &b| off(b).total_cmp(&off(a)));
    let rounded = |up: &dyn Fn(usize, usize) -> bool| {
        let mut values = point.to_vec();
        for (rank, &column) in fractional.iter().enumerate() {
            values[column] = if up(rank, column) { point[column].ceil() } else { point[column].floor() };
        }
        values
    };
    let near = |flips: usize| {
        rounded(&|rank, column| {
            let is_nearest_up = point[column].round() > point[column];
            let is_flipped = rank < MOST_FRACTIONS && flips >> rank & 1 == 1;
            is_nearest_up != is_flipped
        })
    };
    let extremes = [near(0), rounded(&|_, _| true), rounded(&|_, _| false)];
    extremes.into_iter().chain((1..1 << fractional.len().min(MOST_FRACTIONS)).map(near)).collect()
}
