//! Which rows lie in one panel and on one line of a figure, and what all of them have in common.

use std::collections::HashSet;

use crate::cell::{Axis, BUDGET_FLOORS, Dimension};
use crate::expr::Expr;
use crate::figure::notation::typeset;
use crate::summary::{Row, split_dimensions};
use crate::sweep::figure_spec::{AxisSpec, FigureSpec};

/// What a panel can stand for, besides dimensions and constants.
const SOLVER: &str = "solver";

pub struct Grouping<'s> {
    spec: &'s FigureSpec,
    /// The constants that the axes or the panels show, so that labels need not.
    shown_constants: Vec<String>,
    /// The same for the parameters of families.
    shown_parameters: Vec<String>,
    /// The dimensions that differ between rows.
    varying: Vec<Dimension>,
    /// What tells panels apart.
    panels: Vec<String>,
    /// The dimensions that tell lines apart.
    splitting: Vec<Dimension>,
    /// The dimensions that are the same everywhere, by value or by rule.
    shared: Vec<Dimension>,
    /// The dimensions that have panels, though they have one value or rule.
    single_ruled: Vec<Dimension>,
}

/// Whether an axis's `rule` has this variable. A function of the same name does not count.
pub fn follows(rule: &str, variable: &str) -> bool {
    let names: Vec<&str> = Axis::of_problem()
        .map(Axis::name)
        .chain(BUDGET_FLOORS)
        .collect();
    Expr::parse(rule, &names).is_ok_and(|expr| expr.uses(variable))
}

/// An axis has a number or a formula. A family has a name, which stays as it is.
fn shown(dimension: Dimension, value: &str) -> Option<String> {
    dimension.setting(
        &dimension
            .axis()
            .map_or_else(|| value.to_owned(), |_| typeset(value)),
    )
}

/// The parts that are not empty, with commas between them.
pub fn joined(parts: impl IntoIterator<Item = String>) -> String {
    let parts: Vec<String> = parts.into_iter().filter(|it| !it.is_empty()).collect();
    parts.join(", ")
}

impl<'s> Grouping<'s> {
    /// `along` are the figure's axes that cells are set out on.
    pub fn new(spec: &'s FigureSpec, along: &[&AxisSpec], rows: &[&Row]) -> Self {
        let uses = |name: &str| along.iter().any(|axis| axis.uses(name));
        let is_measured = [
            "queries",
            "queries_at_delta",
            "rounds",
            "error",
            "error_rate",
            "success",
        ]
        .into_iter()
        .any(uses);
        let is_shown = |name: &str| uses(name) || spec.panels.iter().any(|panel| panel == name);
        let is_shown_constant =
            |name: &&str| is_measured || is_shown(name) || (*name == "steps" && uses("walk_steps"));
        let parameters: HashSet<&str> = rows
            .iter()
            .flat_map(|row| row.family_parameters())
            .collect();
        let listed: HashSet<&str> = rows.iter().flat_map(|row| row.listed_constants()).collect();
        // Only panels can show a word.
        let is_word = |name: &&String| rows.iter().any(|row| row.has_word(name));
        let words = || spec.panels.iter().filter(is_word).cloned();
        let mut grouping = Self {
            spec,
            shown_constants: listed
                .into_iter()
                .filter(is_shown_constant)
                .map(str::to_owned)
                .chain(words())
                .collect(),
            shown_parameters: parameters
                .into_iter()
                .filter(|name| is_shown(name))
                .map(str::to_owned)
                .chain(words())
                .collect(),
            varying: split_dimensions(rows).0,
            panels: spec.panels.clone(),
            splitting: Vec::new(),
            shared: Vec::new(),
            single_ruled: Vec::new(),
        };
        // Rules are few, and parsing one for each row would be slow.
        let mut seen = HashSet::new();
        let ruled: Vec<&Row> = rows
            .iter()
            .copied()
            .filter(|row| seen.insert(&row.rules))
            .collect();
        for dimension in Dimension::all() {
            let is_ruled = ruled
                .iter()
                .all(|row| grouping.rule(row, dimension).is_some());
            // With n = "k^2" and n along x, k moves too.
            let drives = |axis: &Axis| {
                ruled.iter().all(|row| {
                    row.rule(*axis)
                        .is_some_and(|rule| follows(rule, dimension.name()))
                })
            };
            let is_moving = if uses(dimension.name()) {
                !is_ruled || dimension == Dimension::Axis(Axis::Budget)
            } else {
                Axis::ALL
                    .iter()
                    .filter(|axis| uses(axis.name()))
                    .any(drives)
            };
            let is_panel = spec.panels.iter().any(|panel| panel == dimension.name());
            if !is_panel && is_moving && grouping.varying.contains(&dimension) {
                continue;
            }
            let settings: HashSet<_> = rows
                .iter()
                .map(|row| grouping.setting(row, dimension))
                .collect();
            match (is_panel, settings.len()) {
                (true, 1) => grouping.single_ruled.push(dimension),
                (true, _) => {}
                (false, 1) => grouping.shared.push(dimension),
                (false, _) => grouping.splitting.push(dimension),
            }
        }
        grouping
    }

