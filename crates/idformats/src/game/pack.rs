//! Writes the edited archives, and hands their tables and the EXE's patches to the target.

use super::target::{self, PackedTable};
use super::writes::{Overlap, Verdict};
use super::{Editor, Finding, Game, PackOptions, Target};
use crate::archive::{AddedChunk, Changes, WriteJob, Written, WrittenTable};
use crate::engine::related_games;
use crate::exe::Patch;
use crate::{Archive, Error, Files, Format, Result, TableKind};

/// The most errors, and the most warnings, that are given about overlapping writes to the EXE.
const MAX_REPORTED_OVERLAPS: usize = 20;

/// An edited game, as [`Editor::pack`] has written it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Packed {
    /// Every file of the game, whether it has changed or not.
    pub files: Files,
    /// Messages about things that the modder should know, but that did not keep the game from being
    /// packed.
    pub warnings: Vec<String>,
    /// The DOS command that starts the game. It is given if the game has a CKPatch script, or had
    /// one before it was packed to stand alone.
    pub command: Option<String>,
}

impl Packed {
    /// The game's original files, which packing then replaces one by one.
    pub(super) fn unchanged(game: &Game) -> Self {
        Self { files: game.files.clone(), warnings: Vec::new(), command: None }
    }
}

impl<'a> Editor<'a> {
    /// Checks the edits, and writes the files of the whole game.
    ///
    /// Whatever is encoded is decoded again and compared before it is returned. With no edits and
    /// the default options, every file comes back byte for byte.
    ///
    /// # Errors
    ///
    /// Fails if a [`review`](Self::review) finds a problem, if an archive cannot hold its edits, if
    /// two edits to the EXE conflict, or if the target cannot run this game or take one of its
    /// additions. [`Error::all`] lists every fault that was found.
    pub fn pack(&self, options: &PackOptions) -> Result<Packed> {
        let (problems, warnings): (Vec<Finding>, Vec<Finding>) =
            self.review(options).findings.into_iter().partition(|finding| finding.is_problem);
        let packed = self.pack_unchecked(options);

        let mut errors: Vec<Error> = problems.iter().map(Finding::to_error).collect();
        if let Err(error) = &packed {
            errors.push(error.clone());
        }
        Error::gather(errors)?;

        // The review's warnings come before those of packing.
        let mut packed = packed?;
        packed.warnings.splice(..0, warnings.iter().map(Finding::to_string));
        Ok(packed)
    }

    /// Like [`pack`](Self::pack), but without a [`review`](Self::review), so the result may break
    /// the engine's rules.
    pub fn pack_unchecked(&self, options: &PackOptions) -> Result<Packed> {
        let errors = match target::check_support(self.game, options.target) {
            Ok(()) => self.refusals_of_additions(options),
            Err(error) => vec![error],
        };
        self.completed()?.as_ref().unwrap_or(self).write_game(options, errors)
    }

    /// Writes the game's files. Fails if there are `errors` already, but only after it has looked
    /// for more, so that one run reports all that is wrong.
    fn write_game(&self, options: &PackOptions, mut errors: Vec<Error>) -> Result<Packed> {
        if options.target == Target::EcWolf {
            Error::gather(errors)?;
            return target::ecwolf::pack(self, options);
        }
        let game = self.game;
        let mut packed = Packed::unchanged(game);
        let tables = self.pack_archives(options, &mut packed, &mut errors)?;
        let patches = match self.checked_patches(options, &tables, &mut packed) {
            Ok(patches) => patches,
            Err(error) => {
                errors.push(error);
                Vec::new()
            }
        };
        Error::gather(errors)?;

        for archive in &game.archives {
            packed.warnings.extend(archive.container.finish(&mut packed.files)?);
        }
        self.update_info_files(&mut packed.files)?;
        target::deliver(self, options, &tables, &patches, &mut packed)?;
        Ok(packed)
    }

