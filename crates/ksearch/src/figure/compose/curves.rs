//! Reference curves, computed from the rows that a panel shows.

use ksearch_core::math::{exp, ln};

use super::grouping::joined;
use super::reading::value;
use super::trace::Trace;
use crate::expr::Expr;
use crate::figure::model::{DataPoint, ReferenceLine};
use crate::figure::notation::{constant, typeset};
use crate::summary::Col;
use crate::summary::Row;
use crate::summary::estimate::{Estimate, PowerLaw};
use crate::sweep::figure_spec::{Curve, CurveKind, FigureSpec, Scale};
use crate::text::{grouped_by, is_word};

type Points = Vec<(f64, f64)>;

#[derive(Default)]
pub struct Curves<'s> {
    /// Those that have a line, as the sweep file has them.
    pub drawn: Vec<&'s str>,
    pub lines: Vec<ReferenceLine>,
    /// The labels of the series that a curve runs through.
    pub predicted: Vec<String>,
}

/// A curve for one series or group, before it has its final label and dashes.
struct Draft {
    name: String,
    /// The series or group that it belongs to, named if the curve has several lines.
    owner: String,
    /// The label of a series, and what the curve finds of it. They then share an entry in the legend.
    finding: Option<(String, String)>,
    colour: Option<usize>,
    /// The label of the series that it runs through.
    predicts: Option<String>,
    points: Points,
}

/// `panel` is the title of a panel that shares its legend with others.
pub fn curves<'s>(
    spec: &'s FigureSpec,
    traces: &[Trace],
    scale: Scale,
    panel: Option<&str>,
) -> Curves<'s> {
    let mut curves = Curves::default();
    let mut next_dashes = 1;
    for curve in &spec.curves {
        let drafts = drafts(curve, &spec.x.expr, traces, scale, panel);
        // Lines in the colours of their series need only one entry in the legend.
        let is_plain = |draft: &Draft| {
            draft.colour.is_some() && draft.name == drafts[0].name && draft.finding.is_none()
        };
        let needs_owners = drafts.len() > 1 && !drafts.iter().all(is_plain);
        let has_solid_ink = curves
            .lines
            .iter()
            .any(|it| it.dashes == 0 && it.colour.is_none());
        let is_solid = curve.kind.is_solid() && !has_solid_ink;
        for (index, draft) in drafts.into_iter().enumerate() {
            // Lines with entries of their own in the legend differ in dashes, which show in grey too.
            let is_first_of_its_style = index == 0 || needs_owners;
            let is_solid = is_solid && (index == 0 || !needs_owners);
            if is_first_of_its_style && !is_solid {
                next_dashes += 1;
            }
            let name = curve.label.clone().unwrap_or(draft.name);
            curves.drawn.push(curve.kind.text());
            curves.predicted.extend(draft.predicts);
            curves.lines.push(ReferenceLine {
                series: draft.finding.clone().map(|(series, _)| series),
                label: match draft.finding {
                    Some((_, finding)) => format!("{}: {name}, {finding}", draft.owner),
                    None if needs_owners => format!("{name}, {}", draft.owner),
                    None => name,
                },
                colour: draft.colour,
                dashes: if is_solid { 0 } else { next_dashes - 1 },
                points: draft.points,
            });
        }
    }
    curves
}

