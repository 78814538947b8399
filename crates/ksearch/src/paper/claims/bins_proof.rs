//! The steps of Section 3.2's proof, each judged on its own.

use ksearch_core::math::{exp, exp_m1, ln};

use super::lemmas::coin;
use super::lower_bounds::SECTION_3_2;
use super::{Claim, Finding, Flaw, Slip, Verdict};
use crate::error::Result;
use crate::text::number::{grouped, short};

/// The size of the witnesses. The claims need k > 25, and k/4 must be whole.
const K: f64 = 32.0;

/// The rates of "≤" in bin `index`, counted from 1, for its upper and its lower value.
fn rates(index: f64) -> (f64, f64) {
    (0.25 + (index - 1.0) / K, 0.25 + index / K)
}

pub const CLAIM_9: Claim = Claim {
    name: "Claim 9",
    statement: "If all bins are right with probability above ½, their errors add up to less than 1.",
    rule: "The largest such sum, which has equal errors, is under 1 for 1 to 2^20 bins.",
    documented: Verdict::Holds,
    slip: None,
    judge: |_| {
        let sum = |bins: f64| -bins * exp_m1(ln(0.5) / bins);
        let largest = (0..=20)
            .map(|power| sum(f64::from(1 << power)))
            .fold(0.0, f64::max);
        Ok(Finding::new(
            Verdict::of(largest < 1.0),
            format!("The largest sum is {largest:.3}."),
        ))
    },
};

pub const CLAIM_10: Claim = Claim {
    name: "Claim 10",
    statement: "For k > 25, a bin's posterior error exceeds e^(−10d/k)/3, where d is the distance of its count from the mean.",
    rule: "For k = 32, the last bin and k³ queries, the paper's own decision rule has such an error at every count.",
    documented: Verdict::Fails,
    slip: Some(Slip {
        flaw: Flaw::Gap,
        serves: SECTION_3_2.name,
    }),
    judge: |_| claim_10(),
};

fn claim_10() -> Result<Finding> {
    let ((low, high), queries) = (rates(K / 2.0), K * K * K);
    let mean = queries * low.midpoint(high);
    // The paper outputs the value of the higher rate when the count is above the mean.
    let error = |count: f64| {
        let log_odds = count * ln(high / low) + (queries - count) * ln((1.0 - high) / (1.0 - low));
        1.0 / (1.0 + exp(if count > mean { log_odds } else { -log_odds }))
    };
    let breaks = |&count: &u64| {
        let claimed = exp(-10.0 * (count as f64 - mean).abs() / K) / 3.0;
        claimed > f64::MIN_POSITIVE && error(count as f64) > 0.0 && error(count as f64) <= claimed
    };
    let broken: Vec<u64> = (0..=queries as u64).filter(breaks).collect();
    let seen = format!(
        "After {} queries with d = 0, the error is {:.3} where the claim has ⅓.",
        grouped(queries as u128),
        error(mean)
    );
    let (Some(&first), Some(&last)) = (broken.first(), broken.last()) else {
        return Ok(Finding::new(Verdict::Holds, seen));
    };
    let (low, high, queries) = (coin(low)?, coin(high)?, queries as u64);
    let if_low = exp(low.ln_at_least(queries, first)) - exp(low.ln_at_least(queries, last + 1));
    let if_high = exp(high.ln_below(queries, last + 1)) - exp(high.ln_below(queries, first));
    Ok(Finding::new(Verdict::Fails, seen).note(format!(
        "The paper's rule and Bayes' rule pick the same value there. The {} counts \
             that break the claim are rare: together they have probability {:.0e}.",
        broken.len(),
        if_low.midpoint(if_high)
    )))
}

pub const CLAIM_11: Claim = Claim {
    name: "Claim 11",
    statement: "For k > 40, if the k/2 terms e^(−10d/k) add up to less than 3, the distances d add up to more than (k²/40)·ln k.",
    rule: "The least such sum, which has equal distances, is above the printed one for every k from 41 to 2^16.",
    documented: Verdict::Holds,
    slip: None,
    judge: |_| {
        let ratio = |k: f64| (k / 2.0) * (k / 10.0) * ln(k / 6.0) / (k * k / 40.0 * ln(k));
        let least = (41..=1 << 16)
            .map(|k| ratio(f64::from(k)))
            .fold(f64::INFINITY, f64::min);
        Ok(Finding::new(
            Verdict::of(least > 1.0),
            format!("It is at least {} times the printed sum.", short(least)),
        ))
    },
};

pub const LAST_STEP: Claim = Claim {
    name: "Last step of Section 3.2",
    statement: "Each query raises the sum of the distances d by at most 1/k on average, so that sum less t/k is a supermartingale.",
    rule: "For k = 32, the first query in the first bin raises the mean of d by at most 1/k.",
    documented: Verdict::Fails,
    slip: Some(Slip {
        flaw: Flaw::Gap,
        serves: SECTION_3_2.name,
    }),
    judge: |_| {
        let (low, high) = rates(1.0);
        let mean = low.midpoint(high);
        // The count is 1 with probability `mean`, and otherwise 0.
        let rise = mean * (1.0 - mean) + (1.0 - mean) * mean;
        let finding = Finding::new(
            Verdict::of(rise <= 1.0 / K),
            format!("It raises it by {rise:.2}, where 1/k is {:.3}.", 1.0 / K),
        );
        Ok(finding.note("A distance is an absolute value, so chance alone makes it grow. Mending Claim 10 would therefore not mend the proof; the bins floor replaces both."))
    },
};
