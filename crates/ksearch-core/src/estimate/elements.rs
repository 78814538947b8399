//! Which elements of a large secret stand for the rest in an exact analysis.

use crate::Secret;
use crate::math::square;

/// With more elements than this, a sample stands for the rest.
pub const MOST_ELEMENTS: u64 = 256;

pub fn all(secret: &Secret) -> Vec<(u64, f64)> {
    (1..=secret.values().len() as u64)
        .map(|t| (t, 1.0))
        .collect()
}

/// About [`MOST_ELEMENTS`] of the elements, each with the number that it stands for.
///
/// In a run of equal values only those near its ends meet close calls, so they are taken the most
/// often. Over a uniform `phase` in [0, 1), each element is counted once on average.
pub fn sample(secret: &Secret, phase: f64) -> Vec<(u64, f64)> {
    if secret.values().len() as u64 <= MOST_ELEMENTS {
        return all(secret);
    }
    let runs = secret.values().chunk_by(|a, b| a == b).map(<[u64]>::len);
    let depths = runs.flat_map(|run| (0..run).map(move |place| 1 + place.min(run - 1 - place)));
    // The even part keeps every chance within a fixed factor of the plain one.
    let weights: Vec<f64> = depths.map(|depth| 1.0 / square(depth as f64)).collect();
    let (k, total) = (weights.len() as f64, weights.iter().sum::<f64>());
    let chance = |weight: f64| (MOST_ELEMENTS as f64 * (0.75 * weight / total + 0.25 / k)).min(1.0);
    let mut due = phase;
    let taken = (1..)
        .zip(weights.into_iter().map(chance))
        .filter(|&(_, chance)| {
            due += chance;
            let is_taken = due >= 1.0;
            due -= f64::from(is_taken);
            is_taken
        });
    taken.map(|(t, chance)| (t, 1.0 / chance)).collect()
}
