//! Reads the files that belong to no single chunk: sprites' figures, tilesets and references.

use anyhow::Result;

use super::load::{SpriteFiles, missing_file_error};
use super::{Changes, Edit, Reading};
use crate::formats::sprite_file::SpriteKey;
use crate::formats::{Converter, Notes, sprite_file, text, tiled};
use crate::paths;
use crate::project::Project;
use crate::project::inventory::{Key, Part, State};
use crate::project::layout::manifest::{SideFile, SideRole};
use crate::project::layout::{hash, names};

/// Reads each side file that may have changed, and notes in the inventory which have.
///
/// The sprites' figures are given back, since they can only be applied together with the images.
pub fn read<'a>(
    changes: &mut Changes<'a>,
    converter: &Converter<'_>,
    reading: Reading,
) -> SpriteFiles<'a> {
    let part_count = changes.inventory.parts.len();
    let mut reader = Reader { changes, converter, reading, sprite_files: SpriteFiles::new() };
    for index in 0..part_count {
        reader.read_part(index);
    }
    reader.sprite_files
}

/// The state of one pass over a mod's side files.
struct Reader<'a, 'b> {
    changes: &'b mut Changes<'a>,
    converter: &'b Converter<'b>,
    reading: Reading,
    /// The figures in the sprite files that have been read so far.
    sprite_files: SpriteFiles<'a>,
}

impl<'a> Reader<'a, '_> {
    /// Reads the inventory's part at `index`, if that is a side file which needs reading.
    fn read_part(&mut self, index: usize) {
        let part = &self.changes.inventory.parts[index];
        let Key::SideFile(side) = part.key else { return };
        let is_touched = part.state != State::Untouched;
        if !is_touched && !self.reading.everything {
            return;
        }

        let edit_count = self.changes.edits.len();
        let mut notes = Notes::default();
        if let Err(error) = self.read_file(side, &mut notes) {
            notes.errors.push(format!("{error:#}"));
        }

        // A sprite file adds no edit here. It is marked as edited later, when its sprites are read.
        let has_added_edit = self.changes.edits.len() != edit_count;
        if is_touched && notes.errors.is_empty() && !has_added_edit {
            self.changes.inventory.parts[index].set_state(State::SavedAgain);
        }
        self.changes.add_notes(&side.path, None, notes);
    }

    fn read_file(&mut self, side: &'a SideFile, notes: &mut Notes) -> Result<()> {
        let project = self.changes.project;
        let path = side.path.as_str();
        let bytes = match project.folder.read(path)? {
            Some(bytes) => bytes,
            None if side.role == SideRole::Reference => return Ok(()),
            None => return Err(missing_file_error(project, path)),
        };
        let is_touched = !hash::is_untouched(&bytes, Some(&side.hash));
        project.allowance.account(path).spend(bytes.len())?;
        if !is_touched && !self.reading.everything {
            return Ok(());
        }

        match side.role {
            SideRole::Sprites => self.read_sprite_file(path, &text::decode(&bytes)?, notes),
            SideRole::Tileset => self.read_tileset(path, &text::decode(&bytes)?, notes),
            SideRole::Reference => {
                // Nobody expects a change to Tiled's project to reach the game.
                if is_touched && path != tiled::PROJECT {
                    notes.warnings.push(warning_of_edited_reference(project, path));
                }
                Ok(())
            }
        }
    }

    fn read_sprite_file(&mut self, path: &'a str, source: &str, notes: &mut Notes) -> Result<()> {
        let figures = sprite_file::read(source, notes)?;
        sprite_file::check(&figures, &sprites_in(self.changes, path), notes);
        self.sprite_files.insert(path, figures);
        Ok(())
    }

    /// Reads a tileset, and hands its tiles' properties to the game if they are edited.
    fn read_tileset(&mut self, path: &str, source: &str, notes: &mut Notes) -> Result<()> {
        let name = paths::split(path).1.trim_end_matches(".tsx");
        let before = self.changes.editor.tile_properties();
        let mut properties = before.clone();
        tiled::read_tileset(source, name, &self.converter.tilesets, properties.as_mut(), notes)?;
        if properties != before
            && let Some(properties) = properties
        {
            self.changes.editor.set_tile_properties(&properties)?;
            let edit = Edit { path: path.into(), label: None, asset: None, added: false };
            self.changes.edits.push(edit);
        }
        Ok(())
    }
}

/// The warning for an edit to a file that is only there for other programs.
fn warning_of_edited_reference(project: &Project, path: &str) -> String {
    let restore = format!("extract restore {} {path}", paths::quoted(&project.folder.root));
    let editable_palette = format!("{}/palette.gpl", names::PROGRAM);
    let remedy = if path != names::PALETTE_FILE {
        format!("To undo the change, run: {restore}")
    } else if let Some(editable) = project.folder.find(&editable_palette) {
        format!("To change the game's colours, edit {editable}")
    } else {
        format!(
            "This game has no palette to edit, so repaint its images instead. To undo the \
             change, run: {restore}"
        )
    };
    format!(
        "this file is only there for other programs, so changing it does not change the game. \
         {remedy}"
    )
}

/// The sprites whose figures belong in the sprite file at `path`.
fn sprites_in(changes: &Changes<'_>, path: &str) -> Vec<SpriteKey> {
    let places = changes.inventory.assets().filter_map(Part::figures_place);
    places.filter(|place| place.path == path).map(|place| place.key).collect()
}
