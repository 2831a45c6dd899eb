//! Decides the content of each file in an upgraded mod.
//!
//! A file that the modder has touched stays as it is wherever it still means the same, since it may
//! hold more than the game does: notes, comments, finer colours.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::asset::Asset;
use idformats::{Entry, Game};

use crate::formats::allowance::Allowance;
use crate::formats::{Converter, Notes};
use crate::paths;
use crate::project::changes::{Changes, patches, strays};
use crate::project::index::{self, EntryKey, Index};
use crate::project::layout::git;
use crate::project::layout::manifest::{self, Manifest, SideRole};
use crate::project::unpacking::{Unpacked, edited};

pub struct NewFolder {
    /// Every file but the originals.
    files: BTreeMap<String, Vec<u8>>,
    /// Files of the modder's that the old manifest does not list, and that others replace.
    pub superseded: Vec<String>,
}

/// A file that is not as `unpack` wrote it.
struct Touched {
    path: String,
    bytes: Vec<u8>,
    /// Whether the manifest has it under this name.
    is_listed: bool,
}

/// By their entries in `game`, which is the old mod's as it is read today.
fn touched(old: &Changes<'_>, game: &Game) -> Result<BTreeMap<EntryKey, Touched>> {
    let folder = &old.project.folder;
    let key = |entry: &Entry| {
        EntryKey::of_entry(index::counterpart(game, entry).as_ref().unwrap_or(entry))
    };
    let mut touched = BTreeMap::new();
    for (file, record, path) in folder.manifest.assets() {
        if let Some(bytes) = folder.read_changed(path, record.hash.as_deref())? {
            let own = Touched { path: path.into(), bytes, is_listed: true };
            touched.insert(key(old.project.entry(file, record)?), own);
        }
    }
    for (path, entry) in &old.unlisted_assets {
        // Of several files for one slot, at most one is edited.
        let is_edit = old.edits.iter().any(|edit| edit.path == *path);
        let is_alone = old.stand_ins.iter().any(|(_, listed)| old.current_path(listed) == path);
        if is_edit || (is_alone && !touched.contains_key(&key(entry))) {
            let bytes = folder.read(path)?.unwrap_or_default();
            touched.insert(key(entry), Touched { path: path.clone(), bytes, is_listed: false });
        }
    }
    Ok(touched)
}

impl NewFolder {
    /// `fresh` is the original game, and `edited` is what `converter` has.
    pub fn merge(
        old: &Changes<'_>,
        converter: &Converter<'_>,
        fresh: Unpacked,
        edited: Unpacked,
    ) -> Result<Self> {
        let files = edited.files.into_iter().collect();
        let mut new = Self { files, superseded: Vec::new() };
        new.keep_assets(old, converter, &fresh, &edited.manifest)?;
        new.supersede_unlisted(old);
        new.keep_side_files(old, &fresh.manifest)?;
        new.restate_scripts(old)?;

        let manifest = edited::manifest(fresh.manifest, &edited.manifest, &new.files);
        let settings = git::missing_files(&old.project.folder.root);
        new.files.extend(settings.map(|(name, bytes)| (name.into(), bytes.into())));
        new.files.insert(manifest::FILE.into(), manifest.to_bytes()?);
        Ok(new)
    }

    /// Every file, with the manifest last.
    pub fn in_order(&self) -> impl Iterator<Item = (&String, &Vec<u8>)> {
        let others = self.files.iter().filter(|(path, _)| *path != manifest::FILE);
        others.chain(self.files.get_key_value(manifest::FILE))
    }

    fn keep_assets(
        &mut self,
        old: &Changes<'_>,
        converter: &Converter<'_>,
        fresh: &Unpacked,
        edited: &Manifest,
    ) -> Result<()> {
        let mut touched = touched(old, converter.game)?;
        let index = Index::new(converter.game, edited);
        for (file, record, path) in edited.assets() {
            let key = EntryKey::of_record(file, record);
            let Some(own) = touched.get(&key) else { continue };
            let entry = index.get(converter.game, file, record);
            if !entry.is_some_and(|entry| means_the_same(converter, entry, &own.path, &own.bytes)) {
                continue;
            }
            // A listed file that is not edited stays beside its stand-in.
            match fresh.files.iter().find(|(listed, _)| listed == path) {
                Some((_, original)) => self.files.insert(path.into(), original.clone()),
                None => self.files.remove(path),
            };
            let stays = !own.is_listed && paths::split(&own.path).0 == paths::split(path).0;
            self.files.insert(if stays { &own.path } else { path }.into(), own.bytes.clone());
            touched.remove(&key);
            // The chunk's other file must not count as a second edit.
            self.files.extend(fresh.forms_of((file, record.index), |form| form != record.kind));
        }
        Ok(())
    }

    /// Format 2 read the scripts in `patches/` with C's escapes.
    fn restate_scripts(&mut self, old: &Changes<'_>) -> Result<()> {
        let folder = &old.project.folder;
        let revision = folder.manifest.open_options()?.revision;
        for path in folder.unlisted().into_iter().filter(|path| patches::is_applied(path)) {
            let script = folder.read(path)?.filter(|_| old.project.corrections().applies_patches);
            if let Some(restated) = script.and_then(|script| revision.upgrade_script(&script)) {
                self.files.insert(path.into(), restated);
                self.superseded.push(path.into());
            }
        }
        Ok(())
    }

    fn supersede_unlisted(&mut self, old: &Changes<'_>) {
        let unlisted = old.unlisted_assets.iter().map(|(path, _)| path.clone());
        self.superseded.extend(unlisted.filter(|path| !self.files.contains_key(path)));
        // Format 1 passed over these, and today they would count.
        for stray in old.strays.iter().filter(|s| strays::would_count(old.project, &s.path)) {
            self.superseded.push(stray.path.clone());
        }
    }

    fn keep_side_files(&mut self, old: &Changes<'_>, fresh: &Manifest) -> Result<()> {
        let folder = &old.project.folder;
        for side in &folder.manifest.side_files {
            let Some(bytes) = folder.read_changed(&side.path, Some(&side.hash))? else { continue };
            let is_unchanged = fresh.side_files.iter().any(|new| new.hash == side.hash);
            match (side.role, self.files.get_mut(&side.path)) {
                // Written again, so that Tiled shows the animations that its properties give.
                (SideRole::Tileset, Some(file)) if *file == bytes => {}
                (SideRole::Sprites, Some(file)) => *file = bytes,
                (SideRole::Reference, Some(file)) if is_unchanged => *file = bytes,
                _ => {}
            }
        }
        Ok(())
    }
}

/// Whether a file holds what `converter` has for an entry.
pub fn means_the_same(converter: &Converter<'_>, entry: &Entry, path: &str, bytes: &[u8]) -> bool {
    let game = converter.game;
    let original = game.read(entry).ok();
    let notes = &mut Notes::default();
    let allowance = Allowance::new(game);
    let found = converter.read(entry, original.as_ref(), allowance.account(path), bytes, notes);
    let same = match (found, converter.content.read(entry)) {
        // A sprite's figures are in another file.
        (Ok(Asset::Sprite(found)), Ok(Asset::Sprite(wanted))) => found.image == wanted.image,
        (Ok(found), Ok(wanted)) => {
            // A song may be stored at another rate than its file has.
            let mut trial = game.edit();
            found == wanted
                || trial.set_unchecked(entry, &found).and_then(|()| trial.read(entry)) == Ok(wanted)
        }
        _ => false,
    };
    same && notes.errors.is_empty()
}
