//! Gives a mod's headers a name for each added asset, and the chunk numbers of the packed game.

use std::collections::{BTreeMap, BTreeSet};

use super::choice::{Chosen, Folder};
use super::fit::{self, Counts};
use super::source_rows;
use crate::files::split_name;
use crate::game::codec::Codec;
use crate::game::{Editor, Entry};
use crate::headers::{
    Audio, Graphics, Header, Insertion, LAST_MUSIC, LAST_SOUND, Names, Place, Sprites, Update,
};
use crate::{Error, Files, Format, Kind, Result};

/// The headers for a packed game. This serves the command line, and is not part of the API.
#[derive(Debug, Default)]
pub struct UpdatedHeaders {
    /// Each header of the game, whether it has changed or not, under the path that it had.
    pub files: Files,
    /// What the modder has to add to the rest of the source. Each is a sentence, and any lines of
    /// code after it.
    pub source_rows: Vec<String>,
    /// What the modder should know about the choice of headers.
    pub warnings: Vec<String>,
}

/// The name that the headers have for each asset, by its kind and its place among those.
pub(super) type SourceNames = BTreeMap<(Kind, usize), String>;

/// The text before and the text after a label, which make it a name in the source.
type Affixes = (&'static str, &'static str);

/// The ways in which the engines name an asset of this kind. The first is taken on a tie.
fn usual_affixes(kind: Kind) -> &'static [Affixes] {
    match kind {
        Kind::Picture => &[("", "PIC"), ("PIC_", "")],
        Kind::Sprite => &[("", "SPR"), ("SPR_", "")],
        Kind::Music => &[("", "_MUS"), ("MUS_", "")],
        _ => &[("", "SND"), ("SND_", "")],
    }
}

impl Editor<'_> {
    /// Updates the headers among `files` for the game that these edits pack to. This serves the
    /// command line, and is not part of the API.
    ///
    /// # Errors
    ///
    /// Fails if a header that an addition needs is missing, cannot be understood or does not fit the
    /// game, or if it has an addition's name for something else.
    #[doc(hidden)]
    pub fn update_headers(&self, files: &Files) -> Result<UpdatedHeaders> {
        let game = self.game;
        let folder = Folder::new(game, files)?;
        let mut warnings = Vec::new();
        let [in_graphics, in_audio, in_vswap] = [Format::Graphics, Format::Audio, Format::Vswap]
            .map(|format| self.added_counts(format));
        let graphics =
            folder.graphics(&mut warnings, |header| fit::graphics(game, header, in_graphics))?;
        let audio = folder.audio(&mut warnings, |header| fit::audio(game, header, in_audio))?;
        let sprites =
            folder.sprites(&mut warnings, |header| fit::sprites(game, header, in_vswap))?;

        let mut updater = Updater {
            editor: self,
            headers: [
                graphics.as_ref().map(|chosen| &chosen.header),
                audio.as_ref().map(|chosen| &chosen.header),
                sprites.as_ref().map(|chosen| &chosen.header),
            ],
            new_names: BTreeSet::new(),
            names: SourceNames::new(),
            files: Files::new(),
        };
        match &graphics {
            Some(chosen) => updater.graphics(chosen, in_graphics, files)?,
            None => check_not_needed(in_graphics, "GFX*.H or GRAPH*.H")?,
        }
        match &audio {
            Some(chosen) => updater.audio(chosen)?,
            None => check_not_needed(in_audio, "AUDIO*.H")?,
        }
        match &sprites {
            Some(chosen) => updater.sprites(chosen)?,
            None => check_not_needed(in_vswap, "wl_def.h")?,
        }
        let source_rows = source_rows::list(self, &updater.names);
        Ok(UpdatedHeaders { files: updater.files, source_rows, warnings })
    }

    /// The entries of one kind that are added to the archive of this format, in their order.
    fn added_entries(&self, format: Format, kind: Kind) -> Vec<&Entry> {
        let mut entries = fit::entries(self.game, format, kind);
        entries.retain(|entry| entry.addition().is_some());
        entries
    }

    fn added_counts(&self, format: Format) -> Counts {
        let count = |kind: Kind| self.added_entries(format, kind).len();
        let tiles = |sheet: Option<&Entry>| match sheet {
            Some(sheet) if format == Format::Graphics => self.added_tile_count(sheet),
            _ => 0,
        };
        Counts {
            pictures: count(Kind::Picture),
            sprites: count(Kind::Sprite),
            background_tiles: tiles(self.game.background_sheet()),
            foreground_tiles: tiles(self.game.foreground_sheet()),
            effects: count(Kind::SoundPc),
            songs: count(Kind::Music),
        }
    }
}

/// Fails if an archive has `added` assets, though the folder lacks its `header`.
fn check_not_needed(added: Counts, header: &str) -> Result<()> {
    if added == Counts::default() {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "it has no {header}, which the mod's additions change. Name the folder that has all the \
         engine's headers"
    )))
}

/// The state of one update of all the headers.
struct Updater<'a> {
    editor: &'a Editor<'a>,
    /// The chosen headers. The engine includes them all, so a name may stand in only one.
    headers: [Option<&'a Header>; 3],
    new_names: BTreeSet<String>,
    names: SourceNames,
    files: Files,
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

impl Updater<'_> {
    fn graphics(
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

    fn audio(&mut self, chosen: &Chosen<'_, Audio>) -> Result<()> {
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

    fn sprites(&mut self, chosen: &Chosen<'_, Sprites>) -> Result<()> {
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

/// The way of naming an asset that most of a section's `names` follow.
fn most_used_affixes(kind: Kind, names: &[(&usize, &String)]) -> Affixes {
    let count_users = |(prefix, suffix): &Affixes| {
        names.iter().filter(|(_, name)| name.starts_with(prefix) && name.ends_with(suffix)).count()
    };
    usual_affixes(kind).iter().copied().rev().max_by_key(count_users).unwrap_or_default()
}

/// The name in the source for an asset with this label.
fn source_name(label: &str, (prefix, suffix): Affixes) -> String {
    let label = label.to_ascii_uppercase();
    if label.starts_with(prefix) && label.ends_with(suffix) {
        return label;
    }
    format!("{prefix}{label}{suffix}")
}

/// Fails unless the name that a header has `in_place` of an addition is that addition's.
fn check_is_same_asset(in_place: Option<&String>, name: &str, label: &str) -> Result<()> {
    match in_place {
        Some(other) if other != name && !other.eq_ignore_ascii_case(label) => {
            Err(Error::invalid(format!(
                "it has {other} in the place of the added {label}. Call it {name} there, or give \
                 the added files the header's order and names"
            )))
        }
        _ => Ok(()),
    }
}
