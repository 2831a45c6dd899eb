//! Reads a mod's files back, finds the edits by content, and gathers what is wrong with the files.

use anyhow::{Context, bail};
use idformats::asset::Asset;
use idformats::{Editor, Entry};
use rayon::prelude::*;

use super::finding::{Budget, Finding};
use super::load::{Loaded, Loader, Parsed, SpriteFiles, deleted};
use super::patches;
use super::strays::{self, Stray};
use crate::formats::{Converter, Notes, sprite_file, text, tiled};
use crate::paths;
use crate::project::Project;
use crate::project::layout::manifest::{Kind, SideRole};
use crate::project::layout::{hash, names};

/// Something that differs from the original.
pub struct Edit {
    pub path: String,
    pub label: Option<&'static str>,
    /// The entry and its new content. Tile properties have none.
    pub asset: Option<(Entry, Asset)>,
    /// Whether it fills an empty slot.
    pub added: bool,
}

pub struct Changes<'a> {
    pub project: &'a Project,
    pub editor: Editor<'a>,
    /// Files that were read although the manifest does not list them.
    pub unlisted_assets: Vec<(String, Entry)>,
    /// Those of them that stand in for a listed file, with its path.
    pub stand_ins: Vec<(&'a str, &'a str)>,
    pub edits: Vec<Edit>,
    pub problems: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub strays: Vec<Stray>,
    pub budgets: Vec<Budget>,
}

impl<'a> Changes<'a> {
    /// With `everything`, untouched files are read too.
    pub fn run(project: &'a Project, everything: bool, nearest: bool) -> Self {
        let mut changes = Self::of_assets(project, everything, nearest);
        changes.add_patches();
        changes.check_level_names();
        let advice = |stray: &Stray| Some(Finding::new(Some(&stray.path), stray.advice.clone()?));
        changes.warnings.extend(changes.strays.iter().filter_map(advice));
        changes
    }

    /// Without the modder's own patches.
    pub fn of_assets(project: &'a Project, everything: bool, nearest: bool) -> Self {
        let palette = patches::edited_palette(project);
        let converter = Converter { nearest, palette, ..Converter::new(&project.game) };
        let unlisted = strays::sort(project);
        let editor = project.game.edit();
        let mut changes = Self {
            project,
            editor,
            unlisted_assets: Vec::new(),
            stand_ins: unlisted.stand_ins.clone(),
            edits: Vec::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
            strays: Vec::new(),
            budgets: Vec::new(),
        };
        let sprite_files = changes.side_files(&converter, everything);

        let loader = Loader {
            project,
            converter: &converter,
            everything,
            sprite_files: &sprite_files,
            stand_ins: &unlisted.stand_ins,
        };
        let listed: Vec<_> = project
            .folder
            .manifest
            .chunks()
            .filter_map(|(file, r)| Some((file, r, r.path.as_deref()?)))
            .collect();
        let loaded: Vec<Loaded> = listed
            .into_par_iter()
            .filter_map(|(file, record, path)| loader.listed(file, record, path))
            .collect();
        loaded.into_iter().for_each(|loaded| changes.apply(loaded, false));
        for (file, record) in project.folder.manifest.chunks() {
            for (path, _) in
                unlisted.stand_ins.iter().filter(|(_, twin)| record.path.as_deref() == Some(twin))
            {
                let entry = project.entry(file, record).ok();
                changes
                    .unlisted_assets
                    .extend(entry.map(|entry| (path.to_string(), entry.clone())));
            }
        }
        for (path, entry) in unlisted.added {
            let rival = changes.unlisted_assets.iter().find(|(_, other)| other == entry).cloned();
            changes.unlisted_assets.push((path.into(), entry.clone()));
            let loaded = loader.load(path, entry.label(), |notes| {
                if let Some((rival, _)) = rival {
                    bail!("{rival} is for the same slot. Delete one, or give it another number");
                }
                let bytes = project.folder.read(path)?.context("it has gone")?;
                let asset = converter.read(entry, None, path, &bytes, notes)?;
                Ok(Parsed { entry: entry.clone(), asset, edited: true })
            });
            changes.apply(loaded, true);
        }
        changes.strays = unlisted.strays;
        changes
    }

