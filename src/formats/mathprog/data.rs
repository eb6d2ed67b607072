//! Puts the values of the data section into their sets and parameters.

use super::lexer::Span;
use super::machine::{Machine, Outcome};
use super::syntax::{Attribute, Data, Fault, Record, Role, Word};
use super::value::{Atom, Set, Tuples, Value};
use crate::model::wording::counted;

/// Takes a tuple that the data give, where it stands, and the value that goes with it, if there is one.
type Take<'t, 'a> = &'t mut dyn FnMut(&mut Machine<'a>, &[Atom], Span, Option<Word>) -> Outcome<()>;

/// The slice with its asterisks filled in.
fn filled(slice: &[Option<Atom>], words: &[Word]) -> Vec<Atom> {
    let mut words = words.iter();
    slice.iter().filter_map(|fixed| fixed.or_else(|| Some(words.next()?.atom))).collect()
}

impl<'a> Machine<'a> {
    /// The set or parameter of this name, which has to take data.
    fn recipient(&mut self, name: Span, is_set: bool) -> Outcome<usize> {
        let Some(&object) = self.names.get(name.of(self.text)) else {
            return self.fault(name, "has data, but the model does not declare it");
        };
        let declaration = self.object(object);
        match declaration.role {
            Role::Set if is_set => {}
            Role::Parameter if !is_set => {}
            Role::Variable => {
                return Err(super::ampl::refusal(name, "data for variables", "; leave them out").into());
            }
            _ => return self.fault(name, if is_set { "is no set" } else { "is no parameter" }),
        }
        if declaration.attributes.iter().any(|attribute| matches!(attribute, Attribute::Assigned(_))) {
            return self.fault(
                name,
                "is defined in the model by `:=`, and so takes no data; `default` would allow both",
            );
        }
        if std::mem::replace(&mut self.stores[object].has_data, true) && !is_set {
            return self.fault(name, "has data twice");
        }
        Ok(object)
    }

    fn give(&mut self, object: usize, subscripts: &[Atom], span: Span, value: Value) -> Outcome<()> {
        self.spend_members(span, 1)?;
        if self.stores[object].members.insert(subscripts.into(), value).is_some() {
            return Err(
                Fault::new(span, format!("`{}` has data twice", self.name(object, subscripts))).into()
            );
        }
        self.stores[object].unchecked.push(span);
        Ok(())
    }

    /// In a parameter's table a dot stands for no value. Elsewhere it is a symbol.
    fn is_blank(&self, cell: Word) -> bool {
        cell.span.of(self.text) == "."
    }

    fn value(&self, object: usize, word: Word) -> Outcome<Atom> {
        let declaration = self.object(object);
        let is_symbolic =
            declaration.attributes.iter().any(|attribute| matches!(attribute, Attribute::Symbolic));
        match word.span.of(self.text) {
            _ if is_symbolic || word.atom.number().is_some() => Ok(word.atom),
            "Infinity" | "+Infinity" => Ok(Atom::of_number(f64::INFINITY)),
            "-Infinity" => Ok(Atom::of_number(f64::NEG_INFINITY)),
            _ => self.fault(
                word.span,
                format!(
                    "stands where `{}` needs a number; is a value or a `;` missing before it?",
                    declaration.name.of(self.text)
                ),
            ),
        }
    }

    fn give_word(&mut self, object: usize, subscripts: &[Atom], word: Word) -> Outcome<()> {
        let atom = self.value(object, word)?;
        self.give(object, subscripts, word.span, Value::Atom(atom))
    }

    /// Hands on the words in groups of `width`, and only then complains of a rest, since that shows the fault later.
    fn in_groups(
        &mut self,
        words: &[Word],
        width: usize,
        mut take: impl FnMut(&mut Self, &[Word]) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut groups = words.chunks_exact(width.max(1));
        groups.try_for_each(|group| take(self, group))?;
        match groups.remainder() {
            [] => Ok(()),
            rest => self.fault(
                rest[0].span.to(rest[rest.len() - 1].span),
                format!("is {}, but an entry here needs {width}", counted(rest.len(), "word")),
            ),
        }
    }

