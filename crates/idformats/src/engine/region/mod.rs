//! What a family finds in its EXE, and how an edit to that becomes patches.
//!
//! A family is shown a [`Program`], and answers with its [`Contents`]. Each [`Region`] of those has
//! assets for the modder to edit, and a function that turns the edited assets into an [`Output`].

mod settings;
mod text;

use std::ops::Range;

pub(crate) use text::{Typeface, glyph_warning, text_bytes, text_patch, text_setting};

use crate::asset::{Asset, Palette, TileProperties};
use crate::corrections::Corrections;
use crate::engine::fields::states::StateTable;
use crate::exe::{Memory, Patch};
use crate::{Error, Kind, Result};

/// A game's EXE, as a family is shown it.
pub(crate) struct Program<'a> {
    /// The image as it is in the EXE.
    pub stock: &'a Memory,
    /// The image with the mod's script applied. Patches are made against this one.
    pub patched: &'a Memory,
    /// The extension of the game's data files, such as `CK4`.
    pub id: &'a str,
    /// The address of the palette, if the image has one.
    pub palette: Option<usize>,
    /// The game's sprites, effects and songs, in their order.
    pub assets: &'a [ArchiveAsset],
    pub corrections: Corrections,
}

/// An asset in one of the game's archives, which the EXE may refer to by its number.
pub(crate) struct ArchiveAsset {
    pub kind: Kind,
    /// The asset's chunk number. A digitised sound has its place in the list of those instead.
    pub chunk: usize,
    /// The number that the asset's file starts with. An added asset is known only by its label.
    pub file_number: Option<usize>,
    /// Whether the stock game has the asset's slot. A game that has grown has others too.
    pub is_stock: bool,
    /// The asset's label, or else the name that the game holds for it. The name may be empty.
    pub name: String,
}

impl Program<'_> {
    /// The game's assets of one kind, in their order.
    pub fn assets_of_kind(&self, kind: Kind) -> impl Iterator<Item = &ArchiveAsset> {
        self.assets.iter().filter(move |asset| asset.kind == kind)
    }
}

/// All that a family has found in an EXE.
#[derive(Default)]
pub(crate) struct Contents {
    /// The regions whose assets are numbered before the files that a script loads.
    pub regions: Vec<Region>,
    /// The regions whose assets are numbered after those files. A new kind of region goes at the
    /// end of this list, so that no path in an older mod changes.
    pub later_regions: Vec<Region>,
    pub tile_properties: Option<FoundTileProperties>,
    /// For each level, the bytes that a script's `%level.name` writes to, with the closing 0.
    pub level_name_slots: Vec<Range<usize>>,
    /// For each level, the bytes that a script's `%level.entry` writes to, with the closing 0.
    pub level_entry_slots: Vec<Range<usize>>,
    /// The 16 colours that the game shows. `None` stands for EGA's usual ones.
    pub colors: Option<Palette>,
    /// What the game saves of its first high scores.
    pub high_scores: Option<Box<SavedScores>>,
    /// The actors' states, as the stock EXE has them.
    pub states: Option<StateTable>,
}

/// Gives the bytes in which the game would save the first high scores of an EXE's image.
type SavedScores = dyn Fn(&Memory) -> Option<Vec<u8>> + Send + Sync;

impl Contents {
    /// The room of each text in `regions`, and that of the tile properties.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let texts = self.regions.iter().flat_map(|region| region.spans.clone());
        let table = self
            .tile_properties
            .as_ref()
            .map(|found| Span { range: found.bytes(), name: "the tile properties".into() });
        texts.chain(table)
    }

    /// Makes the regions look as they did in `former`, which is what an older release found.
    ///
    /// An older mod's files show the settings as they were found then. A setting that the modder
    /// has left as it was must not count as an edit, whatever is found in its place today.
    pub fn show_as(&mut self, former: Self) {
        let mut current_regions = std::mem::take(&mut self.regions);
        for old in former.regions {
            let position = current_regions.iter().position(|region| region.name() == old.name());
            let region = match position {
                Some(position) => current_regions.remove(position).shown_as(old),
                None => old,
            };
            self.regions.push(region);
        }
    }
}

/// The tile properties, and their place in the EXE.
pub(crate) struct FoundTileProperties {
    /// The address of the first array.
    pub address: usize,
    pub properties: TileProperties,
}

impl FoundTileProperties {
    /// The addresses of all the arrays' bytes.
    pub fn bytes(&self) -> Range<usize> {
        self.address..self.address + self.properties.bytes.len()
    }
}

/// A range of bytes in the EXE that holds one text or table.
#[derive(Clone, PartialEq)]
pub(crate) struct Span {
    pub range: Range<usize>,
    /// What a message calls the text or table.
    pub name: String,
}

/// A part of an EXE that is written as a whole: one asset, or several that share their room.
pub(crate) struct Region {
    /// The assets as they are in the EXE.
    pub items: Vec<RegionAsset>,
    pub write: Box<Writer>,
    /// The room of each of the region's texts.
    pub spans: Vec<Span>,
    /// The bytes that hold the region's figures.
    pub figure_places: Vec<Range<usize>>,
    pub pools: Vec<Pool>,
    /// The settings or sections that the game usually has, and that were not found in this EXE.
    pub left_out: Vec<String>,
}

/// Turns a region's assets into patches. It is given every asset of the region, edited or not.
type Writer = dyn Fn(&[&Asset], &mut Output<'_>) -> Result<()> + Send + Sync;

impl Region {
    pub fn new(
        items: Vec<RegionAsset>,
        write: impl Fn(&[&Asset], &mut Output<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            items,
            write: Box::new(write),
            spans: Vec::new(),
            figure_places: Vec::new(),
            pools: Vec::new(),
            left_out: Vec::new(),
        }
    }

    /// A region of one asset, whose bytes lie together at `address`.
    pub fn at(
        address: usize,
        item: RegionAsset,
        encode: impl Fn(&Asset) -> Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Self::new(vec![item], move |assets, output| {
            output.patches.push(Patch::new(address, encode(assets[0])?));
            Ok(())
        })
    }

    /// A region is known by the name of its first asset.
    pub fn name(&self) -> &str {
        &self.items[0].name
    }
}

/// Texts that share their room, and that the game finds through a table of pointers.
#[derive(Clone)]
pub(crate) struct Pool {
    /// The key that the setting of each of the texts has.
    pub key: &'static str,
    /// The bytes that the texts share.
    pub span: Range<usize>,
    /// The bytes of the table of pointers.
    pub pointers: Range<usize>,
}

/// One asset of a region.
pub(crate) struct RegionAsset {
    pub name: String,
    pub kind: Kind,
    /// The bits in each pixel of an image, if they differ from the palette's.
    pub depth: Option<usize>,
    pub asset: Asset,
}

impl RegionAsset {
    pub fn new(name: &str, kind: Kind, asset: Asset) -> Self {
        Self { name: name.into(), kind, depth: None, asset }
    }
}

/// Collects the patches and warnings that writing regions gives.
#[derive(Default)]
pub(crate) struct Output<'a> {
    /// The fonts that the game prints its texts with, for a writer to check new characters against.
    /// The texts of levels are printed with the first.
    pub fonts: &'a [Typeface],
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

/// The error for a writer that is given another kind of asset than its region holds.
pub(crate) fn wrong_asset() -> Error {
    Error::invalid(
        "the new asset has another form than the one that it replaces. Start from a \
                    copy of the entry's asset, and change only its values",
    )
}
