//! Figures that no manifest lists, such as that of `compare`. They carry a mark instead.

use std::path::{Path, PathBuf};

use super::warnings;
use crate::error::{Error, IoContext, Result};
use crate::figure::model::{COMPARISON, Figure};
use crate::note::{Notes, as_lines};
use crate::store::folder::FIGURES;
use crate::store::marked;
use crate::sweep::style::Format;

pub fn comparison_stem(folder: &Path) -> PathBuf {
    folder.join(FIGURES).join(COMPARISON)
}

/// Where a figure goes, settled before the work that leads to it.
pub struct Destination {
    stem: PathBuf,
    formats: Vec<Format>,
}

fn with_ending(stem: &Path, ending: &str) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{ending}"));
    name.into()
}

impl Destination {
    /// A path that ends in .pdf gives a PDF. One that ends in .svg or .png, or has no ending, gives
    /// both of those, since a PNG is known to be ours by the SVG beside it.
    pub fn new(path: &Path) -> Result<Self> {
        let ending = path
            .extension()
            .map(|it| it.to_string_lossy().to_lowercase())
            .unwrap_or_default();
        if [
            "eps", "gif", "jpeg", "jpg", "ps", "tex", "tif", "tiff", "webp",
        ]
        .contains(&ending.as_str())
        {
            return Err(Error::Input(format!(
                "ksearch cannot draw {}; end the name in .svg, .png or .pdf",
                path.display()
            )));
        }
        let format = Format::of_ending(&ending);
        let destination = Self {
            stem: if format.is_some() {
                path.with_extension("")
            } else {
                path.to_owned()
            },
            formats: if format == Some(Format::Pdf) {
                vec![Format::Pdf]
            } else {
                vec![Format::Svg, Format::Png]
            },
        };
        for &format in &destination.formats {
            marked::ensure_free(
                &destination.path(format),
                &destination.path(destination.formats[0]),
            )?;
        }
        Ok(destination)
    }

    fn path(&self, format: Format) -> PathBuf {
        with_ending(&self.stem, format.ending())
    }

    /// Writes the files, and says so.
    pub fn save(&self, figure: &Figure, notes: Notes) -> Result<()> {
        warnings::tell([(figure, self.formats.as_slice())].into_iter(), notes);
        for &format in &self.formats {
            marked::write(&self.path(format), figure.bytes(format)?)?;
        }
        let paths: Vec<String> = self
            .formats
            .iter()
            .map(|&it| self.path(it).display().to_string())
            .collect();
        notes(routine!("wrote {}", paths.join(" and ")));
        Ok(())
    }
}

impl Figure {
    /// Writes it as a PDF if `path` ends in .pdf, and otherwise as an SVG with a PNG beside it.
    /// `on_note` receives the names of the files, and any warnings.
    ///
    /// # Errors
    /// If a file that ksearch did not write is in the way, or it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>, on_note: impl Fn(String)) -> Result<()> {
        self.save_noting(path.as_ref(), &as_lines(&on_note))
    }

    /// The same, where each note keeps its kind. Not promised.
    #[doc(hidden)]
    pub fn save_noting(&self, path: &Path, notes: Notes) -> Result<()> {
        Destination::new(path)?.save(self, notes)
    }

    /// Gives the refusal that [`Figure::save`] would, before any work is done.
    ///
    /// # Errors
    /// As that does.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        Destination::new(path.as_ref()).map(drop)
    }
}

/// Deletes the figure that an earlier `compare` wrote at its usual place in `folder`, and the
/// numbered ones that format 1 had beside it.
pub fn remove_comparison(folder: &Path) -> Result<()> {
    let first = comparison_stem(folder);
    let later = (2_u32..).map(|number| with_ending(&first, &number.to_string()));
    for stem in std::iter::once(first.clone()).chain(later) {
        let [png, svg] = ["png", "svg"].map(|ending| with_ending(&stem, ending));
        if !marked::is_marked(&svg) {
            break;
        }
        // The PNG goes first, since only its SVG shows whose it is.
        for path in [png, svg].iter().filter(|path| path.exists()) {
            std::fs::remove_file(path).or_cannot("remove", path)?;
        }
    }
    Ok(())
}
