//! A value, a range or a list of them. Ranges are counted without being built.

use std::fmt::Display;

use ksearch_core::Problem;
use ksearch_core::math::ln;

use super::source::Field;
use crate::cell::{Given, describe_problem};
use crate::error::{Error, Result};
use crate::expr::{Expr, Number};
use crate::text::number::{exact, round_to, short};

pub const MAX_CELLS: usize = 1_000_000;
/// Each value of a range of multiples is a formula of its own.
const MAX_MULTIPLES: usize = 10_000;

enum Form {
    Choice(Given),
    Formula {
        expr: Expr,
        from_ratio: bool,
    },
    /// Value i is `from` + i·`by`, or `from`·`by`^i.
    Range {
        from: Number,
        by: Number,
        multiplies: bool,
    },
}

struct Item<'a> {
    field: Field<'a>,
    form: Form,
    /// How many values this item and those before it hold.
    end: usize,
}

pub struct Values<'a> {
    items: Vec<Item<'a>>,
}

/// One value of an axis, and where it came from.
pub struct Entry<'s, 'a> {
    pub field: &'s Field<'a>,
    pub number: Number,
    /// The formula, if it follows another axis.
    pub rule: Option<&'s Expr>,
    from_ratio: bool,
}

impl Entry<'_, '_> {
    /// A complaint about this value. One that follows the axes names the cell.
    pub fn error(&self, problem: &Problem, cause: impl Display) -> Error {
        match self.rule {
            Some(_) => self
                .field
                .error(format!("at {}, {cause}", describe_problem(problem))),
            None => self.field.error(cause),
        }
    }

    /// Steps by a ratio such as 1.5 are rounded, since they cannot land on whole numbers.
    pub fn whole(&self, range: std::ops::RangeInclusive<u64>) -> Result<u64> {
        self.field.whole(
            if self.from_ratio {
                self.number.rounded(f64::round)
            } else {
                self.number
            },
            range,
        )
    }
}

impl<'a> Values<'a> {
    pub fn parse(field: &Field<'a>, variables: &[&str]) -> Result<Self> {
        let mut items = Vec::new();
        let mut end = 0;
        for field in field.items()? {
            let forms = if field.is_table() {
                range(&field, variables)?
            } else {
                let expr = field.expression(variables)?;
                vec![(
                    Form::Formula {
                        expr,
                        from_ratio: false,
                    },
                    1,
                )]
            };
            for (form, count) in forms {
                end += count;
                items.push(Item {
                    field: field.clone(),
                    form,
                    end,
                });
            }
        }
        Ok(Self { items })
    }

    pub fn of_choices(field: &Field<'a>, choices: Vec<Given>) -> Self {
        let item = |(end, choice)| Item {
            field: field.clone(),
            form: Form::Choice(choice),
            end,
        };
        Self {
            items: (1..).zip(choices).map(item).collect(),
        }
    }

    /// As [`Values::entry`], for a parameter, which need not be a number.
    pub fn given(&self, index: usize, value_of: &dyn Fn(&str) -> Option<Number>) -> Result<Given> {
        match &self.items[self.items.partition_point(|item| item.end <= index)].form {
            Form::Choice(choice) => Ok(choice.clone()),
            _ => Ok(Given::Number(self.entry(index, value_of)?.number)),
        }
    }

    pub fn len(&self) -> usize {
        self.items.last().map_or(0, |item| item.end)
    }

    pub fn follows(&self, name: &str) -> bool {
        self.items
            .iter()
            .any(|item| matches!(&item.form, Form::Formula { expr, .. } if expr.uses(name)))
    }

    /// The formula of value number `index`, if it has variables.
    pub fn rule(&self, index: usize) -> Option<&Expr> {
        match &self.items[self.items.partition_point(|item| item.end <= index)].form {
            Form::Formula { expr, .. } if expr.variables().next().is_some() => Some(expr),
            _ => None,
        }
    }

    /// Value number `index`, which must be below [`Values::len`].
    pub fn entry(
        &self,
        index: usize,
        value_of: &dyn Fn(&str) -> Option<Number>,
    ) -> Result<Entry<'_, 'a>> {
        let place = self.items.partition_point(|item| item.end <= index);
        let Item { field, form, .. } = &self.items[place];
        Ok(match form {
            Form::Choice(_) => return Err(field.error("this must be a number")),
            Form::Formula { expr, from_ratio } => {
                let no_value = || {
                    field.error(format!(
                        "\"{}\" has no finite value in some cell; change it or the axes it uses",
                        expr.text()
                    ))
                };
                let number = expr.evaluate(value_of).ok_or_else(no_value)?;
                Entry {
                    field,
                    number,
                    rule: self.rule(index),
                    from_ratio: *from_ratio,
                }
            }
            &Form::Range {
                from,
                by,
                multiplies,
            } => {
                let first = place
                    .checked_sub(1)
                    .map_or(0, |before| self.items[before].end);
                let number = range_value(from, by, multiplies, index - first);
                Entry {
                    field,
                    number,
                    rule: None,
                    from_ratio: multiplies && index > first,
                }
            }
        })
    }
}

