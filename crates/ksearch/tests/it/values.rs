//! Values keep their types, and users' text stays text.

use ksearch::ksearch_core::Oracle;
use ksearch::{Case, Compare, Markup, Results, Run, Sweep, Value};
use serde_json::json;

use crate::common::{Scratch, rows};

fn run(text: &str) -> Results {
    Run::in_memory(&Sweep::parse(text).unwrap())
        .execute(|_| {})
        .unwrap()
}

fn refusal(block: &str) -> String {
    Sweep::parse(&format!("trials = 1\ngrid = {{ n = 9, k = 2 }}\n{block}"))
        .unwrap_err()
        .to_string()
}

#[test]
fn an_error_past_the_range_of_a_float_is_a_number_with_its_ends_rounded_outwards() {
    let results = run(
        "trials = 20\ngrid = { n = 64, k = 2 }\nsolver = [{ kind = 'walk' }, { kind = 'bayes' }]",
    );
    let end = |name: &str| {
        results.rows()[0]
            .number(&format!("log10_error_estimate_{name}"))
            .unwrap()
    };
    let (low, high) = (end("low").floor(), end("high").ceil());
    let comparison = Compare::new(&results).execute().unwrap();
    assert!(
        low < -300.0
            && comparison
                .to_string()
                .contains(&format!("[1e{low}, 1e{high}]"))
    );
    for latex in [
        comparison.table(Markup::Latex, &[]).unwrap(),
        results.table(Markup::Latex),
    ] {
        assert!(
            !latex.contains("NaN") && latex.contains("10^{-42"),
            "{latex}"
        );
    }
}

#[test]
fn names_stay_as_they_are_in_every_format() {
    let results = run(
        "trials = 2\ngrid = { n = 64, k = [1, 2], instance = ['gamma_ray', 'catalog', 'delta'] }\nsolver = { kind = 'scan', label = 'a--b $x$' }\n\
         family = [{ name = 'gamma_ray', low = 1 }, { name = 'catalog', low = 'analog', parameters = { analog = 2 } }, { name = 'delta', low = 3 }]\n\
         figure = [{ x = 'k' }, { x = 'analog * log(n)' }]",
    );
    let svg = |place: usize| results.figures()[place].svg().unwrap();
    assert!(
        ["gamma_ray", "catalog analog=2", "$x$, delta"]
            .iter()
            .all(|it| svg(0).contains(it))
    );
    assert!(svg(1).contains("analog · log₂(n)"));
    assert!(results.table(Markup::Latex).contains(r"a-{}-b \$x\$"));
    assert!(!results.table(Markup::Html).contains("$x$"));
}

#[test]
fn words_and_booleans_are_columns_series_panels_and_filters() {
    let sweep = Sweep::of(&json!({
        "trials": 2,
        "grid": { "n": 4, "k": [1, 2], "instance": "mine" },
        "family": { "name": "mine", "function": "draw", "revision": 1, "parameters": { "side": { "choices": ["low", "high"] } } },
        "solver": { "function": "f", "revision": 1, "parameters": { "batch": { "choices": ["Pool", "-fresh"] }, "twice": [true, false], "size": "1 + twice" } },
        "style": { "formats": ["svg"] },
        "figure": { "x": "k", "panels": "batch", "only": { "twice": true, "side": "high" } },
    }));
    let sweep = sweep
        .unwrap()
        .with_family_function("draw", |problem, _, parameters| {
            let is_low = parameters[0].1 == Value::Text("low".to_owned());
            Ok(vec![if is_low { 1 } else { 4 }; problem.k() as usize])
        });
    let sweep = sweep.unwrap().with_function("f", |mut it| {
        assert_eq!(
            it.value("twice") == Some(&Value::Flag(true)),
            it.parameter("size") == Some(2.0)
        );
        let queries = it.value("batch").unwrap().to_string().len() as u64
            * it.parameter("size").unwrap() as u64;
        let is_low = it.count(1, queries)? > 0;
        Ok(Some(vec![
            if is_low { 1 } else { 4 };
            it.problem().k() as usize
        ]))
    });
    let scratch = Scratch::new();
    Run::new(&sweep.unwrap(), scratch.path("out"))
        .execute(|_| {})
        .unwrap();
    let results = Results::open(scratch.path("out")).unwrap();
    assert_eq!(results.rows().len(), 16);
    let row = &results.rows()[2];
    assert_eq!(
        (row.solver(), row.queries().value, row.failures()),
        ("f batch=-fresh twice=true size=1+twice", 12.0, 0)
    );
    let word = |it: &str| Some(Value::Text(it.to_owned()));
    assert_eq!(
        ["batch", "twice", "side"].map(|it| row.get(it)),
        [word("-fresh"), Some(Value::Flag(true)), word("low")]
    );
    let svg = results.figures()[0].svg().unwrap();
    assert!(
        svg.contains("batch = Pool") && svg.contains("batch = -fresh") && svg.contains("side=high")
    );
    assert!(!svg.contains("twice=false") && !svg.contains("batch=Pool"));
}

