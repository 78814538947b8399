//! The floors that put a price on the error: Theorems 1 and 2 of docs/floors.md.
//!
//! Every choice of prices gives a true floor, so the search for good ones can be rough.

use std::collections::BTreeMap;

use super::crowded::{CutCost, Moves};
use super::layout::{Interval, Structure, width};
use super::potential::{Sides, Term, term};
use super::two_sided::TwoSided;
use crate::math::exp_m1;
use crate::{Problem, Secret};

/// The prices of the boxes' error that are tried, as multiples of the one that suits a small δ.
const MULTIPLES: [f64; 4] = [0.4, 1.0, 1.3, 3.0];
/// Rounding errors stay far under this share of a floor, which is given up.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// λ, the queries that the whole error is worth.
    error: f64,
    /// μ, the price of the logarithm of a box's success. `None` leaves the boxes out.
    pub boxes: Option<f64>,
    /// c, the part of λ that pays for a box when the output lies outside it.
    cap: f64,
}

pub(super) struct Priced {
    problem: Problem,
    structure: Structure,
    sides: Vec<Sides>,
    cut_cost: CutCost,
}

impl Priced {
    pub fn new(problem: &Problem, structure: Structure) -> Self {
        let sides = (1..=problem.k()).map(|t| {
            let channel = problem.channel(t);
            Sides {
                high: channel.drift_high(),
                low: channel.drift_low(),
                capacity: channel.capacity().nats,
            }
        });
        Self {
            problem: *problem,
            structure,
            sides: sides.collect(),
            cut_cost: CutCost::new(problem.delta()),
        }
    }

    /// The prices that do best on the `pilot` secrets, by Lemma 5 alone.
    pub fn prices(&self, pilot: &[Secret]) -> Prices {
        let mean =
            |of: &dyn Fn(&Secret) -> f64| pilot.iter().map(of).sum::<f64>() / pilot.len() as f64;
        let usual = mean(&|secret| self.queries_per_nat(secret)).max(1.0) / self.problem.delta();
        let mut best = Prices {
            error: usual * (1.0 - self.problem.delta()),
            boxes: None,
            cap: 0.0,
        };
        let mut best_floor = mean(&|secret| self.floor(secret, best, |_, _| None));
        for price in MULTIPLES.map(|multiple| multiple * usual) {
            let terms: Vec<Term> = pilot
                .iter()
                .map(|secret| self.box_term(secret, price).0)
                .collect();
            let error = terms
                .iter()
                .map(|&it| tangent_price(it, price))
                .sum::<f64>()
                / terms.len() as f64;
            let dearest = terms
                .iter()
                .map(|it| it.queries + it.slack)
                .fold(0.0, f64::max);
            let prices = Prices {
                error,
                boxes: Some(price),
                cap: error.min(1.1 * dearest),
            };
            let floor = mean(&|secret| self.floor(secret, prices, |_, _| None));
            if dearest > 0.0 && floor > best_floor {
                (best, best_floor) = (prices, floor);
            }
        }
        best
    }

    /// Theorem 2 on each secret. Its mean over the family is the floor.
    pub fn floors(&self, secrets: &[Secret], prices: Prices) -> Vec<f64> {
        let (k, is_dense) = (self.problem.k(), self.structure.is_dense());
        let mut tables = BTreeMap::new();
        let mut two_sided = |level: u64, [up, down]: [f64; 2]| {
            // Swapping the two answers turns level j into level k − j.
            let (level, weights) = if 2 * level <= k {
                (level, [up, down])
            } else {
                (k - level, [down, up])
            };
            let table = || {
                is_dense.then(|| TwoSided::new(&self.problem, level, prices.error - prices.cap))?
            };
            tables
                .entry(level)
                .or_insert_with(table)
                .as_ref()?
                .cost(weights)
        };
        secrets
            .iter()
            .map(|secret| self.floor(secret, prices, &mut two_sided))
            .collect()
    }