    /// Gives the first dimension that tells lines apart panels instead. False if none is left.
    pub fn move_one_to_panels(&mut self) -> bool {
        let Some(first) = self.splitting.first() else {
            return false;
        };
        self.panels.push(first.name().to_owned());
        self.splitting.remove(0);
        true
    }

    pub fn give_solvers_panels(&mut self) {
        if !self.panels.iter().any(|panel| panel == SOLVER) {
            self.panels.insert(0, SOLVER.to_owned());
        }
    }

    /// Lets one line run through cells of different n or k, as for chosen pairs of the two.
    /// Returns the axes that it then crosses.
    pub fn join_sizes(&mut self) -> Vec<Dimension> {
        let is_size = |it: &Dimension| matches!(it.axis(), Some(Axis::N | Axis::K));
        let (sizes, others) = self.splitting.iter().partition(|it| is_size(it));
        self.splitting = others;
        sizes
    }

    /// The rule of an axis, if what it follows varies.
    fn rule<'r>(&self, row: &'r Row, dimension: Dimension) -> Option<&'r str> {
        let varying = || self.varying.iter().map(|it| it.name()).chain(BUDGET_FLOORS);
        row.rule(dimension.axis()?)
            .filter(|rule| varying().any(|name| follows(rule, name)))
    }

    fn setting(&self, row: &Row, dimension: Dimension) -> Option<String> {
        let rule = self.rule(row, dimension).map(str::to_owned);
        shown(
            dimension,
            &rule.unwrap_or_else(|| self.value(row, dimension)),
        )
    }

    fn value(&self, row: &Row, dimension: Dimension) -> String {
        let is_shown = |name: &str| self.shown_parameters.iter().any(|it| it == name);
        match dimension {
            Dimension::Instance => row.instance.without(is_shown).to_string(),
            _ => row.dimension(dimension),
        }
    }

    fn settings(&self, row: &Row, dimensions: &[Dimension]) -> String {
        let settings = dimensions.iter().filter_map(|&it| self.setting(row, it));
        joined(settings)
    }

    /// The solver's name in this figure.
    pub fn solver(&self, row: &Row) -> String {
        let label = row
            .solver
            .without(|name| self.shown_constants.iter().any(|it| it == name));
        let names = || self.spec.series_names.iter();
        if let Some((_, name)) = names().find(|(old, _)| old.eq_ignore_ascii_case(&row.solver)) {
            return name.clone();
        }
        match names().find(|(old, _)| label.is_called(old)) {
            // The constants that follow the old name stay.
            Some((old, name)) => format!("{name}{}", label.get(old.len()..).unwrap_or_default()),
            None => label.to_string(),
        }
    }

    /// What sets this row's line apart from others of its solver, as in "bins, γ = 0.25".
    pub fn group(&self, row: &Row) -> String {
        self.settings(row, &self.splitting)
    }

    /// The name of this row's line.
    pub fn label(&self, row: &Row) -> String {
        joined([self.solver(row), self.group(row)])
    }

    /// The title of this row's panel, in parts. Where a part is `None` the row does not depend on
    /// it, and belongs in the panels of all its values.
    pub fn panel(&self, row: &Row) -> Vec<Option<String>> {
        let part = |name: &String| match Dimension::all().into_iter().find(|it| it.name() == name) {
            Some(dimension) => {
                // An axis with one rule has a panel for each value, and otherwise one for each rule.
                let setting = if self.single_ruled.contains(&dimension) {
                    shown(dimension, &self.value(row, dimension))
                } else {
                    self.setting(row, dimension)
                };
                Some(setting.unwrap_or_default())
            }
            None if name == SOLVER => Some(self.solver(row)),
            None => Some(format!("{name} = {}", row.get(name)?)),
        };
        self.panels.iter().map(part).collect()
    }

    /// The same for a row that belongs in the panels of all solvers and constants.
    pub fn panel_of_cell(&self, row: &Row) -> Vec<Option<String>> {
        let is_dimension = |name: &String| Dimension::all().iter().any(|it| it.name() == name);
        let parts = self.panel(row).into_iter().zip(&self.panels);
        parts
            .map(|(part, name)| part.filter(|_| is_dimension(name)))
            .collect()
    }

    pub fn subtitle(&self, row: &Row) -> String {
        self.settings(row, &self.shared)
    }
}
