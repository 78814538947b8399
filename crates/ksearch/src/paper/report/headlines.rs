//! The main findings in plain words, each computed from the results.

use crate::paper::claims::{Evidence, Judgement, Verdict};
use crate::summary::Row;
use crate::text::number::{grouped, round_to, short};

pub const NOT_JUDGED: &str = "The paper's claims are not judged here, because some of their experiments are missing. `make reproduce` makes them.";

/// The claims that make up the main theorem.
const MAIN_THEOREM: [&str; 6] = [
    "Lemma 8",
    "Section 3.2",
    "Remark 12",
    "Corollary 15",
    "Theorem 16",
    "Theorem 1",
];

pub fn main(evidence: &Evidence, judgements: &[Judgement]) -> Vec<String> {
    [
        Some(on_the_theorem(judgements)),
        on_the_constant(evidence),
        on_the_papers_cost(evidence),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn on_the_theorem(judgements: &[Judgement]) -> String {
    let papers: Vec<&Judgement> = judgements.iter().filter(|it| it.is_from_paper()).collect();
    let with = |verdict| papers.iter().filter(move |it| it.verdict == verdict);
    let stands = MAIN_THEOREM
        .iter()
        .all(|&claim| with(Verdict::Holds).any(|it| it.claim == claim));
    let mut finding = format!(
        "{} Of its {} claims, {} hold",
        if stands {
            "The data support the paper's answer: the queries grow as k³ log n, and as k²n log n once k passes n."
        } else {
            "These results do not support all of the paper's main theorem."
        },
        papers.len(),
        with(Verdict::Holds).count()
    );
    let open = with(Verdict::Inconclusive).count();
    if open > 0 {
        finding += &format!(", and {open} could not be decided");
    }
    let is_harmless = |it: &&Judgement| it.consequence.as_ref().is_some_and(|it| it.result_stands);
    match with(Verdict::Fails).count() {
        0 => finding + ".",
        slips if with(Verdict::Fails).all(is_harmless) => {
            format!("{finding}; {slips} have slips that change no result.")
        }
        slips => format!("{finding}; {slips} do not hold as printed."),
    }
}

fn on_the_constant(evidence: &Evidence) -> Option<String> {
    let ratios = evidence.rows(&["map"], |row| row.problem.k() >= 16);
    let worst = ratios
        .iter()
        .filter_map(|row| row.times_best_floor())
        .reduce(f64::max)?;
    Some(format!(
        "The constant that the paper leaves open is pinned down. On random secrets of 16 or more numbers, in every regime, a new solver called bayes spends at most {} times a proven minimum.",
        short((worst * 100.0).ceil() / 100.0)
    ))
}

fn on_the_papers_cost(evidence: &Evidence) -> Option<String> {
    let of_kind = |kind: &str| {
        evidence
            .rows(&["reference"], |row| row.kind == kind)
            .first()
            .copied()
    };
    let (paper, bayes): (&Row, &Row) = (of_kind("paper")?, of_kind("bayes")?);
    let rounded = |queries: f64| grouped(round_to(queries, 3) as u128);
    // A lower bound must not be rounded up.
    let floor = (bayes.best_floor()? / 1000.0).floor() * 1000.0;
    Some(format!(
        "The paper's own solver is far from that. To find {} numbers up to {} it asks {} queries. bayes asks {}, and no reliable solver can average under {}.",
        bayes.problem.k(),
        grouped(bayes.problem.n().into()),
        rounded(paper.queries.value),
        rounded(bayes.queries.value),
        grouped(floor as u128),
    ))
}
