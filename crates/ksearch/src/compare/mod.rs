//! Series against a baseline, cell by cell. docs/tuning.md explains the verdicts.

mod json;
mod latex;
mod pairing;
mod ratios;
mod regression;
mod text;

use std::collections::HashMap;

use self::pairing::{Contest, Entrant, Pairing};
use crate::cell::{Label, TuningStatus};
use crate::error::{Error, Result};
use crate::results::Results;
use crate::results::columns::Line;
use crate::summary::estimate::Estimate;
use crate::summary::verdict::FALSE_ALARM;
use crate::summary::{Col, ErrorStatus, Row};
use crate::sweep::style::Style;

/// A comparison, about to be made.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// # let old = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// # let new = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// let comparison = ksearch::Compare::new(&new).against(&old).tolerance(0.05).execute()?;
/// assert_eq!(comparison.regressions(), 0);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use = "nothing is compared until `execute` is called"]
pub struct Compare<'r> {
    results: &'r Results,
    old: Option<&'r Results>,
    baseline: Option<&'r str>,
    tolerance: Option<f64>,
}

impl<'r> Compare<'r> {
    /// Sets the solvers of `results` against the first of them.
    pub fn new(results: &'r Results) -> Self {
        Self {
            results,
            old: None,
            baseline: None,
            tolerance: None,
        }
    }

    /// Sets each solver against its namesake in `old`, and looks for regressions.
    pub fn against(self, old: &'r Results) -> Self {
        Self {
            old: Some(old),
            tolerance: self.tolerance.or(Some(0.01)),
            ..self
        }
    }

    /// Sets all against the solver with this label.
    pub fn baseline(self, label: &'r str) -> Self {
        Self {
            baseline: Some(label),
            ..self
        }
    }

    /// Looks for regressions of more than this share, in queries or in error.
    pub fn tolerance(self, share: f64) -> Self {
        Self {
            tolerance: Some(share),
            ..self
        }
    }

    /// Compares them.
    ///
    /// # Errors
    /// If there is nothing to compare, the baseline is unknown, or the tolerance is negative.
    pub fn execute(self) -> Result<Comparison> {
        if self
            .tolerance
            .is_some_and(|share| share < 0.0 || share.is_nan())
        {
            return Err(Error::Input(
                "the tolerance is negative; use a share such as 0.01".to_owned(),
            ));
        }
        let rows = self.results.rows.clone();
        let pairing = match self.old {
            Some(old) => Pairing::between(old.rows.clone(), rows, self.baseline)?,
            None if self.tolerance.is_some() && self.results.labels().len() < 2 => {
                return Err(Error::Input("the result has one solver, so there is nothing to regress from; name an older result too".to_owned()));
            }
            None => Pairing::within(rows, self.baseline)?,
        };
        Ok(Comparison::new(
            pairing,
            self.tolerance,
            self.results.presentation.style.clone(),
        ))
    }
}

/// One row in a comparison.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = [{ kind = 'scan' }, { kind = 'bayes' }]")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// let comparison = ksearch::Compare::new(&results).execute()?;
/// let winner = comparison.entries().find(|it| it.is_winner);
/// assert_eq!(winner.map(|it| it.row.solver()), Some("bayes"));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// With a label that also names its result, when there are two.
    pub row: Row,
    /// How its error stands to δ.
    pub status: ErrorStatus,
    /// Whether the others of its cell are set against it.
    pub is_baseline: bool,
    /// Its queries over the baseline's, unless it is the baseline or that makes none. A tuned row
    /// counts with its [`Row::queries_at_delta`].
    pub ratio: Option<Estimate>,
    /// Whether it is clearly the cheapest in its cell, and shown to keep to δ.
    pub is_winner: bool,
    /// Whether it would be the winner if estimates were believed. Its cell then has no winner.
    pub is_likely_winner: bool,
    /// Whether it is dearer or less safe than its baseline, beyond chance.
    pub is_regression: bool,
    /// Its ratio looks like a regression, but the stricter test of the gate cannot tell.
    is_suspect: bool,
    /// Why it does not win, though it is the cheapest that seems to keep to δ here.
    obstacle: Option<Obstacle>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Obstacle {
    /// Its series exceeds the same δ in the row at this place.
    Exceeds(String),
    /// A tuned rival, and how that stands to it.
    Rival(Label, &'static str),
}

impl Entry {
    fn line(&self) -> Line<'_> {
        let distinctions = [
            (self.is_winner, "winner"),
            (self.is_likely_winner, "likely winner"),
            (self.is_regression, "regression"),
        ];
        Line {
            row: &self.row,
            number: 0,
            status: self.status,
            distinctions: distinctions
                .iter()
                .filter(|it| it.0)
                .map(|it| it.1)
                .collect(),
            ratio: self.ratio,
            is_baseline: self.is_baseline,
        }
    }
}

/// Series against a baseline, cell by cell. It prints as the table of `ksearch compare`, and
/// serialises as its JSON.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = [{ kind = 'scan' }, { kind = 'bayes' }]")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// let comparison = ksearch::Compare::new(&results).execute()?;
/// let table = comparison.table(ksearch::Markup::Latex, &["solver", "k", "queries", "error"])?;
/// assert!(table.contains("tabular"));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug)]
pub struct Comparison {
    /// For each cell, the baseline and then the others.
    contests: Vec<Vec<Entry>>,
    /// Rows with nothing to be compared to.
    unmatched: Vec<Entrant>,
    style: Style,
}

