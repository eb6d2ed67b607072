//! The names of a vehicle and of its stops, from those of its arcs, such as `x(New_York,Boston,2)`.
//!
//! If the names have no indices, a stop goes by its visit row, and routes run the way in which the level rises.

use std::collections::BTreeSet;

use super::vehicle::{DEPOT, Vehicle};

/// The words and numbers of a name. The first index may be glued to the variable's letter.
fn words(name: &str) -> Vec<&str> {
    let (variable, indices) =
        name.split_at(name.find(|letter: char| !letter.is_alphabetic()).unwrap_or(name.len()));
    let indices = indices.split(|letter: char| !letter.is_alphanumeric());
    std::iter::once(variable).chain(indices).filter(|word| !word.is_empty()).collect()
}

pub struct ArcNames<'a> {
    /// The words that all begin with, and then those that all end with. The vehicle's index is among them.
    frame: Vec<&'a str>,
    /// Each arc's tail and head, and the words within the frame.
    arcs: Vec<([usize; 2], Vec<&'a str>)>,
}

impl<'a> ArcNames<'a> {
    /// `name` goes by the block's columns.
    pub fn new(vehicle: &Vehicle, name: impl Fn(usize) -> &'a str) -> Self {
        let moving = vehicle.arcs.iter().filter(|arc| !arc.is_idle());
        let mut arcs: Vec<_> =
            moving.map(|arc| ([arc.tail, arc.head], words(name(arc.columns[0])))).collect();
        let first = arcs.first().map_or(Vec::new(), |(_, words)| words.clone());
        let all = |holds: &dyn Fn(&[&str]) -> bool| arcs.iter().all(|(_, words)| holds(words));
        let leading =
            (0..=first.len()).rfind(|&count| all(&|words| words.starts_with(&first[..count]))).unwrap_or(0);
        let is_ending = |&start: &usize| all(&|words| words[leading..].ends_with(&first[start..]));
        let ending = &first[(leading..first.len()).find(is_ending).unwrap_or(first.len())..];
        for (_, words) in &mut arcs {
            words.truncate(words.len() - ending.len());
            words.drain(..leading);
        }
        Self { frame: [&first[..leading], ending].concat(), arcs }
    }

    /// What sets its names apart from those of the other vehicles.
    pub fn vehicle(&self, all: &[Self]) -> Option<String> {
        let differs =
            |&place: &usize| all.iter().any(|other| other.frame.get(place) != self.frame.get(place));
        let places = (0..self.frame.len()).filter(differs);
        Some(self.frame[places.clone().min()?..=places.max()?].join("_"))
    }

    /// By vertex, if the names begin with that of the arc's `first` end and end with that of the other.
    pub fn stops(&self, vertices: usize, first: usize) -> Option<Vec<String>> {
        let stop = |vertex: usize| {
            let at = |end: usize| {
                self.arcs.iter().filter(move |(ends, _)| ends[end] == vertex).map(|(_, words)| words)
            };
            let Some(one) = at(first).next().filter(|_| vertex != DEPOT) else { return Some(String::new()) };
            let fits = |name: &&[&str]| {
                at(first).all(|words| words.starts_with(name))
                    && at(1 - first).all(|words| words.ends_with(name))
            };
            (1..one.len()).map(|count| &one[..count]).rfind(fits).map(|name| name.join("_"))
        };
        let stops: Vec<String> = (0..vertices).map(stop).collect::<Option<_>>()?;
        let named = || stops.iter().filter(|stop| !stop.is_empty());
        (named().collect::<BTreeSet<_>>().len() == named().count()).then_some(stops)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::structures::routes::tests::plain_vehicle;

    #[test]
    fn indices_are_found_in_the_usual_ways_of_writing_them() {
        let (block, vehicle) = plain_vehicle(3);
        let places = ["Depot", "New_York", "New_Haven", "Boston"];
        let spellings: [fn(&str, &str, &str) -> String; 3] = [
            |i, j, k| format!("x_{i}_{j}_{k}"),
            |i, j, k| format!("drive({k},{i},{j})"),
            |i, j, k| format!("x_('{i}',_'{j}',_{k})"),
        ];
        for spell in spellings {
            let rename = |column: usize, vehicle: &str| match words(block.column_names.get(column))[..] {
                ["x", from, to, _] => spell(
                    places[from.parse::<usize>().unwrap()],
                    places[to.parse::<usize>().unwrap()],
                    vehicle,
                ),
                _ => String::new(),
            };
            let names = ["van_7", "truck_1"].map(|vehicle| {
                Vec::from_iter((0..block.column_count()).map(|column| rename(column, vehicle)))
            });
            let all = names.each_ref().map(|names| ArcNames::new(&vehicle, |column| &names[column]));
            assert_eq!(all[0].vehicle(&all).unwrap(), "van_7");
            let [mut stops] =
                Vec::from_iter((0..2).filter_map(|first| all[0].stops(4, first))).try_into().unwrap();
            stops.sort();
            assert_eq!(stops, ["", "Boston", "New_Haven", "New_York"]);
        }
    }
}
