//! What a figure draws, as rows of numbers.

use serde::Serialize;

use super::model::{Figure, Panel};

/// One point of a [`Figure`]. A number that does not apply is NaN.
///
/// ```
/// let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = [2, 4] }\nsolver = { kind = 'scan' }")?;
/// let drawn = ksearch::Run::in_memory(&sweep).execute(|_| {})?.figures()[0].drawn();
/// assert!(drawn.iter().any(|it| it.series == "best floor" && it.role == "curve"));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Drawn {
    /// Its entry in the legend.
    pub series: String,
    /// It is NaN for a line that does not depend on it.
    pub x: f64,
    /// The value.
    pub y: f64,
    /// The lower end of its bar.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The value of a heat map's tile.
    pub z: f64,
    /// `point`, `limit` where only an upper limit is known, `curve` or `tile`.
    pub role: &'static str,
    /// Its panel's title.
    pub panel: String,
}

impl Figure {
    /// Its points, curves and tiles, for another program to draw.
    pub fn drawn(&self) -> Vec<Drawn> {
        self.panels
            .iter()
            .flat_map(|panel| self.drawn_in(panel))
            .collect()
    }

    fn drawn_in(&self, panel: &Panel) -> Vec<Drawn> {
        let at = |series: &str, role, x: f64, y| Drawn {
            series: series.to_owned(),
            x: if x.is_finite() { x } else { f64::NAN },
            y,
            low: f64::NAN,
            high: f64::NAN,
            z: f64::NAN,
            role,
            panel: panel.title.clone(),
        };
        let role = |is_limit, usual| if is_limit { "limit" } else { usual };
        let mut drawn = Vec::new();
        for dataset in &panel.datasets {
            drawn.extend(dataset.points.iter().map(|it| Drawn {
                low: if it.is_limit { 0.0 } else { it.y.low },
                high: it.y.high,
                ..at(&dataset.label, role(it.is_limit, "point"), it.x, it.y.value)
            }));
        }
        for line in &panel.lines {
            let scale = self.y_of(panel).scale;
            drawn.extend(
                line.points
                    .iter()
                    .map(|&(x, y)| at(&line.label, "curve", x, scale.value(y))),
            );
        }
        let centres = self
            .x
            .tick_values
            .iter()
            .flat_map(|&x| self.y.tick_values.iter().map(move |&y| (x, y)));
        for (tile, (x, y)) in panel.tiles.iter().zip(centres) {
            drawn.extend(tile.value.map(|z| Drawn {
                z,
                ..at("", role(tile.is_limit, "tile"), x, y)
            }));
        }
        drawn
    }
}
