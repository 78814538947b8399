//! The loop of `staircase`: it works through the stretches that are not yet accounted for.

use std::collections::BTreeMap;

use super::claims::{Claim, Claims, Kind};
use super::plan::{Move, Plan};
use super::posterior::{Asked, Cut, cuts, point_between_steps};
use super::rate::Rate;
use super::{Step, Survey};
use crate::misfit::Misfit;
use crate::oracle::checked_count;
use crate::stats::Sample;
use crate::{MAX_BATCH, Oracle, OracleError};

/// The log-odds of a step in the only stretch left, when one is known to be missing.
const EXPECTED_STEP: f64 = 3.0;
/// How often a claim that a stretch is flat fails, beside one on a step.
const FLAT_RISK: f64 = 0.2;
/// The nats that a move to a point is made for. Whether to stay for more is decided there.
const FIRST_LOOK: f64 = 0.25;

/// The places `first + 1..=last`, where a step has been neither certified nor ruled out.
struct Stretch {
    first: u64,
    last: u64,
    plan: Plan,
}

pub(super) struct Settings {
    pub batch: f64,
    pub min_step: f64,
    pub switch_cost: f64,
    pub most_steps: Option<u64>,
}

pub(super) struct StepSearch<'a> {
    settings: Settings,
    oracle: &'a mut dyn Oracle,
    claims: Claims,
    answers: BTreeMap<u64, Sample>,
    /// In ascending order.
    open: Vec<Stretch>,
    steps: Vec<u64>,
    /// The last point asked, or 0.
    here: u64,
}

impl<'a> StepSearch<'a> {
    pub fn new(settings: Settings, delta: f64, oracle: &'a mut dyn Oracle) -> Self {
        Self {
            settings,
            oracle,
            claims: Claims::new(delta),
            answers: BTreeMap::new(),
            open: Vec::new(),
            steps: Vec::new(),
            here: 0,
        }
    }

    pub fn run(mut self, n: u64) -> Result<Survey, OracleError> {
        self.insert(1, n);
        while self.missing_steps() != Some(0) {
            let urgencies = self.open.iter().map(|it| self.urgency(it)).enumerate();
            let Some((place, _)) = urgencies.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            self.advance(place)?;
        }
        self.steps.sort_unstable();
        let step = |&value: &u64| Step {
            value,
            before: Rate::of(self.at(value - 1)),
            after: Rate::of(self.at(value)),
        };
        Ok(Survey {
            steps: self.steps.iter().map(step).collect(),
            missed_under: self.open.is_empty().then_some(self.settings.min_step),
        })
    }

    fn missing_steps(&self) -> Option<u64> {
        Some(self.settings.most_steps? - self.steps.len() as u64)
    }

    /// Stretches that show a step go first.
    fn urgency(&self, stretch: &Stretch) -> f64 {
        stretch
            .plan
            .ln_odds
            .unwrap_or(match self.settings.most_steps {
                // They take turns, since a step in one may spare the others their claims.
                Some(_) => -stretch.plan.support,
                // One at a time, so that each claim has the free wealth to itself.
                None => 0.0,
            })
    }

    /// About how many more claims there will be that are as likely to fail as this one.
    fn later_work(&self, kind: Kind, rise: f64) -> f64 {
        let others = (self.open.len() - 1) as f64;
        match (self.missing_steps(), kind) {
            (Some(missing), _) => others.max((missing - 1) as f64),
            (None, Kind::Step) => others.max(1.0 / rise.max(self.settings.min_step)),
            (None, _) => FLAT_RISK * others,
        }
    }

    /// Makes one move in the stretch at `place`.
    fn advance(&mut self, place: usize) -> Result<(), OracleError> {
        let Stretch { first, last, .. } = self.open[place];
        let plan = &self.open[place].plan;
        let next = if (first..=last).contains(&self.here) {
            plan.next_from(self.here, self.settings.switch_cost)
        } else {
            plan.next
        };
        let support = plan.support;
        let answers: &[Asked] = match next {
            Move::Locate { point, nats } => {
                let errand = if point == self.here { 0.0 } else { FIRST_LOOK };
                &[self.ask(point, self.batch_size(support, nats, errand))?]
            }
            Move::Measure => {
                &self.ask_both([first, last], self.batch_size(support, 0.0, FIRST_LOOK))?
            }
            Move::Certify {
                claim,
                bet,
                nats,
                rise,
            } => {
                self.claims.open(claim, self.later_work(claim.kind, rise));
                let pairs = self.batch_size(support, nats, self.claims.shortfall(claim) / 2.0);
                let answers = self.ask_both(claim.points(), pairs)?;
                if self.claims.record(claim, bet.score(answers.map(|it| it.1))) {
                    return self.accept(place, claim);
                }
                &{ answers }
            }
        };
        if !self.open[place].plan.follow(answers) {
            self.plan_afresh(place);
        }
        Ok(())
    }

