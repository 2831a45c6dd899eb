//! `.extract/history`: a numbered folder for each command that can be undone.
//!
//! The oldest are forgotten. That loses no work, since the modder's versions are in
//! `.extract/replaced` too.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::record::{HISTORY, Purpose, Record, RecordFolder};
use super::{ReadAccess, WriteAccess, cache};
use crate::disk::{self, steps};

/// How many commands can be undone.
pub const MAX_COMMANDS: usize = 20;
/// The room that their old files may take. The newest command is remembered whatever its size.
const MAX_BYTES: u64 = 256 << 20;

/// A command that can be undone.
pub struct Entry {
    /// In the modder's words, such as `import walk.png`.
    pub command: String,
    pub(super) number: u64,
    pub(super) folder: RecordFolder,
    pub(super) record: Record,
}

impl Entry {
    /// The files of the mod that the command changed.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        let paths = self.record.changes.iter().map(|change| change.path.as_str());
        paths.filter(|path| !cache::is_state(path))
    }
}

/// The commands that can be undone, the newest first.
pub fn list(access: &ReadAccess) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut undone = Vec::new();
    for (number, folder) in numbered_folders(access.root())? {
        if !folder.has_record() || undone.contains(&number) {
            continue;
        }
        let record = folder.read().with_context(|| {
            format!("the history is damaged; delete {} to go on without it", folder.0.display())
        })?;
        match &record.purpose {
            Purpose::Command(command) => {
                entries.push(Entry { command: command.clone(), number, folder, record });
            }
            Purpose::Undo(number) => undone.push(*number),
            Purpose::Upkeep => {}
        }
    }
    Ok(entries)
}

/// The history's folders that were made in this very mod folder, each with its `/`. Any other came
/// with a copy of the mod, and may be a stranger's. One without a record is listed too: it is what
/// an interrupted `tidy` has left, and the next removes it.
pub fn local_folders(access: &WriteAccess) -> Vec<String> {
    // A history that cannot be read has no folder to vouch for.
    let mut folders = numbered_folders(access.root()).unwrap_or_default();
    let key = access.folder_key();
    folders.retain(|(_, folder)| {
        !folder.has_record() || folder.read().is_ok_and(|record| record.folder == key)
    });
    folders.iter().map(|(number, _)| format!("{HISTORY}/{number}/")).collect()
}

/// Ends a transaction in one step, by moving its folder here.
pub(super) fn add(root: &Path, pending: &RecordFolder) -> Result<()> {
    let newest = numbered_folders(root)?.first().map_or(0, |(number, _)| *number);
    let place = format!("{HISTORY}/{}", newest.saturating_add(1));
    steps::rename(&pending.0, &disk::prepare(root, &place)?)
}

/// Removes what can no longer be undone. If that fails, the next transaction tries again.
pub(super) fn tidy(root: &Path) {
    let _ = remove_spent_folders(root);
    disk::remove_empty_folders(root, &format!("{HISTORY}/"));
    if root.join(HISTORY).exists() {
        let _ = cache::hide_state_from_git(root);
    }
}

fn remove_spent_folders(root: &Path) -> Result<()> {
    let mut spent = Vec::new();
    let mut undone = Vec::new();
    let mut commands = 0;
    let mut bytes = 0;
    for (number, folder) in numbered_folders(root)? {
        match folder.read().map(|record| record.purpose) {
            Ok(Purpose::Command(_)) if !undone.contains(&number) => {
                commands += 1;
                bytes += size_of(&folder.0)?;
                if commands == 1 || (commands <= MAX_COMMANDS && bytes <= MAX_BYTES) {
                    continue;
                }
            }
            Ok(Purpose::Undo(number)) => undone.push(number),
            // A damaged record stays, so that `undo` stops there and does not skip a command.
            Err(_) if folder.has_record() => continue,
            _ => {}
        }
        spent.push(folder);
    }
    // The oldest go first, so that an undo outlasts the command that it marks as undone.
    spent.iter().rev().try_for_each(RecordFolder::remove)
}

fn size_of(folder: &Path) -> Result<u64> {
    let mut size = 0;
    for item in fs::read_dir(folder)? {
        size += item?.metadata()?.len();
    }
    Ok(size)
}

/// The folders of the history with their numbers, the newest first.
fn numbered_folders(root: &Path) -> Result<Vec<(u64, RecordFolder)>> {
    disk::refuse_links(root, &format!("{HISTORY}/"))?;
    let history = root.join(HISTORY);
    let mut folders = Vec::new();
    if history.is_dir() {
        let cannot_read = || format!("cannot read {}", history.display());
        for item in fs::read_dir(&history).with_context(cannot_read)? {
            let item = item.with_context(cannot_read)?;
            if let Ok(number) = item.file_name().to_string_lossy().parse()
                && item.file_type().with_context(cannot_read)?.is_dir()
            {
                folders.push((number, RecordFolder(item.path())));
            }
        }
    }
    folders.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
    Ok(folders)
}
