//! Decides the content of each side file that the modder has touched in one of the sources.

use anyhow::{Context, Result};
use idformats::asset::TileProperties;

use super::version::{self, Version};
use super::{Draft, Plan};
use crate::formats::{Notes, text, tiled};
use crate::paths;
use crate::project::inventory::{Key, State};
use crate::project::layout::manifest::{Manifest, SideFile, SideRole};
use crate::project::layout::{allowed_files, hash};

/// A side file that the modder has touched in one source.
struct TouchedFile<'a> {
    version: Version<'a>,
    /// Whether `unpack` writes the same file today as it wrote for that source. If not, the version
    /// may link to files by other names.
    is_current: bool,
}

/// Puts the modder's side files into `draft`, in the place of generated ones. `manifest` lists the
/// draft's files.
pub fn keep_versions(plan: &Plan<'_>, manifest: &Manifest, draft: &mut Draft) -> Result<()> {
    for side in &manifest.side_files {
        let touched = touched_versions(plan, side, draft)?;
        let Some(first) = touched.first() else { continue };
        // The draft has a generated file for every side file in its manifest.
        let generated = draft.files.get(&side.path).cloned().unwrap_or_default();
        let pristine = draft.pristine.get(&side.path).unwrap_or(&generated).clone();

        let bytes = match side.role {
            SideRole::Sprites => {
                let versions: Vec<&Version<'_>> =
                    touched.iter().map(|file| &file.version).collect();
                version::combine_toml(&first.version.bytes, &versions, &generated, &pristine)
                    .with_context(|| side.path.clone())?
            }
            SideRole::Tileset => {
                let tileset = NewTileset { plan, path: &side.path, generated, pristine };
                let bytes = tileset.combine(&touched, &mut draft.warnings)?;
                add_missing_images(plan, &bytes, draft)?;
                bytes
            }
            SideRole::Reference if first.is_current => first.version.bytes.clone(),
            SideRole::Reference => {
                let name = first.version.name();
                draft.warnings.push(format!(
                    "{name} is replaced by a new file, and the changes in the old file are not \
                     kept"
                ));
                generated
            }
        };
        draft.files.insert(side.path.clone(), bytes);
    }
    Ok(())
}

/// Reads the new mod's side file `new` from each source in which the modder has touched it.
fn touched_versions<'a>(
    plan: &Plan<'a>,
    new: &SideFile,
    draft: &Draft,
) -> Result<Vec<TouchedFile<'a>>> {
    let mut touched = Vec::new();
    for (source_number, source) in plan.sources.iter().enumerate() {
        let Some(part) = source.inventory.listed(&new.path) else { continue };
        let Key::SideFile(old) = part.key else { continue };
        if part.state == State::Untouched {
            continue;
        }
        let is_mine = source_number == 0;
        let Some(version) = Version::read(source, &old.path, is_mine)? else { continue };

        let pristine_hash = draft.pristine.get(&new.path).map(|bytes| hash::of_bytes(bytes));
        let is_current = old.hash == new.hash || pristine_hash.as_ref() == Some(&old.hash);
        touched.push(TouchedFile { version, is_current });
    }
    Ok(touched)
}

/// One tileset of the new mod.
struct NewTileset<'a> {
    plan: &'a Plan<'a>,
    path: &'a str,
    /// The file as `unpack` writes it for the game with the edits.
    generated: Vec<u8>,
    /// The file as `unpack` writes it for the game without edits.
    pristine: Vec<u8>,
}

/// What a tileset's file means to the game.
#[derive(PartialEq)]
struct TilesetMeaning {
    is_free_of_errors: bool,
    properties: Option<TileProperties>,
}

impl NewTileset<'_> {
    /// Gives the tileset's content: a version that is right as it is, or else the generated file,
    /// together with what the modder has added in the other versions.
    fn combine(&self, touched: &[TouchedFile<'_>], warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        let generated = text::decode(&self.generated)?;
        let start = self.choose_start(touched, &generated)?;

        let mut bytes = start.to_vec();
        let is_acceptable = |source: &str| self.meaning(source) == self.meaning(&generated);
        for TouchedFile { version, .. } in touched {
            if version.bytes != start {
                version.pass_on_additions(&mut bytes, &self.pristine, is_acceptable, warnings)?;
            }
        }
        self.with_gained_tiles(bytes, &generated)
    }

    /// Gives the first version that is right as it is, or else the generated file. `generated` is
    /// that file's text.
    fn choose_start<'t>(
        &'t self,
        touched: &'t [TouchedFile<'_>],
        generated: &str,
    ) -> Result<&'t [u8]> {
        for file in touched.iter().filter(|file| file.is_current) {
            let source = text::decode(&file.version.bytes)?;
            let has_right_animations = !self.plan.refreshes_animations
                || tiled::animations_of(&source) == tiled::animations_of(generated);
            if has_right_animations && self.meaning(&source) == self.meaning(generated) {
                return Ok(&file.version.bytes);
            }
        }
        Ok(&self.generated)
    }

    /// Adds to a tileset the tiles that the `generated` one has gained through the edits. The
    /// levels of another source may use those.
    fn with_gained_tiles(&self, tileset: Vec<u8>, generated: &str) -> Result<Vec<u8>> {
        let source = text::decode(&tileset)?;
        let pristine_tiles = tiled::pictured_tiles(&text::decode(&self.pristine)?);
        let gained_tiles = &tiled::pictured_tiles(generated) - &pristine_tiles;
        if !gained_tiles.is_subset(&tiled::pictured_tiles(&source))
            && let Some(extended) = tiled::with_additions(&source, generated)
        {
            return Ok(extended.into_bytes());
        }
        Ok(tileset)
    }

    /// Reads `source` as this tileset, in the game without edits.
    fn meaning(&self, source: &str) -> TilesetMeaning {
        let converter = self.plan.converter;
        let name = paths::stem(paths::split(self.path).1);
        let mut properties = converter.game.tile_properties();
        if let (Some(original), Some(edited)) =
            (&mut properties, converter.content.tile_properties())
        {
            *original = original.resized(edited.tile_counts());
        }
        let mut notes = Notes::default();
        let outcome =
            tiled::read_tileset(source, name, &converter.tilesets, properties.as_mut(), &mut notes);
        TilesetMeaning { is_free_of_errors: outcome.is_ok() && notes.errors.is_empty(), properties }
    }
}

/// Adds to `draft` the sources' images that a tileset shows, and that the draft lacks.
fn add_missing_images(plan: &Plan<'_>, tileset: &[u8], draft: &mut Draft) -> Result<()> {
    for image in tiled::images_of_tileset(&text::decode(tileset)?) {
        if !allowed_files::is_mod_file(&image) || draft.files.contains_key(&image) {
            continue;
        }
        for source in plan.sources {
            let Some(bytes) = source.project.folder.read(&image)? else { continue };
            let Some(kept) = draft.files.get(&image) else {
                draft.files.insert(image.clone(), bytes);
                continue;
            };
            if *kept != bytes {
                draft.warnings.push(format!(
                    "both mods have an image {image}, so yours is kept and \
                    theirs is left out"
                ));
            }
        }
    }
    Ok(())
}
