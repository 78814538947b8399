//! The `[[figure]]` blocks, and the rest of how a sweep is shown.

use std::ops::RangeInclusive;

use ksearch_core::Solver;
use strum::{IntoStaticStr, VariantArray};

use super::families;
use super::figure_spec::{
    AxisSpec, Condition, Curve, CurveKind, FigureKind, FigureSpec, Presentation, Scale,
};
use super::solvers::Block;
use super::source::{Field, Section};
use super::style::{self, Style};
use crate::cell::{Dimension, Label, Value};
use crate::error::Result;
use crate::expr::Expr;
use crate::summary::variables;
use crate::text::{self, normal_name};

const OWN_KEYS: [&str; 9] = [
    "kind",
    "curves",
    "solvers",
    "only",
    "panels",
    "series_names",
    "name",
    "title",
    "caption",
];
/// An axis's expression, label, scale and limits.
const X: [&str; 5] = ["x", "x_label", "x_scale", "x_min", "x_max"];
const Y: [&str; 5] = ["y", "y_label", "y_scale", "y_min", "y_max"];
const Z: [&str; 5] = ["z", "z_label", "z_scale", "z_min", "z_max"];

pub fn keys() -> Vec<&'static str> {
    [&X[..], &Y, &Z, &OWN_KEYS, &style::KEYS].concat()
}

/// The values of a figure's `kind`.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
enum Asked {
    Lines,
    Heatmap,
    Cdf,
}

/// What the blocks may name.
struct Names<'n> {
    labels: Option<Vec<&'n str>>,
    constants: Vec<&'n str>,
    variables: Vec<&'n str>,
}

/// Figures may name the series in `labels`, or any if that is `None`.
pub fn presentation(
    top: &Section,
    blocks: &[Block],
    labels: Option<Vec<&str>>,
) -> Result<Presentation> {
    let of_solvers: Vec<&str> = blocks.iter().flat_map(Block::parameter_names).collect();
    let of_families = families::parameter_fields(top)?;
    if let Some(shared) = of_families
        .iter()
        .find(|it| of_solvers.contains(&it.key.as_str()))
    {
        return Err(shared.error("a solver has a parameter of this name too, and the two would share a column; rename one"));
    }
    let mut names = Names {
        labels,
        constants: Solver::constant_names(),
        variables: variables(),
    };
    for parameter in of_families
        .iter()
        .map(|it| it.key.as_str())
        .chain(of_solvers)
    {
        if !names.constants.contains(&parameter) {
            names.constants.push(parameter);
            names.variables.push(parameter);
        }
    }
    let style = top
        .read("style", |field| {
            Style::default().changed_by(&field.table(&style::KEYS)?)
        })?
        .unwrap_or_default();
    let figures = top.get("figure").map(Field::any_items).unwrap_or_default();
    Ok(Presentation {
        title: top.read("title", Field::text)?,
        description: top.read("description", Field::text)?,
        figures: figures
            .iter()
            .map(|block| names.figure(block, &style))
            .collect::<Result<_>>()?,
        style,
    })
}

pub fn one(
    block: &Field,
    labels: Vec<&str>,
    constants: Vec<&str>,
    style: &Style,
) -> Result<FigureSpec> {
    let variables = [variables(), constants.clone()].concat();
    Names {
        labels: Some(labels),
        constants,
        variables,
    }
    .figure(block, style)
}

