//! An oracle whose every batch is told to a listener, who may also stop the search.

use super::{Comparison, Oracle, OracleError, Routine};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heard {
    pub point: u64,
    pub queries: u64,
    pub answer: Answer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Count(u64),
    Compared {
        threshold: u64,
        is_reached: bool,
    },
    /// The simulation drew only how long a routine lasted.
    Undrawn,
}

pub trait Listener {
    /// Receives `batches`, in this order, `times` over. An error goes to the solver.
    fn hear(&mut self, batches: &[Heard], times: u64) -> Result<(), OracleError>;
}

/// It leaves the answers as they are.
#[derive(Debug)]
pub struct Watched<O, L> {
    pub inner: O,
    pub listener: L,
}

impl<O, L: Listener> Watched<O, L> {
    #[inline]
    fn tell(&mut self, point: u64, queries: u64, answer: Answer) -> Result<(), OracleError> {
        let heard = Heard {
            point,
            queries,
            answer,
        };
        self.listener.hear(&[heard], 1)
    }
}

impl<O: Oracle, L: Listener> Oracle for Watched<O, L> {
    #[inline]
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let count = self.inner.count(y, queries)?;
        self.tell(y, queries, Answer::Count(count))?;
        Ok(count)
    }

    #[inline]
    fn at_least(&mut self, y: u64, queries: u64, threshold: u64) -> Result<bool, OracleError> {
        let is_reached = self.inner.at_least(y, queries, threshold)?;
        self.tell(
            y,
            queries,
            Answer::Compared {
                threshold,
                is_reached,
            },
        )?;
        Ok(is_reached)
    }

    fn skip_ahead(&mut self, routine: &Routine, most: u64) -> Option<u64> {
        let passes = self.inner.skip_ahead(routine, most)?;
        let pass = [
            routine.expected_false.unwrap_or(routine.then),
            routine.expected_true,
            routine.then,
        ];
        let pass = pass.map(|Comparison { y, queries, .. }| Heard {
            point: y,
            queries,
            answer: Answer::Undrawn,
        });
        let pass = &pass[usize::from(routine.expected_false.is_none())..];
        // A listener that wants the search stopped says so again at the next batch.
        let _ = self.listener.hear(pass, passes);
        let _ = self
            .listener
            .hear(&pass[..pass.len() - 1], u64::from(passes < most));
        Some(passes)
    }

    fn found(&mut self, value: u64, copies: u64) {
        self.inner.found(value, copies);
    }
}
