//! Solvers that a figure's axes do not move: horizontal lines, and markers on heat maps.

use super::drawn::{Drawn, attribute, shapes, texts};
use crate::common::number;

const BAYES: &str = "#D55E00";
const GRID: &str = "grid = { n = 1024, k = 4 }";
const WALKS: &str = "{ kind = 'walk', check = [2, 3], split = 3, steps = [2, 3, 4] }";

/// The heights of the horizontal lines of `bayes` that are longer than a sample in the legend.
fn levels(svg: &str) -> Vec<i32> {
    let lines = shapes(svg, "polyline", BAYES).into_iter();
    let is_level =
        |it: &Vec<(i32, i32)>| it.len() == 2 && it[0].1 == it[1].1 && it[1].0 - it[0].0 > 500;
    lines.filter(is_level).map(|it| it[0].1).collect()
}

#[test]
fn a_solver_without_the_constant_is_a_line_at_its_own_cost() {
    let figure =
        "figure = [{ name = 'it', x = 'steps', y_scale = 'linear', y_min = 0, y_max = 30000 }]";
    let drawn = Drawn::of(&format!(
        "{GRID}\nsolver = [{{ kind = 'bayes' }}, {WALKS}]\n{figure}"
    ));
    let svg = drawn.svg("it");
    assert!(texts(&svg).contains(&"bayes") && !drawn.notes.contains("note:"));
    let axes = shapes(&svg, "polyline", "#1E1E1E");
    let corner = axes.iter().find(|it| it.len() == 3).unwrap();
    let (top, bottom) = (corner[0].1, corner[1].1);
    let cost = 30000.0 * f64::from(bottom - levels(&svg)[0]) / f64::from(bottom - top);
    assert!(
        (cost - number(&drawn.rows[0], "queries_mean")).abs() < 30.0,
        "{cost}"
    );
}

#[test]
fn the_line_is_in_automatic_figures_and_in_each_panel() {
    let sweep = format!("{GRID}\nsolver = [{{ kind = 'bayes' }}, {WALKS}]");
    let automatic = Drawn::of(&sweep);
    for name in ["queries-vs-steps", "error-vs-steps", "queries-vs-check"] {
        assert_eq!(levels(&automatic.svg(name)).len(), 1, "{name}");
    }
    assert!(
        automatic
            .notes
            .contains("`error-over-steps-and-check` leaves out \"bayes\"")
    );
    automatic
        .scratch
        .ok("compare out --baseline 'walk check=2 split=3 steps=2'");
    assert_eq!(levels(&automatic.svg("compare")).len(), 1);

    let figure = "figure = [{ name = 'it', x = 'walk_steps', panels = 'check' }]";
    assert_eq!(
        levels(&Drawn::of(&format!("{sweep}\n{figure}")).svg("it")).len(),
        2
    );
}

#[test]
fn a_cell_without_a_budget_is_a_line_of_its_own_and_what_is_unknown_is_none() {
    let drawn = Drawn::of(
        "grid = [{ n = 64, k = 2, budget = [20, 40] }, { n = 64, k = 2 }]\n\
         solver = [{ kind = 'bayes' }, { kind = 'walk' }]\n\
         figure = [{ name = 'it', x = 'budget' }, { name = 'other', x = 'log10_error_bound' }]",
    );
    assert!(texts(&drawn.svg("it")).contains(&"bayes, no budget"));
    assert!(!drawn.svg("other").contains("bayes"));
    assert!(
        drawn.notes.contains("`other` leaves out \"bayes\""),
        "{}",
        drawn.notes
    );
}

#[test]
fn a_single_pair_of_constants_is_a_marker_where_it_belongs() {
    // The third block shares its label with the map's, and the last has the paper's constants.
    let drawn = Drawn::of(
        "grid = { n = 64, k = 2 }\n\
         solver = [{ kind = 'walk', check = [2, 4, 6], split = [2, 4, 6], steps = 3 }, { kind = 'walk', label = 'tuned', constants = 'tuned' },\n\
                   { kind = 'walk', check = 3, split = 5, steps = 3 }, { kind = 'walk', label = 'far', check = 80 }]\n\
         figure = [{ name = 'it', kind = 'heatmap', x = 'check', y = 'split', z = 'check + split' }]",
    );
    let svg = drawn.svg("it");
    let texts = texts(&svg);
    assert!(
        texts.contains(&"walk steps=3: check + split = 8") && !texts.contains(&"no value"),
        "{texts:?}"
    );
    assert!(texts.iter().any(|text| text.starts_with("tuned: ")));
    assert!(drawn.notes.contains("\"far\" at check = 80, split = 10"));

    // (3, 5) lies halfway between the tiles (2, 4) and (4, 6), which are the first to say 6 and 10.
    let spot = |element: &str, names: [&str; 2]| {
        names.map(|it| attribute(element, it).parse::<i32>().unwrap())
    };
    let tile = |text: &str| {
        let before = svg.split(&format!("\n{text}\n")).next().unwrap();
        spot(before.lines().last().unwrap(), ["x", "y"])
    };
    let ([left, low], [right, high]) = (tile("6.00"), tile("10"));
    let mut discs = svg
        .lines()
        .filter(|it| it.starts_with("<circle"))
        .map(|it| spot(it, ["cx", "cy"]));
    assert!(
        discs.any(|[x, y]| (2 * x - left - right).abs() <= 3 && (2 * y - low - high).abs() <= 3)
    );
}
