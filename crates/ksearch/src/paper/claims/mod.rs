//! The paper's claims, each judged by a stated rule from stored results or by computation.

mod bins_proof;
mod experiments;
mod growth;
mod lemmas;
mod lower_bounds;
mod remarks;
mod upper_bounds;

use std::fmt;

use serde::Serialize;

pub use self::experiments::{Experiments, is_bayes, is_printed, is_told, is_tuned, span};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Verdict {
    #[serde(rename = "holds")]
    Holds,
    #[serde(rename = "inconclusive")]
    Inconclusive,
    #[serde(rename = "does not hold as printed")]
    Fails,
}

impl Verdict {
    fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Holds => "holds",
            Self::Inconclusive => "inconclusive",
            Self::Fails => "does not hold as printed",
        })
    }
}

/// A verdict with its numbers.
pub struct Finding {
    verdict: Verdict,
    evidence: String,
}

impl Finding {
    fn new(verdict: Verdict, evidence: impl Into<String>) -> Self {
        Self {
            verdict,
            evidence: evidence.into(),
        }
    }

    /// A claim with two parts is as good as the worse of them.
    fn and(self, other: Self) -> Self {
        Self::new(
            self.verdict.max(other.verdict),
            format!("{} {}", self.evidence, other.evidence),
        )
    }

    fn note(self, remark: impl Into<String>) -> Self {
        self.and(Self::new(Verdict::Holds, remark))
    }

    /// For a precondition: if it fails, the claim is untested and not refuted.
    fn at_worst_inconclusive(self) -> Self {
        Self {
            verdict: self.verdict.min(Verdict::Inconclusive),
            ..self
        }
    }
}

/// What kind of mistake a statement has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Flaw {
    Typo,
    UnstatedHypothesis,
    Gap,
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Typo => "a typo",
            Self::UnstatedHypothesis => "an unstated hypothesis",
            Self::Gap => "a gap in a proof",
        })
    }
}

#[derive(Clone, Copy)]
struct Slip {
    flaw: Flaw,
    /// The claim that the statement is there to support.
    serves: &'static str,
}

/// What follows from a statement that does not hold.
#[derive(Serialize)]
pub struct Consequence {
    pub flaw: Flaw,
    pub serves: &'static str,
    /// Whether the verdict on that claim is "holds".
    pub result_stands: bool,
}

impl fmt::Display for Consequence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fate = if self.result_stands {
            "stands"
        } else {
            "is not confirmed"
        };
        write!(
            formatter,
            "{}; the result of {} {fate}",
            self.flaw, self.serves
        )
    }
}

struct Claim {
    name: &'static str,
    statement: &'static str,
    rule: &'static str,
    /// The verdict that docs/claims.md gives.
    documented: Verdict,
    slip: Option<Slip>,
    judge: fn(&Experiments) -> Result<Finding>,
}

const CLAIMS: &[Claim] = &[
    lemmas::LEMMA_7,
    lower_bounds::LEMMA_8,
    lower_bounds::SECTION_3_2,
    lower_bounds::REMARK_12,
    bins_proof::CLAIM_9,
    bins_proof::CLAIM_10,
    bins_proof::CLAIM_11,
    bins_proof::LAST_STEP,
    lemmas::LEMMA_14,
    upper_bounds::COROLLARY_15,
    lemmas::WALK_STEP,
    lemmas::LEMMA_17,
    upper_bounds::THEOREM_16,
    remarks::REMARK_2,
    remarks::REMARK_3,
    upper_bounds::THEOREM_1_SMALL_K,
    upper_bounds::THEOREM_1,
    upper_bounds::ABSTRACT,
    remarks::BINARY_SEARCH,
    upper_bounds::BAYES,
];

/// The names of the claims that make up the main theorem.
pub const MAIN_THEOREM: [&str; 7] = [
    lower_bounds::LEMMA_8.name,
    lower_bounds::SECTION_3_2.name,
    lower_bounds::REMARK_12.name,
    upper_bounds::COROLLARY_15.name,
    upper_bounds::THEOREM_16.name,
    upper_bounds::THEOREM_1_SMALL_K.name,
    upper_bounds::THEOREM_1.name,
];

pub const CAVEAT: &str =
    "Finite experiments can support an asymptotic bound. They do not prove it.";

#[derive(Serialize)]
pub struct Judgement {
    pub claim: &'static str,
    pub verdict: Verdict,
    pub evidence: String,
    pub statement: &'static str,
    pub rule: &'static str,
    pub documented: Verdict,
    pub consequence: Option<Consequence>,
}

impl Judgement {
    /// What follows the verdict: its consequence in brackets, if it has one.
    pub fn aside(&self) -> String {
        self.consequence
            .as_ref()
            .map(|it| format!(" ({it})"))
            .unwrap_or_default()
    }

    pub fn is_from_paper(&self) -> bool {
        self.claim != upper_bounds::BAYES.name
    }
}

pub fn judge(stored: &Experiments) -> Result<Vec<Judgement>> {
    let findings: Vec<Finding> = CLAIMS
        .iter()
        .map(|claim| (claim.judge)(stored))
        .collect::<Result<_>>()?;
    let holds = |name: &str| {
        CLAIMS
            .iter()
            .zip(&findings)
            .any(|(claim, it)| claim.name == name && it.verdict == Verdict::Holds)
    };
    let judgement = |(claim, finding): (&Claim, &Finding)| Judgement {
        claim: claim.name,
        verdict: finding.verdict,
        evidence: finding.evidence.clone(),
        statement: claim.statement,
        rule: claim.rule,
        documented: claim.documented,
        consequence: claim
            .slip
            .filter(|_| finding.verdict == Verdict::Fails)
            .map(|Slip { flaw, serves }| Consequence {
                flaw,
                serves,
                result_stands: holds(serves),
            }),
    };
    Ok(CLAIMS.iter().zip(&findings).map(judgement).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_docs_give_the_documented_verdicts() {
        let page = crate::text::doc_page("claims.md");
        for claim in super::CLAIMS {
            assert!(
                page.contains(&format!("| {} | {} |", claim.name, claim.documented)),
                "{}",
                claim.name
            );
        }
    }
}
