//! The types with which a family says what the values in its levels stand for.

use super::Slot;

/// The name of every value that is a wall. The format alone decides which pages show such a value,
/// so the meaning holds in any game.
pub(super) const WALL: &str = "wall";

/// The traits that say which level a mark on a world map belongs to.
pub(super) const LEVEL_TRAITS: [&str; 18] = [
    "level 1", "level 2", "level 3", "level 4", "level 5", "level 6", "level 7", "level 8",
    "level 9", "level 10", "level 11", "level 12", "level 13", "level 14", "level 15", "level 16",
    "level 17", "level 18",
];

/// How a plane's values are to be shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlaneStyle {
    /// Every value is a tile of the sheet.
    Tiles,
    /// 0 is nothing, and every other value is a tile of the sheet.
    Overlay,
    /// Keen's info plane. 0 is nothing. A value below 256 is an actor, whose icon is that tile of
    /// the sheet. A higher value is mostly a link to a cell, stored as `x * 256 + y`.
    Actors,
    /// 0 is nothing, and other values are symbols.
    Symbols,
}

/// What the values in one plane of a level mean.
pub(crate) struct Plane {
    pub name: &'static str,
    pub style: PlaneStyle,
    pub meanings: Vec<Meaning>,
    /// Whether every value that could be a link to a cell really is one.
    pub has_links: bool,
    /// The first row that a link can lead to.
    pub first_link_row: u8,
    /// The known values of the properties of this plane's tiles.
    pub choices: Vec<Choice>,
    /// The number of a plane and the slot of a level. If set, this is no further plane: it says
    /// what that plane means in that one level, such as the world map.
    pub in_place_of: Option<(usize, usize)>,
    /// If a value holds a floor and a ceiling, what each of those two bytes can stand for.
    pub flats: Vec<Meaning>,
}

impl Plane {
    /// A plane whose values have no known meanings.
    pub fn new(name: &'static str, style: PlaneStyle) -> Self {
        Self {
            name,
            style,
            meanings: Vec::new(),
            has_links: false,
            first_link_row: 0,
            choices: Vec::new(),
            in_place_of: None,
            flats: Vec::new(),
        }
    }

    /// A plane whose values are no tiles, and stand for these `meanings`.
    pub fn symbols(name: &'static str, meanings: Vec<Meaning>) -> Self {
        Self { meanings, ..Self::new(name, PlaneStyle::Symbols) }
    }

    /// Removes the names and icons, which would be wrong in a game that only shares the family's
    /// formats. The values themselves stay on offer, and walls stay as they are.
    pub fn forget_meanings(&mut self) {
        self.choices.clear();
        self.flats.clear();
        for meaning in &mut self.meanings {
            if meaning.name != WALL {
                *meaning = Meaning::new(meaning.value, "");
            }
        }
    }
}

/// A value of a tile property that has a known meaning.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The name of the property, such as `top`.
    pub property: &'static str,
    /// The value that the property has.
    pub value: u8,
    /// What the value does, such as `steep slope up`.
    pub name: String,
}

impl Choice {
    pub(super) fn new(property: &'static str, value: u8, name: &str) -> Self {
        Self { property, value, name: name.into() }
    }
}

/// What one value in a plane stands for.
#[derive(Clone)]
pub(crate) struct Meaning {
    pub value: u16,
    pub name: &'static str,
    /// What tells this value from others of the same name, such as `in a cupboard`.
    pub traits: Vec<&'static str>,
    /// The asset that serves as the value's icon.
    pub art: Option<Slot>,
    /// The direction that the object faces, in eighths of a turn anticlockwise from east.
    pub facing: Option<u8>,
}

impl Meaning {
    pub fn new(value: u16, name: &'static str) -> Self {
        Self { value, name, traits: Vec::new(), art: None, facing: None }
    }

    /// Sets the asset that serves as the icon.
    pub fn shown_by(self, art: Option<Slot>) -> Self {
        Self { art, ..self }
    }

    /// Sets the direction, in eighths of a turn anticlockwise from east.
    pub fn facing(self, eighths: u16) -> Self {
        Self { facing: Some((eighths % 8) as u8), ..self }
    }

    /// Adds traits after those that the meaning already has.
    pub fn with_traits(mut self, traits: impl IntoIterator<Item = &'static str>) -> Self {
        self.traits.extend(traits);
        self
    }
}
