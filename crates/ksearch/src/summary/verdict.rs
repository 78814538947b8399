//! How a row's error stands to δ, and what it would take to know.

use ksearch_core::math::log10;
use ksearch_core::stats::Count;
use serde::Serialize;

use super::names::Col;
use super::{Basis, Caveat, ErrorMethod, Row, tuned};
use crate::cell::EndedBy;
use crate::text::counted;
use crate::text::number::{duration, round_to, short};

/// For each kind of difference, the chance of calling one real in any row of a table when none is.
pub const FALSE_ALARM: f64 = 0.025;
/// A count of more trials, or of more rounds in all, would take days.
const REACH: (f64, f64) = (1e9, 1e12);

const ESTIMATED: &str = "An estimate sees only some of the ways to fail, so it gives no upper limit. The upper end beside it comes from the count of failures, or from a proof.";
const SAMPLED: &str =
    "A sample gives the exact error of some secrets only. The others may be far harder.";
const ROUGH: &str = "A rough estimate saw too little of the error, which may be far higher.";
const UNRELIABLE: &str =
    "An old estimate is an earlier release's, and may be far too low; compute its sweep afresh.";

/// How a row's error stands to δ.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// let comparison = ksearch::Compare::new(&results).execute()?;
/// assert!(comparison.entries().all(|it| it.status == ksearch::ErrorStatus::WithinDelta));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[serde(rename_all = "snake_case")]
pub enum ErrorStatus {
    /// It is at most δ, on the grounds that [`Row::basis`] gives.
    WithinDelta,
    /// The rate is at most δ, but there are too few trials to be sure.
    Unresolved,
    /// The rate is above δ, which may be chance.
    AboveDelta,
    /// The rate is above δ beyond chance.
    ExceedsDelta,
    /// An estimate puts it within δ, and nothing confirms that. It may be far above.
    LikelyWithinDelta,
}

impl ErrorStatus {
    pub(crate) fn of(row: &Row, false_alarm: f64) -> Self {
        let delta = row.problem.delta();
        if row.exceeds_delta(false_alarm) || (row.confirm().is_some() && row.counted.low >= delta) {
            Self::ExceedsDelta
        } else if row.seems_above_delta() {
            Self::AboveDelta
        } else if row.basis().is_some() {
            Self::WithinDelta
        } else if row.log10_error.high <= log10(delta) || row.caveat == Some(Caveat::Sampled) {
            Self::LikelyWithinDelta
        } else {
            Self::Unresolved
        }
    }

    pub(crate) fn is_above(self) -> bool {
        matches!(self, Self::AboveDelta | Self::ExceedsDelta)
    }

    pub(crate) fn text(self, row: &Row) -> &'static str {
        match (self, row.basis()) {
            (Self::WithinDelta, Some(Basis::Proof)) => "within δ by proof",
            (Self::WithinDelta, Some(Basis::Exact)) => "within δ by exact value",
            (Self::WithinDelta, _) => "within δ by count",
            (Self::LikelyWithinDelta, _) => "likely within δ, unconfirmed",
            (Self::Unresolved, _) => "too few trials to confirm δ",
            (Self::AboveDelta, _) => "ERROR ABOVE δ (perhaps by chance)",
            (Self::ExceedsDelta, _) => "ERROR EXCEEDS δ",
        }
    }
}

impl Row {
    /// Whether nothing puts the error on one side of δ.
    pub(crate) fn is_open(&self) -> bool {
        self.basis().is_none() && self.error().low.max(self.counted.low) <= self.problem.delta()
    }

    /// About how many trials a count would take to close it, unless that is out of reach.
    fn trials_to_close(&self) -> Option<f64> {
        let (error, delta) = (self.error(), self.problem.delta());
        // A value that is at δ only by chance would ask for endless trials.
        let gap = (error.value - delta)
            .abs()
            .max((error.value - error.low) / 2.0);
        let truth = (delta + gap.copysign(error.value - delta)).clamp(0.0, 1.0);
        let trials = Count::trials_to_decide(delta, truth)?.max(1.5 * self.trials as f64);
        let rounds = trials * self.of(Col::RoundsMean)?;
        (trials <= REACH.0 && rounds <= REACH.1).then_some(trials)
    }
}

/// What a reader needs to know of the errors in a table of `rows`.
pub fn remarks(rows: &[&Row]) -> Vec<String> {
    let open = rows.iter().filter(|row| row.is_open() && row.is_complete);
    let (near, far): (Vec<_>, Vec<_>) = open
        .map(|row| (row, row.trials_to_close()))
        .partition(|it| it.1.is_some());
    let mut lines = Vec::new();
    if let Some(most) = near.iter().filter_map(|it| it.1).reduce(f64::max) {
        let seconds = near
            .iter()
            .map(|&(row, trials)| Some((trials? - row.trials as f64) * row.pace?));
        let time = match seconds.sum::<Option<f64>>() {
            Some(..60.0) => ", and under a minute in all".to_owned(),
            Some(seconds) => format!(
                ", and {} on one core in all",
                duration(round_to(seconds, 1))
            ),
            None => String::new(),
        };
        let remedy = match near
            .iter()
            .any(|it| it.0.ended_by == Some(EndedBy::MaxFailures))
        {
            true => "remove `max_failures` and set",
            false => "set",
        };
        lines.push(format!(
            "The verdict on δ is open in {}. A count would take about {} trials to decide \
             {}{time}; {remedy} `confirm = {:e}` in the sweep.",
            counted(near.len(), "cell"),
            short(round_to(most, 2)),
            if near.len() == 1 { "it" } else { "the hardest" },
            round_to(5.0 * most, 1)
        ));
    }
    if let Some((first, _)) = far.first() {
        lines.push(format!(
            "No count is in reach for {}, such as {}. Only a proof could show the error to \
             be within δ there.",
            counted(far.len(), "cell"),
            first.place()
        ));
    }
    lines.extend([tuned::caveats(rows), tuned::single_values(rows)].concat());
    let has = |is_so: fn(&Row) -> bool| rows.iter().any(|row| is_so(row));
    let general = [
        (
            has(|row| row.error_method == ErrorMethod::Tilted || row.is_rough()),
            ESTIMATED,
        ),
        (
            has(|row| row.caveat == Some(Caveat::Sampled) && row.is_open()),
            SAMPLED,
        ),
        (
            has(|row| row.caveat == Some(Caveat::Unsettled) && row.is_rough() && row.is_open()),
            ROUGH,
        ),
        (
            has(|row| row.caveat == Some(Caveat::Unreliable)),
            UNRELIABLE,
        ),
    ];
    lines.extend(general.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
    lines
}
