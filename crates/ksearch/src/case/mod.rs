//! Questions about one problem that need no sweep: its floors, the walk's exact error, and the
//! walk's cheapest constants.

mod bounds;
mod exact;
mod formula;
mod tune;

use std::cell::RefCell;
use std::path::PathBuf;

use ksearch_core::{Family, Problem, Secret};

pub use self::bounds::Bounds;
pub use self::exact::ExactError;
pub use self::formula::Formula;
pub use self::tune::Tuning;
use crate::cell::Instance;
use crate::error::{Error, Result};
use crate::note::{Note, Spelling};
use crate::sweep::instance_named;
use crate::text::normal_name;

/// One problem, with the secrets that it is asked about. Its fields are the flags of
/// `ksearch bounds`, `exact` and `tune`, and [`Case::new`] gives their defaults.
///
/// ```
/// let mut case = ksearch::Case::new(1 << 20);
/// (case.k, case.delta) = (Some(16), Some("n^-2".parse()?));
/// case.instance = Some("clusters".to_owned());
/// assert!(case.bounds()?.best_floor > Some(100_000.0));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Case {
    /// The end of the range.
    pub n: u64,
    /// The number of hidden elements, which is by default the size of `secret`.
    pub k: Option<u64>,
    /// The error allowed, which is by default 0.01.
    pub delta: Option<Formula>,
    /// The advantage of a truthful answer, which is by default 0.5.
    pub gamma: Option<Formula>,
    /// One secret.
    pub secret: Option<Vec<u64>>,
    /// The name of a family.
    pub instance: Option<String>,
    /// A sweep file whose families `instance` may name.
    pub sweep: Option<PathBuf>,
    /// A family itself, in place of a name or a secret.
    pub family: Option<Family>,
    /// How its errors spell a remedy. Not promised.
    #[doc(hidden)]
    pub spelling: Spelling,
}

/// A case whose fields have been checked.
struct Checked {
    problem: Problem,
    instance: Option<Instance>,
    notes: Vec<Note>,
}

impl Case {
    /// A case on `1..=n`, which still needs `k` or `secret`.
    pub fn new(n: u64) -> Self {
        Self {
            n,
            ..Self::default()
        }
    }

    fn resolve(&self) -> Result<Checked> {
        let refuse = |message: &str| Error::Input(message.to_owned());
        let [k_name, secret_name, instance_name] =
            ["k", "secret", "instance"].map(|it| self.spelling.of(it));
        let k = self
            .k
            .or(self.secret.as_ref().map(|values| values.len() as u64));
        let k = k.ok_or_else(|| {
            refuse(&format!(
                "{k_name} is missing; give the number of hidden elements"
            ))
        })?;
        let value = |formula: &Option<Formula>, default| {
            formula.as_ref().map_or(Ok(default), |it| it.at(self.n, k))
        };
        let problem = Problem::new(
            self.n,
            k,
            value(&self.delta, 0.01)?,
            value(&self.gamma, 0.5)?,
        )?;
        let secret = self
            .secret
            .as_deref()
            .map(|values| Secret::new(&problem, values))
            .transpose()?;
        let (name, notes) = (
            self.instance.as_deref().map(normal_name),
            RefCell::new(Vec::new()),
        );
        let instance = match (name.as_deref(), secret, &self.family) {
            (None, None, family) => family.clone().map(Instance::built_in),
            (.., Some(_)) => {
                return Err(refuse(
                    "a family goes with neither an instance nor a secret; remove one",
                ));
            }
            (None | Some("fixed"), Some(secret), _) => {
                Some(Instance::built_in(Family::Fixed(secret)))
            }
            (Some(_), Some(_), _) => {
                return Err(refuse(&format!(
                    "{secret_name} goes with {instance_name} fixed; remove one of the two"
                )));
            }
            (Some("fixed"), None, _) => {
                return Err(refuse(&format!(
                    "{instance_name} fixed needs a secret; add one with {secret_name}"
                )));
            }
            (Some(name), None, _) => {
                let note = |note: Note| notes.borrow_mut().push(note);
                Some(instance_named(
                    name,
                    self.sweep.as_deref(),
                    &problem,
                    self.spelling,
                    &note,
                )?)
            }
        };
        Ok(Checked {
            problem,
            instance,
            notes: notes.take(),
        })
    }
}
