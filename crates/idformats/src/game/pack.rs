//! Writes the edited archives, and hands their changed tables to the target.

use super::target::{self, TableState};
use super::{Editor, PackOptions, level_limits};
use crate::archive::Job;
use crate::{Archive, Error, Files, Format, Result, TableKind};

/// A packed game.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Packed {
    /// Every file of the game, changed or not.
    pub files: Files,
    /// What the modder should know.
    pub warnings: Vec<String>,
}

impl Editor<'_> {
    /// Writes the whole game. Whatever was encoded is decoded again and compared first.
    ///
    /// With no edits and default options, every file comes back byte for byte.
    pub fn pack(&self, options: &PackOptions) -> Result<Packed> {
        let game = self.game;
        let mut packed =
            Packed { files: game.files.clone(), warnings: level_limits::missing_art(self) };
        let (mut tables, mut errors) = (Vec::new(), Vec::new());
        errors.extend(target::check(game, options.target).err());
        for (archive, changes) in game.archives.iter().zip(&self.changes) {
            let mut written_tables = Vec::new();
            if !changes.is_empty() || options.rebuild || options.optimize {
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
                        packed.files.insert(&archive.file, written.data);
                        packed.warnings.extend(
                            written.warnings.iter().map(|w| format!("{}: {w}", archive.file)),
                        );
                        written_tables = written.tables;
                    }
                    Err(error) => errors.push(error.in_file(&archive.file)),
                }
            }
            packed.warnings.extend(self.gap_warning(archive, changes));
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
        Error::gather(errors)?;
        target::deliver(game, options.target, &tables, &mut packed)?;
        Ok(packed)
    }

    fn shares_dictionary(&self, archive: &Archive) -> bool {
        let places = |archive: &Archive| {
            archive.table(TableKind::Dictionary).map(|t| t.places.clone()).unwrap_or_default()
        };
        let own = places(archive);
        let mut others = self.game.archives.iter().filter(|other| other.file != archive.file);
        others.any(|other| places(other).iter().any(|place| own.contains(place)))
    }

    /// ECWolf stops reading levels at the first empty slot.
    fn gap_warning(&self, archive: &Archive, changes: &crate::archive::Changes) -> Option<String> {
        let applies = archive.format == Format::Maps && self.game.family().stops_at_gap();
        let gap = (0..).find(|slot| {
            !applies || (archive.chunk(*slot).is_none() && !changes.contains_key(slot))
        })?;
        let added =
            changes.keys().find(|&&slot| applies && slot > gap && archive.chunk(slot).is_none())?;
        Some(format!(
            "{}: slot {gap} is empty, so ECWolf will not see the new level {added}",
            archive.file
        ))
    }
}
