//! Changes many files of a mod as one step.
//!
//! The new files are first put together beside the mod's own. Writing the list of changes then
//! decides it: without the list nothing has happened, and with it the next command finishes the
//! job.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::replaced;
use crate::disk::{self, NewFile};
use crate::paths;
use crate::project::layout::{git, hash, manifest};

const FOLDER: &str = ".extract/upgrade";
const STAGE: &str = ".extract/upgrade/new";
const LIST: &str = ".extract/upgrade/changes.json";

#[derive(Default, Serialize, Deserialize)]
pub struct Plan {
    /// Files that go or are replaced. One that has this hash is nobody's work; any other is kept.
    pub leaving: BTreeMap<String, Option<String>>,
    /// Files that move in from the stage, in this order.
    pub arriving: Vec<String>,
}

/// Writes the files that a change may take in, and returns their folder.
pub fn stage(root: &Path, files: &[NewFile<'_>]) -> Result<PathBuf> {
    disk::prepare(root, LIST)?;
    discard(root)?;
    let stage = root.join(STAGE);
    disk::write_folder(&paths::resolve(&stage)?, files, &[])?;
    Ok(stage)
}

pub fn discard(root: &Path) -> Result<()> {
    let folder = root.join(FOLDER);
    if folder.exists() {
        fs::remove_dir_all(&folder)
            .with_context(|| format!("cannot remove {}", folder.display()))?;
    }
    Ok(())
}

pub fn commit(root: &Path, plan: &Plan) -> Result<()> {
    record(root, plan)?;
    finish(root)
}

fn record(root: &Path, plan: &Plan) -> Result<()> {
    disk::write_file(&root.join(LIST), &serde_json::to_vec(plan)?)
}

/// Carries out the changes that were decided, if there are any. It may be interrupted again.
pub fn finish(root: &Path) -> Result<()> {
    if !root.join(LIST).is_file() {
        return Ok(());
    }
    carry_out(root).with_context(|| {
        format!(
            "cannot finish the upgrade of {}; mend this and run the command again",
            root.display()
        )
    })
}

fn carry_out(root: &Path) -> Result<()> {
    let list = disk::read(&disk::prepare(root, LIST)?)?;
    let mut plan: Plan = serde_json::from_slice(&list).context(LIST)?;
    let mut paths = plan.leaving.keys().chain(&plan.arriving);
    // The list may be a stranger's, and must not reach git's hooks.
    let is_own = |path: &String| {
        let top = path.split('/').next().unwrap_or(path);
        let is_hidden = top.starts_with('.') || paths::is_short_name(top);
        paths::stays_inside(path) && (!is_hidden || git::is_own(path))
    };
    ensure!(paths.all(is_own), "{LIST} names a file outside the mod. Delete {FOLDER}");

    // All leave before any arrives, since two names may be one file where letter case does not
    // count.
    for (path, hash) in std::mem::take(&mut plan.leaving) {
        retire(root, &path, hash.as_deref())?;
    }
    record(root, &plan)?;
    for path in &plan.arriving {
        let staged = disk::prepare(root, &format!("{STAGE}/{path}"))?;
        if staged.is_file() {
            // The manifest is replaced in one step, so that the folder is always a mod.
            if path != manifest::FILE {
                retire(root, path, None)?;
            }
            fs::rename(staged, disk::prepare(root, path)?).with_context(|| path.clone())?;
        }
    }
    fs::remove_file(root.join(LIST))?;
    discard(root)
}

fn retire(root: &Path, path: &str, disposable: Option<&str>) -> Result<()> {
    if !root.join(path).is_file() {
        return Ok(());
    }
    let file = disk::prepare(root, path)?;
    let bytes = disk::read(&file)?;
    if !hash::is_untouched(&bytes, disposable) {
        replaced::keep(root, path, &bytes)?;
    }
    fs::remove_file(file).with_context(|| path.to_owned())?;
    disk::remove_empty_folders(root, path);
    Ok(())
}
