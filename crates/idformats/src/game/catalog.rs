//! Lists the entries of an archive, and so decides which coder reads each chunk.

use std::ops::Range;
use std::sync::Arc;

use super::additions::Origin;
use super::codec::images::{Glyphs, Picture, Wall};
use super::codec::levels::{LevelStorage, Plane};
use super::codec::sounds::Song;
use super::codec::sprites::{DaveSprite, KeenSprite, WolfensteinSprite};
use super::codec::tiles::{LEVEL_TILE_SIZE, SMALL_TILE_SIZE, TileChunk, TileRun};
use super::codec::vorticons::Vorticons;
use super::codec::{Codec, RecordPlace};
use super::{Entry, Location, State};
use crate::archive::maps::NAME_SIZE;
use crate::archive::vswap::Vswap;
use crate::asset::planar::{Planar, SCREEN, Video};
use crate::asset::sprite::Canvas;
use crate::asset::{AdlibSound, Font, Palette, dave, text};
use crate::bytes::{Reader, to_words};
use crate::detect::content::{Content, SingleContent, VorticonsContent, VorticonsKind};
use crate::detect::layout::{Layout, SHEET_COLUMNS};
use crate::detect::sections::{Boundaries, Sections};
use crate::engine::Family;
use crate::files::split_name;
use crate::{Archive, Chunk, Kind, Table, TableKind, cp437};

/// The coder for the tiles of Keen 1 to 3 and of Dave 2.
const EARLY_TILES: TileChunk = TileChunk {
    format: Planar::opaque(Video::Ega),
    size: LEVEL_TILE_SIZE,
    columns: 13,
    has_tail: false,
};
/// The chunk of a graphics archive that holds the size table of the pictures.
const PICTURE_TABLE: usize = 0;
/// The chunk of a graphics archive that holds the size table of the masked pictures.
const MASKED_PICTURE_TABLE: usize = 1;
/// The most palettes that are tried for one screen. This bounds the time spent on crafted input.
const MAX_PALETTES_TRIED: usize = 4;
/// The offset of the name in a level's chunk, where it follows the width and the height.
const LEVEL_NAME_OFFSET: usize = 4;

/// Makes the entries for one archive.
pub(super) struct Catalog<'a> {
    location: Location,
    archive: &'a Archive,
    /// The archive's file name, which its entries share.
    file: Arc<str>,
    /// The game's palette, if the archive's palettes are to be compared with it.
    game_palette: Option<&'a Palette>,
    /// Whether the walls of a VSWAP file tell the size of its art. If not, that is the stock size.
    pub measures_walls: bool,
}

impl<'a> Catalog<'a> {
    pub fn new(location: Location, archive: &'a Archive) -> Self {
        Self {
            location,
            archive,
            file: archive.file.as_str().into(),
            game_palette: None,
            measures_walls: false,
        }
    }

    /// Lets a full-screen picture have one of the archive's palettes, if that suits its pixels far
    /// better than `game_palette` does.
    pub fn compare_palettes_with(&mut self, game_palette: &'a Palette) {
        self.game_palette = Some(game_palette);
    }

    /// The entries of the archive, in the order of its chunks. `content` is what detection has
    /// learned about those chunks.
    pub fn entries(&self, content: &Content, family: &dyn Family) -> Vec<Entry> {
        match content {
            Content::Graphics(Some(layout)) => self.graphics_entries(layout, family),
            Content::Graphics(None) => self.raw_chunks(self.all_chunks()),
            Content::Audio(sections) => {
                let song = Song { rate: family.music_rate(), plays_kmf: sections.has_kmf_songs };
                self.all_chunks().map(|index| self.audio_entry(index, sections, song)).collect()
            }
            Content::Maps => self.all_chunks().map(|slot| self.level_entry(slot)).collect(),
            Content::Vswap(vswap) => self.vswap_entries(vswap),
            Content::Single(content) => self.single_file_entries(content),
            Content::Vorticons(content) => {
                self.all_chunks().map(|index| self.vorticons_entry(index, content)).collect()
            }
            Content::Softlib(names) => self
                .all_chunks()
                .zip(names)
                .map(|(index, name)| self.named_entry(index, Codec::Raw, Some(name.clone())))
                .collect(),
        }
    }

