//! A figure as a file. Every format is made from the SVG, so all show the same thing.

use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref};
use resvg::{tiny_skia, usvg};

use super::page;
use crate::error::{Error, Result};
use crate::figure::model::Figure;
use crate::store::marked::MARK;
use crate::sweep::style::Format;

const PNG_WIDTH: f32 = 1600.0;
/// usvg measures in pixels, 96 to the inch.
const POINTS_PER_PIXEL: f32 = 0.75;
const PIXELS_PER_METRE: f32 = 96.0 / 0.0254;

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
        let mut pdf = pdf_page(&parse(&self.svg()?)?)?;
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

    /// Draws it as PNG, 1600 pixels wide, with the resolution that gives it its style's width.
    ///
    /// # Errors
    /// As [`Figure::svg`].
    pub fn png(&self) -> Result<Vec<u8>> {
        let tree = parse(&self.svg()?)?;
        let scale = PNG_WIDTH / tree.size().width();
        let height = (tree.size().height() * scale).round();
        let mut pixmap = tiny_skia::Pixmap::new(PNG_WIDTH as u32, height as u32)
            .ok_or_else(|| failure("it has no size"))?;
        let transform = tiny_skia::Transform::from_scale(scale, scale);
        // An opaque picture has the same bytes with premultiplied colours as without.
        pixmap.fill(tiny_skia::Color::WHITE);
        resvg::render(&tree, transform, &mut pixmap.as_mut());

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
        let per_metre = (scale * PIXELS_PER_METRE).round() as u32;
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit: png::Unit::Meter,
        }));
        let mut writer = encoder.write_header().map_err(failure)?;
        writer.write_image_data(pixmap.data()).map_err(failure)?;
        writer.finish().map_err(failure)?;
        Ok(bytes)
    }
}

/// pdflatex warns of svg2pdf's own page, since it has version 1.7 and a transparency group.
fn pdf_page(tree: &usvg::Tree) -> Result<Vec<u8>> {
    let (objects, picture) = svg2pdf::to_chunk(tree, Default::default()).map_err(failure)?;
    let last = objects.refs().max().unwrap_or(picture).get();
    let [catalog, pages, page, contents] = [1, 2, 3, 4].map(|more| Ref::new(last + more));
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|it| it * POINTS_PER_PIXEL);
    let name = Name(b"Figure");

    let mut pdf = Pdf::new();
    pdf.set_version(1, 5);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut page = pdf.page(page);
    page.media_box(Rect::new(0.0, 0.0, width, height));
    page.parent(pages).contents(contents);
    page.resources().x_objects().pair(name, picture);
    page.finish();
    let mut content = Content::new();
    content.transform([width, 0.0, 0.0, height, 0.0, 0.0]);
    content.x_object(name);
    pdf.stream(contents, &content.finish());
    pdf.extend(&objects);
    Ok(pdf.finish())
}

fn failure(cause: impl ToString) -> Error {
    Error::Figure(cause.to_string())
}

fn parse(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    options
        .fontdb_mut()
        .load_font_data(dejavu::sans::regular().to_vec());
    usvg::Tree::from_str(svg, &options).map_err(failure)
}
