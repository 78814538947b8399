//! Colours, markers and dashes, in sizes that follow the font's.

use std::f64::consts::TAU;

use ksearch_core::math::{cos, sin};
use plotters::coord::{CoordTranslate, Shift};
use plotters::prelude::*;

use crate::error::{Error, Result};
use crate::figure::model::{COLOURS, DatasetStyle, MARKERS, PATTERNS};

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// A place on the page, in the whole units that plotters draws in.
pub type Spot = (i32, i32);

/// The Okabe-Ito colours, which stay distinct with any kind of colour blindness.
const PALETTE: [RGBColor; COLOURS] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(102, 51, 153),
];
pub const INK: RGBColor = RGBColor(30, 30, 30);
pub const GREY: RGBColor = RGBColor(90, 90, 90);
pub const FAINT: RGBColor = RGBColor(228, 228, 228);

/// The lengths of ink and gap, in ems, after the solid line.
const DASHES: [(f64, f64); PATTERNS - 1] = [(0.6, 0.3), (0.14, 0.22), (1.2, 0.3), (0.3, 0.5)];

struct Shape {
    corners: u32,
    /// Where the first corner points, in turns.
    turn: f64,
    /// In ems.
    radius: f64,
    /// The share of the radius at every other corner, which makes a star.
    dent: f64,
}

const fn shape(corners: u32, turn: f64, radius: f64, dent: f64) -> Shape {
    Shape {
        corners,
        turn,
        radius,
        dent,
    }
}

/// The markers after the circle.
const SHAPES: [Shape; MARKERS - 1] = [
    shape(4, 0.125, 0.37, 1.0),
    shape(3, 0.75, 0.4, 1.0),
    shape(4, 0.0, 0.38, 1.0),
    shape(3, 0.25, 0.4, 1.0),
    shape(10, 0.75, 0.46, 0.5),
    shape(3, 0.0, 0.4, 1.0),
    shape(8, 0.125, 0.46, 0.45),
    shape(3, 0.5, 0.4, 1.0),
    shape(8, 0.0, 0.48, 0.4),
    shape(4, 0.25, 0.52, 0.45),
    shape(6, 0.25, 0.5, 0.28),
    shape(4, 0.0, 0.52, 0.45),
    shape(6, 0.75, 0.5, 0.28),
    shape(12, 0.75, 0.46, 0.55),
];
/// In ems.
const CIRCLE_RADIUS: f64 = 0.29;
const RING: f64 = 0.62;
pub const ARROW: f64 = 1.2;

impl<E: std::error::Error + Send + Sync> From<DrawingAreaErrorKind<E>> for Error {
    fn from(error: DrawingAreaErrorKind<E>) -> Self {
        Self::Figure(error.to_string())
    }
}

pub fn colour(index: usize) -> RGBColor {
    PALETTE[index % COLOURS]
}

/// Turns sizes in ems into those of the page.
#[derive(Clone, Copy)]
pub struct Pen {
    pub em: f64,
}

impl Pen {
    pub fn length(self, ems: f64) -> i32 {
        (ems * self.em).round() as i32
    }

    fn stroke(self, ink: RGBColor, ems: f64) -> ShapeStyle {
        ink.stroke_width(self.length(ems).max(1).unsigned_abs())
    }

    pub fn fine(self, ink: RGBColor) -> ShapeStyle {
        self.stroke(ink, 0.06)
    }

    pub fn medium(self, ink: RGBColor) -> ShapeStyle {
        self.stroke(ink, 0.09)
    }

    pub fn bold(self, ink: RGBColor) -> ShapeStyle {
        self.stroke(ink, 0.125)
    }

    pub fn halo(self) -> ShapeStyle {
        self.stroke(WHITE, 0.25)
    }

    /// A path in any coordinates, in pattern number `dashes`.
    pub fn path<'a, C>(
        self,
        points: Vec<C>,
        style: ShapeStyle,
        dashes: usize,
    ) -> DynElement<'static, SVGBackend<'a>, C>
    where
        C: Clone + 'static,
    {
        match (dashes % PATTERNS)
            .checked_sub(1)
            .map(|index| DASHES[index])
        {
            None => PathElement::new(points, style).into_dyn(),
            Some((ink, gap)) => {
                let (ink, gap) = (self.length(ink).max(1), self.length(gap).max(1));
                plotters::element::DashedPathElement::new(points, ink, gap, style).into_dyn()
            }
        }
    }

    /// Draws the ring around a point whose error is above δ.
    pub fn ring<C: CoordTranslate>(
        self,
        area: &DrawingArea<SVGBackend, C>,
        at: C::From,
    ) -> Result<()> {
        Ok(area.draw(&Circle::new(at, self.length(RING), self.medium(INK)))?)
    }

    /// Draws the arrow down from an upper limit.
    pub fn arrow<C: CoordTranslate>(
        self,
        area: &DrawingArea<SVGBackend, C>,
        at: C::From,
        ink: RGBColor,
    ) -> Result<()> {
        let (tip, barb) = (self.length(ARROW), self.length(0.25));
        let (left, right) = ((-barb, tip - barb), (barb, tip - barb));
        let arrow = PathElement::new([(0, 0), (0, tip), left, (0, tip), right], self.medium(ink));
        Ok(area.draw(&(EmptyElement::at(at) + arrow))?)
    }

    /// Crosses out a tile with these opposite corners.
    pub fn cross<C: CoordTranslate<From = (T, T)>, T: Copy>(
        self,
        area: &DrawingArea<SVGBackend, C>,
        [(left, top), (right, bottom)]: [(T, T); 2],
    ) -> Result<()> {
        for ends in [
            [(left, top), (right, bottom)],
            [(left, bottom), (right, top)],
        ] {
            area.draw(&PathElement::new(ends, self.fine(GREY)))?;
        }
        Ok(())
    }

    /// Draws a series' marker on an area with any coordinates, `scale` times its usual size.
    pub fn marker<C: CoordTranslate>(
        self,
        area: &DrawingArea<SVGBackend, C>,
        at: C::From,
        style: DatasetStyle,
        scale: f64,
    ) -> Result<()> {
        let ink = colour(style.colour);
        let fill = if style.is_hollow { WHITE } else { ink }.filled();
        let (centre, outline) = (EmptyElement::at(at), self.medium(ink));
        let Some(shape) = (style.marker % MARKERS)
            .checked_sub(1)
            .map(|index| &SHAPES[index])
        else {
            let radius = self.length(CIRCLE_RADIUS * scale);
            let [disc, ring] = [fill, outline].map(|style| Circle::new((0, 0), radius, style));
            return Ok(area.draw(&(centre + disc + ring))?);
        };
        let corner = |index: u32| {
            let angle = TAU * (shape.turn + f64::from(index) / f64::from(shape.corners));
            let dent = if index % 2 == 1 { shape.dent } else { 1.0 };
            let reach = scale * shape.radius * dent;
            (
                self.length(reach * cos(angle)),
                self.length(reach * sin(angle)),
            )
        };
        let corners: Vec<Spot> = (0..shape.corners).map(corner).collect();
        // The outline goes past its start, so that the join there is mitred too.
        let closed: Vec<Spot> = (0..shape.corners + 2).map(corner).collect();
        Ok(area.draw(&(centre + Polygon::new(corners, fill) + PathElement::new(closed, outline)))?)
    }
}
