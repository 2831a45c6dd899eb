//! `extract import` for the files of other tools: ModId's exports, and `.tli` files.

use std::path::Path;

use anyhow::{Context, Result};

use super::report;
use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::other_tools::{Export, modid, tli};
use crate::project::transaction::{Transaction, WriteAccess};
use crate::{disk, paths, ui};

/// Whether the name of `source` says what it replaces, so that it needs no `--as`.
pub fn can_do_without_target(project: &Project, source: &Path) -> bool {
    // A sheet from `extract export` may have any name, and is known by the file beside it.
    let is_exported_sheet = source.with_extension("json").is_file();
    refuses_target(source) || (Export::may_be_at(source, project.game.id()) && !is_exported_sheet)
}

/// Whether `source` changes many assets at once, so that `--as` and `--add` make no sense for it.
pub fn refuses_target(source: &Path) -> bool {
    is_tli(source) || source.is_dir()
}

/// Only the name tells, since such a file has no header.
fn is_tli(source: &Path) -> bool {
    paths::extension(&report::file_name(source)) == "tli" && !source.is_dir()
}

pub fn run(access: &WriteAccess, project: Project, source: &Path, is_forced: bool) -> Result<()> {
    let mut transaction = Transaction::new(access, Some(&project.folder.manifest));
    let lines = ui::with_warnings(|warnings| {
        gather(project, source, is_forced, &mut transaction, warnings)
    });
    let lines = lines.with_context(|| source.display().to_string())?;
    let receipt = transaction.commit(&format!("import {}", report::file_name(source)))?;
    report::print(&lines, &receipt)
}

/// Adds the changes to `transaction`, and gives the lines to print.
fn gather(
    mut project: Project,
    source: &Path,
    is_forced: bool,
    transaction: &mut Transaction<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    if is_tli(source) {
        let changes = changes::find_without_patches(&project, Reading::LENIENT)?;
        return tli::import(&changes, &disk::read(source)?, is_forced, transaction, warnings);
    }
    let export = Export::open(source, project.game.id())?;
    modid::make_room(&mut project, &export)?;
    let changes = changes::find_without_patches(&project, Reading::LENIENT)?;
    modid::import(&changes, &export, is_forced, transaction, warnings)
}
