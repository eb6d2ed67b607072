//! The stoch file: SCENARIOS, or INDEP and BLOCKS, with discrete distributions.

use foldhash::HashMap;

use super::core::Names;
use super::stages::{Stage, by_number};
use super::tree::{Element, Tree, check_sum, within_limits};
use super::{File, expected};
use crate::formats::builder::Notes;
use crate::formats::error::quoted;
use crate::formats::{ReadError, number};
use crate::structures::scenarios::program::{Changes, Core, Entry, Scenario};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Scenarios,
    Independent,
    Blocks,
}

/// What a value does to the core's.
#[derive(Clone, Copy)]
enum Effect {
    Replace,
    Add,
    Multiply,
}

struct Reader<'a> {
    core: &'a Core,
    names: &'a Names<'a>,
    stages: &'a [Stage<'a>],
    notes: Notes,
    section: Option<(Section, Effect)>,
    line: usize,
    tree: Tree,
    scenarios: HashMap<&'a str, usize>,
    /// The stage at which the last scenario leaves its parent, or the element that the last BL line was of.
    open: Option<usize>,
    elements: Vec<Element>,
    /// The elements by their names, and the element that each random entry belongs to.
    blocks: HashMap<&'a str, usize>,
    owners: HashMap<Entry, usize>,
}

fn probability(word: &str) -> Result<f64, String> {
    let sound = number::parse(word).filter(|own| (0.0..=1.0).contains(own));
    sound.ok_or_else(|| format!("expected a probability from 0 to 1, but found {}", quoted(word)))
}

impl<'a> Reader<'a> {
    fn open_section(&mut self, section: Section, words: &[&str]) -> Result<(), String> {
        if self.section.is_some_and(|own| (own.0 == Section::Scenarios) != (section == Section::Scenarios)) {
            return Err("SCENARIOS cannot be combined with INDEP or BLOCKS".to_owned());
        }
        let mut effect = Effect::Replace;
        for word in &words[1..] {
            effect = match word.to_ascii_uppercase().as_str() {
                "DISCRETE" => effect,
                "REPLACE" => Effect::Replace,
                "ADD" => Effect::Add,
                "MULTIPLY" => Effect::Multiply,
                _ => {
                    return Err(format!(
                        "{} {word} is not supported: only DISCRETE distributions are",
                        words[0]
                    ));
                }
            };
        }
        (self.section, self.open) = (Some((section, effect)), None);
        Ok(())
    }

    fn stage(&mut self, name: &str) -> Result<usize, String> {
        let name = name.trim_matches('\'');
        let exact = self.stages.iter().position(|stage| stage.name == name);
        let in_any_case = || self.stages.iter().position(|stage| stage.name.eq_ignore_ascii_case(name));
        if let Some(stage) = exact.or_else(in_any_case) {
            return Ok(stage);
        }
        let stage = by_number(self.stages, name)
            .ok_or_else(|| format!("the time file has no stage {}", quoted(name)))?;
        let meant = self.stages[stage].name;
        self.notes.once("stage", || {
            format!(
                "The stoch file's stages are matched by their numbers: {} is {}.",
                quoted(name),
                quoted(meant)
            )
        });
        Ok(stage)
    }

    /// Whether the line is an entry, though its first word may look like a keyword.
    fn is_entry(&self, words: &[&str]) -> bool {
        matches!(words, [first, second, ..] if self.names.starts_entry(first, second))
    }

    fn change(&self, entry: Entry, word: &str) -> Result<(Entry, f64), String> {
        let (model, what) = (&self.core.model, || "the value".to_owned());
        let is_bound = matches!(entry, Entry::Lower(_) | Entry::Upper(_));
        let value = if is_bound { number::side(word, what)? } else { number::coefficient(word, what)? };
        let value = match (self.section.map(|own| own.1), self.core.value(entry)) {
            (Some(Effect::Add), own) => own + value,
            (Some(Effect::Multiply), own) => own * value,
            _ => value,
        };
        match entry {
            Entry::Coefficient(row, column)
                if self.core.stage_of(Entry::Cost(column)) > self.core.stage_of(entry) =>
            {
                let (row, column) =
                    (quoted(model.row_names.get(row)), quoted(model.column_names.get(column)));
                Err(format!("column {column} is of a later stage than row {row}"))
            }
            Entry::Lower(_) if value == f64::NEG_INFINITY => Ok((entry, value)),
            Entry::Upper(_) if value == f64::INFINITY => Ok((entry, value)),
            _ if value.abs() <= crate::model::LARGEST_NUMBER => Ok((entry, value)),
            _ => Err(format!("this makes the value {value}, and the limit is 1e15")),
        }
    }

