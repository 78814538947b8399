//! Families of the user's own, several grids, and constants that follow formulas.

mod listed;
mod parameters;

use crate::common::{Scratch, number, repository, rows};

const BAYES: &str = "solver = [{ kind = \"bayes\" }]";
const LISTED: &str = r#"trials = 60
log_trials = true
grid = { n = 100, k = 3, instance = "mine" }
family = [{ name = "mine", file = "secrets.txt" }]
solver = [{ kind = "bayes" }]
"#;

fn secrets(log: &str) -> Vec<Vec<u64>> {
    let values = |text: &str| text.split(' ').map(|it| it.parse().unwrap()).collect();
    rows(log).iter().map(|row| values(&row["secret"])).collect()
}

#[test]
fn intervals_that_spell_out_clusters_have_its_floor_and_its_error() {
    let scratch = Scratch::new();
    let sweep = format!(
        "trials = 400\nlog_trials = true\ngrid = {{ n = 1024, k = 4, instance = [\"mine\", \"clusters\"] }}\n\
         family = [{{ name = \"mine\", low = \"(i-1)*n/k + 1\", high = \"i*n/k\" }}]\n{BAYES}"
    );
    let table = rows(&scratch.summary(sweep, "out"));
    let [mine, clusters] = [&table[0], &table[1]];
    assert_eq!(
        (&*mine["instance"], &*mine["error_method"]),
        ("mine", "posterior")
    );
    assert_eq!(mine["best_floor_kind"], "boxes");
    let floor = |name: &str| {
        scratch
            .ok(&format!(
                "bounds --n 1024 --k 4 --sweep sweep.toml --instance {name} --json"
            ))
            .json()["floor_boxes"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(floor("mine"), floor("clusters"));
    // Each is known to about 10%, so a factor of 1.4 is over five standard errors.
    assert!(
        (number(mine, "log10_error_estimate") - number(clusters, "log10_error_estimate")).abs()
            < 0.15
    );
    for secret in secrets(&scratch.read("out/trials.csv")) {
        assert!(
            secret
                .iter()
                .zip(0..)
                .all(|(value, box_number)| (value - 1) / 256 == box_number)
        );
    }
    for command in ["tune", "bounds", "exact"] {
        scratch.ok(&format!(
            "{command} --n 64 --k 2 --sweep sweep.toml --instance mine"
        ));
    }
}

#[test]
fn a_secrets_file_reads_the_same_however_it_was_saved() {
    let scratch = Scratch::new();
    let forms = [
        "1 5 9\n40 40 100\n",
        "\u{feff}a,b,c\r\n9,5,1\r\n,,\r\n40,40,100\r\n",
        "\n1;5;9\n\n100;40;40",
        "\"\"\t\"V1\"\t\"V2\"\t\"V3\"\n\"1\"\t1\t5\t9\n\"2\"\t40\t40\t1e+02\n",
    ];
    let tables = forms.map(|form| {
        scratch.write("secrets.txt", form);
        scratch.summary(LISTED, "out")
    });
    assert!(tables.iter().all(|table| *table == tables[0]));
    assert_eq!(rows(&tables[0]).len(), 1);
    let mut drawn = secrets(&scratch.read("out/trials.csv"));
    drawn.sort();
    drawn.dedup();
    assert_eq!(drawn, [[1, 5, 9], [40, 40, 100]]);
}

#[test]
fn an_edited_file_outdates_the_trials_and_the_folder_keeps_its_own_copy() {
    let scratch = Scratch::new();
    scratch.write("secrets.txt", "1 5 9");
    scratch.summary(LISTED, "out");
    scratch.copy(&scratch.path("out"), "old");
    scratch.write("secrets.txt", "2 6 10");
    let table = scratch.summary(LISTED, "out");
    assert!(
        scratch
            .ok("compare old out")
            .out
            .contains("define the family `mine` differently")
    );
    assert!(!scratch.ok("compare out out").out.contains("differently"));
    assert!(
        secrets(&scratch.read("out/trials.csv"))
            .iter()
            .all(|it| *it == [2, 6, 10])
    );

    let elsewhere = Scratch::new();
    elsewhere.copy(&scratch.path("out"), "moved");
    assert_eq!(
        elsewhere.ok("replay moved --row 1 --json").json()["secret"],
        serde_json::json!([2, 6, 10])
    );
    elsewhere.ok("run moved/sweep.toml --out again");
    assert_eq!(elsewhere.read("again/summary.csv"), table);
}

#[test]
fn a_bad_family_is_refused_with_its_element_and_cell() {
    let scratch = Scratch::new();
    scratch.write("secrets.txt", "1 2 3\n4 5 101\n");
    let cases = [
        (
            "file = \"secrets.txt\"",
            &["secrets.txt:2: element 3 is 101", "n = 100, k = 3"][..],
        ),
        ("file = \"none.txt\"", &["s.toml:4: `file`", "none.txt"]),
        (
            "low = \"50*i\"",
            &["element 3", "n = 100, k = 3", "outside [1, n]"],
        ),
        (
            "low = \"2*i\", high = 5",
            &["element 3", "empty interval 6 to 5"],
        ),
        ("low = \"i*n/k\"", &["between 33 and 34", "round("]),
        ("secrets = [[0, 1, 2]]", &["`secrets`", "out of range"]),
        ("low = 1, secrets = [[1, 1, 2]]", &["exactly one of"]),
    ];
    for (definition, parts) in cases {
        scratch.write(
            "s.toml",
            LISTED.replace("file = \"secrets.txt\"", definition),
        );
        scratch.ksearch("run s.toml").ends(2, parts);
    }
    scratch.write("s.toml", LISTED);
    for (text, cause) in [
        ("1,2,3\n4,,6", "secrets.txt:2: column 2"),
        ("NA;2;3\n4;5;6", "secrets.txt:1: column 1"),
        ("1,2,3\n#REF!,5,6", "#REF!"),
    ] {
        scratch.write("secrets.txt", text);
        scratch.ksearch("run s.toml").ends(2, &[cause]);
    }
    assert!(!scratch.path("results").exists());
}

#[test]
fn grids_are_joined_and_constants_follow_their_formulas() {
    let sweep = "trials = 1\nsolver = [{ kind = \"walk\", check = [2, 3], split = \"check\", steps = \"2*log(k)\" }]\n\
                 [[grid]]\nn = 100\nk = 2\n[[grid]]\nn = \"max(2^k, 20)\"\nk = [4, 8]\n";
    let table = rows(&Scratch::new().summary(sweep, "out"));
    let seen: Vec<[f64; 4]> = table
        .iter()
        .map(|row| ["n", "check", "split", "steps"].map(|it| number(row, it)))
        .collect();
    let expected = [(100.0, 2.0), (20.0, 4.0), (256.0, 6.0)]
        .map(|(n, steps)| [[n, 2.0, 2.0, steps], [n, 3.0, 3.0, steps]]);
    assert_eq!(seen, expected.concat());
}

#[test]
fn every_recipe_in_the_docs_runs_without_a_note() {
    let scratch = Scratch::new();
    let pages = ["sweeps.md", "figures.md", "families.md"]
        .map(|name| std::fs::read_to_string(repository().join("docs").join(name)).unwrap());
    let recipes: Vec<&str> = pages
        .iter()
        .flat_map(|page| page.split("```toml\n").skip(1))
        .collect();
    assert!(recipes.len() >= 8);
    for recipe in recipes {
        let (name, text) = recipe
            .split("```")
            .next()
            .unwrap()
            .split_once('\n')
            .unwrap();
        let name = name.strip_prefix("# ").unwrap();
        scratch.write(name, text);
        let ran = scratch.ok(&format!("run {name}"));
        assert!(
            !ran.err.contains("note:") && !ran.err.contains("warning:"),
            "{name}: {}",
            ran.err
        );
    }
}

#[test]
fn every_key_that_the_template_suggests_is_accepted() {
    let scratch = Scratch::new();
    scratch.ok("new demo");
    let template = scratch.read("demo.toml");
    let is_setting = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    let lines = template
        .lines()
        .map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    scratch.write("all.toml", lines.collect::<Vec<_>>().join("\n"));
    scratch.write("solver.py", "");
    assert!(scratch.read("all.toml").contains("\n[[family]]"));
    scratch.ok("run all.toml --dry-run --allow-external");
}
