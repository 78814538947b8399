//! Results go to standard output and messages to standard error. A closed pipe is no error.

use std::io::{self, Write};

use crate::Results;
use crate::internal::front::{Note, Spelling};
use anyhow::{Context, Result};

/// Writes a line to standard error, if anyone is still reading it.
macro_rules! note {
    ($($arguments:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr().lock(), $($arguments)*);
    }};
}

/// Passes on a note of the library's.
pub fn note(line: impl std::fmt::Display) {
    note!("{line}");
}

pub fn typed(note: Note) {
    note!("{}", note.line(Spelling::Flags));
}

pub fn notes(notes: &[Note]) {
    notes.iter().cloned().for_each(typed);
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{}", text.trim_end()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&serde_json::to_string_pretty(value)?)
}

pub fn print_as(value: &(impl serde::Serialize + std::fmt::Display), as_json: bool) -> Result<()> {
    if as_json {
        print_json(value)
    } else {
        print(&value.to_string())
    }
}

/// The table of a result that has just been written.
pub fn print_results(results: &Results, as_json: bool) -> Result<()> {
    if as_json || !results.rows().is_empty() {
        print_as(results, as_json)?;
    }
    let (summary, figures) = (
        results.summary_path().unwrap_or_default(),
        results.figure_paths().len(),
    );
    note!(
        "wrote {} and {}",
        summary.display(),
        counted(figures, "figure")
    );
    Ok(())
}
