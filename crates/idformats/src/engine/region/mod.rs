//! What a family finds in its EXE, and how an edit to that becomes patches.

use std::ops::Range;

use crate::asset::{Asset, Font, Palette, Setting, Settings, TileProperties, Value};
use crate::corrections::Corrections;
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
    /// The sprites, effects and songs, in their order.
    pub assets: &'a [Known],
    pub corrections: Corrections,
}

/// An asset that the EXE may name.
pub(crate) struct Known {
    pub kind: Kind,
    pub chunk: usize,
    /// Its label, or else the name that the game holds. It may be empty.
    pub name: String,
}

impl Program<'_> {
    pub fn all(&self, kind: Kind) -> impl Iterator<Item = &Known> {
        self.assets.iter().filter(move |asset| asset.kind == kind)
    }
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
    /// The 16 colours, if a patch has changed them.
    pub colors: Option<Palette>,
    /// The table that the game's CONFIG file has a copy of.
    pub high_scores: Option<Range<usize>>,
}

impl Contents {
    /// The room of every text and table that was found, and what to call it.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let table = self.tile_properties.iter().map(|(at, table)| Span {
            range: *at..at + table.bytes.len(),
            name: "the tile properties".into(),
        });
        self.regions.iter().flat_map(|region| region.spans.clone()).chain(table)
    }

    /// An older mod's files show the settings as they were found then. Those that it has left as
    /// they were are no edits, whatever is found there today.
    pub fn show_as(&mut self, former: Self) {
        let mut current = std::mem::take(&mut self.regions);
        for old in former.regions {
            let is_namesake = |region: &Region| region.items[0].name == old.items[0].name;
            let new = current.iter().position(is_namesake).map(|i| current.remove(i));
            self.regions.push(match (new, &old.items[0].asset) {
                (Some(new), Asset::Settings(shown)) => new.shown_as(shown).unwrap_or(old),
                (new, _) => new.filter(|new| new.spans == old.spans).unwrap_or(old),
            });
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Span {
    pub range: Range<usize>,
    pub name: String,
}

/// Assets that share their room, or one alone.
pub(crate) struct Region {
    pub items: Vec<Item>,
    /// Takes an asset for each item.
    pub write: Box<Writer>,
    /// The room of its texts.
    pub spans: Vec<Span>,
    /// The bytes that hold its figures.
    pub places: Vec<Range<usize>>,
    pub pools: Vec<Pool>,
}

/// Texts that share their room, and that the game finds through a table of pointers.
#[derive(Clone)]
pub(crate) struct Pool {
    /// The key of each of their settings.
    pub key: &'static str,
    pub span: Range<usize>,
    pub pointers: Range<usize>,
}

type Writer = dyn Fn(&[&Asset], &mut Output<'_>) -> Result<()> + Send + Sync;

pub(crate) struct Item {
    pub name: String,
    pub kind: Kind,
    /// Bits in a pixel, if they differ from the palette's.
    pub depth: Option<usize>,
    pub asset: Asset,
}

pub(crate) struct Typeface {
    pub now: Font,
    pub original: Font,
}

/// What edits come to.
#[derive(Default)]
pub(crate) struct Output<'a> {
    /// The fonts that the game prints its texts with. The first is for the levels'.
    pub fonts: &'a [Typeface],
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

impl Item {
    pub fn new(name: &str, kind: Kind, asset: Asset) -> Self {
        Self { name: name.into(), kind, depth: None, asset }
    }
}

impl Region {
    pub fn new(
        items: Vec<Item>,
        write: impl Fn(&[&Asset], &mut Output<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            items,
            write: Box::new(write),
            spans: Vec::new(),
            places: Vec::new(),
            pools: Vec::new(),
        }
    }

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
        Self::new(vec![item], write)
    }

    /// Its settings, if it holds nothing else.
    pub fn settings(&self) -> Option<&Settings> {
        let [Item { asset: Asset::Settings(settings), .. }] = &self.items[..] else { return None };
        Some(settings)
    }

    /// Writes some of its settings.
    fn pass_on<'a>(
        &self,
        changed: impl Iterator<Item = &'a Setting>,
        out: &mut Output<'_>,
    ) -> Result<()> {
        let mut edited = self.settings().ok_or_else(wrong_asset)?.clone();
        for new in changed {
            let item = edited.items.iter_mut().find(|item| item.is(new)).ok_or_else(|| {
                let title = new.title();
                Error::invalid(format!("{title} was misread, and is no text. Undo your edit to it"))
            })?;
            item.value = new.value.clone();
        }
        (self.write)(&[&Asset::Settings(edited)], out)
    }

    fn shown_as(self, shown: &Settings) -> Option<Self> {
        let name = self.items[0].name.clone();
        let spans = self.spans.clone();
        let write = move |changed: &[(usize, &Setting)], out: &mut Output<'_>| {
            self.pass_on(changed.iter().map(|(_, setting)| *setting), out)
        };
        let Settings { about, items } = shown.clone();
        Some(Self { spans, ..Self::of_settings(&name, about, items, write)? })
    }

    /// The settings of two regions in one, by level.
    pub fn join(parts: [Self; 2]) -> Option<Self> {
        let [a, b] = [parts[0].settings()?, parts[1].settings()?];
        let about = format!("{}\n{}", a.about, b.about);
        let mut items = [&a.items[..], &b.items].concat();
        items.sort_by_key(|item| item.level);
        let name = parts[0].items[0].name.clone();
        let spans = parts.iter().flat_map(|part| part.spans.clone()).collect();
        let places = parts.iter().flat_map(|part| part.places.clone()).collect();
        let pools = parts.iter().flat_map(|part| part.pools.clone()).collect();
        let write = move |changed: &[(usize, &Setting)], out: &mut Output<'_>| {
            Error::gather(parts.iter().filter_map(|part| {
                let items = &part.settings()?.items;
                let changed = changed.iter().map(|(_, setting)| *setting);
                part.pass_on(changed.filter(|new| items.iter().any(|own| own.is(new))), out).err()
            }))
        };
        Some(Self { spans, places, pools, ..Self::of_settings(&name, about, items, write)? })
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
            let Asset::Settings(Settings { items, .. }) = assets[0] else {
                return Err(wrong_asset());
            };
            if items.len() != old.len() || !items.iter().zip(&old).all(|(a, b)| a.is(b)) {
                return Err(wrong_asset());
            }
            let changed = items.iter().enumerate().filter(|(i, new)| new.value != old[*i].value);
            write(&changed.collect::<Vec<_>>(), out)
        };
        let item = Item::new(name, Kind::Settings, Asset::Settings(Settings { about, items }));
        Some(Self::new(vec![item], write))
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
    Setting { room, ..Setting::new(level, key, value) }
}