#[test]
fn a_command_gets_them_as_text() {
    let scratch = Scratch::new();
    scratch.write(
        "solver.sh",
        "echo \"$@\" >> seen; while read -r _; do echo '! 1'; done",
    );
    let sweep = "trials = 1\ngrid = { n = 1, k = 1 }\nsolver = { kind = 'external', command = ['sh', 'solver.sh', '{mode}', '--fast={fast}'], \
        parameters = { mode = { choices = ['inf', 'l2'] }, fast = true } }";
    assert_eq!(rows(&scratch.summary(sweep, "out"))[1]["mode"], "l2");
    assert!(
        ["inf --fast=true\n", "l2 --fast=true\n"]
            .iter()
            .all(|it| scratch.read("seen").contains(it))
    );
    assert!(
        scratch
            .ok("compare out --columns mode,fast")
            .out
            .contains("inf   true")
    );
    scratch.ok("replay out --row 2 --allow-external");
}

#[test]
fn mistakes_in_parameters_name_their_cause() {
    let function = "function = 'f', revision = 1";
    for (block, remedy) in [
        ("solver = { kind = 'external', command = ['x', '{b}'], parameters = { a = [1, 2], b = 'max(k, 2)' } }".to_owned(), "has no {a}"),
        (format!("solver = {{ {function}, margin = 2 }}"), "move it into `parameters`"),
        (format!("family = {{ name = 'a', {function}, width = 2 }}"), "move it into `parameters`"),
        (format!("solver = {{ {function}, lable = 'a' }}"), "did you mean `label`"),
        (format!("solver = {{ {function}, parameters = {{ mode = ['pool', 'fresh'] }} }}"), "{ choices = [\"pool\"] }"),
        (format!("solver = {{ {function}, parameters = {{ mode = {{ choices = ['1e3'] }} }} }}"), "is no word"),
        (format!("solver = {{ {function}, parameters = {{ mode = {{ choices = ['{{mode}}'] }} }} }}"), "is no word"),
        ("solver = { kind = 'walk', check = true }".to_owned(), "a number"),
    ] {
        assert!(refusal(&block).contains(remedy), "{}", refusal(&block));
    }
    for votes in [json!(null), json!([null, 3])] {
        let error =
            Sweep::of(&json!({ "solver": [{ "parameters": { "votes": votes } }] })).unwrap_err();
        assert!(error.to_string().starts_with("`votes`: None"), "{error}");
    }
}

#[test]
fn a_remedy_is_a_flag_for_the_command_and_an_argument_for_a_program() {
    let scratch = Scratch::new();
    scratch.ksearch("bounds --n 5").ends(2, &["--k is missing"]);
    assert!(
        Case::new(5)
            .bounds()
            .unwrap_err()
            .to_string()
            .starts_with("`k` is missing")
    );
    let sweep = Sweep::parse(
        "trials = 1\ngrid = { n = 1, k = 1 }\nsolver = { kind = 'external', command = ['true'] }",
    )
    .unwrap();
    let error = Run::in_memory(&sweep).execute(|_| {}).unwrap_err();
    assert!(
        error.to_string().ends_with("add `allow_external`"),
        "{error}"
    );
}

#[test]
fn a_sweep_in_shift_jis_is_told_so() {
    let (scratch, rest) = (
        Scratch::new(),
        "trials = 1\ngrid = { n = 9, k = 1 }\nsolver = { kind = 'scan' }",
    );
    for (title, code) in [("日本語の探索と結果の表", 2), ("日本語の探索", 0)] {
        let text = format!("title = \"{title}\"\n{rest}");
        scratch.write("s.toml", encoding_rs::SHIFT_JIS.encode(&text).0);
        assert!(
            !scratch
                .ksearch("run s.toml --dry-run")
                .ends(code, &["Shift-JIS"])
                .err
                .contains("curly")
        );
    }
}

#[test]
fn a_parameter_past_the_digits_of_a_float_keeps_them_all_and_gets_trials_of_its_own() {
    let scratch = Scratch::new();
    let run = |value: &str| {
        let text = format!(
            "trials = 5\ngrid = {{ n = 1, k = 1 }}\nstyle = {{ formats = ['svg'] }}\n\
             solver = {{ function = 'mine', revision = 1, parameters = {{ salt = '{value}' }} }}"
        );
        let sweep = ksearch::Sweep::parse(&text).unwrap();
        let sweep = sweep.with_function("mine", |_| Ok(Some(vec![1]))).unwrap();
        let mut is_resumed = false;
        let results = ksearch::Run::new(&sweep, scratch.path("out")).execute(|event| {
            is_resumed |= matches!(event, ksearch::Event::Note(it) if it.contains("resuming"));
        });
        (results.unwrap().rows()[0].clone(), is_resumed)
    };
    assert_eq!([run("2^60").1, run("2^60").1], [false, true]);
    let (row, is_resumed) = run("2^60 + 1");
    assert_eq!(
        (row.solver(), is_resumed),
        ("mine salt=1152921504606846977", false)
    );
    assert_eq!(row.get("salt"), Some(ksearch::Value::Whole((1 << 60) + 1)));
}
