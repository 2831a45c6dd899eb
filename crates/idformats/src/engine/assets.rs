//! A game as a family sees it: assets by kind, with no files around them.

use crate::Kind;
use crate::asset::planar::Video;
use crate::asset::{Asset, Font, Level, Setting, TileProperties, Value};
use crate::corrections::Corrections;

/// A place for one asset, filled or not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot {
    /// Its number among all slots of the game.
    pub number: usize,
    pub archive: usize,
    /// Its chunk, page or level number; the first, if it covers several.
    pub index: usize,
    pub count: usize,
}

/// What a size table says of an image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    pub video: Video,
    pub width: usize,
    pub height: usize,
    /// Shifted copies of a Keen sprite; else 1.
    pub shifts: usize,
}

/// A setting of the EXE, with its value before and now.
pub(crate) struct Change {
    pub slot: Slot,
    pub old: Value,
    pub new: Setting,
}

pub(crate) trait Assets {
    /// The extension of the data files.
    fn id(&self) -> &str;

    /// The version of the stock EXE, if it is one.
    fn version(&self) -> Option<&str>;

    fn corrections(&self) -> Corrections;
    /// Every slot of one kind, in every archive.
    fn slots(&self, kind: Kind) -> &[Slot];

    /// The tiles of a level's first plane, or the masked ones of the others.
    fn sheet(&self, plane: usize) -> Option<Slot>;

    /// The decoded bytes of a slot's chunk, or of the one `offset` after it.
    fn chunk(&self, slot: Slot, offset: usize) -> Option<&[u8]>;

    /// The name that the game holds for it.
    fn name(&self, slot: Slot) -> Option<&str>;

    fn label(&self, slot: Slot) -> Option<&'static str>;

    fn read(&self, slot: Slot) -> Option<Asset>;

    fn shape(&self, slot: Slot) -> Option<Shape>;

    fn tile_properties(&self) -> Option<&TileProperties>;

    /// The game before any edit.
    fn original(&self) -> &dyn Assets;

    /// Whether a slot is to be checked. Usually that means that it is edited.
    fn is_touched(&self, slot: Slot) -> bool;

    fn are_properties_touched(&self) -> bool;

    /// The settings that differ from the original's, in the EXE's entry of this name.
    fn changed_settings(&self, name: &str) -> Vec<Change>;

    /// Whether CKPatch starts the game, and stays in memory.
    fn has_loader(&self) -> bool;
}

impl dyn Assets + '_ {
    /// The slots of one kind that the engine loads: those of the first archive that has any.
    pub fn section(&self, kind: Kind) -> &[Slot] {
        self.slots(kind).chunk_by(|a, b| a.archive == b.archive).next().unwrap_or_default()
    }

    /// The slot at a place in its section.
    pub fn nth(&self, kind: Kind, place: Option<usize>) -> Option<Slot> {
        self.section(kind).get(place?).copied()
    }

    pub fn touched(&self, kind: Kind) -> impl Iterator<Item = Slot> {
        self.slots(kind).iter().copied().filter(|&slot| self.is_touched(slot))
    }

    pub fn any_touched(&self, kinds: &[Kind]) -> bool {
        kinds.iter().any(|&kind| self.touched(kind).next().is_some())
    }

    /// The place in its section of the sprite that a setting names.
    pub fn sprite_named(&self, value: &Value) -> Option<usize> {
        self.section(Kind::Sprite).iter().position(|&slot| match value {
            Value::Text(text) => self.label(slot).is_some_and(|own| own.eq_ignore_ascii_case(text)),
            number => *number == Value::Number(slot.index as i64),
        })
    }

    pub fn is_filled(&self, slot: Slot) -> bool {
        self.chunk(slot, 0).is_some()
    }

    pub fn level(&self, slot: Slot) -> Option<Level> {
        if let Asset::Level(level) = self.read(slot)? { Some(level) } else { None }
    }

    pub fn font(&self, slot: Slot) -> Option<Font> {
        if let Asset::Font(font) = self.read(slot)? { Some(font) } else { None }
    }
}
