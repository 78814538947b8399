//! Every column of summary.csv. The writer, the reader, the figures' variables and the table in
//! docs/results.md all follow this list, so a new column is one entry here, and its name in names.rs.

use ksearch_core::{Family, Problem, Solver, Walk, estimate, exact, floor};

use super::analysed::Analysed;
use super::error_rate::counted_interval;
use super::measured::RowStatus;
use super::names::Col;
use crate::text::number::{self, round_to};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Free text, which a spreadsheet must not take for a formula.
    Text,
    /// One of a set of names.
    Name,
    /// A count.
    Whole,
    /// Never negative.
    Number,
    /// A constant or a parameter: a number, a boolean or a word.
    Setting,
    /// The logarithm of a probability: never positive, and `-inf` for 0.
    Log10,
}

#[derive(Clone, Copy)]
enum Filling {
    Computed(fn(&Analysed) -> Option<String>),
    /// The solver's constant of this name.
    Constant,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub name: &'static str,
    /// `None` for a solver's constant.
    pub id: Option<Col>,
    pub kind: Kind,
    /// Whether a table without it is refused. Others read as absent.
    pub is_required: bool,
    #[cfg_attr(not(test), expect(dead_code, reason = "a test holds the docs to it"))]
    meaning: &'static str,
    filling: Filling,
}

impl Column {
    const fn new(
        id: Col,
        kind: Kind,
        meaning: &'static str,
        value: fn(&Analysed) -> Option<String>,
    ) -> Self {
        Self {
            name: id.into_str(),
            id: Some(id),
            kind,
            is_required: false,
            meaning,
            filling: Filling::Computed(value),
        }
    }

