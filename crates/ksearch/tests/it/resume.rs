//! However a run is divided, stopped or damaged, it ends with the same bytes.

use std::cell::RefCell;

use crate::common::{Ran, SWEEP, Scratch, rows, signal, wait_until};
use rustix::process::Signal;

const JOURNAL: &str = "out/state/ksearch.journal";

fn long_sweep() -> String {
    format!(
        "log_trials = true\nmax_failures = 150\n{}",
        SWEEP.replace("trials = 300", "trials = 6000")
    )
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let scratch = Scratch::new();
    scratch.write(
        "s.toml",
        format!("log_trials = true\nmax_failures = 11\n{SWEEP}"),
    );
    for threads in [1, 2, 7] {
        scratch.ok(&format!("run s.toml --threads {threads} --out {threads}"));
        for file in [
            "summary.csv",
            "trials.csv",
            "manifest.json",
            "figures/queries-vs-k.svg",
        ] {
            assert_eq!(
                scratch.read(&format!("{threads}/{file}")),
                scratch.read(&format!("1/{file}"))
            );
        }
    }
}

#[test]
fn kills_at_many_points_change_nothing() {
    let scratch = Scratch::new();
    let unbroken = scratch.summary(long_sweep(), "unbroken");
    let lines =
        || std::fs::read_to_string(scratch.path(JOURNAL)).map_or(0, |it| it.lines().count());
    // Each run is stopped once the journal has grown by so many lines, or once it has written a file.
    let growths = (0..16).map(|index| (index % 4, JOURNAL));
    let files = ["out/trials.csv", "out/figures"].map(|file| (0, file));
    let signals = [Signal::KILL, Signal::TERM, Signal::INT]
        .into_iter()
        .cycle();
    let mut resumed = 0;
    for ((growth, file), stop) in growths.chain(files).zip(signals) {
        let (wanted, child) = (
            lines() + growth,
            RefCell::new(scratch.spawn("run sweep.toml --out out")),
        );
        let has_ended = || child.borrow_mut().try_wait().unwrap().is_some();
        wait_until(|| (lines() >= wanted && scratch.path(file).exists()) || has_ended());
        if !has_ended() {
            signal(&child.borrow(), stop);
        }
        resumed += u32::from(Ran::of(child.into_inner()).err.contains("resuming"));
    }
    assert_eq!(scratch.summary(long_sweep(), "out"), unbroken);
    assert!(scratch.read("out/trials.csv") == scratch.read("unbroken/trials.csv"));
    assert!(resumed > 0);
}

#[test]
fn ctrl_c_writes_a_partial_table_and_a_second_run_is_refused_meanwhile() {
    let scratch = Scratch::new();
    scratch.write("s.toml", SWEEP.replace("trials = 300", "trials = 1e12"));
    let child = scratch.spawn("run s.toml --out out");
    scratch.wait_for_lines(JOURNAL, 3);
    scratch
        .ksearch("run s.toml --out out --fresh")
        .ends(2, &["in use by another ksearch"]);
    signal(&child, Signal::INT);
    assert!(
        Ran::of(child)
            .ends(130, &["partial"])
            .out
            .contains("PARTIAL")
    );
    let partial = rows(&scratch.read("out/summary.csv"));
    assert!(!partial.is_empty() && partial.iter().all(|row| row["status"] == "partial"));
}

#[test]
fn a_full_disk_loses_nothing() {
    let scratch = Scratch::new();
    let unbroken = scratch.summary(format!("log_trials = true\n{SWEEP}"), "unbroken");
    // Writes past the limit fail as on a full disk, first in the journal and later in trials.csv.
    for blocks in [3, 20, 100] {
        Ran::of(scratch.start(&format!(
            "ulimit -f {blocks}; ksearch run sweep.toml --out out"
        )))
        .ends(2, &["cannot write"]);
    }
    scratch
        .ksearch("run sweep.toml --out out")
        .ends(0, &["ran 0 new trials"]);
    assert_eq!(scratch.read("out/summary.csv"), unbroken);
}

#[test]
fn torn_and_damaged_files_are_mended() {
    let scratch = Scratch::new();
    let unbroken = scratch.summary(SWEEP, "out");
    let journal = scratch.read(JOURNAL).into_bytes();
    let mut flipped = journal.clone();
    (50..journal.len())
        .step_by(401)
        .for_each(|place| flipped[place] ^= 1);
    let damages = [
        journal[..journal.len() / 2].to_vec(),
        flipped,
        [&journal[..], &journal].concat(),
        [&[0; 3000], &journal[..], b"\xff"].concat(),
    ];
    for damaged in damages {
        scratch.write(JOURNAL, damaged);
        assert_eq!(scratch.summary(SWEEP, "out"), unbroken);
    }
    for file in ["manifest.json", "summary.csv", "sweep.toml"] {
        scratch.write(&format!("out/{file}"), "{\"tool\": \"ks");
        assert_eq!(scratch.summary(SWEEP, "out"), unbroken);
    }
}

