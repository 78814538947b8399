use super::{Oracle, OracleError, Routine, checked_count};

/// Counts the queries and rounds that pass to another oracle, and holds them to a budget.
#[derive(Debug)]
pub struct Metered<O> {
    inner: O,
    budget: u128,
    queries: u128,
    rounds: u64,
}

impl<O: Oracle> Metered<O> {
    /// Starts counting, with no budget.
    pub fn new(inner: O) -> Self {
        Self {
            inner,
            budget: u128::MAX,
            queries: 0,
            rounds: 0,
        }
    }

    /// Refuses, uncharged, any batch that would take the total above `budget`.
    #[must_use]
    pub fn with_budget(self, budget: u128) -> Self {
        Self { budget, ..self }
    }

    /// The oracle that it counted for.
    pub fn into_inner(self) -> O {
        self.inner
    }

    /// The queries made so far.
    pub fn queries(&self) -> u128 {
        self.queries
    }

    /// The batches made so far.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    #[inline]
    fn charge<T>(
        &mut self,
        queries: u64,
        ask: impl FnOnce(&mut O) -> Result<T, OracleError>,
    ) -> Result<T, OracleError> {
        // Fewer than 2^64 batches of fewer than 2^64 queries cannot wrap.
        let total = self.queries + u128::from(queries);
        if total > self.budget {
            return Err(OracleError::OverBudget);
        }
        let answer = ask(&mut self.inner)?;
        self.queries = total;
        self.rounds += 1;
        Ok(answer)
    }
}

impl<O: Oracle> Oracle for Metered<O> {
    #[inline]
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.charge(queries, |inner| checked_count(inner, y, queries))
    }

    #[inline]
    fn at_least(&mut self, y: u64, queries: u64, threshold: u64) -> Result<bool, OracleError> {
        self.charge(queries, |inner| inner.at_least(y, queries, threshold))
    }

    fn skip_ahead(&mut self, routine: &Routine, most: u64) -> Option<u64> {
        // Near the budget, the very batch that passes it must be the one that is refused.
        if self.queries + routine.cost(most, most).0 > self.budget {
            return None;
        }
        let passes = self.inner.skip_ahead(routine, most)?;
        let (queries, rounds) = routine.cost(passes, most);
        self.queries += queries;
        self.rounds += rounds;
        Some(passes)
    }

    fn found(&mut self, value: u64, copies: u64) {
        self.inner.found(value, copies);
    }
}
