//! The floors of one problem, and what each solver would spend.

use std::collections::BTreeMap;
use std::fmt;

use ksearch_core::floor::{self, Best};
use ksearch_core::{Family, Problem, Seed, Solver};
use serde::Serialize;

use super::{Case, Checked};
use crate::cell::{Instance, describe_problem, hash};
use crate::error::Result;
use crate::note::{self, Note, Spelling};
use crate::summary::WHOM_FLOORS_BIND;
use crate::text::number::{round_to, short};
use crate::text::table::Table;
use crate::text::table_cell::TableCell;

/// Lower bounds on the mean queries. It prints as `ksearch bounds` does, and serialises as its JSON.
///
/// ```
/// let mut case = ksearch::Case::new(16);
/// case.secret = Some(vec![3, 10]);
/// let bounds = case.bounds()?;
/// assert!(bounds.floor_instance < bounds.queries["bayes"]);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// Fano's floor on `clusters`.
    pub floor_clusters: Option<f64>,
    /// The floor on `bins`.
    pub floor_bins: Option<f64>,
    /// The floor on the secret, if one was given.
    pub floor_instance: Option<f64>,
    /// The family of the next four, which is by default `uniform`.
    pub instance: String,
    /// The floor that needs δ only on average over the family.
    pub floor_boxes: Option<f64>,
    /// The largest floor that is known.
    pub best_floor: Option<f64>,
    /// Which one that is.
    pub best_floor_kind: Option<&'static str>,
    /// Half the width of its 95% interval.
    pub best_floor_margin: Option<f64>,
    /// About what each kind of solver spends.
    pub queries: BTreeMap<&'static str, Option<f64>>,
    /// Remarks on the family's definition.
    #[serde(skip)]
    pub notes: Vec<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub typed_notes: Vec<Note>,
    #[serde(skip)]
    spelling: Spelling,
    #[serde(skip)]
    problem: Problem,
    #[serde(skip)]
    best: Option<Best>,
}

impl Case {
    /// The floors.
    ///
    /// # Errors
    /// If a field is missing, is out of range, or does not go with another.
    pub fn bounds(&self) -> Result<Bounds> {
        let Checked {
            problem,
            instance,
            notes,
        } = self.resolve()?;
        let Instance { name, family, .. } = instance.unwrap_or(Instance::built_in(Family::Uniform));
        let best = floor::best(&problem, &family, Seed::new(hash("bounds")), u64::MAX);
        let queries = |it: Solver| {
            (
                it.kind(),
                it.expected_cost(&problem).ok().map(|it| it.queries),
            )
        };
        Ok(Bounds {
            floor_clusters: floor::clusters(&problem),
            floor_bins: floor::bins(&problem),
            floor_instance: match &family {
                Family::Fixed(secret) => floor::instance(&problem, secret),
                _ => None,
            },
            instance: name.to_string(),
            floor_boxes: floor::boxes(&problem, &family),
            best_floor: best.map(|it| it.queries),
            best_floor_kind: best.map(|it| it.kind.name()),
            best_floor_margin: best.map(|it| it.margin),
            queries: Solver::all().into_iter().map(queries).collect(),
            notes: note::lines(&notes),
            typed_notes: notes,
            spelling: self.spelling,
            problem,
            best,
        })
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (problem, table) = (describe_problem(&self.problem), table(self).terminal());
        write!(out, "{problem}\n\n{table}\n\n{WHOM_FLOORS_BIND}")
    }
}

fn table(floors: &Bounds) -> Table {
    let (problem, best) = (&floors.problem, floors.best);
    let unmet = |family: Family| {
        family
            .validate(problem)
            .err()
            .map(|error| error.to_string())
    };
    let best = (
        format!("best floor on {}", floors.instance),
        floors.best_floor,
        best.map(origin),
    );
    let rows = [
        (
            "Fano's floor on clusters".to_owned(),
            floors.floor_clusters,
            unmet(Family::Clusters),
        ),
        (
            "floor on bins".to_owned(),
            floors.floor_bins,
            unmet(Family::Bins),
        ),
        (
            "floor on this secret".to_owned(),
            floors.floor_instance,
            floors
                .floor_instance
                .is_none()
                .then(|| format!("give one with {}", floors.spelling.of("secret"))),
        ),
    ];
    let of_one_box = floors.floor_boxes.map(|floor| {
        let remark = "needs δ only on average over the family".to_owned();
        (
            format!("box floor on {}", floors.instance),
            Some(floor),
            Some(remark),
        )
    });
    let mut table = Table::new(&["", "queries", "rounds", ""]);
    for (name, floor, remark) in [best].into_iter().chain(of_one_box).chain(rows) {
        let remark = match problem.delta() {
            0.5.. => "floors need delta < 0.5".to_owned(),
            _ => remark.unwrap_or_default(),
        };
        table.push(vec![
            name.as_str().into(),
            floor.into(),
            TableCell::default(),
            remark.as_str().into(),
        ]);
    }
    for solver in Solver::all() {
        let remark = if solver.is_from_paper() {
            ""
        } else if !solver.finds_whole_secret() {
            "not in the paper; an estimate. It is not told gamma, and no floor binds it"
        } else {
            "not in the paper; an estimate for a uniform secret"
        };
        let [queries, rounds, remark] = match solver.expected_cost(problem) {
            Ok(cost) => [cost.queries.into(), cost.rounds.into(), remark.into()],
            Err(error) => [
                TableCell::default(),
                TableCell::default(),
                error.to_string().as_str().into(),
            ],
        };
        table.push(vec![solver.kind().into(), queries, rounds, remark]);
    }
    table
}

fn origin(best: Best) -> String {
    let weak = if best.kind == floor::Kind::Instance {
        "weak "
    } else {
        ""
    };
    let kind = format!("the {weak}`{}` floor", best.kind.name());
    match best.margin {
        0.0 => kind,
        margin => format!(
            "{kind}, a mean over drawn secrets, ± {} at 95%",
            short(round_to(margin, 2))
        ),
    }
}
