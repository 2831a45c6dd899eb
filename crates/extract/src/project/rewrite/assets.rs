//! Decides the files of each asset that a source has touched.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use idformats::asset::Asset;
use idformats::{Entry, Kind};

use super::version::{self, Version};
use super::{Draft, Plan};
use crate::formats::{Converter, text, tiled};
use crate::paths;
use crate::project::changes::Changes;
use crate::project::index::{self, EntryIndex, EntryKey};
use crate::project::inventory::{Part, State};
use crate::project::layout::manifest::{ListedAsset, Manifest};

/// A source's part that holds something of the modder's.
struct Touched<'a> {
    source: &'a Changes<'a>,
    part: &'a Part<'a>,
    is_mine: bool,
}

/// A version, and the path that it would have in the new mod.
struct Placed<'a> {
    version: Version<'a>,
    path: String,
}

/// One asset of the new mod.
struct Target<'a> {
    converter: &'a Converter<'a>,
    entry: &'a Entry,
    /// The path that `unpack` gives it.
    path: &'a str,
    wanted: Asset,
}

/// Puts the sources' own files into `draft`. `manifest` lists the files that it has.
pub fn keep_versions(plan: &Plan<'_>, manifest: &Manifest, draft: &mut Draft) -> Result<()> {
    let converter = plan.converter;
    let game = converter.game;
    let touched = touched_parts(plan)?;
    let unedited_forms = unedited_forms(converter, &touched);
    let index = EntryIndex::new(game, manifest);
    for ListedAsset { archive, record, path } in manifest.assets() {
        let key = EntryKey::from_record(archive, record);
        let stays_original = unedited_forms.contains(&key);
        if stays_original && let Some(original) = draft.pristine.get(path) {
            draft.files.insert(path.into(), original.clone());
        }
        let Some(parts) = touched.get(&key) else { continue };
        let Some(entry) = index.get(game, archive, record) else { continue };
        let wanted =
            if stays_original { game.read(entry)? } else { converter.content.read(entry)? };
        Target { converter, entry, path, wanted }.keep(parts, draft)?;
    }
    Ok(())
}

/// By their entries in the game as it is read today.
fn touched_parts<'a>(plan: &Plan<'a>) -> Result<BTreeMap<EntryKey, Vec<Touched<'a>>>> {
    let mut touched: BTreeMap<EntryKey, Vec<Touched<'a>>> = BTreeMap::new();
    for (place, &source) in plan.sources.iter().enumerate() {
        for part in source.inventory.assets() {
            if part.state == State::Untouched && part.files.len() == 1 {
                continue;
            }
            let old = part.entry(source.project)?;
            let new = index::counterpart(plan.converter.game, old);
            let key = EntryKey::from_entry(new.as_ref().unwrap_or(old));
            touched.entry(key).or_default().push(Touched { source, part, is_mine: place == 0 });
        }
    }
    Ok(touched)
}

/// Some chunks have both a picture and a raw file, and only one of the two may be edited. Gives the
/// other. The picture takes the edit if it gives the same bytes, unless the modder chose the raw file.
fn unedited_forms(
    converter: &Converter<'_>,
    touched: &BTreeMap<EntryKey, Vec<Touched<'_>>>,
) -> BTreeSet<EntryKey> {
    let mut unedited = BTreeSet::new();
    for picture in converter.game.alternate_entries() {
        let Some(raw) = converter.game.entry(picture.file(), picture.index()) else { continue };
        let mut versions = touched.get(&EntryKey::from_entry(raw)).into_iter().flatten();
        let is_raw_edited = versions.any(|touched| touched.part.state == State::Edited);
        let mut trial = converter.game.edit();
        let set = converter
            .content
            .read(&picture)
            .and_then(|asset| trial.set_unchecked(&picture, &asset));
        let is_picture =
            !is_raw_edited && set.is_ok() && trial.read(raw) == converter.content.read(raw);
        unedited.insert(EntryKey::from_entry(if is_picture { raw } else { &picture }));
    }
    unedited
}

