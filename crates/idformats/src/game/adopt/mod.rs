//! Makes edits of what another copy of the game has changed.

use std::collections::BTreeSet;
use std::ops::Range;

use super::in_program::InProgram;
use super::writes::TableSlot;
use super::{Editor, Entry, Game, PackOptions, Packed, State, Target};
use crate::archive::maps::NAME_SIZE;
use crate::asset::{Asset, Image, Level, Pixel};
use crate::exe::{Memory, Patch};
use crate::{Archive, Error, Format, Kind, Result, ckpatch};

/// Unchanged bytes between two changes, up to which one patch takes both.
const MAX_GAP: usize = 4;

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
            adoption.script = self.adopt_program(own, new, other.script())?;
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

    /// Art and sounds become entries, and so do the settings of an EXE that no script has patched.
    fn adopt_program(
        &mut self,
        own: &InProgram,
        new: &InProgram,
        script: Option<&str>,
    ) -> Result<Option<String>> {
        let wanted = &new.now;
        if own.now.bytes.len() != wanted.bytes.len() {
            let message = format!(
                "it is another version or program than the base's {}. Give the release that the \
                 mod was made for",
                own.file
            );
            return Err(Error::unsupported(message).in_file(&new.file));
        }
        let items = || new.contents.regions.iter().flat_map(|region| &region.items);
        for (number, region) in own.contents.regions.iter().enumerate() {
            let entry = |place: usize| &own.entries[own.index((number, place))];
            let mut trial = self.game.edit();
            let mut changed = Vec::new();
            for (place, item) in region.items.iter().enumerate() {
                let mut namesakes =
                    items().filter(|other| (&other.name, other.kind) == (&item.name, item.kind));
                let theirs = namesakes.next().filter(|_| namesakes.next().is_none());
                let is_patched = item.kind == Kind::Settings && script.is_some();
                changed
                    .extend(theirs.filter(|_| !is_patched).map(|new| (entry(place), &new.asset)));
            }
            let set = |editor: &mut Editor<'_>| {
                changed.iter().try_for_each(|(entry, asset)| editor.set_unchecked(entry, asset))
            };
            let is_theirs = |patch: &Patch| wanted.bytes.get(patch.span()) == Some(&patch.bytes);
            if set(&mut trial)
                .and_then(|()| trial.all_patches())
                .is_ok_and(|all| all.iter().all(is_theirs))
            {
                set(self)?;
            }
        }
        let tables = TableSlot::all(self.game, &self.tables_before_packing())
            .into_iter()
            .map(|slot| slot.span);
        let taken: Vec<_> = self.all_patches()?.iter().map(Patch::span).chain(tables).collect();
        let lines: Vec<String> =
            differences(&own.now, wanted, &taken).iter().flat_map(ckpatch::lines).collect();
        let version = self.game.script_version().map(|version| format!("%version {version}\n"));
        Ok((!lines.is_empty()).then(|| {
            let source = script.unwrap_or(&new.file);
            format!(
                "# What {source} changes in the EXE.\n{}{}\n",
                version.unwrap_or_default(),
                lines.join("\n")
            )
        }))
    }

    fn all_patches(&self) -> Result<Vec<Patch>> {
        let mut packed =
            Packed { files: self.game.files.clone(), warnings: Vec::new(), command: None };
        Ok(self.writes(&[], &mut packed)?.map(|writes| writes.patches()).unwrap_or_default())
    }
}

fn entries(game: &Game, archive: usize) -> Vec<&Entry> {
    game.entries.iter().filter(|entry| entry.archive == archive).collect()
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

/// The patches that make `new` of `old`, outside what is `taken`.
fn differences(old: &Memory, new: &Memory, taken: &[Range<usize>]) -> Vec<Patch> {
    let mut differs: Vec<bool> = old.bytes.iter().zip(&new.bytes).map(|(a, b)| a != b).collect();
    for &at in old.relocations.union(&new.relocations) {
        let is_moved = old.relocations.contains(&at) != new.relocations.contains(&at);
        if let Some(word) = differs.get_mut(at..at + 2) {
            word.fill(is_moved || word.contains(&true));
        }
    }
    let mut is_free = vec![true; differs.len()];
    taken.iter().for_each(|span| is_free.get_mut(span.clone()).unwrap_or_default().fill(false));
    let mut spans: Vec<Range<usize>> = Vec::new();
    for at in (0..differs.len()).filter(|&at| differs[at] && is_free[at]) {
        match spans.last_mut() {
            Some(last) if at - last.end <= MAX_GAP && !is_free[last.end..at].contains(&false) => {
                last.end = at + 1;
            }
            _ => spans.push(at..at + 1),
        }
    }
    let patch = |span: Range<usize>| Patch {
        segments: new
            .relocations
            .range(span.start..span.end - 1)
            .map(|at| at - span.start)
            .collect(),
        ..Patch::new(span.start, new.bytes[span].to_vec())
    };
    spans.into_iter().map(patch).collect()
}
