//! What the values in a level's planes stand for, so that an editor can show them.

use super::entry::Codec;
use super::{Engine, Entry, Game, Kind, State};
use crate::engine::{DAVE_PLAYER_START, wolf};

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

/// The meaning of one plane.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlaneLegend {
    /// A name for it, such as `background`.
    pub name: &'static str,
    /// How its values are to be shown.
    pub style: PlaneStyle,
    /// The tiles that its values number, if the game has them.
    pub sheet: Option<Entry>,
    /// The values whose meaning is known, in no order.
    pub symbols: Vec<Symbol>,
}

/// The meaning of one value.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The value in the plane.
    pub value: u16,
    /// What it is, such as `guard`.
    pub name: &'static str,
    /// What sets it apart from others of its name, such as `hard` or `patrol`.
    pub traits: Vec<&'static str>,
    /// The wall or sprite that shows it, if known and present.
    pub picture: Option<Entry>,
    /// Where it points, in eighths of a turn anticlockwise from east.
    pub facing: Option<u8>,
    /// Its wall or sprite, if the game lacks that page.
    pub(crate) missing: Option<Entry>,
}

impl Symbol {
    fn new(value: u16, name: &'static str, picture: Option<&Entry>) -> Self {
        let with = |state| picture.filter(|entry| entry.state == state).cloned();
        Self {
            value,
            name,
            traits: Vec::new(),
            picture: with(State::Present),
            facing: None,
            missing: with(State::Absent),
        }
    }

    fn facing(self, eighths: u16) -> Self {
        Self { facing: Some((eighths % 8) as u8), ..self }
    }
}

impl Game {
    /// The meaning of each plane of this game's levels, in plane order.
    pub fn legend(&self) -> Vec<PlaneLegend> {
        use PlaneStyle::{Actors, Overlay, Symbols, Tiles};
        let is_sheet = |entry: &&Entry| {
            matches!(entry.codec, Codec::TileRun { .. } | Codec::TileChunk { size: 16, .. })
        };
        let sheet = |masked: bool| {
            self.entries.iter().filter(is_sheet).find(|e| e.is_masked() == masked).cloned()
        };
        let tiles = |name, style| PlaneLegend {
            name,
            style,
            sheet: sheet(style != Tiles),
            symbols: Vec::new(),
        };
        let symbols = |name, symbols| PlaneLegend { name, style: Symbols, sheet: None, symbols };
        match self.engine {
            Engine::Wolfenstein => {
                vec![
                    symbols("walls", self.wolf_walls()),
                    symbols("objects", self.wolf_objects()),
                    symbols("extra", Vec::new()),
                ]
            }
            Engine::Dave2 => {
                let objects = (1..=16).map(|value| Symbol::new(value, "object", None));
                let start = Symbol::new(DAVE_PLAYER_START, "start", None);
                vec![tiles("tiles", Tiles), symbols("objects", objects.chain([start]).collect())]
            }
            _ => vec![
                tiles("background", Tiles),
                tiles("foreground", Overlay),
                tiles("info", Actors),
            ],
        }
    }

    fn wolf_walls(&self) -> Vec<Symbol> {
        let pages: Vec<&Entry> =
            self.entries.iter().filter(|entry| entry.kind() == Kind::Wall).collect();
        let (walls, doors) = pages.split_at(pages.len().saturating_sub(8));
        let wall =
            |value: u16| Symbol::new(value, "wall", walls.get(2 * usize::from(value - 1)).copied());
        let door = |(i, value): (usize, u16)| {
            let (name, page) = wolf::DOOR_KINDS[i / 2];
            let traits = vec![if i % 2 == 0 { "vertical" } else { "horizontal" }];
            Symbol { traits, ..Symbol::new(value, name, doors.get(page).copied()) }
        };
        let floors = wolf::AREAS.map(|value| Symbol::new(value, "area", None));
        let ambush = Symbol::new(wolf::AMBUSH, "ambush", None);
        wolf::WALLS
            .map(wall)
            .chain(wolf::DOORS.enumerate().map(door))
            .chain([ambush])
            .chain(floors)
            .collect()
    }

    fn wolf_objects(&self) -> Vec<Symbol> {
        let sprites: Vec<&Entry> =
            self.entries.iter().filter(|entry| entry.codec == Codec::PostSprite).collect();
        let shift = wolf::SPRITE_SHIFTS
            .iter()
            .find(|(count, _)| *count == sprites.len())
            .map(|(_, shift)| *shift);
        let enemy = |number: usize| sprites.get(number.checked_add_signed(shift?)?).copied();
        let spear = self.profile().is_some_and(|profile| profile.spear);

        let mut symbols: Vec<Symbol> = Vec::new();
        // The player's values run clockwise from north.
        symbols.extend(
            wolf::PLAYER
                .zip(0..)
                .map(|(value, i)| Symbol::new(value, "start", None).facing(10 - 2 * i)),
        );
        let statics = wolf::STATICS.zip(2..).take(if spear { usize::MAX } else { 48 });
        symbols.extend(
            statics
                .map(|(value, sprite)| Symbol::new(value, "object", sprites.get(sprite).copied())),
        );
        symbols.extend(
            wolf::TURNS.zip(0..).map(|(value, i)| Symbol::new(value, "turn", None).facing(i)),
        );
        symbols.extend(wolf::MARKS.map(|(value, name)| Symbol::new(value, name, None)));
        for (name, first, step, sprite) in wolf::ENEMIES {
            for (level, difficulty) in (0..).zip([None, Some("medium"), Some("hard")]) {
                symbols.extend((0..8).map(|i| Symbol {
                    traits: difficulty.into_iter().chain((i >= 4).then_some("patrol")).collect(),
                    ..Symbol::new(first + level * step + i, name, enemy(sprite)).facing(2 * i)
                }));
            }
        }
        let (value, name, sprite) = wolf::DEAD_GUARD;
        symbols.push(Symbol::new(value, name, enemy(sprite)));
        let boss = |sprite: usize| {
            if spear { shift.and(sprites.get(sprite).copied()) } else { enemy(sprite) }
        };
        let bosses = if spear { wolf::SPEAR_BOSSES } else { wolf::BOSSES };
        symbols.extend(
            bosses.iter().map(|&(value, name, sprite)| Symbol::new(value, name, boss(sprite))),
        );
        symbols
    }
}