    /// Entries that read what `entry` covers as plain, decompressed bytes.
    pub fn raw_entries(&self, entry: &Entry) -> Vec<Entry> {
        match entry.codec {
            Codec::Raw if entry.state != State::Derived => vec![entry.clone()],
            Codec::DigitalSound => vec![Entry { codec: Codec::Raw, ..entry.clone() }],
            Codec::Level(storage) if let Ok(level) = storage.decode(self.data(entry.index)) => {
                let mut planes = Vec::new();
                for number in 0..level.planes().len() {
                    if level.plane(number).is_some() {
                        let codec = Codec::Plane(Plane { storage, number });
                        planes.push(Entry { name: None, codec, ..entry.clone() });
                    }
                }
                planes
            }
            _ => {
                // A part shares its chunk with others, so its label does not describe the chunk.
                let label = if entry.part().is_some() { None } else { entry.label };
                let header_label = entry.header_label;
                let chunks = self.raw_chunks(entry.chunks());
                chunks.into_iter().map(|chunk| Entry { label, header_label, ..chunk }).collect()
            }
        }
    }

    fn all_chunks(&self) -> Range<usize> {
        0..self.archive.outline().len()
    }

    /// The bytes of a chunk, which are empty if the chunk is absent or damaged.
    fn data(&self, index: usize) -> &[u8] {
        self.archive.chunk(index).unwrap_or_default()
    }

    /// An entry without a name that covers the one chunk `index`.
    fn entry(&self, index: usize, codec: Codec) -> Entry {
        let state = match self.archive.outline()[index] {
            Chunk::Present(_) => State::Present,
            Chunk::Absent => State::Absent,
            Chunk::Covered => State::Derived,
            Chunk::Damaged(_) => State::Damaged,
        };
        let file = match self.archive.chunk_files.get(index) {
            Some(member) => member.as_str().into(),
            None => Arc::clone(&self.file),
        };
        let location = self.location;
        Entry {
            location,
            file,
            index,
            count: 1,
            name: None,
            label: None,
            header_label: None,
            state,
            codec,
            origin: Origin::Stock,
        }
    }

    /// Like [`entry`](Self::entry), but with a name. An empty name counts as none.
    fn named_entry(&self, index: usize, codec: Codec, name: Option<String>) -> Entry {
        Entry { name: name.filter(|name| !name.is_empty()), ..self.entry(index, codec) }
    }

    /// A raw entry for each of `chunks`.
    fn raw_chunks(&self, chunks: Range<usize>) -> Vec<Entry> {
        chunks.map(|index| self.entry(index, Codec::Raw)).collect()
    }

    fn graphics_entries(&self, layout: &Layout, family: &dyn Family) -> Vec<Entry> {
        let mut entries = self.size_table_entries(layout);
        entries.extend(layout.fonts.clone().map(|index| self.font_entry(index, layout.video)));
        entries.extend(self.picture_entries(layout, family));
        entries.extend(self.sprite_entries(layout));
        // Some archives have junk between the sprites and the tiles.
        entries.extend(self.raw_chunks(layout.sprites.end..layout.tiles8.start));
        entries.extend(self.tile_entries(layout, family));
        for index in self.chunks_after_tiles(layout) {
            let codec = if text::is_text(self.data(index)) { Codec::Text } else { Codec::Raw };
            entries.push(self.entry(index, codec));
        }
        entries
    }

    /// The chunks at the end of a graphics archive, which hold texts, palettes and other data.
    fn chunks_after_tiles(&self, layout: &Layout) -> Range<usize> {
        layout.masked_tiles16.end..self.all_chunks().end
    }

    /// The entries of the size tables, which come before the fonts and follow from the images.
    fn size_table_entries(&self, layout: &Layout) -> Vec<Entry> {
        let mut tables = self.raw_chunks(0..layout.fonts.start);
        for table in &mut tables {
            if table.state == State::Present {
                table.state = State::Derived;
            }
        }
        tables
    }

    fn font_entry(&self, index: usize, video: Video) -> Entry {
        // The first depth is taken for a chunk that fits none.
        let possible_depths: &[usize] = match video {
            Video::Cga => &[2, 1],
            Video::Ega => &[1],
            Video::Vga => &[8, 1],
        };
        let depth =
            Font::detect_depth(self.data(index), possible_depths).unwrap_or(possible_depths[0]);
        self.entry(index, Codec::Font(Glyphs { depth }))
    }

