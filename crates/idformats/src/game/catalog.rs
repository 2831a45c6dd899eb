//! Lists a game's entries: which chunk holds what.

use std::ops::Range;
use std::sync::Arc;

use super::codec::images::{Glyphs, Picture, TileChunk, TileRun};
use super::codec::levels::{Plane, Whole};
use super::codec::vorticons::Vorticons;
use super::codec::{Codec, sounds, sprites};
use super::{Entry, State};
use crate::archive::vswap::Vswap;
use crate::asset::planar::{Planar, Video};
use crate::asset::{AdlibSound, Font, Music, Palette, dave, text};
use crate::bytes::{Reader, to_words};
use crate::detect::content::{Content, Holds, SingleContent, VorticonsContent};
use crate::detect::layout::{Layout, SHEET_COLUMNS};
use crate::detect::sections::Sections;
use crate::engine::Family;
use crate::files::split_name;
use crate::{Archive, Chunk, TableKind};

/// Those of Keen 1 to 3 and Dave 2.
const EARLY_TILES: TileChunk =
    TileChunk { format: Planar::opaque(Video::Ega), size: 16, columns: 13, has_tail: false };
/// It bounds the time on crafted input.
const MAX_PALETTES: usize = 4;

pub(crate) struct Catalog<'a> {
    number: usize,
    archive: &'a Archive,
    file: Arc<str>,
    /// If given, a screen that another palette suits far better gets that one.
    pub usual_palette: Option<&'a Palette>,
}

impl<'a> Catalog<'a> {
    pub fn new(number: usize, archive: &'a Archive) -> Self {
        Self { number, archive, file: archive.file.as_str().into(), usual_palette: None }
    }

    pub fn entries(&self, content: &Content, family: &dyn Family) -> Vec<Entry> {
        match content {
            Content::Graphics(Some(layout)) => self.graphics(layout, family),
            Content::Graphics(None) => self.each(self.all(), |_| Codec::Raw),
            Content::Audio(sections) => self.audio(sections, family.music_rate()),
            Content::Maps => self.all().map(|slot| self.level(slot)).collect(),
            Content::Vswap(vswap) => self.vswap(vswap),
            Content::Single(content) => self.single(content),
            Content::Vorticons(content) => self.vorticons(content),
            Content::Softlib(names) => {
                let name = |name: &String| (!name.is_empty()).then(|| name.clone());
                self.all()
                    .zip(names)
                    .map(|(i, n)| Entry { name: name(n), ..self.entry(i, Codec::Raw) })
                    .collect()
            }
        }
    }

    /// The same chunks as `entry` covers, as decoded bytes.
    pub fn raw(&self, entry: &Entry) -> Vec<Entry> {
        match entry.codec {
            Codec::Raw if entry.state != State::Derived => vec![entry.clone()],
            Codec::DigitalSound => vec![Entry { codec: Codec::Raw, ..entry.clone() }],
            Codec::Level(of) if let Ok(level) = of.decode(self.data(entry.index)) => {
                let stored = (0..level.planes().len()).filter(|&i| level.plane(i).is_some());
                let plane = |number| Codec::Plane(Plane { of, number });
                stored.map(|i| Entry { name: None, codec: plane(i), ..entry.clone() }).collect()
            }
            _ => {
                let chunks = self.each(entry.chunks(), |_| Codec::Raw).into_iter();
                // A part shares its chunk with others, so its label does not describe the chunk.
                let label = if entry.part().is_some() { None } else { entry.label };
                chunks.map(|chunk| Entry { label, ..chunk }).collect()
            }
        }
    }

    fn all(&self) -> Range<usize> {
        0..self.archive.outline().len()
    }

    fn entry(&self, index: usize, codec: Codec) -> Entry {
        let state = match self.archive.outline()[index] {
            Chunk::Present(_) => State::Present,
            Chunk::Absent => State::Absent,
            Chunk::Covered => State::Derived,
            Chunk::Damaged(_) => State::Damaged,
        };
        Entry {
            archive: self.number,
            file: self
                .archive
                .members
                .get(index)
                .map_or(self.file.clone(), |own| own.as_str().into()),
            index,
            count: 1,
            name: None,
            label: None,
            state,
            codec,
        }
    }

