//! The page's state as its address holds it: `#/view/part?key=value&…`. The fragment never reaches a server,
//! and needs no help from one.

use std::collections::BTreeMap;
use std::str::FromStr;

use yew::Callback;

/// The version of the address format. Links state it as `v`, and one without is of version 1.
const VERSION: &str = "1";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Params(BTreeMap<String, String>);

impl Params {
    pub fn parse(query: &str) -> Self {
        let decode =
            |text: &str| js_sys::decode_uri_component(text).map_or_else(|_| text.to_owned(), String::from);
        Self(
            query
                .split('&')
                .filter_map(|pair| pair.split_once('='))
                .map(|(key, value)| (decode(key), decode(value)))
                .collect(),
        )
    }

    /// The value, or the empty string.
    pub fn text(&self, key: &str) -> &str {
        self.0.get(key).map_or("", String::as_str)
    }

    pub fn get<T: FromStr>(&self, key: &str) -> Option<T> {
        self.text(key).parse().ok()
    }

    /// A number within `range`, whatever the address says.
    pub fn number(&self, key: &str, default: f64, range: std::ops::RangeInclusive<f64>) -> f64 {
        self.get(key)
            .filter(|value: &f64| value.is_finite())
            .unwrap_or(default)
            .clamp(*range.start(), *range.end())
    }

    /// An empty value removes the key.
    pub fn set(&mut self, key: &str, value: &str) {
        if value.is_empty() {
            self.0.remove(key)
        } else {
            self.0.insert(key.to_owned(), value.to_owned())
        };
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The entries whose keys start with `prefix`, without it.
    pub fn under(&self, prefix: &str) -> Self {
        Self(
            self.iter()
                .filter_map(|(key, value)| Some((key.strip_prefix(prefix)?.to_owned(), value.to_owned())))
                .collect(),
        )
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum View {
    #[default]
    Learn,
    Solve,
    Compare,
    Gallery,
    Glossary,
    Home,
}

impl View {
    pub const ALL: [Self; 6] =
        [Self::Learn, Self::Solve, Self::Compare, Self::Gallery, Self::Glossary, Self::Home];

    pub fn title(self) -> &'static str {
        ["Learn", "Solve", "Compare", "Gallery", "Glossary", "Home"][self as usize]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    pub view: View,
    pub part: String,
    pub params: Params,
    /// Whether the address is of a later version than this page knows.
    pub too_new: bool,
}

impl Route {
    pub fn current() -> Self {
        let hash = gloo::utils::window().location().hash().unwrap_or_default();
        let (path, query) = hash.split_once('?').unwrap_or((&hash, ""));
        let mut parts = path.trim_start_matches(['#', '/']).split('/');
        let name = parts.next().unwrap_or_default();
        let named = View::ALL.into_iter().find(|view| view.title().eq_ignore_ascii_case(name));
        let view = if name.is_empty() && query.is_empty() { View::Home } else { named.unwrap_or_default() };
        let mut params = Params::parse(query);
        let too_new = !["", VERSION].contains(&params.text("v"));
        params.set("v", "");
        Self { view, part: parts.next().unwrap_or_default().to_owned(), params, too_new }
    }

    pub fn fragment(&self) -> String {
        let pairs = self.params.iter().map(|(key, value)| {
            format!("&{}={}", js_sys::encode_uri_component(key), js_sys::encode_uri_component(value))
        });
        let query: String = pairs.collect();
        let (view, slash) = (self.view.title().to_lowercase(), if self.part.is_empty() { "" } else { "/" });
        format!(
            "#/{view}{slash}{}{}",
            self.part,
            if query.is_empty() { query } else { format!("?v={VERSION}{query}") }
        )
    }

    /// The whole address, for sharing.
    pub fn link(&self) -> String {
        let here = gloo::utils::window().location().href().unwrap_or_default();
        format!("{}{}", here.split('#').next().unwrap_or_default(), self.fragment())
    }
}

/// Changes to a view's parameters.
pub type Changes = Vec<(String, String)>;

/// A view's parameters, and the means to change them.
#[derive(Clone, Debug, PartialEq)]
pub struct Knobs {
    pub params: Params,
    pub change: Callback<Changes>,
}

impl Knobs {
    pub fn setter<T: ToString + 'static>(&self, key: &str) -> Callback<T> {
        let key = key.to_owned();
        self.change.reform(move |value: T| vec![(key.clone(), value.to_string())])
    }

    /// The knobs whose keys start with `prefix`.
    pub fn under(&self, prefix: &str) -> Self {
        let (params, prefix) = (self.params.under(prefix), prefix.to_owned());
        let prefixed = move |changes: Changes| {
            changes.into_iter().map(|(key, value)| (format!("{prefix}{key}"), value)).collect()
        };
        Self { params, change: self.change.reform(prefixed) }
    }
}
