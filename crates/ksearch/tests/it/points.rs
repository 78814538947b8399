//! `solve` on ranges and lists, and on points that cannot be tested.

use std::fs;

use serde_json::json;

use crate::common::{Ran, Scratch, repository, with_some_timeout};
use crate::oracles::scratch;

#[test]
fn a_range_is_asked_and_answered_in_its_own_numbers() {
    let scratch = scratch();
    for (arguments, value) in [
        ("--range 4100..4300 --probe 'test {} -lt 4217'", 4217),
        ("--range -20..5 --probe 'test {} -lt -3'", -3),
        (
            "--range 1e3..2^11 --oracle 'python3 oracle.py 0.5 999 2048'",
            2048,
        ),
        ("--range -5..5 --secret=-2", -2),
    ] {
        assert_eq!(
            scratch
                .ok(&format!("solve --k 1 --json {arguments}"))
                .json()["values"],
            json!([value])
        );
    }
}

#[test]
fn an_item_reaches_the_command_as_one_word_of_text() {
    let scratch = scratch();
    let items = [
        "-n",
        "a  b",
        "$(touch made)",
        "'; touch made; '",
        "\"`touch made`\"",
        "* {} \\é",
    ];
    scratch.write("items", items.join("\r\n\n"));
    scratch.write(
        "test.sh",
        "test $# = 1 || exit 200; printf '%s\\n' \"$1\" >> seen; grep -qxF -e \"$1\" good",
    );
    scratch.write("good", items[..3].join("\n"));
    for word in ["{}", "\"{}\"", "\"$KSEARCH_POINT\""] {
        let line = format!(
            "ksearch solve --list - --k 1 --solver scan --batch 0.1 --json --probe 'sh test.sh {word}' < items"
        );
        assert_eq!(
            Ran::of(scratch.start(&line)).ends(0, &[]).json()["values"],
            json!([items[3]])
        );
    }
    let seen = scratch.read("seen");
    assert!(
        items
            .iter()
            .all(|item| seen.lines().any(|line| line == *item))
    );
    assert!(!scratch.path("made").exists());
    scratch.write("items", "one\ntwo b\nthree\n");
    let oracle =
        "while read -r line; do case $line in one*) echo 0;; *) echo ${line##* };; esac; done";
    let ran = scratch.ok(&format!("solve --list items --k 1 --oracle '{oracle}'"));
    assert!(ran.out.starts_with("values:  'two b'\n"), "{}", ran.out);
}

#[test]
fn points_past_a_limit_are_refused() {
    let scratch = Scratch::new();
    scratch.write("empty", "\n \n");
    scratch.write("twice", "a\nb\na\n");
    scratch.write("long", "x".repeat(4097));
    for (points, message) in [
        ("--range 5..4", "lower end first"),
        ("--range 0..2^62", "more than 2^62"),
        ("--range 5", "both ends"),
        ("--range 1..5 --n 5", "cannot be used with"),
        ("--list empty", "no items"),
        ("--list twice", "twice:3: this item is on line 1"),
        ("--list long", "longer than 4096"),
        ("--list /dev/zero", "limit of 64 MiB"),
        ("--list missing", "cannot read"),
    ] {
        scratch
            .ksearch(&format!("solve {points} --k 1 --probe 'true {{}}'"))
            .ends(2, &[message]);
    }
}

#[test]
fn the_search_goes_round_points_that_cannot_be_tested() {
    for gamma in ["0.5", "unknown"] {
        let solve = |broken: &str, status| {
            let scratch = Scratch::new();
            let probe = format!("echo {{}} >> asked; test {broken} && exit 125; test {{}} -lt 31");
            let ran = scratch.ksearch(&format!(
                "solve --n 200 --k 1 --gamma {gamma} --json --probe '{probe}'"
            ));
            // Trying each point of the long runs even once would take more.
            assert!(scratch.read("asked").lines().count() < 149, "{broken}");
            ran.ends(status, &[]).json()
        };
        for broken in [
            "{} -eq 98",
            "{} -eq 100",
            "{} -eq 1",
            "{} -ge 32",
            "{} -gt 40 -a {} -lt 190",
        ] {
            assert_eq!(solve(broken, 0)["values"], json!([31]), "{broken}");
        }
        assert_eq!(solve("{} -eq 30", 1)["candidates"], json!([[30, 31]]));
        assert_eq!(
            solve("{} -ge 29 -a {} -le 33", 1)["candidates"],
            json!([[29, 34]])
        );
    }
    let ran = Scratch::new().ksearch("solve --n 9 --k 1 --probe 'echo busy; exit 125 # {}'");
    assert!(
        ran.ends(1, &["| busy"])
            .out
            .starts_with("candidates: 1 to 9\n")
    );
}