/// The places of `named`, in an order in which each comes after those that it follows.
pub fn evaluation_order(named: &[(&str, &Values)]) -> Result<Vec<usize>> {
    let mut waiting: Vec<usize> = (0..named.len()).collect();
    let mut order = Vec::new();
    while let Some(&first) = waiting.first() {
        let is_ready = |&place: &usize| {
            !waiting
                .iter()
                .any(|&other| named[place].1.follows(named[other].0))
        };
        let Some(ready) = waiting.iter().position(is_ready) else {
            return Err(named[first].1.items[0].field.error(
                "the formulas follow each other in a circle; give one of them plain numbers",
            ));
        };
        order.push(waiting.remove(ready));
    }
    Ok(order)
}

fn range_value(from: Number, by: Number, multiplies: bool, index: usize) -> Number {
    let index = Number::Whole(index as i128);
    let value = if multiplies {
        from.apply('*', by.apply('^', index))
    } else {
        from.apply('+', by.apply('*', index))
    };
    match value {
        // 0.1 + 2·0.1 must be the same cell as 0.3.
        Number::Real(real) if (real - round_to(real, 12)).abs() <= 1e-14 * real.abs() => {
            Number::Real(round_to(real, 12))
        }
        other => other,
    }
}

/// Reads the numbers of a range, which may all be multiples of one variable.
struct Unit<'v> {
    variables: &'v [&'v str],
    /// Once a number has shown it: the variable, or none.
    found: Option<Option<String>>,
}

impl Unit<'_> {
    fn factor(&mut self, field: &Field) -> Result<Number> {
        let expr = field.expression(self.variables)?;
        let refusal = || {
            field.error("the ends and the step of a range must all be numbers, or all multiples of one variable, as in { from = \"k/2\", to = \"8*k\", times = 2 }; write other formulas as a list")
        };
        let (factor, variable) = match expr.as_multiple() {
            Some((factor, variable)) => (factor, Some(variable.to_owned())),
            None if expr.variables().next().is_some() => return Err(refusal()),
            None => (field.number()?, None),
        };
        // Zero is a multiple of anything.
        if factor.real() != 0.0 && *self.found.get_or_insert(variable.clone()) != variable {
            return Err(refusal());
        }
        Ok(factor)
    }
}

/// Its forms, each with the number of its values.
fn range(field: &Field, variables: &[&str]) -> Result<Vec<(Form, usize)>> {
    let table = field.table(&["from", "to", "step", "times"])?;
    let mut unit = Unit {
        variables,
        found: None,
    };
    let from = unit.factor(table.require("from", "`from = 1`")?)?;
    let to = unit.factor(table.require("to", "`to = 10`")?)?;
    let step = table
        .get("step")
        .map(|step| unit.factor(step))
        .transpose()?;
    let (by, multiplies) = match (step, table.read("times", Field::number)?) {
        (Some(step), None) => (step, false),
        (None, Some(times)) => (times, true),
        _ => {
            return Err(field.error(
                "a range needs one of `step` and `times`, as in { from = 2, to = 64, times = 2 }",
            ));
        }
    };
    let strides = if multiplies {
        ln(to.real() / from.real()) / ln(by.real())
    } else {
        to.apply('-', from).real() / by.real()
    };
    if !(strides.is_finite() && strides >= 0.0) || (multiplies && by.real() <= 0.0) {
        return Err(
            field.error("the range never gets from `from` to `to`; change its `step` or `times`")
        );
    }
    if strides >= MAX_CELLS as f64 {
        let count = short(strides + 1.0);
        return Err(field.error(format!(
            "the range has {count} values, and the limit is 10^6 cells; take larger steps"
        )));
    }
    let mut last = (strides + 1e-9) as usize;
    // A float cannot tell 2^62 − 1 from 2^62.
    if let (Number::Whole(start), Number::Whole(end), Number::Whole(reached)) =
        (from, to, range_value(from, by, multiplies, last))
        && !(start.min(end)..=start.max(end)).contains(&reached)
    {
        last = last.saturating_sub(1);
    }
    let Some(variable) = unit.found.flatten() else {
        return Ok(vec![(
            Form::Range {
                from,
                by,
                multiplies,
            },
            last + 1,
        )]);
    };
    if last >= MAX_MULTIPLES {
        return Err(field.error("a range of multiples may have 10,000 values; take larger steps"));
    }
    let multiple = |index| {
        let factor = match range_value(from, by, multiplies, index) {
            Number::Whole(whole) => whole.to_string(),
            Number::Real(real) => exact(real),
        };
        let expr = Expr::parse(&format!("{factor}*{variable}"), variables)
            .map_err(|error| field.error(error))?;
        let from_ratio = multiplies && index > 0;
        Ok((Form::Formula { expr, from_ratio }, 1))
    };
    (0..=last).map(multiple).collect()
}
