//! Puts two mods' scripts together, and settles where they write the same bytes of the EXE.

use anyhow::{Context, Result};
use idformats::Editor;

use super::picker::{Picker, Side};
use crate::paths;
use crate::project::changes::Changes;
use crate::project::folder::{Contents, Folder};
use crate::project::inventory::scripts;
use crate::project::layout::names::PATCHES;
use crate::project::rewrite;

/// The script that writes the preferred bytes once more, after all others.
const SETTLEMENT: &str = "zz_merged.pat";
/// Where in `patches/` their files go, if one of them has the name of one of mine.
const THEIR_FOLDER: &str = "merged";

/// Each side's scripts, and the files that those load.
pub struct Scripts {
    mine: Contents,
    theirs: Contents,
}

impl Scripts {
    pub fn read([mine, theirs]: [&Changes<'_>; 2]) -> Result<Self> {
        Ok(Self { mine: rewrite::script_files(mine)?, theirs: rewrite::script_files(theirs)? })
    }

    /// The files of the merged mod's `patches/`. `editors` have each side's other edits, mine first.
    /// The side that is not preferred loses its named values wherever the other writes there too.
    pub fn merge(
        self,
        my_folder: &Folder,
        editors: &mut [Editor<'_>; 2],
        picker: &mut Picker,
    ) -> Result<Contents> {
        let [mine, theirs] = editors;
        add_to(mine, &self.mine)?;
        add_to(theirs, &self.theirs)?;
        let disputed = mine.disputed_places(theirs).context(
            "one of the two mods does not pack; mend what extract status says of it, and merge again",
        )?;
        picker.path = PATCHES.into();
        disputed.iter().for_each(|place| picker.conflict(place));
        let lines = match picker.prefer {
            Some(Side::Mine) if !disputed.is_empty() => theirs.give_way_to(mine)?,
            Some(Side::Theirs) if !disputed.is_empty() => mine.give_way_to(theirs)?,
            _ => Vec::new(),
        };

        let their_files = self.place_theirs(my_folder)?;
        let mut files = self.mine;
        files.extend(their_files);
        if !lines.is_empty() {
            let script = format!(
                "# Two merged mods write these bytes. This script runs last, and writes the preferred ones.\n{}\n",
                lines.join("\n")
            );
            files.insert(last_name(&files), script.into_bytes());
        }
        Ok(files)
    }

    /// Their files under the paths that they get. They move together or not at all, since that
    /// keeps their order, and each script finds its data beside it.
    fn place_theirs(&self, my_folder: &Folder) -> Result<Contents> {
        let mut folder = PATCHES.to_owned();
        for attempt in 1.. {
            let mut placed = Contents::new();
            for (path, bytes) in &self.theirs {
                let inside = path.split_once('/').map_or(path.as_str(), |(_, inside)| inside);
                placed.insert(format!("{folder}/{inside}"), bytes.clone());
            }
            if self.has_room_for(my_folder, &placed)? {
                // A file that I have already keeps its letter case.
                placed.retain(|path, _| my_folder.find(path).is_none());
                return Ok(placed);
            }
            let number = if attempt == 1 { String::new() } else { format!("_{attempt}") };
            folder = format!("{PATCHES}/{THEIR_FOLDER}{number}");
        }
        unreachable!("a folder holds only so many files")
    }

    /// Whether each of these paths is free in my folder, or holds the same bytes and counts there.
    fn has_room_for(&self, my_folder: &Folder, files: &Contents) -> Result<bool> {
        for (path, bytes) in files {
            // A script finds its data under either name.
            let original_name = scripts::original_name(path);
            for name in [original_name.to_owned(), scripts::disarmed(original_name)] {
                let Some(found) = my_folder.find(&name) else { continue };
                let is_same = match self.mine.get(found) {
                    Some(my_bytes) => my_bytes == bytes,
                    None => {
                        !scripts::is_script(found) && my_folder.read(found)?.as_ref() == Some(bytes)
                    }
                };
                if !is_same {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// Adds the scripts among `files` to `editor`, in their order.
fn add_to(editor: &mut Editor<'_>, files: &Contents) -> Result<()> {
    let by_name = scripts::with_original_names(files.clone());
    for path in files.keys().filter(|path| scripts::is_script(path)) {
        editor.add_script(path, &by_name)?;
    }
    Ok(())
}

/// A path for a script that runs after all of `files`.
fn last_name(files: &Contents) -> String {
    let usual = format!("{PATCHES}/{SETTLEMENT}");
    match files.keys().rfind(|path| scripts::is_script(path)) {
        // An underscore sorts after the dot of the extension.
        Some(last) if *last >= usual => format!("{}_merged.pat", paths::stem(last)),
        _ => usual,
    }
}