impl Comparison {
    /// Without a `tolerance`, regressions are not looked for.
    fn new(pairing: Pairing, tolerance: Option<f64>, style: Style) -> Self {
        let rows = || {
            pairing
                .contests
                .iter()
                .flat_map(|it| it.rivals.iter().chain([&it.baseline]))
        };
        let false_alarm = FALSE_ALARM / rows().count() as f64;
        // Failing on a small budget says nothing of the solver's other cells.
        let is_broken = |row: &&Row| row.budget.is_none() && row.exceeds_delta(false_alarm);
        let broken = rows()
            .filter(is_broken)
            .map(|row| (promise_of(row), row.place()));
        let broken: HashMap<_, _> = broken.collect();
        let judge = |contest| {
            let mut entries = entries_of(contest, tolerance, false_alarm);
            if entries.len() > 1 {
                mark_winner(&mut entries, &broken);
            }
            entries
        };
        Self {
            contests: pairing.contests.into_iter().map(judge).collect(),
            unmatched: pairing.unmatched,
            style,
        }
    }

    /// Cell by cell, the baseline and then the others.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.contests.iter().flatten()
    }

    fn uses_costs_at_delta(&self) -> bool {
        self.entries().any(|it| it.row.queries_at_delta().is_some())
    }

    /// How many baselines have nothing to be compared with.
    pub fn missing(&self) -> usize {
        self.unmatched.iter().filter(|it| it.is_baseline).count()
    }

    /// How many entries are regressions.
    pub fn regressions(&self) -> usize {
        self.entries().filter(|entry| entry.is_regression).count()
    }
}

fn entries_of(
    Contest { baseline, rivals }: Contest,
    tolerance: Option<f64>,
    false_alarm: f64,
) -> Vec<Entry> {
    let entry = |row: Row| Entry {
        status: ErrorStatus::of(&row, false_alarm),
        row,
        is_baseline: false,
        ratio: None,
        is_winner: false,
        is_likely_winner: false,
        is_regression: false,
        is_suspect: false,
        obstacle: None,
    };
    let base = Entry {
        is_baseline: true,
        ..entry(baseline)
    };
    let mut entries: Vec<Entry> = rivals.into_iter().map(entry).collect();
    for rival in &mut entries {
        let (old, new) = (&base.row, &rival.row);
        rival.ratio = new.cost().ratio(old.cost());
        // Paying more to mend an error above δ is no regression.
        let is_mended = base.status == ErrorStatus::ExceedsDelta && !rival.status.is_above();
        rival.is_regression = tolerance.is_some_and(|tolerance| {
            let is_dearer = regression::is_dearer(old, new, tolerance, false_alarm);
            (is_dearer && !is_mended) || regression::is_less_safe(old, new, tolerance, false_alarm)
        });
        let looks_dearer = tolerance
            .zip(rival.ratio)
            .is_some_and(|(tolerance, ratio)| ratio.low > 1.0 + tolerance);
        rival.is_suspect = looks_dearer && !is_mended && !rival.is_regression;
    }
    entries.insert(0, base);
    entries
}

/// A series with one δ. Exceeding that says nothing of how the series does at another.
fn promise_of(row: &Row) -> (Label, u64) {
    (row.solver.clone(), row.problem.delta().to_bits())
}

/// The cheapest series that may keep to δ wins, if it is shown to and is clearly cheaper than the
/// next. So a chance failure leaves the cell undecided, and does not hand it to a dearer series.
fn mark_winner(entries: &mut [Entry], broken: &HashMap<(Label, u64), String>) {
    let may_keep_to_delta = |entry: &&mut Entry| {
        entry.status != ErrorStatus::ExceedsDelta
            && entry.row.error().low <= entry.row.problem.delta()
    };
    let mut eligible = Vec::from_iter(entries.iter_mut().filter(may_keep_to_delta));
    eligible.sort_by(|a, b| a.row.queries.value.total_cmp(&b.row.queries.value));
    let mut is_in_front = true;
    eligible.retain_mut(|entry| {
        let place = broken.get(&promise_of(&entry.row));
        is_in_front &= place.is_some();
        entry.obstacle = place
            .filter(|_| is_in_front)
            .cloned()
            .map(Obstacle::Exceeds);
        place.is_none()
    });
    let [best, others @ ..] = eligible.as_mut_slice() else {
        return;
    };
    if best.row.of(Col::QueriesUnseen).is_some() {
        return;
    }
    let is_dearer = |rival: Estimate, own: Estimate| rival.ratio(own).is_none_or(|it| it.low > 1.0);
    let own = best.row.cost();
    let objection = |rival: &Row| match rival.queries_at_delta() {
        None if rival.tuning == Some(TuningStatus::AtEnd) => {
            Some("may be cheaper beyond the end of its range")
        }
        _ if is_dearer(rival.cost(), own) => None,
        _ if is_dearer(own, rival.cost()) => Some("is cheaper at δ"),
        _ => Some("is too close to call at δ"),
    };
    let mut tuned = others
        .iter()
        .map(|it| &it.row)
        .filter(|it| it.is_tuned_by_trials());
    best.obstacle = tuned.find_map(|it| Some(Obstacle::Rival(it.solver.clone(), objection(it)?)));
    let is_clear = |next: &&mut Entry| is_dearer(next.row.queries, best.row.queries);
    if best.obstacle.is_none() && others.first().is_none_or(is_clear) {
        best.is_winner = best.status == ErrorStatus::WithinDelta;
        best.is_likely_winner = best.status == ErrorStatus::LikelyWithinDelta;
    }
}
