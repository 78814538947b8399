//! What a log is still good for after the points, or the file itself, have changed.

use serde_json::json;

use crate::common::{Scratch, repository};

fn list(scratch: &Scratch, items: impl Iterator<Item = u32>) {
    scratch.write(
        "items",
        items.map(|it| format!("{it}\n")).collect::<String>(),
    );
}

#[test]
fn logs_of_the_second_release_are_used() {
    let scratch = Scratch::new();
    scratch.copy(&repository().join("crates/ksearch/tests/data/logs-v2"), ".");
    let range = "--range=-20..40 --gamma 0.4 --solver bisect --no-audit --log range.log";
    let oracle = "while read -r y m; do echo $((y < 17 ? m / 10 : m - m / 10)); done";
    let found = scratch
        .ksearch(&format!("solve --k 1 {range} --json --oracle '{oracle}'"))
        .ends(0, &["no fresh run"])
        .json();
    assert_eq!(
        (&found["values"], &found["queries"]),
        (&json!([17]), &json!(192))
    );

    // It names no item, and one of the list's lines ends in a space.
    let (items, released) = (scratch.read("items"), scratch.read("list.log"));
    let solve = |probe: &str| {
        scratch.ksearch(&format!(
            "solve --k 1 --list items --log list.log --json --probe '{probe}'"
        ))
    };
    assert_eq!(
        solve("case {} in v[123]*) true;; *) false;; esac")
            .ends(0, &["no fresh run"])
            .json()["values"],
        json!(["v4"])
    );
    for (before, after) in [("v0\n", ""), ("", "v7\n"), ("v0\n", "v7\nv8\n")] {
        scratch.write("list.log", &released);
        scratch.write("items", format!("{before}{items}{after}"));
        let ran =
            solve("case {} in v[0-3]*) true;; *) false;; esac").ends(0, &["replaying 25 answers"]);
        assert_eq!(ran.json()["values"], json!(["v4"]));
        assert!(scratch.read("list.log").starts_with(&released));
    }
    scratch.write("list.log", &released);
    scratch.write("items", items.replace("v5", "v4.1"));
    solve("true {}").ends(2, &["its points are list=6:"]);
}

#[test]
fn answers_outlive_a_change_of_the_range_or_the_list() {
    let scratch = Scratch::new();
    // The audit alone would make 10 runs on each side of the step.
    let solve = |points: &str, log: &str, is_first: bool| {
        scratch.write("runs", "");
        let probe = "echo {} >> runs; test {} -lt 74";
        let ran = scratch.ok(&format!(
            "solve {points} --k 1 --log {log} --probe '{probe}'"
        ));
        assert!(ran.out.starts_with("values:  74\n"), "{}", ran.out);
        let at_the_step = scratch
            .read("runs")
            .lines()
            .filter(|it| *it == "74")
            .count();
        assert_eq!(at_the_step >= 10, is_first, "{points}");
    };
    solve("--range 50..100", "range", true);
    for points in [
        "--range 50..200",
        "--range=-9..80",
        "--n 74",
        "--range 50..100",
    ] {
        solve(points, "range", false);
    }
    list(&scratch, (50..100).step_by(2));
    solve("--list items", "list", true);
    for (first, last, stride) in [(50, 200, 2), (10, 200, 2), (60, 90, 1), (50, 100, 2)] {
        list(&scratch, (first..last).step_by(stride));
        solve("--list items", "list", false);
    }
}

#[test]
fn skips_are_remembered_while_the_command_stays() {
    let scratch = Scratch::new();
    let solve = |broken: &str| {
        scratch.write("failed", "");
        let probe = format!("test {broken} && {{ echo >> failed; exit 125; }}; test {{}} -lt 100");
        scratch.ksearch(&format!(
            "solve --n 200 --k 1 --log log --json --probe '{probe}'"
        ))
    };
    let broken = "{} -ge 92 -a {} -le 107";
    let first = solve(broken).ends(1, &[]).json();
    assert_eq!(first["candidates"], json!([[92, 108]]));
    assert!(scratch.read("failed").len() >= 3 * 16);
    assert_eq!(
        solve(broken).ends(1, &["delete its `# skip` lines"]).json(),
        first
    );
    assert_eq!(scratch.read("failed"), "");
    assert_eq!(solve("{} = 0").ends(0, &[]).json()["values"], json!([100]));
}

#[test]
fn a_point_with_logged_answers_gets_a_hundred_skips() {
    for (skips, status) in [(99, 0), (100, 2)] {
        let scratch = Scratch::new();
        let probe =
            format!("echo >> runs; test $(wc -l < runs) -gt {skips} || exit 125; test {{}} -lt 2");
        scratch.write(
            "log",
            format!("# ksearch answers 2: n=2\n# command: {probe}\n1 1 0\n"),
        );
        let ran = scratch.ksearch(&format!(
            "solve --n 2 --k 1 --solver bisect --batch 0.25 --no-audit --log log --probe '{probe}'"
        ));
        assert_eq!(
            ran.ends(status, &[]).err.contains("100 times in a row"),
            status == 2
        );
    }
}

#[test]
fn a_log_that_a_command_removes_is_put_back() {
    let scratch = Scratch::new();
    scratch.write("work/tracked", "");
    let solve = |probe: &str| {
        scratch.ksearch(&format!(
            "solve --n 60 --k 1 --json --log work/log --probe '{probe}'"
        ))
    };
    solve("rm -r work; test {} -lt 31 || exit 200").ends(2, &["was removed", "kept in work/log"]);
    let found = solve("rm -r work; test {} -lt 31")
        .ends(0, &["replaying", "was removed"])
        .json();
    let again = solve("rm -r work; test {} -lt 31").ends(0, &["no fresh run"]);
    assert_eq!(again.json(), found);

    let ran = scratch
        .ksearch("solve --n 9 --k 1 --log other --probe 'rm other; echo mine > other # {}'")
        .ends(2, &["cannot be put back"]);
    assert!(!ran.err.contains("kept in") && scratch.read("other") == "mine\n");
}

#[test]
fn skips_from_a_broken_setup_do_not_come_back() {
    let scratch = Scratch::new();
    let solve = "solve --k 1 --n 60 --log log --probe 'test -e mended || exit 125; test {} -lt 37'";
    scratch.ksearch(solve).ends(1, &[]);
    scratch.write("mended", "");
    for _ in 0..2 {
        assert!(scratch.ok(solve).out.contains("37"));
    }
}
