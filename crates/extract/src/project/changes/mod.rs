//! Reads a mod's files back, finds the edits by content, and gathers what is wrong with the files.
//!
//! [`find`] takes these steps, and each adds to one [`Changes`]:
//!
//! | Module | Step |
//! | --- | --- |
//! | `side_files` | Reads the sprites' figures and the tilesets |
//! | `assets`, `load` | Read each image, sound, level and text that was touched |
//! | `blank_tiles` | Stores the blank tiles that an adopted mod's levels use |
//! | `patches` | Applies the modder's scripts |
//! | `extra_files` | Reads the files that the mod adds to the game's folder |
//! | `level_names`, `high_scores` | Warn of edits that the game will not show |
//!
//! A command may then have the edits checked and packed (`review`), or look for the file that a
//! label means (`destination`). The results are the types in `found` and `finding`.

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
use finding::Finding;

/// How a mod's files are read.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Whether untouched files are read too, as they are for a rebuild.
    pub everything: bool,
    /// Whether a pixel outside the palette gets the nearest colour, and is no error.
    pub nearest: bool,
}

impl Reading {
    /// The way to read work in progress, which may break the palette but must be readable.
    pub const LENIENT: Self = Self { everything: false, nearest: true };
}

/// Finds all that a mod changes.
///
/// A fault in one file does not end the search, and joins the problems of the result.
pub fn find(project: &Project, reading: Reading) -> Result<Changes<'_>> {
    let mut changes = find_without_patches(project, reading)?;
    patches::apply(&mut changes);
    extra_files::read(&mut changes);
    project.allowance.check()?;

    level_names::check(&mut changes);
    changes.warnings.extend(high_scores::warning(&changes, None));
    changes.warn_of_unread_files();
    Ok(changes)
}

/// Finds what a mod changes in the files that `unpack` wrote, and in free slots. The modder's
/// scripts and the extra files are not read.
pub fn find_without_patches(project: &Project, reading: Reading) -> Result<Changes<'_>> {
    let changes = find_what_fits(project, reading)?;
    project.allowance.check()?;
    Ok(changes)
}

/// Works like [`find_without_patches`], but does not fail if the mod is too large to decode. The
/// files that did not fit are then among the problems. This is for the commands that can mend such
/// a mod.
pub fn find_what_fits(project: &Project, reading: Reading) -> Result<Changes<'_>> {
    let mut converter = Converter { takes_nearest_color: reading.nearest, ..project.converter() };
    let mut changes = Changes::new(project);
    for refused in &project.refused_additions {
        changes.problems.push(Finding::new(Some(&refused.path), refused.reason.clone()));
    }
    let sheets = assets::read_sheets(&mut changes, &mut converter, reading);
    let sprite_files = side_files::read(&mut changes, &converter, reading);
    assets::read(&mut changes, &converter, reading, &sprite_files, sheets);
    if project.folder.manifest.options.blank_tiles && changes.problems.is_empty() {
        blank_tiles::store(&mut changes)?;
    }
    Ok(changes)
}
