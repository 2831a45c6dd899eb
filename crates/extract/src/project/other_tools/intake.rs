//! Merges assets from another tool with the mod's own, and writes the files that change.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use idformats::Entry;
use idformats::asset::{Asset, Sprite};

use super::MAX_NAMED;
use crate::formats::{Converter, image_of, sprite_file, text, toml_file};
use crate::project::changes::Changes;
use crate::project::inventory::{FiguresPlace, Part, State};
use crate::project::layout::names;
use crate::project::merge::{Picker, Versions};
use crate::project::transaction::{FileChanges, Transaction};
use crate::project::{added_tiles, additions, index};
use crate::{formats, words};

/// Gathers the changes that one import makes to a mod.
pub struct Intake<'a> {
    changes: &'a Changes<'a>,
    converter: Converter<'a>,
    is_forced: bool,
    picker: Picker,
    files: FileChanges,
    /// The new sections for each `sprites.toml`, by its path.
    sprite_sections: BTreeMap<String, String>,
    /// A line for each asset that has changed.
    lines: Vec<String>,
    /// Whether an asset or a tile was taken that the game did not come with.
    has_additions: bool,
}

impl<'a> Intake<'a> {
    pub fn new(changes: &'a Changes<'a>, is_forced: bool) -> Self {
        Self {
            changes,
            converter: changes.project.converter(),
            is_forced,
            picker: super::picker(is_forced),
            files: FileChanges::new(),
            sprite_sections: BTreeMap::new(),
            lines: Vec::new(),
            has_additions: false,
        }
    }

    /// Takes whatever the `imported` asset changes in the original game. `source` is what the report
    /// calls the file that it comes from.
    pub fn take(
        &mut self,
        entry: &Entry,
        imported: &Asset,
        source: &str,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let game = &self.changes.project.game;
        // A free or damaged slot cannot be read, and counts as empty.
        let base = game.read(entry).ok();
        if base.as_ref() == Some(imported) {
            return Ok(());
        }
        // An asset that the game cannot store must not get into the mod.
        let mut trial = game.edit();
        trial.set_unchecked(entry, imported).map_err(|error| anyhow!("{}", error.message()))?;
        let theirs = Some(trial.read(entry)?);

        let part = self.changes.part_for(entry);
        let path = self.path_for(entry, part, imported, base.is_some())?;
        if let Some(other) = self.edit_of_other_form(entry) {
            warnings.push(format!(
                "{source} is left out, since the mod edits the same thing in {other}. Take back \
                 that edit with extract restore, and import again"
            ));
            return Ok(());
        }
        self.picker.path.clone_from(&path);
        // A file that cannot be read may hold any edit.
        let is_unreadable = part.is_some_and(|part| self.changes.problem_in(part).is_some());
        if is_unreadable && !self.is_forced {
            // The conflict is over the whole file, so it names no place in it.
            self.picker.add_conflict("");
            return Ok(());
        }

        let mine = self.changes.editor.read(entry).ok();
        let picked = self.picker.pick_asset(Versions { base: &base, mine: &mine, theirs: &theirs });
        let Some(picked) = picked else { return Ok(()) };
        let mine = if is_unreadable { None } else { mine };
        if mine.as_ref() != Some(&picked) {
            self.write(entry, part, &path, mine.as_ref(), &picked)?;
            let verb = if entry.is_in_files() { "Changed" } else { "Added" };
            self.lines.push(format!("{verb} {path} from {source}"));
        }
        Ok(())
    }

