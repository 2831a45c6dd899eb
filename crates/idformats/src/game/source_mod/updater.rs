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
        // For each section: the name of its count, its end, and how many chunks go in there.
        let growth = [
            ("NUMPICS", pictures.end, added.pictures - surplus.pictures),
            ("NUMSPRITES", sprites.end, added.sprites - surplus.sprites),
            ("NUMTILE16", background_tiles.end, added.background_tiles - surplus.background_tiles),
            ("NUMTILE16M", foreground_tiles.end, added.foreground_tiles - surplus.foreground_tiles),
        ];
        let shift = |chunk: usize| -> usize {
            growth.iter().filter(|(_, end, _)| *end <= chunk).map(|(_, _, count)| count).sum()
        };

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
        for (count_name, _, count) in growth {
            update.raise(header, count_name, count);
        }
        for total_name in ["NUMCHUNKS", "NUMGRCHUNKS"] {
            update.raise(header, total_name, shift(usize::MAX));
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
                update.raise(
                    header,
                    name,
                    (edited.len() / sheet.tile_len()).saturating_sub(stated),
                );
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
        update.raise(header, "NUMSNDCHUNKS", shift(usize::MAX) + new_songs);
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
        let &Section { format, kind, first, len, shift, .. } = section;
        let own_names: Vec<(&usize, &String)> = section.names.range(first..first + len).collect();
        for &(value, name) in &own_names {
            self.names.insert((kind, value - first), name.clone());
        }
        let affixes = most_used_affixes(kind, &own_names);
        let own_len = fit::section(self.editor.game, format, kind).len();

        let mut new_names = Vec::new();
        for (position, entry) in (own_len..).zip(self.editor.added_entries(format, kind)) {
            let label = entry.name().unwrap_or_default();
            let name = source_name(label, affixes);
            if position < len {
                check_is_same_asset(section.names.get(&(first + position)), &name, label)?;
                continue;
            }
            let is_taken = self.headers.iter().flatten().any(|header| header.has(&name));
            if is_taken || !self.new_names.insert(name.clone()) {
                return Err(Error::invalid(format!(
                    "the added {label} would be called {name}, but that name is taken. Give the \
                     added file another label"
                )));
            }
            update.values.insert(name.clone(), (first + shift + position) as i64);
            self.names.insert((kind, position), name.clone());
            new_names.push(name);
        }

        let count = new_names.len();
        if count == 0 {
            return Ok(0);
        }
        let place = match (section.end_name, own_names.last()) {
            (Some(end_name), _) => {
                update.values.insert(end_name.into(), (len + count) as i64);
                Place::Before(end_name.into())
            }
            (None, Some((_, last_name))) => Place::After((*last_name).clone()),
            (None, None) => {
                let message = format!(
                    "it has no name that {} could follow. Name the assets before it",
                    new_names[0]
                );
                return Err(Error::invalid(message));
            }
        };
        update.insertions.push(Insertion { place, names: new_names });
        Ok(count)
    }
}
