//! The cells that the grids and the series make.

use std::collections::HashSet;
use std::sync::Arc;

use ksearch_core::Problem;

use super::families::UserFamily;
use super::grid::Grid;
use super::solvers::Block;
use super::source::Field;
use crate::cell::{Cell, Label, Series, describe_problem, hash};
use crate::error::Result;
use crate::note::Notes;
use crate::text::{self, counted};

/// How many reasons for skipping points are quoted.
const QUOTED_REASONS: usize = 3;

/// A series, before its constants are known.
pub struct Declared<'b, 'a> {
    pub label: Label,
    /// Where a complaint about it points.
    field: &'b Field<'a>,
    origin: Origin<'b, 'a>,
}

enum Origin<'b, 'a> {
    /// A block, and the series' number in it.
    Block(&'b Block<'a>, usize),
    /// The series is the same at every point.
    Known(Arc<Series>),
}

impl Declared<'_, '_> {
    fn at(&mut self, problem: &Problem) -> Result<Arc<Series>> {
        let series = match self.origin {
            Origin::Known(ref series) => Arc::clone(series),
            Origin::Block(block, index) => {
                let series = Arc::new(block.series(index, problem)?);
                if !block.follows_axes() {
                    self.origin = Origin::Known(Arc::clone(&series));
                }
                series
            }
        };
        series.validate(problem).map_err(|error| {
            let (label, place) = (&self.label, describe_problem(problem));
            self.field
                .error(format!("\"{label}\" cannot run at {place}: {error}"))
        })?;
        Ok(series)
    }
}

/// The blocks' series, followed by those that a program has `added`.
pub fn declare<'b, 'a>(
    blocks: &'b [Block<'a>],
    added: &[Series],
    top: &'b Field<'a>,
) -> Result<Vec<Declared<'b, 'a>>> {
    let mut all = Vec::new();
    for block in blocks {
        for index in 0..block.parameters.size() as usize {
            all.push(Declared {
                label: block.label(index)?,
                field: &block.field,
                origin: Origin::Block(block, index),
            });
        }
    }
    all.extend(added.iter().map(|series| Declared {
        label: series.label.clone(),
        field: top,
        origin: Origin::Known(Arc::new(series.clone())),
    }));
    let mut labels = HashSet::new();
    if let Some(Declared { label, field, .. }) = all.iter().find(|it| !labels.insert(&it.label)) {
        return Err(field.error(format!(
            "two series are both called \"{label}\"; give one its own `label`, or remove it"
        )));
    }
    Ok(all)
}

/// Every cell, checked against the limits. A point that occurs twice is run once.
pub fn cells(
    grids: &[Grid],
    declared: &mut [Declared],
    families: &[UserFamily],
    notes: Notes,
) -> Result<Vec<Cell>> {
    let (mut cells, mut seen) = (Vec::new(), HashSet::new());
    let mut skipped = Skipped::default();
    for grid in grids {
        grid.visit(|point| {
            match point {
                Ok(point) if seen.insert((hash(point.content()), point.budget)) => {
                    let point = Arc::new(point);
                    for series in declared.iter_mut() {
                        cells.push(Cell {
                            series: series.at(&point.problem)?,
                            point: Arc::clone(&point),
                        });
                    }
                }
                Ok(_) => {}
                Err(reason) => skipped.add(reason),
            }
            Ok(())
        })?;
    }
    families
        .iter()
        .try_for_each(|family| family.account_for_all(notes))?;
    if let (Some(grid), true) = (grids.first(), seen.is_empty()) {
        return Err(grid.field().error(format!(
            "no combination is left to run: {}; change n, k or the instance",
            skipped.reasons()
        )));
    }
    if skipped.count > 0 {
        notes(news!(
            "skipped {}: {}",
            counted(skipped.count, "combination"),
            skipped.reasons()
        ));
    }
    Ok(cells)
}

#[derive(Default)]
struct Skipped {
    count: usize,
    first_reasons: Vec<String>,
}

impl Skipped {
    fn add(&mut self, reason: String) {
        self.count += 1;
        if self.first_reasons.len() < QUOTED_REASONS && !self.first_reasons.contains(&reason) {
            self.first_reasons.push(reason);
        }
    }

    fn reasons(&self) -> String {
        text::one_line(&self.first_reasons.join("; "))
    }
}