    /// Adds the changes to `transaction`, and gives the lines to print.
    pub fn finish(
        mut self,
        transaction: &mut Transaction<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<String>> {
        super::warn_of_conflicts(&self.picker, warnings);
        let project = self.changes.project;
        let count = self.lines.len();
        if count == 0 {
            return Ok(vec!["Nothing was changed, since there is no new edit to take".into()]);
        }
        let mut lines = self.lines;
        if count > MAX_NAMED {
            lines.truncate(MAX_NAMED);
            lines.push(format!("and {} more, which extract status lists", count - MAX_NAMED));
        }

        for (path, sections) in &self.sprite_sections {
            let bytes = project.folder.read(path)?.with_context(|| format!("{path} is missing"))?;
            let source = text::decode(&bytes)?;
            let updated =
                toml_file::with_values(&source, sections, "").with_context(|| path.clone())?;
            let path_on_disk = project.folder.find(path).unwrap_or(path);
            self.files.insert(path_on_disk.into(), Some(text::encode_like(&updated, &bytes)));
            lines.push(format!("Set the sprites' new figures in {path}"));
        }
        if self.has_additions {
            added_tiles::follow(project, &self.files, transaction)?;
            lines.push("The game for DOS cannot take what was added, so pack for a port".into());
        }
        transaction.extend(self.files);
        lines.push(format!("Imported the edits to {}", words::count(count, "asset")));
        Ok(lines)
    }

    /// The path to which a new version of the asset is written.
    fn path_for(
        &self,
        entry: &Entry,
        part: Option<&Part<'_>>,
        asset: &Asset,
        has_original: bool,
    ) -> Result<String> {
        let project = self.changes.project;
        if let Some(part) = part.filter(|part| part.listed_path().is_some()) {
            return Ok(project.folder.find(part.write_path()).unwrap_or(part.write_path()).into());
        }
        ensure!(
            !has_original,
            "the mod has no file for this. Unpack the game with its graphics and without --raw, \
             and import into that mod"
        );
        if entry.addition().is_some() {
            return Ok(additions::path_for(&project.game, entry));
        }
        let labelled = project.folder.manifest.options.names;
        Ok(names::path(&project.game, entry, formats::extension(asset), labelled))
    }

    /// The edited file for the same chunk in its other form, such as a picture's raw bytes.
    fn edit_of_other_form(&self, entry: &Entry) -> Option<&'a str> {
        let mut edited = self.changes.inventory.assets().filter(|part| part.state == State::Edited);
        let other = edited.find(|part| {
            let other = part.entry(self.changes.project);
            other.is_ok_and(|other| index::are_forms_of_one_chunk(other, entry))
        });
        other.map(Part::path)
    }

    /// Writes the files that change when the asset `new` replaces the mod's `old` one.
    fn write(
        &mut self,
        entry: &Entry,
        part: Option<&Part<'_>>,
        path: &str,
        old: Option<&Asset>,
        new: &Asset,
    ) -> Result<()> {
        self.has_additions |= match new {
            Asset::Tiles(sheet) => entry.can_gain_tiles() && sheet.tiles.len() > entry.count(),
            _ => !entry.is_in_files(),
        };
        if let Asset::Sprite(sprite) = new {
            self.write_figures(entry, part, path, old, sprite);
            if old.and_then(image_of).as_deref() == Some(&sprite.image) {
                return Ok(());
            }
        }
        for other in part.into_iter().flat_map(Part::paths) {
            if !other.eq_ignore_ascii_case(path) {
                self.files.insert(other.into(), None);
            }
        }
        self.files.insert(path.into(), Some(self.converter.write(entry, new, path)?));
        Ok(())
    }

    /// Notes a sprite's origin, hitbox and shifts for its `sprites.toml`, if any has changed.
    fn write_figures(
        &mut self,
        entry: &Entry,
        part: Option<&Part<'_>>,
        path: &str,
        old: Option<&Asset>,
        new: &Sprite,
    ) {
        if let Some(Asset::Sprite(old)) = old
            && (old.origin, old.hitbox, old.shifts) == (new.origin, new.hitbox, new.shifts)
        {
            return;
        }
        let place = part.and_then(Part::figures_place).or(FiguresPlace::for_added(entry, path));
        if let Some(FiguresPlace { path, key }) = place
            && let Some(section) = sprite_file::write_section(&key, None, new)
        {
            *self.sprite_sections.entry(path).or_default() += &section;
        }
    }
}
