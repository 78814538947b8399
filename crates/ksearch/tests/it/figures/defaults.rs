//! What a sweep gets without asking, and the legends of fitted curves.

use std::collections::BTreeSet;

use ksearch::{Drawn, Figure, Run, Sweep};

fn figures(sweep: &str) -> Vec<Figure> {
    let sweep = Sweep::parse(sweep).unwrap();
    Run::in_memory(&sweep).execute(|_| {}).unwrap().figures()
}

fn named(figures: &[Figure], name: &str) -> Vec<Drawn> {
    figures.iter().find(|it| it.name() == name).unwrap().drawn()
}

#[test]
fn each_axis_has_a_figure_of_the_cells_that_vary_it() {
    let figures = figures(
        "trials = 5\nsolver = [{ kind = 'bayes' }, { kind = 'walk' }]\n\
         grid = [{ n = [50, 500, 5000], k = 3 }, { n = 500, k = [2, 5] },\n\
         { n = 500, k = 3, delta = [0.2, 1e-3] }, { n = 500, k = 3, gamma = [0.3, 0.2] }]",
    );
    for axis in ["n", "k", "delta", "gamma"] {
        let drawn = named(&figures, &format!("queries-vs-{axis}"));
        let points: Vec<_> = drawn.iter().filter(|it| it.role == "point").collect();
        let places: BTreeSet<_> = points
            .iter()
            .map(|it| (&it.panel, it.x.to_bits()))
            .collect();
        assert_eq!((points.len(), places.len()), (6, 3), "{axis}");
    }
    // The walk's error is far under 1e-100.
    for it in named(&figures, "error-vs-n")
        .iter()
        .filter(|it| it.series == "walk")
    {
        assert!(
            it.role == "limit" && (it.y / 1e-5 - 1.0).abs() < 1e-9,
            "{it:?}"
        );
    }
}

#[test]
fn the_arrow_for_a_small_estimate_starts_at_the_counts_limit() {
    let sweep = Sweep::parse("trials = 400\ngrid = { n = 2, k = 1, gamma = [0.3, 0.32] }").unwrap();
    let sweep = sweep
        .with_solver("vote", 1, |_, oracle, _| {
            Ok(vec![if oracle.count(1, 61)? > 30 { 1 } else { 2 }])
        })
        .unwrap();
    let figures = Run::in_memory(&sweep).execute(|_| {}).unwrap().figures();
    let drawn = named(&figures, "error-vs-gamma");
    let votes: Vec<_> = drawn.iter().filter(|it| it.series == "vote").collect();
    // The error is under 1e-6, but 400 trials without a failure show only this much.
    let limit = 1.0 - ksearch_core::math::pow(0.025, 1.0 / 400.0);
    assert_eq!(votes.len(), 2);
    assert!(
        votes
            .iter()
            .all(|it| it.role == "limit" && (it.y / limit - 1.0).abs() < 1e-6),
        "{votes:?}"
    );
}

#[test]
fn a_power_law_shares_the_entry_of_its_series() {
    let figures = figures(
        "trials = 2\ngrid = { n = 64, k = [2, 4, 8] }\nsolver = [{ kind = 'scan', label = 'first' }, { kind = 'walk', label = 'second' }]\n\
         figure = [{ x = 'k', curves = ['power'] }]",
    );
    let svg = figures[0].svg().unwrap();
    assert_eq!(
        ["first", "second"].map(|it| svg.matches(it).count()),
        [1, 1]
    );
}

#[test]
fn an_intercept_lets_a_line_meet_its_points() {
    // The queries of this formula are 3·lg n + 7 whatever the solver does.
    let figures = figures(
        "trials = 1\ngrid = { n = [4, 16, 1024], k = 1 }\nsolver = { kind = 'bayes' }\n\
         figure = [{ x = 'n', y = '3 log n + 7', curves = [{ formula = 'log n', intercept = true }] }]",
    );
    let drawn = figures[0].drawn();
    let line: Vec<_> = drawn.iter().filter(|it| it.role == "curve").collect();
    assert!(line[0].series.starts_with("3·log₂ n + 7,"), "{line:?}");
    assert_eq!(
        line.iter().map(|it| it.y.round()).collect::<Vec<_>>(),
        [13.0, 19.0, 37.0]
    );
}
