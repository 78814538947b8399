//! What a sweep would cost, without running it.

use std::collections::BTreeMap;
use std::fmt;

use ksearch_core::estimate::scored_before;
use serde::Serialize;

use super::pace::Forecaster;
use super::plan::Plan;
use super::tuning;
use crate::cell::{Axis, Cell, Guarantee, Method, Scoring, TuningMethod};
use crate::note::Spelling;
use crate::store::manifest::Shard;
use crate::sweep::Sweep;
use crate::text::counted;
use crate::text::number::{duration, short};
use crate::text::table::Table;
use crate::text::table_cell::TableCell;

const LISTED_CELLS: usize = 40;
/// About what it takes to tune one cell for a family.
const TUNING_SECONDS: f64 = 1.0;

/// The cells, trials, queries and time of a run. It prints as text, and serialises as JSON.
///
/// ```
/// let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// assert!(ksearch::Run::in_memory(&sweep).forecast()?.to_string().contains("9 trials"));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug, Serialize)]
pub struct Forecast {
    cells: usize,
    trials: u128,
    queries: f64,
    seconds: f64,
    threads: usize,
    cells_not_estimated: usize,
    cells_tuned: usize,
    /// About the most that the cells with `tune` make, besides their trials.
    tuning_searches: f64,
    #[serde(skip)]
    first_cells: Table,
    #[serde(skip)]
    may_end_early: bool,
    #[serde(skip)]
    confirm: Option<u64>,
    #[serde(skip)]
    starts_programs: bool,
    #[serde(skip)]
    spelling: Spelling,
}

impl Forecast {
    pub(super) fn new(
        sweep: &Sweep,
        shard: Option<Shard>,
        threads: usize,
        spelling: Spelling,
    ) -> Self {
        let plan = Plan::new(sweep, shard, BTreeMap::new());
        let mut forecaster = Forecaster::default();
        let mut header = vec!["solver", "instance"];
        header.extend(Axis::ALL.iter().map(|axis| axis.symbol()));
        header.extend(["trials", "queries a trial"]);
        let mut table = Table::new(&header);
        let (mut trials, mut queries, mut seconds, mut unknown) = (0, 0.0, 0.0, 0);
        let (mut cells_tuned, mut tuning_searches) = (0, 0.0);
        for (place, job) in plan.jobs.iter().enumerate() {
            let range = plan.trials_of(place, shard);
            let (count, cost) = (range.end - range.start, forecaster.trial(job));
            trials += u128::from(count);
            unknown += usize::from(cost.is_none());
            let tuning = job.cell.series.tuning.as_ref().filter(|_| count > 0);
            let probes = match tuning {
                Some(TuningMethod::Range(_)) => {
                    tuning::most_searches(job.cell.point.problem.delta())
                }
                _ => 0.0,
            };
            cells_tuned += usize::from(tuning.is_some());
            tuning_searches += probes;
            if let Some(cost) = cost {
                queries += cost.queries * count as f64;
                seconds += cost.seconds * (count as f64 + probes);
                if let Some(TuningMethod::Exact(Guarantee::Family)) = tuning {
                    seconds += TUNING_SECONDS;
                }
                let further_runs = match job.scoring() {
                    Scoring::Exact => 0.0,
                    // It is 0 to 4, by family.
                    Scoring::Posterior => 2.0,
                    Scoring::Tilted => 4.0,
                };
                let scored = scored_before(range.end) - scored_before(range.start);
                seconds += further_runs * cost.seconds * scored as f64;
            }
            if place < LISTED_CELLS {
                let point = &job.cell.point;
                let mut row = vec![
                    job.cell.series.label.as_str().into(),
                    point.instance.name.as_str().into(),
                ];
                let value = |axis: &Axis| {
                    TableCell::from(axis.numeral(Axis::USUAL_DIGITS, &point.problem, point.budget))
                };
                row.extend(Axis::ALL.iter().map(value));
                row.extend([
                    count.into(),
                    cost.map_or_else(|| "unknown".into(), |cost| cost.queries.into()),
                ]);
                table.push(row);
            }
        }
        let cells = || sweep.cells.iter();
        let may_count = !cells().all(Cell::has_proof);
        Self {
            cells: plan.jobs.len(),
            trials,
            queries,
            seconds: seconds / threads as f64,
            threads,
            cells_not_estimated: unknown,
            cells_tuned,
            tuning_searches,
            spelling,
            first_cells: table.without_empty_columns(),
            may_end_early: plan.settings.limits.may_end_early(),
            confirm: plan.settings.confirm.filter(|_| may_count),
            starts_programs: cells().any(|it| matches!(it.series.method, Method::External(_))),
        }
    }
}

impl fmt::Display for Forecast {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}\n", self.first_cells.terminal())?;
        if self.cells > LISTED_CELLS {
            writeln!(out, "The table shows the first {LISTED_CELLS} cells.")?;
        }
        let (cells, trials) = (counted(self.cells, "cell"), counted(self.trials, "trial"));
        writeln!(
            out,
            "{cells}, {trials}, about {} queries.",
            short(self.queries)
        )?;
        let (time, threads) = (duration(self.seconds), counted(self.threads, "thread"));
        writeln!(out, "Estimated time from scratch: {time} on {threads}.")?;
        if self.cells_tuned > 0 {
            let how = match self.tuning_searches {
                0.0 => "from exact errors".to_owned(),
                searches => format!("with up to about {} searches in all", short(searches)),
            };
            let cells = counted(self.cells_tuned, "cell");
            writeln!(out, "Tuning {cells} comes first, {how}.")?;
        }
        if self.may_end_early {
            writeln!(out, "`max_failures` or `precision` may end cells sooner.")?;
        }
        if let Some(most) = self.confirm {
            writeln!(
                out,
                "`confirm` may take a cell whose verdict is open to {}.",
                counted(most, "trial")
            )?;
        }
        if self.cells_not_estimated > 0 {
            let cells = counted(self.cells_not_estimated, "cell");
            writeln!(out, "The estimates leave out {cells} of external solvers.")?;
        }
        if self.starts_programs {
            // scripts/slurm/submit.sh looks for the last two words.
            writeln!(
                out,
                "The run starts other programs, so it needs {}.",
                self.spelling.of("allow_external")
            )?;
        }
        Ok(())
    }
}