fn drafts(
    curve: &Curve,
    x: &Expr,
    traces: &[Trace],
    scale: Scale,
    panel: Option<&str>,
) -> Vec<Draft> {
    let is_wanted = |trace: &&Trace| {
        curve
            .solver
            .as_ref()
            .is_none_or(|name| trace.first_row().solver.is_called(name))
    };
    let has_x = |trace: &&Trace| !trace.points().any(DataPoint::is_level);
    let traces: Vec<&Trace> = traces.iter().filter(is_wanted).filter(has_x).collect();
    let of_column = |name, column| of_column(&traces, name, column, scale);
    let mut drafts = match &curve.kind {
        CurveKind::Exact => of_column("exact", Col::Log10ErrorExact),
        CurveKind::Bound => of_column("bound for every secret", Col::Log10ErrorBound),
        CurveKind::Formula(formula) if is_common(formula, x, &traces) => {
            vec![plain(formula, &traces, scale)]
        }
        CurveKind::Formula(formula) => {
            for_each_group(&traces, |group| plain(formula, group, scale))
        }
        CurveKind::Fitted(formula) => for_each_group(&traces, |group| {
            fitted(formula, group[0], curve, scale, panel.is_some())
        }),
        CurveKind::Shifted(formula) => {
            for_each_group(&traces, |group| shifted(formula, group[0], curve, scale))
        }
        CurveKind::Power => traces
            .iter()
            .filter_map(|trace| power(x, trace, curve, scale, panel))
            .collect(),
        CurveKind::Front => for_each_group(&traces, |group| front(group, scale)),
    };
    for draft in &mut drafts {
        draft
            .points
            .retain(|(x, y)| y.is_finite() && curve.range.contains(x));
    }
    drafts.retain(|draft| !draft.points.is_empty());
    if drafts
        .windows(2)
        .all(|pair| pair[0].points == pair[1].points && pair[0].finding == pair[1].finding)
    {
        drafts.truncate(1);
        for draft in drafts
            .iter_mut()
            .filter(|draft| draft.predicts.is_none() && draft.finding.is_none())
        {
            draft.colour = None;
        }
    }
    drafts
}

/// A curve for each series, from a column of logarithms.
fn of_column(traces: &[&Trace], name: &str, column: Col, scale: Scale) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for trace in traces {
        let mut points = Points::new();
        for (row, point) in &trace.rows {
            points.extend(
                row.of(column)
                    .map(|log10| (point.x, scale.position_of_log10(log10))),
            );
        }
        drafts.push(Draft {
            name: name.to_owned(),
            owner: trace.label(),
            finding: None,
            colour: Some(trace.style.colour),
            predicts: Some(trace.label()),
            points,
        });
    }
    drafts
}

fn for_each_group(traces: &[&Trace], draft: impl Fn(&[&Trace]) -> Draft) -> Vec<Draft> {
    // In a figure of one solver, each group has a colour of its own that its curves can share.
    let has_own_colours = traces.windows(2).all(|pair| {
        pair[0].solver == pair[1].solver && pair[0].style.colour != pair[1].style.colour
    });
    let mut drafts = Vec::new();
    for group in grouped_by(traces.iter().copied(), |trace| trace.group.as_str()) {
        drafts.push(Draft {
            owner: group[0].group.clone(),
            colour: has_own_colours.then_some(group[0].style.colour),
            ..draft(&group)
        });
    }
    drafts
}

impl Draft {
    fn new(name: String, values: Points, scale: Scale) -> Self {
        let points = values
            .into_iter()
            .map(|(x, y)| (x, scale.position(y)))
            .collect();
        Self {
            name,
            owner: String::new(),
            finding: None,
            colour: None,
            predicts: None,
            points,
        }
    }
}

/// A constant, or a function of x alone, is one line for all groups.
fn is_common(formula: &Expr, x: &Expr, traces: &[&Trace]) -> bool {
    let rows = traces.iter().flat_map(|trace| &trace.rows);
    let mut values = rows.map(|(row, _)| value(formula, row));
    let first = values.next();
    formula.variables().all(|name| name == x.text()) || values.all(|value| Some(value) == first)
}

fn values(formula: &Expr, traces: &[&Trace]) -> Points {
    let rows = traces.iter().flat_map(|trace| &trace.rows);
    let mut points: Points = rows
        .filter_map(|(row, point)| Some((point.x, value(formula, row)?)))
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by_key(|point| point.0);
    points
}

fn plain(formula: &Expr, traces: &[&Trace], scale: Scale) -> Draft {
    Draft::new(typeset(formula.text()), values(formula, traces), scale)
}

/// The points that a curve is fitted to.
fn measured<'t, 'r>(
    trace: &'t Trace<'r>,
    curve: &'t Curve,
) -> impl Iterator<Item = &'t (&'r Row, DataPoint)> {
    let rows = trace.rows.iter();
    rows.filter(|(_, point)| !point.is_limit && curve.range.contains(&point.x))
}

/// The series' label, if a curve that is fitted to it runs along all of it.
fn predicted(trace: &Trace, curve: &Curve) -> Option<String> {
    let covers_all = trace.points().all(|point| curve.range.contains(&point.x));
    covers_all.then(|| trace.label())
}

