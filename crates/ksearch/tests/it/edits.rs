//! A user edits a solver and runs again. No result is lost, and no row mixes two solvers.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use ksearch::{Results, Run, Sweep};
use rustix::process::Signal;

use crate::common::{Ran, Scratch, number, rows, signal, wait_until};

/// For n = 1. It takes its settings from a file that the sweep does not name.
const SOLVER: &str = r#". ./settings
while read -r n k delta gamma seed; do
    if [ -e hold ]; then touch held; exec sleep 1000; fi
    echo "? 1 $((queries + seed % 7))"; read -r count
    if [ $((seed % 47)) -lt "${bug:-0}" ]; then echo "!"; else echo "!$(printf ' 1%.0s' $(seq "$k"))"; fi
done"#;

struct Desk(Scratch);

impl Desk {
    fn new(settings: &str) -> Self {
        let desk = Self(Scratch::new());
        desk.0.write("solver.sh", SOLVER);
        desk.0.write("settings", settings);
        desk.sweep("mine", 1, 10);
        desk
    }

    fn sweep(&self, label: &str, sizes: u64, trials: u64) {
        let text = format!(
            "trials = {trials}\nlog_trials = true\ngrid = {{ n = 1, k = {{ from = 1, to = {sizes}, step = 1 }} }}\nstyle = {{ formats = ['svg'] }}\n\
             solver = {{ kind = 'external', label = '{label}', command = ['sh', 'solver.sh'] }}\n\
             figure = {{ title = 'Cost', x = 'k', solvers = ['{label}'] }}"
        );
        self.0.write("s.toml", text);
    }

    fn run(&self, rest: &str) -> Ran {
        self.0
            .ksearch(&format!("run s.toml --allow-external {rest}"))
    }

    /// Sends the signal once the solver has been called, or else after `delay`.
    fn stop(&self, rest: &str, with: Signal, delay: Option<Duration>) -> Ran {
        if delay.is_none() {
            self.0.write("hold", "");
        }
        let child = self
            .0
            .spawn(&format!("run s.toml --allow-external --out out {rest}"));
        delay.map_or_else(
            || wait_until(|| self.0.path("held").exists()),
            std::thread::sleep,
        );
        signal(&child, with);
        let ran = Ran::of(child);
        ["hold", "held"]
            .iter()
            .for_each(|it| drop(std::fs::remove_file(self.0.path(it))));
        ran
    }

    /// The files of a result, apart from its state.
    fn files(&self, folder: &str) -> BTreeMap<String, String> {
        let listed = |inner: &str| {
            std::fs::read_dir(self.0.path(&format!("{folder}/{inner}")))
                .into_iter()
                .flatten()
        };
        let paths = listed("")
            .chain(listed("figures"))
            .map(|it| it.unwrap().path());
        let entry = |path: &Path| {
            (
                path.file_name().unwrap().display().to_string(),
                std::fs::read_to_string(path).unwrap(),
            )
        };
        paths
            .filter(|it| it.is_file())
            .map(|it| entry(&it))
            .collect()
    }
}

#[test]
fn a_run_that_fails_leaves_every_file_as_it_was() {
    let desk = Desk::new("queries=10");
    desk.run("--out out").ends(0, &[]);
    let before = desk.files("out");
    desk.sweep("renamed", 2, 20);
    desk.0.write("settings", "queries=(");
    let failed = desk.run("--out out").ends(2, &["as they were"]);
    assert!(failed.out.is_empty() && desk.files("out") == before);

    desk.0.write("settings", "queries=10");
    desk.run("--out out").ends(0, &["resuming from 10 stored"]);
    let before = desk.files("out");
    desk.0.write("settings", "queries=(");
    desk.run("--out out --fresh").ends(2, &["as they were"]);
    assert_eq!(desk.files("out"), before);
}

#[test]
fn an_interruption_keeps_the_last_complete_result_until_a_run_completes() {
    let desk = Desk::new("queries=10");
    desk.run("--out out").ends(0, &[]);
    let before = desk.files("out");
    desk.sweep("renamed", 2, 20);
    for rest in ["", "--fresh"] {
        desk.stop(rest, Signal::INT, None)
            .ends(130, &["out/previous"]);
        assert_eq!(desk.files("out/previous"), before);
    }
    desk.0.ksearch("plot out").ends(2, &["out/previous"]);
    desk.0.ok("plot out/previous");
    desk.run("--out out").ends(0, &[]);
    assert!(!desk.0.path("out/previous").exists());

    desk.run("--out out --shard 0/2").ends(0, &["out/previous"]);
    assert!(
        Results::open(desk.0.path("out/previous"))
            .unwrap()
            .is_complete()
    );
}

