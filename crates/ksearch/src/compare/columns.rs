//! The columns that a comparison's table can have.

use super::Entry;
use crate::cell::Dimension;
use crate::cell::Value;
use crate::error::{Error, Result};
use crate::summary::Row;
use crate::text::number::{grouped, power_of_ten, short};
use crate::text::{normal_name, remedy};

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Dimension(Dimension),
    Solver,
    Queries,
    Ratio,
    TimesFloor,
    FloorKind,
    Error,
    Method,
    CountLimit,
    Verdict,
    /// Any other column of summary.csv.
    Stored(String),
}

/// Each with its name and its heading, in the usual order.
pub const OWN: [(Shown, &str, &str); 9] = [
    (Shown::Solver, "solver", "solver"),
    (Shown::Queries, "queries", "queries"),
    (Shown::Ratio, "ratio", "÷ baseline (95%)"),
    (Shown::TimesFloor, "times_floor", "× best floor"),
    (Shown::FloorKind, "floor_kind", "which"),
    (Shown::Error, "error", "error (95%)"),
    (Shown::Method, "method", "by"),
    (Shown::CountLimit, "count_limit", "error by count (95%)"),
    (Shown::Verdict, "verdict", "verdict"),
];

impl Shown {
    pub fn named(name: &str, rows: &[&Row]) -> Result<Self> {
        let own = OWN.into_iter().map(|(column, name, _)| (name, column));
        let dimensions = Dimension::all()
            .into_iter()
            .map(|it| (it.name(), Self::Dimension(it)));
        let ends = rows.first().into_iter().chain(rows.last());
        let stored = ends
            .flat_map(|row| row.columns())
            .map(|it| (it.as_str(), Self::Stored(it.clone())));
        let known: Vec<(&str, Self)> = own.chain(dimensions).chain(stored).collect();
        let name = normal_name(name);
        let found = known.iter().find(|it| it.0 == name).map(|it| it.1.clone());
        found.ok_or_else(|| {
            let mut names: Vec<&str> = known.iter().map(|it| it.0).collect();
            names.sort_unstable();
            names.dedup();
            Error::Input(format!(
                "there is no column `{name}`; {}",
                remedy(&name, &names)
            ))
        })
    }

    pub fn heading(&self) -> &str {
        match self {
            Self::Dimension(dimension) => dimension.symbol(),
            Self::Stored(name) => name,
            own => OWN
                .into_iter()
                .find(|it| it.0 == *own)
                .map_or("", |it| it.2),
        }
    }

    pub fn cell(&self, entry: &Entry) -> String {
        let row = &entry.row;
        match self {
            Self::Dimension(dimension) => row.dimension(*dimension),
            Self::Solver => row.solver.clone(),
            Self::Queries => short(row.queries.value),
            Self::Ratio => match entry.ratio {
                Some(it) => format!(
                    "{} [{}, {}]",
                    short(it.value),
                    short(it.low),
                    short(it.high)
                ),
                None if entry.is_baseline => "1 (baseline)".to_owned(),
                None => String::new(),
            },
            Self::TimesFloor => row.times_best_floor().map(short).unwrap_or_default(),
            Self::FloorKind => row.floor_name().to_owned(),
            Self::Error => row.error_text(),
            Self::Method => row.method_text().to_owned(),
            Self::CountLimit => format!(
                "< {}",
                power_of_ten(ksearch_core::math::log10(row.counted.high))
            ),
            Self::Verdict => verdict(entry),
            Self::Stored(name) => match row.get(name) {
                Some(Value::Text(text)) => text,
                Some(Value::Whole(whole)) => grouped(whole.unsigned_abs()),
                other => other
                    .and_then(|it| it.real())
                    .map(short)
                    .unwrap_or_default(),
            },
        }
    }
}

fn verdict(entry: &Entry) -> String {
    let marks = [
        (entry.is_likely_winner, "likely winner; "),
        (entry.is_winner, "winner; "),
        (entry.is_regression, "regression; "),
    ];
    marks
        .iter()
        .filter(|it| it.0)
        .map(|it| it.1)
        .collect::<String>()
        + entry.status.text(&entry.row)
}
