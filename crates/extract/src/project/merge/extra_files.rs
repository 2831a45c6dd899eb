//! Merges the files that two mods add to the game's folder.

use super::picker::Picker;
use crate::project::changes::Changes;
use crate::project::folder::Contents;
use crate::project::layout::manifest::ExtraFile;

/// The merged mod's extra files, and their contents. Of two with one name, one is picked whole.
pub fn merge([mine, theirs]: [&Changes<'_>; 2], picker: &mut Picker) -> (Vec<ExtraFile>, Contents) {
    let mut listed = mine.project.folder.manifest.extra_files.clone();
    let mut contents = Contents::new();
    for (name, their_bytes) in &theirs.extra_files {
        let known = listed.iter().find(|extra| extra.file.eq_ignore_ascii_case(name)).cloned();
        let extra = known.clone().unwrap_or_else(|| ExtraFile::named(name));
        if known.is_none() {
            listed.push(extra.clone());
        }
        let my_file = mine.extra_files.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        picker.path.clone_from(&extra.path);
        let picked =
            picker.pick([&None, &my_file.map(|(_, bytes)| bytes), &Some(their_bytes)], String::new);
        contents.extend(picked.map(|bytes| (extra.path, bytes.clone())));
    }
    (listed, contents)
}