    /// Reads lists, slices and tables of tuples with this `dimension`. A parameter's lists have a value after each.
    fn read_records(
        &mut self,
        records: &[Record],
        dimension: usize,
        is_set: bool,
        take: Take<'_, 'a>,
    ) -> Outcome<()> {
        let mut slice = vec![None; dimension];
        let mut is_transposed = false;
        for run in records.chunk_by(|_, next| matches!(next, Record::Word(_))) {
            let words: Vec<Word> = run
                .iter()
                .filter_map(|record| if let Record::Word(word) = record { Some(*word) } else { None })
                .collect();
            if let Record::Slice(span, parts) = &run[0] {
                if parts.len() != dimension {
                    return self.fault(
                        *span,
                        format!("has {}, but {dimension} are needed", counted(parts.len(), "place")),
                    );
                }
                slice = parts.iter().map(|part| part.map(|word| word.atom)).collect();
                is_transposed = false;
                if is_set && !slice.contains(&None) {
                    take(self, &filled(&slice, &[]), *span, None)?;
                    slice = vec![None; dimension];
                }
            }
            let free = slice.iter().filter(|part| part.is_none()).count();
            let Record::Columns { span, is_transposed: says_so, labels } = &run[0] else {
                self.in_groups(&words, free + usize::from(!is_set), |machine, group| {
                    take(machine, &filled(&slice, group), group[0].span, group.get(free).copied())
                })?;
                continue;
            };
            if free != 2 {
                return self.fault(
                    *span,
                    format!("starts a table, which gives 2 subscripts, but {free} are open here"),
                );
            }
            is_transposed |= says_so;
            self.in_groups(&words, 1 + labels.len(), |machine, row| {
                labels.iter().zip(&row[1..]).try_for_each(|(&label, &cell)| {
                    let pair = if is_transposed { [label, row[0]] } else { [row[0], label] };
                    let value = Some(cell).filter(|&cell| is_set || !machine.is_blank(cell));
                    take(machine, &filled(&slice, &pair), cell.span, value)
                })
            })?;
        }
        Ok(())
    }

    fn add_member(&mut self, tuples: &mut Tuples, tuple: &[Atom], span: Span) -> Outcome<()> {
        if !tuples.insert(tuple.into()) {
            let hint = if matches!(span.of(self.text), "set" | "param") { "; is a `;` missing?" } else { "" };
            return Err(Fault::new(
                span,
                format!("`{}` stands twice in this set{hint}", self.texts.tuple(tuple)),
            )
            .into());
        }
        self.spend_members(span, 1)
    }

    fn read_set(&mut self, name: Span, subscripts: &[Word], records: &[Record]) -> Outcome<()> {
        let object = self.recipient(name, true)?;
        let declaration = self.object(object);
        if subscripts.len() != declaration.domain.slots.len() {
            return self.fault(
                name,
                format!("is declared with {}", counted(declaration.domain.slots.len(), "subscript")),
            );
        }
        let mut tuples = Tuples::default();
        self.read_records(
            records,
            declaration.dimension,
            true,
            &mut |machine, tuple, span, cell| match cell.map(|cell| cell.span.of(machine.text)) {
                None | Some("+") => machine.add_member(&mut tuples, tuple, span),
                Some("-") => Ok(()),
                Some(_) => machine.fault(span, "stands in a set's table, which has only `+` and `-`"),
            },
        )?;
        self.give(
            object,
            &Vec::from_iter(subscripts.iter().map(|word| word.atom)),
            name,
            Value::Set(Set::listed(tuples)),
        )
    }

    fn parameter(&mut self, name: Span, default: Option<Word>) -> Outcome<usize> {
        let object = self.recipient(name, false)?;
        self.stores[object].default = default.map(|word| self.value(object, word)).transpose()?;
        Ok(object)
    }

    fn read_tabbed(
        &mut self,
        default: Option<Word>,
        set: Option<Span>,
        names: &[Span],
        words: &[Word],
    ) -> Outcome<()> {
        let objects: Vec<usize> =
            names.iter().map(|&name| self.parameter(name, default)).collect::<Outcome<_>>()?;
        let count = |object: usize| self.object(object).domain.slots.len();
        let dimension = count(objects[0]);
        if let Some(odd) = objects.iter().position(|&object| count(object) != dimension) {
            return self.fault(names[odd], "has another number of subscripts than the first in its table");
        }
        let set = set.map(|name| self.recipient(name, true).map(|object| (name, object))).transpose()?;
        if let Some((name, _)) = set.filter(|&(_, set)| {
            self.object(set).dimension != dimension || !self.object(set).domain.slots.is_empty()
        }) {
            return self.fault(name, "does not have the dimension of these parameters' subscripts");
        }
        let mut tuples = Tuples::default();
        self.in_groups(words, dimension + objects.len(), |machine, row| {
            let subscripts: Vec<Atom> = row[..dimension].iter().map(|word| word.atom).collect();
            set.map_or(Ok(()), |_| machine.add_member(&mut tuples, &subscripts, row[0].span))?;
            objects.iter().zip(&row[dimension..]).try_for_each(|(&object, &word)| {
                if machine.is_blank(word) { Ok(()) } else { machine.give_word(object, &subscripts, word) }
            })
        })?;
        set.map_or(Ok(()), |(name, object)| self.give(object, &[], name, Value::Set(Set::listed(tuples))))
    }

    pub fn read_data(&mut self, data: &Data) -> Outcome<()> {
        match data {
            Data::Set { name, subscripts, records } => self.read_set(*name, subscripts, records),
            Data::Parameter { name, default, records } => {
                let object = self.parameter(*name, *default)?;
                self.read_records(
                    records,
                    self.object(object).domain.slots.len(),
                    false,
                    &mut |machine, subscripts, _, word| {
                        word.map_or(Ok(()), |word| machine.give_word(object, subscripts, word))
                    },
                )
            }
            Data::Tabbed { default, set, names, words } => self.read_tabbed(*default, *set, names, words),
        }
    }
}
