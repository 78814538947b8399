//! The walk for one element, as a Markov chain whose states are made as probability reaches them.

use rustc_hash::FxHashMap;

use super::tiny::Tiny;
use crate::Secret;
use crate::math::{exp, ln};
use crate::solver::WalkPlan;
use crate::stats::{ln_add, ln_either};

const UNMADE: u32 = u32::MAX;
/// Near δ, a path is followed if it has this share of δ/k.
const LN_CUTOFF: f64 = -13.0;

#[derive(Clone, Copy)]
struct State {
    /// `None` where every state below behaves as this one: on a leaf's chain, and in a subtree
    /// that holds no element. Such a subtree is folded into a single line of states.
    interval: Option<(u64, u64)>,
    /// Whether a walk that ends here returns the right value.
    right: bool,
    /// The parent and the two children.
    neighbours: [u32; 3],
    moves: [Tiny; 3],
    mean_queries: f64,
}

pub(crate) struct Chain<'a> {
    plan: WalkPlan,
    secret: &'a Secret,
    t: u64,
    steps: u64,
    /// Flows below this are set aside instead of followed.
    cutoff: Tiny,
    states: Vec<State>,
    masses: Vec<Tiny>,
    spare: Vec<Tiny>,
    set_aside: Tiny,
    mean_queries: f64,
    /// By level, the verdicts of a check and of a split.
    verdicts: FxHashMap<u64, [[f64; 2]; 2]>,
}

impl<'a> Chain<'a> {
    /// The walk for element `t`, at the root before its first step.
    pub fn new(plan: WalkPlan, secret: &'a Secret, t: u64, ln_cutoff: f64) -> Self {
        let mut chain = Self {
            plan,
            secret,
            t,
            steps: 0,
            cutoff: Tiny::from_ln(ln_cutoff),
            states: Vec::new(),
            masses: vec![Tiny::ONE],
            spare: Vec::new(),
            set_aside: Tiny::ZERO,
            mean_queries: 0.0,
            verdicts: FxHashMap::default(),
        };
        let root = chain.state_of(1, plan.problem.n(), 0);
        chain.states.push(root);
        chain
    }

    /// As [`Chain::new`], where it only matters how the error stands to δ.
    pub fn near_delta(plan: WalkPlan, secret: &'a Secret, t: u64) -> Self {
        let ln_share = ln(plan.problem.delta()) - ln(plan.problem.k() as f64);
        Self::new(plan, secret, t, ln_share + LN_CUTOFF)
    }

    fn verdicts_at(&mut self, level: u64) -> [[f64; 2]; 2] {
        let (estimators, t) = ([self.plan.check, self.plan.split], self.t);
        *self
            .verdicts
            .entry(level)
            .or_insert_with(|| estimators.map(|e| e.ln_verdicts(level, t)))
    }

    fn state_of(&mut self, a: u64, b: u64, parent: u32) -> State {
        let [before, middle, through] = [a - 1, a.midpoint(b), b].map(|y| self.secret.position(y));
        let [left_holds, lies_left] = if a > 1 {
            self.verdicts_at(before)[0]
        } else {
            [0.0, f64::NEG_INFINITY]
        };
        let [lies_right, right_holds] = self.verdicts_at(through)[0];
        let pass = left_holds + right_holds;
        let is_line = a == b || (a > 1 && before == through);
        let [go_right, go_left] = if is_line {
            [f64::NEG_INFINITY, 0.0]
        } else {
            self.verdicts_at(middle)[1]
        };
        let checks = self.plan.check.queries() * if a > 1 { 2 } else { 1 };
        State {
            interval: (!is_line).then_some((a, b)),
            right: a == b && before < self.t && self.t <= through,
            neighbours: [parent, UNMADE, UNMADE],
            moves: [
                ln_either(lies_left, lies_right),
                pass + go_left,
                pass + go_right,
            ]
            .map(Tiny::from_ln),
            mean_queries: checks as f64 + exp(pass) * self.plan.split.queries() as f64,
        }
    }

    fn make_child(&mut self, parent: usize, direction: usize) -> u32 {
        let state = self.states[parent];
        let child = match state.interval {
            None => State {
                neighbours: [parent as u32, UNMADE, UNMADE],
                ..state
            },
            Some((a, b)) if direction == 1 => self.state_of(a, a.midpoint(b), parent as u32),
            Some((a, b)) => self.state_of(a.midpoint(b) + 1, b, parent as u32),
        };
        let index = self.states.len() as u32;
        self.states.push(child);
        self.states[parent].neighbours[direction] = index;
        index
    }

    /// Takes steps until it has taken `length` in all.
    pub fn walk_to(&mut self, length: u64) {
        while self.steps < length {
            self.step();
            self.steps += 1;
        }
    }

    fn step(&mut self) {
        let mut next = std::mem::take(&mut self.spare);
        next.clear();
        next.resize(self.states.len(), Tiny::ZERO);
        for index in 0..self.masses.len() {
            let mass = self.masses[index];
            if mass.is_zero() {
                continue;
            }
            self.mean_queries += mass.coarse() * self.states[index].mean_queries;
            for direction in 0..3 {
                let flow = mass * self.states[index].moves[direction];
                if flow.is_below(self.cutoff) {
                    self.set_aside += flow;
                    continue;
                }
                let mut target = self.states[index].neighbours[direction];
                if target == UNMADE {
                    target = self.make_child(index, direction);
                    next.push(Tiny::ZERO);
                }
                next[target as usize] += flow;
            }
        }
        self.spare = std::mem::replace(&mut self.masses, next);
    }

    /// ln P[the walk fails if it ends now], leaving out what was set aside.
    pub fn ln_failure(&self) -> f64 {
        let mut failure = Tiny::ZERO;
        for (_, &mass) in self
            .states
            .iter()
            .zip(&self.masses)
            .filter(|(state, _)| !state.right)
        {
            failure += mass;
        }
        failure.ln().min(0.0)
    }

    /// The same, where all that was set aside counts as failed.
    pub fn ln_failure_at_most(&self) -> f64 {
        ln_add(self.ln_failure(), self.ln_set_aside())
    }

    /// The logarithm of the most by which `ln_failure` can fall short.
    pub fn ln_set_aside(&self) -> f64 {
        self.set_aside.ln()
    }

    /// `None` before the first step.
    pub fn queries_per_step(&self) -> Option<f64> {
        (self.steps > 0).then(|| self.mean_queries / self.steps as f64)
    }
}
