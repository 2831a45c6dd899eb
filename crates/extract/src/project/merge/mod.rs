//! Two mods of one game as one. They are compared by content, so their formats and names may differ.

mod extras;
mod picker;

pub use picker::Side;

use anyhow::{Context, Result, bail, ensure};
use idformats::{Editor, Entry, Game, State};

use super::Project;
use super::changes::{self, Changes, Reading};
use super::folder::Contents;
use super::index::{self, Index};
use super::layout::manifest::Manifest;
use super::layout::names::{self};
use super::transaction::FileChanges;
use super::unpacking::{Choice, edited};
use super::upgrade::files::means_the_same;
use super::upgrade::{self, transfer};
use crate::formats::{self, Converter, tiled};
use crate::{paths, words};
use picker::Picker;

pub struct Merged {
    /// What turns my mod into the merged one.
    pub changes: FileChanges,
    /// The merged mod, in memory.
    pub project: Project,
    pub warnings: Vec<String>,
}

fn readable(project: &Project) -> Result<Changes<'_>> {
    let changes = changes::find(project, Reading::LENIENT)?;
    match changes.problems.first() {
        Some(problem) => bail!("{problem}. Mend that first, so that the edit can be merged"),
        None => Ok(changes),
    }
}

pub fn run(mine: &Project, theirs: &Project, prefer: Option<Side>) -> Result<Merged> {
    ensure!(
        mine.game.script().map(str::to_lowercase) == theirs.game.script().map(str::to_lowercase),
        "the two mods follow different CKPatch scripts of the game, and cannot be merged"
    );
    let own = readable(mine).with_context(|| mine.folder.root.display().to_string())?;
    let sides = [&own, &readable(theirs).context("the shared mod")?];
    let (game, options) = upgrade::reopen(mine, &own, &mut Vec::new())?;
    let [a, b] = [transfer::run(sides[0], &game)?, transfer::run(sides[1], &game)?];
    let names = mine.folder.manifest.options.names;
    let choice = Choice {
        names,
        renamed: upgrade::own_names(&own, &game, names),
        kept_raw: [a.kept_raw, b.kept_raw].concat(),
        blank_tiles: [mine, theirs].iter().any(|side| side.folder.manifest.options.blank_tiles),
        ..Choice::default()
    };

    let mut picker = Picker { prefer, path: String::new(), conflicts: Vec::new() };
    let mut editor = assets(&game, [&a.editor, &b.editor], &choice, &mut picker)?;
    properties(&game, sides, &mut editor, &mut picker)?;
    let mut contents = extras::merge(&game, sides, &mut picker)?;
    if prefer.is_none() && !picker.conflicts.is_empty() {
        bail!(
            "nothing was written, since both mods change {}:\n  {}\nUndo one side, or choose one \
             for all with --prefer mine or --prefer theirs",
            words::count(picker.conflicts.len(), "place"),
            picker.conflicts.join("\n  ")
        );
    }

    let palette = mine.edited_palette().or(theirs.edited_palette());
    let converter = Converter { palette, ..Converter::with_edits(&game, editor) };
    let unpacked = edited::files(&converter, &options, &choice)?;
    contents.extend(unpacked.files);
    keep_own_files(&converter, &unpacked.manifest, sides, &mut contents)?;
    let mut changes = FileChanges::new();
    let listed = mine.folder.manifest.files().map(|(path, _)| path);
    for path in listed.chain(own.unlisted_assets.iter().map(|(path, _)| path.as_str())) {
        changes.extend(mine.folder.find(path).map(|found| (found.into(), None)));
    }
    changes.extend(contents.into_iter().map(|(path, bytes)| (path, Some(bytes))));
    changes.insert(super::layout::manifest::FILE.into(), Some(unpacked.manifest.to_bytes()?));
    let project = Project::new(mine.folder.with_changes(unpacked.manifest, &changes))?;
    let warn = |place| format!("both mods change {place}, and the preferred one counts");
    Ok(Merged { changes, project, warnings: picker.conflicts.iter().map(warn).collect() })
}

fn assets<'a>(
    game: &'a Game,
    [mine, theirs]: [&Editor<'_>; 2],
    choice: &Choice,
    picker: &mut Picker,
) -> Result<Editor<'a>> {
    let forms = |entry: &Entry| match choice.kept_raw.contains(entry) {
        true => game.raw_entries(entry),
        false => vec![entry.clone()],
    };
    let all = game.entries().iter().chain(game.program_entries());
    let mut editor = game.edit();
    for entry in all.filter(|entry| entry.state() != State::Derived).flat_map(forms) {
        let [base, a, b] =
            [game.read(&entry), mine.read(&entry), theirs.read(&entry)].map(Result::ok);
        let Some(any) = a.as_ref().or(b.as_ref()) else { continue };
        let path = names::path(game, &entry, formats::extension(any), choice.names);
        picker.path = choice.renamed.get(&path).cloned().unwrap_or(path);
        if let Some(new) = picker.asset([&base, &a, &b]).filter(|new| Some(new) != base.as_ref()) {
            let set = editor.set_unchecked(&entry, &new);
            set.with_context(|| format!("the two edits to {} do not fit together", picker.path))?;
        }
    }
    Ok(editor)
}

fn properties(
    game: &Game,
    sides: [&Changes<'_>; 2],
    editor: &mut Editor<'_>,
    picker: &mut Picker,
) -> Result<()> {
    let Some(base) = game.tile_properties() else { return Ok(()) };
    let [mine, theirs] =
        sides.map(|side| side.editor.tile_properties().unwrap_or_else(|| base.clone()));
    let mut new = base.clone();
    for (plane, legend) in game.legend().iter().enumerate() {
        picker.path = tiled::tileset_path(legend.name);
        picker.properties([&base, &mine, &theirs], plane, &mut new);
    }
    if new != base {
        editor.set_tile_properties(&new)?;
    }
    Ok(())
}

/// An edited file that needed no merging stays as its author saved it, with its notes and layers.
fn keep_own_files(
    converter: &Converter<'_>,
    manifest: &Manifest,
    sides: [&Changes<'_>; 2],
    contents: &mut Contents,
) -> Result<()> {
    let game = converter.game;
    let index = Index::new(game, manifest);
    for side in sides.into_iter().rev() {
        for edit in &side.edits {
            let Some(entry) =
                edit.asset.as_ref().and_then(|(own, _)| index::counterpart(game, own))
            else {
                continue;
            };
            let listed = manifest.assets().find(|&(file, record, path)| {
                paths::extension(path) == paths::extension(&edit.path)
                    && index.get(game, file, record) == Some(&entry)
            });
            if let Some(((.., path), bytes)) = listed.zip(side.project.folder.read(&edit.path)?)
                && means_the_same(converter, &entry, path, &bytes)
            {
                contents.insert(path.into(), bytes);
            }
        }
    }
    Ok(())
}
