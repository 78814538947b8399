//! An oracle that answers under a tilt, and notes what it said.

use std::ops::Range;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::batch::{Batch, Horizon, MOST_BATCHES};
use super::places::Places;
use super::shift;
use crate::{Oracle, OracleError, Simulated};

/// Which answers lean, and how far. The default leaves them all true.
#[derive(Debug, Default)]
pub struct Tilt {
    pub(super) target: Option<Target>,
    pub(super) horizon: Horizon,
}

#[derive(Debug)]
pub(super) enum Target {
    /// One place, as if one test had bad luck.
    Place {
        places: Places,
        number: usize,
        shift: i8,
    },
    /// The points beside an element, as if it lay elsewhere.
    Stretch { points: Range<u64>, shift: i8 },
    /// A share of the batches on both sides of element `t`, half way to the other side.
    Scatter { t: u64, share: f64, rng: Pcg64Mcg },
}

impl Target {
    fn shift(&mut self, y: u64, level: u64) -> i8 {
        match self {
            Self::Place {
                places,
                number,
                shift,
            } => match places.next(y, level).filter(|it| it.number == *number) {
                Some(place) => place
                    .errs_upwards
                    .map_or(*shift, |up| shift::towards(up, *shift)),
                None => 0,
            },
            Self::Stretch { points, shift } => *shift * i8::from(points.contains(&y)),
            Self::Scatter { t, share, rng } => {
                let towards = i8::from(level + 1 == *t) - i8::from(level == *t);
                towards * i8::from(rng.random::<f64>() < *share)
            }
        }
    }
}

/// Comparisons are made by counting, so that no answer is hidden.
#[derive(Debug)]
pub struct Tilted {
    inner: Simulated,
    tilt: Tilt,
    batches: Vec<Batch>,
}

impl Tilted {
    pub fn new(inner: Simulated, tilt: Tilt) -> Self {
        Self {
            inner,
            tilt,
            batches: Vec::new(),
        }
    }

    pub fn into_parts(self) -> (Simulated, Vec<Batch>) {
        (self.inner, self.batches)
    }
}

impl Oracle for Tilted {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let level = self.inner.level(y, queries)?;
        if self.batches.len() == MOST_BATCHES {
            return self.inner.count(y, queries);
        }
        if !self.tilt.horizon.admits(queries) {
            self.tilt.target = None;
        }
        let wanted = self.tilt.target.as_mut().map_or(0, |it| it.shift(y, level));
        let count = match wanted {
            0 => self.inner.count(y, queries)?,
            _ => {
                let shift = shift::applied(self.inner.problem(), level, wanted);
                let halves = (2 * level).saturating_add_signed(shift.into());
                self.inner.count_at_half_level(halves, queries)
            }
        };
        let batch = Batch {
            point: y,
            level,
            queries,
            count,
        };
        if let Some(Target::Place { places, .. }) = &mut self.tilt.target {
            places.hear(&batch);
        }
        self.batches.push(batch);
        Ok(count)
    }
}