impl Names<'_> {
    fn figure(&self, field: &Field, style: &Style) -> Result<FigureSpec> {
        let table = field.table(&keys())?;
        let kinds: Vec<(&str, Asked)> = Asked::VARIANTS.iter().map(|&it| (it.into(), it)).collect();
        let kind = table
            .read("kind", |field| field.option(&kinds))?
            .unwrap_or(Asked::Lines);
        refuse_misplaced_keys(&table, kind)?;
        let (kind, x_default, y_default) = match kind {
            Asked::Heatmap => (
                FigureKind::Heatmap(self.axis(&table, Z, Some("queries"))?),
                None,
                None,
            ),
            Asked::Cdf => (FigureKind::Cdf, Some("queries"), Some("1")),
            Asked::Lines => (FigureKind::Lines, None, Some("queries")),
        };
        let (x, y) = (
            self.axis(&table, X, x_default)?,
            self.axis(&table, Y, y_default)?,
        );
        if matches!(kind, FigureKind::Cdf) && !x.uses("queries") {
            let field = table.get("x").unwrap_or(field);
            return Err(field.error("a cdf is of the queries; remove the key, or write a formula such as \"queries / best_floor\""));
        }
        let curves = |field: &Field| {
            field
                .any_items()
                .iter()
                .map(|item| self.curve(item, &kind))
                .collect()
        };
        Ok(FigureSpec {
            curves: table.read("curves", curves)?.unwrap_or_default(),
            solvers: table
                .read("solvers", |field| field.each(|item| self.solver(item)))?
                .unwrap_or_default(),
            only: table
                .read("only", |field| self.conditions(field))?
                .unwrap_or_default(),
            panels: table
                .read("panels", |field| self.panels(field))?
                .unwrap_or_default(),
            series_names: table
                .read("series_names", |field| self.series_names(field))?
                .unwrap_or_default(),
            name: table.read("name", Field::text)?,
            title: table.read("title", Field::text)?,
            caption: table.read("caption", Field::text)?,
            is_asked: true,
            ..FigureSpec::new(kind, x, y, style.changed_by(&table)?)
        })
    }

    fn axis(
        &self,
        table: &Section,
        [key, label, scale, min, max]: [&str; 5],
        default: Option<&str>,
    ) -> Result<AxisSpec> {
        let expr = match (table.get(key), default) {
            (None, Some(default)) => {
                Expr::parse(default, &self.variables).map_err(|error| table.whole.error(error))?
            }
            _ => table
                .require(key, &format!("`{key} = \"k\"`"))?
                .expression(&self.variables)?,
        };
        let limit = |field: &Field| Ok(field.number()?.real());
        let axis = AxisSpec {
            expr,
            label: table.read(label, Field::text)?,
            scale: table.read(scale, |field| {
                field.option(&[("log", Scale::Log), ("linear", Scale::Linear)])
            })?,
            min: table.read(min, limit)?,
            max: table.read(max, limit)?,
        };
        for (key, limit) in [(min, axis.min), (max, axis.max)] {
            let Some((field, limit)) = table.get(key).zip(limit) else {
                continue;
            };
            if limit.abs() >= 1e300 {
                return Err(field.error("use a limit under 1e300"));
            }
            if axis.scale == Some(Scale::Log) && limit <= 0.0 {
                return Err(field.error(format!("a log axis has no place for this; use a limit above 0, or `{scale} = \"linear\"`")));
            }
            if key == max && axis.min.is_some_and(|least| least >= limit) {
                return Err(field.error(format!("use a value above `{min}`")));
            }
        }
        Ok(axis)
    }

    fn known_label(&self, name: String, field: &Field) -> Result<String> {
        let Some(labels) = &self.labels else {
            return Ok(name);
        };
        if labels
            .iter()
            .any(|label| Label::parse(label).is_called(&name))
        {
            return Ok(name);
        }
        let remedy = text::remedy(&name, &labels[..labels.len().min(20)]);
        Err(field.error(format!("no solver has the label \"{name}\"; {remedy}")))
    }

    fn solver(&self, field: &Field) -> Result<String> {
        self.known_label(field.text()?, field)
    }

    fn series_names(&self, field: &Field) -> Result<Vec<(String, String)>> {
        let pair = |entry: &Field| {
            Ok((
                self.known_label(text::one_line(entry.written_key()), entry)?,
                entry.text()?,
            ))
        };
        field.entries()?.iter().map(pair).collect()
    }

    fn panels(&self, field: &Field) -> Result<Vec<String>> {
        let mut known: Vec<&str> = Dimension::all().into_iter().map(Dimension::name).collect();
        known.push("solver");
        known.extend(&self.constants);
        field.each(|item| Ok(item.choice(&known)?.to_owned()))
    }

    fn conditions(&self, field: &Field) -> Result<Vec<Condition>> {
        if let Some(solver) = field
            .entries()?
            .iter()
            .find(|it| it.key.starts_with("solver"))
        {
            return Err(solver.error(
                "choose solvers with a key of the figure itself, as in `solvers = [\"bayes\"]`",
            ));
        }
        let known = [&["instance"][..], &self.variables].concat();
        let condition = |entry: &Field| match entry.key.as_str() {
            "instance" => {
                Ok(Condition::Instance(entry.each(|item| {
                    Ok(Label::parse_family(&item.text()?).to_string())
                })?))
            }
            parameter
                if self.constants.contains(&parameter)
                    && entry.any_items().iter().any(is_choice) =>
            {
                Ok(Condition::Among {
                    parameter: parameter.to_owned(),
                    values: entry.each(choice)?,
                })
            }
            variable => Ok(Condition::Within {
                variable: variable.to_owned(),
                ranges: entry.each(value_or_range)?,
            }),
        };
        field.table(&known)?.fields.iter().map(condition).collect()
    }

    fn curve(&self, field: &Field, figure: &FigureKind) -> Result<Curve> {
        if !field.is_table() {
            return Ok(Curve::new(self.curve_kind(field, None, figure)?));
        }
        let table = field.table(&[
            "formula",
            "fit",
            "intercept",
            "label",
            "solver",
            "from",
            "to",
        ])?;
        let formula = table.require("formula", "`formula = \"k^3 log n\"`")?;
        let misplaced = ["fit", "intercept", "solver", "from", "to"]
            .into_iter()
            .find_map(|key| table.get(key));
        if let (Some(misplaced), false) = (misplaced, matches!(figure, FigureKind::Lines)) {
            return Err(misplaced.error("only the curves of a `lines` figure have this; remove it"));
        }
        let kind = self.curve_kind(formula, table.read("fit", Field::flag)?, figure)?;
        let kind = match (kind, table.get("intercept")) {
            (CurveKind::Fitted(formula), Some(intercept)) if intercept.flag()? => {
                CurveKind::Shifted(formula)
            }
            (_, Some(intercept)) if intercept.flag()? => {
                return Err(intercept.error("only a fitted formula has this; remove it"));
            }
            (kind, _) => kind,
        };
        Ok(Curve {
            kind,
            label: table.read("label", Field::text)?,
            solver: table.read("solver", |field| self.solver(field))?,
            range: range(&table)?,
        })
    }

    fn curve_kind(
        &self,
        field: &Field,
        fit: Option<bool>,
        figure: &FigureKind,
    ) -> Result<CurveKind> {
        // Elsewhere a curve marks where the colours or x reach a formula's own value.
        if !matches!(figure, FigureKind::Lines) {
            return Ok(CurveKind::Formula(field.expression(&self.variables)?));
        }
        Ok(
            match field.text().map(|name| normal_name(&name)).as_deref() {
                // A solver's parameter may have that name.
                Ok("power") if !self.variables.contains(&"power") => CurveKind::Power,
                Ok("exact") => CurveKind::Exact,
                Ok("bound") => CurveKind::Bound,
                Ok("front") => CurveKind::Front,
                _ => CurveKind::of_formula(field.expression(&self.variables)?, fit),
            },
        )
    }
}

