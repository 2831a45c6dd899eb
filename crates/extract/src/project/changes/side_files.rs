//! Reads the files that belong to no single chunk: sprites' figures, tilesets and references.

use anyhow::Result;

use super::load::{SpriteFiles, deleted};
use super::{Changes, Edit, Reading};
use crate::formats::{Converter, Notes, sprite_file, text, tiled};
use crate::paths;
use crate::project::Project;
use crate::project::inventory::{Key, State};
use crate::project::layout::manifest::{Kind, SideFile, SideRole};
use crate::project::layout::{hash, names};

/// Returns the sprites' figures, which count only together with their images.
pub fn read<'a>(
    changes: &mut Changes<'a>,
    converter: &Converter<'_>,
    reading: Reading,
) -> SpriteFiles<'a> {
    let mut reader = Reader { changes, converter, reading, sprite_files: SpriteFiles::new() };
    for place in 0..reader.changes.inventory.parts.len() {
        let part = &reader.changes.inventory.parts[place];
        let Key::SideFile(side) = part.key else { continue };
        let is_touched = part.state != State::Untouched;
        if !is_touched && !reading.everything {
            continue;
        }
        let edits_before = reader.changes.edits.len();
        let mut notes = Notes::default();
        if let Err(error) = reader.read(side, &mut notes) {
            notes.errors.push(format!("{error:#}"));
        }
        // Whether a sprite file is edited shows once its sprites are read.
        if is_touched && notes.errors.is_empty() && reader.changes.edits.len() == edits_before {
            reader.changes.inventory.parts[place].set_state(State::SavedAgain);
        }
        reader.changes.note(&side.path, None, notes);
    }
    reader.sprite_files
}

struct Reader<'a, 'b> {
    changes: &'b mut Changes<'a>,
    converter: &'b Converter<'b>,
    reading: Reading,
    sprite_files: SpriteFiles<'a>,
}

impl<'a> Reader<'a, '_> {
    fn read(&mut self, side: &'a SideFile, notes: &mut Notes) -> Result<()> {
        let project = self.changes.project;
        let path = side.path.as_str();
        let bytes = match project.folder.read(path)? {
            Some(bytes) => bytes,
            None if side.role == SideRole::Reference => return Ok(()),
            None => return Err(deleted(project, path)),
        };
        let is_touched = !hash::is_untouched(&bytes, Some(&side.hash));
        project.allowance.account(path).spend(bytes.len())?;
        match side.role {
            SideRole::Reference if is_touched && path != tiled::PROJECT => {
                notes.warnings.push(has_no_effect(project, path));
                Ok(())
            }
            _ if !is_touched && !self.reading.everything => Ok(()),
            SideRole::Reference => Ok(()),
            SideRole::Sprites => self.read_sprite_file(path, &text::decode(&bytes)?, notes),
            SideRole::Tileset => self.read_tileset(path, &text::decode(&bytes)?, notes),
        }
    }

    fn read_sprite_file(&mut self, path: &'a str, source: &str, notes: &mut Notes) -> Result<()> {
        let figures = sprite_file::read(source, notes)?;
        sprite_file::check(&figures, &sprite_numbers(self.changes.project, path), notes);
        self.sprite_files.insert(path, figures);
        Ok(())
    }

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

fn has_no_effect(project: &Project, path: &str) -> String {
    let editable = format!("{}/palette.gpl", names::PROGRAM);
    let restore = format!("extract restore {} {path}", paths::quoted(&project.folder.root));
    let remedy = match project.folder.find(&editable) {
        _ if path != names::PALETTE_FILE => format!("To undo the change, run: {restore}"),
        Some(own) => format!("The game's own is {own}"),
        None => format!(
            "This game has no palette to edit, so repaint its images instead. To undo the \
             change, run: {restore}"
        ),
    };
    format!(
        "it is only there for other programs, so changing it does not change the game. {remedy}"
    )
}

/// The numbers of the sprites in the same folder as `path`.
fn sprite_numbers(project: &Project, path: &str) -> Vec<usize> {
    let beside = |other: &String| paths::split(other).0 == paths::split(path).0;
    let records = project.folder.manifest.chunks().map(|(_, record)| record);
    let sprites = records.filter(|r| r.kind == Kind::Sprite && r.path.as_ref().is_some_and(beside));
    sprites.map(|record| record.part.unwrap_or(record.index)).collect()
}
