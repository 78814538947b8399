//! One search, as `solve` runs it: on a secret that is given, or on a real oracle.
//! docs/oracles.md is its manual.

mod answers;
mod approach;
mod borrowed;
pub mod command;
mod commentary;
mod detour;
mod json;
pub mod log;
mod picture;
mod plan;
pub mod points;
mod real;
mod report;
mod totals;

pub use self::approach::Approach;
pub use self::plan::SearchPlan;
pub use self::real::Real;
pub use self::report::{Failure, Report};

#[cfg(test)]
mod tests {
    use ksearch_core::{Oracle, OracleError, Problem, Solver, Staircase};
    use proptest::prelude::*;

    use super::detour::{Detour, Untestable};
    use super::*;

    const N: u64 = 40;

    /// A noiseless test that cannot run at the points whose bits are set.
    struct Broken {
        holes: u64,
        value: u64,
    }

    impl Oracle for Broken {
        fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
            assert!((1..=N).contains(&y));
            if self.holes >> y & 1 == 1 {
                return Err(OracleError::other(Untestable(y.to_string())));
            }
            Ok(if y >= self.value { queries } else { 0 })
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(500))]

        #[test]
        fn the_candidates_are_just_the_places_that_no_test_tells_apart(
            holes in prop_oneof![any::<u64>(), any::<[u64; 3]>().prop_map(|[a, b, c]| a | b | c)],
            value in 2..=N,
        ) {
            let is_testable = |y: &u64| holes >> y & 1 == 0;
            let (good, bad) = ((1..value).rfind(is_testable), (value..=N).find(is_testable));
            let places = [good.map_or(1, |y| y + 1), bad.unwrap_or(N)];
            let problem = Problem::new(N, 1, 0.01, 0.5).unwrap();
            let known = ["bayes", "bisect", "scan"].map(|kind| {
                Approach::Known { problem, solver: Solver::of_kind(kind).unwrap(), checks: None }
            });
            let unknown = Approach::Unknown { n: N, steps: Some(1), delta: 0.01, solver: Staircase::default() };
            for (place, approach) in known.into_iter().chain([unknown]).enumerate() {
                let found = approach.find_real(&mut Detour::new(N, Broken { holes, value })).unwrap();
                if place == 3 && (good.is_none() || bad.is_none()) {
                    prop_assert!(found.candidates.iter().any(|it| (it[0]..=it[1]).contains(&value)));
                } else if places == [value; 2] && bad.is_some() {
                    prop_assert_eq!((found.values, found.candidates), (vec![value], vec![]));
                } else {
                    prop_assert_eq!((found.values, found.candidates), (vec![], vec![places]), "{:?}", approach);
                }
            }
        }
    }
}
