//! The table of static objects, which says what each one shows and does.
//!
//! The table is the engine's `statinfo`. It has a row of two words for each value from 23 up: the
//! sprite, counted from the first, and the [`ObjectKind`]. A sprite of -1 ends it.

use super::legend::SpriteLayout;
use super::profiles::is_spear;
use super::values::STATICS;
use crate::Kind;
use crate::engine::Assets;
use crate::engine::fields::Code;
use crate::exe::Memory;

/// In `PlaceItemType`: a row's number is multiplied by 4, and that row's sprite is compared with
/// the -1 that ends the table. If they are equal, an error message is pushed.
const END_OF_TABLE_TEST: &str = "C1E302 83BF<statics>FF 75.. 68";

const ROW_LEN: usize = 4;
/// The offset of the kind within a row.
pub(super) const KIND_OFFSET: usize = 2;
const END_MARK: usize = 0xFFFF;
/// A table with more rows than this is taken to be something else.
const MAX_ROWS: usize = 256;

/// The rows of the stock table, without the last, which is the clip that enemies drop.
const STOCK_ROWS: usize = 48;
const STOCK_ROWS_IN_SPEAR: usize = 52;
/// The row of the ammo clip, whose sprite the dropped clip has too.
const CLIP_ROW: usize = 26;

/// What a static object does when the player walks into it. The variants are in the order of
/// [`KINDS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ObjectKind {
    Decoration,
    Blocks,
    /// Remains that give a little health to a player who is nearly dead.
    Gibs,
    DogFood,
    FirstAid,
    GoldKey,
    SilverKey,
    ThirdKey,
    FourthKey,
    Cross,
    Chalice,
    Chest,
    Crown,
    AmmoClip,
    /// The clip that an enemy leaves. The engine lets the player take it only if it was dropped.
    DroppedClip,
    MachineGun,
    ChainGun,
    Food,
    ExtraLife,
    AmmoBox,
    /// The spear, which ends its level.
    Spear,
}

/// Every kind with its name, in the order in which the engine numbers them.
const KINDS: [(ObjectKind, &str); 21] = [
    (ObjectKind::Decoration, "decoration"),
    (ObjectKind::Blocks, "blocks"),
    (ObjectKind::Gibs, "gibs"),
    (ObjectKind::DogFood, "dog_food"),
    (ObjectKind::FirstAid, "first_aid"),
    (ObjectKind::GoldKey, "gold_key"),
    (ObjectKind::SilverKey, "silver_key"),
    (ObjectKind::ThirdKey, "third_key"),
    (ObjectKind::FourthKey, "fourth_key"),
    (ObjectKind::Cross, "cross"),
    (ObjectKind::Chalice, "chalice"),
    (ObjectKind::Chest, "chest"),
    (ObjectKind::Crown, "crown"),
    (ObjectKind::AmmoClip, "ammo_clip"),
    (ObjectKind::DroppedClip, "dropped_clip"),
    (ObjectKind::MachineGun, "machine_gun"),
    (ObjectKind::ChainGun, "chain_gun"),
    (ObjectKind::Food, "food"),
    (ObjectKind::ExtraLife, "extra_life"),
    (ObjectKind::AmmoBox, "ammo_box"),
    (ObjectKind::Spear, "spear"),
];

/// How many of the last [`KINDS`] only Spear has.
const SPEAR_KINDS: usize = 2;

impl ObjectKind {
    /// The names of a game's kinds, in the order in which the engine numbers them.
    pub fn names(in_spear: bool) -> Vec<&'static str> {
        let count = if in_spear { KINDS.len() } else { KINDS.len() - SPEAR_KINDS };
        KINDS[..count].iter().map(|&(_, name)| name).collect()
    }

    /// The kind's name in `objects.toml`.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    /// Whether the player can take an object of this kind that is placed in a level.
    pub fn is_pickup(self) -> bool {
        !matches!(self, Self::Decoration | Self::Blocks | Self::DroppedClip)
    }

    /// Whether the object counts as treasure when a level is tallied.
    pub fn is_treasure(self) -> bool {
        matches!(self, Self::Cross | Self::Chalice | Self::Chest | Self::Crown | Self::ExtraLife)
    }
}

/// One row of the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct StaticObject {
    /// The sprite, counted from the first.
    pub sprite: usize,
    pub kind: ObjectKind,
}

