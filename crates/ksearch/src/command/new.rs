use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::Outcome;
use crate::command::output;
use crate::internal::text::shell_word;

const TEMPLATE: &str = include_str!("template.toml");

/// Write a commented sweep file that runs as it is
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch new demo        # writes demo.toml")]
pub struct New {
    /// The file's name; .toml is added if it is missing
    name: PathBuf,
}

impl New {
    pub fn execute(self) -> Result<Outcome> {
        let mut path = self.name;
        ensure!(
            path.file_name().is_some(),
            "{} is not a file's name; use one such as demo",
            path.display()
        );
        if path
            .extension()
            .is_none_or(|ending| !ending.eq_ignore_ascii_case("toml"))
        {
            path.as_mut_os_string().push(".toml");
        }
        ensure!(
            path.symlink_metadata().is_err(),
            "{} already exists, so it is left alone; choose another name",
            path.display()
        );
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        let written = folder.and_then(|()| File::create_new(&path)?.write_all(TEMPLATE.as_bytes()));
        written.with_context(|| format!("cannot write {}", path.display()))?;
        output::print(&path.display().to_string())?;
        note!("run it with: ksearch run {}", shell_word(&path));
        Ok(Outcome::Done)
    }
}
