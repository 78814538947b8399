//! A block's `tune`: one parameter, and the range in which to seek its value.

use ksearch_core::Problem;

use super::source::Field;
use crate::cell::{Axis, Name, TunedRange, describe_problem};
use crate::error::Result;
use crate::expr::{Expr, Number};

pub struct RangeSpec<'a> {
    pub field: Field<'a>,
    ends: [Expr; 2],
    has_point: bool,
}

impl<'a> RangeSpec<'a> {
    pub fn parse(table: &Field<'a>) -> Result<Self> {
        let [field] = <[Field; 1]>::try_from(table.entries()?).map_err(|_| {
            table.error(
                "name one parameter, as in { margin = [0.5, 8] }; give any others a list \
                 of values, and each combination is tuned for itself",
            )
        })?;
        let ends = <[Field; 2]>::try_from(field.any_items())
            .map_err(|_| field.error("give the two ends of the range, as in [0.5, 8]"))?;
        let axes: Vec<&str> = Axis::of_problem().map(Axis::name).collect();
        Ok(Self {
            ends: [ends[0].expression(&axes)?, ends[1].expression(&axes)?],
            has_point: ends.iter().any(Field::has_point),
            field,
        })
    }

    pub fn follows_axes(&self) -> bool {
        self.ends.iter().any(|it| it.variables().next().is_some())
    }

    pub fn at(&self, problem: &Problem, followers: Vec<(Name, Expr)>) -> Result<TunedRange> {
        let ends = self
            .ends
            .each_ref()
            .map(|it| it.evaluate(&|name| Axis::named(name)?.value(problem, None)));
        match ends {
            [Some(low), Some(high)] if 0.0 <= low.real() && low.real() < high.real() => {
                Ok(TunedRange {
                    name: Name {
                        column: self.field.key.clone(),
                        argument: self.field.written_key().to_owned(),
                    },
                    ends: [low.real(), high.real()],
                    is_whole: !self.has_point
                        && matches!([low, high], [Number::Whole(_), Number::Whole(_)]),
                    followers,
                })
            }
            _ => {
                let place = if self.follows_axes() {
                    format!("at {}, ", describe_problem(problem))
                } else {
                    String::new()
                };
                Err(self.field.error(format!(
                    "{place}the range must rise, from 0 or a number above it"
                )))
            }
        }
    }
}