/// c·x^a by least squares on logarithms. There is none without three points, which an interval needs.
fn power(
    x: &Expr,
    trace: &Trace,
    curve: &Curve,
    scale: Scale,
    panel: Option<&str>,
) -> Option<Draft> {
    let law = PowerLaw::through(measured(trace, curve).map(|(_, point)| (point.x, point.y.value)))?;
    let Estimate { value, low, high } = law.exponent;
    let base = match typeset(x.text()) {
        name if is_word(x.text()) => name,
        formula => format!("({formula})"),
    };
    let name = format!("{}·{base}ᵃ", constant(law.factor));
    let owner = joined([trace.label(), panel.unwrap_or_default().to_owned()]);
    let values = trace
        .points()
        .map(|it| (it.x, law.factor * exp(value * ln(it.x))));
    Some(Draft {
        owner,
        finding: Some((
            trace.label(),
            format!("a = {value:.2} [{low:.2}, {high:.2}]"),
        )),
        colour: Some(trace.style.colour),
        predicts: predicted(trace, curve),
        ..Draft::new(name, values.collect(), scale)
    })
}

/// The formula times the constant that is nearest the data by least squares on logarithms.
fn fitted(formula: &Expr, trace: &Trace, curve: &Curve, scale: Scale, hides_factor: bool) -> Draft {
    let ratios = measured(trace, curve)
        .filter_map(|(row, point)| Some(point.y.value / value(formula, row)?));
    let logs: Vec<f64> = ratios.map(ln).filter(|log| log.is_finite()).collect();
    let factor = exp(logs.iter().sum::<f64>() / logs.len() as f64);
    let factor_text = if hides_factor {
        "c".to_owned()
    } else {
        constant(factor)
    };
    let name = format!(
        "{factor_text}{}, fitted to {}",
        times(formula),
        trace.solver
    );
    let scaled = values(formula, &[trace])
        .into_iter()
        .map(|(x, y)| (x, factor * y));
    // Points that it misses keep a line of their own.
    let is_near = logs.iter().all(|log| (log - ln(factor)).abs() < ln(2.0));
    Draft {
        predicts: predicted(trace, curve).filter(|_| is_near),
        ..Draft::new(name, scaled.collect(), scale)
    }
}

/// c·formula + b by ordinary least squares. It has no points unless the formula takes two values.
fn shifted(formula: &Expr, trace: &Trace, curve: &Curve, scale: Scale) -> Draft {
    let pairs: Points = measured(trace, curve)
        .filter_map(|(row, point)| Some((value(formula, row)?, point.y.value)))
        .collect();
    let mean =
        |of: &dyn Fn(&(f64, f64)) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
    let (x, y) = (mean(&|it| it.0), mean(&|it| it.1));
    let factor = mean(&|it| (it.0 - x) * (it.1 - y)) / mean(&|it| (it.0 - x) * (it.0 - x));
    let intercept = y - factor * x;
    let line = values(formula, &[trace])
        .into_iter()
        .map(|(x, y)| (x, factor * y + intercept));
    let sign = if intercept < 0.0 { '−' } else { '+' };
    let name = format!(
        "{}{} {sign} {}, fitted to {}",
        constant(factor),
        times(formula),
        constant(intercept.abs()),
        trace.solver
    );
    Draft {
        predicts: predicted(trace, curve),
        ..Draft::new(name, line.collect(), scale)
    }
}

/// The formula as it stands after its factor.
fn times(formula: &Expr) -> String {
    let text = typeset(formula.text());
    let is_sum = formula.text().replace("^-", "").contains(['+', '-']);
    match text.strip_prefix("1/") {
        _ if is_sum => format!("·({text})"),
        Some(divisor) => format!("/{divisor}"),
        None => format!("·{text}"),
    }
}

/// The points that no other beats on both axes.
fn front(traces: &[&Trace], scale: Scale) -> Draft {
    let rows = traces.iter().flat_map(|trace| &trace.rows);
    let mut points: Points = rows.map(|(_, point)| (point.x, point.y.value)).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut lowest = f64::INFINITY;
    points.retain(|&(_, y)| {
        let is_better = y < lowest;
        lowest = lowest.min(y);
        is_better
    });
    Draft::new("Pareto front".to_owned(), points, scale)
}