impl Target<'_> {
    fn keep(&self, parts: &[Touched<'_>], draft: &mut Draft) -> Result<()> {
        let mut counting = Vec::new();
        let mut spare = Vec::new();
        for touched in parts {
            for file in &touched.part.files {
                let path = self.place_of(touched.part, file.path);
                if file.state == State::Untouched && path == self.path {
                    continue;
                }
                let Some(version) = Version::read(touched.source, file.path, touched.is_mine)?
                else {
                    continue;
                };
                let counts = file.path == touched.part.effective_file().path;
                if counts { &mut counting } else { &mut spare }.push(Placed { version, path });
            }
        }

        let (path, bytes) = self.combine(&counting, draft)?;
        let is_listed_file_free = path != self.path;
        if is_listed_file_free {
            // The listed file stays beside its stand-in, unedited. A free slot has none.
            match draft.pristine.get(self.path) {
                Some(original) => draft.files.insert(self.path.into(), original.clone()),
                None => draft.files.remove(self.path),
            };
        }
        // A second file for the slot does no harm as long as it is no second edit.
        for Placed { version, path: spare_path } in spare.into_iter().rev() {
            if spare_path != path && self.is_original(&spare_path, &version.bytes) {
                draft.files.insert(spare_path, version.bytes);
            }
        }
        draft.files.insert(path, bytes);
        Ok(())
    }

    /// A file that the modder has named keeps its name, unless its kind has moved to another folder.
    fn place_of(&self, part: &Part<'_>, path: &str) -> String {
        let is_listed = part.listed_path().is_some() && path == part.write_path();
        let stays = !is_listed && paths::split(path).0 == paths::split(self.path).0;
        if stays { path } else { self.path }.into()
    }

    fn is_wanted(&self, path: &str, bytes: &[u8]) -> bool {
        version::means(self.converter, self.entry, &self.wanted, path, bytes)
    }

    fn is_original(&self, path: &str, bytes: &[u8]) -> bool {
        let original = self.converter.game.read(self.entry);
        original.is_ok_and(|original| {
            version::means(self.converter, self.entry, &original, path, bytes)
        })
    }

    /// The path and the content of the one file that counts.
    fn combine(&self, versions: &[Placed<'_>], draft: &mut Draft) -> Result<(String, Vec<u8>)> {
        let generated = draft.files.get(self.path).cloned().unwrap_or_default();
        let pristine = draft.pristine.get(self.path).unwrap_or(&generated);
        let fitting =
            versions.iter().find(|placed| self.is_wanted(&placed.path, &placed.version.bytes));
        let (path, mut bytes) = match fitting {
            Some(placed) => (placed.path.clone(), placed.version.bytes.clone()),
            None => (self.path.to_owned(), generated.clone()),
        };
        let all = versions.iter().map(|placed| &placed.version);
        let others: Vec<&Version<'_>> =
            all.clone().filter(|version| version.bytes != bytes).collect();
        if others.is_empty() {
            return Ok((path, bytes));
        }

        if paths::extension(self.path) == "toml" {
            let all: Vec<&Version<'_>> = all.collect();
            for start in [&all[0].bytes, &bytes] {
                // A file that cannot be given the values starts again from one that has them.
                if let Ok(combined) = version::combine_toml(start, &all, &generated, pristine)
                    && self.is_wanted(&path, &combined)
                {
                    return Ok((path, combined));
                }
            }
            let lost =
                |version: &&Version<'_>| format!("the comments in {} are not kept", version.name());
            draft.warnings.extend(others.iter().map(lost));
        } else if self.entry.kind() == Kind::Level {
            for version in others {
                let donor = text::decode(&version.bytes)?;
                let extended = tiled::with_additions(&text::decode(&bytes)?, &donor);
                if let Some(extended) = extended.filter(|map| self.is_wanted(&path, map.as_bytes()))
                {
                    bytes = extended.into_bytes();
                }
                let known = [text::decode(&bytes)?, text::decode(pristine)?];
                if let Some(lost) = tiled::first_addition_lacking(&donor, &known) {
                    draft.warnings.push(format!("{lost} in {} is not kept", version.name()));
                }
            }
        } else {
            for version in others
                .iter()
                .filter(|version| version.has_foreign_colors(self.converter, self.entry))
            {
                draft.warnings.push(format!(
                    "{} has colours outside the palette, and the new file has the nearest ones",
                    version.name()
                ));
            }
        }
        Ok((path, bytes))
    }
}