    /// The changes at the start of a line, and the words that follow them. `pairs` allows a second entry.
    fn changes<'b>(&self, words: &'b [&'a str], pairs: bool) -> Result<(Changes, &'b [&'a str]), String> {
        let bounds: &[fn(usize) -> Entry] = match words[0].to_ascii_uppercase().as_str() {
            _ if self.is_entry(words) => &[],
            "LO" => &[Entry::Lower],
            "UP" => &[Entry::Upper],
            "FX" => &[Entry::Lower, Entry::Upper],
            kind @ ("MI" | "PL" | "FR" | "BV" | "LI" | "UI" | "SC") => {
                return Err(format!(
                    "a random bound of type {kind} is not supported: only LO, UP and FX are"
                ));
            }
            _ => &[],
        };
        let of = |first: &str, second: &str, value: &str| -> Result<Changes, String> {
            self.names.entries(first, second)?.into_iter().map(|entry| self.change(entry, value)).collect()
        };
        match *words {
            [_, _, column, value, ..] if !bounds.is_empty() => {
                let column = self.names.column(column)?;
                Ok((
                    bounds.iter().map(|own| self.change(own(column), value)).collect::<Result<_, _>>()?,
                    &words[4..],
                ))
            }
            _ if !bounds.is_empty() => Err(expected("a type of bound, a set, a column and a value", words)),
            [first, row, value, other, second] if pairs => {
                Ok(([of(first, row, value)?, of(first, other, second)?].concat(), &[]))
            }
            [first, row, value, ..] => Ok((of(first, row, value)?, &words[3..])),
            _ => Err(expected("a column or the right-hand side, a row and a value", words)),
        }
    }

    /// Says so if an entry is of a stage before the one at which it is to become known.
    fn known_by(&self, entry: Entry, stage: usize) -> Result<(), String> {
        match self.core.stage_of(entry) {
            own if own >= stage => Ok(()),
            own => Err(format!(
                "this entry is of stage {}, so it cannot vary at stage {}",
                quoted(self.stages[own].name),
                quoted(self.stages[stage].name)
            )),
        }
    }

    fn start_scenario(&mut self, words: &[&'a str]) -> Result<(), String> {
        let [name, parent, chance, stage] = match *words {
            [_, name, parent, chance, stage] => [name, parent, chance, stage],
            // SCIP takes a bound on the scenario's cost, as a help to its own method.
            [_, name, parent, chance, stage, bound] if number::parse(bound).is_some() => {
                self.notes.once("bound", || {
                    "The bounds on the scenarios' costs, which end the SC lines, are not used.".to_owned()
                });
                [name, parent, chance, stage]
            }
            _ => return Err(expected("SC, a name, a parent, a probability and a stage", words)),
        };
        let (probability, stage) = (probability(chance)?, self.stage(stage)?);
        let mut path = match self.scenarios.get(parent) {
            Some(&parent) => self.tree.scenarios[parent].path.clone(),
            None if parent.trim_matches(['\'', '"']).eq_ignore_ascii_case("ROOT") => {
                (0..self.stages.len()).collect()
            }
            None => {
                return Err(format!("the parent {} is neither ROOT nor an earlier scenario", quoted(parent)));
            }
        };
        if self.scenarios.insert(name, self.tree.scenarios.len()).is_some() {
            return Err(format!("there is already a scenario {}", quoted(name)));
        }
        within_limits(self.scenarios.len() as f64, self.core)?;
        path[stage.max(1)..]
            .iter_mut()
            .for_each(|node| *node = self.tree.add_node(self.tree.changes[*node].clone()));
        self.tree.scenarios.push(Scenario { name: name.to_owned(), probability, path });
        self.open = Some(stage);
        Ok(())
    }

    fn change_scenario(&mut self, changes: Changes, leaves_at: usize) -> Result<(), String> {
        for (entry, value) in changes {
            let (stage, count) = (self.core.stage_of(entry), self.tree.scenarios.len());
            let own = &mut self.tree.changes[self.tree.scenarios[count - 1].path[stage]];
            // Some files repeat the numbers that a scenario shares with its parent.
            if stage < leaves_at.max(1) && (count > 1 || leaves_at > 0) {
                let shared =
                    own.iter().rfind(|own| own.0 == entry).map_or(self.core.value(entry), |own| own.1);
                if shared != value {
                    self.known_by(entry, leaves_at.max(1))?;
                }
            } else {
                own.push((entry, value));
            }
        }
        Ok(())
    }

    /// Returns the element's number. A block's new outcome starts as a copy of its first.
    fn add_outcome(
        &mut self,
        known: Option<usize>,
        name: String,
        stage: usize,
        chance: &str,
    ) -> Result<usize, String> {
        let number = known.unwrap_or(self.elements.len());
        if stage == 0 {
            return Err(format!("nothing can be random at the first stage, {}", quoted(self.stages[0].name)));
        }
        if known.is_none() {
            self.elements.push(Element { name, line: self.line, stage, outcomes: Vec::new() });
        }
        let element = &mut self.elements[number];
        if element.stage != stage {
            return Err(format!(
                "on line {}, {} varies at stage {}",
                element.line,
                element.name,
                quoted(self.stages[element.stage].name)
            ));
        }
        let inherited = match (self.section, element.outcomes.first()) {
            (Some((Section::Blocks, _)), Some((_, first))) => first.clone(),
            _ => Changes::new(),
        };
        element.outcomes.push((probability(chance)?, inherited));
        Ok(number)
    }

    fn change_element(&mut self, changes: Changes, number: usize) -> Result<(), String> {
        for &(entry, _) in &changes {
            self.known_by(entry, self.elements[number].stage)?;
            let owner = *self.owners.entry(entry).or_insert(number);
            if owner != number {
                return Err(format!("this entry is random already, from line {}", self.elements[owner].line));
            }
        }
        self.elements[number].outcomes.last_mut().into_iter().for_each(|own| own.1.extend(&changes));
        Ok(())
    }

    fn independent(&mut self, words: &[&'a str]) -> Result<(), String> {
        let (changes, rest) = self.changes(words, false)?;
        let (stage, chance) = match *rest {
            [chance] => (self.core.stage_of(changes[0].0), chance),
            [stage, chance] => (self.stage(stage)?, chance),
            _ => return Err(expected("an entry, its value, a stage and a probability", words)),
        };
        let known = self
            .owners
            .get(&changes[0].0)
            .copied()
            .filter(|own| !self.blocks.values().any(|block| block == own));
        let number =
            self.add_outcome(known, quoted(&words[..words.len() - rest.len() - 1].join(" ")), stage, chance)?;
        self.change_element(changes, number)
    }

    fn take(&mut self, words: &[&'a str], at_margin: bool) -> Result<(), String> {
        let keyword = words[0].to_ascii_uppercase();
        let is_heading = words.len() <= 3 && number::parse(words[words.len() - 1]).is_none();
        let is_column = self.is_entry(words);
        match (keyword.as_str(), self.section.map(|own| own.0)) {
            ("STOCH" | "NAME", None) => Ok(()),
            ("SCENARIOS", _) if is_heading => self.open_section(Section::Scenarios, words),
            ("INDEP" | "INDEPENDENT", _) if is_heading => self.open_section(Section::Independent, words),
            ("BLOCKS", _) if is_heading => self.open_section(Section::Blocks, words),
            (_, section) if section.is_none() || (at_margin && is_heading) => Err(format!(
                "the section {} is not supported: only SCENARIOS, INDEP and BLOCKS are",
                quoted(words[0])
            )),
            ("SC", Some(Section::Scenarios)) if !is_column => self.start_scenario(words),
            ("BL", Some(Section::Blocks)) if !is_column => {
                let [_, name, stage, chance] = *words else {
                    return Err(expected("BL, a name, a stage and a probability", words));
                };
                let (known, stage) = (self.blocks.get(name).copied(), self.stage(stage)?);
                let number = self.add_outcome(known, format!("block {}", quoted(name)), stage, chance)?;
                self.blocks.insert(name, number);
                self.open = Some(number);
                Ok(())
            }
            (_, Some(Section::Independent)) => self.independent(words),
            (_, section) => match (self.changes(words, true)?, self.open) {
                (_, None) => Err(expected(
                    if section == Some(Section::Blocks) { "a BL line" } else { "an SC line" },
                    words,
                )),
                ((changes, []), Some(number)) if section == Some(Section::Blocks) => {
                    self.change_element(changes, number)
                }
                ((changes, []), Some(stage)) => self.change_scenario(changes, stage),
                ((_, rest), _) => Err(expected("the end of the line, or a row and a value", rest)),
            },
        }
    }
}

pub fn read<'a>(
    file: File<'a>,
    core: &'a Core,
    names: &'a Names<'a>,
    stages: &'a [Stage<'a>],
    notes: &mut Vec<String>,
) -> Result<Tree, ReadError> {
    let (tree, (scenarios, elements, blocks, owners)) = (Tree::new(core), Default::default());
    let mut reader = Reader {
        core,
        names,
        stages,
        notes: Notes::default(),
        section: None,
        line: 1,
        tree,
        scenarios,
        open: None,
        elements,
        blocks,
        owners,
    };
    file.each_line(|line, words, at_margin| {
        reader.line = line;
        reader.take(words, at_margin)
    })?;
    notes.extend(reader.notes.into_texts());
    if reader.tree.scenarios.is_empty() {
        if reader.elements.is_empty() {
            notes.push("The stoch file has no entries, so the core is the only scenario.".to_owned());
        }
        return Tree::of_elements(&reader.elements, core, notes);
    }
    notes.extend(check_sum(
        reader.tree.scenarios.iter().map(|own| own.probability).sum(),
        "the scenarios",
        reader.line,
    )?);
    Ok(reader.tree)
}
