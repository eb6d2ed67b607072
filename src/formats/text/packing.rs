//! Unpacks gzip, bzip2, xz and zip, within one limit on the unpacked size.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{LARGEST_FILE, too_large, zip};
use crate::formats::ReadError;

/// A file may unpack to this many times its size, or to that many bytes. Models pack some thirty-fold at best,
/// and a file that is made to explode is found out sooner so.
const MOST_PACKING: (u64, u64) = (100, 64 << 20);

/// A gzipped model in a zip file is common, and a browser may pack a download once more.
const MOST_LAYERS: usize = 3;

/// The memory, in KiB, that an xz file may ask for. The strongest preset needs 65 MiB.
pub const XZ_MEMORY: u32 = 300 << 10;

/// The path without the endings of packed files: `model.mps` for `model.mps.bz2`.
pub fn without_packing(path: &Path) -> PathBuf {
    let is_packing = |ending: &std::ffi::OsStr| {
        ["gz", "bz2", "xz", "zip"].iter().any(|own| ending.eq_ignore_ascii_case(own))
    };
    let mut plain = path.to_owned();
    while plain.extension().is_some_and(is_packing) {
        plain.set_extension("");
    }
    plain
}

/// The ending of a file's name within any packing, in lower case. It is empty if there is none.
pub fn ending(path: &Path) -> String {
    without_packing(path).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn most_unpacked(bytes: &[u8]) -> u64 {
    (MOST_PACKING.0 * bytes.len() as u64).clamp(MOST_PACKING.1, LARGEST_FILE)
}

/// The bytes within all packing, and a note on the files of a zip that were left out.
pub fn unpack<'a>(
    bytes: &'a [u8],
    ending: Option<&str>,
) -> Result<(Cow<'a, [u8]>, Option<String>), ReadError> {
    let most = most_unpacked(bytes);
    let (mut bytes, mut note) = (Cow::Borrowed(bytes), None);
    for _ in 0..=MOST_LAYERS {
        let packed = &*bytes;
        let plain = match packed {
            [0x1f, 0x8b, ..] => within(most, "gzip", &|out| {
                each_stream(packed, |rest| io::copy(&mut flate2::bufread::GzDecoder::new(rest), out))
            }),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, ..] => within(most, "bzip2", &|out| {
                each_stream(packed, |rest| io::copy(&mut bzip2::bufread::BzDecoder::new(rest), out))
            }),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => within(most, "xz", &|out| {
                each_stream(packed, |rest| {
                    io::copy(&mut lzma_rust2::XzReader::new_mem_limit(rest, false, XZ_MEMORY), out)
                })
            }),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
                let (member, left_out) = zip::choose(packed, ending).map_err(ReadError::whole)?;
                note = note.or(left_out);
                within(most, "zip", &|out| member.unpack(packed, out))
            }
            _ => return refusal(packed).map_or(Ok((bytes, note)), |cause| Err(ReadError::whole(cause))),
        };
        bytes = Cow::Owned(plain?);
    }
    Err(ReadError::whole(format!("the file is packed more than {MOST_LAYERS} times over; unpack it first")))
}

/// The kind of workbook that the file is, if it is one. It must keep to the limit of any packed file.
pub fn workbook(bytes: &[u8]) -> Result<Option<zip::Workbook>, ReadError> {
    let Some((kind, files)) = bytes.starts_with(b"PK").then(|| zip::workbook(bytes)).flatten() else {
        return Ok(None);
    };
    within(most_unpacked(bytes), "zip", &|out| files.iter().try_for_each(|file| file.unpack(bytes, out)))?;
    Ok(Some(kind))
}

/// What to do with a file of a kind that is known, but not read.
fn refusal(bytes: &[u8]) -> Option<String> {
    let kind = match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => return Some(zip::WORKBOOK.to_owned()),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "Zstandard",
        [b'7', b'z', 0xbc, 0xaf, ..] => "7-Zip",
        [b'R', b'a', b'r', b'!', 0x1a, ..] => "RAR",
        _ if matches!(bytes.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => "tar",
        _ => return None,
    };
    Some(format!("this is a {kind} archive; unpack it first, since only gzip, bzip2, xz and zip can be read"))
}

/// Streams may follow each other, and tapes and some servers pad them with zeros.
fn each_stream(mut rest: &[u8], mut unpack: impl FnMut(&mut &[u8]) -> io::Result<u64>) -> io::Result<()> {
    while !rest.is_empty() {
        unpack(&mut rest)?;
        rest = &rest[rest.iter().take_while(|&&byte| byte == 0).count()..];
    }
    Ok(())
}

/// Counts up to `most` bytes, and keeps them as long as there are no more than `room`.
struct Sink {
    kept: Vec<u8>,
    size: u64,
    room: u64,
    most: u64,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.size += bytes.len() as u64;
        if self.size > self.most {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        if self.size <= self.room {
            self.kept.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What `unpack` writes, unless that is more than `most` bytes.
fn within(
    most: u64,
    format: &str,
    unpack: &dyn Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<Vec<u8>, ReadError> {
    let (times, floor) = MOST_PACKING;
    // A large file is measured first, so that it cannot claim a gigabyte of memory only to be refused.
    let mut sink = Sink { kept: Vec::new(), size: 0, room: floor, most };
    loop {
        match unpack(&mut sink) {
            _ if sink.size > LARGEST_FILE => return Err(too_large()),
            _ if sink.size > most => {
                return Err(ReadError::whole(format!(
                    "the file unpacks to more than {} MB and {times} times its size, which is the limit",
                    floor >> 20
                )));
            }
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                return Err(ReadError::whole(format!(
                    "the {format} data needs too much memory; unpack it first"
                )));
            }
            Err(error) => {
                return Err(ReadError::whole(format!("the {format} data is damaged or cut short ({error})")));
            }
            Ok(()) if sink.size <= sink.room => return Ok(sink.kept),
            Ok(()) => sink = Sink { kept: Vec::with_capacity(sink.size as usize), size: 0, room: most, most },
        }
    }
}