    /// Writes the archives into `packed`, and returns what each of their tables is to hold.
    ///
    /// An archive that cannot be written adds to `errors`, so that one run reports them all.
    pub(super) fn pack_archives(
        &self,
        options: &PackOptions,
        packed: &mut Packed,
        errors: &mut Vec<Error>,
    ) -> Result<Vec<PackedTable<'a>>> {
        let mut tables = Vec::new();
        for (number, (archive, changes)) in self.game.archives.iter().zip(&self.changes).enumerate()
        {
            let added = self.added_chunks(number);
            let mut written_tables = Vec::new();
            if self.needs_writing(archive, changes, options) {
                match self.write_archive(archive, changes, &added, options) {
                    Ok(written) => written_tables = store_archive(archive, written, packed)?,
                    Err(error) => errors.push(error.in_file(&archive.file)),
                }
            }
            tables.extend(self.tables_of(archive, &written_tables));
        }
        Ok(tables)
    }

    /// What each table is to hold, leaving aside the changes that writing the archives would make.
    pub(super) fn tables_before_packing(&self) -> Vec<PackedTable<'a>> {
        let archives = self.game.archives.iter();
        archives.flat_map(|archive| self.tables_of(archive, &[])).collect()
    }

    fn needs_writing(&self, archive: &Archive, changes: &Changes, options: &PackOptions) -> bool {
        if !changes.is_empty() {
            return true;
        }
        // Some games refuse a file of levels that has other bytes, even for the same levels.
        if archive.format == Format::Maps && related_games::checks_its_maps(self.game.id()) {
            return false;
        }
        options.rebuild || options.optimize
    }

    fn write_archive(
        &self,
        archive: &Archive,
        changes: &Changes,
        added: &[AddedChunk],
        options: &PackOptions,
    ) -> Result<Written> {
        archive.container.write(&WriteJob {
            // An archive that keeps each chunk in a separate file has no file of its own.
            stored: self.game.files.get(&archive.file).unwrap_or_default(),
            chunks: &archive.chunks,
            changes,
            added,
            rebuild: options.rebuild,
            optimize: options.optimize,
            shared_dictionary: self.shares_dictionary(archive),
            allows_large_chunks: options.target.is_port(),
        })
    }

    /// Whether another archive reads its dictionary from one of the same places as `archive`.
    fn shares_dictionary(&self, archive: &Archive) -> bool {
        let Some(dictionary) = archive.table(TableKind::Dictionary) else { return false };
        self.game
            .archives
            .iter()
            .filter(|other| other.file != archive.file)
            .filter_map(|other| other.table(TableKind::Dictionary))
            .flat_map(|other_dictionary| &other_dictionary.places)
            .any(|place| dictionary.places.contains(place))
    }

    /// What each table of `archive` is to hold: the bytes that were just `written`, or else the
    /// edited ones, or else the original ones.
    fn tables_of(&self, archive: &'a Archive, written: &[WrittenTable]) -> Vec<PackedTable<'a>> {
        let mut tables = Vec::new();
        for table in &archive.tables {
            let bytes = if let Some(new) = written.iter().find(|new| new.kind == table.kind) {
                new.bytes.clone()
            } else if table.kind == TableKind::TileProperties
                && let Some(properties) = self.tile_properties()
            {
                properties.bytes
            } else {
                self.tables.get(&table.kind).unwrap_or(&table.bytes).clone()
            };
            tables.push(PackedTable { archive, original: table, bytes });
        }
        tables
    }

    /// The patches for the EXE, in the order in which they apply. Fails if two edits ask for
    /// different bytes in one place.
    fn checked_patches(
        &self,
        options: &PackOptions,
        tables: &[PackedTable<'_>],
        packed: &mut Packed,
    ) -> Result<Vec<Patch>> {
        // No patch can write over a table that is not taken from the EXE.
        let tables = if options.uses_tables_in_exe() { tables } else { &[] };
        let Some(mut writes) = self.gather_writes(tables, packed)? else { return Ok(Vec::new()) };
        // The ports load a sprite when it is first shown.
        if !options.target.is_port() {
            self.add_loaded_sprites(&mut writes, options.target);
        }

        let (conflicts, mut suspicious): (Vec<Overlap<'_>>, Vec<Overlap<'_>>) =
            writes.overlaps().into_iter().partition(|overlap| overlap.verdict == Verdict::Conflict);
        Error::gather(conflicts.iter().take(MAX_REPORTED_OVERLAPS).map(Overlap::to_error))?;

        suspicious.retain(|overlap| !overlap.is_between_scripts());
        // One warning for each edit that is written over is enough.
        suspicious.dedup_by(|next, previous| std::ptr::eq(next.earlier, previous.earlier));
        for overlap in suspicious.iter().take(MAX_REPORTED_OVERLAPS) {
            packed.warnings.push(overlap.to_error().to_string());
        }
        Ok(writes.patches())
    }
}

/// Puts the files and warnings of a `written` archive into `packed`. Returns its new tables, whose
/// place depends on the target.
fn store_archive(
    archive: &Archive,
    written: Written,
    packed: &mut Packed,
) -> Result<Vec<WrittenTable>> {
    if archive.chunk_files.is_empty() {
        packed.files.insert(&archive.file, written.data);
    }
    for file in written.files {
        packed.files.insert(file.name, file.bytes);
    }
    for patch in &written.shared_file_patches {
        packed.files.overwrite(&patch.file, patch.offset, &patch.bytes)?;
    }
    for warning in written.warnings {
        packed.warnings.push(format!("{}: {warning}", archive.file));
    }
    Ok(written.tables)
}
