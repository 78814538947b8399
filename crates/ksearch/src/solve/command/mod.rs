//! The user's commands, which answer a search's queries. docs/oracles.md has their protocols.

pub mod probe;
pub mod script;
pub mod stream;
pub mod suspensions;
pub mod template;

use crate::error::Result;

/// Receives answers as they come, each as a number of queries and how many of them gave "≤".
pub type OnAnswers<'a> = &'a mut dyn FnMut(u64, u64) -> Result<()>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Answered,
    Untestable,
}

/// Something real that answers queries.
pub trait Responder {
    /// Makes `queries` queries at `y`. A point that `has_answered` before is never untestable.
    fn ask(&mut self, y: u64, queries: u64, has_answered: bool, record: OnAnswers)
    -> Result<Reply>;

    /// What it did on giving "≤", in case that was a fault and no answer.
    fn first_refusal(&self) -> Option<&str> {
        None
    }

    /// What it did on failing to test a point.
    fn first_skip(&self) -> Option<&str> {
        None
    }
}
