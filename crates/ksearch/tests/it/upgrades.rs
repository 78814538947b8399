//! What earlier releases wrote keeps working. The release of each format wrote its fixtures in
//! tests/data. Never regenerate them.

use std::path::Path;

use crate::common::{SWEEP, Scratch, number, rows};

fn with_fixture(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/data")
            .join(name),
        "root/old",
    );
    scratch
}

/// Every column of the old table has its old value in the new one, apart from the estimates and
/// floors, which are worked out anew from the trials and may have been improved.
#[track_caller]
fn assert_extends(new: &str, old: &str) {
    let (new, old) = (rows(new), rows(old));
    assert_eq!(new.len(), old.len());
    for (new, old) in new.iter().zip(&old) {
        old.iter()
            .filter(|(column, _)| {
                !column.starts_with("log10_error_estimate") && !column.starts_with("best_floor")
            })
            .for_each(|(column, value)| assert_eq!(&new[column], value, "{column}"));
    }
}

#[test]
fn a_first_format_result_is_plotted_compared_and_reported() {
    let scratch = with_fixture("result-v1");
    let plotted = scratch
        .ksearch("plot root/old --json")
        .ends(0, &["format 1", "lacks the error estimates"]);
    assert_eq!(plotted.json()["rows"].as_array().map(Vec::len), Some(12));
    assert!(scratch.ok("compare root/old").out.contains("bayes"));
    scratch.ok("report root");
    assert!(
        scratch
            .read("root/report.html")
            .contains("A version 1 result")
    );
}

#[test]
fn outdated_trials_are_kept_apart_and_replaced_with_a_note() {
    for (fixture, trials) in [
        ("result-v1", "trials = 12"),
        ("half-finished-v1", "trials = 1e9"),
    ] {
        let scratch = with_fixture(fixture);
        let [table, journal] = ["summary.csv", "state/ksearch.journal"]
            .map(|it| scratch.read(&format!("root/old/{it}")));
        // Drawing it does not make its trials pass for new ones.
        scratch.ok("plot root/old");
        let fresh = scratch.summary(
            scratch
                .read("root/old/sweep.toml")
                .replace(trials, "trials = 12"),
            "fresh",
        );
        let ran = scratch
            .ksearch("run sweep.toml --out root/old")
            .ends(0, &["another revision", "summary-outdated.csv"]);
        assert!(!ran.err.contains("resuming"));
        assert_eq!(scratch.read("root/old/summary.csv"), fresh);
        assert!(
            scratch
                .read("root/old/state/ksearch.journal")
                .starts_with(&journal)
        );
        let again = scratch
            .ksearch("run sweep.toml --out root/old")
            .ends(0, &["ran 0 new trials"]);
        assert!(!again.err.contains("revision"));
        assert_eq!(scratch.read("root/old/summary-outdated.csv"), table);
    }
}

#[test]
fn first_format_shards_merge_to_the_table_that_their_release_gave() {
    let scratch = with_fixture("shards-v1");
    scratch
        .ksearch("merge root/old/0 root/old/1 --out out")
        .ends(0, &["earlier release"]);
    assert_extends(
        &scratch.read("out/summary.csv"),
        &scratch.read("root/old/merged.csv"),
    );
    assert_eq!(rows(&scratch.read("out/trials.csv")).len(), 120);
    scratch.ok("run root/old/1/sweep.toml --shard 1/2 --out new");
    scratch
        .ksearch("merge root/old/0 new --out mixed")
        .ends(2, &["another revision"]);
}

#[test]
fn a_second_format_result_opens_whole() {
    assert_opens_whole("result-v2");
}

#[test]
fn a_third_format_result_opens_whole() {
    assert_opens_whole("result-v3");
}

fn assert_opens_whole(fixture: &str) {
    let scratch = with_fixture(fixture);
    let stored =
        ["summary.csv", "trials.csv"].map(|name| (name, scratch.read(&format!("root/old/{name}"))));
    for command in [
        "plot root/old",
        "compare root/old",
        "report root",
        "replay root/old --row 3 --trial 5",
    ] {
        assert!(!scratch.ok(command).err.contains("note:"), "{command}");
    }
    // Half the trials are of an earlier `bayes`, and are made again. The others are kept.
    let kept = rows(&stored[1].1).len() / 2;
    scratch
        .ksearch("run root/old/sweep.toml --out root/old")
        .ends(
            0,
            &["(of bayes)", &format!("resuming from {kept} stored trials")],
        );
    assert_eq!(scratch.read("root/old/summary-outdated.csv"), stored[0].1);
    let others = |table: &str| {
        let lines = table.lines().filter(|it| !it.starts_with("bayes"));
        lines.collect::<Vec<_>>().join("\n")
    };
    for (name, old) in stored {
        let new = scratch.read(&format!("root/old/{name}"));
        assert_extends(&others(&new), &others(&old));
    }
}

