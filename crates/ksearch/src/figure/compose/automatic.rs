//! The figures of a sweep that asks for none: queries and error against what varies most.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::grouping::{Grouping, follows};
use super::reading::Reading;
use crate::cell::{Axis, Dimension, Label};
use crate::expr::Expr;
use crate::summary::Col;
use crate::summary::estimate::Estimate;
use crate::summary::{Row, split_dimensions, variables};
use crate::sweep::figure_spec::{AxisSpec, Curve, CurveKind, FigureKind, FigureSpec};
use crate::sweep::style::Style;
use crate::text::grouped_by;

/// Two for each axis, and two to spare.
const MOST_FIGURES: usize = 12;
/// An error under this share of δ is drawn as an arrow, so that the range near δ can be read.
const LEAST_ERROR: f64 = 1e-3;

/// The axes, constants and parameters that vary on their own, those with the most values first.
pub fn varying<'r>(rows: &[&'r Row]) -> Vec<&'r str> {
    let (dimensions, _) = split_dimensions(rows);
    let has_one_rule = |axis| {
        rows.iter()
            .all(|row| row.rule(axis).is_some() && row.rule(axis) == rows[0].rule(axis))
    };
    let axes = dimensions.into_iter().filter_map(Dimension::axis);
    let mut names: Vec<&str> = axes
        .filter(|&axis| !has_one_rule(axis))
        .map(Axis::name)
        .collect();
    let constants = rows.iter().flat_map(|row| row.listed_constants());
    names.extend(swept(constants, rows.iter().map(|row| &row.solver)));
    let parameters = rows.iter().flat_map(|row| row.family_parameters());
    names.extend(swept(parameters, rows.iter().map(|row| &row.instance)));
    let values = |name: &str| {
        rows.iter()
            .filter_map(|row| Some(row.variable(name)?.value.to_bits()))
            .collect::<HashSet<_>>()
            .len()
    };
    names.sort_by_cached_key(|name| Reverse(values(name)));
    names
}

/// The `names` in which two of the `labels` differ that are otherwise the same.
fn swept<'r>(
    names: impl Iterator<Item = &'r str>,
    labels: impl Iterator<Item = &'r Label>,
) -> Vec<&'r str> {
    let labels: HashSet<&Label> = labels.collect();
    let is_swept = |name: &&str| {
        let rest = labels.iter().map(|label| label.without(|it| it == *name));
        rest.collect::<HashSet<_>>().len() < labels.len()
    };
    let names = grouped_by(names, |name| *name).into_iter();
    names.map(|same| same[0]).filter(is_swept).collect()
}

pub fn specs(rows: &[&Row], style: &Style) -> Vec<FigureSpec> {
    let names = varying(rows);
    let constants: Vec<&str> = names
        .iter()
        .copied()
        .filter(|name| Axis::named(name).is_none())
        .collect();
    let mut specs = Vec::new();
    if let [x, y, ..] = constants[..] {
        specs.extend(
            ["error", "queries"]
                .into_iter()
                .filter_map(|z| heatmap(x, y, z, style)),
        );
    }
    let along: Vec<Option<&str>> = if names.is_empty() {
        vec![None]
    } else {
        names.into_iter().map(Some).collect()
    };
    for x in along {
        specs.extend(queries(x, rows, style));
        specs.extend(lines(x_of(x, rows), "error", &["delta"], style));
    }
    specs.truncate(MOST_FIGURES);
    specs
}

/// Leaves out the cells that have no other value of the axis along x, unless that is all of them.
/// Says whether it left out any.
pub fn keep_varied(spec: &FigureSpec, readings: &mut Vec<Reading>) -> bool {
    let Some(&axis) = Axis::ALL.iter().find(|it| spec.x.uses(it.name())) else {
        return false;
    };
    let rows: Vec<&Row> = readings.iter().map(|it| it.row).collect();
    let grouping = Grouping::new(spec, &[&spec.x], &rows);
    let x = |row: &Row| row.dimension(Dimension::Axis(axis));
    let varied: HashSet<String> = grouped_by(rows, |row| grouping.group(row))
        .into_iter()
        .filter(|same| same.iter().any(|row| x(row) != x(same[0])))
        .map(|same| grouping.group(same[0]))
        .collect();
    let before = readings.len();
    readings.retain(|it| varied.is_empty() || varied.contains(&grouping.group(it.row)));
    readings.len() < before
}

