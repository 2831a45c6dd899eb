//! Two mods of one game as one. They are compared by content, so their formats and names may differ.
//!
//! The result is my folder with changes, so whatever the other mod does not touch stays as it is.
//!
//! | Module | Job |
//! | --- | --- |
//! | `content` | Merges the game's assets and tile properties |
//! | `scripts` | Puts both sides' scripts together, and settles where they write the same bytes |
//! | `extra_files`, `notes` | Take over the other side's files for the game's folder, and its notes |
//! | `picker` | Chooses between two edits of one thing, and lists the conflicts |

mod content;
mod extra_files;
mod notes;
mod picker;
mod scripts;

pub use picker::Side;

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use idformats::{Editor, Game, OpenOptions, PackOptions};

use super::Project;
use super::changes::{self, Changes, Reading};
use super::rewrite::{self, IdleScripts, Plan, Replacement, reopen, transfer};
use super::unpacking::Choice;
use crate::formats::Converter;
use crate::words;
use picker::Picker;
use scripts::Scripts;

/// Works out the merge. Nothing is written.
pub fn run(mine: &Project, theirs: &Project, prefer: Option<Side>) -> Result<Replacement> {
    ensure!(
        mine.game.script().map(str::to_lowercase) == theirs.game.script().map(str::to_lowercase),
        "the two mods follow different CKPatch scripts of the game, and cannot be merged"
    );
    let my_changes = readable(mine).with_context(|| mine.folder.root.display().to_string())?;
    let their_changes = readable(theirs).context("the shared mod")?;
    let sides = [&my_changes, &their_changes];
    let mut warnings = Vec::new();
    let (game, options) = reopen::open_game(&my_changes, &mut warnings)?;
    let mut choice = choice(sides, &game, &options)?;
    let scripts = Scripts::read(sides)?;
    let mut editors = [game.edit(), game.edit()];
    for (side, editor) in sides.iter().zip(&mut editors) {
        let transfer = transfer::run(side, &game)?;
        choice.kept_raw.extend(transfer.kept_raw);
        *editor = transfer.editor;
        content::copy_tile_properties(side, editor)?;
    }

    let mut picker = Picker { prefer, path: String::new(), conflicts: Vec::new() };
    let script_files = scripts.merge(&mine.folder, &mut editors, &mut picker)?;
    let editor = content::merge(&game, &editors, &choice, &mut picker)?;
    let (extra_files, extra_contents) = extra_files::merge(sides, &mut picker);
    if prefer.is_none() && !picker.conflicts.is_empty() {
        bail!(
            "nothing was written, since both mods change {}:\n  {}\nUndo one side, or choose one \
             for all with --prefer mine or --prefer theirs",
            words::count(picker.conflicts.len(), "place"),
            picker.conflicts.join("\n  ")
        );
    }
    for place in &picker.conflicts {
        warnings.push(format!("both mods change {place}, and the preferred one counts"));
    }

    let palette = mine.edited_palette().or(theirs.edited_palette());
    let converter = Converter { nearest: true, palette, ..Converter::with_edits(&game, editor) };
    let mut new = rewrite::run(&Plan {
        converter: &converter,
        options: &options,
        choice: &choice,
        sources: &sides,
        refreshes_animations: false,
    })?;
    new.files.extend(script_files);
    new.files.extend(extra_contents);
    new.manifest.set_extra_files(extra_files);
    new.files.extend(notes::take_over(&mine.folder, &their_changes, &mut warnings)?);

    let mut merged = new.replace(&my_changes, IdleScripts::AreSetAside)?;
    check(&merged.project, &game, &converter.content, &mut warnings)
        .context("nothing was written")?;
    merged.warnings.splice(..0, warnings);
    Ok(merged)
}

fn readable(project: &Project) -> Result<Changes<'_>> {
    let changes = changes::find(project, Reading::LENIENT)?;
    match changes.problems.first() {
        Some(problem) => bail!("{problem}. Mend that first, so that the edit can be merged"),
        None => Ok(changes),
    }
}

/// The form of the merged mod: my names, and each part of the game that either side has unpacked.
fn choice([mine, theirs]: [&Changes<'_>; 2], game: &Game, options: &OpenOptions) -> Result<Choice> {
    let my_choice = reopen::former_choice(mine.project, options);
    let their_choice = reopen::former_choice(theirs.project, options);
    let has_everything = my_choice.only.is_empty() || their_choice.only.is_empty();
    let parts: BTreeSet<_> = my_choice.only.into_iter().chain(their_choice.only).collect();
    let names = mine.project.folder.manifest.options.names;
    Ok(Choice {
        raw: my_choice.raw && their_choice.raw,
        names,
        only: if has_everything { Vec::new() } else { parts.into_iter().collect() },
        renamed: reopen::renamed_files(mine, game, names)?,
        kept_raw: Vec::new(),
        blank_tiles: my_choice.blank_tiles || their_choice.blank_tiles,
    })
}

/// Proves that the merged mod's files hold the edits in `wanted`, and warns if they do not pack.
fn check(
    merged: &Project,
    game: &Game,
    wanted: &Editor<'_>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut found = changes::find(merged, Reading::LENIENT)?;
    if let Some(problem) = found.problems.first() {
        bail!("the merged mod would have a fault, in {problem}");
    }
    if let Some(entry) = content::first_difference(game, wanted, &found) {
        bail!(
            "the edit to chunk {} of {} would not be kept. Unpack your mod's game without flags, \
             and merge both mods into that",
            entry.index(),
            entry.file()
        );
    }
    found.try_pack(&PackOptions::default());
    warnings.extend(found.problems.iter().map(|problem| format!("pack will refuse {problem}")));
    Ok(())
}