/// A text as the game holds it, without its closing 0.
pub(crate) fn text_bytes(setting: &Setting, old: &[u8], room: usize) -> Result<Vec<u8>> {
    let (Value::Text(text), title) = (&setting.value, setting.title()) else {
        return Err(wrong_asset());
    };
    let byte = |(column, letter): (usize, char)| {
        cp437::encode(letter).filter(|&byte| byte != 0).ok_or_else(|| {
            let letter = cp437::describe(letter);
            Error::invalid(format!("{title}, column {column}: DOS has no {letter}. Replace it"))
        })
    };
    let letters = cp437::spell_with(text, cp437::no_break_space(old));
    let bytes: Vec<u8> = letters.map(byte).collect::<Result<_>>()?;
    let len = bytes.len();
    if len > room {
        let message =
            format!("{title} has {len} characters, and there is room for {room}. Shorten it");
        return Err(Error::engine(len, room, message));
    }
    Ok(bytes)
}

/// A warning, if one of `fonts` may print a character that `new` adds to `old` as another.
pub(crate) fn glyph_doubt(
    setting: &Setting,
    fonts: &[Typeface],
    old: &[u8],
    new: &[u8],
) -> Option<String> {
    let has = |font: &Font, byte: u8| {
        byte == b'\n' || font.glyphs.get(usize::from(byte)).is_some_and(|glyph| glyph.width() > 0)
    };
    // A font that could not print the old text is not this text's.
    let fitting = || {
        fonts.iter().zip(1..).filter(|(font, _)| old.iter().all(|&byte| has(&font.original, byte)))
    };
    let doubt = new.iter().filter(|byte| !old.contains(byte)).find_map(|&byte| {
        let letter = cp437::describe(cp437::decode(byte));
        let glyph = |font: &Font| font.glyphs.get(usize::from(byte)).cloned();
        let is_ascii = matches!(byte, b'\n' | b' '..=0x7F);
        if let Some((_, number)) = fitting().find(|(font, _)| !has(&font.now, byte)) {
            return Some(format!(
                "the game's font {number} has no {letter}. Draw it there, or replace it"
            ));
        }
        let is_drawn = fitting().any(|(font, _)| glyph(&font.now) != glyph(&font.original));
        (!is_ascii && !is_drawn).then(|| {
            format!(
                "the stock font has another sign in the place of {letter}, which is number \
                 {byte}. Draw it there, or replace it"
            )
        })
    })?;
    Some(format!("{}: {doubt}", setting.title()))
}

/// A patch that puts `text` into a slot with `room` for characters and one more for the 0.
pub(crate) fn fill(offset: usize, mut text: Vec<u8>, room: usize) -> Patch {
    text.resize(room + 1, 0);
    Patch::new(offset, text)
}
