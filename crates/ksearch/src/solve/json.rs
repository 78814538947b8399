//! How a search ended, as JSON. docs/oracles.md lists the keys.

use ksearch_core::{Rate, Step};
use serde::Serialize;

use super::points::Name;
use super::report::{Findings, Report};
use super::totals::turned;

#[derive(Serialize)]
struct ReportJson<'a> {
    values: Vec<Name<'a>>,
    queries: u128,
    rounds: u64,
    switches: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<StepJson<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_step: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    candidates: Option<Vec<[Name<'a>; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    likeliest: Option<[Name<'a>; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    likeliest_rates: Option<[SideJson; 2]>,
}

#[derive(Serialize)]
struct SideJson {
    /// `None` without any queries.
    rate: Option<f64>,
    queries: u64,
}

#[derive(Serialize)]
struct StepJson<'a> {
    value: Name<'a>,
    before: RateJson,
    after: RateJson,
}

#[derive(Serialize)]
struct RateJson {
    rate: f64,
    low: f64,
    high: f64,
    queries: u64,
}

impl Report<'_> {
    pub fn json(&self) -> impl Serialize {
        let so_far = Findings::of_values(self.certified.clone());
        let findings = self.outcome.as_ref().unwrap_or(&so_far);
        let name = |y: u64| self.points.name(y);
        let rate = |it: Rate| {
            let [rate, low, high] = self.as_run(it);
            RateJson {
                rate,
                low,
                high,
                queries: it.queries,
            }
        };
        let side = |(queries, at_most): (u64, u64)| SideJson {
            rate: (queries > 0)
                .then(|| turned(queries, at_most, self.is_inverted) as f64 / queries as f64),
            queries,
        };
        let step = |it: &Step| StepJson {
            value: name(it.value),
            before: rate(it.before),
            after: rate(it.after),
        };
        let candidates = findings.candidates.iter().map(|places| places.map(name));
        ReportJson {
            values: findings.values.iter().copied().map(name).collect(),
            queries: self.queries,
            rounds: self.rounds,
            switches: self.switches,
            steps: findings
                .steps
                .as_ref()
                .map(|it| it.iter().map(step).collect()),
            min_step: findings.min_step,
            candidates: self.complaint().map(|_| candidates.collect()),
            likeliest: self.likeliest.map(|it| it.places.map(name)),
            likeliest_rates: self.likeliest.map(|it| it.sides.map(side)),
        }
    }
}
