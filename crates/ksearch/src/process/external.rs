//! Someone else's solver. It sees the problem, a seed and its counts, and nothing of the secret.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ksearch_core::{Oracle, OracleError, Problem, SolveError};
use sha2::{Digest, Sha256};

use super::child::Child;
use super::protocol::{self, Request};
use crate::cancel::Cancel;
use crate::cell::Program;
use crate::error::{Error, IoContext, Result};
use crate::text::number::exact;
use crate::text::shortened;

/// Their own builds differ between the nodes of a cluster, and say nothing of the solver.
const INTERPRETERS: [&str; 12] = [
    "Rscript", "bash", "dash", "env", "java", "julia", "node", "perl", "pypy", "python", "ruby",
    "sh",
];

/// The files that the command names, also within `sh -c '…'` or as `python3 -m module`.
/// The program itself is looked up on the PATH, unless it only interprets one of those.
fn files(program: &Program, home: &Path) -> Vec<PathBuf> {
    let is_separator = |character: char| character.is_whitespace() || "'\";=".contains(character);
    let whole = program.command.iter().map(String::as_str);
    let words = whole
        .clone()
        .chain(whole.flat_map(|word| word.split(is_separator)));
    let as_module = |word: &str| home.join(format!("{}.py", word.replace('.', "/")));
    let named = words.flat_map(|word| [home.join(word), as_module(word)]);
    let mut files: Vec<PathBuf> = named.filter(|path| path.is_file()).collect();
    let name = &program.command[0];
    let is_interpreter =
        INTERPRETERS.contains(&name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.'));
    if !name.contains('/') && (files.is_empty() || !is_interpreter) {
        files.extend(on_the_path(name));
    }
    files.extend(program.depends.iter().map(|name| home.join(name)));
    files
}

fn on_the_path(name: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders)
        .map(|folder| folder.join(name))
        .find(|path| path.is_file())
}

/// A hash of the contents of its files, so that an edit outdates its stored trials.
pub fn fingerprint(program: &Program, home: &Path) -> Result<String> {
    let mut hasher = Sha256::new();
    for path in files(program, home) {
        let unreadable = || {
            format!(
                "cannot read {}, which an external solver depends on",
                path.display()
            )
        };
        if !path.is_file() {
            return Err(Error::Input(unreadable()));
        }
        hasher.update(Sha256::digest(std::fs::read(&path).doing(unreadable)?));
    }
    let digest = hasher.finalize();
    Ok(digest
        .iter()
        .take(16)
        .map(|byte| format!("{byte:02x}"))
        .collect())
}

pub struct ExternalSolver(Child);

impl ExternalSolver {
    /// Starts `program` in `home`, if its files still have the fingerprint that its trials are
    /// filed under.
    pub fn start(
        program: &Program,
        home: &Path,
        filed_under: &str,
        shows_errors: bool,
        cancel: &Cancel,
    ) -> Result<Self> {
        if fingerprint(program, home)? != filed_under {
            return Err(Error::Program(
                "a file that its command names changed during the run; run the sweep again, and \
                 keep its own output out of those files"
                    .to_owned(),
            ));
        }
        let name = &program.command[0];
        let mut command = Command::new(if name.contains('/') {
            home.join(name)
        } else {
            name.into()
        });
        command.args(&program.command[1..]).current_dir(home);
        let errors = if shows_errors {
            Stdio::inherit()
        } else {
            Stdio::piped()
        };
        Ok(Self(Child::spawn_with(
            command,
            errors,
            program.timeout,
            cancel,
        )?))
    }

    pub fn has_written_errors(&self) -> bool {
        self.0.has_written_errors()
    }

    /// The outer error is a fault of the program, and the inner one a failed trial.
    pub fn solve(
        &mut self,
        problem: &Problem,
        seed: u32,
        oracle: &mut dyn Oracle,
    ) -> Result<Result<Vec<u64>, SolveError>> {
        let (child, n, k) = (&mut self.0, problem.n(), problem.k());
        child.send(&format!(
            "{n} {k} {} {} {seed}",
            exact(problem.delta()),
            exact(problem.gamma())
        ))?;
        loop {
            let line = child.receive(48 * protocol::MAX_POINTS + 24 * k as usize)?;
            let mut refuse = |reason: String| {
                child.fault(format!("it wrote {:?}: {reason}", shortened(&line, 80)))
            };
            match protocol::request(&line, n, k).map_err(&mut refuse)? {
                Request::Answer(values) if values.is_empty() => {
                    return Ok(Err(SolveError::NoAnswer));
                }
                Request::Answer(values) => return Ok(Ok(values)),
                Request::Queries(batches) => {
                    let mut reply = String::new();
                    for (y, queries) in batches {
                        match oracle.count(y, queries) {
                            Ok(count) => reply += &format!(" {count}"),
                            Err(OracleError::OverBudget) => {
                                return Ok(Err(OracleError::OverBudget.into()));
                            }
                            Err(fault) => return Err(refuse(fault.to_string())),
                        }
                    }
                    child.send(reply.trim_start())?;
                }
            }
        }
    }
}