    fn each(&self, range: Range<usize>, codec: impl Fn(usize) -> Codec) -> Vec<Entry> {
        range.map(|index| self.entry(index, codec(index))).collect()
    }

    fn data(&self, index: usize) -> &[u8] {
        self.archive.chunk(index).unwrap_or_default()
    }

    fn graphics(&self, layout: &Layout, family: &dyn Family) -> Vec<Entry> {
        let mut entries = self.each(0..layout.fonts.start, |_| Codec::Raw);
        for table in entries.iter_mut().filter(|table| table.state == State::Present) {
            table.state = State::Derived;
        }
        entries.extend(self.each(layout.fonts.clone(), |index| self.font(index, layout.video)));
        let palettes = self.own_palettes(layout, family);
        for (table, range) in [&layout.pictures, &layout.masked_pictures].into_iter().enumerate() {
            let format = [Planar::opaque, Planar::masked][table](layout.video);
            for (slot, index) in range.clone().enumerate() {
                let palette = palettes.get(slot).copied().flatten();
                entries.push(
                    self.entry(index, Codec::Picture(Picture { format, table, slot, palette })),
                );
            }
        }
        let video = layout.video;
        let table = layout.fonts.start - 1;
        for (slot, index) in layout.sprites.clone().enumerate() {
            entries.push(self.entry(index, Codec::Sprite(sprites::Shifted { video, table, slot })));
        }
        entries.extend(self.each(layout.sprites.end..layout.tiles8.start, |_| Codec::Raw));
        entries.extend(self.tiles(layout));
        let other = |index| if text::is_text(self.data(index)) { Codec::Text } else { Codec::Raw };
        entries.extend(self.each(layout.masked_tiles16.end..self.archive.outline().len(), other));
        entries
    }

    fn font(&self, index: usize, video: Video) -> Codec {
        let depths: &[usize] = match video {
            Video::Cga => &[2, 1],
            Video::Ega => &[1],
            Video::Vga => &[8, 1],
        };
        Codec::Font(Glyphs { depth: Font::depth_of(self.data(index), depths).unwrap_or(depths[0]) })
    }

    fn tiles(&self, layout: &Layout) -> Vec<Entry> {
        let small = |format| {
            Codec::TileChunk(TileChunk { format, size: 8, columns: SHEET_COLUMNS, has_tail: false })
        };
        let opaque = Planar::opaque(layout.video);
        let masked = Planar::masked(layout.video);
        let mut entries = Vec::new();
        for (range, name, codec) in [
            (&layout.tiles8, "8x8", small(opaque)),
            (&layout.masked_tiles8, "8x8_masked", small(masked)),
            (&layout.tiles16, "background", Codec::TileRun(TileRun { format: opaque })),
            (&layout.masked_tiles16, "foreground", Codec::TileRun(TileRun { format: masked })),
        ] {
            let Some(first) = range.clone().next() else { continue };
            let mut entry =
                Entry { count: range.len(), name: Some(name.into()), ..self.entry(first, codec) };
            if matches!(codec, Codec::TileRun(_)) {
                entry.state = State::Present;
            }
            entries.push(entry);
        }
        entries
    }

    /// For each picture, the chunk of its own palette.
    fn own_palettes(&self, layout: &Layout, family: &dyn Family) -> Vec<Option<usize>> {
        let others = layout.masked_tiles16.end..self.archive.outline().len();
        let chunks: Vec<usize> = others
            .filter(|&i| layout.video == Video::Vga && Palette::from_vga(self.data(i)).is_some())
            .collect();
        let sizes = to_words(self.data(0));
        let sizes = sizes.as_chunks().0;
        let mut palettes = family.picture_palettes(sizes, &chunks);
        let Some(usual) = self.usual_palette else { return palettes };
        for ((palette, size), index) in palettes.iter_mut().zip(sizes).zip(layout.pictures.clone())
        {
            let suits = |&chunk: &usize| {
                let own = Palette::from_vga(self.data(chunk));
                own.is_some_and(|own| family.suits_palette(self.data(index), &own, usual))
            };
            if palette.is_none() && *size == [320, 200] {
                *palette = chunks.iter().copied().take(MAX_PALETTES).find(suits);
            }
        }
        palettes
    }