#[test]
fn a_point_that_fails_now_and_then_is_asked_again() {
    let probe = "echo >> runs; test $(($(wc -l < runs) % 3)) = 0 || exit 125; test {} -lt 31";
    let ran = Scratch::new().ok(&format!("solve --n 200 --k 1 --json --probe '{probe}'"));
    assert_eq!(ran.json()["values"], json!([31]));
}

#[test]
fn a_hang_or_a_crash_counts_as_the_user_says() {
    let solve = |flag: &str, policy: &str, fault: &str| {
        let probe = format!("case {{}} in 1) true;; 2) {fault};; *) false;; esac");
        let flags = "--n 4 --k 1 --solver bisect --batch 0.01 --no-audit --jobs 3 --json";
        Scratch::new().ksearch(&format!("solve {flags} {flag} {policy} --probe '{probe}'"))
    };
    solve("--timeout 0.5 --on-timeout", "stop", "sleep 600").ends(2, &["--on-timeout"]);
    with_some_timeout(|seconds| {
        let ran = solve(
            &format!("--timeout {seconds} --on-timeout"),
            "bad",
            "sleep 600",
        );
        ran.code == 0 && ran.json()["values"] == json!([2])
    });
    for fault in ["kill -s KILL $$", "sh -c \"kill -s KILL \\$\\$\"; exit $?"] {
        let solve = |policy| solve("--on-signal", policy, fault);
        solve("stop").ends(2, &["--on-signal"]);
        assert_eq!(solve("bad").ends(0, &[]).json()["values"], json!([2]));
        assert_eq!(
            solve("skip").ends(1, &[]).json()["candidates"],
            json!([[2, 3]])
        );
    }
}

/// The first shell block of docs/oracles.md that holds `word`.
fn recipe(word: &str) -> String {
    let page = fs::read_to_string(repository().join("docs/oracles.md")).unwrap();
    let mut blocks = page
        .split("```")
        .filter_map(|block| block.strip_prefix("sh\n"));
    blocks
        .find(|block| block.contains(word))
        .unwrap()
        .to_owned()
}

#[test]
fn the_recipe_for_a_git_history_finds_the_commit() {
    let scratch = scratch();
    scratch.write(
        "repo/Makefile",
        "built: version\n\tgit clean -qfdx && cp version built\n.PHONY: built\n",
    );
    scratch.write(
        "repo/test.sh",
        "#!/bin/sh\nread -r version < built\nexec sh ../flaky.sh $version 2 0 50\n",
    );
    scratch.write(
        "repo/recipe",
        recipe("git rev-list").replace("sleep 1; ", "").replace(
            "ksearch solve",
            "ksearch solve --delta 1e-6 --switch-cost 5 --json",
        ),
    );
    // The good tag is on a side branch, and the culprit is the first commit of main after it forks.
    let setup =
        "export HOME=$PWD GIT_CONFIG_NOSYSTEM=1 CHANCE=$PWD/chance && cd repo && chmod +x test.sh
        git init -q && git config user.name Tester && git config user.email tester@example.invalid
        commit() { echo $1 > version && git add version test.sh Makefile && git commit -qm $1 || exit 9; }
        git checkout -q -b main && commit 1 && git checkout -q -b side
        git commit -q --allow-empty -m release && git tag -a -m release v1.0 && git checkout -q main
        commit 2 && git rev-parse HEAD > ../culprit && git merge -q --no-edit side > /dev/null
        for version in $(seq 3 20); do commit $version; done
        sh recipe";
    let ran = Ran::of(scratch.start(setup)).ends(0, &[]);
    assert_eq!(
        ran.json()["values"],
        json!([scratch.read("culprit").trim()])
    );
    assert!(!ran.err.contains("warning"), "{}", ran.err);
}

