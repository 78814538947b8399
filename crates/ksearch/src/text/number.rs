//! Numbers for files, and numbers for people.

use std::fmt;

use ksearch_core::math::pow;

/// A number that has been rounded for people. Each format sets it in its own way.
#[derive(Clone, Debug, PartialEq)]
pub enum Numeral {
    /// The digits before the decimal point, and the rest with the point.
    Decimal(String, String),
    Scientific {
        digits: f64,
        power: i64,
    },
    Power {
        base: u64,
        exponent: u32,
    },
}

impl Numeral {
    fn decimal(digits: impl fmt::Display) -> Self {
        let mut whole = digits.to_string();
        let rest = whole.split_off(whole.find('.').unwrap_or(whole.len()));
        Self::Decimal(whole, rest)
    }

    fn scientific(value: f64) -> Self {
        let text = format!("{value:e}");
        let parts = text
            .split_once('e')
            .and_then(|it| it.0.parse().ok().zip(it.1.parse().ok()));
        parts.map_or_else(
            || Self::decimal(value),
            |(digits, power)| Self::Scientific { digits, power },
        )
    }

    /// With all its digits.
    pub fn exact(value: f64) -> Self {
        if is_plain(value) {
            Self::decimal(value)
        } else {
            Self::scientific(value)
        }
    }

    /// Three digits or so: 0.0125, 81,500, 1.49e8.
    pub fn short(value: f64) -> Self {
        match value.abs() {
            0.0 => Self::decimal(0),
            1e-3..999.5 => Self::decimal(round_to(value, 3)),
            999.5..999_999.5 if value > 0.0 => Self::count(value.round() as u128),
            _ => Self::scientific(round_to(value, 3)),
        }
    }

    pub fn count(value: u128) -> Self {
        Self::decimal(grouped(value))
    }

    pub fn whole(value: i128) -> Self {
        Self::decimal(value)
    }

    pub fn to_thousandths(value: f64) -> Self {
        Self::decimal(format_args!("{value:.3}"))
    }

    /// Such as n: large powers of two and of ten are written as powers.
    pub fn size(value: u64) -> Self {
        match value {
            0..=9999 => Self::decimal(value),
            _ if value.is_power_of_two() => Self::Power {
                base: 2,
                exponent: value.ilog2(),
            },
            _ if 10_u64.pow(value.ilog10()) == value => Self::Power {
                base: 10,
                exponent: value.ilog10(),
            },
            _ => Self::decimal(value),
        }
    }

    /// Ten to this power, to two digits. Past the range of a float only the power is given, and
    /// `round` says to which side.
    pub fn power_of_ten(log10: f64, round: fn(f64) -> f64) -> Self {
        if log10 > -300.0 || log10 == f64::NEG_INFINITY {
            return Self::short(round_to(pow(10.0, log10), 2));
        }
        Self::Scientific {
            digits: 1.0,
            power: round(log10) as i64,
        }
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decimal(whole, rest) => write!(out, "{whole}{rest}"),
            Self::Scientific { digits, power } => write!(out, "{digits}e{power}"),
            Self::Power { base, exponent } => write!(out, "{base}^{exponent}"),
        }
    }
}

fn is_plain(value: f64) -> bool {
    value == 0.0 || (1e-5..1e16).contains(&value.abs())
}

/// A probability and the ends of its interval, from their logarithms.
pub fn interval_of_powers(value: f64, low: f64, high: f64) -> [Numeral; 3] {
    // One that is known exactly has no ends to round outwards.
    let down = if low == high { f64::ceil } else { f64::floor };
    [
        Numeral::power_of_ten(value, f64::ceil),
        Numeral::power_of_ten(low, down),
        Numeral::power_of_ten(high, f64::ceil),
    ]
}

/// The shortest text that reads back as `value`.
pub fn exact(value: f64) -> String {
    if is_plain(value) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

pub fn round_to(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1))
        .parse()
        .unwrap_or(value)
}

pub fn short(value: f64) -> String {
    Numeral::short(value).to_string()
}

pub fn grouped(value: u128) -> String {
    if value < 1000 {
        value.to_string()
    } else {
        format!("{},{:03}", grouped(value / 1000), value % 1000)
    }
}

pub fn size(value: u64) -> String {
    Numeral::size(value).to_string()
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.95 => "under 1 s".to_owned(),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.0} h", seconds / 3600.0),
        _ => format!("{} days", short((seconds / 86_400.0).round())),
    }
}