#[test]
fn a_second_format_estimate_for_an_outside_solver_is_unreliable() {
    let scratch = with_fixture("outside-v2");
    let old = rows(&scratch.read("root/old/summary.csv"));
    let check = || {
        let compared = scratch
            .ksearch("compare root/old --json")
            .ends(0, &["unreliable"])
            .json();
        let (cell, mine) = (
            &compared["cells"][0],
            &compared["cells"][0]["series"][1]["error_estimate"],
        );
        assert!(
            cell["winner"].is_null() && mine["caveat"] == "unreliable",
            "{cell}"
        );
        // Its lower end stands, and its upper end is the count's.
        assert!(
            (mine["log10"]["low"].as_f64().unwrap() - number(&old[1], "log10_error_estimate_low"))
                .abs()
                < 1e-6
        );
        assert!(
            (mine["high"].as_f64().unwrap() / number(&old[1], "error_high") - 1.0).abs() < 1e-6
        );
    };
    check();
    let run = "run root/old/sweep.toml --out root/old --allow-external";
    scratch
        .ksearch(run)
        .ends(0, &["ran 0 new trials", "--fresh"]);
    check();
    scratch.ok(&format!("{run} --fresh"));
    let new = rows(&scratch.read("root/old/summary.csv"));
    assert_eq!(
        [&new[1]["queries_mean"], &new[1]["error_method"]],
        [&old[1]["queries_mean"], "tilted"]
    );
}

#[test]
fn a_solvers_revision_outdates_only_its_own_rows() {
    let scratch = Scratch::new();
    scratch.summary(SWEEP, "out");
    let with_revision = |kind: &str| {
        let mut manifest: serde_json::Value =
            serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
        manifest["revisions"][kind] = 0.into();
        scratch.write("out/manifest.json", manifest.to_string());
    };
    with_revision("scan");
    scratch.ok("replay out --row 1");
    assert!(
        !scratch
            .ok("run sweep.toml --out out")
            .err
            .contains("revision")
    );
    assert!(!scratch.path("out/summary-outdated.csv").exists());
    with_revision("bayes");
    scratch.ok("replay out --row 1");
    scratch
        .ksearch("replay out --row 2")
        .ends(2, &["another revision"]);
    scratch
        .ksearch("run sweep.toml --out out")
        .ends(0, &["(of bayes)"]);
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let scratch = with_fixture("result-v1");
    let newer = scratch
        .read("root/old/manifest.json")
        .replace("\"format\": 1", "\"format\": 99");
    scratch.write("root/old/manifest.json", &newer);
    for command in [
        "plot root/old",
        "run root/old/sweep.toml --out root/old --fresh",
    ] {
        scratch
            .ksearch(command)
            .ends(2, &["format version 99", "upgrade"]);
    }
    assert_eq!(scratch.read("root/old/manifest.json"), newer);
}

#[test]
fn parameters_keep_the_names_that_later_columns_took() {
    for (fixture, name) in [("names-v2", "error_caveat"), ("names-v3", "confirm")] {
        let scratch = with_fixture(fixture);
        let check = || {
            let results = ksearch::Results::open(scratch.path("root/old")).unwrap();
            let values: Vec<_> = results.rows().iter().map(|row| row.number(name)).collect();
            assert_eq!(values, [Some(10.0), Some(20.0)]);
            assert!(results.figures()[0].svg().unwrap().contains(name));
            scratch.ok("compare root/old");
            scratch.ok("replay root/old --row 2 --allow-external");
        };
        check();
        scratch
            .ksearch("run root/old/sweep.toml --out root/old --allow-external")
            .ends(0, &["ran 0 new trials"]);
        check();
        assert!(
            rows(&scratch.read("root/old/summary.csv"))[0].contains_key(&format!("ksearch.{name}"))
        );
    }
}

#[test]
fn a_fourth_format_result_opens_whole_with_its_tuned_values() {
    let scratch = with_fixture("result-v4");
    let stored = scratch.read("root/old/summary.csv");
    for command in [
        "plot root/old",
        "compare root/old",
        "replay root/old --row 2 --allow-external",
    ] {
        assert!(!scratch.ok(command).err.contains("note:"), "{command}");
    }
    // The tuner has changed, so its rows are made again and the old table is kept.
    scratch
        .ksearch("run root/old/sweep.toml --out root/old --allow-external")
        .ends(0, &["(of tune)"]);
    assert_eq!(scratch.read("root/old/summary-outdated.csv"), stored);
    scratch.ok("run root/old/sweep.toml --out root/fresh --allow-external");
    assert_eq!(
        scratch.read("root/old/summary.csv"),
        scratch.read("root/fresh/summary.csv")
    );
}

#[test]
fn fourth_format_shards_merge_though_one_cell_could_not_be_tuned() {
    let scratch = with_fixture("untunable-v4");
    scratch.ok("merge root/old/0 root/old/1 --out out");
    assert_extends(
        &scratch.read("out/summary.csv"),
        &scratch.read("root/old/merged.csv"),
    );
}
