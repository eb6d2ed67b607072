//! Finds the wanted file in a zip.

use std::io::{self, Read, Write};
use std::path::Path;

use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder};

use super::packing::{XZ_MEMORY, without_packing};
use super::{counted, quoted};
use crate::formats::smps::Part;

pub const WORKBOOK: &str = "this is a spreadsheet's workbook or a word processor's document; save it as CSV or as plain \
                            text, or an assignment as .xlsx or .ods without a password";

/// The workbooks that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workbook {
    Xlsx,
    Ods,
}

const MODEL_ENDINGS: [&str; 3] = ["mps", "lp", "fjs"];
/// What may lie beside a model, and is none.
const OTHER_ENDINGS: [&str; 7] = ["dec", "sol", "ckpt", "log", "md", "pdf", "svg"];
const NAMES_SHOWN: usize = 3;

pub struct Member {
    name: String,
    method: CompressionMethod,
    encrypted: bool,
    place: ZipArchiveEntryWayfinder,
}

impl Member {
    fn file_name(&self) -> String {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase()
    }

    fn ends_in(&self, endings: &[&str]) -> bool {
        let plain = without_packing(Path::new(&self.file_name()));
        plain.extension().is_some_and(|own| endings.iter().any(|&ending| own == ending))
    }

    /// A folder, or what macOS and Windows add unasked.
    fn is_litter(&self) -> bool {
        let name = self.file_name();
        name.starts_with("._")
            || ["", ".ds_store", "thumbs.db", "desktop.ini"].contains(&&*name)
            || self.name.starts_with("__MACOSX/")
    }

    /// Lower for a file that is more surely the wanted one.
    fn rank(&self, ending: Option<&str>) -> u8 {
        let is_about =
            ["readme", "license", "licence"].iter().any(|start| self.file_name().starts_with(start));
        match ending {
            Some(ending) => u8::from(!self.ends_in(&[ending])),
            None if self.ends_in(&MODEL_ENDINGS) => 0,
            None => 1 + u8::from(is_about || self.ends_in(&OTHER_ENDINGS)),
        }
    }

    pub fn unpack(&self, zip: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let archive = ZipArchive::from_slice(zip).map_err(io::Error::other)?;
        let entry = archive.get_entry(self.place).map_err(io::Error::other)?;
        let plain = decoder(self.method, entry.data()).ok_or(io::ErrorKind::Unsupported)?;
        io::copy(&mut entry.verifying_reader(plain), out).map(drop)
    }
}

fn decoder<'a>(method: CompressionMethod, data: &'a [u8]) -> Option<Box<dyn Read + 'a>> {
    Some(match method {
        CompressionMethod::STORE => Box::new(data),
        CompressionMethod::DEFLATE => Box::new(flate2::bufread::DeflateDecoder::new(data)),
        CompressionMethod::BZIP2 => Box::new(bzip2::bufread::BzDecoder::new(data)),
        CompressionMethod::XZ => Box::new(lzma_rust2::XzReader::new_mem_limit(data, false, XZ_MEMORY)),
        _ => return None,
    })
}

fn members(zip: &[u8]) -> Result<Vec<Member>, rawzip::Error> {
    let archive = ZipArchive::from_slice(zip)?;
    let (mut entries, mut members) = (archive.entries(), Vec::new());
    while let Some(entry) = entries.next_entry()? {
        members.push(Member {
            name: String::from_utf8_lossy(entry.file_path().as_ref()).into_owned(),
            method: entry.compression_method(),
            encrypted: entry.flags().is_encrypted(),
            place: entry.wayfinder(),
        });
    }
    Ok(members)
}

/// If the zip is a workbook: its kind, and the files in it.
pub fn workbook(zip: &[u8]) -> Option<(Workbook, Vec<Member>)> {
    let files = members(zip).ok()?;
    let names_spreadsheet = |file: &Member| {
        let mut start = [0; 128];
        file.name == "mimetype"
            && file.unpack(zip, &mut &mut start[..]).is_ok()
            && start.starts_with(b"application/vnd.oasis.opendocument.spreadsheet")
    };
    if files.iter().any(|file| file.name.eq_ignore_ascii_case("xl/workbook.xml")) {
        return Some((Workbook::Xlsx, files));
    }
    files.iter().any(names_spreadsheet).then_some((Workbook::Ods, files))
}

fn listed(members: &[Member]) -> String {
    let names: Vec<_> = members.iter().take(NAMES_SHOWN).map(|member| quoted(&member.name)).collect();
    names.join(", ") + if members.len() > NAMES_SHOWN { ", …" } else { "" }
}

/// The file with this `ending`, or else the model, and a note on the other files.
pub fn choose(zip: &[u8], ending: Option<&str>) -> Result<(Member, Option<String>), String> {
    let mut files =
        members(zip).map_err(|error| format!("the zip data is damaged or cut short ({error})"))?;
    // Excel's, LibreOffice's and Apple's formats are zip files.
    let marks = ["[Content_Types].xml", "META-INF/manifest.xml", "Index/Document.iwa"];
    if files.iter().any(|file| marks.contains(&&*file.name)) {
        return Err(WORKBOOK.to_owned());
    }
    files.retain(|file| !file.is_litter());
    let holds = |part: Part| files.iter().any(|file| file.ends_in(&part.endings()));
    // Its core would pass for a plain model, unless that is an export beside a .cor file.
    let has_other_model = holds(Part::Core) && files.iter().any(|file| file.ends_in(&MODEL_ENDINGS));
    if ending.is_none() && holds(Part::Time) && holds(Part::Stoch) && !has_other_model {
        return Err(
            "the zip file holds the files of a stochastic program; unpack it, and name the core file"
                .to_owned(),
        );
    }
    let best = files.iter().map(|file| file.rank(ending)).min().ok_or("the zip file holds no file")?;
    let (mut wanted, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.rank(ending) == best);
    if wanted.len() > 1 {
        let (count, names) = (wanted.len(), listed(&wanted));
        return Err(format!(
            "the zip file holds {count} files that could be meant ({names}); unpack it, and name one"
        ));
    }
    let member = wanted.remove(0);
    let name = quoted(&member.name);
    if member.encrypted {
        return Err(format!("{name} in the zip file is encrypted; unpack it with its password first"));
    }
    if decoder(member.method, &[]).is_none() {
        let method = member.method.name().unwrap_or("an unknown method");
        return Err(format!(
            "{name} in the zip file is packed with {method}, which cannot be read; unpack it first"
        ));
    }
    let note = (!others.is_empty()).then(|| {
        let has_blocks = others.iter().any(|file| file.ends_in(&["dec"]));
        let hint = if has_blocks { " For its blocks, give the zip file as the .dec file too." } else { "" };
        let (count, names) = (counted(others.len(), "other file"), listed(&others));
        format!("The model is {name} in the zip file, which holds {count}: {names}.{hint}")
    });
    Ok((member, note))
}
