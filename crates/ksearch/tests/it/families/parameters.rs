//! Families with parameters.

use super::secrets;
use crate::common::{Scratch, number, rows};

const SWEEP: &str = r#"trials = 30
log_trials = true
style.formats = "svg"
grid = { n = 256, k = 2, instance = ["narrow", "uniform"] }
family = [{ name = "narrow", parameters = { w = [4, 16, 64] }, low = "100*i - 99", high = "100*i - 100 + w" }]
solver = [{ kind = "bayes" }, { kind = "bisect" }]
"#;

#[test]
fn each_value_is_a_cell_with_its_own_secrets_and_a_column() {
    let scratch = Scratch::new();
    let table = rows(&scratch.summary(SWEEP, "out"));
    let cells: Vec<_> = table
        .iter()
        .step_by(2)
        .map(|row| (&*row["instance"], &*row["w"]))
        .collect();
    assert_eq!(
        cells,
        [
            ("narrow w=4", "4"),
            ("narrow w=16", "16"),
            ("narrow w=64", "64"),
            ("uniform", "")
        ]
    );
    let drawn = secrets(&scratch.read("out/trials.csv"));
    for (trials, width) in drawn.chunks(60).zip([4, 16, 64]) {
        let widest = trials
            .iter()
            .flatten()
            .map(|value| value % 100)
            .max()
            .unwrap();
        assert!(width / 2 < widest && widest <= width, "{widest} of {width}");
    }
    assert_eq!(
        scratch.ok("replay out --row 3 --trial 5 --json").json()["secret"],
        serde_json::json!(drawn[65])
    );

    let comparison = scratch.ok("compare out --json").json();
    assert_eq!(comparison["cells"].as_array().unwrap().len(), 4);
    assert!(scratch.ok("compare out").out.contains("narrow w=16"));

    // The cells that were there keep their trials.
    scratch.write("sweep.toml", SWEEP.replace("[4, 16, 64]", "[2, 4, 16, 64]"));
    scratch
        .ksearch("run sweep.toml --out out")
        .ends(0, &["ran 60 new trials"]);
}

#[test]
fn a_parameter_can_be_an_axis_a_panel_or_a_filter() {
    let scratch = Scratch::new();
    scratch.summary(SWEEP, "automatic");
    assert!(
        scratch
            .read("automatic/figures/queries-vs-w.svg")
            .contains("best floor")
    );

    let figures = "figure = [{ name = 'along', x = 'w' }, { name = 'panels', x = 'k', panels = 'w', only = { instance = 'narrow', w = [4, 16] } }]";
    scratch.summary(format!("{SWEEP}{figures}"), "out");
    scratch.ok("plot out");
    let along = scratch.read("out/figures/along.svg");
    assert!(
        along.contains("\nbayes, narrow\n")
            && along.contains("\nbayes, uniform\n")
            && !along.contains("w=")
    );
    let panels = scratch.read("out/figures/panels.svg");
    assert!(
        panels.contains("\nw = 16\n") && !panels.contains("w = 64") && !panels.contains("uniform")
    );
    let fits = scratch.ok("fit out --x w --y w^2 --json").json();
    assert!((fits["fits"][0]["exponent"]["value"].as_f64().unwrap() - 2.0).abs() < 1e-9);
}

#[test]
fn parameters_follow_the_axes_and_each_other() {
    let sweep = "trials = 1\nlog_trials = true\ngrid = { n = 100, k = 1, gamma = [0.25, 0.5], instance = 'at' }\nsolver = { kind = 'bisect' }\n\
                 family = { name = 'at', parameters = { spot = 'base + 40*gamma', base = { from = 1, to = 2, step = 1 } }, low = 'spot' }";
    let scratch = Scratch::new();
    let spots: Vec<f64> = rows(&scratch.summary(sweep, "out"))
        .iter()
        .map(|row| number(row, "spot"))
        .collect();
    assert_eq!(spots, [11.0, 12.0, 21.0, 22.0]);
    assert_eq!(
        secrets(&scratch.read("out/trials.csv")),
        [[11], [12], [21], [22]]
    );
}

#[test]
fn other_commands_take_one_value_by_its_label() {
    let scratch = Scratch::new();
    scratch.write("s.toml", SWEEP);
    let bounds = |instance: &str| {
        scratch.ksearch(&format!(
            "bounds --n 256 --k 2 --sweep s.toml --instance '{instance}' --json"
        ))
    };
    let floor = |instance| {
        bounds(instance).ends(0, &[]).json()["floor_boxes"]
            .as_f64()
            .unwrap()
    };
    assert!(floor("narrow w=4") < floor("narrow w=64"));
    bounds("narrow").ends(2, &["--instance 'narrow w=4'"]);
    bounds("narrow w=5").ends(2, &["narrow w=4"]);
}

#[test]
fn a_parameter_that_would_mislead_is_refused() {
    let scratch = Scratch::new();
    let external = "{ kind = 'external', command = ['true', '{w}'], parameters = { w = 1 } }";
    let vast = "{ from = 1, to = 1e5, step = 1 }";
    let cases = [
        ("{ w = [", "{ idle = 1, w = [", "uses this parameter"),
        ("{ w = [", "{ i = 1, w = [", "taken"),
        ("{ w = [", "{ steps = 1, w = [", "taken"),
        ("{ w = [", "{ queries = 1, w = [", "taken"),
        ("{ kind = \"bisect\" }", external, "share a column"),
        ("64]", "640]", "\"narrow w=640\""),
        (
            "w = [4, 16, 64]",
            &format!("a = {vast}, b = {vast}, w = 'a + b'"),
            "the limit is 10^6",
        ),
    ];
    for (old, new, message) in cases {
        scratch.write("s.toml", SWEEP.replace(old, new));
        scratch.ksearch("run s.toml").ends(2, &[message]);
    }
}