#[test]
fn a_folder_of_the_users_called_previous_is_left_alone() {
    let desk = Desk::new("queries=10");
    desk.run("--out out").ends(0, &[]);
    desk.0.write("out/previous/summary.csv", "mine");
    desk.run("--out out").ends(0, &[]);
    let before = desk.files("out");
    desk.stop("--fresh", Signal::INT, None)
        .ends(2, &["left alone"]);
    assert_eq!(
        (desk.0.read("out/previous/summary.csv"), desk.files("out")),
        ("mine".to_owned(), before)
    );
}

#[test]
fn an_edited_import_is_noticed_even_if_it_only_mends_a_rare_failure() {
    let desk = Desk::new("queries=10 bug=1");
    desk.sweep("mine", 1, 150);
    let row = |ran: Ran| {
        (
            ran.err.contains("has been edited"),
            rows(&desk.0.read("out/summary.csv")).remove(0),
        )
    };
    let (_, first) = row(desk.run("--out out"));
    assert!(number(&first, "first_failed_trial") > 3.0);
    assert!(!row(desk.run("--out out")).0);
    desk.0.write("settings", "queries=10");
    let (is_noticed, mended) = row(desk.run("--out out"));
    assert!(is_noticed && mended["failures"] == "0");
    desk.0.write("settings", "queries=100");
    desk.sweep("mine", 1, 160);
    let (is_noticed, dearer) = row(desk.run("--out out"));
    assert!(is_noticed && dearer["queries_min"] == "100");
}

#[test]
fn shards_of_different_code_are_not_merged_and_an_older_merge_is_replaced() {
    let desk = Desk::new("queries=10");
    let shard = |index| {
        desk.run(&format!("--out {index} --shard {index}/2"))
            .ends(0, &[])
    };
    let _ = (shard(0), shard(1), desk.0.ok("merge 0 1 --out out"));
    desk.0.write("settings", "queries=100");
    shard(1);
    desk.0
        .ksearch("merge 0 1 --out out")
        .ends(2, &["was edited between"]);
    let _ = (
        shard(0),
        desk.0.ok("merge 0 1 --out out"),
        desk.run("--out fresh"),
    );
    assert_eq!(desk.files("out"), desk.files("fresh"));
    assert!(
        Run::in_memory(&Sweep::read(desk.0.path("s.toml")).unwrap())
            .in_shard(4, 4)
            .is_err()
    );
}

#[test]
fn a_program_that_does_not_repeat_itself_keeps_its_trials_and_is_refused_only_where_draws_repeat() {
    for (draw, in_shards) in [("(calls += 1)", 2), ("(calls += 1) + $$", 0)] {
        let desk = Desk::new("queries=10 calls=0");
        desk.0.write("solver.sh", SOLVER.replace("seed % 7", draw));
        desk.run("--out out").ends(0, &["does not repeat itself"]);
        desk.run("--out out")
            .ends(0, &["does not repeat itself", "ran 0 new trials"]);
        desk.run("--out part --shard 0/2")
            .ends(in_shards, &["does not repeat itself"]);
    }
}

#[test]
fn a_random_day_loses_nothing_and_mixes_nothing() {
    let mut state = 29_u64;
    let mut draw = |choices: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % choices
    };
    let desk = Desk::new("queries=10");
    desk.run("--out out").ends(0, &[]);
    let (mut last, mut queries, mut label, mut sizes, mut trials) =
        (desk.files("out"), 10, 0, 1, 10);
    for step in 0..30 {
        match draw(5) {
            0 => queries += 10,
            1 => label += 1,
            2 => sizes = 1 + draw(3),
            3 => trials = 5 + draw(12),
            _ => {}
        }
        desk.sweep(&format!("mine{label}"), sizes, trials);
        let (mishap, rest) = (draw(6), ["", "", "--fresh"][draw(3) as usize]);
        desk.0.write(
            "settings",
            format!("queries={queries}{}", if mishap == 0 { "(" } else { "" }),
        );
        match mishap {
            0 => desk.run(&format!("--out out {rest}")).ends(2, &[]),
            1 => desk.stop(rest, Signal::INT, None).ends(130, &[]),
            2 => desk.stop(rest, Signal::KILL, Some(Duration::from_millis(draw(400)))),
            _ => desk.run(&format!("--out out {rest}")).ends(0, &[]),
        };
        let kept = ["out/previous", "out"]
            .into_iter()
            .find(|it| desk.0.path(it).join("summary.csv").exists())
            .unwrap();
        assert!(
            Results::open(desk.0.path(kept)).unwrap().is_complete(),
            "step {step}"
        );
        // A run may have completed before the kill came.
        if mishap > 2 || desk.files(kept)["summary.csv"] != last["summary.csv"] {
            desk.run("--out fresh --fresh").ends(0, &[]);
            last = desk.files("fresh");
        }
        let differ = |name: &&String| desk.files(kept).get(*name) != last.get(*name);
        assert_eq!(
            last.keys()
                .filter(|it| mishap > 2 || *it != "manifest.json")
                .find(differ),
            None,
            "step {step}"
        );
    }
}

