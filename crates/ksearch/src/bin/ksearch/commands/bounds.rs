use std::collections::BTreeMap;

use anyhow::Result;
use clap::Args;
use ksearch::internal::text::number::{round_to, short};
use ksearch::internal::text::table::Table;
use ksearch::internal::{WHOM_FLOORS_BIND, describe_problem, hash};
use ksearch_core::floor::{self, Best};
use ksearch_core::{Cost, Error, Family, Problem, Seed, Solver};
use serde::Serialize;

use super::Outcome;
use super::arguments::{CellArguments, FamilyArguments};
use crate::output;

/// Print the floors, and what each solver would spend
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch bounds --n 2^20 --k 16 --instance clusters")]
pub struct Bounds {
    #[command(flatten)]
    cell: CellArguments,
    #[command(flatten)]
    family: FamilyArguments,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Json<'a> {
    floor_clusters: Option<f64>,
    floor_bins: Option<f64>,
    floor_instance: Option<f64>,
    instance: &'a str,
    floor_boxes: Option<f64>,
    best_floor: Option<f64>,
    best_floor_kind: Option<&'static str>,
    best_floor_margin: Option<f64>,
    queries: BTreeMap<&'static str, Option<f64>>,
}

impl Bounds {
    pub fn execute(self) -> Result<Outcome> {
        let (problem, secret) = self.cell.resolve()?;
        let floor_instance = secret
            .as_ref()
            .and_then(|secret| floor::instance(&problem, secret));
        let instance = self.family.resolve_or_uniform(&problem, secret)?;
        let best = floor::best(
            &problem,
            &instance.family,
            Seed::new(hash("bounds")),
            u64::MAX,
        );
        let costs: Vec<_> = Solver::all()
            .into_iter()
            .map(|it| (it, it.expected_cost(&problem)))
            .collect();
        let queries = costs
            .iter()
            .map(|(solver, cost)| (solver.kind(), cost.as_ref().ok().map(|it| it.queries)));
        let floors = Json {
            floor_clusters: floor::clusters(&problem),
            floor_bins: floor::bins(&problem),
            floor_instance,
            instance: &instance.name,
            floor_boxes: floor::boxes(&problem, &instance.family),
            best_floor: best.map(|it| it.queries),
            best_floor_kind: best.map(|it| it.kind.name()),
            best_floor_margin: best.map(|it| it.margin),
            queries: queries.collect(),
        };
        if self.json {
            output::print_json(&floors)?;
        } else {
            let table = table(&problem, &floors, best, costs).terminal();
            output::print(&format!(
                "{}\n\n{table}\n\n{WHOM_FLOORS_BIND}",
                describe_problem(&problem)
            ))?;
        }
        Ok(Outcome::Done)
    }
}

fn table(
    problem: &Problem,
    floors: &Json,
    best: Option<Best>,
    costs: Vec<(Solver, Result<Cost, Error>)>,
) -> Table {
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
                .then(|| "give one with --secret".to_owned()),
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
            name,
            floor.map(short).unwrap_or_default(),
            String::new(),
            remark,
        ]);
    }
    for (solver, cost) in costs {
        let remark = if solver.is_from_paper() {
            ""
        } else if !solver.finds_whole_secret() {
            "not in the paper; an estimate. It is not told gamma, and no floor binds it"
        } else {
            "not in the paper; an estimate for a uniform secret"
        };
        let cells = match cost {
            Ok(cost) => [short(cost.queries), short(cost.rounds), remark.to_owned()],
            Err(error) => [String::new(), String::new(), error.to_string()],
        };
        table.push(
            [solver.kind().to_owned()]
                .into_iter()
                .chain(cells)
                .collect(),
        );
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
