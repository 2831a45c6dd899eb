//! Merges the files that two mods add to the game's folder.

use super::picker::Picker;
use super::versions::{Sides, Versions};
use crate::project::changes::Changes;
use crate::project::folder::Contents;
use crate::project::layout::manifest::ExtraFile;

/// The extra files of the merged mod.
pub struct ExtraFiles {
    /// The manifest's records of the files from both sides.
    pub records: Vec<ExtraFile>,
    /// The content of each file that their side has. My other files stay as they are.
    pub contents: Contents,
}

/// Merges the extra files of both sides. Of two files with one name, one is picked whole.
pub fn merge(sides: Sides<&Changes<'_>>, picker: &mut Picker) -> ExtraFiles {
    let mut records = sides.mine.project.folder.manifest.extra_files.clone();
    let mut contents = Contents::new();
    for (name, their_bytes) in &sides.theirs.extra_files {
        let path = list_once(&mut records, name);
        let mut my_files = sides.mine.extra_files.iter();
        let my_file = my_files.find(|(my_name, _)| my_name.eq_ignore_ascii_case(name));
        let my_bytes = my_file.map(|(_, bytes)| bytes);

        picker.path.clone_from(&path);
        let versions = Versions { base: &None, mine: &my_bytes, theirs: &Some(their_bytes) };
        if let Some(bytes) = picker.pick_whole_file(versions) {
            contents.insert(path, bytes.clone());
        }
    }
    ExtraFiles { records, contents }
}

/// Gives the path in the mod of the extra file `name`. If `records` lack that file, it is added.
fn list_once(records: &mut Vec<ExtraFile>, name: &str) -> String {
    if let Some(listed) = records.iter().find(|extra| extra.file.eq_ignore_ascii_case(name)) {
        return listed.path.clone();
    }
    let extra = ExtraFile::named(name);
    let path = extra.path.clone();
    records.push(extra);
    path
}
