//! Works out which names and values each header gains, and rewrites it.

use std::collections::{BTreeMap, BTreeSet};

use super::choice::Chosen;
use super::fit::{self, Counts};
use super::naming::{check_is_same_asset, most_used_affixes, source_name};
use crate::files::split_name;
use crate::game::Editor;
use crate::game::codec::Codec;
use crate::headers::{
    Audio, Graphics, Header, Insertion, LAST_MUSIC, LAST_SOUND, Names, Place, Sprites, Update,
};
use crate::{Error, Files, Format, Kind, Result};

/// The name that the headers have for each asset, by its kind and its place among those.
pub(super) type SourceNames = BTreeMap<(Kind, usize), String>;

/// The state of one update of all the headers.
pub(super) struct Updater<'a> {
    editor: &'a Editor<'a>,
    /// The chosen headers. The engine includes them all, so a name may stand in only one.
    headers: [Option<&'a Header>; 3],
    /// The names that have been given out so far.
    new_names: BTreeSet<String>,
    pub names: SourceNames,
    /// The headers that have been rewritten.
    pub files: Files,
}

/// One section of assets as a header has it.
struct Section<'a> {
    format: Format,
    kind: Kind,
    /// The header's names, which may include those of other sections.
    names: &'a Names,
    /// The value of the section's first name.
    first: usize,
    len: usize,
    /// How far the section moves, because of what is added before it.
    shift: usize,
    /// The name that follows the section's last, if one ends its enum.
    end_name: Option<&'a str>,
}

impl Section<'_> {
    /// The value and the name of each of the section's assets that the header names.
    fn named_assets(&self) -> impl DoubleEndedIterator<Item = (&usize, &String)> {
        self.names.range(self.first..self.first + self.len)
    }
}

/// The chunks that go in at the end of one section of the graphics.
struct Gain {
    /// The name by which the header counts the section's assets.
    count_name: &'static str,
    /// The chunk that follows the section before the update.
    end: usize,
    count: usize,
}

