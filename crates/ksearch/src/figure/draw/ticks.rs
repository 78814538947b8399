//! The extent of an axis and its ticks. Log axes are linear axes of logarithms, since the log scale
//! of plotters loses ticks below 1e-16 and hangs on an empty range.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::figure::notation::{in_one_notation, superscript};
use crate::sweep::figure_spec::Scale;
use crate::text::number;

const MOST_TICKS: f64 = 9.0;

#[derive(Clone, Debug)]
pub struct Tick {
    pub position: f64,
    pub label: String,
}

impl Tick {
    pub fn each(positions: impl Iterator<Item = f64>, labels: Vec<String>) -> Vec<Self> {
        let tick = |(position, label)| Self { position, label };
        positions.zip(labels).map(tick).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Extent {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<Tick>,
}

impl Extent {
    /// With `is_binary`, a log axis has its ticks at powers of two.
    pub fn new(scale: Scale, (low, high): (f64, f64), is_binary: bool) -> Self {
        let is_narrow = high - low < 0.8 && low > -300.0;
        let slack = 1e-9 * (high - low);
        let is_inside = |position: f64| (low - slack..=high + slack).contains(&position);
        // Only the values that are shown decide the notation.
        let at_values = |mut values: Vec<f64>| {
            values.retain(|&it| is_inside(scale.position(it)));
            let round: Vec<f64> = values.iter().map(|&it| number::round_to(it, 10)).collect();
            Tick::each(
                values.iter().map(|&it| scale.position(it)),
                in_one_notation(&round),
            )
        };
        let mut ticks = match scale {
            Scale::Linear => at_values(even_values(low, high)),
            Scale::Log if is_binary => binary_ticks(low, high),
            Scale::Log if is_narrow => at_values(even_values(scale.value(low), scale.value(high))),
            Scale::Log if low > -3.3 && high < 5.0 => at_values(
                decades(low, high)
                    .map(|(digit, power)| digit * scale.value(power))
                    .collect(),
            ),
            Scale::Log => decades(low, high).map(power_tick).collect(),
        };
        ticks.retain(|tick| is_inside(tick.position));
        Self { low, high, ticks }
    }

    pub fn holds(&self, position: f64) -> bool {
        (self.low..=self.high).contains(&position)
    }

    /// Keeps every second tick, or every third, or as many as fit along `length` when a label
    /// takes up `room`.
    pub fn thin(&mut self, length: f64, room: impl Fn(&str) -> f64) {
        let scale = length / (self.high - self.low);
        let are_apart = |a: &Tick, b: &Tick| {
            (b.position - a.position) * scale >= (room(&a.label) + room(&b.label)) / 2.0
        };
        let fits = |&stride: &usize| {
            let kept = self.ticks.iter().step_by(stride);
            kept.clone().zip(kept.skip(1)).all(|(a, b)| are_apart(a, b))
        };
        let stride = (1..self.ticks.len())
            .find(fits)
            .unwrap_or(self.ticks.len().max(1));
        self.ticks = self.ticks.iter().step_by(stride).cloned().collect();
    }

    /// Drops any tick whose label, of this `width`, would reach more than `spare` past the end.
    pub fn trim(&mut self, length: f64, spare: f64, width: impl Fn(&str) -> f64) {
        let (high, scale) = (self.high, length / (self.high - self.low));
        self.ticks
            .retain(|tick| width(&tick.label) / 2.0 <= (high - tick.position) * scale + spare);
    }
}

impl Ranged for Extent {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (start, end): (i32, i32)) -> i32 {
        let share = ((position - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        self.ticks.iter().map(|tick| tick.position).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Extent {
    fn format_ext(&self, position: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.position == *position);
        tick.map(|tick| tick.label.clone()).unwrap_or_default()
    }
}

/// The least of 1, 2, 5, 10, 20, … times a power of ten that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let unit = Scale::Log.value(Scale::Log.position(rough).floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * unit)
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * unit)
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let counts = (low / step).floor() as i64..=(high / step).ceil() as i64;
    counts.take(400).map(move |count| count as f64 * step)
}

fn even_values(low: f64, high: f64) -> Vec<f64> {
    multiples(low, high, round_step((high - low) / (MOST_TICKS - 1.0))).collect()
}

/// Round values between two logarithms, each as a digit and a power of ten.
fn decades(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let digits: &[f64] = if high - low < 2.2 {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let step = round_step((high - low) / (MOST_TICKS + 2.0)).max(1.0);
    multiples(low, high, step)
        .flat_map(move |power| digits.iter().map(move |&digit| (digit, power)))
}

/// Its value may be too small for a float.
fn power_tick((digit, power): (f64, f64)) -> Tick {
    let raised = superscript(&(power as i64).to_string());
    Tick {
        position: power + Scale::Log.position(digit),
        label: match digit {
            1.0 => format!("10{raised}"),
            _ => format!("{digit}×10{raised}"),
        },
    }
}

fn binary_ticks(low: f64, high: f64) -> Vec<Tick> {
    let bit = std::f64::consts::LOG10_2;
    let (low, high) = (low / bit, high / bit);
    let are_powers = high > 14.5 || low < -10.0;
    let label = |power: i64| match power {
        _ if are_powers => format!("2{}", superscript(&power.to_string())),
        ..0 => format!("1/{}", 1 << -power),
        _ => (1 << power).to_string(),
    };
    let step = round_step((high - low) / (MOST_TICKS + 3.0)).max(1.0);
    multiples(low, high, step)
        .map(|power| Tick {
            position: power * bit,
            label: label(power as i64),
        })
        .collect()
}
