//! Runs the program in a scratch folder.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

/// Two solvers on four points, with failures in some cells.
pub const SWEEP: &str = r#"title = "Small"
seed = 7
trials = 300

[grid]
n = [64, 1000]
k = [2, 3]
delta = 0.05
gamma = 0.4

[[solver]]
kind = "walk"
check = 1.5
split = 1.5
steps = 3

[[solver]]
kind = "bayes"
"#;

pub type Row = HashMap<String, String>;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .canonicalize()
        .unwrap()
}

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!err.contains("panicked"), "{err}");
        Self {
            code: output.status.code().unwrap_or(-1),
            out,
            err,
        }
    }

    /// Checks the exit status, and that standard error has each of `parts`.
    #[track_caller]
    pub fn ends(self, code: i32, parts: &[&str]) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.out, self.err);
        parts
            .iter()
            .for_each(|part| assert!(self.err.contains(part), "no {part:?} in: {}", self.err));
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn copy(&self, from: &Path, to: &str) {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let to = format!("{to}/{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                self.copy(&entry.path(), &to)
            } else {
                self.write(&to, fs::read(entry.path()).unwrap())
            }
        }
    }

    /// Starts a shell line in which `ksearch` is the program under test.
    pub fn start(&self, line: &str) -> Child {
        let folder = Path::new(env!("CARGO_BIN_EXE_ksearch")).parent().unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).env(
            "PATH",
            format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()),
        );
        shell
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        self.start(&format!("exec ksearch {arguments}"))
    }

    pub fn ksearch(&self, arguments: &str) -> Ran {
        Ran::of(self.spawn(arguments))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ran {
        self.ksearch(arguments).ends(0, &[])
    }

    /// Runs `sweep` into the folder `out`, and returns its summary.csv.
    #[track_caller]
    pub fn summary(&self, sweep: impl AsRef<[u8]>, out: &str) -> String {
        self.write("sweep.toml", sweep);
        self.ok(&format!("run sweep.toml --out {out} --allow-external"));
        self.read(&format!("{out}/summary.csv"))
    }

    /// Waits until a file has this many lines.
    pub fn wait_for_lines(&self, name: &str, lines: usize) {
        wait_until(|| {
            fs::read_to_string(self.path(name)).is_ok_and(|text| text.lines().count() >= lines)
        });
    }

    /// Checks that the processes whose numbers are in this file are gone.
    pub fn assert_gone(&self, name: &str) {
        for pid in self.read(name).split_whitespace() {
            let state = || {
                Ran::of(self.start(&format!("cat /proc/{pid}/stat || ps -o stat= -p {pid}"))).out
            };
            wait_until(|| state().trim().is_empty() || state().contains('Z'));
        }
    }
}

/// The patience is only there to end a test that would hang.
#[track_caller]
pub fn wait_until(is_ready: impl Fn() -> bool) {
    let is_in_time = (0..6000).any(|_| {
        is_ready() || {
            std::thread::sleep(Duration::from_millis(10));
            false
        }
    });
    assert!(is_in_time, "waited a minute in vain");
}

/// For a test of a timeout, which a healthy program may also reach on a busy machine. Only a
/// failure is tried again with a longer one.
#[track_caller]
pub fn with_some_timeout(holds: impl Fn(f64) -> bool) {
    assert!([0.5, 5.0, 50.0].into_iter().any(holds));
}

pub fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

pub fn rows(table: &str) -> Vec<Row> {
    csv::Reader::from_reader(table.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The table with its columns sorted by name, after `change` has seen each row.
pub fn edited(table: &str, delimiter: u8, change: impl Fn(&mut Row)) -> String {
    let mut rows = rows(table);
    let mut names: Vec<String> = rows[0].keys().cloned().collect();
    names.sort();
    let mut writer = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .from_writer(Vec::new());
    writer.write_record(&names).unwrap();
    for row in &mut rows {
        change(row);
        writer
            .write_record(names.iter().map(|name| &row[name]))
            .unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}
