//! Decides the files of each asset that the modder has touched in one of the sources.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use idformats::asset::Asset;
use idformats::{Entry, Kind};

use super::version::{self, Version};
use super::{Draft, Plan};
use crate::formats::Converter;
use crate::paths;
use crate::project::changes::Changes;
use crate::project::index::{self, EntryIndex, EntryKey};
use crate::project::inventory::{Part, State};
use crate::project::layout::manifest::{ListedAsset, Manifest};

/// An asset that the modder has touched in one source.
struct TouchedPart<'a> {
    source: &'a Changes<'a>,
    part: &'a Part<'a>,
    /// Whether the source is the first one, whose folder the new mod replaces.
    is_mine: bool,
}

/// The touched assets of all sources, by their entries in the game as it is read today.
type TouchedParts<'a> = BTreeMap<EntryKey, Vec<TouchedPart<'a>>>;

/// A source's file, and the path that it would have in the new mod.
struct PlacedVersion<'a> {
    version: Version<'a>,
    new_path: String,
}

/// The sources' files for one asset.
#[derive(Default)]
struct SourceFiles<'a> {
    /// The file that `pack` reads in each source.
    effective: Vec<PlacedVersion<'a>>,
    /// The other files for the same slot.
    spare: Vec<PlacedVersion<'a>>,
}

/// The file that `pack` will read for an asset of the new mod.
struct ChosenFile {
    path: String,
    bytes: Vec<u8>,
}

/// One asset of the new mod.
struct NewAsset<'a> {
    converter: &'a Converter<'a>,
    entry: &'a Entry,
    /// The path that `unpack` gives the asset.
    listed_path: &'a str,
    /// The content that the asset's file must give.
    wanted: Asset,
}

/// Puts the modder's files for assets into `draft`, in the place of generated ones. `manifest`
/// lists the draft's files.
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
        NewAsset { converter, entry, listed_path: path, wanted }.keep_files(parts, draft)?;
    }
    Ok(())
}

/// Finds the sources' assets that are not simply the one file that `unpack` wrote.
fn touched_parts<'a>(plan: &Plan<'a>) -> Result<TouchedParts<'a>> {
    let mut touched = TouchedParts::new();
    for (source_number, &source) in plan.sources.iter().enumerate() {
        let is_mine = source_number == 0;
        for part in source.inventory.assets() {
            if part.state == State::Untouched && part.files.len() == 1 {
                continue;
            }
            let old_entry = part.entry(source.project)?;
            let new_entry = index::counterpart(plan.converter.game, old_entry);
            // Such an addition has lost a conflict, and its provisional number may be another's now.
            if new_entry.is_none() && !old_entry.is_in_files() {
                continue;
            }
            let key = EntryKey::from_entry(new_entry.as_ref().unwrap_or(old_entry));
            touched.entry(key).or_default().push(TouchedPart { source, part, is_mine });
        }
    }
    Ok(touched)
}

/// Gives the form that must stay unedited, for each chunk that has both a picture and a raw file.
///
/// Only one of the two files may hold an edit. That is the picture if it can give the same bytes,
/// unless the modder has chosen the raw file.
fn unedited_forms(converter: &Converter<'_>, touched: &TouchedParts<'_>) -> BTreeSet<EntryKey> {
    let mut unedited = BTreeSet::new();
    for picture in converter.game.alternate_entries() {
        let Some(raw) = converter.game.entry(picture.file(), picture.index()) else { continue };
        let mut raw_parts = touched.get(&EntryKey::from_entry(raw)).into_iter().flatten();
        let is_raw_file_edited = raw_parts.any(|touched| touched.part.state == State::Edited);
        if !is_raw_file_edited && picture_gives_same_bytes(converter, &picture, raw) {
            unedited.insert(EntryKey::from_entry(raw));
        } else {
            unedited.insert(EntryKey::from_entry(&picture));
        }
    }
    unedited
}

/// Whether encoding a chunk's `picture` gives exactly the bytes that the chunk is to have.
fn picture_gives_same_bytes(converter: &Converter<'_>, picture: &Entry, raw: &Entry) -> bool {
    let Ok(asset) = converter.content.read(picture) else { return false };
    let mut trial = converter.game.edit();
    trial.set_unchecked(picture, &asset).is_ok() && trial.read(raw) == converter.content.read(raw)
}