    /// The file that holds a listed asset, under the name that it has now.
    pub fn current_path<'b>(&'b self, listed: &'b str) -> &'b str {
        let stand_in = self.stand_ins.iter().find(|(_, twin)| *twin == listed);
        let renamed = stand_in.filter(|_| self.project.folder.find(listed).is_none());
        renamed.map_or(listed, |(path, _)| path)
    }

    fn note(&mut self, path: &str, label: Option<&'static str>, notes: Notes) {
        let finding = |message| Finding { label, ..Finding::new(Some(path), message) };
        self.problems.extend(notes.errors.into_iter().map(finding));
        self.warnings.extend(notes.warnings.into_iter().map(finding));
        let broken = |(rule, message)| Finding { rule: Some(rule), ..finding(message) };
        self.warnings.extend(notes.broken_rules.into_iter().map(broken));
    }

    fn apply(&mut self, Loaded { path, label, asset, edited, mut notes }: Loaded, added: bool) {
        if let Some((entry, asset)) = &asset
            && let Err(errors) = self.editor.set_unchecked(entry, asset)
        {
            notes.errors.extend(errors.all().map(|error| error.message().to_owned()));
        }
        if edited {
            self.edits.push(Edit { path: path.clone(), label, asset, added });
        }
        self.note(&path, label, notes);
    }

    fn side_files(&mut self, converter: &Converter<'_>, everything: bool) -> SpriteFiles<'a> {
        let project = self.project;
        let mut sprite_files = SpriteFiles::new();
        let mut properties = project.game.tile_properties();
        let sides = project.folder.manifest.side_files.iter();
        for side in sides.filter(|side| everything || !project.is_untouched(&side.path)) {
            let (path, mut notes) = (side.path.as_str(), Notes::default());
            let mut read = || {
                let bytes = project.folder.read(path)?;
                let touched =
                    !bytes.as_ref().is_some_and(|b| hash::is_untouched(b, Some(&side.hash)));
                match (side.role, bytes, &mut properties) {
                    (SideRole::Reference, Some(_), _) if touched && path != tiled::PROJECT => {
                        let editable = format!("{}/palette.gpl", names::PROGRAM);
                        let other =
                            project.folder.find(&editable).filter(|_| path == names::PALETTE_FILE);
                        let remedy = other
                            .map(|other| format!(". The game's own is {other}"))
                            .unwrap_or_default();
                        notes.warnings.push(format!("it is only there for other programs, so changing it does not change the game{remedy}"));
                    }
                    (SideRole::Reference, ..) => {}
                    (_, None, _) => return Err(deleted(project, path)),
                    _ if !touched && !everything => {}
                    (SideRole::Sprites, Some(bytes), _) => {
                        let figures = sprite_file::read(&text::decode(&bytes)?, &mut notes)?;
                        sprite_file::check(&figures, &sprite_numbers(project, path), &mut notes);
                        sprite_files.insert(paths::split(path).0, figures);
                    }
                    (SideRole::Tileset, Some(bytes), properties) => {
                        let (before, name) =
                            (properties.clone(), paths::split(path).1.trim_end_matches(".tsx"));
                        let source = text::decode(&bytes)?;
                        tiled::read_tileset(
                            &source,
                            name,
                            &converter.tilesets,
                            properties.as_mut(),
                            &mut notes,
                        )?;
                        if let Some(properties) =
                            properties.as_ref().filter(|_| *properties != before)
                        {
                            self.editor.set_tile_properties(properties)?;
                            self.edits.push(Edit {
                                path: path.into(),
                                label: None,
                                asset: None,
                                added: false,
                            });
                        }
                    }
                }
                Ok(())
            };
            let result = read();
            notes.errors.extend(result.err().map(|error| format!("{error:#}")));
            self.note(path, None, notes);
        }
        sprite_files
    }
}

/// The numbers of the sprites in the same folder as `path`.
fn sprite_numbers(project: &Project, path: &str) -> Vec<usize> {
    let beside = |other: &String| paths::split(other).0 == paths::split(path).0;
    let records = project.folder.manifest.chunks().map(|(_, record)| record);
    let sprites = records.filter(|r| r.kind == Kind::Sprite && r.path.as_ref().is_some_and(beside));
    sprites.map(|record| record.part.unwrap_or(record.index)).collect()
}
