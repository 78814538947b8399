//! The report's fixed text, and the part that each experiment belongs to.

use super::Experiment;

pub const TITLE: &str = "Searching for indistinguishable items";
pub const PAPER: &str = "Experiments on “Search using queries on indistinguishable items”, by Mark Braverman and Gal Oshri (STACS 2013).";
pub const PROBLEM: &str = "Someone hides k whole numbers between 1 and n. \
    A query names a point, one of the k numbers is picked at random, and you learn only whether it is at most that point: \
    how many queries does it take to find them all, with a chance of at most δ of being wrong?";
pub const VERDICTS: &str = "The paper's claims, one by one";
pub const TERMS_HEADING: &str = "Terms";

/// Each term with its meaning, ahead of the first figure that uses it.
pub const TERMS: [(&str, &str); 9] = [
    (
        "secret",
        "The k hidden numbers, which may repeat. A family, such as uniform or clusters, is a way to draw one.",
    ),
    (
        "cell",
        "One solver on one family, with one n, k, δ and γ. A trial is one search in it, on a fresh secret.",
    ),
    (
        "γ",
        "An answer is truthful with probability ½ + γ, so γ = ½ means no noise.",
    ),
    (
        "floor",
        "A proven lower bound on the mean queries of any solver whose error is at most δ on every secret. The best floor is the largest one known for the cell.",
    ),
    (
        "walk, scan",
        "The paper's solvers. The walk finds each number by a binary search that can step back, and scan measures every point. The solver called paper uses the walk for k < n, and scan otherwise.",
    ),
    (
        "bisect",
        "Plain binary search, which repeats each query until it is sure.",
    ),
    (
        "proven, tuned",
        "One of the paper's solvers with smaller constants. Proven ones keep to δ on every secret, and tuned ones on the cell's family.",
    ),
    (
        "bayes",
        "This project's solver. It asks where its posterior is split in half, and stops once its error is proven to be under δ. Told the family, it looks there first, and still keeps to δ on every secret.",
    ),
    (
        "error",
        "The chance that a search returns anything but the secret. It is computed exactly, estimated from the posterior or from tilted trials, or counted; each table says which. All intervals are 95%, and tilted trials never give their upper end.",
    ),
];

pub struct Part {
    pub anchor: &'static str,
    pub heading: &'static str,
    pub introduction: &'static str,
    /// The names of its folders, in order.
    folders: &'static [&'static str],
}

const PARTS: [Part; 2] = [
    Part {
        anchor: "theorem",
        heading: "Theorem 1: how the cost grows",
        introduction: "The theorem says that Θ(k³ log n) queries are needed and enough for k ≤ n, and Θ(k²n log n) for k ≥ n. \
            Both are k²·min(k, n)·log n. The first three figures cover many n and k at once, and the rest take one variable or one hard family at a time.",
        folders: &[
            "map",
            "against-k",
            "against-n",
            "large-k-against-k",
            "large-k-against-n",
            "clusters-floor",
            "bins-floor",
            "bins-large-k",
            "noise",
            "delta",
            "small-delta",
        ],
    },
    Part {
        anchor: "constants",
        heading: "The constants, and the errors that they buy",
        introduction: "Θ hides a constant, and the paper's are chosen to keep its proofs short. These experiments measure what each solver spends, and how often it is wrong.",
        folders: &[
            "reference",
            "pareto",
            "walk-length",
            "promised-error",
            "bisect-against-walk",
            "crossover",
            "rounds",
            "unknown-rates",
        ],
    },
];

/// For the folders that no other part names.
const OTHERS: Part = Part {
    anchor: "experiments",
    heading: "Your experiments",
    introduction: "Each result folder has its figures, its table and its sweep file.",
    folders: &[],
};

/// Without the paper's whole set, a folder called `noise` is just a user's sweep.
pub fn arrange(
    mut experiments: Vec<Experiment>,
    has_all: bool,
) -> Vec<(&'static Part, Vec<Experiment>)> {
    let mut parts = Vec::new();
    for part in PARTS.iter().filter(|_| has_all) {
        let take = |name: &&str| {
            let place = experiments.iter().position(|it| it.folder == **name)?;
            Some(experiments.remove(place))
        };
        parts.push((part, part.folders.iter().filter_map(take).collect()));
    }
    if !experiments.is_empty() {
        parts.push((&OTHERS, experiments));
    }
    parts
}
