//! The info values that are no actors: links to other cells, and marks on the world map.

use std::ops::RangeInclusive;

use crate::engine::Cell;

/// Keen Dreams has no [`MapMark`]s. Its entrances have these values, from level 1 up.
const DREAMS_ENTRANCES: RangeInclusive<u16> = 3..=18;
/// What Keen Dreams adds to a level's number to get the value of its entrance.
const DREAMS_ENTRANCE_OFFSET: u16 = 2;

/// The cell that a link leads to. The high byte is the column, and the low byte the row.
pub(super) fn link_target(link: u16) -> Cell {
    let [x, y] = link.to_be_bytes();
    (x.into(), y.into())
}

/// Whether an info value can be a link. Lower values are actors, or nothing.
pub(super) fn is_link(value: u16) -> bool {
    let (x, _) = link_target(value);
    x > 0
}

/// Says where a link leads, in words that follow "the door" or "the switch".
pub(super) fn describe_link(value: u16) -> String {
    if !is_link(value) {
        return "has no link".into();
    }
    let (x, y) = link_target(value);
    format!("leads to ({x}, {y})")
}

/// What a cell of the world map can be to a level. The mark is the high byte of the cell's info
/// value, and the level's number is the low byte.
#[derive(Clone, Copy)]
pub(super) enum MapMark {
    /// The place where Keen enters the level.
    Entrance = 0xC0,
    /// A gate that opens once the level is done.
    Gate = 0xD0,
    /// A flag that goes up once the level is done.
    Flag = 0xF0,
}

impl MapMark {
    pub const ALL: [Self; 3] = [Self::Entrance, Self::Gate, Self::Flag];

    pub fn name(self) -> &'static str {
        match self {
            Self::Entrance => "entrance",
            Self::Gate => "gate",
            Self::Flag => "flag",
        }
    }

    pub fn high_byte(self) -> u16 {
        self as u16
    }

    /// The info value that places this mark for `level`.
    pub fn value_for(self, level: u16) -> u16 {
        self.high_byte() << 8 | level
    }

    /// Whether `value` places this mark, for any level.
    pub fn matches(self, value: u16) -> bool {
        value >> 8 == self.high_byte()
    }

    /// The level that `value` places this mark for, if it does place this mark.
    pub fn level_in(self, value: u16) -> Option<u16> {
        self.matches(value).then_some(value & 0xFF)
    }
}

/// The info value of the entrance to `level` in Keen Dreams.
pub(super) fn dreams_entrance_for(level: u16) -> u16 {
    level + DREAMS_ENTRANCE_OFFSET
}

/// The level that `value` leads to in Keen Dreams, if the value is an entrance.
pub(super) fn dreams_entrance_level(value: u16) -> Option<u16> {
    DREAMS_ENTRANCES.contains(&value).then(|| value - DREAMS_ENTRANCE_OFFSET)
}
