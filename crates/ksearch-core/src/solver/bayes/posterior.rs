//! A piecewise-constant distribution on a range of integers, as two stacks that meet at a cut.
//!
//! A query at the cut reweighs one whole stack, which is one multiplication. The next cut is
//! nearly always a piece or two away. Positions stay integers throughout.

use std::iter::repeat_n;

use crate::stats::Sample;

/// No stretch is ever ruled out, so that every division is safe.
const LEAST_SHARE: f64 = 1e-150;
/// The stacks are brought back to a total of 1 once their units have drifted this far.
const MOST_DRIFT: f64 = 1e60;
/// A point that has been asked before is used again if it is this near the wanted quantile. That
/// loses about 0.1% of the information, and keeps the pieces few.
const NEAR: f64 = 0.025;
/// The free slots at the start.
const ROOM: usize = 32;

/// A stretch that ends at `last` and begins after the one before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub last: u64,
    pub mass: f64,
    /// All answers so far at `last`.
    pub answers: Sample,
}

impl Piece {
    pub fn new(last: u64, mass: f64) -> Self {
        Self {
            last,
            mass,
            answers: Sample::default(),
        }
    }
}

/// A piece, with the mass of itself and all beyond it. Summing from the far end avoids subtraction.
#[derive(Clone, Copy)]
struct Slot {
    piece: Piece,
    total: f64,
}

/// Where a quantile lies.
#[derive(Clone, Copy, Debug)]
pub(super) enum Aim {
    /// Just after this point, or near it.
    Point(u64),
    /// Well within one value, which has this share of the mass.
    Value {
        value: u64,
        mass: f64,
        /// The value or the point before it, whichever cuts nearer to the quantile.
        nearest: u64,
    },
}

pub(super) struct Posterior {
    /// The left stack grows from the front and the right one from the back, each on an empty piece.
    slots: Vec<Slot>,
    /// The tops of the stacks, with free slots between them.
    left: usize,
    right: usize,
    /// What a unit of the left stack's mass is worth in units of the right one's.
    left_unit: f64,
}

impl Posterior {
    /// The distribution on `first..` that gives each piece its mass, in proportion.
    pub fn new(first: u64, pieces: &[Piece]) -> Self {
        let slot = |piece| Slot { piece, total: 0.0 };
        let mut slots = Vec::with_capacity(pieces.len() + 2 + ROOM);
        slots.resize(1 + ROOM, slot(Piece::new(first - 1, 0.0)));
        slots.extend(pieces.iter().copied().map(slot));
        slots.push(slot(Piece::new(u64::MAX, 0.0)));
        let mut posterior = Self {
            slots,
            left: 0,
            right: 1 + ROOM,
            left_unit: 1.0,
        };
        posterior.normalise(pieces.iter().map(|it| it.mass).sum());
        posterior
    }

    /// The masses left and right of the cut.
    fn sides(&self) -> (f64, f64) {
        let left = self.slots[self.left].total * self.left_unit;
        (left, self.slots[self.right].total)
    }

