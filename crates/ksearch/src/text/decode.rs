//! The one place where a user's file becomes text, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, IoContext, Result};
use crate::note::Notes;

/// Reads a file of at most `most_mebibytes`, with line ends turned into `\n`.
pub fn read(path: &Path, most_mebibytes: u64, notes: Notes) -> Result<String> {
    let file = File::open(path).or_cannot("read", path)?;
    read_from(file, &path.display().to_string(), most_mebibytes, notes)
}

/// As [`read`], from any source that messages call `name`.
pub fn read_from(
    source: impl Read,
    name: &str,
    most_mebibytes: u64,
    notes: Notes,
) -> Result<String> {
    let limit = most_mebibytes << 20;
    let mut bytes = Vec::new();
    let length = source.take(limit + 1).read_to_end(&mut bytes);
    if length.doing(|| format!("cannot read {name}"))? as u64 > limit {
        return Err(Error::Input(format!(
            "{name} is larger than the limit of {most_mebibytes} MiB; split it into smaller files"
        )));
    }
    let encoding = match (Encoding::for_bom(&bytes), bytes.as_slice()) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&bytes, true);
            // A guess among the encodings of one byte to a letter would often be wrong.
            notes(match detector.guess(None, Utf8Detection::Deny) {
                guess if guess.is_single_byte() => remark!(
                    "{name} is not UTF-8, so it is read as Windows-1252; save it as UTF-8 if accents look wrong"
                ),
                guess => warning!(
                    "{name} seems to be in {}, and is read as Windows-1252, which garbles its letters; save it as UTF-8",
                    guess.name().replace('_', "-")
                ),
            });
            WINDOWS_1252
        }
    };
    let (text, _, malformed) = encoding.decode(&bytes);
    if malformed || text.contains('\0') {
        return Err(Error::Input(format!(
            "{name} is not readable text; save it as plain text in UTF-8"
        )));
    }
    // DOS ends a file with Ctrl-Z, and some editors add a second byte-order mark.
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}
