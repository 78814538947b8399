//! Listed secrets: the k that follows from them, and lists that are long.

use super::{BAYES, LISTED, secrets};
use crate::common::{Ran, Scratch, rows};

#[test]
fn k_follows_from_the_secrets_if_they_have_one_size() {
    let scratch = Scratch::new();
    let sweep = LISTED.replace("k = 3, ", "");
    for text in [
        "\"V1\" \"V2\" \"V3\"\n\"1\" 10 50 90\n\"2\" 20 40 60\n",
        "0,1,2\n10,50,90\n20,40,60\n",
    ] {
        scratch.write("secrets.txt", text);
        assert_eq!(rows(&scratch.summary(&sweep, "out")).len(), 1);
        let mut drawn = secrets(&scratch.read("out/trials.csv"));
        drawn.sort();
        drawn.dedup();
        assert_eq!(drawn, [[10, 50, 90], [20, 40, 60]]);
    }
    let inline = sweep.replace("file = \"secrets.txt\"", "secrets = [[3, 4], [5, 6]]");
    assert_eq!(rows(&scratch.summary(inline, "out"))[0]["k"], "2");

    scratch.write("s.toml", sweep);
    scratch.write("secrets.txt", "3 4\n5 6 7");
    scratch.ksearch("run s.toml").ends(2, &["k = [2, 3]"]);
    scratch.write("secrets.txt", "id,a,b\n1,30,40\n2,50,60\n3,10,20");
    scratch
        .ksearch("run s.toml")
        .ends(0, &["if it numbers the rows"]);
}

#[test]
fn a_long_list_runs_at_many_sizes_and_each_draws_only_what_fits() {
    let scratch = Scratch::new();
    let line = |number: u64| format!("{}{}\n", 5 + number % 995, " 3".repeat(7));
    scratch.write("secrets.txt", (0..22_000).map(line).collect::<String>());
    // Copied for each n, this would be more than 2^24 values.
    let grid = "grid = { n = [10, 500, { from = 1000, to = 1099, step = 1 }], instance = 'mine' }";
    let family = "family = [{ name = 'mine', file = 'secrets.txt' }]";
    let sweep = format!(
        "trials = 3\nlog_trials = true\nstyle.formats = 'svg'\n{grid}\n{family}\nsolver = [{{ kind = 'bisect' }}]"
    );
    assert_eq!(rows(&scratch.summary(sweep, "out")).len(), 102);
    let drawn = secrets(&scratch.read("out/trials.csv"));
    let largest = |trials: &[Vec<u64>]| trials.iter().map(|it| it[7]).max().unwrap();
    assert!(largest(&drawn[..3]) <= 10 && largest(&drawn[3..6]) <= 500 && largest(&drawn) > 900);
}

#[test]
fn a_huge_row_is_refused_in_little_memory() {
    let scratch = Scratch::new();
    scratch.write("secrets.txt", "1 ".repeat(16_000_000));
    scratch.write("s.toml", format!("trials = 1\ngrid = {{ n = 9, instance = 'a' }}\nfamily = [{{ name = 'a', file = 'secrets.txt' }}]\n{BAYES}"));
    let limited = scratch.start("ulimit -v 600000; ksearch run s.toml --dry-run");
    Ran::of(limited).ends(2, &["secrets.txt:1: the row has more than 2^20 values"]);
}
