use super::{Algorithm, Cost, SolveError, each_element, positive};
use crate::math::log2;
use crate::oracle::{Comparison, Routine};
use crate::position::round_up;
use crate::{Error, Oracle, OracleError, PositionEstimator, Problem};

const MAX_LENGTH: f64 = 1e9;

/// The paper's Section 4.1: for each element, a walk on the binary search tree that steps back
/// whenever its interval seems to have lost the element.
///
/// Each step checks both ends with `check`·k² queries and splits with `split`·k², and there are
/// ⌈`steps`·lg max(n, 1/δ)⌉ steps. The defaults are the paper's 8, 10 and 70.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walk {
    check: f64,
    split: f64,
    steps: f64,
}

impl Default for Walk {
    fn default() -> Self {
        Self {
            check: 8.0,
            split: 10.0,
            steps: 70.0,
        }
    }
}

impl Walk {
    /// A walk with these constants.
    ///
    /// # Errors
    /// Unless all three are positive and finite.
    pub fn new(check: f64, split: f64, steps: f64) -> Result<Self, Error> {
        Ok(Self {
            check: positive(check)?,
            split: positive(split)?,
            steps: positive(steps)?,
        })
    }

    /// The batch at each end of an interval, in units of k²/(4γ²).
    pub fn check(&self) -> f64 {
        self.check
    }

    /// The batch at the middle of an interval, in units of k²/(4γ²).
    pub fn split(&self) -> f64 {
        self.split
    }

    /// The length of the walk, in units of lg max(n, 1/δ).
    pub fn steps(&self) -> f64 {
        self.steps
    }

    /// m, the number of steps for each element.
    ///
    /// # Errors
    /// If it is above 10^9.
    pub fn length(&self, problem: &Problem) -> Result<u64, Error> {
        let length = self.steps * Self::length_unit(problem);
        if length > MAX_LENGTH {
            return Err(Error::WalkLength(length));
        }
        Ok((round_up(length, length) as u64).max(1))
    }

    pub(crate) fn length_unit(problem: &Problem) -> f64 {
        log2(problem.n() as f64).max(-log2(problem.delta()))
    }

    pub(crate) fn plan(&self, problem: &Problem) -> Result<WalkPlan, Error> {
        Ok(WalkPlan {
            problem: *problem,
            check: PositionEstimator::new(problem, self.check)?,
            split: PositionEstimator::new(problem, self.split)?,
            length: self.length(problem)?,
        })
    }
}

/// A walk's constants, turned into whole numbers for one problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WalkPlan {
    pub problem: Problem,
    pub check: PositionEstimator,
    pub split: PositionEstimator,
    pub length: u64,
}

impl WalkPlan {
    /// The queries of a step that asks at both ends and in the middle.
    pub fn step_queries(&self) -> f64 {
        (2 * self.check.queries() + self.split.queries()) as f64
    }

    fn find(
        &self,
        oracle: &mut dyn Oracle,
        t: u64,
        ancestors: &mut Vec<(u64, u64)>,
    ) -> Result<Option<u64>, OracleError> {
        let [check, split] = [self.check, self.split].map(|estimator| {
            let (queries, threshold) = (estimator.queries(), estimator.threshold(t));
            move |y| Comparison {
                y,
                queries,
                threshold,
            }
        });
        let (mut a, mut b) = (1_u64, self.problem.n());
        // How far down its leaf's chain the walk is.
        let mut links = 0;
        let mut steps_left = self.length;
        ancestors.clear();
        while steps_left > 0 {
            let middle = a.midpoint(b);
            let step = Routine {
                expected_false: (a > 1).then(|| check(a - 1)),
                expected_true: check(b),
                then: split(middle),
            };
            if a == b {
                let passes = step.repeat(oracle, steps_left)?;
                links += passes;
                steps_left -= passes;
                if steps_left == 0 {
                    break;
                }
            } else if !step.is_surprised(oracle)? {
                ancestors.push((a, b));
                (a, b) = if step.then.ask(oracle)? {
                    (a, middle)
                } else {
                    (middle + 1, b)
                };
                steps_left -= 1;
                continue;
            }
            // The element seems to lie outside the interval, so this step goes back up.
            steps_left -= 1;
            if links > 0 {
                links -= 1;
            } else if let Some(parent) = ancestors.pop() {
                (a, b) = parent;
            }
        }
        Ok((a == b).then_some(a))
    }
}

impl Algorithm for Walk {
    const KIND: &'static str = "walk";
    const REVISION: u32 = 2;
    const IS_FROM_PAPER: bool = true;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)> {
        vec![
            ("check", &mut self.check),
            ("split", &mut self.split),
            ("steps", &mut self.steps),
        ]
    }

    fn cost(&self, problem: &Problem) -> Result<Cost, Error> {
        let plan = self.plan(problem)?;
        let steps = problem.k() as f64 * plan.length as f64;
        Ok(Cost {
            queries: steps * plan.step_queries(),
            rounds: 3.0 * steps,
        })
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        let plan = self.plan(problem)?;
        let mut ancestors = Vec::with_capacity(problem.height() as usize);
        each_element(problem, oracle, |oracle, t| {
            plan.find(oracle, t, &mut ancestors)
        })
    }
}
