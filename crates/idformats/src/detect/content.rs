//! What detection learns about an archive's chunks.

use std::ops::Range;

use super::layout::Layout;
use super::sections::Sections;
use crate::archive::vswap::Vswap;

pub(crate) enum Content {
    /// Without a layout, every chunk is raw.
    Graphics(Option<Layout>),
    Audio(Sections),
    Maps,
    Vswap(Vswap),
    Single(SingleContent),
    Softlib(Vec<String>),
    Vorticons(VorticonsContent),
}

impl Content {
    /// The GFXINFO or AUDINFO file that was followed.
    pub fn stated_in(&self) -> Option<&str> {
        match self {
            Self::Graphics(layout) => layout.as_ref()?.stated_in.as_deref(),
            Self::Audio(sections) => sections.stated_in.as_deref(),
            _ => None,
        }
    }

    /// What is uncertain about the archive.
    pub fn doubts(&self) -> Vec<String> {
        match self {
            Self::Graphics(Some(layout)) => layout.doubts.clone(),
            Self::Graphics(None) => {
                vec!["its size tables do not describe it, so its chunks stay raw".into()]
            }
            Self::Audio(sections) => sections.doubts.clone(),
            Self::Vorticons(content) => content.doubt.iter().cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// The numbers of background and foreground tiles that have properties.
    pub fn tile_counts(&self) -> Option<[usize; 2]> {
        let Self::Graphics(Some(layout)) = self else { return None };
        let foreground = layout.stated_foreground.unwrap_or(layout.masked_tiles16.len());
        Some([layout.tiles16.len(), foreground]).filter(|counts| !counts.contains(&0))
    }
}

/// What a single file holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SingleContent {
    Unknown,
    Picture,
    Intro,
    Tiles {
        has_tail: bool,
    },
    Level,
    /// Its position among the sprite files, and the numbers of its sprites once the table is found.
    Sprites(usize, Range<usize>),
}

#[derive(Clone, Copy)]
pub(crate) enum Holds {
    Latch,
    Sprites,
    Levels,
    Sounds,
    Screen,
    Text,
}

pub(crate) struct VorticonsContent {
    pub holds: Holds,
    /// Of each chunk.
    pub names: Vec<String>,
    pub doubt: Option<String>,
}
