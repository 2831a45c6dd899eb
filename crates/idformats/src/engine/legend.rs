//! How a family says what the values in its levels stand for.

use super::Slot;

/// How a plane's values are to be shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlaneStyle {
    /// Every value is a tile of the sheet.
    Tiles,
    /// 0 is nothing, and every other value is a tile of the sheet.
    Overlay,
    /// Keen's info plane: 0 is nothing, a value below 256 an actor whose icon is that tile of the
    /// sheet, and a higher one mostly a link to the cell `x * 256 + y`.
    Actors,
    /// 0 is nothing, and other values are symbols.
    Symbols,
}

pub(crate) struct Plane {
    pub name: &'static str,
    pub style: PlaneStyle,
    pub meanings: Vec<Meaning>,
    /// Whether a value that could name a cell is sure to.
    pub has_links: bool,
    pub choices: Vec<Choice>,
    /// The plane and the level's slot, if it only holds there.
    pub in_place_of: Option<(usize, usize)>,
}

/// A value of a tile property that has a known meaning.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The property, such as `top`.
    pub property: &'static str,
    /// Its value.
    pub value: u8,
    /// What that does, such as `steep slope up`.
    pub name: String,
}

impl Plane {
    pub fn new(name: &'static str, style: PlaneStyle) -> Self {
        Self {
            name,
            style,
            meanings: Vec::new(),
            has_links: false,
            choices: Vec::new(),
            in_place_of: None,
        }
    }

    pub fn symbols(name: &'static str, meanings: Vec<Meaning>) -> Self {
        Self { meanings, ..Self::new(name, PlaneStyle::Symbols) }
    }

    /// For a game that only shares the formats. The values stay on offer.
    pub fn forget_meanings(&mut self) {
        self.choices.clear();
        for meaning in self.meanings.iter_mut().filter(|meaning| meaning.name != WALL) {
            *meaning = Meaning::new(meaning.value, "");
        }
    }
}

/// What one value stands for.
#[derive(Clone)]
pub(crate) struct Meaning {
    pub value: u16,
    pub name: &'static str,
    pub traits: Vec<&'static str>,
    /// The asset that shows it.
    pub art: Option<Slot>,
    /// In eighths of a turn anticlockwise from east.
    pub facing: Option<u8>,
}

impl Meaning {
    pub fn new(value: u16, name: &'static str) -> Self {
        Self { value, name, traits: Vec::new(), art: None, facing: None }
    }

    pub fn shown_by(self, art: Option<Slot>) -> Self {
        Self { art, ..self }
    }

    pub fn facing(self, eighths: u16) -> Self {
        Self { facing: Some((eighths % 8) as u8), ..self }
    }

    pub fn with(mut self, traits: impl IntoIterator<Item = &'static str>) -> Self {
        self.traits.extend(traits);
        self
    }
}

/// A value whose pages follow from the format, in any game.
pub(super) const WALL: &str = "wall";

/// Traits for the marks on a world map.
pub(super) const LEVELS: [&str; 18] = [
    "level 1", "level 2", "level 3", "level 4", "level 5", "level 6", "level 7", "level 8",
    "level 9", "level 10", "level 11", "level 12", "level 13", "level 14", "level 15", "level 16",
    "level 17", "level 18",
];