    /// Fits the rates of the stretch at `place` again, or cuts it in two if it shows two steps.
    fn plan_afresh(&mut self, place: usize) {
        let Stretch { first, last, .. } = self.open[place];
        let asked = self.asked(first, last);
        let cuts = cuts(&asked);
        if let Some(middle) = point_between_steps(&asked, &cuts, self.settings.most_steps) {
            self.open.remove(place);
            self.insert(first, middle);
            self.insert(middle, last);
        } else {
            self.open[place].plan = self.plan(&asked, &cuts, self.open.len() == 1);
        }
    }

    /// Acts on a certified claim about the stretch at `place`.
    fn accept(&mut self, place: usize, claim: Claim) -> Result<(), OracleError> {
        let Stretch {
            mut first,
            mut last,
            ..
        } = self.open.remove(place);
        self.claims.close_within(first, last);
        match claim.kind {
            Kind::Flat => {}
            Kind::Fall => {
                return Err(Misfit::fall((first, self.at(first)), (last, self.at(last))).into());
            }
            Kind::Step => {
                self.steps.push(claim.last);
                self.oracle.found(claim.last, 1);
                // What is left on each side joins its neighbour, so that one claim can cover both.
                if self.open.get(place).is_some_and(|next| next.first == last) {
                    last = self.open.remove(place).last;
                }
                if place > 0 && self.open[place - 1].last == first {
                    first = self.open.remove(place - 1).first;
                }
                self.insert(first, claim.first);
                self.insert(claim.last, last);
            }
        }
        Ok(())
    }

    fn insert(&mut self, first: u64, last: u64) {
        if first == last {
            return;
        }
        for end in [first, last] {
            self.answers.entry(end).or_default();
        }
        let is_whole = self.answers.len() == 2;
        let asked = self.asked(first, last);
        let plan = self.plan(&asked, &cuts(&asked), is_whole);
        let place = self.open.partition_point(|it| it.first < first);
        self.open.insert(place, Stretch { first, last, plan });
    }

    fn plan(&self, asked: &[Asked], cuts: &[Cut], is_only_stretch: bool) -> Plan {
        let is_expected = is_only_stretch && self.settings.most_steps.is_some();
        let ln_odds = if is_expected { EXPECTED_STEP } else { 0.0 };
        Plan::new(asked, cuts, ln_odds, self.settings.min_step)
    }

    /// Enough queries of `nats` each to bring the wanted information. While the rates are little
    /// known so is `nats`, and a batch stays small beside the answers so far.
    ///
    /// An `errand` of so many nats takes a move for each batch, and overshoots by part of the last.
    /// The square root balances the two.
    fn batch_size(&self, support: f64, nats: f64, errand: f64) -> u64 {
        let per_nat = (1.0 / nats.max(0.0)).min(20.0 + 2.0 * support);
        let balanced = (self.settings.switch_cost * errand * per_nat).sqrt();
        let size = (self.settings.batch * per_nat).max(balanced);
        (size as u64).clamp(1, MAX_BATCH)
    }

    fn ask(&mut self, point: u64, queries: u64) -> Result<Asked, OracleError> {
        let sample = Sample::new(queries, checked_count(self.oracle, point, queries)?);
        *self.answers.entry(point).or_default() += sample;
        self.here = point;
        Ok((point, sample))
    }

    fn ask_both(&mut self, points: [u64; 2], queries: u64) -> Result<[Asked; 2], OracleError> {
        if self.settings.switch_cost > 0.0 && points[1] == self.here {
            let second = self.ask(points[1], queries)?;
            return Ok([self.ask(points[0], queries)?, second]);
        }
        Ok([self.ask(points[0], queries)?, self.ask(points[1], queries)?])
    }

    fn at(&self, point: u64) -> Sample {
        self.answers.get(&point).copied().unwrap_or_default()
    }

    fn asked(&self, first: u64, last: u64) -> Vec<Asked> {
        self.answers
            .range(first..=last)
            .map(|(&point, &sample)| (point, sample))
            .collect()
    }
}
