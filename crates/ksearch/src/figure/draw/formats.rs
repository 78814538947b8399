//! A figure as a file. Every format is made from the SVG, so all show the same thing.

use resvg::{tiny_skia, usvg};

use super::page;
use crate::error::{Error, Result};
use crate::figure::model::Figure;
use crate::store::marked::MARK;
use crate::sweep::style::Format;

const PNG_WIDTH: f32 = 1600.0;

impl Figure {
    /// Its file's name in the result folder, without an ending.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Draws it as SVG.
    ///
    /// # Errors
    /// If the drawing fails, which no known input causes.
    pub fn svg(&self) -> Result<String> {
        page::svg(self)
    }

    /// Draws it as a vector PDF of the size that its style gives, with its font embedded.
    ///
    /// # Errors
    /// As [`Figure::svg`].
    pub fn pdf(&self) -> Result<Vec<u8>> {
        // SVG has 96 pixels to the inch.
        let page = svg2pdf::PageOptions { dpi: 96.0 };
        let mut pdf = svg2pdf::to_pdf(
            &parse(&self.svg()?)?,
            svg2pdf::ConversionOptions::default(),
            page,
        )
        .map_err(|error| Error::Figure(error.to_string()))?;
        // A comment just before the last keyword moves no offset that the file holds.
        let end = pdf
            .windows(9)
            .rposition(|word| word == b"startxref")
            .unwrap_or(pdf.len());
        pdf.splice(end..end, format!("% {MARK}\n").into_bytes());
        Ok(pdf)
    }

    pub(crate) fn bytes(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Svg => self.svg().map(String::into_bytes),
            Format::Png => self.png(),
            Format::Pdf => self.pdf(),
        }
    }

    /// Draws it as PNG, 1600 pixels wide.
    ///
    /// # Errors
    /// As [`Figure::svg`].
    pub fn png(&self) -> Result<Vec<u8>> {
        let tree = parse(&self.svg()?)?;
        let scale = PNG_WIDTH / tree.size().width();
        let height = (tree.size().height() * scale).round();
        let mut pixmap = tiny_skia::Pixmap::new(PNG_WIDTH as u32, height as u32)
            .ok_or_else(|| Error::Figure("it has no size".to_owned()))?;
        let transform = tiny_skia::Transform::from_scale(scale, scale);
        resvg::render(&tree, transform, &mut pixmap.as_mut());
        pixmap
            .encode_png()
            .map_err(|error| Error::Figure(error.to_string()))
    }
}

fn parse(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    options
        .fontdb_mut()
        .load_font_data(dejavu::sans::regular().to_vec());
    usvg::Tree::from_str(svg, &options).map_err(|error| Error::Figure(error.to_string()))
}
