//! What a replayed trial did, and why it failed.

use std::fmt;

use serde::Serialize;

use crate::cell::{Ending, values_text};
use crate::figure::Figure;
use crate::run::observer::{Batch, Stretch};
use crate::text::counted;
use crate::text::number::{grouped, round_to, short};

/// So many of the wrong elements and of the unlikely stretches are named.
const NAMED: usize = 3;

/// One trial, run again. It prints as the text of `ksearch replay`, and serialises as its JSON.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan', batch = 0.01 }")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// let trial = ksearch::Replay::new(&results, 1).sweep(&sweep).failed(true).execute(|_| {})?;
/// assert_ne!(trial.values.as_ref(), Some(&trial.secret));
/// println!("{trial}");
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Replayed {
    /// The hidden values, ascending.
    pub secret: Vec<u64>,
    /// What the solver returned, if anything.
    pub values: Option<Vec<u64>>,
    /// The queries that it made.
    pub queries: u128,
    /// The batches that it made.
    pub rounds: u64,
    /// `solved`, `wrong`, `no_answer`, `over_budget` or `endless`.
    pub outcome: &'static str,
    /// The trial's number.
    pub trial: u64,
    /// Each batch, if [`Replay::keep_batches`](crate::Replay::keep_batches) asked for them.
    #[serde(skip)]
    pub batches: Vec<Batch>,
    /// The picture of the search.
    #[serde(skip)]
    pub figure: Figure,
    #[serde(flatten)]
    pub(super) diagnosis: Diagnosis,
    #[serde(skip)]
    pub(super) place: String,
}

#[derive(Debug, Default, Serialize)]
pub struct Diagnosis {
    pub wrong_elements: Vec<Mistake>,
    pub least_likely: Vec<Stretch>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Mistake {
    /// Counted from 1 in the ascending secret. `None` for a value too many.
    element: Option<usize>,
    pub hidden: Option<u64>,
    pub returned: Option<u64>,
}

impl Mistake {
    /// Whether the level at `y` tells the two values apart.
    fn turns_on(&self, y: u64) -> bool {
        let both = self.hidden.zip(self.returned);
        both.is_some_and(|(a, b)| (a.min(b)..a.max(b)).contains(&y))
    }
}

/// The values of the ascending `list` that `other` lacks, each with its place.
fn lacking<'v>(list: &'v [u64], other: &'v [u64]) -> impl Iterator<Item = (usize, u64)> + 'v {
    let mut other = other.iter().peekable();
    (1..).zip(list.iter().copied()).filter(move |(_, value)| {
        while other.next_if(|it| *it < value).is_some() {}
        other.next_if(|it| *it == value).is_none()
    })
}

impl Diagnosis {
    /// `unlikely` runs from the least likely up.
    pub fn new(expected: &[u64], returned: Option<&[u64]>, unlikely: &[Stretch]) -> Self {
        let mut sorted = returned.unwrap_or(expected).to_vec();
        sorted.sort_unstable();
        let (mut missed, mut extra) = (lacking(expected, &sorted), lacking(&sorted, expected));
        let wrong_elements: Vec<Mistake> = std::iter::from_fn(|| {
            let (missed, extra) = (missed.next(), extra.next());
            missed.or(extra).map(|_| Mistake {
                element: missed.map(|it| it.0),
                hidden: missed.map(|it| it.1),
                returned: extra.map(|it| it.1),
            })
        })
        .collect();
        let mut diagnosis = Self {
            wrong_elements,
            least_likely: unlikely.iter().take(NAMED).copied().collect(),
        };
        let decisive = unlikely.iter().position(|it| diagnosis.is_decisive(it));
        diagnosis.least_likely.extend(
            decisive
                .filter(|&place| place >= NAMED)
                .map(|place| unlikely[place]),
        );
        diagnosis
    }

    /// The least likely stretch that bears on a wrong value, or else the least likely of all.
    pub fn culprit(&self) -> Option<&Stretch> {
        self.least_likely
            .iter()
            .find(|it| self.is_decisive(it))
            .or(self.least_likely.first())
    }

    fn is_decisive(&self, stretch: &Stretch) -> bool {
        self.wrong_elements
            .iter()
            .any(|wrong| wrong.turns_on(stretch.point))
    }

    fn line(&self, it: &Stretch) -> String {
        let batches = match [it.first_batch, it.last_batch].map(|it| grouped(it.into())) {
            [first, last] if first == last => format!("batch {first}"),
            [first, last] => format!("batches {first} to {last}"),
        };
        let answers = match it.count {
            Some(count) => format!(
                "{} of {} answers were \"≤\"",
                grouped(count.into()),
                grouped(it.queries.into())
            ),
            None => format!(
                "of {} answers, {} were \"≤\" than the solver's threshold",
                grouped(it.queries.into()),
                if it.is_upwards { "no fewer" } else { "fewer" }
            ),
        };
        format!(
            "{batches} at point {} (level {}): {answers}, a chance of {}{}",
            it.point,
            it.level,
            short(round_to(it.chance, 2)),
            if self.is_decisive(it) {
                "; this point tells the wrong value from the right one"
            } else {
                ""
            }
        )
    }
}

impl fmt::Display for Replayed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "trial {} of {}: {}",
            self.trial, self.place, self.outcome
        )?;
        writeln!(out, "secret:  {}", values_text(&self.secret))?;
        writeln!(
            out,
            "values:  {}",
            self.values
                .as_deref()
                .map_or("none".to_owned(), values_text)
        )?;
        writeln!(out, "queries: {}", grouped(self.queries))?;
        writeln!(out, "rounds:  {}", grouped(self.rounds.into()))?;
        if self.outcome == Ending::Solved.name() {
            return Ok(());
        }
        let Diagnosis {
            wrong_elements,
            least_likely,
        } = &self.diagnosis;
        writeln!(out)?;
        for wrong in wrong_elements.iter().take(NAMED) {
            let returned = wrong
                .returned
                .map_or("nothing".to_owned(), |it| it.to_string());
            match wrong.element.zip(wrong.hidden) {
                Some((element, hidden)) => writeln!(
                    out,
                    "Element {element} is {hidden}, and the solver returned {returned} for it."
                )?,
                None => writeln!(out, "The solver returned {returned}, a value too many.")?,
            }
        }
        if wrong_elements.len() > NAMED {
            writeln!(
                out,
                "In all, it got {} wrong.",
                counted(wrong_elements.len(), "value")
            )?;
        }
        if least_likely.is_empty() {
            return writeln!(out, "No answers leant towards another level.");
        }
        writeln!(out, "The least likely answers:")?;
        least_likely
            .iter()
            .try_for_each(|it| writeln!(out, "  {}", self.diagnosis.line(it)))
    }
}
