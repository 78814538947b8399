//! What to ask next in one stretch. Any choice keeps the error bound.

use super::bet::Bet;
use super::claims::{Claim, Kind};
use super::posterior::{Asked, Cut, Posterior};
use super::rate;
use crate::math::square;

/// A step is claimed once the posterior gives its point this probability.
const OPENING_MASS: f64 = 0.5;
/// A fall is claimed while the ends differ by this many standard deviations.
const SUSPECT_FALL: f64 = 2.5;
/// The rates are fitted again once the answers have grown by this share, and after each round
/// while there are only `FEW_ANSWERS`.
const REFIT_GROWTH: f64 = 0.1;
const FEW_ANSWERS: f64 = 30.0;
/// The moves that a nat is taken to need, in weighing a move against staying.
const STAYING: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// Ask at one point, where an answer should tell `nats` about the step's place.
    Locate { point: u64, nats: f64 },
    /// Ask at both ends, of which too little is known for a claim.
    Measure,
    /// Ask at both points of the claim, and bet on it. An answer should win `nats`, if the rates
    /// differ by `rise` as guessed.
    Certify {
        claim: Claim,
        bet: Bet,
        nats: f64,
        rise: f64,
    },
}

impl Move {
    /// `guess` holds the rates at the claim's first and last points.
    fn certify(claim: Claim, guess: [f64; 2], min_step: f64) -> Self {
        // Each claim says that the rate at one point, less that at the other, is above a margin.
        let (guess, margin) = match claim.kind {
            Kind::Step => ([guess[1], guess[0]], 0.0),
            Kind::Flat => (guess, -min_step),
            Kind::Fall => (guess, 0.0),
        };
        let bet = Bet::new(guess, margin);
        Self::Certify {
            claim,
            bet,
            nats: bet.growth(guess) / 2.0,
            rise: guess[0] - guess[1],
        }
    }
}

pub(super) struct Plan {
    pub next: Move,
    /// The log-odds of a step worth finding, if they are in its favour.
    pub ln_odds: Option<f64>,
    /// The answers that the move rests on, which limit its batch.
    pub support: f64,
    /// How many more answers the fitted rates are good for.
    shelf_life: f64,
    /// `None` while it asks at the ends.
    posterior: Option<Posterior>,
}

impl Plan {
    /// `ln_prior_odds` are those of a step in this stretch.
    pub fn new(asked: &[Asked], cuts: &[Cut], ln_prior_odds: f64, min_step: f64) -> Self {
        let posterior = Posterior::fit(asked, cuts);
        let ln_odds = posterior.ln_odds + ln_prior_odds;
        // It is cheaper to show that a small rise is small than to find it.
        if ln_odds <= 0.0 || posterior.expected_rise() < min_step / 2.0 {
            return Self::for_ends(asked[0], asked[asked.len() - 1], min_step);
        }
        let support = asked.iter().map(|it| it.1.queries).sum();
        Self {
            next: for_step(&posterior, Move::Measure),
            ln_odds: Some(ln_odds),
            support,
            shelf_life: REFIT_GROWTH * (support - FEW_ANSWERS),
            posterior: Some(posterior),
        }
    }

    /// Takes in the answers to its move and chooses the next, unless it is time for a new plan.
    pub fn follow(&mut self, answers: &[Asked]) -> bool {
        self.shelf_life -= answers.iter().map(|it| it.1.queries).sum::<f64>();
        if self.shelf_life <= 0.0 {
            return false;
        }
        if let Some(posterior) = &mut self.posterior {
            answers.iter().for_each(|&it| posterior.update(it));
            self.next = for_step(posterior, self.next);
        }
        true
    }

    /// The next move of a search that is at `here`, and pays `switch_cost` queries to leave. It
    /// stays while an answer here tells about as much as one elsewhere, with its share of the move.
    pub fn next_from(&self, here: u64, switch_cost: f64) -> Move {
        match (self.next, &self.posterior) {
            (Move::Locate { nats, .. }, Some(posterior))
                if switch_cost > 0.0
                    && posterior.nats_at(here)
                        * square(1.0 + (STAYING * switch_cost * nats).sqrt())
                        > nats =>
            {
                Move::Locate { point: here, nats }
            }
            (next, _) => next,
        }
    }

    fn for_ends((first, before): Asked, (last, after): Asked, min_step: f64) -> Self {
        let (rise, spread) = rate::rise([before, after]);
        let certify = |kind, rise: f64| {
            let middle = rate::mean(before).midpoint(rate::mean(after));
            let guess = [middle - rise / 2.0, middle + rise / 2.0];
            Move::certify(Claim { kind, first, last }, guess, min_step)
        };
        let next = if rise < -SUSPECT_FALL * spread {
            certify(Kind::Fall, rise + spread)
        } else if spread < min_step && rise - spread < min_step / 2.0 {
            certify(Kind::Flat, (rise - spread).max(0.0))
        } else {
            Move::Measure
        };
        let support = before.queries.min(after.queries);
        Self {
            next,
            ln_odds: None,
            support,
            shelf_life: REFIT_GROWTH * (support - FEW_ANSWERS),
            posterior: None,
        }
    }
}

fn for_step(posterior: &Posterior, last_move: Move) -> Move {
    let gap = posterior.likeliest();
    if gap.last - gap.after > 1 || gap.mass < OPENING_MASS {
        let (point, nats) = posterior.best_point();
        return Move::Locate { point, nats };
    }
    let step = Claim {
        kind: Kind::Step,
        first: gap.after,
        last: gap.last,
    };
    match last_move {
        Move::Certify { claim, .. } if claim == step => last_move,
        _ => Move::certify(step, gap.rates, 0.0),
    }
}
