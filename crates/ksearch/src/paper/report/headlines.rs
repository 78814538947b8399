//! The report's headlines in plain words, each computed from the results and with its conditions.

use crate::paper::claims::{
    Experiments, Judgement, MAIN_THEOREM, Verdict, is_bayes, is_printed, is_told, is_tuned, span,
};
use crate::summary::Row;
use crate::text::number::{grouped, round_to, short};

pub const NOT_JUDGED: &str = "The paper's claims are not judged here, because some of their experiments are missing. `make reproduce` makes them.";

pub fn main(stored: &Experiments, judgements: &[Judgement]) -> Vec<String> {
    [
        Some(on_the_theorem(judgements)),
        on_the_constant(stored),
        on_the_papers_cost(stored),
        on_tuning(stored),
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
    let mut headline = format!(
        "{} Of its {} claims, {} hold",
        if stands {
            "The data support the paper's answer: at a fixed δ and γ, the queries grow as k³ log n, and as k²n log n once k passes n."
        } else {
            "These results do not support all of the paper's main theorem."
        },
        papers.len(),
        with(Verdict::Holds).count()
    );
    let open = with(Verdict::Inconclusive).count();
    if open > 0 {
        headline += &format!(", and {open} could not be decided");
    }
    let is_harmless = |it: &&Judgement| it.consequence.as_ref().is_some_and(|it| it.result_stands);
    match with(Verdict::Fails).count() {
        0 => headline + ".",
        slips if with(Verdict::Fails).all(is_harmless) => {
            format!("{headline}; {slips} have slips that change no result.")
        }
        slips => format!("{headline}; {slips} do not hold as printed."),
    }
}

/// "with δ = 0.01 and no noise", if that is so of all the `rows`.
fn conditions(rows: &[&Row]) -> Option<String> {
    let setting = |row: &Row| (row.problem.delta(), row.problem.gamma());
    let (delta, gamma) = setting(rows.first()?);
    let noise = match gamma {
        0.5 => "no noise".to_owned(),
        _ => format!("γ = {}", short(gamma)),
    };
    let is_shared = rows.iter().all(|row| setting(row) == (delta, gamma));
    is_shared.then(|| format!("with δ = {} and {noise}", short(delta)))
}

fn on_the_constant(stored: &Experiments) -> Option<String> {
    let rows = stored.rows(&["map"], |row| is_bayes(row) && row.problem.k() >= 16);
    let worst = rows
        .iter()
        .filter_map(|row| row.times_best_floor())
        .reduce(f64::max)?;
    Some(format!(
        "The constant that the paper leaves open is pinned down. On uniform secrets of 16 to {} numbers, {}, a new solver called bayes spends at most {} times a proven minimum in every regime. The gap is wider for fewer numbers or a larger δ.",
        rows.iter().map(|row| row.problem.k()).max()?,
        conditions(&rows)?,
        short((worst * 100.0).ceil() / 100.0)
    ))
}

fn on_the_papers_cost(stored: &Experiments) -> Option<String> {
    let first = |keep: fn(&Row) -> bool| stored.rows(&["reference"], keep).first().copied();
    let (paper, bayes) = (
        first(|row| matches!(row.kind.solver(), Some(ksearch_core::Solver::Paper(_))))?,
        first(is_bayes)?,
    );
    let rounded = |row: &Row| grouped(round_to(row.queries.value, 3) as u128);
    let told = first(is_told).map(|row| format!(", or {} if it is told the family", rounded(row)));
    // A lower bound must not be rounded up.
    let floor = (bayes.best_floor()? / 1000.0).floor() * 1000.0;
    Some(format!(
        "The paper's own solver is far from that. To find {} numbers up to {} of the family {}, {}, it asks {} queries. bayes asks {}{}. No solver that keeps to δ on every secret can average under {}.",
        bayes.problem.k(),
        grouped(bayes.problem.n().into()),
        bayes.instance,
        conditions(&[paper, bayes])?,
        rounded(paper),
        rounded(bayes),
        told.unwrap_or_default(),
        grouped(floor as u128),
    ))
}

fn on_tuning(stored: &Experiments) -> Option<String> {
    let saving = |experiments: &[&str], kind: &str| {
        let printed = stored.rows(experiments, |row| is_printed(row, kind));
        let tuned = stored.rows(experiments, |row| is_tuned(row, kind));
        let ratio = |row: &&Row| {
            Some(
                printed
                    .iter()
                    .find(|it| it.point() == row.point())?
                    .queries
                    .value
                    / row.queries.value,
            )
        };
        Some((span(tuned.iter().filter_map(ratio)), conditions(&tuned)?))
    };
    let (walk, conditions) = saving(&["bisect-against-walk"], "walk")?;
    let (scan, _) = saving(&["large-k-against-k", "large-k-against-n"], "scan")
        .filter(|it| it.1 == conditions)?;
    Some(format!(
        "On uniform secrets {conditions}, tuning the paper's constants divides the queries by {walk} for k < n, where it walks, and by {scan} for k ≥ n, where it scans."
    ))
}