    /// `two_sided` gives the term of Lemma 6 by a cut's level and weights.
    fn floor(
        &self,
        secret: &Secret,
        prices: Prices,
        mut two_sided: impl FnMut(u64, [f64; 2]) -> Option<f64>,
    ) -> f64 {
        let (boxes, kept) = match prices.boxes {
            Some(price) => {
                let (term, kept) = self.box_term(secret, price);
                (
                    least_with_error(term, price, prices.error).min(prices.cap - term.slack),
                    kept,
                )
            }
            None => (0.0, Vec::new()),
        };
        let is_inner = |element: usize, target| matches!(kept.get(element), Some(Some(interval)) if interval.contains(&target));
        let cuts = self
            .structure
            .cuts(&self.problem, &self.sides, secret, is_inner);
        let at_cut = |moves: &Moves| {
            let one_at_a_time = self.cut_cost.of(*moves, prices.error - prices.cap);
            let at_once = moves
                .both
                .and_then(|(level, weights)| two_sided(level, weights));
            at_once.map_or(one_at_a_time, |it| it.max(one_at_a_time))
        };
        let at_cuts: f64 = cuts.iter().map(at_cut).sum();
        (1.0 - ROUNDING) * (boxes + at_cuts) - prices.error * self.problem.delta()
    }

    /// Theorem 1, for a family that is one box.
    pub fn of_one_box(&self, intervals: &[Interval]) -> f64 {
        let open = || {
            intervals
                .iter()
                .zip(&self.sides)
                .filter(|(it, _)| it.start() < it.end())
        };
        let per_nat =
            open().map(|(it, sides)| (width(it) - 1.0).min(2.0) / sides.high.max(sides.low));
        let usual = per_nat.sum::<f64>().max(1.0) / self.problem.delta();
        let floor = |multiple: f64| {
            let price = multiple * usual;
            let term = sum(open().map(|(it, &sides)| term(sides, width(it), price)));
            let error = tangent_price(term, price);
            (1.0 - ROUNDING) * least_with_error(term, price, error) - error * self.problem.delta()
        };
        MULTIPLES.map(floor).into_iter().fold(0.0, f64::max)
    }

    /// The queries that it takes to make every mistake within the family e times rarer.
    fn queries_per_nat(&self, secret: &Secret) -> f64 {
        let cuts = self
            .structure
            .cuts(&self.problem, &self.sides, secret, |_, _| false);
        cuts.iter()
            .filter(|it| it.weight > 0.0)
            .map(|it| it.queries_per_nat())
            .sum()
    }

    /// The sum over the intervals that are worth more than their two cuts would be, and those
    /// intervals by element. The choice depends on the box and not on the secret in it.
    fn box_term(&self, secret: &Secret, price: f64) -> (Term, Vec<Option<Interval>>) {
        let (mut terms, mut kept) = (Vec::new(), Vec::new());
        for (interval, &sides) in self
            .structure
            .box_of(&self.problem, secret)
            .into_iter()
            .zip(&self.sides)
        {
            let values = width(&interval);
            let own = (values > 1.0)
                .then(|| term(sides, values, price))
                .filter(|term| {
                    let moves = [sides.high, sides.low]
                        .into_iter()
                        .filter_map(|it| Moves::one(it, 1.0));
                    let at_cuts: f64 = moves.map(|it| self.cut_cost.of(it, price)).sum();
                    term.queries > (1.0 - 1.0 / values) * at_cuts
                });
            kept.push(own.map(|_| interval));
            terms.extend(own);
        }
        (sum(terms.into_iter()), kept)
    }
}

fn sum(terms: impl Iterator<Item = Term>) -> Term {
    terms.fold(Term::default(), |sum, it| Term {
        queries: sum.queries + it.queries,
        slack: sum.slack + it.slack,
    })
}

/// Lemma 4: the least that a box's queries plus `error_price` times its error can be.
fn least_with_error(Term { queries, slack }: Term, price: f64, error_price: f64) -> f64 {
    let by_giving_up = -error_price * exp_m1(-(queries + slack) / price) - slack;
    by_giving_up.min(queries)
}

/// The least price of the error at which giving up does not pay.
fn tangent_price(Term { queries, slack }: Term, price: f64) -> f64 {
    match queries + slack {
        0.0 => price,
        whole => -whole / exp_m1(-whole / price),
    }
}