    /// The entries of the pictures, and then those of the masked pictures.
    fn picture_entries(&self, layout: &Layout, family: &dyn Family) -> Vec<Entry> {
        let palette_chunks = self.picture_palettes(layout, family);
        let mut entries = Vec::new();
        for (chunks, format, table_chunk) in [
            (&layout.pictures, Planar::opaque(layout.video), PICTURE_TABLE),
            (&layout.masked_pictures, Planar::masked(layout.video), MASKED_PICTURE_TABLE),
        ] {
            for (number, index) in chunks.clone().enumerate() {
                let record = RecordPlace { table_chunk, number };
                let palette_chunk = palette_chunks.get(number).copied().flatten();
                let picture = Picture { format, record, palette_chunk };
                entries.push(self.entry(index, Codec::Picture(picture)));
            }
        }
        entries
    }

    /// For each picture, the chunk of the palette that it is shown with, if it has its own.
    fn picture_palettes(&self, layout: &Layout, family: &dyn Family) -> Vec<Option<usize>> {
        let mut candidates = Vec::new();
        if layout.video == Video::Vga {
            let is_palette = |&index: &usize| Palette::from_vga(self.data(index)).is_some();
            candidates.extend(self.chunks_after_tiles(layout).filter(is_palette));
        }
        let size_table = to_words(self.data(PICTURE_TABLE));
        let (sizes, _) = size_table.as_chunks();
        let mut palettes = family.picture_palettes(sizes, &candidates);

        let pictures = sizes.iter().zip(layout.pictures.clone());
        for (palette, (&[width, height], index)) in palettes.iter_mut().zip(pictures) {
            let fills_screen = (usize::from(width), usize::from(height)) == SCREEN;
            if palette.is_none() && fills_screen {
                *palette = self.better_palette(index, &candidates, family);
            }
        }
        palettes
    }

    /// The first of the palette chunks `candidates` that suits the picture in chunk `screen` far
    /// better than the game's palette. There is none unless palettes are to be compared.
    fn better_palette(
        &self,
        screen: usize,
        candidates: &[usize],
        family: &dyn Family,
    ) -> Option<usize> {
        let game_palette = self.game_palette?;
        for &candidate in candidates.iter().take(MAX_PALETTES_TRIED) {
            if let Some(palette) = Palette::from_vga(self.data(candidate))
                && family.suits_palette(self.data(screen), &palette, game_palette)
            {
                return Some(candidate);
            }
        }
        None
    }

    fn sprite_entries(&self, layout: &Layout) -> Vec<Entry> {
        // The sprites have the last of the size tables.
        let table_chunk = layout.fonts.start - 1;
        let mut entries = Vec::new();
        for (number, index) in layout.sprites.clone().enumerate() {
            let record = RecordPlace { table_chunk, number };
            let sprite = KeenSprite { video: layout.video, record };
            entries.push(self.entry(index, Codec::KeenSprite(sprite)));
        }
        entries
    }

    /// An entry for each sheet of tiles that the archive has.
    fn tile_entries(&self, layout: &Layout, family: &dyn Family) -> Vec<Entry> {
        let opaque = Planar::opaque(layout.video);
        let masked = Planar::masked(layout.video);
        let small = TileChunk {
            format: opaque,
            size: SMALL_TILE_SIZE,
            columns: SHEET_COLUMNS,
            has_tail: false,
        };
        let small_masked = TileChunk { format: masked, ..small };
        let background = TileRun { format: opaque, can_grow: family.growth(Kind::Tiles).is_some() };
        let foreground = TileRun { format: masked, ..background };

        let mut entries = Vec::new();
        for (chunks, name, codec) in [
            (&layout.tiles8, "8x8", Codec::TileChunk(small)),
            (&layout.masked_tiles8, "8x8_masked", Codec::TileChunk(small_masked)),
            (&layout.tiles16, "background", Codec::TileRun(background)),
            (&layout.masked_tiles16, "foreground", Codec::TileRun(foreground)),
        ] {
            if chunks.is_empty() {
                continue;
            }
            let mut entry = self.named_entry(chunks.start, codec, Some(name.into()));
            entry.count = chunks.len();
            // A run of chunks can be read even if its first tile is sparse.
            if matches!(codec, Codec::TileRun(_)) {
                entry.state = State::Present;
            }
            entries.push(entry);
        }
        entries
    }