impl NewAsset<'_> {
    /// Puts the asset's files into `draft`, and keeps as much of the sources' `parts` as possible.
    fn keep_files(&self, parts: &[TouchedPart<'_>], draft: &mut Draft) -> Result<()> {
        let SourceFiles { effective, spare } = self.read_source_files(parts)?;
        let chosen = self.choose_file(&effective, draft)?;

        if chosen.path != self.listed_path {
            // The listed file stays beside the modder's, unedited. A free slot has no such file.
            if let Some(original) = draft.pristine.get(self.listed_path) {
                draft.files.insert(self.listed_path.into(), original.clone());
            } else {
                draft.files.remove(self.listed_path);
            }
        }
        // A second file for the slot does no harm as long as it is no second edit. The first
        // source's is written last, so that it wins a shared name.
        for PlacedVersion { version, new_path } in spare.into_iter().rev() {
            if new_path != chosen.path && self.gives_original(&new_path, &version.bytes) {
                draft.files.insert(new_path, version.bytes);
            }
        }
        draft.files.insert(chosen.path, chosen.bytes);
        Ok(())
    }

    /// Reads the files of `parts`, except for those that `unpack` would write again as they are.
    fn read_source_files<'p>(&self, parts: &[TouchedPart<'p>]) -> Result<SourceFiles<'p>> {
        let mut files = SourceFiles::default();
        for &TouchedPart { source, part, is_mine } in parts {
            for file in &part.files {
                let new_path = self.new_path_for(part, file.path);
                if file.state == State::Untouched && new_path == self.listed_path {
                    continue;
                }
                let Some(version) = Version::read(source, file.path, is_mine)? else { continue };
                let placed = PlacedVersion { version, new_path };
                if file.path == part.effective_file().path {
                    files.effective.push(placed);
                } else {
                    files.spare.push(placed);
                }
            }
        }
        Ok(files)
    }

    /// Gives the path in the new mod for a source's file. A file that the modder has added keeps
    /// its name, unless its kind of asset has moved to another folder.
    fn new_path_for(&self, part: &Part<'_>, old_path: &str) -> String {
        let is_listed_file = part.listed_path().is_some() && old_path == part.write_path();
        let is_in_same_folder = paths::split(old_path).0 == paths::split(self.listed_path).0;
        if !is_listed_file && is_in_same_folder { old_path.into() } else { self.listed_path.into() }
    }

    /// Whether a file at `path` with these bytes would give the wanted content.
    fn gives_wanted(&self, path: &str, bytes: &[u8]) -> bool {
        version::gives_content(self.converter, self.entry, &self.wanted, path, bytes)
    }

    /// Whether a file at `path` with these bytes would give the original game's content.
    fn gives_original(&self, path: &str, bytes: &[u8]) -> bool {
        // A free slot has no original.
        let Ok(original) = self.converter.game.read(self.entry) else { return false };
        version::gives_content(self.converter, self.entry, &original, path, bytes)
    }

    /// Chooses the first of `versions` that gives the wanted content, or else the generated file.
    /// That file then gains the comments or layers of the other versions. What it cannot gain is
    /// added to the draft's warnings.
    fn choose_file(&self, versions: &[PlacedVersion<'_>], draft: &mut Draft) -> Result<ChosenFile> {
        // The draft has a generated file for every asset in its manifest.
        let generated = draft.files.get(self.listed_path).cloned().unwrap_or_default();
        let pristine = draft.pristine.get(self.listed_path).unwrap_or(&generated);
        let fitting = versions.iter().find(|placed| {
            self.gives_wanted(&placed.new_path, &placed.version.bytes)
                && !placed.version.lacks_newer_settings(self.converter, self.entry)
        });
        let mut chosen = match fitting {
            Some(PlacedVersion { version, new_path }) => {
                ChosenFile { path: new_path.clone(), bytes: version.bytes.clone() }
            }
            None => ChosenFile { path: self.listed_path.into(), bytes: generated.clone() },
        };

        let all: Vec<&Version<'_>> = versions.iter().map(|placed| &placed.version).collect();
        let others: Vec<&Version<'_>> =
            all.iter().copied().filter(|version| version.bytes != chosen.bytes).collect();
        if others.is_empty() {
            return Ok(chosen);
        }

        let warnings = &mut draft.warnings;
        if paths::extension(self.listed_path) == "toml" {
            match self.with_all_comments(&chosen, &all, &generated, pristine) {
                Some(bytes) => chosen.bytes = bytes,
                None => warn_of_lost_comments(&others, warnings),
            }
        } else if self.entry.kind() == Kind::Level {
            let is_acceptable = |map: &str| self.gives_wanted(&chosen.path, map.as_bytes());
            for other in others {
                other.pass_on_additions(&mut chosen.bytes, pristine, is_acceptable, warnings)?;
            }
        } else {
            self.warn_of_lost_colors(&others, warnings);
        }
        Ok(chosen)
    }

    /// Gives a TOML file with the wanted values and the comments of all `versions`, if one can be
    /// made. There is at least one version.
    fn with_all_comments(
        &self,
        chosen: &ChosenFile,
        versions: &[&Version<'_>],
        generated: &[u8],
        pristine: &[u8],
    ) -> Option<Vec<u8>> {
        // Starting from the first source's file keeps its layout. If that file cannot be given the
        // values, the second try starts from the chosen file, which has them.
        let mut starts = vec![&versions[0].bytes, &chosen.bytes];
        if versions[0].lacks_newer_settings(self.converter, self.entry) {
            starts.remove(0);
        }
        for start in starts {
            if let Ok(combined) = version::combine_toml(start, versions, generated, pristine)
                && self.gives_wanted(&chosen.path, &combined)
            {
                return Some(combined);
            }
        }
        None
    }

    fn warn_of_lost_colors(&self, replaced: &[&Version<'_>], warnings: &mut Vec<String>) {
        for version in replaced {
            if version.has_foreign_colors(self.converter, self.entry) {
                warnings.push(format!(
                    "{} has colours outside the palette, and the new file has the nearest ones",
                    version.name()
                ));
            }
        }
    }
}

fn warn_of_lost_comments(replaced: &[&Version<'_>], warnings: &mut Vec<String>) {
    for version in replaced {
        warnings.push(format!("the comments in {} are not kept", version.name()));
    }
}