    const fn required(self) -> Self {
        Self {
            is_required: true,
            ..self
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(
            self.kind,
            Kind::Whole | Kind::Number | Kind::Log10 | Kind::Setting
        )
    }

    pub fn value(&self, measured: &Analysed) -> Option<String> {
        match self.filling {
            Filling::Computed(value) => value(measured),
            Filling::Constant => measured.setting(self.name).map(|it| it.to_string()),
        }
    }
}

/// In the order in which they are written.
pub fn all() -> Vec<Column> {
    let constants = Solver::constant_names().into_iter().map(|name| Column {
        name,
        id: None,
        kind: Kind::Setting,
        is_required: false,
        meaning: "The constant that ran",
        filling: Filling::Constant,
    });
    let first = CELL.iter().chain(MEASURED).copied();
    first
        .chain(constants)
        .chain(FURTHER.iter().copied())
        .collect()
}

/// These also begin each row of trials.csv.
pub const CELL: &[Column] = &[
    Column::new(Col::Solver, Kind::Text, "The series' label", |it| {
        plain(&it.cell.series.label)
    })
    .required(),
    Column::new(Col::Kind, Kind::Name, "Its algorithm", |it| {
        plain(it.cell.series.method.kind())
    })
    .required(),
    Column::new(
        Col::Instance,
        Kind::Name,
        "The family of secrets, and any parameters",
        |it| plain(&it.cell.point.instance.name),
    )
    .required(),
    Column::new(Col::N, Kind::Whole, "The end of the range", |it| {
        plain(it.problem().n())
    })
    .required(),
    Column::new(Col::K, Kind::Whole, "The number of hidden elements", |it| {
        plain(it.problem().k())
    })
    .required(),
    Column::new(Col::Delta, Kind::Number, "The error allowed", |it| {
        Some(number::exact(it.problem().delta()))
    })
    .required(),
    Column::new(
        Col::Gamma,
        Kind::Number,
        "The advantage of a truthful answer",
        |it| Some(number::exact(it.problem().gamma())),
    )
    .required(),
];

const MEASURED: &[Column] = &[
    Column::new(Col::Trials, Kind::Whole, "The trials that count", |it| {
        plain(it.tally.trials)
    })
    .required(),
    Column::new(
        Col::Failures,
        Kind::Whole,
        "Those that did not return exactly the secret within their budget",
        |it| plain(it.tally.failures),
    )
    .required(),
    Column::new(
        Col::ErrorRate,
        Kind::Number,
        "`failures` ÷ `trials`",
        |it| digits(it.tally.failures as f64 / it.tally.trials as f64),
    )
    .required(),
    Column::new(
        Col::ErrorLow,
        Kind::Number,
        "The lower end of its exact 95% interval",
        |it| digits(counted_interval(it).low),
    )
    .required(),
    Column::new(Col::ErrorHigh, Kind::Number, "The upper end", |it| {
        digits(counted_interval(it).high)
    })
    .required(),
    Column::new(
        Col::QueriesMean,
        Kind::Number,
        "The mean queries of all trials, failed ones too",
        |it| Some(number::exact(round_to(it.tally.queries_mean(), 15))),
    )
    .required(),
    Column::new(
        Col::QueriesSd,
        Kind::Number,
        "Their standard deviation",
        |it| digits(it.tally.queries_sd()),
    )
    .required(),
    Column::new(Col::QueriesMin, Kind::Whole, "The fewest", |it| {
        plain(it.tally.least_queries)
    }),
    Column::new(Col::QueriesMax, Kind::Whole, "The most", |it| {
        plain(it.tally.most_queries)
    }),
    Column::new(
        Col::RoundsMean,
        Kind::Number,
        "The mean rounds; a round is one batch at one point",
        |it| digits(it.tally.rounds_mean()),
    )
    .required(),
    Column::new(
        Col::Floor,
        Kind::Number,
        "The family's own floor on `clusters` and `bins`, and otherwise `floor_instance`",
        |it| {
            let of_family = floor::of_family(it.problem(), it.cell.point.family());
            digits(of_family.unwrap_or(it.instance_floor()?))
        },
    ),
    Column::new(
        Col::FloorInstance,
        Kind::Number,
        "The mean one-secret floor of the trials' secrets",
        |it| digits(it.instance_floor()?),
    ),
];

const FURTHER: &[Column] = &[
    Column::new(
        Col::Constants,
        Kind::Name,
        "Where the constants came from: `default`, `given`, `tuned` or `proven`; `family` marks a `bayes` that is told the family",
        |it| plain(<&str>::from(it.cell.series.origin()?)),
    ),
    Column::new(
        Col::WalkSteps,
        Kind::Whole,
        "The length m of a walk",
        |it| plain(walk(it)?.length(it.problem()).ok()?),
    ),
    Column::new(
        Col::Log10ErrorBound,
        Kind::Log10,
        "The error bound for every secret, leaving out any budget: for a walk, and for `scan` and `bisect` with other constants than the paper's",
        |it| {
            let solver = it.solver.filter(Solver::is_from_paper)?;
            let is_needed = walk(it).is_some() || Solver::of_kind(solver.kind()) != Some(solver);
            logarithm(
                is_needed.then(|| estimate::ln_bound(it.problem(), solver))?
                    / std::f64::consts::LN_10,
            )
        },
    ),
    Column::new(
        Col::Log10ErrorExact,
        Kind::Log10,
        "With `exact = true`, a walk's exact error on a fixed secret",
        |it| log10(exact_error(it)?),
    ),
    Column::new(
        Col::Budget,
        Kind::Whole,
        "The most queries that a trial may make",
        |it| plain(it.cell.point.budget?),
    ),
    Column::new(Col::Sampling, Kind::Name, "As in the sweep file", |it| {
        plain(it.settings.sampling_name())
    }),
    Column::new(
        Col::Secret,
        Kind::Text,
        "The values of a fixed secret",
        |it| it.cell.point.instance.secret_text(),
    ),
    Column::new(
        Col::Rules,
        Kind::Text,
        "The axes that follow others, as in `n=k^2`",
        |it| plain(&it.cell.point.rules),
    ),
    Column::new(Col::Seed, Kind::Whole, "As in the sweep file", |it| {
        plain(it.settings.seed)
    }),
    Column::new(
        Col::EndedBy,
        Kind::Name,
        "`trials`, `confirm`, `max_failures`, `precision` or `interruption`",
        |it| plain(<&str>::from(it.ended_by)),
    ),
    Column::new(
        Col::Status,
        Kind::Name,
        "`complete`, `partial` or `shard`",
        |it| plain(it.status.name()),
    ),
    Column::new(
        Col::ErrorMethod,
        Kind::Name,
        "How the error was measured: `exact`, `posterior`, `tilted` or `counted`",
        |it| plain(<&str>::from(it.error_rate().method)),
    ),
    Column::new(
        Col::Log10ErrorEstimate,
        Kind::Log10,
        "The best measurement of the error",
        |it| logarithm(it.error_rate().log10.value),
    ),
    Column::new(
        Col::Log10ErrorEstimateLow,
        Kind::Log10,
        "The lower end of its 95% interval",
        |it| logarithm(it.error_rate().log10.low),
    ),
    Column::new(
        Col::Log10ErrorEstimateHigh,
        Kind::Log10,
        "The upper end, which for `tilted` and `posterior` is no limit on the error",
        |it| logarithm(it.error_rate().log10.high),
    ),
    Column::new(
        Col::BestFloor,
        Kind::Number,
        "The largest floor known on this family, for solvers that keep to δ on every secret",
        |it| digits(it.best_floor()?.queries),
    ),
    Column::new(
        Col::BestFloorKind,
        Kind::Name,
        "Which floor that is: `boxes`, `crowded`, `clusters`, `bins` or `instance`",
        |it| plain(it.best_floor()?.kind.name()),
    ),
    Column::new(
        Col::BestFloorMargin,
        Kind::Number,
        "Half the width of its 95% interval, where it is a mean over drawn secrets",
        |it| Some(number::exact(round_to(it.best_floor()?.margin, 3))),
    ),
    Column::new(
        Col::Definition,
        Kind::Text,
        "For a family of your own, a hash of what it comes to in this cell",
        |it| it.cell.point.instance.fingerprint(),
    ),
    Column::new(
        Col::QueriesMedian,
        Kind::Whole,
        "The median queries, within 1%",
        |it| plain(it.tally.queries_percentile(50)?),
    ),
    Column::new(
        Col::QueriesP90,
        Kind::Whole,
        "The 90th percentile, within 1%",
        |it| plain(it.tally.queries_percentile(90)?),
    ),
    Column::new(
        Col::QueriesP99,
        Kind::Whole,
        "The 99th percentile, within 1%",
        |it| plain(it.tally.queries_percentile(99)?),
    ),
    Column::new(
        Col::QueriesPercentiles,
        Kind::Text,
        "Percentiles 0, 1, 2, 5, 10, 15 and so on to 95, 98, 99 and 100, between spaces",
        percentiles,
    ),
    Column::new(
        Col::ErrorCaveat,
        Kind::Name,
        "`unsettled` or `unreliable`, where an estimate gives only a lower limit; `sampled`, where a sample of secrets leaves the verdict open",
        |it| plain(<&str>::from(it.error_rate().caveat?)),
    ),
    Column::new(
        Col::FirstFailedTrial,
        Kind::Whole,
        "The number of the first trial that failed, counted from 0",
        |it| plain(it.first_trial + it.tally.before_failure?),
    ),
    Column::new(
        Col::Confirm,
        Kind::Whole,
        "As in the sweep file, where the verdict was left to the count",
        |it| plain(it.confirm?),
    ),
    Column::new(
        Col::Tuning,
        Kind::Name,
        "How a [tuned](tuning.md) row came by its values: `found`, `at_end`, `none_safe`, `unmeasured` or `proven`",
        |it| plain(it.tuned?.status?),
    ),
    Column::new(
        Col::QueriesAtDelta,
        Kind::Number,
        "With `tune`, the mean queries at which the error would be δ, if the probes enclose δ",
        |it| cost_at_delta(it, 0),
    ),
    Column::new(
        Col::QueriesAtDeltaLow,
        Kind::Number,
        "The lower end of their 95% interval",
        |it| cost_at_delta(it, 1),
    ),
    Column::new(
        Col::QueriesAtDeltaHigh,
        Kind::Number,
        "The upper end",
        |it| cost_at_delta(it, 2),
    ),
    Column::new(
        Col::TunedParameter,
        Kind::Text,
        "The one that `tune` names",
        |it| plain(&it.cell.series.range()?.name.column),
    ),
    Column::new(
        Col::SafeValuesLow,
        Kind::Number,
        "The least of its values that would serve this cell, by the probes",
        |it| safe_value(it, 0),
    ),
    Column::new(Col::SafeValuesHigh, Kind::Number, "The greatest", |it| {
        safe_value(it, 1)
    }),
    Column::new(
        Col::QueriesUnseen,
        Kind::Number,
        "What [rare, huge costs](tuning.md#a-rare-huge-cost) that no trial met seem to add to the mean queries, where that is over a tenth",
        |it| Some(number::exact(round_to(it.tally.unseen_queries()?, 3))),
    ),
];

fn cost_at_delta(it: &Analysed, place: usize) -> Option<String> {
    Some(number::exact(round_to(
        it.tuned?.probed.cost_at_delta?[place],
        6,
    )))
}

fn safe_value(it: &Analysed, end: usize) -> Option<String> {
    Some(number::exact(it.tuned?.probed.safe_values?[end]))
}

fn plain(value: impl ToString) -> Option<String> {
    Some(value.to_string())
}

fn digits(value: f64) -> Option<String> {
    Some(number::exact(round_to(value, 10)))
}

fn log10(probability: exact::Probability) -> Option<String> {
    logarithm(probability.log10().unwrap_or(f64::NEG_INFINITY))
}

fn logarithm(log10: f64) -> Option<String> {
    // Adding zero turns −0 into 0.
    Some(number::exact(round_to(log10 + 0.0, 8)))
}

pub const PERCENTS: [u8; 25] = [
    0, 1, 2, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 98, 99, 100,
];

fn percentiles(it: &Analysed) -> Option<String> {
    let each = PERCENTS
        .iter()
        .map(|&percent| plain(it.tally.queries_percentile(percent)?));
    Some(each.collect::<Option<Vec<_>>>()?.join(" "))
}

fn walk(it: &Analysed) -> Option<Walk> {
    match running_solver(it.solver?, it.problem()) {
        Solver::Walk(walk) => Some(walk),
        _ => None,
    }
}

/// `paper` stands for the solver that it chooses.
pub fn running_solver(solver: Solver, problem: &Problem) -> Solver {
    match solver {
        Solver::Paper(paper) => paper.choice(problem),
        other => other,
    }
}

fn exact_error(it: &Analysed) -> Option<exact::Probability> {
    let Family::Fixed(secret) = it.cell.point.family() else {
        return None;
    };
    let is_wanted = it.settings.exact && it.status == RowStatus::Complete;
    let walk = walk(it).filter(|_| is_wanted)?;
    exact::failure(it.problem(), &walk, secret).ok()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_docs_give_every_column_with_its_meaning() {
        let page = crate::text::doc_page("results.md");
        let lines = super::all()
            .into_iter()
            .map(|it| format!("| `{}` | {} |", it.name, it.meaning));
        let table = lines.collect::<Vec<_>>().join("\n");
        assert!(
            page.contains(&table),
            "docs/results.md should have:\n{table}"
        );
    }
}
