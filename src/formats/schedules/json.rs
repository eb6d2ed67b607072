//! JSON values that know their line and their entry, so that every message can name both.
//!
//! Each level is parsed when it is asked for. Nothing recurses, however deep a file is nested.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use foldhash::HashSet;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::further_keys::{FurtherKeys, is_remark, mistaken_for};
use crate::formats::ReadError;
use crate::formats::error::{json_cause, quoted};
use crate::formats::misspelling::suggestion;
use crate::formats::text::composed;
use crate::structures::schedule::{LONGEST_TIME, Time};

const LONGEST_NAME: usize = 200;
/// The largest weight or cost. Times that, the longest time is still exact enough in an `f64`.
const LARGEST_AMOUNT: f64 = 1e9;

#[derive(Clone)]
pub struct Node<'a> {
    file: &'a str,
    text: &'a str,
    /// Such as `job "J3", operation 2, "time"`.
    entry: String,
    /// Those of the whole file.
    further_keys: Rc<RefCell<FurtherKeys>>,
}

pub struct Object<'a> {
    pub node: Node<'a>,
    fields: Vec<(String, &'a RawValue)>,
}

/// Collects an object's fields in their order, with any repeats.
struct Fields;

impl<'a> Visitor<'a> for Fields {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

impl<'a> Node<'a> {
    pub fn root(file: &'a str) -> Result<Self, ReadError> {
        let raw: &RawValue = serde_json::from_str(file).map_err(|error| {
            let cause = json_cause(&error);
            ReadError::at(
                error.line().max(1),
                format!("this is not valid JSON: {cause} (column {})", error.column()),
            )
        })?;
        Ok(Self { file, text: raw.get(), entry: String::new(), further_keys: Rc::default() })
    }

    fn child(&self, raw: &'a RawValue, entry: impl fmt::Display) -> Self {
        let entry =
            if self.entry.is_empty() { entry.to_string() } else { format!("{}, {entry}", self.entry) };
        Self { file: self.file, text: raw.get(), entry, further_keys: self.further_keys.clone() }
    }

    pub fn line(&self) -> usize {
        let before = &self.file[..self.text.as_ptr().addr() - self.file.as_ptr().addr()];
        before.bytes().filter(|&byte| byte == b'\n').count() + 1
    }

    /// Such as `line 4, job "J3", "time"`.
    pub fn place(&self) -> String {
        format!("line {}, {}", self.line(), self.entry)
    }

    /// A note on the keys that were passed over so far, anywhere in the file.
    pub fn note_on_further_keys(&self) -> Option<String> {
        self.further_keys.borrow().note()
    }

    fn pass_over(&self, key: &str, value: &'a RawValue) {
        self.further_keys.borrow_mut().add(key, || self.child(value, "").line());
    }

    pub fn fault(&self, cause: impl fmt::Display) -> ReadError {
        ReadError::at(
            self.line(),
            if self.entry.is_empty() { cause.to_string() } else { format!("{}: {cause}", self.entry) },
        )
    }

    fn expected(&self, what: impl fmt::Display) -> ReadError {
        let found = match self.text.as_bytes()[0] {
            b'{' => "an object".to_owned(),
            b'[' => "a list".to_owned(),
            b'"' => format!("the text {}", quoted(self.text.trim_matches('"'))),
            _ => self.text.chars().take(40).collect(),
        };
        self.fault(format_args!("expected {what}, but found {found}"))
    }

    pub fn is_null(&self) -> bool {
        self.text == "null"
    }

    /// An object with all its keys.
    pub fn any_object(&self) -> Result<Object<'a>, ReadError> {
        let mut fields = serde_json::Deserializer::from_str(self.text)
            .deserialize_map(Fields)
            .map_err(|_| self.expected("an object"))?;
        fields.iter_mut().for_each(|field| field.0 = composed(field.0.trim()).into_owned());
        let mut seen = HashSet::default();
        if let Some((key, raw)) = fields.iter().find(|field| !seen.insert(&field.0)) {
            return Err(self.child(raw, quoted(key)).fault("this key is given twice"));
        }
        Ok(Object { node: self.clone(), fields })
    }

