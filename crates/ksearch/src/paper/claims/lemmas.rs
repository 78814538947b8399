//! Finite statements, which computation settles at the sizes that it tries.

use std::f64::consts::LN_2;

use ksearch_core::math::{exp, ln, log2, pow, square};
use ksearch_core::stats::Coin;
use ksearch_core::{PositionEstimator, Problem, Secret, Walk, exact};

use super::experiments::no_rows;
use super::upper_bounds::THEOREM_16;
use super::{Claim, Experiments, Finding, Flaw, Slip, Verdict};
use crate::error::{Error, Result};
use crate::summary::Col;
use crate::summary::Row;
use crate::text::number::short;

const SIZES: [u64; 10] = [1, 2, 3, 4, 5, 8, 16, 33, 64, 256];
const GAMMAS: [f64; 3] = [0.5, 0.25, 0.05];

pub fn coin(heads: f64) -> Result<Coin> {
    Coin::new(heads).ok_or_else(|| Error::Input(format!("{heads} is not a probability")))
}

pub const LEMMA_7: Claim = Claim {
    name: "Lemma 7",
    statement: "D(p ± ε ‖ p) ≤ 32ε²/(3 ln 2) bits, for ¼ ≤ p ≤ ¾ and ε ≤ ⅛.",
    rule: "The inequality holds at every point of a 201 × 200 grid.",
    documented: Verdict::Holds,
    slip: None,
    judge: |_| {
        let mut worst = 0.0_f64;
        for p in (0..=200).map(|step| 0.25 + f64::from(step) / 400.0) {
            for shift in (-100..=100)
                .filter(|&step| step != 0)
                .map(|step| f64::from(step) / 800.0)
            {
                worst = worst.max(coin(p + shift)?.divergence(coin(p)?) / LN_2 / (shift * shift));
            }
        }
        let printed = 32.0 / (3.0 * LN_2);
        Ok(Finding::new(
            Verdict::of(worst <= printed),
            format!("The largest D/ε² is {worst:.2} bits, against the printed {printed:.2}."),
        ))
    },
};

pub const LEMMA_14: Claim = Claim {
    name: "Lemma 14",
    statement: "2k²·lg(2/δ) queries give a k-position with error at most δ.",
    rule: "Exact binomial tails give error ≤ δ at every level, for k up to 256, δ from ¼ to 1e-12 and three noise levels.",
    documented: Verdict::Holds,
    slip: None,
    judge: |_| {
        let mut worst = 0.0_f64;
        for (k, gamma) in SIZES
            .into_iter()
            .flat_map(|k| GAMMAS.map(|gamma| (k, gamma)))
        {
            for delta in [0.25, 0.125, 0.0625, 0.01, 1e-4, 1e-12] {
                let estimator = PositionEstimator::new(
                    &Problem::new(2, k, delta, gamma)?,
                    2.0 * log2(2.0 / delta),
                )?;
                worst = (0..=k)
                    .map(|level| estimator.error(level) / delta)
                    .fold(worst, f64::max);
            }
        }
        let (clean, noisy) = (
            Problem::new(2, 16, 0.01, 0.5)?,
            Problem::new(2, 16, 0.01, 0.25)?,
        );
        Ok(Finding::new(Verdict::of(worst <= 1.0), format!("The largest error is {}·δ.", short(worst))).note(format!(
            "The proof's (1−K)/k is a slip for 1 − K/k: at k = 16 and K = 4 it gives {} where the rate is {}. \
             Under noise the rounding must use the noisy levels: at γ = ¼ and k = 16, plain rounding reads K = 0 as {}.",
            (1.0 - 4.0) / 16.0,
            1.0 - clean.answer_rate(4),
            (16.0 * noisy.answer_rate(0)).round()
        )))
    },
};

pub const WALK_STEP: Claim = Claim {
    name: "Step of the walk",
    statement: "Each step of the walk goes the right way with probability at least 0.7.",
    rule: "Exact tails at the worst node give at least 0.7, for k up to 256 and three noise levels.",
    documented: Verdict::Holds,
    slip: None,
    judge: |_| {
        let mut worst = 0.0_f64;
        for (k, gamma) in SIZES
            .into_iter()
            .flat_map(|k| GAMMAS.map(|gamma| (k, gamma)))
        {
            worst = worst.max(exact::step_error(
                &Problem::new(1 << 20, k, 0.01, gamma)?,
                &Walk::default(),
            )?);
        }
        Ok(Finding::new(
            Verdict::of(1.0 - worst >= 0.7),
            format!("The least probability is {:.4}.", 1.0 - worst),
        ))
    },
};

