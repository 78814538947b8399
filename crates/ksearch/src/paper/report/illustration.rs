//! Two searches for the same small secret, to show what the problem is.

use ksearch_core::{Bayes, Metered, Problem, Secret, Seed, Simulated, Solver, Traced, Walk};

use crate::cell::describe_problem;
use crate::error::{Error, Result};
use crate::figure::{Figure, SearchPicture};
use crate::sweep::style::Style;

/// Far enough apart for their lines to be told apart.
const SECRET: [u64; 4] = [150_000, 420_000, 560_000, 900_000];

pub fn searches() -> Result<[Figure; 2]> {
    Ok([
        search(
            Solver::Bayes(Bayes::default()),
            "It closes in on each value, stays until it is sure, and moves on.",
        )?,
        search(
            Solver::Walk(Walk::default()),
            "It reaches each value in the first 20 of its 1,400 steps, and spends the rest there.",
        )?,
    ])
}

fn search(solver: Solver, caption: &str) -> Result<Figure> {
    let problem = Problem::new(1 << 20, SECRET.len() as u64, 0.01, 0.5)?;
    let secret = Secret::new(&problem, SECRET.to_vec())?;
    let mut oracle = Traced::new(Simulated::new(&problem, secret, Seed::new(1))?);
    let mut metered = Metered::new(&mut oracle);
    solver
        .solve(&problem, &mut metered)
        .map_err(|error| Error::Input(error.to_string()))?;
    let queries = metered.queries();
    let picture = SearchPicture {
        solver: solver.kind(),
        built_in: Some(solver),
        setting: &crate::figure::typeset(&describe_problem(&problem)),
        samples: &oracle.samples(),
        queries,
        first_point: 1.0,
        values: &SECRET,
        are_hidden_values: true,
    };
    Ok(Figure {
        name: format!("search-{}", solver.kind()),
        caption: caption.to_owned(),
        ..picture.figure(Style::default())
    })
}
