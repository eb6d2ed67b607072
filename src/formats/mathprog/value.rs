//! What expressions evaluate to.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;

/// A number or a text, in one word so that tuples are quick to hash. A text is its number among the [`Texts`], within a NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Atom(u64);

const FIRST_TEXT: u64 = 0x7ff8_0000_0000_0001;

impl Atom {
    pub fn of_number(number: f64) -> Self {
        Self((number + 0.0).to_bits())
    }

    pub fn number(self) -> Option<f64> {
        Some(f64::from_bits(self.0)).filter(|number| !number.is_nan())
    }
}

#[derive(Default)]
pub struct Texts(IndexSet<Box<str>, RandomState>);

/// With 15 digits, so that 0.1 + 0.2 makes the same name as 0.3.
pub fn spelt_number(number: f64) -> String {
    match number {
        _ if number.is_infinite() => if number > 0.0 { "Infinity" } else { "-Infinity" }.to_owned(),
        _ if number.fract() == 0.0 && number.abs() < 1e15 => (number as i64).to_string(),
        _ => super::printf::general(number, 15),
    }
}

impl Texts {
    pub fn atom(&mut self, text: &str) -> Atom {
        let number = self.0.get_index_of(text).unwrap_or_else(|| self.0.insert_full(text.into()).0);
        Atom(FIRST_TEXT + number as u64)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn text(&self, atom: Atom) -> Option<&str> {
        atom.number().is_none().then(|| &*self.0[(atom.0 - FIRST_TEXT) as usize])
    }

    pub fn plain(&self, atom: Atom) -> String {
        atom.number().map_or_else(|| self.text(atom).unwrap_or_default().to_owned(), spelt_number)
    }

    /// As the data would have it: a text is in quotes if it needs them.
    pub fn spelt(&self, atom: Atom) -> String {
        let is_word = |text: &str| {
            text.starts_with(|first: char| first.is_alphabetic() || first == '_')
                && text.chars().all(|letter| letter.is_alphanumeric() || "_+-.".contains(letter))
        };
        match self.text(atom) {
            Some(text) if !is_word(text) => format!("'{}'", text.replace('\'', "''")),
            _ => self.plain(atom),
        }
    }

    pub fn list(&self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| self.spelt(atom)).collect::<Vec<_>>().join(",")
    }

    /// A set's member.
    pub fn tuple(&self, atoms: &[Atom]) -> String {
        if atoms.len() == 1 { self.list(atoms) } else { format!("({})", self.list(atoms)) }
    }
}

pub type Tuples = IndexSet<Box<[Atom]>, RandomState>;

/// Ranges and products are not written out, since they mostly serve to test what is in them.
enum Members {
    Range { from: f64, step: f64, count: usize },
    Product(Rc<Set>, Rc<Set>),
    Listed(Tuples),
}

/// For the values at some positions, the places of the members that have them.
type Slices = HashMap<Vec<Atom>, Rc<Vec<usize>>>;

/// Its members have an order.
pub struct Set {
    pub dimension: usize,
    members: Members,
    /// By those positions.
    slices: RefCell<HashMap<Vec<usize>, Slices>>,
}

impl Set {
    fn new(dimension: usize, members: Members) -> Rc<Self> {
        Rc::new(Self { dimension, members, slices: RefCell::default() })
    }

    pub fn listed(tuples: Tuples) -> Rc<Self> {
        Self::new(tuples.first().map_or(0, |first| first.len()), Members::Listed(tuples))
    }

    pub fn range(from: f64, step: f64, count: usize) -> Rc<Self> {
        Self::new(1, Members::Range { from, step, count })
    }

    pub fn product(left: Rc<Self>, right: Rc<Self>) -> Rc<Self> {
        Self::new(left.dimension + right.dimension, Members::Product(left, right))
    }

    /// It is a real number, since a product may have more members than any integer counts.
    pub fn size(&self) -> f64 {
        match &self.members {
            Members::Range { count, .. } => *count as f64,
            Members::Product(left, right) => left.size() * right.size(),
            Members::Listed(tuples) => tuples.len() as f64,
        }
    }

    /// How many members take memory.
    pub fn listed_size(&self) -> usize {
        if let Members::Listed(tuples) = &self.members { tuples.len() } else { 0 }
    }

    /// Appends the member at this place.
    pub fn write(&self, place: usize, tuple: &mut Vec<Atom>) {
        match &self.members {
            Members::Range { from, step, .. } => tuple.push(Atom::of_number(from + place as f64 * step)),
            Members::Product(left, right) => {
                left.write(place / right.size() as usize, tuple);
                right.write(place % right.size() as usize, tuple);
            }
            Members::Listed(tuples) => tuple.extend_from_slice(&tuples[place]),
        }
    }

    pub fn tuples(&self) -> impl Iterator<Item = Box<[Atom]>> {
        (0..self.size() as usize).map(|place| {
            let mut tuple = Vec::with_capacity(self.dimension);
            self.write(place, &mut tuple);
            tuple.into()
        })
    }

    pub fn contains(&self, tuple: &[Atom]) -> bool {
        match &self.members {
            _ if tuple.len() != self.dimension => false,
            &Members::Range { from, step, count } => tuple[0].number().is_some_and(|number| {
                let place = ((number - from) / step).round();
                (0.0..count as f64).contains(&place) && from + place * step == number
            }),
            Members::Product(left, right) => {
                left.contains(&tuple[..left.dimension]) && right.contains(&tuple[left.dimension..])
            }
            Members::Listed(tuples) => tuples.contains(tuple),
        }
    }

    pub fn is_sliced_by(&self, positions: &[usize]) -> bool {
        self.slices.borrow().contains_key(positions)
    }

    /// The places of the members with these values at these positions. The first call for them sorts all members, so
    /// that the arcs at each node of a network take as long as all arcs.
    pub fn slice(&self, positions: &[usize], values: &[Atom]) -> Rc<Vec<usize>> {
        let mut all = self.slices.borrow_mut();
        let slices = all.entry(positions.to_vec()).or_insert_with(|| {
            let mut slices = Slices::default();
            for (place, tuple) in self.tuples().enumerate() {
                let values = positions.iter().map(|&position| tuple[position]).collect();
                Rc::make_mut(slices.entry(values).or_default()).push(place);
            }
            slices
        });
        slices.get(values).cloned().unwrap_or_default()
    }
}

/// A constant plus multiples of variables, by their numbers. A variable may stand in several terms.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Linear {
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.terms.extend(other.terms.iter().map(|&(variable, value)| (variable, factor * value)));
        self.constant += factor * other.constant;
    }

    pub fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        for value in self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant]) {
            *value = change(*value);
        }
        self
    }
}

#[derive(Clone)]
pub enum Value {
    /// A truth is 1 or 0.
    Atom(Atom),
    Tuple(Vec<Atom>),
    Set(Rc<Set>),
    Linear(Linear),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Atom(Atom::of_number(number))
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        f64::from(truth).into()
    }
}
