//! The model that the user is working on, and how it is kept: in a link, and in the browser's storage.

use std::io::{Read, Write};
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use super::examples;
use super::route::Params;
use crate::internal::smps;
use crate::internal::text::without_packing;

/// Longer links get cut by mail and chat programs.
const LONGEST_LINK: usize = 8000;
/// The most text that the editor, a link or the storage holds.
const LONGEST_TEXT: usize = 500_000;
/// Larger files would take the browser too long, and more memory than it gives a worker.
pub const LARGEST_FILE: usize = 30_000_000;
const STORAGE_KEY: &str = "slblr.typed-model";
/// The keys with which an address names a model.
pub const KEYS: [&str; 4] = ["example", "name", "model", "dec"];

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

    /// Joins the three files of a stochastic program, if they are among `documents`, or says what is amiss with them.
    pub fn join_smps(documents: Vec<Self>) -> Result<Vec<Self>, &'static str> {
        let files: Vec<_> = documents.iter().map(|file| (file.name.as_str(), &file.bytes[..])).collect();
        let Some(places) = smps::pick(&files)? else { return Ok(documents) };
        let [core, time, stoch] = places.map(|place| &documents[place]);
        let mut bytes = Vec::new();
        for own in [core, time, stoch] {
            bytes.extend(format!("{}{}\n", smps::FILE_MARK, own.name).bytes());
            let mut plain = Vec::new();
            let is_gzip = flate2::read::MultiGzDecoder::new(&own.bytes[..])
                .take(LARGEST_FILE as u64)
                .read_to_end(&mut plain)
                .is_ok();
            let text = if is_gzip { &plain[..] } else { &own.bytes };
            bytes.extend(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).iter().chain(b"\n"));
        }
        let oversize = [core, time, stoch].iter().find_map(|own| own.oversize);
        let joined = Self {
            name: without_packing(core.name.as_ref()).display().to_string(),
            bytes: bytes.into(),
            oversize,
        };
        let mut others = Vec::new();
        for (place, document) in documents.into_iter().enumerate() {
            if !places.contains(&place) && !smps::has_list_ending(document.name.as_ref()) {
                others.push(document);
            }
        }
        others.push(joined);
        Ok(others)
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
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    name: String,
    model: String,
    dec: Option<String>,
}

fn storage() -> Option<web_sys::Storage> {
    gloo::utils::window().local_storage().ok().flatten()
}

impl Source {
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

    /// Keeps a typed model across reloads. Returns whether the browser allowed it.
    pub fn store(&self) -> bool {
        let stored = self.model.text().map(|text| Stored {
            version: 1,
            name: self.model.name.clone(),
            model: text.to_owned(),
            dec: self.dec.as_ref().and_then(Document::text).map(str::to_owned),
        });
        let json = stored.and_then(|stored| serde_json::to_string(&stored).ok());
        storage().zip(json).is_some_and(|(storage, json)| storage.set_item(STORAGE_KEY, &json).is_ok())
    }

    pub fn has_stored() -> bool {
        storage().is_some_and(|storage| storage.get_item(STORAGE_KEY).is_ok_and(|item| item.is_some()))
    }

    pub fn stored() -> Option<Self> {
        let stored: Stored = serde_json::from_str(&storage()?.get_item(STORAGE_KEY).ok()??).ok()?;
        let mut source = Self { model: Document::of_text(&stored.name, &stored.model), ..Self::default() };
        source.dec = stored.dec.map(|dec| Document::of_text(&source.dec_name(), &dec));
        Some(source)
    }
}

pub fn files_of(list: &web_sys::FileList) -> Vec<web_sys::File> {
    (0..list.length()).filter_map(|index| list.get(index)).collect()
}
