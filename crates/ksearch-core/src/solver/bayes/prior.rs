//! Where the next value is expected, before any answer about it.
//!
//! Two forecasts of the gap to the next value are mixed by their record so far. One takes the
//! remaining elements to be uniform. The other expects gaps like the earlier ones, by octave.
//! Within the ranges of a family, the first is right and stands alone.

use super::Known;
use super::posterior::Piece;
use super::ranges::Ranges;
use crate::math::{exp, exp_m1, ln_1p};

/// How many gaps it takes for experience to outweigh the uniform forecast.
const PATIENCE: f64 = 3.0;
/// The share of the learning forecast that is spread evenly over the octaves.
const ANY_SCALE: f64 = 0.1;
/// Neither forecast is ever dropped.
const LEAST_WEIGHT: f64 = 0.05;
const LEAST_REPEAT_RATE: f64 = 1e-3;

pub(super) struct Prior<'a> {
    ranges: &'a Ranges,
    gaps_by_octave: [u32; 64],
    values: u32,
    repeated_values: u32,
    learning_weight: f64,
}

/// The mean number of distinct values among `elements` uniform draws from `room` values.
pub(super) fn expected_values(room: f64, elements: f64) -> f64 {
    if elements < 1.0 || room < 1.0 {
        0.0
    } else {
        -room * exp_m1(elements * ln_1p(-1.0 / room))
    }
}

impl<'a> Prior<'a> {
    pub fn new(ranges: &'a Ranges) -> Self {
        Self {
            ranges,
            gaps_by_octave: [0; 64],
            values: 0,
            repeated_values: 0,
            learning_weight: if ranges.are_told() { 0.0 } else { 0.3 },
        }
    }

    /// The distribution of the next element, from `known.start` to the end of its range.
    pub fn pieces(&self, known: Known) -> Vec<Piece> {
        let room = self.ranges.high(known.elements) - known.last;
        let mut pieces = Vec::with_capacity(64);
        let mut fresh = 1.0;
        if known.start == known.last {
            let repeat = self.repeat_rate(known).min(0.5);
            pieces.push(Piece::new(known.last, repeat));
            fresh -= repeat;
        }
        for octave in 0..=room.ilog2() {
            let mass = fresh * self.mixed(self.forecasts(known.last, known.elements, octave));
            pieces.push(Piece::new(known.last + room.min((2 << octave) - 1), mass));
        }
        pieces
    }

    /// The probability that `value` + 1 is in the secret, if element `level` is the last at `value`.
    pub fn neighbour_rate(&self, value: u64, level: u64) -> f64 {
        if self.ranges.sharing(level) == 0 {
            0.0
        } else {
            self.mixed(self.forecasts(value, level, 0))
        }
    }

    /// How much less likely each further copy of a value is than the one before it.
    pub fn repeat_rate(&self, known: Known) -> f64 {
        let elements = self.ranges.sharing(known.elements);
        if self.ranges.are_told() && elements == 1 && known.start > known.last {
            return LEAST_REPEAT_RATE;
        }
        let room = self.ranges.high(known.elements) - known.start + 1;
        let density = elements as f64 / room as f64;
        let seen = f64::from(self.repeated_values) / (f64::from(self.values) + PATIENCE);
        (density / (density + 1.5))
            .max(0.5 * seen)
            .max(LEAST_REPEAT_RATE)
    }

    /// Takes in that the elements after `known`, up to number `level`, equal `value`.
    pub fn learn(&mut self, known: Known, value: u64, level: u64) {
        if self.ranges.are_told() {
            return;
        }
        self.repeated_values += u32::from(value == known.last || level > known.elements + 1);
        if let Some(octave) = (value - known.last).checked_ilog2() {
            let forecasts = self.forecasts(known.last, known.elements, octave);
            let weight = self.learning_weight * forecasts[1] / self.mixed(forecasts);
            self.learning_weight = weight.clamp(LEAST_WEIGHT, 1.0 - LEAST_WEIGHT);
            self.gaps_by_octave[octave as usize] += 1;
            self.values += 1;
        }
    }

    fn mixed(&self, [uniform, learning]: [f64; 2]) -> f64 {
        uniform + self.learning_weight * (learning - uniform)
    }

    /// Both forecasts of a gap in 2^octave..2^(octave+1) after element `level`, which is `last`.
    fn forecasts(&self, last: u64, level: u64, octave: u32) -> [f64; 2] {
        let (room, elements) = (
            self.ranges.high(level) - last,
            self.ranges.sharing(level) as f64,
        );
        let skipped = (1 << octave) - 1;
        let width = (room - skipped).min(1 << octave);
        let ln_empty = |part: u64, whole: u64| elements * ln_1p(-(part as f64) / whole as f64);
        let uniform = -exp(ln_empty(skipped, room)) * exp_m1(ln_empty(width, room - skipped));
        let open_minded = (1.0 - ANY_SCALE) * uniform + ANY_SCALE / f64::from(room.ilog2() + 1);
        let seen = f64::from(self.gaps_by_octave[octave as usize]);
        [
            uniform,
            (seen + PATIENCE * open_minded) / (f64::from(self.values) + PATIENCE),
        ]
    }
}
