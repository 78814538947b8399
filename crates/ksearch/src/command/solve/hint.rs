//! The command to run when the answers do not fit k and γ.

use std::path::Path;

use crate::internal::text::{exact, round_to, shell_word};
use ksearch_core::{Problem, Solver};

/// Flags with a value that belong to the failed search, besides its solver's constants.
const REPLACED: [&str; 5] = ["k", "gamma", "solver", "checks", "max-queries"];

/// This run's own command line, changed to assume nothing of the rates.
pub fn without_the_model(given: &[std::ffi::OsString], problem: &Problem) -> String {
    let mut words = Vec::new();
    let mut given = given.iter();
    while let Some(word) = given.next() {
        let text = word.to_string_lossy();
        let flag = text
            .strip_prefix("--")
            .and_then(|it| it.split('=').next())
            .unwrap_or_default();
        if REPLACED.contains(&flag) || Solver::constant_names().contains(&flag) {
            if !text.contains('=') {
                given.next();
            }
        } else if flag != "no-audit" {
            words.push(shell_word(Path::new(&word)));
        }
    }
    let steps = match problem.k() {
        1 => "--k 1".to_owned(),
        // Half of the step that was expected.
        k => format!(
            "--k unknown --min-step {}",
            exact(round_to(problem.gamma() / k as f64, 2).max(1e-5))
        ),
    };
    format!("{} {steps} --gamma unknown", words.join(" "))
}
