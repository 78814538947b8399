//! The columns that the table of a run or of a comparison can have.

use ksearch_core::math::log10;

use crate::cell::{Dimension, Value};
use crate::error::{Error, Result};
use crate::summary::Col;
use crate::summary::estimate::Estimate;
use crate::summary::{ErrorStatus, Row};
use crate::text::number::{Numeral, round_to};
use crate::text::table::Table;
use crate::text::table_cell::{Content, TableCell};
use crate::text::{normal_name, remedy, shortened};

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    RowNumber,
    Dimension(Dimension),
    Solver,
    Queries,
    QueriesMargin,
    QueriesAtDelta,
    Rounds,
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

/// Those that a user can ask for by a name of their own.
const NAMED: [(&str, Shown); 9] = [
    ("solver", Shown::Solver),
    ("queries", Shown::Queries),
    ("ratio", Shown::Ratio),
    ("times_floor", Shown::TimesFloor),
    ("floor_kind", Shown::FloorKind),
    ("error", Shown::Error),
    ("method", Shown::Method),
    ("count_limit", Shown::CountLimit),
    ("verdict", Shown::Verdict),
];

/// A row with what its table has made of it.
pub struct Line<'r> {
    pub row: &'r Row,
    /// Counted from 1.
    pub number: u64,
    pub status: ErrorStatus,
    /// Such as "winner".
    pub distinctions: Vec<&'static str>,
    pub ratio: Option<Estimate>,
    pub is_baseline: bool,
}

impl Shown {
    /// A parameter whose name is taken here goes by `parameter.NAME`.
    pub fn named(name: &str, rows: &[&Row]) -> Result<Self> {
        let dimensions = Dimension::all()
            .into_iter()
            .map(|it| (it.name(), Self::Dimension(it)));
        let ends = rows.first().into_iter().chain(rows.last());
        let stored = ends
            .flat_map(|row| row.columns())
            .map(|it| (it.as_str(), Self::Stored(it.clone())));
        let known: Vec<(&str, Self)> = NAMED.into_iter().chain(dimensions).chain(stored).collect();
        let name = normal_name(name);
        let found = match name.strip_prefix("parameter.") {
            Some(own) => known.iter().rfind(|it| it.0 == own),
            None => known.iter().find(|it| it.0 == name),
        };
        found.map(|it| it.1.clone()).ok_or_else(|| {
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
            Self::RowNumber => "row",
            Self::Dimension(dimension) => dimension.symbol(),
            Self::Solver => "solver",
            Self::Queries => "queries",
            Self::QueriesMargin => "± (95%)",
            Self::QueriesAtDelta => "queries at δ (95%)",
            Self::Rounds => "rounds",
            Self::Ratio => "÷ baseline (95%)",
            Self::TimesFloor => "× best floor",
            Self::FloorKind => "which",
            Self::Error => "error (95%)",
            Self::Method => "by",
            Self::CountLimit => "error by count (95%)",
            Self::Verdict => "verdict",
            Self::Stored(name) => name,
        }
    }

    pub fn cell(&self, line: &Line) -> TableCell {
        let row = line.row;
        let interval = |it: Option<Estimate>| {
            it.map(|it| Content::Interval([it.value, it.low, it.high].map(Numeral::short)))
                .into()
        };
        match self {
            Self::RowNumber => line.number.into(),
            Self::Dimension(Dimension::Axis(axis)) => {
                axis.numeral(row.digits, &row.problem, row.budget).into()
            }
            Self::Dimension(Dimension::Secret) => shortened(&row.secret, 30).as_str().into(),
            Self::Dimension(Dimension::Instance) => row.instance().into(),
            Self::Solver => row.solver().into(),
            Self::Queries => row.queries.value.into(),
            Self::QueriesMargin => {
                let margin = row.queries.high - row.queries.value;
                margin.is_finite().then(|| round_to(margin, 2)).into()
            }
            Self::Rounds => row.of(Col::RoundsMean).into(),
            Self::Ratio if line.is_baseline => TableCell::from(1.0).marked(" (baseline)"),
            Self::Ratio => interval(line.ratio),
            Self::QueriesAtDelta => interval(row.queries_at_delta()),
            Self::TimesFloor => row.times_best_floor().into(),
            Self::FloorKind => row.floor_name().into(),
            Self::Error => row.error_cell(),
            Self::Method => row.method_text().into(),
            Self::CountLimit => {
                Content::Limit(Numeral::power_of_ten(log10(row.counted.high), f64::ceil)).into()
            }
            Self::Verdict => [&line.distinctions[..], &[line.status.text(row)]]
                .concat()
                .join("; ")
                .as_str()
                .into(),
            Self::Stored(name) => match row.get(name) {
                Some(Value::Text(text)) => text.as_str().into(),
                Some(Value::Whole(whole)) => Numeral::count(whole.unsigned_abs()).into(),
                Some(flag @ Value::Flag(_)) => flag.to_string().as_str().into(),
                Some(Value::Real(real)) if **name == *row.tuned_parameter => {
                    Numeral::exact(real).into()
                }
                other => other.and_then(|it| it.real()).into(),
            },
        }
    }
}

pub fn table<'r>(columns: &[Shown], lines: impl Iterator<Item = Line<'r>>) -> Table {
    let mut table = Table::new(&columns.iter().map(Shown::heading).collect::<Vec<_>>());
    for line in lines {
        table.push(columns.iter().map(|column| column.cell(&line)).collect());
    }
    table
}
