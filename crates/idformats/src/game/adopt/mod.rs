//! Makes edits of what another copy of the game has changed.
//!
//! | Module | Job |
//! | --- | --- |
//! | `program` | What has a name in the EXE becomes edits of entries |
//! | `settings` | Which texts and figures can be written as the mod has them |
//! | `script` | The rest of the changes to the EXE becomes a script |

mod program;
mod script;
mod settings;

use std::collections::BTreeSet;

use super::{Editor, Entry, Game, PackOptions, State, Target};
use crate::archive::maps::NAME_SIZE;
use crate::asset::{Asset, Image, Level, Pixel};
use crate::{Archive, Error, Format, Kind, Result};

/// What [`Editor::adopt`] could not put into entries.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Adoption {
    /// The rest of the changes to the EXE, for [`Editor::add_script`].
    pub script: Option<String>,
    /// The entries that were set as raw chunks, since they are no assets of their kind.
    pub raw: Vec<Entry>,
    /// What was not taken over.
    pub warnings: Vec<String>,
    /// The files of the mod whose names its EXE holds. It serves the command line, and is no part
    /// of the API.
    #[doc(hidden)]
    pub named_files: Vec<String>,
}

impl Editor<'_> {
    /// Sets each entry whose content differs in `other`, which is a mod of this game that was made
    /// with other tools. It fails if that has other numbers of assets, or another EXE.
    pub fn adopt(&mut self, other: &Game) -> Result<Adoption> {
        let options = PackOptions { target: Target::Standalone, ..PackOptions::default() };
        let flatten = || Game::open(other.edit().pack_unchecked(&options)?.files);
        let flat = other.script().map(|_| flatten()).transpose()?;
        let mut adoption = Adoption::default();
        let theirs = flat.as_ref().unwrap_or(other);
        for (number, archive) in self.game.archives.iter().enumerate() {
            if let Some(twin) = twin(self.game, archive, theirs) {
                self.adopt_archive(number, theirs, twin, &mut adoption)?;
            }
        }
        if let Some(properties) = theirs
            .tile_properties()
            .filter(|new| self.game.tile_properties().is_some_and(|old| old != *new))
        {
            self.set_tile_properties(&properties)?;
        }
        if let Some((own, new)) = self.game.program().zip(theirs.program()) {
            self.adopt_program(own, new, other, &mut adoption)?;
        }
        Ok(adoption)
    }

    fn adopt_archive(
        &mut self,
        own: usize,
        other: &Game,
        twin: usize,
        adoption: &mut Adoption,
    ) -> Result<()> {
        let game = self.game;
        let archive = &game.archives[own];
        let theirs = &other.archives[twin];
        let mut old = entries(game, own);
        let mut new = entries(other, twin);
        check_counts(archive, &old, theirs, &new)?;
        if archive.format == Format::Vswap {
            // A sound's pages follow from its length.
            old.retain(|entry| entry.kind() != Kind::Raw);
            new.retain(|entry| entry.kind() != Kind::Raw);
        }
        for (old, new) in old.into_iter().zip(new).filter(|(old, _)| old.state != State::Derived) {
            let before = game.read(old).ok();
            let after = other.read(new).ok();
            let is_same = before.is_some() && after == before;
            let after = after.map(|asset| as_edit(asset, before.as_ref(), old));
            let is_set = match &after {
                _ if is_same => true,
                Some(asset) => old.kind() == new.kind() && self.set_unchecked(old, asset).is_ok(),
                None if new.state == State::Present => false,
                None => {
                    adoption.warnings.extend(before.map(|_| {
                        format!("{} lacks chunk {}, so the stock one stays", new.file, new.index)
                    }));
                    true
                }
            };
            match (is_set, old.kind(), old.state) {
                (true, ..) => {}
                (_, Kind::Raw, _) => _ = self.adopt_raw(old, other, new)?,
                (.., State::Present) => {
                    adoption.raw.extend(self.adopt_raw(old, other, new)?.then(|| old.clone()));
                }
                _ => adoption.warnings.push(format!(
                    "chunk {} of {} is not what its empty slot takes, so it is left out",
                    new.index, new.file
                )),
            }
        }
        Ok(())
    }

    /// Returns whether anything differed.
    fn adopt_raw(&mut self, old: &Entry, other: &Game, new: &Entry) -> Result<bool> {
        let mut differs = false;
        for (old, new) in self.game.raw_entries(old).iter().zip(other.raw_entries(new)) {
            let bytes = other.read(&new).ok();
            if let Some(bytes) = bytes.filter(|bytes| self.game.read(old).as_ref() != Ok(bytes)) {
                self.set_unchecked(old, &bytes)?;
                differs = true;
            }
        }
        Ok(differs)
    }
}