#[test]
fn the_recipe_for_a_git_history_finds_each_of_two_bugs_in_python() {
    let scratch = Scratch::new();
    scratch.write(
        "repo/recipe",
        recipe("git rev-list")
            .replace("; make", "")
            .replace("ksearch solve", "ksearch solve --switch-cost 100"),
    );
    // Every version of the module has the same size, so only its time tells Python of a change.
    let script = r#"export HOME=$PWD GIT_CONFIG_NOSYSTEM=1 && unset PYTHONDONTWRITEBYTECODE && cd repo
        git init -q && git config user.name Tester && git config user.email tester@example.invalid
        commit() { echo "a, b = $1" > app.py && git add app.py && git commit -qm "$1" || exit 9; }
        git checkout -q -b main && commit '0, 0' && git tag v1.0 && commit '1, 0' && commit '1, 1'
        python=$(python3 -c 'import sys; print(sys.executable)')
        for name in a b; do
            printf '#!/bin/sh\n"%s" -S -c "import app; assert app.%s == 0"\n' "$python" $name > test.sh
            chmod +x test.sh && git checkout -q main && sh recipe > ../$name || exit
        done
        git rev-parse main~1 main"#;
    let ran = Ran::of(scratch.start(script)).ends(0, &[]);
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    let culprits: Vec<&str> = ran.out.lines().collect();
    for (name, culprit) in [("a", culprits[0]), ("b", culprits[1])] {
        assert!(
            scratch
                .read(name)
                .starts_with(&format!("values:  {culprit}\n")),
            "{name}"
        );
    }
}

#[test]
fn the_recipe_for_a_slowdown_finds_the_build() {
    let scratch = scratch();
    scratch.write(
        "bench.sh",
        "#!/bin/sh\nsh flaky.sh $1 4172 10 70 && echo 1.9 || echo 2.15\n",
    );
    let line = format!(
        "chmod +x bench.sh; {}",
        recipe("bench.sh").replace("solve", "solve --delta 1e-6 --json")
    );
    assert_eq!(
        Ran::of(scratch.start(&line)).ends(0, &[]).json()["values"],
        json!([4172])
    );
}

#[test]
fn a_reversed_list_is_said_to_be_reversed() {
    let scratch = Scratch::new();
    let items: Vec<String> = (1..=200).rev().map(|it| it.to_string()).collect();
    scratch.write("items", items.join("\n"));
    for flags in ["", "--no-audit", "--solver bisect", "--gamma unknown"] {
        for first_bad in [73, 173] {
            let ran = scratch.ksearch(&format!(
                "solve --list items --k 1 {flags} --probe 'test {{}} -lt {first_bad}'"
            ));
            assert_eq!(ran.ends(1, &["the list is reversed"]).out, "");
        }
    }
}

#[test]
fn the_point_reaches_a_probe_however_it_is_written() {
    let scratch = Scratch::new();
    scratch.write("items", "v1 \n\tv2\t\r\nv3 \nv4 \n");
    scratch.write(
        "test.sh",
        "case $KSEARCH_POINT in v[12]) true;; *) false;; esac",
    );
    for good in ["v1", "v2"] {
        scratch.write(&format!("tree/{good}/good"), "");
    }
    let solve = |probe: &str| {
        scratch.write("probe", probe);
        scratch.ksearch("solve --list items --k 1 --json --probe \"$(cat probe)\"")
    };
    for probe in [
        "sh test.sh",
        "# don't\ntest -e tree/{}/good",
        "x=${PWD%% #*}; test -e tree/{}/good",
        "sh <<'END'\ntest -e tree/{}/good\nEND",
        "find tree/{} -type f -exec basename \\{\\} \\; | grep -qx good",
    ] {
        assert_eq!(
            solve(probe).ends(0, &[]).json()["values"],
            json!(["v3"]),
            "{probe}"
        );
    }
    assert!(
        solve("find tree -exec ls {} +")
            .err
            .contains("write \\{\\}")
    );
    scratch.write("items", "v1\nv2 beta\n");
    solve("touch ran # don't\ntest -e {}").ends(2, &["\"v2 beta\"", "$KSEARCH_POINT"]);
    assert!(!scratch.path("ran").exists());
}
