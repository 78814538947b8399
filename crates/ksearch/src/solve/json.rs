//! How a search ended, as JSON. docs/oracles.md lists the keys.

use ksearch_core::audit::Cause;
use ksearch_core::{Rate, Step};
use serde::Serialize;

use super::points::Name;
use super::report::{Failure, Findings, Report};

#[derive(Serialize)]
struct ReportJson<'a> {
    values: Vec<Name<'a>>,
    queries: u128,
    rounds: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<StepJson<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_step: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    candidates: Option<Vec<[Name<'a>; 2]>>,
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
    pub fn json(&self) -> Option<impl Serialize> {
        let findings = match &self.outcome {
            Ok(findings) => findings,
            Err(Failure::Misfit(misfit)) if misfit.cause == Cause::NoStep => &Findings::default(),
            Err(_) => return None,
        };
        let name = |y: u64| self.points.name(y);
        let rate = |it: Rate| RateJson {
            rate: it.seen,
            low: it.low,
            high: it.high,
            queries: it.queries,
        };
        let step = |it: &Step| StepJson {
            value: name(it.value),
            before: rate(it.before),
            after: rate(it.after),
        };
        let candidates = findings.candidates.iter().map(|places| places.map(name));
        Some(ReportJson {
            values: findings.values.iter().copied().map(name).collect(),
            queries: self.queries,
            rounds: self.rounds,
            steps: findings
                .steps
                .as_ref()
                .map(|it| it.iter().map(step).collect()),
            min_step: findings.min_step,
            candidates: self.complaint().map(|_| candidates.collect()),
        })
    }
}
