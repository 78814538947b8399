//! The rows that a figure's `solvers` and `only` choose.

use std::ops::RangeInclusive;

use crate::note::Notes;
use crate::summary::Row;
use crate::sweep::figure_spec::{Condition, FigureSpec};

pub fn chosen<'r>(spec: &FigureSpec, rows: &[&'r Row], notes: Notes) -> Vec<&'r Row> {
    let mut rows = rows.to_vec();
    rows.retain(|row| is_wanted(spec, row));
    tell_of_unmet_conditions(spec, &rows, notes);
    rows
}

/// Tells of each value in `only` that picks none of the `chosen` rows.
fn tell_of_unmet_conditions(spec: &FigureSpec, chosen: &[&Row], notes: Notes) {
    for condition in &spec.only {
        let (key, is_all_met) = match condition {
            Condition::Instance(names) => {
                let is_met = |name: &String| chosen.iter().any(|row| row.instance.is_called(name));
                ("instance", names.iter().all(is_met))
            }
            Condition::Among { parameter, values } => {
                let is_met = |value| {
                    chosen
                        .iter()
                        .any(|row| row.get(parameter).as_ref() == Some(value))
                };
                (parameter.as_str(), values.iter().all(is_met))
            }
            Condition::Within { variable, ranges } => {
                let is_met = |range| chosen.iter().any(|row| is_within(row, variable, range));
                (variable.as_str(), ranges.iter().all(is_met))
            }
        };
        if !is_all_met {
            notes(remark!(
                "a figure's `only` asks for a value of `{key}` that none of its cells has; change it, or add the value to the grid"
            ));
        }
    }
}

fn is_wanted(spec: &FigureSpec, row: &Row) -> bool {
    let is_named = spec.solvers.iter().any(|name| row.solver.is_called(name));
    (is_named || spec.solvers.is_empty()) && spec.only.iter().all(|it| meets(it, row))
}

fn meets(condition: &Condition, row: &Row) -> bool {
    match condition {
        Condition::Instance(names) => names.iter().any(|name| row.instance.is_called(name)),
        Condition::Among { parameter, values } => {
            row.get(parameter).is_some_and(|it| values.contains(&it))
        }
        Condition::Within { variable, ranges } => {
            ranges.iter().any(|range| is_within(row, variable, range))
        }
    }
}

/// A table keeps ten digits, so 1/3 in it is not quite 1/3.
fn is_within(row: &Row, variable: &str, range: &RangeInclusive<f64>) -> bool {
    row.variable(variable).is_some_and(|it| {
        let slack = 1e-9 * it.value.abs();
        *range.start() <= it.value + slack && it.value - slack <= *range.end()
    })
}
