//! Cells that do not depend on a figure's x, and so are horizontal lines.

use ksearch_core::Solver;

use super::grouping::joined;
use super::omissions::{Omissions, quoted};
use super::reading::value;
use super::trace::Trace;
use crate::cell::Axis;
use crate::expr::Expr;
use crate::figure::model::EVERY_X;
use crate::figure::notation::typeset;
use crate::summary::{Row, variables};

/// The variables of `x` that a sweep sets for some cells only. Any other that a row lacks is
/// unknown there, and may well matter.
pub fn settings(x: &Expr) -> Vec<&str> {
    let (columns, constants) = (variables(), Solver::constant_names());
    let is_setting = |name: &&str| {
        let is_parameter = !columns.contains(name);
        is_parameter
            || constants.contains(name)
            || [Axis::Budget.name(), "walk_steps"].contains(name)
    };
    x.variables().filter(is_setting).collect()
}

/// `x` in `row`, or [`EVERY_X`] if the row lacks one of x's `settings`.
pub fn place(x: &Expr, settings: &[&str], row: &Row) -> Option<f64> {
    let is_level = || settings.iter().any(|name| row.variable(name).is_none());
    value(x, row).or_else(|| is_level().then_some(EVERY_X))
}

/// Gives each horizontal line a trace of its own.
pub fn set_apart<'r>(
    traces: Vec<Trace<'r>>,
    x: &Expr,
    omissions: &mut Omissions,
) -> Vec<Trace<'r>> {
    let mut all = Vec::new();
    for mut trace in traces {
        let sloped = trace.rows.partition_point(|(_, point)| !point.is_level());
        let mut level = Trace {
            rows: trace.rows.split_off(sloped),
            solver: trace.solver.clone(),
            group: trace.group.clone(),
            style: trace.style,
        };
        if sloped > 0 {
            let lacking = format!("no {}", typeset(&settings(x).join(" or ")));
            level.group = joined([level.group, lacking]);
            all.push(trace);
        }
        match level.rows.len() {
            0 => {}
            1 => all.push(level),
            _ => {
                let cause = format!(
                    "`{}` has no value there, and several cells make no one horizontal line; choose one with `only`",
                    x.text()
                );
                omissions.add(quoted(&level.label()), &cause);
            }
        }
    }
    all
}
