//! The files of two mods that are no assets: scripts, their data, and notes.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::exe::Executable;
use idformats::{Files, Game, PackOptions, Target};

use super::picker::Picker;
use crate::paths;
use crate::project::changes::{Changes, patches};
use crate::project::folder::Contents;
use crate::project::layout::names::PATCHES;

/// Its name sorts after other scripts', so it has the last word.
const SETTLEMENT: &str = "zz_merged.pat";

/// Every unlisted file that is not an asset, with the scripts as they are read today.
fn of(changes: &Changes<'_>) -> Result<Contents> {
    let folder = &changes.project.folder;
    let revision = folder.manifest.open_options()?.revision;
    let mut files = Contents::new();
    for path in folder.unlisted() {
        if changes.unlisted_assets.iter().all(|(own, _)| own != path)
            && !path.starts_with("original/")
        {
            let bytes = folder.read(path)?.unwrap_or_default();
            let restated = patches::is_applied(path).then(|| revision.upgrade_script(&bytes));
            files.insert(path.into(), restated.flatten().unwrap_or(bytes));
        }
    }
    Ok(files)
}

/// Of two scripts or notes with one name, theirs gets another.
pub fn merge(game: &Game, sides: [&Changes<'_>; 2], picker: &mut Picker) -> Result<Contents> {
    let [mut files, theirs] = [of(sides[0])?, of(sides[1])?];
    let settled = settle(&[written(game, &files), written(game, &theirs)], picker);
    for (path, bytes) in theirs {
        let same = files.iter().find(|(own, _)| own.eq_ignore_ascii_case(&path));
        let is_data = path.starts_with(PATCHES) && !patches::is_applied(&path);
        match same.map(|(own, mine)| (own.clone(), mine.clone())) {
            Some((own, mine)) if is_data || mine == bytes => {
                picker.path.clone_from(&own);
                let picked = picker.pick([&None, &Some(mine), &Some(bytes)], String::new);
                files.insert(own, picked.unwrap_or_default())
            }
            _ => files.insert(free_name(&files, &path), bytes),
        };
    }
    if !settled.is_empty() {
        let script = format!("# Where two merged mods write the same byte.\n{settled}");
        files.insert(free_name(&files, &format!("{PATCHES}/{SETTLEMENT}")), script.into());
    }
    Ok(files)
}

fn free_name(files: &Contents, path: &str) -> String {
    let (stem, ending) = path.split_at(paths::stem(path).len());
    let mut names =
        std::iter::once(path.into()).chain((2..).map(|n| format!("{stem}_{n}{ending}")));
    let is_free = |name: &String| files.keys().all(|own| !own.eq_ignore_ascii_case(name));
    names.find(is_free).unwrap_or_default()
}

/// The bytes of the EXE that the scripts among `files` change.
fn written(game: &Game, files: &Contents) -> BTreeMap<usize, u8> {
    let scripts: Vec<&String> = files.keys().filter(|path| patches::is_applied(path)).collect();
    let image = |scripts: &[&String]| {
        let files: Files = patches::with_own_names(files.clone());
        let mut editor = game.edit();
        scripts.iter().try_for_each(|path| editor.add_script(path, &files).map(drop)).ok()?;
        let mut options = PackOptions::default();
        options.target = Target::Standalone;
        let packed = editor.pack_unchecked(&options).ok()?;
        Some(Executable::parse(packed.files.get(game.executable()?.0)?).ok()?.image().to_vec())
    };
    let images = (!scripts.is_empty()).then(|| image(&[]).zip(image(&scripts))).flatten();
    let (before, after) = images.unwrap_or_default();
    let pairs = before.into_iter().zip(after).enumerate();
    pairs.filter(|(_, (old, new))| old != new).map(|(at, (_, new))| (at, new)).collect()
}

/// Lines that write the preferred bytes where the two differ.
fn settle([mine, theirs]: &[BTreeMap<usize, u8>; 2], picker: &mut Picker) -> String {
    let is_disputed = |at: &&usize| theirs.get(at).is_some_and(|other| *other != mine[at]);
    let disputed: Vec<usize> = mine.keys().filter(is_disputed).copied().collect();
    picker.path = PATCHES.into();
    let mut lines = String::new();
    for run in disputed.chunk_by(|a, b| a + 1 == *b) {
        let [mine, theirs] =
            [mine, theirs].map(|own| run.iter().map(|at| own[at]).collect::<Vec<u8>>());
        let bytes =
            picker.pick([&Vec::new(), &mine, &theirs], || format!("the EXE at ${:X}", run[0]));
        lines.extend(
            run.iter().zip(bytes).map(|(at, byte)| format!("%patch ${at:X} ${byte:02X}\n")),
        );
    }
    lines
}