fn entries(game: &Game, archive: usize) -> Vec<&Entry> {
    game.entries_in_archive(archive).collect()
}

/// The number of the same archive in `other`. Editors give the file of levels another name.
fn twin(game: &Game, archive: &Archive, other: &Game) -> Option<usize> {
    let is_namesake = |own: &Archive| {
        own.format == archive.format && own.file.eq_ignore_ascii_case(&archive.file)
    };
    let only = |game: &Game| {
        let mut all = (0..).zip(&game.archives).filter(|(_, own)| own.format == archive.format);
        all.next().filter(|_| all.next().is_none()).map(|(number, _)| number)
    };
    other.archives.iter().position(is_namesake).or_else(|| only(game).and(only(other)))
}

/// The numbers of assets are compiled into the game, so a mod's edits cannot change them.
fn check_counts(archive: &Archive, old: &[&Entry], theirs: &Archive, new: &[&Entry]) -> Result<()> {
    let kinds: BTreeSet<Kind> = old.iter().chain(new).map(|entry| entry.kind()).collect();
    let count = |entries: &[&Entry], kind: Kind| -> usize {
        let own = entries.iter().filter(|entry| entry.kind() == kind);
        own.map(|entry| if kind == Kind::Tiles { entry.count } else { 1 }).sum()
    };
    // Mods put more songs into the slots that the game keeps for digitised sounds.
    let kinds =
        kinds.into_iter().filter(|kind| ![Kind::Raw, Kind::Text, Kind::Music].contains(kind));
    let mut counts: Vec<_> =
        kinds.map(|kind| (format!("{kind:?}"), count(new, kind), count(old, kind))).collect();
    if archive.format != Format::Vswap {
        counts.push(("chunks in all".into(), theirs.chunks.len(), archive.chunks.len()));
    }
    counts.retain(|(_, new, old)| new != old);
    if counts.is_empty() {
        return Ok(());
    }
    let words = |(what, new, old): &(String, usize, usize)| {
        format!("{} {new} against {old}", what.to_lowercase())
    };
    let message = format!(
        "its numbers of chunks differ from the base's: {}. Edits cannot change those, so unpack \
         it as a game of its own",
        counts.iter().map(words).collect::<Vec<_>>().join(", ")
    );
    Err(Error::unsupported(message).in_file(&theirs.file))
}

/// What an edit can come closest with.
fn as_edit(new: Asset, old: Option<&Asset>, entry: &Entry) -> Asset {
    match (new, old) {
        // A tile that exists cannot become sparse.
        (Asset::Tiles(mut new), Some(Asset::Tiles(old))) => {
            let blank = if entry.is_masked() { Pixel::CLEAR } else { Pixel::opaque(0) };
            for (tile, _) in new.tiles.iter_mut().zip(&old.tiles).filter(|(_, old)| old.is_some()) {
                tile.get_or_insert_with(|| Image::filled(old.size, old.size, blank));
            }
            Asset::Tiles(new)
        }
        // Some editors leave no room for a name's closing zero. The game never reads it.
        (Asset::Level(new), _) if new.name().chars().count() >= NAME_SIZE => {
            let name: String = new.name().chars().take(NAME_SIZE - 1).collect();
            Asset::Level(
                Level::new(&name, new.width(), new.height(), new.planes().into()).unwrap_or(new),
            )
        }
        (new, _) => new,
    }
}