/// Gives an error far under δ as its upper limit, and rings a cost that was bought with failures.
pub fn relate_to_delta(spec: &FigureSpec, reading: &mut Reading) {
    let least = LEAST_ERROR * reading.row.problem.delta();
    if !spec.y.uses("error") {
        reading.is_ringed = reading.row.seems_above_delta();
    } else if reading.estimate.value < least {
        reading.estimate = Estimate::exactly(reading.estimate.high.max(least));
        reading.is_limit = true;
    }
}

/// Budgets that follow the floor are set out as its multiples.
fn x_of<'n>(name: Option<&'n str>, rows: &[&Row]) -> Option<&'n str> {
    let all_follow = |floor| {
        let mut rules = rows
            .iter()
            .filter(|row| row.budget.is_some())
            .map(|row| row.rule(Axis::Budget));
        rules.all(|rule| rule.is_some_and(|rule| follows(rule, floor)))
    };
    match name.and_then(Axis::named) {
        Some(Axis::Budget) if all_follow("floor") => Some("budget / floor"),
        Some(Axis::Budget) if all_follow("best_floor") => Some("budget / best_floor"),
        _ => name,
    }
}

fn queries(x: Option<&str>, rows: &[&Row], style: &Style) -> Option<FigureSpec> {
    let all = |test: fn(u64, u64) -> bool| {
        rows.iter()
            .all(|row| test(row.problem.k(), row.problem.n()))
    };
    let growth = match x.and_then(Axis::named) {
        Some(Axis::N | Axis::K) if all(|k, n| k <= n) => Some("k^3 log n"),
        Some(Axis::N | Axis::K) if all(|k, n| k >= n) => Some("k^2 n log n"),
        Some(Axis::N | Axis::K) => Some("k^2 min(k, n) log n"),
        Some(Axis::Gamma) => Some("1/gamma^2"),
        _ => None,
    };
    let has_best_floor = rows.iter().any(|row| row.of(Col::BestFloor).is_some());
    let floor = if has_best_floor {
        "best_floor"
    } else {
        "floor"
    };
    let is_constant = rows
        .iter()
        .any(|row| row.listed_constants().any(|name| Some(name) == x));
    let curves: Vec<&str> = growth
        .into_iter()
        .chain((!is_constant).then_some(floor))
        .collect();
    lines(x_of(x, rows), "queries", &curves, style)
}

/// `text` may also be the name of a parameter.
fn expr(text: &str) -> Option<Expr> {
    Expr::parse(text, &[variables(), vec![text]].concat()).ok()
}

fn heatmap(x: &str, y: &str, z: &str, style: &Style) -> Option<FigureSpec> {
    let [x, y, z] = [x, y, z].map(|text| expr(text).map(AxisSpec::new));
    Some(FigureSpec::new(
        FigureKind::Heatmap(z?),
        x?,
        y?,
        style.clone(),
    ))
}

/// Without an `x`, the series stand side by side.
pub fn lines(x: Option<&str>, y: &str, curves: &[&str], style: &Style) -> Option<FigureSpec> {
    let kind = if x.is_some() {
        FigureKind::Lines
    } else {
        FigureKind::BySeries
    };
    let curve = |text: &&str| Some(Curve::new(CurveKind::of_formula(expr(text)?, None)));
    Some(FigureSpec {
        curves: curves.iter().filter_map(curve).collect(),
        name: x.is_none().then(|| y.to_owned()),
        ..FigureSpec::new(
            kind,
            AxisSpec::new(expr(x.unwrap_or("0"))?),
            AxisSpec::new(expr(y)?),
            style.clone(),
        )
    })
}
