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
    /// One place, by several levels: its log-odds move by so many nats.
    Leap {
        places: Places,
        number: usize,
        nats: f64,
    },
    /// A share of the batches of every close call, half way to the wrong side.
    Drag {
        places: Places,
        share: f64,
        rng: Pcg64Mcg,
    },
    /// The points beside an element, as if it lay elsewhere.
    Stretch { points: Range<u64>, shift: i8 },
    /// A share of the batches on both sides of element `t`, half way to the other side.
    Scatter { t: u64, share: f64, rng: Pcg64Mcg },
}

/// How one batch is answered.
enum Shift {
    HalfLevels(i8),
    Nats(f64),
}

impl Target {
    fn lean(&mut self, y: u64, level: u64) -> Option<Shift> {
        Some(match self {
            Self::Place {
                places,
                number,
                shift,
            } => {
                let place = places.next(y, level).filter(|it| it.number == *number)?;
                Shift::HalfLevels(
                    place
                        .errs_upwards
                        .map_or(*shift, |up| shift::towards(up, *shift)),
                )
            }
            Self::Leap {
                places,
                number,
                nats,
            } => {
                let place = places.next(y, level).filter(|it| it.number == *number)?;
                Shift::Nats(place.towards_error(*nats))
            }
            Self::Drag { places, share, rng } => {
                let is_upwards = places.next(y, level)?.errs_upwards?;
                Shift::HalfLevels(shift::towards(
                    is_upwards,
                    (rng.random::<f64>() < *share).into(),
                ))
            }
            Self::Stretch { points, shift } => {
                Shift::HalfLevels(*shift * i8::from(points.contains(&y)))
            }
            Self::Scatter { t, share, rng } => {
                let towards = i8::from(level + 1 == *t) - i8::from(level == *t);
                Shift::HalfLevels(towards * i8::from(rng.random::<f64>() < *share))
            }
        })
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
        let count = match self.tilt.target.as_mut().and_then(|it| it.lean(y, level)) {
            None | Some(Shift::HalfLevels(0)) => self.inner.count(y, queries)?,
            Some(Shift::Nats(nats)) => {
                let coin = shift::leapt(self.inner.problem().coin(level), nats);
                self.inner.toss(coin, queries)
            }
            Some(Shift::HalfLevels(wanted)) => {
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
        if let Some(
            Target::Place { places, .. }
            | Target::Leap { places, .. }
            | Target::Drag { places, .. },
        ) = &mut self.tilt.target
        {
            places.hear(&batch);
        }
        self.batches.push(batch);
        Ok(count)
    }
}
