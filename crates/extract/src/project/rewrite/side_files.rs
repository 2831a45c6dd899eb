//! Decides the content of each side file that a source has touched.

use anyhow::{Context, Result};

use super::version::{self, Version};
use super::{Draft, Plan};
use crate::formats::{Converter, Notes, text, tiled};
use crate::paths;
use crate::project::inventory::{Key, State};
use crate::project::layout::manifest::{Manifest, SideFile, SideRole};
use crate::project::layout::{allowed_files, hash};

/// A source's version of a side file.
struct Touched<'a> {
    version: Version<'a>,
    /// Whether `unpack` writes the same file today as it wrote for that source. If not, the version
    /// may link to files by other names.
    is_current: bool,
}

/// Puts the sources' own files into `draft`. `manifest` lists the files that it has.
pub fn keep_versions(plan: &Plan<'_>, manifest: &Manifest, draft: &mut Draft) -> Result<()> {
    for side in &manifest.side_files {
        let touched = touched_versions(plan, side, draft)?;
        let Some(first) = touched.first() else { continue };
        let generated = draft.files.get(&side.path).cloned().unwrap_or_default();
        let pristine = draft.pristine.get(&side.path).unwrap_or(&generated).clone();
        let bytes = match side.role {
            SideRole::Sprites => {
                let versions: Vec<&Version<'_>> = touched.iter().map(|own| &own.version).collect();
                version::combine_toml(&first.version.bytes, &versions, &generated, &pristine)
                    .with_context(|| side.path.clone())?
            }
            SideRole::Tileset => {
                let tileset = Tileset { plan, path: &side.path, generated, pristine };
                let bytes = tileset.combine(&touched, &mut draft.warnings)?;
                bring_images(plan, &bytes, draft)?;
                bytes
            }
            SideRole::Reference if first.is_current => first.version.bytes.clone(),
            SideRole::Reference => {
                let name = first.version.name();
                draft.warnings.push(format!("{name} is written anew, without the changes to it"));
                generated
            }
        };
        draft.files.insert(side.path.clone(), bytes);
    }
    Ok(())
}

fn touched_versions<'a>(
    plan: &Plan<'a>,
    new: &SideFile,
    draft: &Draft,
) -> Result<Vec<Touched<'a>>> {
    let mut touched = Vec::new();
    for (place, source) in plan.sources.iter().enumerate() {
        let Some(part) = source.inventory.listed(&new.path) else { continue };
        let Key::SideFile(old) = part.key else { continue };
        if part.state != State::Untouched
            && let Some(version) = Version::read(source, &old.path, place == 0)?
        {
            let pristine = draft.pristine.get(&new.path).map(|bytes| hash::of(bytes));
            let is_current = old.hash == new.hash || pristine.as_ref() == Some(&old.hash);
            touched.push(Touched { version, is_current });
        }
    }
    Ok(touched)
}

/// One tileset of the new mod.
struct Tileset<'a> {
    plan: &'a Plan<'a>,
    path: &'a str,
    /// As `unpack` writes it with the edits, and without them.
    generated: Vec<u8>,
    pristine: Vec<u8>,
}

impl Tileset<'_> {
    /// A version that is right as it is, or else the generated file, with what the others add.
    fn combine(&self, touched: &[Touched<'_>], warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        let generated = text::decode(&self.generated)?;
        let mut bytes = self.generated.clone();
        for Touched { version, .. } in touched.iter().filter(|own| own.is_current) {
            let source = text::decode(&version.bytes)?;
            let is_shown_right = !self.plan.refreshes_animations
                || tiled::animations_of(&source) == tiled::animations_of(&generated);
            if is_shown_right && self.gives_the_properties(&source, &generated) {
                bytes.clone_from(&version.bytes);
                break;
            }
        }
        let start = bytes.clone();
        for Touched { version, .. } in touched.iter().filter(|own| own.version.bytes != start) {
            let donor = text::decode(&version.bytes)?;
            let extended = tiled::with_additions(&text::decode(&bytes)?, &donor);
            if let Some(extended) =
                extended.filter(|new| self.gives_the_properties(new, &generated))
            {
                bytes = extended.into_bytes();
            }
            let known = [text::decode(&bytes)?, text::decode(&self.pristine)?];
            if let Some(lost) = tiled::first_addition_lacking(&donor, &known) {
                warnings.push(format!("{lost} in {} is not kept", version.name()));
            }
        }
        // Levels of another source may use tiles that only the generated tileset has gained.
        let source = text::decode(&bytes)?;
        let gained = &tiled::pictured_tiles(&generated)
            - &tiled::pictured_tiles(&text::decode(&self.pristine)?);
        if !gained.is_subset(&tiled::pictured_tiles(&source))
            && let Some(extended) = tiled::with_additions(&source, &generated)
        {
            bytes = extended.into_bytes();
        }
        Ok(bytes)
    }

    /// Whether the tileset `source` gives its tiles the same properties as the generated one.
    fn gives_the_properties(&self, source: &str, generated: &str) -> bool {
        let converter: &Converter<'_> = self.plan.converter;
        let name = paths::stem(paths::split(self.path).1);
        let read = |source: &str| {
            let mut properties = converter.game.tile_properties();
            let mut notes = Notes::default();
            let read = tiled::read_tileset(
                source,
                name,
                &converter.tilesets,
                properties.as_mut(),
                &mut notes,
            );
            (read.is_ok() && notes.errors.is_empty(), properties)
        };
        read(source) == read(generated)
    }
}

/// Adds the sources' images that a tileset shows and that the new mod lacks.
fn bring_images(plan: &Plan<'_>, tileset: &[u8], draft: &mut Draft) -> Result<()> {
    let images = tiled::images_of_tileset(&text::decode(tileset)?);
    for image in images.into_iter().filter(|image| allowed_files::is_mod_file(image)) {
        if draft.files.contains_key(&image) {
            continue;
        }
        for source in plan.sources {
            let Some(bytes) = source.project.folder.read(&image)? else { continue };
            let kept = draft.files.entry(image.clone()).or_insert_with(|| bytes.clone());
            if *kept != bytes {
                draft.warnings.push(format!("both mods have an image {image}, and yours stays"));
            }
        }
    }
    Ok(())
}
