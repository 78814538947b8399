//! Runs a small sweep, and reads its figures back.

use crate::common::{Row, Scratch, rows};

pub struct Drawn {
    pub scratch: Scratch,
    /// What the run told the user.
    pub notes: String,
    pub rows: Vec<Row>,
}

impl Drawn {
    /// It draws only SVG, unless a figure asks for more.
    pub fn of(sweep: &str) -> Self {
        let scratch = Scratch::new();
        scratch.write(
            "s.toml",
            format!("trials = 20\nstyle = {{ formats = ['svg'], notes = false }}\n{sweep}"),
        );
        let notes = scratch.ok("run s.toml --out out").err;
        let rows = rows(&scratch.read("out/summary.csv"));
        Self {
            scratch,
            notes,
            rows,
        }
    }

    pub fn svg(&self, name: &str) -> String {
        self.scratch.read(&format!("out/figures/{name}.svg"))
    }

    pub fn bytes(&self, file: &str) -> Vec<u8> {
        std::fs::read(self.scratch.path(&format!("out/figures/{file}"))).unwrap()
    }
}

pub fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| !line.starts_with('<')).collect()
}

pub fn attribute<'s>(element: &'s str, name: &str) -> &'s str {
    let (_, rest) = element.split_once(&format!(" {name}=\"")).unwrap();
    rest.split('"').next().unwrap()
}

/// The corners of each `polyline` or `polygon` that has `colour`.
pub fn shapes(svg: &str, kind: &str, colour: &str) -> Vec<Vec<(i32, i32)>> {
    let corner = |pair: &str| {
        let (x, y) = pair.split_once(',').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    svg.lines()
        .filter(|line| line.starts_with(&format!("<{kind}")) && line.contains(colour))
        .map(|line| {
            attribute(line, "points")
                .split_whitespace()
                .map(corner)
                .collect()
        })
        .collect()
}
