//! Makes one mod of two mods of the same game. They are compared by content, so their formats and
//! their files' names may differ.
//!
//! The two sides are called as in `--prefer`: "mine" is the user's mod, and "theirs" is the shared
//! one. The result is a set of changes to my folder, so all that their mod does not touch stays as
//! it is.
//!
//! | Module | Job |
//! | --- | --- |
//! | `additions` | Makes room for the assets that either side adds |
//! | `content` | Merges the game's assets and tile properties |
//! | `scripts` | Puts both sides' scripts together, and settles where they write the same bytes |
//! | `extra_files`, `notes` | Take over the other side's files for the game's folder, and its notes |
//! | `picker` | Chooses between two edits of one thing, and lists the conflicts |
//! | `versions` | Holds one thing as each side has it |

mod additions;
mod content;
mod extra_files;
mod notes;
mod picker;
mod scripts;
mod versions;

pub use picker::{Picker, Side};
pub use versions::Versions;

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use idformats::{Editor, Game, OpenOptions};

use super::Project;
use super::changes::{self, Changes, Reading};
use super::rewrite::{self, IdleScripts, Plan, Replacement, reopen, transfer};
use super::unpacking::Choice;
use crate::formats::Converter;
use crate::words;
use scripts::Scripts;
use versions::Sides;

/// Works out the merge. Nothing is written.
///
/// Where both mods change the same thing, the side in `prefer` wins. Without one, the merge fails.
pub fn run(mine: &Project, theirs: &Project, prefer: Option<Side>) -> Result<Replacement> {
    ensure!(
        mine.game.script().map(str::to_lowercase) == theirs.game.script().map(str::to_lowercase),
        "the two mods follow different CKPatch scripts of the game, and cannot be merged. Both \
         must be made from the same game or fan mod"
    );
    let my_changes = find_edits(mine).with_context(|| mine.folder.root.display().to_string())?;
    let their_changes = find_edits(theirs).context("the shared mod")?;
    let sides = Sides { mine: &my_changes, theirs: &their_changes };

    // The two mods may be in different formats, so both sets of edits are made again in one game.
    let mut warnings = Vec::new();
    let (mut game, options) = reopen::open_game(sides.mine, &mut warnings)?;
    let mut picker = Picker::new(prefer);
    additions::merge(&mut game, sides, &mut picker);
    let mut choice = merged_choice(sides, &game, &options)?;
    let scripts = Scripts::read(sides)?;
    let mut editors = Sides {
        mine: redo_edits(sides.mine, &game, &mut choice)?,
        theirs: redo_edits(sides.theirs, &game, &mut choice)?,
    };

    let script_files = scripts.merge(&mine.folder, &mut editors, &mut picker)?;
    let editor = content::merge(&game, &editors, &choice, &mut picker)?;
    let extra_files = extra_files::merge(sides, &mut picker);
    report_conflicts(&picker, &mut warnings)?;

    let palette = mine.edited_palette().or(theirs.edited_palette());
    let converter =
        Converter { takes_nearest_color: true, palette, ..Converter::with_edits(&game, editor) };
    let mut new = rewrite::run(&Plan {
        converter: &converter,
        options: &options,
        choice: &choice,
        sources: &[sides.mine, sides.theirs],
        refreshes_animations: false,
    })?;
    new.files.extend(script_files);
    new.files.extend(extra_files.contents);
    new.manifest.extra_files = extra_files.records;
    new.files.extend(notes::take_over(&mine.folder, sides.theirs, &mut warnings)?);

    let mut merged = new.replace(sides.mine, IdleScripts::AreSetAside)?;
    check_edits_are_kept(&merged.project, &game, &converter.content, &mut warnings)
        .context("nothing was written")?;
    warnings.append(&mut merged.warnings);
    Ok(Replacement { warnings, ..merged })
}

/// Finds a mod's edits. Fails if one of its files cannot be read.
fn find_edits(project: &Project) -> Result<Changes<'_>> {
    let changes = changes::find(project, Reading::LENIENT)?;
    if let Some(problem) = changes.problems.first() {
        bail!("{problem}. Fix that first, so that the edit can be merged");
    }
    Ok(changes)
}

/// The form of the merged mod. It has my file names, and each part of the game that either side has
/// unpacked.
fn merged_choice(sides: Sides<&Changes<'_>>, game: &Game, options: &OpenOptions) -> Result<Choice> {
    let my_choice = reopen::former_choice(sides.mine.project, options);
    let their_choice = reopen::former_choice(sides.theirs.project, options);
    let has_all_parts = my_choice.only.is_empty() || their_choice.only.is_empty();
    let parts: BTreeSet<_> = my_choice.only.into_iter().chain(their_choice.only).collect();
    let labelled = sides.mine.project.folder.manifest.options.names;
    Ok(Choice {
        raw: my_choice.raw && their_choice.raw,
        labelled,
        only: if has_all_parts { Vec::new() } else { parts.into_iter().collect() },
        renamed: reopen::renamed_files(sides.mine, game, labelled)?,
        kept_raw: Vec::new(),
        blank_tiles: my_choice.blank_tiles || their_choice.blank_tiles,
    })
}

/// Makes one side's edits again in `game`. The entries that must stay raw are added to `choice`.
fn redo_edits<'a>(side: &Changes<'_>, game: &'a Game, choice: &mut Choice) -> Result<Editor<'a>> {
    let mut transfer = transfer::run(side, game)?;
    choice.kept_raw.extend(transfer.kept_raw);
    content::copy_tile_properties(side, &mut transfer.editor)?;
    Ok(transfer.editor)
}

/// Warns of each place that both mods change. Fails instead if the user has preferred no side.
fn report_conflicts(picker: &Picker, warnings: &mut Vec<String>) -> Result<()> {
    if picker.prefer.is_none() && !picker.conflicts.is_empty() {
        bail!(
            "nothing was written, since both mods change {}:\n  {}\nTake back those edits in one \
             of the mods, or say which mod wins with --prefer mine or --prefer theirs",
            words::count(picker.conflicts.len(), "place"),
            picker.conflicts.join("\n  ")
        );
    }
    for place in &picker.conflicts {
        warnings.push(format!("both mods change {place}, and the preferred mod's edit is used"));
    }
    Ok(())
}

/// Fails unless the merged mod's files hold the edits in `wanted`. Warns if they do not pack.
fn check_edits_are_kept(
    merged: &Project,
    game: &Game,
    wanted: &Editor<'_>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut found = changes::find(merged, Reading::LENIENT)?;
    if let Some(problem) = found.problems.first() {
        bail!("the merged mod would have this problem: {problem}");
    }
    if let Some(entry) = content::first_lost_edit(game, wanted, &found) {
        bail!(
            "the edit to chunk {} of {} would not be kept. Unpack your mod's game into a new \
             folder without flags, and merge both mods into that folder",
            entry.index(),
            entry.file()
        );
    }

    // Only the problems that packing adds are of interest here.
    found.try_pack(&found.editor.options_for_any_target());
    warnings.extend(found.problems.iter().map(|problem| format!("pack will refuse {problem}")));
    Ok(())
}
