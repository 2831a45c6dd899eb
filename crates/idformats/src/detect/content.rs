//! What detection learns about the chunks of each archive.

use std::ops::Range;

use super::layout::Layout;
use super::sections::Sections;
use crate::Archive;
use crate::archive::vswap::Vswap;

/// An archive, and what its chunks are.
pub(crate) struct OpenedArchive {
    pub archive: Archive,
    pub content: Content,
}

/// What the chunks of one archive are.
pub(crate) enum Content {
    /// The archive holds graphics. If no layout was found, every chunk stays raw.
    Graphics(Option<Layout>),
    Audio(Sections),
    Maps,
    Vswap(Vswap),
    /// The archive is a file with one chunk, as Dave 2's files are.
    Single(SingleContent),
    /// The archive is one of Softdisk's compressed files, and its members have these names.
    Softlib(Vec<String>),
    /// The archive belongs to Keen 1 to 3.
    Vorticons(VorticonsContent),
}

impl Content {
    /// The name of the GFXINFO or AUDINFO file that gave the layout.
    pub fn layout_file(&self) -> Option<&str> {
        match self {
            Self::Graphics(Some(layout)) => layout.layout_file.as_deref(),
            Self::Audio(sections) => sections.layout_file.as_deref(),
            _ => None,
        }
    }

    /// The warnings about the archive. They do not include its name.
    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Graphics(Some(layout)) => layout.warnings.clone(),
            Self::Graphics(None) => {
                let warning = "the tables of image sizes do not match the images, so all chunks \
                    stay raw";
                vec![warning.into()]
            }
            Self::Audio(sections) => sections.warnings.clone(),
            Self::Vorticons(content) => content.warning.iter().cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// The numbers of background and of foreground tiles that have properties. Returns `None`
    /// unless the archive has both kinds.
    pub fn tile_counts(&self) -> Option<[usize; 2]> {
        let Self::Graphics(Some(layout)) = self else {
            return None;
        };
        let background = layout.tiles16.len();
        let foreground = layout.stated_foreground_count.unwrap_or(layout.masked_tiles16.len());
        if background == 0 || foreground == 0 {
            return None;
        }
        Some([background, foreground])
    }
}

/// What a file with one chunk holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SingleContent {
    Unknown,
    Picture,
    /// The picture in Dave 2's `INTRO.DD2`.
    Intro,
    Tiles {
        /// Whether spare bytes follow the last whole tile.
        has_tail: bool,
    },
    Level,
    /// One of Dave 2's sprite files.
    Sprites {
        /// The file's position among the sprite files.
        position: usize,
        /// The numbers of the file's sprites. The range is empty unless the sprite table is found.
        numbers: Range<usize>,
    },
}

/// The kinds of archive that Keen 1 to 3 have.
#[derive(Clone, Copy)]
pub(crate) enum VorticonsKind {
    /// The pictures, the tiles and the font.
    Latch,
    Sprites,
    Levels,
    Sounds,
    /// One picture that fills the screen.
    Screen,
    Text,
}

/// What an archive of Keen 1 to 3 holds.
pub(crate) struct VorticonsContent {
    pub kind: VorticonsKind,
    /// The name of each chunk. Levels have none.
    pub names: Vec<String>,
    pub warning: Option<String>,
}
