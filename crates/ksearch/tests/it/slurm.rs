//! submit.sh, against a stand-in for sbatch. `make slurm-test` tries a real one.

use crate::common::{Ran, Scratch, repository};

const SWEEP: &str =
    "trials = 8\nstyle.formats = ['svg']\ngrid = { n = 16, k = 2 }\nsolver = [{ kind = 'bayes' }]";

/// The script's outcome, and the arguments of each call of sbatch.
fn submit(scratch: &Scratch, sweep: &str, arguments: &str) -> (Ran, Vec<String>) {
    submit_with("", scratch, sweep, arguments)
}

fn submit_with(
    variables: &str,
    scratch: &Scratch,
    sweep: &str,
    arguments: &str,
) -> (Ran, Vec<String>) {
    let root = repository();
    scratch.write("my sweep.toml", sweep);
    scratch.write("calls", "");
    scratch.write(
        "bin/sbatch",
        std::fs::read(root.join("crates/ksearch/tests/scripts/sbatch")).unwrap(),
    );
    scratch.write(
        "bin/scontrol",
        "#!/bin/sh\necho 'MaxArraySize            = 10'",
    );
    let script = root.join("scripts/slurm/submit.sh");
    let line = format!(
        "chmod +x bin/* && {variables} PATH=$PWD/bin:$PATH '{}' 'my sweep.toml' {arguments}",
        script.display()
    );
    let ran = Ran::of(scratch.start(&line));
    (
        ran,
        scratch.read("calls").lines().map(str::to_owned).collect(),
    )
}

#[test]
fn the_merge_gives_the_bytes_of_a_single_run_in_the_folder_asked_for() {
    for (arguments, folder) in [
        ("3", "results/my sweep"),
        ("3 --out=mine", "mine"),
        ("3 --out '50% off'", "50% off"),
    ] {
        let scratch = Scratch::new();
        let (ran, calls) = submit(&scratch, SWEEP, arguments);
        assert_eq!(ran.ends(0, &[]).out, "102\n");
        assert_eq!(
            scratch.read(&format!("{folder}/summary.csv")),
            scratch.summary(SWEEP, "single")
        );
        assert!(
            calls[0].contains("--open-mode=append")
                && calls[1].contains("--dependency=afterok:101")
        );
        assert!(calls[0].contains(&format!("{}/logs/", folder.replace('%', "%%"))));
    }
}

#[test]
fn each_option_goes_to_the_jobs_that_it_suits() {
    // What is typed, what to look for, and whether the array and the merge get it.
    let cases = [
        ("--array=0-3%2", "--array=0-3%2", [true, false]),
        ("-a %2", "--array=0-3%2", [true, false]),
        ("--arr 0-3%1", "--array=", [true, false]),
        ("-dafterok:7", "--dependency=afterok:7", [true, false]),
        ("-QH", "--hold", [true, false]),
        ("--quiet", "--quiet", [false, false]),
        ("--wait", "--wait", [false, true]),
        ("--wait-all-nodes=1", "--wait-all-nodes=1", [true, true]),
        ("--time 4:00 -c 2", "--time 4:00 -c 2", [true, true]),
        ("--signal=USR1@90", "--signal=B:USR1@90", [true, true]),
        ("--sig R:10", "--signal=BR:10", [true, true]),
        ("--signal B:TERM", "--signal=B:TERM", [true, true]),
        ("--clusters=a,b", "--clusters=b", [false, true]),
        ("-M a,b", "--clusters=a,b", [true, false]),
    ];
    for (typed, wanted, expected) in cases {
        let (ran, calls) = submit(&Scratch::new(), SWEEP, &format!("4 {typed}"));
        assert_eq!(ran.ends(0, &[]).out, "102\n", "{typed}");
        assert_eq!(
            [0, 1].map(|it| calls[it].contains(wanted)),
            expected,
            "{typed}: {calls:?}"
        );
    }
    let scratch = Scratch::new();
    let (ran, calls) = submit(&scratch, SWEEP, "4 --test-only");
    assert!(ran.code == 0 && calls.len() == 1 && !scratch.path("results").exists());
}

#[test]
fn the_variable_for_wait_is_read_as_slurm_reads_it() {
    for (values, waits) in [(["", "1", "Yes"], true), (["0", "00", "no"], false)] {
        for value in values {
            let (_, calls) =
                submit_with(&format!("SBATCH_WAIT={value}"), &Scratch::new(), SWEEP, "1");
            assert_eq!(
                [0, 1].map(|it| calls[it].contains("--wait")),
                [false, waits],
                "{value}"
            );
        }
    }
}

#[test]
fn what_cannot_work_is_refused_before_anything_is_submitted() {
    let external = SWEEP.replace("'bayes'", "'external', command = ['true']");
    let cases = [
        (SWEEP, "11", "MaxArraySize is 10"),
        (SWEEP, "4 --array=0-4", "past the last shard"),
        (SWEEP, "4 --array=all", "not a list of shards"),
        (SWEEP, "4 --wrap=ls", "--wrap"),
        (SWEEP, "4 --time=4 mine", "take mine for"),
        (SWEEP, "4 --out", "needs a value"),
        ("trials = 0", "4", "`trials`"),
        (&external, "4", "--allow-external"),
    ];
    for (sweep, arguments, message) in cases {
        let (ran, calls) = submit(&Scratch::new(), sweep, arguments);
        ran.ends(2, &[message]);
        assert!(calls.is_empty(), "{arguments}");
    }
}
