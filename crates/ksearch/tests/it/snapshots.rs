//! What the commands print. After a deliberate change, `INSTA_UPDATE=always make test` rewrites
//! the snapshots, and `git diff` shows what moved.

use crate::common::{SWEEP, Scratch, repository};

const ONE_CELL: &str = "trials = 50\n[grid]\nn = 64\nk = 2\n[[solver]]\nkind = \"scan\"\n\
                        [[solver]]\nkind = \"bayes\"\n";

#[test]
fn the_output_of_each_command() {
    let scratch = Scratch::new();
    scratch.write("small.toml", SWEEP);
    scratch.write("one.toml", ONE_CELL);
    scratch.write(
        "along.toml",
        "trials = 5\ngrid = { n = 64, k = [2, 4, 8] }\nsolver = { kind = 'scan' }",
    );
    let commands = [
        ("run", "run small.toml"),
        ("run_json", "run one.toml --json"),
        ("plot", "plot results/one"),
        ("compare", "compare results/small"),
        ("compare_markdown", "compare results/one --markdown"),
        ("compare_json", "compare results/one --json"),
        ("compare_latex", "compare results/small --latex"),
        ("replay", "replay results/small --row 1 --failed"),
        ("dry_run", "run small.toml --dry-run --threads 1"),
        ("report_json", "report --json"),
        ("run_along_k", "run along.toml"),
        ("fit", "fit results/along --x k"),
        ("bounds", "bounds --n 2^20 --k 16"),
        ("bounds_json", "bounds --n 16 --secret 3,10 --json"),
        ("exact", "exact --n 16 --secret 3,10 --check 2 --steps 4"),
        ("exact_json", "exact --n 16 --k 2 --json"),
        ("tune", "tune --n 50 --k 2"),
        ("tune_json", "tune --n 50 --k 2 --instance clusters --json"),
        ("solve", "solve --n 16 --secret 3,10"),
        ("solve_json", "solve --n 16 --secret 3,10 --json"),
        ("help", "--help"),
    ];
    for (name, arguments) in commands {
        // The forecast of the time is the one line that depends on the machine.
        let out = scratch.ok(arguments).out;
        let lines = out
            .split_inclusive('\n')
            .filter(|it| !it.starts_with("Estimated time"));
        insta::assert_snapshot!(name, lines.collect::<String>(), arguments);
    }
}

#[test]
fn the_verdicts_on_the_committed_results() {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(repository().join("results"), scratch.path("results")).unwrap();
    insta::assert_snapshot!("check", scratch.ok("check results").out, "check results");
}