    fn audio(&self, sections: &Sections, rate: u32) -> Vec<Entry> {
        let adlib_name = |index| AdlibSound::decode(self.data(index)).ok().map(|sound| sound.name);
        let entry = |index: usize| {
            let (codec, name) = match sections.ends.iter().position(|&end| index < end) {
                Some(0) => (Codec::PcSound, None),
                Some(1) => (Codec::AdlibSound, adlib_name(index)),
                Some(_) => (Codec::Raw, None),
                _ => (
                    Codec::Music(sounds::Song { rate }),
                    Music::decode(self.data(index), 1).ok().and_then(|song| song.title()),
                ),
            };
            Entry { name: name.filter(|name| !name.is_empty()), ..self.entry(index, codec) }
        };
        self.all().map(entry).collect()
    }

    fn level(&self, slot: usize) -> Entry {
        let name = Reader::at(self.archive.outline()[slot].data().unwrap_or_default(), 4)
            .take(16)
            .map(crate::cp437::decode_name);
        Entry {
            name: name.ok().filter(|name| !name.is_empty()),
            ..self.entry(slot, Codec::Level(Whole::Slot))
        }
    }

    fn vswap(&self, vswap: &Vswap) -> Vec<Entry> {
        let mut entries = self.each(0..vswap.first_sprite, |_| Codec::Wall);
        entries.extend(self.each(vswap.first_sprite..vswap.first_sound, |_| Codec::PostSprite));
        let mut page = vswap.first_sound;
        while page < self.archive.outline().len() {
            let codec = if vswap.is_sound(page) { Codec::DigitalSound } else { Codec::Raw };
            entries.push(Entry { count: vswap.page_count(page), ..self.entry(page, codec) });
            page += vswap.page_count(page);
        }
        entries
    }

    fn vorticons(&self, VorticonsContent { holds, names, .. }: &VorticonsContent) -> Vec<Entry> {
        let entry = |index: usize| {
            let codec = match (holds, self.archive.outline().len() - index) {
                (Holds::Latch, 2) => Codec::TileChunk(EARLY_TILES),
                (Holds::Latch, 1) => Codec::Vorticons(Vorticons::Font),
                (Holds::Latch, _) => Codec::Vorticons(Vorticons::Picture),
                (Holds::Sprites, _) => Codec::Vorticons(Vorticons::Sprite),
                (Holds::Screen, _) => Codec::Vorticons(Vorticons::Screen),
                (Holds::Text, _) => Codec::Vorticons(Vorticons::Text),
                (Holds::Sounds, _) => Codec::Vorticons(Vorticons::Sound),
                (Holds::Levels, _) => Codec::Level(Whole::File),
            };
            Entry {
                name: names.get(index).filter(|name| !name.is_empty()).cloned(),
                ..self.entry(index, codec)
            }
        };
        self.all().map(entry).collect()
    }

    fn single(&self, content: &SingleContent) -> Vec<Entry> {
        let codec = match (content, self.archive.table(TableKind::Sprites)) {
            (SingleContent::Picture, _) => Codec::DavePicture,
            (SingleContent::Intro, _) => Codec::DaveIntro,
            (SingleContent::Level, _) => Codec::Level(Whole::File),
            (&SingleContent::Tiles { has_tail }, _) => {
                Codec::TileChunk(TileChunk { has_tail, ..EARLY_TILES })
            }
            (SingleContent::Sprites(_, numbers), Some(table)) => {
                let sprite = |number| {
                    let record = dave::SpriteRecord::parse(&table.bytes, number).ok()?;
                    Some(Entry {
                        name: Some(record.name),
                        ..self.entry(0, Codec::DaveSprite(sprites::Dave { number }))
                    })
                };
                return numbers.clone().filter_map(sprite).collect();
            }
            _ => Codec::Raw,
        };
        let name = (codec != Codec::Raw).then(|| split_name(&self.archive.file).0);
        vec![Entry { name, ..self.entry(0, codec) }]
    }
}