    fn normalise(&mut self, total: f64) {
        fn rescale<'a>(stack: impl Iterator<Item = &'a mut Slot>, factor: f64) {
            let mut total = 0.0;
            for slot in stack.skip(1) {
                slot.piece.mass = (slot.piece.mass * factor).max(LEAST_SHARE);
                total += slot.piece.mass;
                slot.total = total;
            }
        }
        let scale = 1.0 / total.max(f64::MIN_POSITIVE);
        rescale(self.slots[..=self.left].iter_mut(), self.left_unit * scale);
        rescale(self.slots[self.right..].iter_mut().rev(), scale);
        self.left_unit = 1.0;
    }

    /// Moves the cut left past each piece for which `passes` holds.
    #[inline]
    fn move_left_while(&mut self, passes: impl Fn(&Slot) -> bool) {
        let (slots, mut left, mut right) = (&mut self.slots[..], self.left, self.right);
        let mut total = slots[right].total;
        while passes(&slots[left]) {
            let mut piece = slots[left].piece;
            piece.mass *= self.left_unit;
            total += piece.mass;
            (left, right) = (left - 1, right - 1);
            slots[right] = Slot { piece, total };
        }
        (self.left, self.right) = (left, right);
    }

    #[inline]
    fn move_right_while(&mut self, passes: impl Fn(&Slot) -> bool) {
        let (slots, mut left, mut right) = (&mut self.slots[..], self.left, self.right);
        let mut total = slots[left].total;
        while passes(&slots[right]) {
            let mut piece = slots[right].piece;
            piece.mass /= self.left_unit;
            total += piece.mass;
            (left, right) = (left + 1, right + 1);
            slots[left] = Slot { piece, total };
        }
        (self.left, self.right) = (left, right);
    }

    /// Finds `quantile`. If it lies within one value, the cut is left just before that.
    #[inline]
    pub fn aim(&mut self, quantile: f64) -> Aim {
        let (below, above) = self.sides();
        let (total, unit) = (below + above, self.left_unit);
        let target = quantile * total;
        // The cut goes to the nearest end of a piece.
        let to_middle = |slot: &Slot| slot.total - 0.5 * slot.piece.mass;
        if below > target {
            self.move_left_while(|slot| to_middle(slot) * unit > target);
        } else {
            self.move_right_while(|slot| to_middle(slot) > total - target);
        }
        let (cut, miss) = (self.slots[self.left].piece.last, target - self.sides().0);
        if miss.abs() < NEAR * total {
            return Aim::Point(cut);
        }
        if miss < 0.0 {
            self.move_left_while(|slot| slot.piece.last == cut);
        }
        let (before, piece) = (
            self.slots[self.left].piece.last,
            self.slots[self.right].piece,
        );
        match piece.last - before {
            1 => Aim::Value {
                value: piece.last,
                mass: piece.mass / total,
                nearest: cut,
            },
            width => {
                let share = (target - self.sides().0) / piece.mass;
                Aim::Point(before + ((share * width as f64 + 0.5) as u64).min(width))
            }
        }
    }

    /// All answers so far just before the value that was aimed at, and at it.
    pub fn answers_around(&self) -> [Sample; 2] {
        [self.left, self.right].map(|top| self.slots[top].piece.answers)
    }

    /// Takes in answers at `point`, which multiply the mass at or below it by `factor`.
    #[inline]
    pub fn update(&mut self, point: u64, answers: Sample, factor: f64) {
        if self.slots[self.left].piece.last != point {
            self.cut_after(point);
        }
        self.slots[self.left].piece.answers += answers;
        self.left_unit *= factor;
        let (below, above) = self.sides();
        let is_tame = |size: f64| (1.0 / MOST_DRIFT..MOST_DRIFT).contains(&size);
        if !is_tame(self.left_unit) || !is_tame(below + above) {
            self.normalise(below + above);
        }
    }

    fn cut_after(&mut self, point: u64) {
        self.move_left_while(|slot| slot.piece.last > point);
        self.move_right_while(|slot| slot.piece.last <= point);
        let before = self.slots[self.left];
        if before.piece.last == point {
            return;
        }
        if self.left + 1 == self.right {
            let more = self.slots.len();
            self.slots
                .splice(self.right..self.right, repeat_n(before, more));
            self.right += more;
        }
        let (piece, beyond) = (
            self.slots[self.right].piece,
            self.slots[self.right + 1].total,
        );
        let density = piece.mass / (piece.last - before.piece.last) as f64;
        let mass = density * (piece.last - point) as f64;
        self.slots[self.right] = Slot {
            piece: Piece { mass, ..piece },
            total: beyond + mass,
        };
        let mass = density * (point - before.piece.last) as f64 / self.left_unit;
        self.left += 1;
        self.slots[self.left] = Slot {
            piece: Piece::new(point, mass),
            total: before.total + mass,
        };
    }

    /// The points that have been asked, ascending, with their answers.
    pub fn answers(&self) -> impl Iterator<Item = (u64, Sample)> {
        let slots = self.slots[..=self.left]
            .iter()
            .chain(&self.slots[self.right..]);
        let answers = slots.map(|slot| (slot.piece.last, slot.piece.answers));
        answers.filter(|(_, answers)| answers.queries > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Seed;

    #[test]
    fn agrees_with_a_plain_array() {
        let mut rng = Seed::new(1).rng();
        let mut posterior = Posterior::new(10, &[Piece::new(14, 5.0), Piece::new(209, 195.0)]);
        let (mut plain, mut asked, mut values) = (vec![1.0; 200], vec![0.0; 200], 0);
        for _ in 0..3000 {
            let (cut, factor) = (rng.random_range(0..199), rng.random_range(0.8..1.25));
            posterior.update(cut as u64 + 10, Sample::new(1, 1), factor);
            plain[..=cut].iter_mut().for_each(|mass| *mass *= factor);
            asked[cut] += 1.0;
            let up_to = |point: u64| {
                plain[..point as usize - 9].iter().sum::<f64>() / plain.iter().sum::<f64>()
            };
            let quantile = rng.random::<f64>();
            let miss = |point| (up_to(point) - quantile).abs();
            let least_miss = (9..=209).map(miss).fold(1.0, f64::min);
            match posterior.aim(quantile) {
                Aim::Point(point) => assert!(miss(point) < least_miss.max(NEAR) + 1e-9),
                Aim::Value {
                    value,
                    mass,
                    nearest,
                } => {
                    assert!((up_to(value - 1)..up_to(value)).contains(&quantile));
                    assert!((mass - (up_to(value) - up_to(value - 1))).abs() < 1e-9);
                    assert!((NEAR..least_miss + 1e-9).contains(&miss(nearest)));
                    assert_eq!(
                        posterior.answers_around()[1].queries,
                        asked[value as usize - 10]
                    );
                    values += 1;
                }
            }
        }
        assert!((300..2700).contains(&values), "{values}");
        let answers = posterior.answers().map(|(point, it)| (point, it.queries));
        assert!(answers.eq((10..).zip(asked).filter(|it| it.1 > 0.0)));
    }

    #[test]
    fn singles_out_one_value_near_two_to_the_62() {
        let sought = (1 << 62) - 3;
        let mut posterior = Posterior::new(1, &[Piece::new(1 << 62, 1.0)]);
        for _ in 0..20 {
            posterior.update(sought, Sample::default(), 1e26);
            posterior.update(sought - 1, Sample::default(), 1e-26);
        }
        let aim = posterior.aim(0.5);
        assert!(matches!(aim, Aim::Value { value, mass, .. } if value == sought && mass > 0.999));
    }
}