/// Simulated failure rates against the exact ones, which shows that the analysis is of this walk.
fn simulation_agrees(stored: &Experiments) -> Finding {
    let rows = stored.rows(&["walk-length"], |row| {
        row.of(Col::Log10ErrorExact).is_some()
    });
    let ln_false_alarm = ln(1e-3 / (2.0 * rows.len() as f64));
    let agrees = |row: &&&Row| {
        let exact = Coin::new(pow(
            10_f64,
            row.of(Col::Log10ErrorExact).unwrap_or_default(),
        ));
        exact.is_some_and(|coin| {
            coin.ln_at_least(row.trials, row.failures)
                .min(coin.ln_below(row.trials, row.failures + 1))
                > ln_false_alarm
        })
    };
    let agreeing = rows.iter().filter(agrees).count();
    let finding = Finding::new(
        Verdict::of(agreeing == rows.len()),
        format!(
            "Simulation agrees with the exact error in {agreeing} of {} cells.",
            rows.len()
        ),
    );
    if rows.is_empty() {
        no_rows()
    } else {
        finding.at_worst_inconclusive()
    }
}

pub const LEMMA_17: Claim = Claim {
    name: "Lemma 17",
    statement: "A walk of m steps misses its element with probability at most e^(−m/35).",
    rule: "The exact error is at most e^(−m/35) for each m from lg n, which is enough to reach a leaf, to 5·lg n. \
           The walk has the paper's batches and seeks the middle element, at n = 2^62 and k = 16, without noise.",
    documented: Verdict::Fails,
    slip: Some(Slip {
        flaw: Flaw::UnstatedHypothesis,
        serves: THEOREM_16.name,
    }),
    judge: |stored| {
        let agreement = simulation_agrees(stored);
        let finding = lemma_17()?;
        // An analysis that the simulation contradicts refutes nothing.
        let verdict = if agreement.verdict == Verdict::Holds {
            finding.verdict
        } else {
            agreement.verdict
        };
        Ok(Finding {
            verdict,
            ..finding.and(agreement)
        })
    },
};

fn lemma_17() -> Result<Finding> {
    const HEIGHT: u32 = 62;
    let n = 1 << HEIGHT;
    let problem = Problem::new(n, 16, 0.01, 0.5)?;
    // The path to the eighth value turns at every step, and the others lie at the ends.
    let secret = Secret::new(&problem, [&[1; 7][..], &[n / 3], &[n; 8]].concat())?;
    let mut broken = Vec::new();
    for length in HEIGHT..=5 * HEIGHT {
        let walk = Walk::new(8.0, 10.0, f64::from(length) / f64::from(HEIGHT))?;
        let claimed = exp(-f64::from(length) / 35.0);
        if exact::failure_bound(&problem, &walk)?.value() > claimed {
            let error = exact::element_failure(&problem, &walk, &secret, 8)?.value();
            broken.extend((error > claimed).then_some((length, error, claimed)));
        }
    }
    let (Some((length, error, claimed)), Some((longest, ..))) = (broken.first(), broken.last())
    else {
        return Ok(Finding::new(Verdict::Holds, "It holds at each length."));
    };
    let divisor = 5.6 * square(70.0) / square(0.4 * 70.0 - 1.0);
    // Hoeffding's exponent 2·(0.2 − 1/(2x))² reaches 1/35 at this multiple x of lg n.
    let enough = (50.0 / (0.2 - (1.0_f64 / 70.0).sqrt())).ceil() / 100.0;
    let bound = exact::failure_bound(&problem, &Walk::default())?;
    Ok(Finding::new(
        Verdict::Fails,
        format!(
            "At m = {length} the error is {error:.3}, where the lemma has \
                 {claimed:.3}. It holds for every m tried above {longest}."
        ),
    )
    .note(format!(
        "It holds under the hypothesis m ≥ {enough}·lg n, with Hoeffding's \
                 inequality in place of its Chernoff bound, whose divisor is above 35 at \
                 every length where it applies: {divisor:.1} at m = 70·lg n."
    ))
    .note(format!(
        "Theorem 16 uses that length, where the error is at most {bound:.0} and \
                 the lemma needs only {:.0e}.",
        exp(-2.0 * f64::from(HEIGHT))
    )))
}