impl<'a> Updater<'a> {
    pub fn new(editor: &'a Editor<'a>, headers: [Option<&'a Header>; 3]) -> Self {
        Self {
            editor,
            headers,
            new_names: BTreeSet::new(),
            names: SourceNames::new(),
            files: Files::new(),
        }
    }

    pub fn graphics(
        &mut self,
        chosen: &Chosen<'_, Graphics>,
        added: Counts,
        folder: &Files,
    ) -> Result<()> {
        let Chosen { file, header, contents, surplus } = chosen;
        let Graphics { pictures, sprites, background_tiles, foreground_tiles, names, .. } =
            contents;
        let gains = [
            Gain {
                count_name: "NUMPICS",
                end: pictures.end,
                count: added.pictures - surplus.pictures,
            },
            Gain {
                count_name: "NUMSPRITES",
                end: sprites.end,
                count: added.sprites - surplus.sprites,
            },
            Gain {
                count_name: "NUMTILE16",
                end: background_tiles.end,
                count: added.background_tiles - surplus.background_tiles,
            },
            Gain {
                count_name: "NUMTILE16M",
                end: foreground_tiles.end,
                count: added.foreground_tiles - surplus.foreground_tiles,
            },
        ];
        let shift = |chunk: usize| -> usize {
            gains.iter().filter(|gain| gain.end <= chunk).map(|gain| gain.count).sum()
        };
        let total_gain = gains.iter().map(|gain| gain.count).sum();

        let mut update = Update::default();
        for (kind, chunks) in [(Kind::Picture, pictures), (Kind::Sprite, sprites)] {
            let section = Section {
                format: Format::Graphics,
                kind,
                names,
                first: chunks.start,
                len: chunks.len(),
                shift: shift(chunks.start),
                end_name: None,
            };
            self.add_names(&mut update, &section).map_err(|error| error.in_file(file.path))?;
        }
        for (&chunk, name) in names {
            update.values.insert(name.clone(), (chunk + shift(chunk)) as i64);
        }
        for gain in &gains {
            update.raise(header, gain.count_name, gain.count);
        }
        for total_name in ["NUMCHUNKS", "NUMGRCHUNKS"] {
            update.raise(header, total_name, total_gain);
        }
        self.count_small_tiles(&mut update, header);
        update.move_lumps(header, shift);
        self.files.insert(file.path, update.apply(file.source(), header)?);

        let (stem, _) = split_name(file.path);
        if let Some((path, text)) = folder.find(&format!("{stem}.EQU")) {
            self.files.insert(path, update.apply_to_equates(text, header)?);
        }
        Ok(())
    }

    /// Raises the count of each sheet of 8x8 tiles that has outgrown it. A count may be too high
    /// from the start, as Keen 4's are.
    fn count_small_tiles(&self, update: &mut Update, header: &Header) {
        let game = self.editor.game;
        let Some((number, archive)) = fit::archive(game, Format::Graphics) else { return };
        for entry in game.entries_in_archive(number) {
            let name = if entry.is_masked() { "NUMTILE8M" } else { "NUMTILE8" };
            if let Codec::TileChunk(sheet) = entry.codec
                && let Some(edited) = self.editor.changes[number].get(&entry.index)
                && edited.len() > archive.chunk(entry.index).map_or(0, <[u8]>::len)
                && let Ok(Some(stated)) = header.number(name)
            {
                let count = edited.len() / sheet.tile_len();
                update.raise(header, name, count.saturating_sub(stated));
            }
        }
    }

    pub fn audio(&mut self, chosen: &Chosen<'_, Audio>) -> Result<()> {
        let Chosen { file, header, contents, .. } = chosen;
        let mut update = Update::default();
        let effects = Section {
            format: Format::Audio,
            kind: Kind::SoundPc,
            names: &contents.effects,
            first: 0,
            len: contents.effect_count,
            shift: 0,
            end_name: Some(LAST_SOUND),
        };
        let songs = Section {
            kind: Kind::Music,
            names: &contents.songs,
            len: contents.song_count,
            end_name: Some(LAST_MUSIC),
            ..effects
        };
        let in_header = |error: Error| error.in_file(file.path);
        let new_effects = self.add_names(&mut update, &effects).map_err(in_header)?;
        let new_songs = self.add_names(&mut update, &songs).map_err(in_header)?;

        // An effect has a chunk in each of the sections before the songs, which are two or three.
        let mut section_ends = vec![
            contents.first_adlib,
            contents.first_adlib + contents.effect_count,
            contents.first_song,
        ];
        section_ends.dedup();
        let shift = |chunk: usize| new_effects * section_ends.partition_point(|&end| end <= chunk);
        update.raise(header, "NUMSOUNDS", new_effects);
        update.raise(header, "NUMMUSIC", new_songs);
        update.raise(header, "NUMSNDCHUNKS", new_effects * section_ends.len() + new_songs);
        update.move_lumps(header, shift);
        self.files.insert(file.path, update.apply(file.source(), header)?);
        Ok(())
    }

    pub fn sprites(&mut self, chosen: &Chosen<'_, Sprites>) -> Result<()> {
        let Chosen { file, header, contents, .. } = chosen;
        let section = Section {
            format: Format::Vswap,
            kind: Kind::Sprite,
            names: &contents.names,
            first: 0,
            len: contents.count,
            shift: 0,
            end_name: contents.end_name.as_deref(),
        };
        let mut update = Update::default();
        self.add_names(&mut update, &section).map_err(|error| error.in_file(file.path))?;
        self.files.insert(file.path, update.apply(file.source(), header)?);
        Ok(())
    }

    /// Asks for a name for each added asset of a section that the header does not have yet. Returns
    /// how many those are.
    fn add_names(&mut self, update: &mut Update, section: &Section<'_>) -> Result<usize> {
        let names = self.name_assets(update, section)?;
        let count = names.len();
        if count == 0 {
            return Ok(0);
        }
        let place = if let Some(end_name) = section.end_name {
            update.values.insert(end_name.into(), (section.len + count) as i64);
            Place::Before(end_name.into())
        } else if let Some((_, last_name)) = section.named_assets().next_back() {
            Place::After(last_name.clone())
        } else {
            return Err(Error::invalid(format!(
                "it has no name that {} could follow. Name the assets before it",
                names[0]
            )));
        };
        update.insertions.push(Insertion { place, names });
        Ok(count)
    }

    /// Notes the name of each asset of a section. Returns the names that the header lacks, and asks
    /// `update` for their values.
    fn name_assets(&mut self, update: &mut Update, section: &Section<'_>) -> Result<Vec<String>> {
        let &Section { format, kind, first, len, shift, .. } = section;
        let mut old_names = Vec::new();
        for (value, name) in section.named_assets() {
            self.names.insert((kind, value - first), name.clone());
            old_names.push(name.as_str());
        }
        let affixes = most_used_affixes(kind, &old_names);
        let len_in_game = fit::section(self.editor.game, format, kind).len();

        let mut new_names = Vec::new();
        for (position, entry) in (len_in_game..).zip(self.editor.added_entries(format, kind)) {
            // An added entry's name is its label.
            let label = entry.name().unwrap_or_default();
            let name = source_name(label, affixes);
            // An earlier `pack` may have written the addition into the header.
            if position < len {
                check_is_same_asset(section.names.get(&(first + position)), &name, label)?;
                continue;
            }
            self.reserve(&name, label)?;
            update.values.insert(name.clone(), (first + shift + position) as i64);
            self.names.insert((kind, position), name.clone());
            new_names.push(name);
        }
        Ok(new_names)
    }

    /// Takes `name` for the addition with this `label`. Fails if anything else has that name.
    fn reserve(&mut self, name: &str, label: &str) -> Result<()> {
        let is_in_header = self.headers.iter().flatten().any(|header| header.has(name));
        if is_in_header || !self.new_names.insert(name.into()) {
            return Err(Error::invalid(format!(
                "the added {label} would be called {name}, but that name is taken. Give the added \
                 file another label"
            )));
        }
        Ok(())
    }
}