    fn audio_entry(&self, index: usize, sections: &Sections, song: Song) -> Entry {
        let Boundaries { first_adlib, first_digital, first_song } = sections.boundaries;
        // A chunk that does not decode gets no name. Reading its entry reports the fault.
        if index < first_adlib {
            self.entry(index, Codec::PcSound)
        } else if index < first_digital {
            let name = AdlibSound::decode(self.data(index)).ok().map(|sound| sound.name);
            self.named_entry(index, Codec::AdlibSound, name)
        } else if index < first_song {
            self.entry(index, Codec::Raw)
        } else {
            let music = song.decode(self.data(index)).ok();
            self.named_entry(index, Codec::Music(song), music.and_then(|music| music.title()))
        }
    }

    fn level_entry(&self, slot: usize) -> Entry {
        // The outline has the name, so the level's planes need not be decoded. A slot that is empty
        // or damaged has no bytes, and so no name.
        let outline = self.archive.outline()[slot].data().unwrap_or_default();
        let name = Reader::at(outline, LEVEL_NAME_OFFSET).take(NAME_SIZE).ok();
        self.named_entry(slot, Codec::Level(LevelStorage::Slot), name.map(cp437::decode_name))
    }

    fn vswap_entries(&self, vswap: &Vswap) -> Vec<Entry> {
        let canvas = if self.measures_walls { vswap.canvas() } else { Canvas::STOCK };
        let mut entries = Vec::new();
        for page in 0..vswap.first_sprite {
            entries.push(self.entry(page, Codec::Wall(Wall(canvas))));
        }
        for page in vswap.first_sprite..vswap.first_sound {
            entries.push(self.entry(page, Codec::WolfensteinSprite(WolfensteinSprite(canvas))));
        }
        // A sound may take several pages.
        let mut page = vswap.first_sound;
        while page < self.all_chunks().end {
            let codec = if vswap.is_sound(page) { Codec::DigitalSound } else { Codec::Raw };
            let count = vswap.page_count(page);
            entries.push(Entry { count, ..self.entry(page, codec) });
            page += count;
        }
        entries
    }

    fn vorticons_entry(&self, index: usize, content: &VorticonsContent) -> Entry {
        let later_chunks = self.all_chunks().end - 1 - index;
        let codec = match content.kind {
            // EGALATCH has the pictures, then the tiles, and the font last.
            VorticonsKind::Latch if later_chunks == 0 => Codec::Vorticons(Vorticons::Font),
            VorticonsKind::Latch if later_chunks == 1 => Codec::TileChunk(EARLY_TILES),
            VorticonsKind::Latch => Codec::Vorticons(Vorticons::Picture),
            VorticonsKind::Sprites => Codec::Vorticons(Vorticons::Sprite),
            VorticonsKind::Screen => Codec::Vorticons(Vorticons::Screen),
            VorticonsKind::Text => Codec::Vorticons(Vorticons::Text),
            VorticonsKind::Sounds => Codec::Vorticons(Vorticons::Sound),
            VorticonsKind::Levels => Codec::Level(LevelStorage::File),
        };
        self.named_entry(index, codec, content.names.get(index).cloned())
    }

    /// The entries of a file that is a single chunk. Only a file of sprites has more than one.
    fn single_file_entries(&self, content: &SingleContent) -> Vec<Entry> {
        let codec = match *content {
            SingleContent::Picture => Codec::DavePicture,
            SingleContent::Intro => Codec::DaveIntro,
            SingleContent::Level => Codec::Level(LevelStorage::File),
            SingleContent::Tiles { has_tail } => {
                Codec::TileChunk(TileChunk { has_tail, ..EARLY_TILES })
            }
            SingleContent::Sprites { ref numbers, .. }
                if let Some(table) = self.archive.table(TableKind::Sprites) =>
            {
                return self.dave_sprite_entries(table, numbers.clone());
            }
            _ => return vec![self.entry(0, Codec::Raw)],
        };
        let (stem, _) = split_name(&self.archive.file);
        vec![Entry { name: Some(stem), ..self.entry(0, codec) }]
    }

    /// The entries of the sprites that have these `numbers` in Dave 2's sprite `table`.
    fn dave_sprite_entries(&self, table: &Table, numbers: Range<usize>) -> Vec<Entry> {
        let mut entries = Vec::new();
        for number in numbers {
            // Without a whole record in the table, a sprite cannot be found in the file.
            let Ok(record) = dave::SpriteRecord::parse(&table.bytes, number) else { continue };
            let entry = self.entry(0, Codec::DaveSprite(DaveSprite { number }));
            entries.push(Entry { name: Some(record.name), ..entry });
        }
        entries
    }
}
