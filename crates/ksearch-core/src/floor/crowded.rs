//! What the points next to the elements cost: Lemma 5 of docs/floors.md.

use crate::math::{exp, ln, ln_1p};
use crate::stats::binary_entropy;

/// One element moved across a cut, or the sum of both such moves.
#[derive(Clone, Copy)]
pub(super) struct Moves {
    /// The least and the largest finite divergence of the secret from a moved one, at the cut.
    least_divergence: f64,
    most_divergence: f64,
    /// How much likelier the family makes the moved secrets than this one.
    pub weight: f64,
    /// If there are two and both stay in the family: the cut's level, and the weights of the moves
    /// to the level above and to the one below.
    pub both: Option<(u64, [f64; 2])>,
}

impl Moves {
    /// `None` if one answer can tell the two apart.
    pub fn one(divergence: f64, weight: f64) -> Option<Self> {
        divergence.is_finite().then_some(Self {
            least_divergence: divergence,
            most_divergence: divergence,
            weight,
            both: None,
        })
    }

    /// Joins the move to the level below `level` with the `other`, to the one above.
    pub fn and(self, other: Self, level: u64) -> Self {
        // A move that leaves the family has no bearing on the family's error.
        let most_divergence = match (self.weight > 0.0, other.weight > 0.0) {
            (true, false) => self.most_divergence,
            (false, true) => other.most_divergence,
            _ => self.most_divergence.max(other.most_divergence),
        };
        Self {
            least_divergence: self.least_divergence.min(other.least_divergence),
            most_divergence,
            weight: self.weight + other.weight,
            both: (self.weight > 0.0 && other.weight > 0.0)
                .then_some((level, [other.weight, self.weight])),
        }
    }

    pub fn queries_per_nat(self) -> f64 {
        1.0 / self.most_divergence
    }
}

/// The constants of the bound that depend on δ alone.
#[derive(Clone, Copy)]
pub(super) struct CutCost {
    success: f64,
    entropy: f64,
    /// D(δ ‖ 1 − δ), the evidence that any one secret needs against any other.
    least_evidence: f64,
}

impl CutCost {
    pub fn new(delta: f64) -> Self {
        Self {
            success: 1.0 - delta,
            entropy: binary_entropy(delta),
            least_evidence: (1.0 - 2.0 * delta) * (ln_1p(-delta) - ln(delta)),
        }
    }

    /// The least that the queries at a cut, plus `price` times the error that they leave, can be.
    pub fn of(self, moves: Moves, price: f64) -> f64 {
        let fewest = self.least_evidence / moves.least_divergence;
        let stake = price * moves.weight;
        if stake <= 0.0 {
            return fewest;
        }
        // The error falls by a factor of e with each `scale` queries.
        let scale = self.success / moves.most_divergence;
        let ln_error_at_none = ln(stake) - self.entropy / self.success;
        let best = scale * (ln_error_at_none - ln(scale));
        if best >= fewest {
            best + scale
        } else {
            fewest + exp(ln_error_at_none - fewest / scale)
        }
    }
}
