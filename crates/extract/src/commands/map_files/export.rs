//! Writes levels of a mod to a `.map` file or a WAD.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::wdc;

use super::{check_game, current_level, level_entry, part_for};
use crate::commands::named_output::NamedOutputs;
use crate::commands::{report, running};
use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::transaction::WriteAccess;
use crate::{disk, paths, words};

/// Writes the `levels`, given by their numbers or files, to the file `output`.
pub fn export(access: &WriteAccess, levels: &[String], output: &Path, force: bool) -> Result<()> {
    let project = Project::open(access)?;
    let changes = changes::find(&project, Reading::LENIENT)?;
    check_game(&project)?;

    let mut chosen = Vec::new();
    for typed in levels {
        let slot = running::level_number(&changes, Path::new(typed))?
            .with_context(|| format!("{typed} is a tileset. Give a level's number or file"))?;
        let entry = level_entry(&project, slot)?;
        if let Some(problem) = part_for(&changes, entry).and_then(|part| changes.problem_in(part)) {
            bail!("{problem}");
        }
        let level = current_level(&changes, entry).context("the level cannot be read")?;
        chosen.push((slot, level));
    }

    let name = report::file_name(output);
    let bytes = if paths::extension(&name) == "wad" {
        let with_slots: Vec<_> = chosen.iter().map(|(slot, level)| (*slot, level)).collect();
        wdc::write_wad(&with_slots)?
    } else {
        let without_slots: Vec<_> = chosen.iter().map(|(_, level)| level).collect();
        wdc::write_maps(&without_slots)?
    };

    let mut outputs = NamedOutputs::new(access, &project.folder.manifest);
    if output.exists() && disk::read(output)? != bytes {
        ensure!(
            force,
            "{} exists, and may hold your work. Choose another name, or add --force",
            output.display()
        );
        outputs.keep_old(output)?;
    }
    outputs.add(output, bytes)?;
    let receipt = outputs.write(&format!("export {name}"))?;
    let line = format!("Wrote {} to {}", words::count(chosen.len(), "level"), output.display());
    report::print(&[line], &receipt)
}