fn refuse_misplaced_keys(table: &Section, kind: Asked) -> Result<()> {
    if let (Some(misplaced), false) = (
        Z.iter().find_map(|key| table.get(key)),
        kind == Asked::Heatmap,
    ) {
        return Err(
            misplaced.error("only a heat map has this; add `kind = \"heatmap\"`, or remove it")
        );
    }
    if let (Some(misplaced), Asked::Cdf) = (table.get("y"), kind) {
        return Err(misplaced.error(
            "the y of a cdf is the share of trials; remove the key, and put any formula in `x`",
        ));
    }
    Ok(())
}

fn range(table: &Section) -> Result<RangeInclusive<f64>> {
    let end = |key| table.read(key, |field| Ok(field.number()?.real()));
    let range = end("from")?.unwrap_or(f64::NEG_INFINITY)..=end("to")?.unwrap_or(f64::INFINITY);
    if range.is_empty() {
        return Err(table.whole.error("`from` is above `to`; swap them"));
    }
    Ok(range)
}

fn is_choice(field: &Field) -> bool {
    field.is_boolean() || (field.verbatim().is_ok() && field.number().is_err())
}

fn choice(field: &Field) -> Result<Value> {
    Ok(match is_choice(field) {
        true if field.is_boolean() => Value::Flag(field.flag()?),
        true => Value::Text(field.text()?),
        false => Value::Real(field.number()?.real()),
    })
}

fn value_or_range(field: &Field) -> Result<RangeInclusive<f64>> {
    if field.is_table() {
        return range(&field.table(&["from", "to"])?);
    }
    let value = field.number()?.real();
    Ok(value..=value)
}
