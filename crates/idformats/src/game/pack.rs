//! Writes the edited archives, and hands their changed tables to the target.

use super::target::{self, TableState};
use super::writes::Verdict;
use super::{Editor, Finding, PackOptions, Target};
use crate::archive::Job;
use crate::engine::related_games;
use crate::exe::Patch;
use crate::{Archive, Error, Files, Format, Result, TableKind};

/// A packed game.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Packed {
    /// Every file of the game, changed or not.
    pub files: Files,
    /// What the modder should know.
    pub warnings: Vec<String>,
    /// The DOS command that starts it, if it has or had a script.
    pub command: Option<String>,
}

/// Overlapping writes to the EXE are reported up to this many errors, and as many warnings.
const MAX_OVERLAPS: usize = 20;

impl<'a> Editor<'a> {
    /// Writes the whole game. Whatever was encoded is decoded again and compared first.
    ///
    /// With no edits and default options, every file comes back byte for byte.
    pub fn pack(&self, options: &PackOptions) -> Result<Packed> {
        let (problems, warnings): (Vec<_>, Vec<_>) =
            self.review(options).findings.into_iter().partition(|finding| finding.is_problem);
        let packed = self.pack_unchecked(options);
        Error::gather(
            problems.iter().map(Finding::to_error).chain(packed.as_ref().err().cloned()),
        )?;
        let mut packed = packed?;
        packed.warnings.splice(..0, warnings.iter().map(Finding::to_string));
        Ok(packed)
    }

    /// Like [`pack`](Self::pack), but without a [`review`](Self::review).
    pub fn pack_unchecked(&self, options: &PackOptions) -> Result<Packed> {
        let game = self.game;
        let mut errors = Vec::new();
        errors.extend(target::check(game, options.target).err());
        let (mut packed, tables) = self.pack_archives(options, &mut errors)?;
        let patches = self.checked_patches(options.target, &tables, &mut packed);
        errors.extend(patches.as_ref().err().cloned());
        Error::gather(errors)?;
        for archive in &game.archives {
            packed.warnings.extend(archive.container.finish(&mut packed.files)?);
        }
        self.update_info_files(&mut packed.files)?;
        target::deliver(game, options.target, &tables, &patches?, &mut packed)?;
        Ok(packed)
    }

    /// The game's files with the edited archives, and what every table is to hold. An archive that
    /// cannot be written adds to `errors`, so that one run reports them all.
    pub(super) fn pack_archives(
        &self,
        options: &PackOptions,
        errors: &mut Vec<Error>,
    ) -> Result<(Packed, Vec<TableState<'a>>)> {
        let game = self.game;
        let mut packed = Packed { files: game.files.clone(), warnings: Vec::new(), command: None };
        let mut tables = Vec::new();
        for (archive, changes) in game.archives.iter().zip(&self.changes) {
            let mut written_tables = Vec::new();
            let must_stay =
                archive.format == Format::Maps && related_games::checks_its_maps(game.id());
            if !changes.is_empty() || ((options.rebuild || options.optimize) && !must_stay) {
                let job = Job {
                    stored: game.files.get(&archive.file).unwrap_or_default(),
                    chunks: &archive.chunks,
                    changes,
                    rebuild: options.rebuild,
                    optimize: options.optimize,
                    shared_dictionary: self.shares_dictionary(archive),
                };
                match archive.container.write(&job) {
                    Ok(written) => {
                        if archive.members.is_empty() {
                            packed.files.insert(&archive.file, written.data);
                        }
                        written
                            .files
                            .into_iter()
                            .for_each(|(name, bytes)| packed.files.insert(name, bytes));
                        for (name, offset, bytes) in &written.shared {
                            packed.files.overwrite(name, *offset, bytes)?;
                        }
                        packed.warnings.extend(
                            written.warnings.iter().map(|w| format!("{}: {w}", archive.file)),
                        );
                        written_tables = written.tables;
                    }
                    Err(error) => errors.push(error.in_file(&archive.file)),
                }
            }
            for table in &archive.tables {
                let written = written_tables
                    .iter()
                    .find(|(kind, _)| *kind == table.kind)
                    .map(|(_, bytes)| bytes);
                let bytes =
                    written.or(self.tables.get(&table.kind)).unwrap_or(&table.bytes).clone();
                tables.push(TableState { archive, table, bytes });
            }
        }
        Ok((packed, tables))
    }

    /// The patches for the EXE, in their order. Fails if two edits ask for different bytes.
    fn checked_patches(
        &self,
        target: Target,
        tables: &[TableState<'_>],
        packed: &mut Packed,
    ) -> Result<Vec<Patch>> {
        // Omnispeak takes no table from the EXE, so no patch can write over one.
        let tables = if target == Target::Omnispeak { &[] } else { tables };
        let Some(writes) = self.writes(tables, packed)? else { return Ok(Vec::new()) };
        let (conflicts, mut doubts): (Vec<_>, Vec<_>) =
            writes.overlaps().into_iter().partition(|overlap| overlap.verdict == Verdict::Conflict);
        Error::gather(conflicts.iter().take(MAX_OVERLAPS).map(|overlap| overlap.to_error()))?;
        doubts.retain(|overlap| !overlap.is_between_scripts());
        // One word on each edit that is written over is enough.
        doubts.dedup_by(|a, b| std::ptr::eq(a.earlier, b.earlier));
        let warnings =
            doubts.iter().take(MAX_OVERLAPS).map(|overlap| overlap.to_error().to_string());
        packed.warnings.extend(warnings);
        Ok(writes.patches())
    }

    fn shares_dictionary(&self, archive: &Archive) -> bool {
        let places = |archive: &Archive| {
            archive.table(TableKind::Dictionary).map(|t| t.places.clone()).unwrap_or_default()
        };
        let own = places(archive);
        let mut others = self.game.archives.iter().filter(|other| other.file != archive.file);
        others.any(|other| places(other).iter().any(|place| own.contains(place)))
    }
}
