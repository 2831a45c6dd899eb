//! What a family finds in its EXE, and how an edit to that becomes patches.

use crate::asset::{Asset, Font, Setting, Settings, TileProperties, Value};
use crate::exe::{Memory, Patch};
use crate::{Error, Kind, Result, cp437};

/// What a family is shown.
pub(crate) struct Program<'a> {
    pub stock: &'a Memory,
    /// With the mod's script applied. Patches are made against it.
    pub now: &'a Memory,
    pub id: &'a str,
    /// Where the palette is.
    pub palette: Option<usize>,
    /// The chunk of each song, and what to call it.
    pub songs: Vec<(usize, String)>,
}

/// What a family has found.
#[derive(Default)]
pub(crate) struct Contents {
    pub regions: Vec<Region>,
    /// A new region goes at the end of these. They are numbered after the files that a script
    /// loads, so that no older path changes.
    pub later: Vec<Region>,
    /// With the offset of their arrays.
    pub tile_properties: Option<(usize, TileProperties)>,
    /// For `%level.name` and `%level.entry`, each level's offset and room with the closing 0.
    pub level_slots: [Vec<(usize, usize)>; 2],
}

/// Assets that share their room, or one alone.
pub(crate) struct Region {
    pub items: Vec<Item>,
    /// Takes an asset for each item.
    pub write: Box<Writer>,
}

type Writer = dyn Fn(&[&Asset], &mut Output<'_>) -> Result<()> + Send + Sync;

pub(crate) struct Item {
    pub name: String,
    pub kind: Kind,
    /// Bits in a pixel, if they differ from the palette's.
    pub depth: Option<usize>,
    pub asset: Asset,
}

/// What edits come to.
#[derive(Default)]
pub(crate) struct Output<'a> {
    /// The font that the game prints with.
    pub font: Option<&'a Font>,
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

impl Item {
    pub fn new(name: &str, kind: Kind, asset: Asset) -> Self {
        Self { name: name.into(), kind, depth: None, asset }
    }
}

impl Region {
    /// One asset, whose bytes lie together at `offset`.
    pub fn at(
        offset: usize,
        item: Item,
        encode: impl Fn(&Asset) -> Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        let write = move |assets: &[&Asset], out: &mut Output<'_>| {
            out.patches.push(Patch::new(offset, encode(assets[0])?));
            Ok(())
        };
        Self { items: vec![item], write: Box::new(write) }
    }

    /// `write` is given each changed setting, with its place among `items`.
    pub fn of_settings(
        name: &str,
        about: String,
        items: Vec<Setting>,
        write: impl Fn(&[(usize, &Setting)], &mut Output<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Option<Self> {
        items.first()?;
        let old = items.clone();
        let write = move |assets: &[&Asset], out: &mut Output<'_>| {
            let is_alike = |(a, b): (&Setting, &Setting)| (a.level, &a.key) == (b.level, &b.key);
            let Asset::Settings(Settings { items, .. }) = assets[0] else {
                return Err(wrong_asset());
            };
            if items.len() != old.len() || !items.iter().zip(&old).all(is_alike) {
                return Err(wrong_asset());
            }
            let changed = items.iter().enumerate().filter(|(i, new)| new.value != old[*i].value);
            write(&changed.collect::<Vec<_>>(), out)
        };
        let item = Item::new(name, Kind::Settings, Asset::Settings(Settings { about, items }));
        Some(Self { items: vec![item], write: Box::new(write) })
    }
}

pub(crate) fn wrong_asset() -> Error {
    Error::invalid("the asset is not a changed copy of this entry's")
}

pub(crate) fn text_setting(
    level: Option<usize>,
    key: &str,
    text: &[u8],
    room: Option<usize>,
) -> Setting {
    let value = Value::Text(text.iter().map(|&byte| cp437::decode(byte)).collect());
    Setting { level, key: key.into(), value, room }
}

/// A text as the game holds it, without its closing 0.
pub(crate) fn text_bytes(setting: &Setting, room: usize) -> Result<Vec<u8>> {
    let (Value::Text(text), title) = (&setting.value, setting.title()) else {
        return Err(wrong_asset());
    };
    let byte = |letter: char| {
        // The fonts have no glyph for a no-break space.
        let letter = if letter == '\u{A0}' { ' ' } else { letter };
        cp437::encode(letter).filter(|&byte| byte != 0).ok_or_else(|| {
            Error::invalid(format!("{title} holds {letter:?}, which DOS lacks. Replace it"))
        })
    };
    let bytes: Vec<u8> = text.chars().map(byte).collect::<Result<_>>()?;
    let len = bytes.len();
    if len > room {
        let message =
            format!("{title} has {len} characters, and there is room for {room}. Shorten it");
        return Err(Error::engine(len, room, message));
    }
    Ok(bytes)
}

/// A patch that puts `text` into a slot with `room` for characters and one more for the 0.
pub(crate) fn fill(offset: usize, mut text: Vec<u8>, room: usize) -> Patch {
    text.resize(room + 1, 0);
    Patch::new(offset, text)
}