#[test]
fn only_what_is_new_is_computed_and_nothing_else_is_mixed_in() {
    let scratch = Scratch::new();
    scratch.summary(SWEEP, "out");
    let changes = [
        ("trials = 300", "trials = 350", "ran 400 new"),
        ("[2, 3]", "[2, 3, 4]", "ran 1,200 new"),
        ("\"bayes\"", "\"bayes\"\nlabel = \"renamed\"", "ran 0 new"),
        ("steps = 3", "steps = 4", "ran 1,200 new"),
        ("seed = 7", "seed = 8", "ran 2,400 new"),
        ("trials = 300", "trials = 101", "ran "),
        ("trials = 300", "trials = 300\nmax_failures = 3", "ran "),
    ];
    for (index, (old, new, message)) in changes.into_iter().enumerate() {
        let fresh = scratch.summary(SWEEP.replace(old, new), &format!("fresh-{index}"));
        scratch
            .ksearch("run sweep.toml --out out")
            .ends(0, &[message]);
        assert_eq!(scratch.read("out/summary.csv"), fresh, "{new}");
    }
    scratch.write("sweep.toml", SWEEP);
    scratch
        .ksearch("run sweep.toml --out out --fresh")
        .ends(0, &["ran 2,400 new"]);
}

#[test]
fn files_of_others_are_never_replaced_or_deleted() {
    let scratch = Scratch::new();
    scratch.write("s.toml", SWEEP);
    for name in [
        "summary.csv",
        "manifest.json",
        "sweep.toml",
        "figures/error-vs-k.png",
    ] {
        let folder = name.replace('/', "-");
        scratch.write(&format!("{folder}/{name}"), "mine");
        scratch
            .ksearch(&format!("run s.toml --fresh --out {folder}"))
            .ends(2, &["not written by ksearch"]);
        assert_eq!(scratch.read(&format!("{folder}/{name}")), "mine");
    }
    let mine = [
        "out/notes.txt",
        "out/figures/mine.svg",
        "out/trials.csv",
        "outside.svg",
    ];
    mine.iter().for_each(|name| scratch.write(name, "mine"));
    scratch.ok("run s.toml --out out");
    scratch.write(
        "out/manifest.json",
        scratch.read("out/manifest.json").replace(
            "\"summary.csv\"",
            "\"summary.csv\", \"figures/../../outside.svg\"",
        ),
    );
    scratch.ok("run s.toml --out out --fresh");
    mine.iter()
        .for_each(|name| assert_eq!(scratch.read(name), "mine"));
}

#[test]
fn shards_merge_to_the_bytes_of_a_single_run() {
    let one_cell = "trials = 1000\n[grid]\nn = 50\nk = 2\n[[solver]]\nkind = \"walk\"\nconstants = \"tuned\"\n";
    let few_trials = SWEEP.replace("trials = 300", "trials = 2");
    for sweep in [
        one_cell.to_owned(),
        few_trials,
        format!("log_trials = true\nmax_failures = 20\n{SWEEP}"),
    ] {
        let scratch = Scratch::new();
        let single = scratch.summary(&sweep, "single");
        let shares = [2, 0, 1].map(|index| {
            scratch.ok(&format!("run sweep.toml --shard {index}/3"));
            let summary = scratch.read(&format!("results/sweep/shards/{index}-of-3/summary.csv"));
            rows(&summary)
                .iter()
                .map(|row| crate::common::number(row, "trials"))
                .sum::<f64>()
        });
        scratch.ok("merge results/sweep/shards/2-of-3 results/sweep/shards/[01]* --out out");
        assert_eq!(scratch.read("out/summary.csv"), single);
        if sweep.contains("log_trials") {
            assert_eq!(
                scratch.read("out/trials.csv"),
                scratch.read("single/trials.csv")
            );
        } else {
            assert!(
                shares.iter().all(|share| (share - shares[0]).abs() <= 1.0),
                "{shares:?}"
            );
        }
        scratch
            .ksearch("run sweep.toml --out out")
            .ends(0, &["ran 0 new"]);
    }
}

#[test]
fn merge_names_each_shard_that_is_wrong() {
    let scratch = Scratch::new();
    scratch.write("s.toml", SWEEP);
    scratch.write("other.toml", SWEEP.replace("seed = 7", "seed = 8"));
    for arguments in [
        "s.toml --shard 0/3 --out a",
        "s.toml --shard 1/3 --out b",
        "s.toml --shard 2/3 --out c",
        "other.toml --shard 2/3 --out x",
    ] {
        scratch.ok(&format!("run {arguments}"));
    }
    let problems = [
        "shard 2/3 in x is from another sweep",
        "shard 0/3 is repeated",
        "shard 2/3 is missing",
    ];
    scratch
        .ksearch("merge x a a b --out out")
        .ends(2, &problems);
    scratch.write("b/state/ksearch.journal", "");
    scratch
        .ksearch("merge a b c --out out")
        .ends(2, &["shard 1/3 in b has lost"]);
    assert!(!scratch.path("out/summary.csv").exists());
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_file_system_without_fsync_gets_one_warning() {
    let scratch = Scratch::new();
    let usual = scratch.summary(SWEEP, "usual");
    let run = |errno: &str| {
        let body = format!("(int file) {{ errno = {errno}; return -1; }}");
        scratch.write(
            "shim.c",
            format!("#include <errno.h>\nint fsync{body}\nint fdatasync{body}"),
        );
        Ran::of(scratch.start("cc -shared -fPIC shim.c -o shim.so && LD_PRELOAD=./shim.so ksearch run sweep.toml --out out"))
    };
    assert_eq!(
        run("ENOTSUP").ends(0, &[]).err.matches("warning").count(),
        1
    );
    assert_eq!(scratch.read("out/summary.csv"), usual);
    run("EIO").ends(2, &["Input/output error"]);
}
