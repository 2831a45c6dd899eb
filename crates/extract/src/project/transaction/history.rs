//! Keeps `.extract/history`, which has a numbered folder for each command that can be undone.
//!
//! The oldest commands are forgotten. That loses no work, since the modder's versions are in
//! `.extract/replaced` too.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::record::{HISTORY, Purpose, Record, RecordFolder};
use super::{ReadAccess, WriteAccess, cache};
use crate::disk::{self, steps};

/// How many commands can be undone.
pub const MAX_COMMANDS: usize = 20;
/// How much room the old files of those commands may take. The newest command is remembered
/// whatever its size.
const MAX_BYTES: u64 = 256 << 20;

/// A command that can be undone.
pub struct PastCommand {
    /// The command in the modder's words, such as `import walk.png`.
    pub command: String,
    /// The command's number in the history. A later command has a higher one.
    pub(super) number: u64,
    pub(super) folder: RecordFolder,
    pub(super) record: Record,
}

impl PastCommand {
    /// The files of the mod that the command changed.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        let paths = self.record.changes.iter().map(|change| change.path.as_str());
        paths.filter(|path| !cache::is_state(path))
    }
}

/// One transaction's folder in the history.
struct NumberedFolder {
    number: u64,
    folder: RecordFolder,
}

/// Lists the commands that can be undone, the newest first.
pub fn list(access: &ReadAccess) -> Result<Vec<PastCommand>> {
    let mut commands = Vec::new();
    let mut undone = Vec::new();
    for NumberedFolder { number, folder } in numbered_folders(access.root())? {
        if !folder.has_record() || undone.contains(&number) {
            continue;
        }
        let record = folder.read().with_context(|| {
            format!(
                "the history is damaged; to continue without the damaged part, move {} out of the \
                 mod",
                folder.path.display()
            )
        })?;
        match &record.purpose {
            Purpose::Command(command) => {
                commands.push(PastCommand { command: command.clone(), number, folder, record });
            }
            Purpose::Undo(undone_number) => undone.push(*undone_number),
            Purpose::Upkeep => {}
        }
    }
    Ok(commands)
}

/// Gives the history's folders that were made in this very mod folder, as paths that end in `/`.
/// Any other came with a copy of the mod, and may be a stranger's.
///
/// A folder without a record is listed too. An interrupted [`tidy`] has left it, and the next one
/// removes it.
pub fn local_folders(access: &WriteAccess) -> Vec<String> {
    // A history that cannot be read has no folder to vouch for.
    let Ok(folders) = numbered_folders(access.root()) else { return Vec::new() };
    let key = access.folder_key();
    let mut local = Vec::new();
    for NumberedFolder { number, folder } in folders {
        if !folder.has_record() || folder.read().is_ok_and(|record| record.folder == key) {
            local.push(format!("{HISTORY}/{number}/"));
        }
    }
    local
}

/// Ends a transaction in one step, by moving its folder into the history.
pub(super) fn add(root: &Path, pending: &RecordFolder) -> Result<()> {
    let newest_number = numbered_folders(root)?.first().map_or(0, |newest| newest.number);
    let place = format!("{HISTORY}/{}", newest_number.saturating_add(1));
    steps::rename(&pending.path, &disk::create_parent_folders(root, &place)?)
}

/// Removes from the history what can no longer be undone, and keeps the rest out of git.
///
/// The command has succeeded by now, so errors are ignored. The next transaction tries again.
pub(super) fn tidy(root: &Path) {
    let _ = remove_spent_folders(root);
    disk::remove_empty_folders(root, &format!("{HISTORY}/"));
    if root.join(HISTORY).exists() {
        let _ = cache::hide_state_from_git(root);
    }
}

/// Removes every folder but those of the newest commands that can still be undone.
fn remove_spent_folders(root: &Path) -> Result<()> {
    let mut spent = Vec::new();
    let mut undone = Vec::new();
    let mut command_count = 0;
    let mut total_size = 0;
    for NumberedFolder { number, folder } in numbered_folders(root)? {
        let stays = match folder.read().map(|record| record.purpose) {
            Ok(Purpose::Command(_)) if undone.contains(&number) => false,
            Ok(Purpose::Command(_)) => {
                command_count += 1;
                total_size += size_of_files_in(&folder.path)?;
                command_count == 1 || (command_count <= MAX_COMMANDS && total_size <= MAX_BYTES)
            }
            Ok(Purpose::Undo(undone_number)) => {
                undone.push(undone_number);
                false
            }
            Ok(Purpose::Upkeep) => false,
            // A damaged record stays, so that `undo` stops there and does not skip a command.
            Err(_) => folder.has_record(),
        };
        if !stays {
            spent.push(folder);
        }
    }

    // The oldest go first, so that an undo outlasts the command that it marks as undone.
    for folder in spent.iter().rev() {
        folder.remove()?;
    }
    Ok(())
}

fn size_of_files_in(folder: &Path) -> Result<u64> {
    let mut size = 0;
    for file in fs::read_dir(folder)? {
        size += file?.metadata()?.len();
    }
    Ok(size)
}

/// Lists the folders of the history, the newest first.
fn numbered_folders(root: &Path) -> Result<Vec<NumberedFolder>> {
    disk::refuse_links(root, &format!("{HISTORY}/"))?;
    let history = root.join(HISTORY);
    if !history.is_dir() {
        return Ok(Vec::new());
    }

    let cannot_read = || format!("cannot read {}", history.display());
    let mut folders = Vec::new();
    for found in fs::read_dir(&history).with_context(cannot_read)? {
        let found = found.with_context(cannot_read)?;
        if let Ok(number) = found.file_name().to_string_lossy().parse()
            && found.file_type().with_context(cannot_read)?.is_dir()
        {
            folders.push(NumberedFolder { number, folder: RecordFolder { path: found.path() } });
        }
    }
    folders.sort_by_key(|folder| Reverse(folder.number));
    Ok(folders)
}
