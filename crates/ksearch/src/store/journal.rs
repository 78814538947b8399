//! The append-only file of finished work. A kill or a full disk can tear only its last line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::folder::write_failure;
use super::record::Record;
use crate::error::{IoContext, Result};
use crate::note::Notes;
use crate::text::counted;

/// Above the longest real line, which holds a wrong output of 2^20 values. It is a bound on
/// memory when the file is damaged.
const MAX_LINE: u64 = 1 << 25;

/// The default has no file, and keeps nothing.
#[derive(Default)]
pub struct Journal {
    path: PathBuf,
    file: Option<File>,
    length: u64,
}

/// Visits each sound record with its offset. Returns the file's length up to its last line end.
pub fn scan(
    path: &Path,
    notes: Notes,
    mut visit: impl FnMut(Record, u64) -> Result<()>,
) -> Result<u64> {
    let mut reader = BufReader::new(File::open(path).or_cannot("read", path)?);
    let (mut line, mut offset, mut whole, mut damaged) = (Vec::new(), 0, 0, 0_u64);
    while read_line(&mut reader, &mut line).or_cannot("read", path)? > 0 {
        if line.ends_with(b"\n") {
            match Record::decode(&line) {
                Some(record) => visit(record, offset)?,
                None => damaged += 1,
            }
            whole = offset + line.len() as u64;
        }
        offset += line.len() as u64;
    }
    if damaged > 0 {
        notes(remark!(
            "passing over {} in {}; any trials lost with them count as not done",
            counted(damaged, "damaged line"),
            path.display()
        ));
    }
    Ok(whole)
}

fn read_line(reader: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<usize> {
    line.clear();
    reader.take(MAX_LINE).read_until(b'\n', line)
}

impl Journal {
    /// Opens or creates the journal, visits its records as [`scan`] does, and cuts off a torn end.
    /// If `is_fresh`, it is emptied instead.
    pub fn open(
        path: &Path,
        is_fresh: bool,
        notes: Notes,
        visit: impl FnMut(Record, u64) -> Result<()>,
    ) -> Result<Self> {
        let file = File::options()
            .create(true)
            .read(true)
            .append(true)
            .open(path)
            .or_cannot("write", path)?;
        let length = if is_fresh {
            0
        } else {
            scan(path, notes, visit)?
        };
        file.set_len(length).or_cannot("write", path)?;
        Ok(Self {
            path: path.to_owned(),
            file: Some(file),
            length,
        })
    }

    /// Returns the record's offset.
    pub fn append(&mut self, record: &Record) -> Result<u64> {
        let Some(file) = &mut self.file else {
            return Ok(0);
        };
        let (line, offset) = (record.encode(), self.length);
        file.write_all(line.as_bytes()).doing(|| {
            // Half a line would spoil the next one too.
            let _ = file.set_len(offset);
            write_failure(&self.path)
        })?;
        self.length += line.len() as u64;
        Ok(offset)
    }

    /// Forces it to the disk.
    pub fn sync(&self) -> Result<()> {
        let synced = self.file.as_ref().map(super::disk::sync).transpose();
        synced.map(drop).doing(|| write_failure(&self.path))
    }

    pub fn record_at(&self, offset: u64) -> io::Result<Record> {
        let mut line = Vec::new();
        if let Some(mut file) = self.file.as_ref() {
            file.seek(SeekFrom::Start(offset))?;
            read_line(&mut BufReader::new(file), &mut line)?;
        }
        Record::decode(&line).ok_or_else(|| {
            io::Error::other(format!("{} changed during the run", self.path.display()))
        })
    }
}