impl Desk {
    fn shards(&self) -> Ran {
        self.run("--shard 0/2 --out a").ends(0, &[]);
        self.run("--shard 1/2 --out b").ends(0, &[]);
        self.0.ksearch("merge a b --out out")
    }

    /// Its solver fails in one trial of v, unless `v` is over 1 and the settings say otherwise.
    fn tuned() -> Self {
        let desk = Self::new("");
        let solver = r#". ./settings
while read -r n k delta gamma seed; do
    if [ -e hold ]; then touch held; exec sleep 1000; fi
    v=$(($1 > 1 ? $1 / ${part:-1} + 1 : 1))
    echo "? 1 $v"; read -r count
    if [ $((seed % v)) = 0 ] || [ -n "$typo" ]; then echo "!"; else echo "! 1"; fi
done"#;
        desk.0.write("solver.sh", solver);
        desk.0.write(
            "s.toml",
            "title = 'Tuned'\ntrials = 50\ngrid = { n = 1, k = 1, delta = 0.3 }\nstyle = { formats = ['svg'] }\n\
             solver = [{ kind = 'external', label = 'mine', command = ['sh', 'solver.sh', '{v}'], tune = { v = [1, 60] } }, { kind = 'scan' }]",
        );
        desk
    }
}

#[test]
fn a_merge_replaces_the_trials_of_code_that_has_been_mended() {
    let desk = Desk::new("queries=5 bug=1");
    desk.sweep("mine", 1, 300);
    let failures = || number(&rows(&desk.0.read("out/summary.csv"))[0], "failures");
    desk.shards().ends(0, &[]);
    assert!(failures() > 0.0);
    desk.0.write("settings", "queries=5");
    desk.shards().ends(0, &[]);
    assert_eq!(failures(), 0.0);
}

#[test]
fn a_merge_notices_an_edit_between_shards_that_share_no_cell() {
    let desk = Desk::new("queries=5");
    desk.sweep("mine", 2, 10);
    desk.0.write(
        "s.toml",
        format!("precision = 0.5\n{}", desk.0.read("s.toml")),
    );
    desk.run("--shard 0/2 --out a").ends(0, &[]);
    desk.0.write("settings", "queries=9");
    desk.run("--shard 1/2 --out b").ends(0, &[]);
    desk.0
        .ksearch("merge a b --out out")
        .ends(2, &["was edited"]);
    desk.shards().ends(0, &[]);
}

#[test]
fn an_edit_that_shows_only_at_the_tuned_value_is_noticed() {
    let desk = Desk::tuned();
    desk.run("--out out").ends(0, &[]);
    desk.run("--out out").ends(0, &["ran 0 new trials"]);
    desk.0.write("settings", "part=3");
    desk.run("--out out").ends(0, &["has been edited"]);
    desk.run("--out fresh").ends(0, &[]);
    assert_eq!(desk.files("out"), desk.files("fresh"));
}

#[test]
fn a_row_that_can_no_longer_be_tuned_stays_and_is_tuned_again_once_it_is_mended() {
    let desk = Desk::tuned();
    desk.run("--out out").ends(0, &[]);
    let finished = desk.files("out");
    desk.0.write("settings", "typo=1");
    desk.run("--out out").ends(0, &["is not tuned"]);
    let untuned = desk.0.read("out/summary.csv");
    assert_eq!(rows(&untuned)[0]["tuning"], "none_safe");
    desk.stop("--fresh", Signal::INT, None)
        .ends(130, &["out/previous"]);
    assert_eq!(desk.0.read("out/previous/summary.csv"), untuned);
    desk.run("--out out").ends(0, &["is not tuned"]);
    desk.0.write("settings", "");
    desk.run("--out out").ends(0, &[]);
    assert_eq!(desk.files("out"), finished);
    assert!(!desk.0.path("out/previous").exists());
}

#[test]
fn an_edit_to_a_file_that_one_series_reads_spares_the_others() {
    let block = |rest: &str, file: &str| {
        format!("{{ kind = 'external', {rest}, command = ['sh', 'solver.sh', '{file}'] }}")
    };
    let by_label = [1, 2]
        .map(|v| block(&format!("label = 'mine v={v}'"), &format!("v{v}")))
        .join(", ");
    for blocks in [
        by_label,
        block("label = 'mine', parameters = { v = [1, 2] }", "v{v}"),
    ] {
        let desk = Desk::new("");
        desk.0
            .write("solver.sh", SOLVER.replace("./settings", "./$1.settings"));
        desk.0.write("s.toml", format!("trials = 10\ngrid = {{ n = 1, k = 1 }}\nfigure = {{ x = 'k' }}\nstyle = {{ formats = ['svg'] }}\nsolver = [{blocks}]"));
        desk.0.write("v1.settings", "queries=10");
        for (queries, notes) in [
            (10, &["ran 20 new"][..]),
            (50, &["`mine v=2` no longer", "ran 10 new"]),
        ] {
            desk.0.write("v2.settings", format!("queries={queries}"));
            desk.run("--out out").ends(0, notes);
        }
    }
}