    /// An object whose keys are names, but for any remark in words.
    pub fn map(&self) -> Result<Object<'a>, ReadError> {
        let mut object = self.any_object()?;
        for (key, value) in std::mem::take(&mut object.fields) {
            let text = value.get();
            let is_words = text.starts_with(['"', '[']) && text.trim_matches('"').parse::<f64>().is_err();
            if is_words && is_remark(&key) {
                self.pass_over(&key, value);
            } else {
                object.fields.push((key, value));
            }
        }
        Ok(object)
    }

    /// An object with the keys `known`, in any letter case. Others are passed over, unless they look like one of those.
    pub fn object(&self, known: &[&str]) -> Result<Object<'a>, ReadError> {
        let mut object = self.any_object()?;
        let mut further = Vec::new();
        for (key, value) in std::mem::take(&mut object.fields) {
            let lower = key.to_lowercase();
            if object.raw(&lower).is_some() {
                return Err(self.child(value, quoted(&key)).fault("this key is given twice"));
            }
            if known.contains(&lower.as_str()) {
                object.fields.push((lower, value));
            } else if lower != "comment" {
                further.push((key, value));
            }
        }
        for (key, value) in further {
            if let meant @ Some(_) = mistaken_for(&key, known, |known| object.raw(known).is_some()) {
                let cause = format!("there is no such key{}", suggestion(meant));
                return Err(self.child(value, quoted(&key)).fault(cause));
            }
            self.pass_over(&key, value);
        }
        Ok(object)
    }

    pub fn name(&self) -> Result<String, ReadError> {
        let name = match serde_json::from_str::<String>(self.text) {
            // An escape such as \u0301 was no accent yet when the file was decoded.
            Ok(name) => composed(name.trim()).into_owned(),
            // A spreadsheet's export has numbers for names.
            Err(_) if self.text.parse::<u64>().is_ok() => self.text.to_owned(),
            Err(_) => String::new(),
        };
        self.key_as_name(&name)
    }

    /// The key that this value stands under, if that is fit for a name.
    pub fn key_as_name(&self, name: &str) -> Result<String, ReadError> {
        let sound =
            !name.is_empty() && name.chars().count() <= LONGEST_NAME && !name.contains(char::is_control);
        sound
            .then(|| name.to_owned())
            .ok_or_else(|| self.expected(format_args!("a name of 1 to {LONGEST_NAME} printable characters")))
    }

    /// The position in `words` of this text. Letter case does not matter, nor does "-" or " " for "_".
    pub fn word(&self, words: &[&str]) -> Result<usize, ReadError> {
        let own = self.text.trim_matches(['"', ' ']).to_lowercase().replace(['-', ' '], "_");
        words
            .iter()
            .position(|&word| word == own)
            .ok_or_else(|| self.expected(format_args!("\"{}\"", words.join("\" or \""))))
    }

    fn number(&self, (least, most): (f64, f64), whole: bool, what: &str) -> Result<f64, ReadError> {
        let sound = |value: &f64| (least..=most).contains(value) && !(whole && value.fract() != 0.0);
        // A spreadsheet's export may have numbers in quotes.
        let value = self.text.trim_matches('"').parse().ok().filter(sound).map(|value: f64| value + 0.0);
        value.ok_or_else(|| self.expected(format_args!("{what} from {least} to {most}")))
    }

    pub fn whole(&self, least: Time, most: Time) -> Result<Time, ReadError> {
        self.number((least as f64, most as f64), true, "a whole number").map(|value| value as Time)
    }

    pub fn time(&self, least: Time) -> Result<Time, ReadError> {
        self.number((least as f64, LONGEST_TIME as f64), true, "a whole number of periods")
            .map(|value| value as Time)
    }

    /// 0 or 1, or false or true.
    pub fn flag(&self) -> Result<bool, ReadError> {
        self.text.parse().or_else(|_| self.whole(0, 1).map(|own| own == 1))
    }

    /// The items of this list. Messages call each a `noun`, with its number.
    pub fn items(&self, noun: &str) -> Result<Vec<Self>, ReadError> {
        let items: Vec<&RawValue> = serde_json::from_str(self.text).map_err(|_| self.expected("a list"))?;
        Ok((1..).zip(items).map(|(number, raw)| self.child(raw, format_args!("{noun} {number}"))).collect())
    }

    pub fn probability(&self) -> Result<f64, ReadError> {
        self.number((0.0, 1.0), false, "a probability")
    }

    pub fn weight(&self) -> Result<f64, ReadError> {
        self.number((0.0, LARGEST_AMOUNT), false, "a number")
    }

    pub fn cost(&self) -> Result<f64, ReadError> {
        self.number((-LARGEST_AMOUNT, LARGEST_AMOUNT), false, "a number")
    }
}

impl<'a> Object<'a> {
    fn raw(&self, key: &str) -> Option<&'a RawValue> {
        self.fields.iter().find(|field| field.0 == key).map(|field| field.1)
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.raw(key).map(|raw| self.node.child(raw, format_args!("\"{key}\"")))
    }

    pub fn need(&self, key: &str) -> Result<Node<'a>, ReadError> {
        self.get(key).ok_or_else(|| self.node.fault(format_args!("\"{key}\" is missing")))
    }

    /// What `read` makes of a field, or `default` if it is missing or null.
    pub fn or<T>(
        &self,
        key: &str,
        default: T,
        read: impl FnOnce(&Node<'a>) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        self.get(key).filter(|node| !node.is_null()).map_or(Ok(default), |node| read(&node))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, Node<'a>)> {
        self.fields.iter().map(|(key, raw)| (key.as_str(), self.node.child(raw, quoted(key))))
    }

    /// As [`listed`](Self::listed), for a list that must be there and may not be empty.
    pub fn list(
        &self,
        key: &str,
        noun: &'static str,
    ) -> Result<impl Iterator<Item = Node<'a>> + use<'a>, ReadError> {
        let (list, items) = (self.need(key)?, self.listed(key, noun)?);
        if items.len() == 0 {
            return Err(list.fault(format_args!("there must be at least one {noun}")));
        }
        Ok(items)
    }

    /// The items of a list. Messages call each a `noun`, with its name or its number.
    pub fn listed(
        &self,
        key: &str,
        noun: &'static str,
    ) -> Result<impl ExactSizeIterator<Item = Node<'a>> + use<'a>, ReadError> {
        let parent = self.node.clone();
        let items: Vec<&RawValue> = self.or(key, Vec::new(), |list| {
            serde_json::from_str(list.text).map_err(|_| list.expected("a list"))
        })?;
        Ok(items.into_iter().enumerate().map(move |(index, raw)| {
            let numbered = parent.child(raw, format_args!("{noun} {}", index + 1));
            let object = raw.get().starts_with('{').then(|| numbered.any_object().ok()).flatten();
            let name = object.and_then(|object| object.get("name")).filter(|name| name.text.starts_with('"'));
            let name = name.and_then(|name| serde_json::from_str::<String>(name.text).ok());
            name.map_or(numbered, |name| parent.child(raw, format_args!("{noun} {}", quoted(&name))))
        }))
    }
}

/// Text as a JSON string.
pub fn string(text: &str) -> String {
    serde_json::to_string(text).unwrap_or_default()
}
