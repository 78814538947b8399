use super::OracleError;
use super::watched::{Heard, Listener, Watched};

/// Between half this many queries and this many are kept.
const MOST_SAMPLES: usize = 2400;

/// Notes which point was asked at evenly spaced queries, to draw a search of any length.
#[derive(Debug, Default)]
pub struct Trace {
    queries: u128,
    halvings: u32,
    /// Entry i is the point of query number i·2^`halvings`, counted from 0.
    points: Vec<u64>,
}

/// An oracle with a trace.
pub type Traced<O> = Watched<O, Trace>;

impl<O> Traced<O> {
    pub fn new(inner: O) -> Self {
        let listener = Trace::default();
        Self { inner, listener }
    }

    pub fn samples(&self) -> Vec<(u128, u64)> {
        self.listener.samples()
    }
}

impl Trace {
    /// Each sampled query's number, counted from 1, and its point.
    pub fn samples(&self) -> Vec<(u128, u64)> {
        let numbers = (0_u128..).map(|index| (index << self.halvings) + 1);
        numbers.zip(self.points.iter().copied()).collect()
    }
}

impl Listener for Trace {
    fn hear(&mut self, batches: &[Heard], times: u64) -> Result<(), OracleError> {
        let (first, once) = (
            self.queries,
            batches
                .iter()
                .map(|it| u128::from(it.queries))
                .sum::<u128>(),
        );
        self.queries += once * u128::from(times);
        while self.queries > (MOST_SAMPLES as u128) << self.halvings {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        loop {
            let number = (self.points.len() as u128) << self.halvings;
            if number >= self.queries {
                return Ok(());
            }
            let (place, mut end) = ((number - first) % once, 0);
            let batch = batches.iter().find(|it| {
                end += u128::from(it.queries);
                place < end
            });
            self.points.push(batch.map_or(0, |it| it.point));
        }
    }
}
