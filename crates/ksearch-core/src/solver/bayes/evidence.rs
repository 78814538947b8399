//! All answers so far at the points that can still matter.

use std::ops::Range;

use crate::stats::Sample;

/// By ascending point.
#[derive(Default)]
pub(super) struct Evidence(Vec<(u64, Sample)>);

impl Evidence {
    fn place(&self, point: u64) -> usize {
        self.0.partition_point(|&(other, _)| other < point)
    }

    pub fn within(&self, points: Range<u64>) -> &[(u64, Sample)] {
        &self.0[self.place(points.start)..self.place(points.end.max(points.start))]
    }

    pub fn at(&self, point: u64) -> Sample {
        self.within(point..point + 1)
            .first()
            .map(|&(_, answers)| answers)
            .unwrap_or_default()
    }

    pub fn add(&mut self, point: u64, answers: Sample) {
        let place = self.place(point);
        match self.0.get_mut(place) {
            Some((known, earlier)) if *known == point => *earlier += answers,
            _ => self.0.insert(place, (point, answers)),
        }
    }

    /// Replaces what is known from `start` on.
    pub fn replace_from(&mut self, start: u64, answers: impl Iterator<Item = (u64, Sample)>) {
        self.0.truncate(self.place(start));
        self.0.extend(answers);
    }

    pub fn forget_before(&mut self, point: u64) {
        self.0.drain(..self.place(point));
    }
}

/// Holds a log-likelihood ratio to a size that later answers can overturn.
pub(super) fn bounded(score: f64) -> f64 {
    score.clamp(-60.0, 60.0)
}
