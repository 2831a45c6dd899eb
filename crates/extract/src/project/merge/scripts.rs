//! Puts two mods' scripts together, and settles where they write the same bytes of the EXE.

use anyhow::{Context, Result};
use idformats::Editor;

use super::picker::{Picker, Side};
use super::versions::Sides;
use crate::paths;
use crate::project::changes::Changes;
use crate::project::folder::{Contents, Folder};
use crate::project::inventory::scripts;
use crate::project::layout::names::PATCHES;
use crate::project::rewrite;

/// The usual name of the script that writes the preferred bytes once more, after all others.
const FINAL_SCRIPT: &str = "zz_merged.pat";
/// The folder in `patches/` for their files, if one of those has the name of one of mine.
const THEIR_FOLDER: &str = "merged";

/// Each side's scripts, and the files that those load.
pub struct Scripts {
    mine: Contents,
    theirs: Contents,
}

impl Scripts {
    pub fn read(sides: Sides<&Changes<'_>>) -> Result<Self> {
        let mine = rewrite::script_files(sides.mine)?;
        let theirs = rewrite::script_files(sides.theirs)?;
        Ok(Self { mine, theirs })
    }

    /// Gives the files of the merged mod's `patches/`. `editors` have each side's other edits, and
    /// gain that side's scripts.
    ///
    /// Where both sides write the same bytes of the EXE, the side that is not preferred loses its
    /// named values, and a last script overwrites what its scripts put there.
    pub fn merge(
        self,
        my_folder: &Folder,
        editors: &mut Sides<Editor<'_>>,
        picker: &mut Picker,
    ) -> Result<Contents> {
        add_scripts(&mut editors.mine, &self.mine)?;
        add_scripts(&mut editors.theirs, &self.theirs)?;
        let final_lines = settle_disputes(editors, picker)?;

        let their_files = self.place_their_files(my_folder)?;
        let mut files = self.mine;
        files.extend(their_files);
        if !final_lines.is_empty() {
            let script = format!(
                "# Two merged mods both change these bytes.\n# This script runs last, and writes \
                 the bytes of the mod that was preferred.\n{}\n",
                final_lines.join("\n")
            );
            files.insert(final_script_path(&files), script.into_bytes());
        }
        Ok(files)
    }

    /// Gives their files under the paths that they get in my folder. The files move together or not
    /// at all, since that keeps the scripts' order, and each script finds its data beside it.
    fn place_their_files(&self, my_folder: &Folder) -> Result<Contents> {
        let mut attempt = 0;
        loop {
            let folder = match attempt {
                0 => PATCHES.to_owned(),
                1 => format!("{PATCHES}/{THEIR_FOLDER}"),
                number => format!("{PATCHES}/{THEIR_FOLDER}_{number}"),
            };
            let mut placed = self.their_files_in(&folder);
            if self.has_room_for(my_folder, &placed)? {
                // A file that I have already keeps its letter case.
                placed.retain(|path, _| my_folder.find(path).is_none());
                return Ok(placed);
            }
            attempt += 1;
        }
    }

    /// Gives their files with `folder` in the place of `patches`.
    fn their_files_in(&self, folder: &str) -> Contents {
        let mut files = Contents::new();
        for (path, bytes) in &self.theirs {
            let below_patches = path.split_once('/').map_or(path.as_str(), |(_, rest)| rest);
            files.insert(format!("{folder}/{below_patches}"), bytes.clone());
        }
        files
    }

    /// Whether each of `files` has a path that is free in my folder, or that holds the same
    /// already.
    fn has_room_for(&self, my_folder: &Folder, files: &Contents) -> Result<bool> {
        for (path, bytes) in files {
            // A script finds its data under either name.
            let original_name = scripts::original_name(path);
            for name in [original_name, &scripts::disarmed(original_name)] {
                if let Some(my_path) = my_folder.find(name)
                    && !self.is_same_as_mine(my_folder, my_path, bytes)?
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether my file at `my_path` can serve as their file with these bytes.
    fn is_same_as_mine(&self, my_folder: &Folder, my_path: &str, bytes: &[u8]) -> Result<bool> {
        if let Some(my_bytes) = self.mine.get(my_path) {
            return Ok(my_bytes == bytes);
        }
        // A script that my mod does not apply is going to be set aside.
        if scripts::is_script(my_path) {
            return Ok(false);
        }
        Ok(my_folder.read(my_path)?.as_deref() == Some(bytes))
    }
}

/// Adds the scripts among `files` to `editor`, in their order.
fn add_scripts(editor: &mut Editor<'_>, files: &Contents) -> Result<()> {
    let loadable = scripts::with_original_names(files.clone());
    for path in files.keys().filter(|path| scripts::is_script(path)) {
        editor.add_script(path, &loadable)?;
    }
    Ok(())
}

/// Notes a conflict for each place in the EXE to which the sides write different bytes, and lets
/// the preferred side win. Gives the lines of a script that must run after all others.
fn settle_disputes(editors: &mut Sides<Editor<'_>>, picker: &mut Picker) -> Result<Vec<String>> {
    let Sides { mine, theirs } = editors;
    let disputed = mine.disputed_places(theirs).context(
        "one of the two mods does not pack; fix the problems that extract status shows for it, and \
         merge again",
    )?;
    if disputed.is_empty() {
        return Ok(Vec::new());
    }

    picker.path = PATCHES.into();
    for place in &disputed {
        picker.add_conflict(place);
    }
    match picker.prefer {
        Some(Side::Mine) => Ok(theirs.give_way_to(mine)?),
        Some(Side::Theirs) => Ok(mine.give_way_to(theirs)?),
        None => Ok(Vec::new()),
    }
}

/// Gives a path for a script that runs after all scripts among `files`.
fn final_script_path(files: &Contents) -> String {
    let usual = format!("{PATCHES}/{FINAL_SCRIPT}");
    match files.keys().rfind(|path| scripts::is_script(path)) {
        // An underscore sorts after the dot of the extension.
        Some(last) if *last >= usual => format!("{}_merged.pat", paths::stem(last)),
        _ => usual,
    }
}
