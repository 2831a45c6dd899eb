//! A game as a family sees it: assets by kind, with no files around them.

use super::fields::states::StateTable;
use crate::Kind;
use crate::asset::planar::Video;
use crate::asset::{Asset, Font, Level, Setting, TileProperties, Value};
use crate::corrections::Corrections;
use crate::exe::Memory;

/// A place for one asset, filled or not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot {
    /// The slot's number among all slots of the game.
    pub number: usize,
    /// Which of the game's archives holds the asset.
    pub archive: usize,
    /// The number of the asset's chunk, page or level. If it covers several, this is the first.
    pub index: usize,
    /// How many chunks or pages the asset covers.
    pub count: usize,
}

/// What a size table says of an image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    pub video: Video,
    pub width: usize,
    pub height: usize,
    /// How many shifted copies the engine keeps of a Keen sprite. Any other image has 1.
    pub shifts: usize,
}

/// An edit to one setting of the EXE.
pub(crate) struct Change {
    /// The file of settings that holds the edited one.
    pub slot: Slot,
    /// The value in the original game.
    pub old: Value,
    /// The setting, with its edited value.
    pub new: Setting,
}

/// The image of a game's EXE.
///
/// Look for a table in `stock`, where no patch can have changed the code that points to it. Then
/// read its values from `patched`.
#[derive(Clone, Copy)]
pub(crate) struct ProgramImage<'a> {
    /// The image as it is in the game's file.
    pub stock: &'a Memory,
    /// The image that will run: with the game's script, the edited values and the modder's scripts.
    pub patched: &'a Memory,
}

/// The assets of one game, with or without edits.
pub(crate) trait Assets {
    /// The extension of the data files, such as `CK4`.
    fn id(&self) -> &str;

    /// The version of the game's EXE, if that is a stock one.
    fn version(&self) -> Option<&str>;

    /// The corrections that the game is read with.
    fn corrections(&self) -> Corrections;

    /// Every slot of one kind, in every archive.
    fn slots(&self, kind: Kind) -> &[Slot];

    /// Whether the stock game has this slot. A game that has grown has others too.
    fn is_stock_slot(&self, slot: Slot) -> bool;

    /// The number of the addition that a slot was made for, if it was made for one.
    fn addition_number(&self, slot: Slot) -> Option<usize>;

    /// The sheet of tiles that a level's plane draws from. The first plane has the plain tiles, and
    /// the others have the masked ones.
    fn sheet(&self, plane: usize) -> Option<Slot>;

    /// The decoded bytes of one of a slot's chunks. `offset` is 0 for the first.
    fn chunk(&self, slot: Slot, offset: usize) -> Option<&[u8]>;

    /// The name that the game's own files give the asset.
    fn name(&self, slot: Slot) -> Option<&str>;

    /// The name that a `.labels` file gives the asset.
    fn label(&self, slot: Slot) -> Option<&'static str>;

    /// Decodes an asset. Returns `None` if the slot is empty, or its bytes cannot be decoded.
    fn read(&self, slot: Slot) -> Option<Asset>;

    /// The size of an image, found without decoding its pixels.
    fn shape(&self, slot: Slot) -> Option<Shape>;

    /// The properties of the tiles, if the game has them and they were found.
    fn tile_properties(&self) -> Option<&TileProperties>;

    /// The game's EXE, if it has one for DOS.
    fn program(&self) -> Option<ProgramImage<'_>>;

    /// The actors' states in the stock EXE, without any script or edit. The first call searches the
    /// EXE.
    fn stock_states(&self) -> Option<&StateTable>;

    /// The game before any edit.
    fn original(&self) -> &dyn Assets;

    /// Whether a slot is to be checked. Usually that means that it is edited.
    fn is_touched(&self, slot: Slot) -> bool;

    /// Whether the tile properties are to be checked. Usually that means that they are edited.
    fn are_properties_touched(&self) -> bool;

    /// Whether the tables in the EXE are to be checked. Usually that means that the modder has
    /// edited a value there, or has a script.
    fn is_program_touched(&self) -> bool;

    /// The slot to report a fault of the EXE's tables on. `name` is that of the file of settings
    /// which shows the table, such as `states`. Returns `None` if the game has no such file.
    fn settings_slot(&self, name: &str) -> Option<Slot>;

    /// The edits to one of the EXE's files of settings. `name` is the file's, such as `gameplay`.
    fn changed_settings(&self, name: &str) -> Vec<Change>;

    /// Whether CKPatch starts the game. It then stays in memory, and leaves less for the game.
    fn has_loader(&self) -> bool;
}

impl dyn Assets + '_ {
    /// The actors' states as they will run.
    pub fn states(&self) -> Option<StateTable> {
        Some(self.stock_states()?.read_again(self.program()?.patched))
    }

    /// The slots of one kind that the engine loads: those of the first archive that has any.
    pub fn section(&self, kind: Kind) -> &[Slot] {
        let mut by_archive = self.slots(kind).chunk_by(|a, b| a.archive == b.archive);
        by_archive.next().unwrap_or(&[])
    }

    /// How many slots the section of one kind has in the stock game.
    pub fn stock_len(&self, kind: Kind) -> usize {
        self.section(kind).iter().filter(|&&slot| self.is_stock_slot(slot)).count()
    }

    /// The slot at `position` in the section of one kind, if there is such a position.
    pub fn slot_at(&self, kind: Kind, position: Option<usize>) -> Option<Slot> {
        self.section(kind).get(position?).copied()
    }

    /// The slots of one kind that are to be checked.
    pub fn touched(&self, kind: Kind) -> impl Iterator<Item = Slot> {
        self.slots(kind).iter().copied().filter(|&slot| self.is_touched(slot))
    }

    /// Whether any slot of these kinds is to be checked.
    pub fn any_touched(&self, kinds: &[Kind]) -> bool {
        kinds.iter().any(|&kind| self.touched(kind).next().is_some())
    }

    /// The position in its section of the asset that a setting names, by label or chunk number.
    pub fn position_of(&self, kind: Kind, value: &Value) -> Option<usize> {
        self.section(kind).iter().position(|&slot| self.is_named_by(slot, value))
    }

    fn is_named_by(&self, slot: Slot, value: &Value) -> bool {
        match value {
            Value::Text(text) => self
                .label(slot)
                .or(self.name(slot))
                .is_some_and(|label| label.eq_ignore_ascii_case(text)),
            Value::Number(number) => *number == slot.index as i64,
            _ => false,
        }
    }

    /// Whether a slot holds an asset.
    pub fn is_filled(&self, slot: Slot) -> bool {
        self.chunk(slot, 0).is_some()
    }

    /// Decodes the level in a slot. Returns `None` if the slot holds no readable level.
    pub fn level(&self, slot: Slot) -> Option<Level> {
        match self.read(slot)? {
            Asset::Level(level) => Some(level),
            _ => None,
        }
    }

    /// Decodes the font in a slot. Returns `None` if the slot holds no readable font.
    pub fn font(&self, slot: Slot) -> Option<Font> {
        match self.read(slot)? {
            Asset::Font(font) => Some(font),
            _ => None,
        }
    }
}