/// The static objects of one game.
#[derive(PartialEq, Eq)]
pub(super) struct Statics {
    rows: Vec<StaticObject>,
    /// Whether the table was read from the EXE, and is not just the stock one.
    pub is_from_program: bool,
}

impl Statics {
    /// Reads the table as the game will have it. If the game has no EXE, or the table is not found
    /// there, the stock one is assumed.
    pub fn of(assets: &dyn Assets) -> Self {
        match read_rows(assets) {
            Some(rows) => Self { rows, is_from_program: true },
            None => Self { rows: stock_rows(assets), is_from_program: false },
        }
    }

    /// The object that `value` places in a level, if it places a static one.
    pub fn get(&self, value: u16) -> Option<StaticObject> {
        if !STATICS.contains(&value) {
            return None;
        }
        self.rows.get(usize::from(value - STATICS.start())).copied()
    }

    /// Every object with its value. The last may have a value that no level can place.
    pub fn all(&self) -> impl Iterator<Item = (u16, StaticObject)> {
        (*STATICS.start()..).zip(self.rows.iter().copied())
    }

    /// The value of the first object of a kind, which is the one that enemies drop.
    pub fn first_of_kind(&self, kind: ObjectKind) -> Option<u16> {
        self.all().find(|(_, object)| object.kind == kind).map(|(value, _)| value)
    }

    /// The kind of the object that `value` places, if it places a static one.
    pub fn kind_of(&self, value: u16) -> Option<ObjectKind> {
        Some(self.get(value)?.kind)
    }
}

/// The address of each row of the table. Returns `None` if the table is not found.
pub(super) fn find_rows(memory: &Memory) -> Option<Vec<usize>> {
    let start = Code::learn(memory, &[END_OF_TABLE_TEST])?.table("statics")?;
    let mut rows = Vec::new();
    for address in (start..).step_by(ROW_LEN).take(MAX_ROWS) {
        if memory.word(address)? == END_MARK {
            return Some(rows);
        }
        rows.push(address);
    }
    None
}

fn read_rows(assets: &dyn Assets) -> Option<Vec<StaticObject>> {
    let program = assets.program()?;
    let mut rows = Vec::new();
    for address in find_rows(program.stock)? {
        let sprite = program.patched.word(address)?;
        // The engine does nothing with a kind that it does not know.
        let kind = match KINDS.get(program.patched.word(address + KIND_OFFSET)?) {
            Some(&(kind, _)) => kind,
            None => ObjectKind::Decoration,
        };
        rows.push(StaticObject { sprite, kind });
    }
    Some(rows)
}

fn stock_rows(assets: &dyn Assets) -> Vec<StaticObject> {
    let in_spear = is_spear(assets.id());
    let first_sprite = SpriteLayout::nearest(assets.stock_len(Kind::Sprite)).first_static;
    let row_count = if in_spear { STOCK_ROWS_IN_SPEAR } else { STOCK_ROWS };

    let mut rows = Vec::new();
    for (row, value) in STATICS.enumerate().take(row_count) {
        rows.push(StaticObject { sprite: first_sprite + row, kind: stock_kind(value, in_spear) });
    }
    rows.push(StaticObject { sprite: first_sprite + CLIP_ROW, kind: ObjectKind::DroppedClip });
    rows
}

/// The kind that a value has in Wolfenstein 1.4, or in Spear.
fn stock_kind(value: u16, in_spear: bool) -> ObjectKind {
    match value {
        24..=26 | 28 | 30 | 31 | 33..=36 | 39..=41 | 45 | 58..=60 | 62 | 68 | 69 => {
            ObjectKind::Blocks
        }
        63 if !in_spear => ObjectKind::Blocks,
        38 | 67 | 71 | 73 if in_spear => ObjectKind::Blocks,
        29 => ObjectKind::DogFood,
        43 => ObjectKind::GoldKey,
        44 => ObjectKind::SilverKey,
        47 => ObjectKind::Food,
        48 => ObjectKind::FirstAid,
        49 => ObjectKind::AmmoClip,
        50 => ObjectKind::MachineGun,
        51 => ObjectKind::ChainGun,
        52 => ObjectKind::Cross,
        53 => ObjectKind::Chalice,
        54 => ObjectKind::Chest,
        55 => ObjectKind::Crown,
        56 => ObjectKind::ExtraLife,
        57 | 61 => ObjectKind::Gibs,
        72 => ObjectKind::AmmoBox,
        74 => ObjectKind::Spear,
        _ => ObjectKind::Decoration,
    }
}
