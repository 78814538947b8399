//! What a tuned row costs at an error of δ, and what a reader must know of its tuning.

use serde::Serialize;

use super::estimate::Estimate;
use super::names::Col;
use super::row::{Row, split_dimensions};
use crate::cell::{Origin, TuningStatus};
use crate::text::number::{exact, short};
use crate::text::{counted, grouped_by};

#[derive(Serialize)]
pub struct TuningJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    tuning: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    queries_at_delta: Option<Estimate>,
}

impl Row {
    pub(crate) fn tuning_json(&self) -> TuningJson {
        TuningJson {
            tuning: self.tuning.map(|it| it.to_string()),
            queries_at_delta: self.queries_at_delta(),
        }
    }

    /// For a row that `tune` made, the mean queries at which its error would be δ.
    pub fn queries_at_delta(&self) -> Option<Estimate> {
        Some(Estimate {
            value: self.of(Col::QueriesAtDelta)?,
            low: self.of(Col::QueriesAtDeltaLow)?,
            high: self.of(Col::QueriesAtDeltaHigh)?,
        })
    }

    /// Whether trials chose its value, so that its cost owes something to chance.
    pub(crate) fn is_tuned_by_trials(&self) -> bool {
        // Format 4 does not name the parameter.
        !self.tuned_parameter.is_empty()
            || (self.origin == Some(Origin::Tuned) && !self.is_from_paper())
    }

    /// The queries by which it is compared. Without a cost at δ, a tuned row allows a tenth for the
    /// chance in where its search stopped.
    pub(crate) fn cost(&self) -> Estimate {
        let allowance = match self.tuning {
            _ if !self.is_tuned_by_trials() => return self.queries,
            Some(TuningStatus::AtEnd | TuningStatus::NoneSafe) => 1.0,
            _ => 1.1,
        };
        self.queries_at_delta().unwrap_or(Estimate {
            low: self.queries.low / allowance,
            high: self.queries.high * allowance,
            ..self.queries
        })
    }
}

/// The rows whose tuning did not go as usual, and those whose mean cost may be far too low.
pub fn caveats(rows: &[&Row]) -> Vec<String> {
    let describe = |same: Vec<&&Row>| {
        let what = match same[0].tuning? {
            TuningStatus::Found => return None,
            TuningStatus::AtEnd => {
                "is tuned to an end of its range, and a better value may lie beyond"
            }
            TuningStatus::NoneSafe => "is not tuned, since no value that was tried keeps to δ",
            TuningStatus::Unmeasured => {
                "is tuned by a guess, since nothing could measure its error"
            }
            TuningStatus::Proven => {
                "takes the proven constants, since nothing cheaper was certified"
            }
        };
        let others = match same.len() - 1 {
            0 => String::new(),
            more => format!(" The same goes for {}.", counted(more, "other cell")),
        };
        Some(format!("{} {what}.{others}", same[0].place()))
    };
    let groups = grouped_by(rows, |row| (&row.solver, row.tuning));
    let unseen = rows.iter().filter_map(|row| {
        Some(format!(
            "The mean queries of {} may be far too low, so it cannot win. Searches with unlucky \
             answers met rare, huge costs that seem to add {} to it.",
            row.place(),
            short(row.of(Col::QueriesUnseen)?)
        ))
    });
    groups
        .into_iter()
        .filter_map(describe)
        .chain(unseen.take(5))
        .collect()
}

/// For each tuned series, the one value that would serve all its cells.
pub fn single_values(rows: &[&Row]) -> Vec<String> {
    let describe = |series: Vec<&Row>| {
        let (solver, name) = (&series[0].solver, &series[0].tuned_parameter);
        let serves = |value: f64, row: &Row| {
            row.of(Col::SafeValuesLow)
                .zip(row.of(Col::SafeValuesHigh))
                .is_some_and(|(low, high)| low <= value && value <= high)
        };
        let values = series
            .iter()
            .filter_map(|row| Some((row.number(name)?, row)));
        match values
            .into_iter()
            .find(|it| series.iter().all(|row| serves(it.0, row)))
        {
            Some((value, row)) => format!(
                "For {solver}, {name} = {} would serve every cell. The cell with {} sets it.",
                exact(value),
                row.describe(&split_dimensions(&series).0)
            ),
            None => {
                format!("For {solver}, no single value of {name} is shown to serve every cell.")
            }
        }
    };
    let tuned = rows
        .iter()
        .copied()
        .filter(|it| !it.tuned_parameter.is_empty());
    let series = grouped_by(tuned, |row| &row.solver).into_iter();
    series.filter(|it| it.len() > 1).map(describe).collect()
}
