//! Lists a game's entries: which chunk holds what.

use std::ops::Range;
use std::sync::Arc;

use super::entry::{Codec, Entry, State};
use crate::archive::vswap::Vswap;
use crate::asset::planar::{Planar, Video};
use crate::asset::{AdlibSound, Font, Level, Music, Palette, PcSound, dave, text};
use crate::bytes::{Reader, to_words};
use crate::detect::Content;
use crate::detect::layout::{Layout, SHEET_COLUMNS};
use crate::detect::single::SingleContent;
use crate::engine::Family;
use crate::files::split_name;
use crate::{Archive, Chunk, TableKind};

const DAVE_SHEET_COLUMNS: usize = 13;

pub(crate) struct Catalog<'a> {
    number: usize,
    archive: &'a Archive,
    file: Arc<str>,
}

impl<'a> Catalog<'a> {
    pub fn new(number: usize, archive: &'a Archive) -> Self {
        Self { number, archive, file: archive.file.as_str().into() }
    }

    pub fn entries(&self, content: &Content, family: &dyn Family) -> Vec<Entry> {
        match content {
            Content::Graphics(Some(layout)) => self.graphics(layout, family),
            Content::Graphics(None) => self.each(self.all(), |_| Codec::Raw),
            Content::Audio => self.audio(),
            Content::Maps => self.all().map(|slot| self.level(slot)).collect(),
            Content::Vswap(vswap) => self.vswap(vswap),
            Content::Single(content) => self.single(content),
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
        let data = self.archive.chunk(entry.index).unwrap_or_default();
        let dave = entry.codec == Codec::DaveLevel;
        let level = match entry.codec {
            Codec::Raw if entry.state != State::Derived => return vec![entry.clone()],
            Codec::Level => Level::decode(data).ok(),
            Codec::DaveLevel => dave::decode_level(data).ok(),
            Codec::DigitalSound => return vec![Entry { codec: Codec::Raw, ..entry.clone() }],
            _ => None,
        };
        let Some(level) = level else {
            return self.each(entry.index..entry.index + entry.count, |_| Codec::Raw);
        };
        let planes = (0..level.planes().len()).filter(|&plane| level.plane(plane).is_some());
        planes
            .map(|plane| Entry { name: None, codec: Codec::Plane { plane, dave }, ..entry.clone() })
            .collect()
    }

    fn all(&self) -> Range<usize> {
        0..self.archive.chunks.len()
    }

    fn entry(&self, index: usize, codec: Codec) -> Entry {
        let state = match self.archive.chunks[index] {
            Chunk::Present(_) => State::Present,
            Chunk::Absent => State::Absent,
            Chunk::Covered => State::Derived,
            Chunk::Damaged(_) => State::Damaged,
        };
        Entry {
            archive: self.number,
            file: self.file.clone(),
            index,
            count: 1,
            name: None,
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
        entries
            .iter_mut()
            .filter(|e| e.state == State::Present)
            .for_each(|table| table.state = State::Derived);
        let depths: &[usize] = match layout.video {
            Video::Cga => &[2, 1],
            Video::Ega => &[1],
            Video::Vga => &[8, 1],
        };
        let font = |index| Codec::Font {
            depth: Font::depth_of(self.data(index), depths).unwrap_or(depths[0]),
        };
        entries.extend(self.each(layout.fonts.clone(), font));

        let palettes = self.own_palettes(layout, family);
        for (table, range) in [&layout.pictures, &layout.masked_pictures].into_iter().enumerate() {
            entries.extend(self.each(range.clone(), |index| {
                let slot = index - range.start;
                let palette = palettes.get(slot).copied().flatten();
                Codec::Picture { format: layout.format(table == 1), table, slot, palette }
            }));
        }
        let sprite =
            |index| Codec::Sprite { video: layout.video, slot: index - layout.sprites.start };
        entries.extend(self.each(layout.sprites.clone(), sprite));

        let small = |masked| Codec::TileChunk {
            format: layout.format(masked),
            size: 8,
            columns: SHEET_COLUMNS,
        };
        let large = |masked| Codec::TileRun { format: layout.format(masked) };
        for (range, name, codec) in [
            (&layout.tiles8, "8x8", small(false)),
            (&layout.masked_tiles8, "8x8_masked", small(true)),
            (&layout.tiles16, "background", large(false)),
            (&layout.masked_tiles16, "foreground", large(true)),
        ] {
            if let Some(first) = range.clone().next() {
                let mut entry = Entry {
                    count: range.len(),
                    name: Some(name.into()),
                    ..self.entry(first, codec)
                };
                if matches!(codec, Codec::TileRun { .. }) {
                    entry.state = State::Present;
                }
                entries.push(entry);
            }
        }
        let other = |index| if text::is_text(self.data(index)) { Codec::Text } else { Codec::Raw };
        entries.extend(self.each(layout.masked_tiles16.end..self.archive.chunks.len(), other));
        entries
    }

    /// For each picture, the chunk of its own palette.
    fn own_palettes(&self, layout: &Layout, family: &dyn Family) -> Vec<Option<usize>> {
        let others = layout.masked_tiles16.end..self.archive.chunks.len();
        let chunks: Vec<usize> = others
            .filter(|&i| layout.video == Video::Vga && Palette::from_vga(self.data(i)).is_some())
            .collect();
        family.picture_palettes(to_words(self.data(0)).as_chunks().0, &chunks)
    }

    /// The first three sections are equally long. This is the length that most chunks agree with.
    fn section_len(&self) -> usize {
        let running_count = |fits: fn(&[u8]) -> bool| {
            let mut counts = vec![0];
            self.all().for_each(|i| counts.push(counts[i] + usize::from(fits(self.data(i)))));
            counts
        };
        let (pc, adlib, music) = (
            running_count(PcSound::fits),
            running_count(AdlibSound::fits),
            running_count(Music::fits),
        );
        let count = self.archive.chunks.len();
        let agreeing =
            |n: usize| pc[n] + adlib[2 * n] - adlib[n] + music[count] - music[(3 * n).min(count)];
        (0..=count / 2).rev().max_by_key(|&n| agreeing(n)).unwrap_or(0)
    }

    fn audio(&self) -> Vec<Entry> {
        let n = self.section_len();
        let adlib_name = |index| AdlibSound::decode(self.data(index)).ok().map(|sound| sound.name);
        let entry = |index: usize| {
            let (codec, name) = match index.checked_div(n) {
                Some(0) => (Codec::PcSound, None),
                Some(1) => (Codec::AdlibSound, adlib_name(index)),
                Some(2) => (Codec::Raw, None),
                _ => (
                    Codec::Music,
                    Music::decode(self.data(index), 1).ok().and_then(|song| song.title()),
                ),
            };
            Entry { name: name.filter(|name| !name.is_empty()), ..self.entry(index, codec) }
        };
        self.all().map(entry).collect()
    }

    fn level(&self, slot: usize) -> Entry {
        let name = Reader::at(self.data(slot), 4).take(16).map(crate::cp437::decode_name);
        Entry { name: name.ok().filter(|name| !name.is_empty()), ..self.entry(slot, Codec::Level) }
    }

    fn vswap(&self, vswap: &Vswap) -> Vec<Entry> {
        let mut entries = self.each(0..vswap.first_sprite, |_| Codec::Wall);
        entries.extend(self.each(vswap.first_sprite..vswap.first_sound, |_| Codec::PostSprite));
        let mut page = vswap.first_sound;
        while page < self.archive.chunks.len() {
            let codec = if vswap.is_sound(page) { Codec::DigitalSound } else { Codec::Raw };
            entries.push(Entry { count: vswap.page_count(page), ..self.entry(page, codec) });
            page += vswap.page_count(page);
        }
        entries
    }

    fn single(&self, content: &SingleContent) -> Vec<Entry> {
        let codec = match (content, self.archive.table(TableKind::Sprites)) {
            (SingleContent::Picture, _) => Codec::DavePicture,
            (SingleContent::Intro, _) => Codec::DaveIntro,
            (SingleContent::Level, _) => Codec::DaveLevel,
            (SingleContent::Tiles, _) => Codec::TileChunk {
                format: Planar::opaque(Video::Ega),
                size: 16,
                columns: DAVE_SHEET_COLUMNS,
            },
            (SingleContent::Sprites(_, numbers), Some(table)) => {
                let sprite = |number| {
                    let record = dave::SpriteRecord::parse(&table.bytes, number).ok()?;

                    Some(Entry {
                        name: Some(record.name),
                        ..self.entry(0, Codec::DaveSprite { number })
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
