use std::cmp::Ordering;

use ksearch_core::math::pow;

/// A number that stays an exact integer for as long as it can, since n may need 62 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Whole(i128),
    Real(f64),
}

/// Above this a float no longer tells neighbouring integers apart.
const EXACT_FLOATS: f64 = (1_u64 << 53) as f64;

impl From<u64> for Number {
    fn from(whole: u64) -> Self {
        Self::Whole(whole.into())
    }
}

impl Number {
    /// Reads digits with an optional point and exponent.
    pub(super) fn parse(digits: &str) -> Option<Self> {
        let real = digits.parse().ok()?;
        Some(exact_integer(digits).map_or(Self::Real(real), Self::Whole))
    }

    pub fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    /// The integer that this is, up to float error.
    pub fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(real) => {
                let is_close = (real - real.round()).abs() <= (1e-14 * real.abs()).min(1e-3);
                (is_close && real.abs() < EXACT_FLOATS).then(|| real.round() as i128)
            }
        }
    }

    pub fn rounded(self, round: fn(f64) -> f64) -> Self {
        match self.whole() {
            Some(whole) => Self::Whole(whole),
            None if self.real().abs() < 1e38 => Self::Whole(round(self.real()) as i128),
            None => self,
        }
    }

    pub fn compare(self, other: Self) -> Ordering {
        match (self, other) {
            (Self::Whole(a), Self::Whole(b)) => a.cmp(&b),
            _ => self.real().total_cmp(&other.real()),
        }
    }

    /// Applies one of `+ - * / % ^`. A remainder has the sign of the divisor, as in Python and R.
    pub fn apply(self, operator: char, other: Self) -> Self {
        if let (Self::Whole(a), Self::Whole(b)) = (self, other) {
            let raised = |exponent: i128| a.checked_pow(u32::try_from(exponent).ok()?);
            let exact = match operator {
                '+' => a.checked_add(b),
                '-' => a.checked_sub(b),
                '*' => a.checked_mul(b),
                '/' => a.checked_div(b).filter(|_| a % b == 0),
                '%' => a
                    .checked_rem(b)
                    .and_then(|rest| rest.checked_add(b)?.checked_rem(b)),
                _ => raised(b),
            };
            if let Some(whole) = exact {
                return Self::Whole(whole);
            }
        }
        let (a, b) = (self.real(), other.real());
        Self::Real(match operator {
            '+' => a + b,
            '-' => a - b,
            '*' => a * b,
            '/' => a / b,
            '%' => remainder(a, b),
            _ => power(a, b),
        })
    }
}

fn remainder(a: f64, b: f64) -> f64 {
    match a % b {
        // Its last digits are lost, and the remainder with them.
        _ if a.abs() >= EXACT_FLOATS => f64::NAN,
        // 0.3 % 0.1 must be 0, and not nearly 0.1.
        _ if b.fract() != 0.0 && Number::Real(a / b).whole().is_some() => 0.0,
        rest if rest * b < 0.0 => rest + b,
        rest => rest,
    }
}

/// 10^-5 must be the same cell as 1e-5, which `pow` does not promise.
fn power(base: f64, exponent: f64) -> f64 {
    let is_decimal = base == 10.0 && exponent.fract() == 0.0;
    let decimal = is_decimal
        .then(|| format!("1e{exponent}").parse().ok())
        .flatten();
    decimal.unwrap_or_else(|| pow(base, exponent))
}

fn exact_integer(digits: &str) -> Option<i128> {
    let (mantissa, exponent) = digits.split_once('e').unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let value: i128 = format!("{whole}{fraction}").parse().ok()?;
    let shift = exponent
        .parse::<i32>()
        .ok()?
        .checked_sub(fraction.len() as i32)?;
    let scale = 10_i128.checked_pow(shift.unsigned_abs())?;
    if shift >= 0 {
        value.checked_mul(scale)
    } else {
        (value % scale == 0).then(|| value / scale)
    }
}
