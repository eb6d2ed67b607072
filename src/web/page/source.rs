//! The model that the user is working on, and how an address names it.

use std::io::{Read, Write};
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::route::Params;
use super::{examples, recent};
use crate::internal::mathprog;
use crate::internal::text::{to_unicode, without_packing};

/// Longer links get cut by mail and chat programs.
const LONGEST_LINK: usize = 8000;
/// The most text that the editor, a link or the storage holds.
const LONGEST_TEXT: usize = 500_000;
/// Larger files would take the browser too long, and more memory than it gives a worker.
pub const LARGEST_FILE: usize = 30_000_000;
/// The keys with which an address names a model.
pub const KEYS: [&str; 5] = ["example", "name", "model", "dec", "recent"];

/// A file as the user gave it.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub name: String,
    pub bytes: Rc<[u8]>,
    /// The file's size, if it was too large to be read.
    pub oversize: Option<u64>,
}

impl PartialEq for Document {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.oversize) == (&other.name, other.oversize)
            && (Rc::ptr_eq(&self.bytes, &other.bytes) || self.bytes == other.bytes)
    }
}

impl Document {
    pub fn of_text(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), bytes: text.as_bytes().into(), oversize: None }
    }

    pub async fn read(file: web_sys::File) -> Self {
        let file = gloo::file::File::from(file);
        if file.size() > LARGEST_FILE as u64 {
            return Self { name: file.name(), oversize: Some(file.size()), ..Self::default() };
        }
        Self {
            name: file.name(),
            bytes: gloo::file::futures::read_as_bytes(&file).await.unwrap_or_default().into(),
            oversize: None,
        }
    }

    /// In any of the encodings that the readers take.
    fn decoded(&self) -> String {
        let (text, _) = to_unicode(&self.bytes);
        text.replace('\u{feff}', "")
    }

    pub fn is_mathprog(&self) -> bool {
        self.name.ends_with(".mod") || mathprog::opens(&self.decoded())
    }

    /// Puts the files of MathProg data among `chosen` into their model, which is among them or else the `present` one.
    pub fn join_data(chosen: Vec<Self>, present: &Self) -> Vec<Self> {
        let is_data =
            |file: &Self| file.name.to_lowercase().ends_with(".dat") && mathprog::opens(&file.decoded());
        let (data, mut others): (Vec<_>, Vec<_>) = chosen.iter().cloned().partition(is_data);
        if data.is_empty() {
            return chosen;
        }
        let among_chosen = others.iter().position(Self::is_mathprog).map(|place| others.remove(place));
        let Some(model) = among_chosen.or_else(|| present.is_mathprog().then(|| present.clone())) else {
            return chosen;
        };
        let data: Vec<String> = data.iter().map(Self::decoded).collect();
        others.push(Self::of_text(
            &model.name,
            &mathprog::with_data(&model.decoded(), &Vec::from_iter(data.iter().map(String::as_str))),
        ));
        others
    }

    pub fn is_dec(&self) -> bool {
        without_packing(self.name.as_ref())
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("dec"))
    }

    /// The contents, if they are plain text that is short enough to edit.
    pub fn text(&self) -> Option<&str> {
        let plain = self.bytes.len() <= LONGEST_TEXT && self.oversize.is_none() && !self.bytes.contains(&0);
        plain.then(|| std::str::from_utf8(&self.bytes).ok()).flatten()
    }

    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |parts| parts.0)
    }

    fn pack(&self) -> Option<String> {
        let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
        packer
            .write_all(
                Some(&self.bytes).filter(|bytes| bytes.len() <= LONGEST_TEXT && self.oversize.is_none())?,
            )
            .ok()?;
        Some(URL_SAFE_NO_PAD.encode(packer.finish().ok()?))
    }

    fn unpack(name: String, packed: &str) -> Result<Self, &'static str> {
        const DAMAGED: &str = "The model in this link is damaged, or the link was cut short.";
        let (packed, mut bytes) = (URL_SAFE_NO_PAD.decode(packed).map_err(|_| DAMAGED)?, Vec::new());
        flate2::read::DeflateDecoder::new(&packed[..])
            .take(LONGEST_TEXT as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|_| DAMAGED)?;
        if bytes.len() > LONGEST_TEXT {
            return Err("The model in this link is larger than the 500 kB that a link may hold.");
        }
        Ok(Self { name, bytes: bytes.into(), oversize: None })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub model: Document,
    pub dec: Option<Document>,
    /// Its name, for as long as it is an example that has not been changed.
    pub example: Option<String>,
    /// Its key among the [`recent`] models, if it is one.
    pub recent: Option<String>,
}

impl Source {
    pub fn new(model: Document, dec: Option<Document>) -> Self {
        Self { model, dec, example: None, recent: None }
    }

    pub fn is_named_in(params: &Params) -> bool {
        ["example", "model", "recent"].iter().any(|key| !params.text(key).is_empty())
    }

    pub fn dec_name(&self) -> String {
        self.dec.as_ref().map_or_else(|| format!("{}.dec", self.model.stem()), |dec| dec.name.clone())
    }

    /// The model that an address names, if it names one.
    pub fn from_link(params: &Params) -> Option<Result<Self, &'static str>> {
        if !params.text("example").is_empty() {
            return Some(
                examples::example(params.text("example"))
                    .ok_or("This link names an example that the page does not have."),
            );
        }
        if !params.text("recent").is_empty() {
            let lost = "This browser no longer has the model that the address names. Choose its file again.";
            return Some(recent::open(params.text("recent")).ok_or(lost));
        }
        let unpack = || {
            let name = Some(params.text("name")).filter(|name| !name.is_empty()).unwrap_or("model");
            let mut source =
                Self { model: Document::unpack(name.to_owned(), params.text("model"))?, ..Self::default() };
            source.dec = Some(params.text("dec"))
                .filter(|dec| !dec.is_empty())
                .map(|dec| Document::unpack(source.dec_name(), dec))
                .transpose()?;
            Ok(source)
        };
        (!params.text("model").is_empty()).then(unpack)
    }

    /// `params` with this model in them, if it fits in a link.
    pub fn in_link(&self, mut params: Params) -> Option<Params> {
        KEYS.iter().for_each(|key| params.set(key, ""));
        if let Some(example) = &self.example {
            params.set("example", example);
        } else {
            params.set("name", &self.model.name);
            params.set("model", &self.model.pack()?);
            params.set("dec", &self.dec.as_ref().map_or(Some(String::new()), Document::pack)?);
        }
        (params.iter().map(|pair| pair.1.len()).sum::<usize>() <= LONGEST_LINK).then_some(params)
    }

    /// Has the page's own address name this model. Unlike a link, that may work only in this browser.
    pub fn name_in(&self, params: &mut Params) {
        KEYS.iter().for_each(|key| params.set(key, ""));
        match &self.recent {
            Some(key) => params.set("recent", key),
            None => *params = self.in_link(params.clone()).unwrap_or(params.clone()),
        }
    }
}

pub fn files_of(list: &web_sys::FileList) -> Vec<web_sys::File> {
    (0..list.length()).filter_map(|index| list.get(index)).collect()
}
