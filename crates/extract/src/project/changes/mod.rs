//! Reads a mod's files back, finds the edits by content, and gathers what is wrong with the files.

mod assets;
mod blank_tiles;
pub mod destination;
mod extra_files;
pub mod finding;
mod found;
pub mod high_scores;
mod level_names;
mod load;
mod patches;
mod review;
mod side_files;

pub use found::{Changes, Edit};

use anyhow::Result;

use super::Project;
use crate::formats::Converter;

/// How a mod's files are read.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Read untouched files too.
    pub everything: bool,
    /// Take the nearest colour for one outside the palette.
    pub nearest: bool,
}

impl Reading {
    /// For work in progress, which may break the palette but must be readable.
    pub const LENIENT: Self = Self { everything: false, nearest: true };
}

/// All that a mod changes.
pub fn find(project: &Project, reading: Reading) -> Result<Changes<'_>> {
    let mut changes = find_without_patches(project, reading)?;
    patches::apply(&mut changes);
    extra_files::read(&mut changes);
    project.allowance.check()?;
    level_names::check(&mut changes);
    changes.warnings.extend(high_scores::doubt(&changes, None));
    changes.warn_of_unread_files();
    Ok(changes)
}

/// What a mod changes in the files that `unpack` wrote, and in free slots.
pub fn find_without_patches(project: &Project, reading: Reading) -> Result<Changes<'_>> {
    let changes = find_what_fits(project, reading)?;
    project.allowance.check()?;
    Ok(changes)
}

/// The same, for a command that can mend a mod which is too large to decode. There, the files that
/// did not fit are among the problems.
pub fn find_what_fits(project: &Project, reading: Reading) -> Result<Changes<'_>> {
    let converter = Converter { nearest: reading.nearest, ..project.converter() };
    let mut changes = Changes::new(project);
    let sprite_files = side_files::read(&mut changes, &converter, reading);
    assets::read(&mut changes, &converter, reading, &sprite_files);
    if project.folder.manifest.options.blank_tiles && changes.problems.is_empty() {
        blank_tiles::store(&mut changes)?;
    }
    Ok(changes)
}
