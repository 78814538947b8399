//! The names of the columns of summary.csv, and how they share the table with users' parameters.
//!
//! A parameter keeps its own name. Where a column that came later than parameters did has that name
//! too, the column gives way, and stands as `ksearch.NAME`. So no new column refuses an old sweep.

use strum::{EnumString, IntoStaticStr};

/// In the order in which they came. A new one goes at the end.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, EnumString, IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Col {
    Solver,
    Kind,
    Instance,
    N,
    K,
    Delta,
    Gamma,
    Trials,
    Failures,
    ErrorRate,
    ErrorLow,
    ErrorHigh,
    QueriesMean,
    QueriesSd,
    QueriesMin,
    QueriesMax,
    RoundsMean,
    Floor,
    FloorInstance,
    Constants,
    WalkSteps,
    Log10ErrorBound,
    Log10ErrorExact,
    Budget,
    Sampling,
    Secret,
    Rules,
    Seed,
    EndedBy,
    Status,
    ErrorMethod,
    Log10ErrorEstimate,
    Log10ErrorEstimateLow,
    Log10ErrorEstimateHigh,
    BestFloor,
    BestFloorKind,
    BestFloorMargin,
    Definition,
    QueriesMedian,
    QueriesP90,
    QueriesP99,
    QueriesPercentiles,
    ErrorCaveat,
    FirstFailedTrial,
    Confirm,
    Tuning,
    QueriesAtDelta,
    QueriesAtDeltaLow,
    QueriesAtDeltaHigh,
    TunedParameter,
    SafeValuesLow,
    SafeValuesHigh,
    QueriesUnseen,
}

/// No parameter's name has a dot.
const GIVES_WAY: &str = "ksearch.";

impl Col {
    /// The first format, of those with parameters, that has it.
    fn since(self) -> u64 {
        match self {
            _ if self < Self::ErrorCaveat => 2,
            _ if self < Self::Confirm => 3,
            _ if self < Self::Tuning => 4,
            _ => 5,
        }
    }
}

/// Whether no parameter may have this name.
pub fn is_reserved(name: &str) -> bool {
    name.parse::<Col>().is_ok_and(|it| it.since() == 2)
}

/// The heading of a column of ours in a table that has these `parameters`.
pub fn heading(name: &str, parameters: &[&str]) -> String {
    let gives_way = parameters.contains(&name) && name.parse::<Col>().is_ok();
    format!("{}{name}", if gives_way { GIVES_WAY } else { "" })
}

/// The heading under which a table of this `format` has the column, if it has it.
pub fn find(column: Col, headings: &[String], format: u64) -> Option<&String> {
    let name = column.into_str();
    let moved = headings
        .iter()
        .find(|it| it.strip_prefix(GIVES_WAY) == Some(name));
    moved.or_else(|| {
        headings
            .iter()
            .find(|it| *it == name && column.since() <= format.max(2))
    })
}
