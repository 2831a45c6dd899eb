//! Decides the content of each file in an upgraded mod.
//!
//! A file that the modder has touched stays as it is wherever it still means the same, since it may
//! hold more than the game does: notes, comments, finer colours.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::Entry;
use idformats::asset::Asset;

use crate::formats::{Converter, Notes};
use crate::paths;
use crate::project::changes::{Changes, strays};
use crate::project::layout::git;
use crate::project::layout::manifest::{self, ChunkRecord, Kind, SideRole};
use crate::project::unpacking::Unpacked;

pub struct NewFolder {
    /// Every file but the originals, with the manifest last.
    pub files: Vec<(String, Vec<u8>)>,
    /// Touched files whose content was not taken over as it is.
    pub converted: Vec<String>,
    /// Files of the modder's that the old manifest does not list, and that others replace.
    pub superseded: Vec<String>,
}

type Key = (String, usize, Option<usize>, Kind);

fn key(file: &str, record: &ChunkRecord) -> Key {
    (file.into(), record.index, record.part, record.kind)
}

/// A file that is not as `unpack` wrote it.
struct Touched {
    path: String,
    bytes: Vec<u8>,
    /// Whether the manifest has it under this name.
    is_listed: bool,
}

fn touched(old: &Changes<'_>) -> Result<BTreeMap<Key, Touched>> {
    let (folder, mut touched) = (&old.project.folder, BTreeMap::new());
    for (file, record) in folder.manifest.chunks() {
        if let Some(path) = &record.path
            && let Some(bytes) = folder.read_changed(path, record.hash.as_deref())?
        {
            touched
                .insert(key(file, record), Touched { path: path.clone(), bytes, is_listed: true });
        }
    }
    for (path, entry) in &old.unlisted_assets {
        let key = (entry.file().into(), entry.index(), entry.part(), entry.kind().into());
        // Of several files for one slot, at most one is edited.
        let is_edit = old.edits.iter().any(|edit| edit.path == *path);
        let is_alone = old.stand_ins.iter().any(|(_, listed)| old.current_path(listed) == path);
        if is_edit || (is_alone && !touched.contains_key(&key)) {
            let bytes = folder.read(path)?.unwrap_or_default();
            touched.insert(key, Touched { path: path.clone(), bytes, is_listed: false });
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
        let mut files: BTreeMap<String, Vec<u8>> = edited.files.into_iter().collect();
        let mut touched = touched(old)?;
        for (file, record) in edited.manifest.chunks() {
            let (Some(path), Some(own)) = (&record.path, touched.get(&key(file, record))) else {
                continue;
            };
            if means_the_same(converter, file, record, own) {
                let stays = !own.is_listed && paths::split(&own.path).0 == paths::split(path).0;
                // A listed file that is not edited stays beside its stand-in.
                match fresh.files.iter().find(|(listed, _)| listed == path) {
                    Some((_, original)) => files.insert(path.clone(), original.clone()),
                    None => files.remove(path),
                };
                files
                    .insert(if stays { own.path.clone() } else { path.clone() }, own.bytes.clone());
                touched.remove(&key(file, record));
            }
        }
        let unlisted = old.unlisted_assets.iter().map(|(path, _)| path.clone());
        let mut superseded: Vec<String> =
            unlisted.filter(|path| !files.contains_key(path)).collect();
        let mut converted: Vec<String> = touched.into_values().map(|own| own.path).collect();
        // Format 1 passed over these, and today they would count.
        let copies = old
            .strays
            .iter()
            .map(|stray| &stray.path)
            .filter(|path| strays::would_count(old.project, path));
        superseded.extend(copies.clone().cloned());
        converted.extend(copies.cloned());

        for side in &old.project.folder.manifest.side_files {
            let Some(bytes) = old.project.folder.read_changed(&side.path, Some(&side.hash))? else {
                continue;
            };
            let unchanged = fresh.manifest.side_files.iter().any(|new| new.hash == side.hash);
            match files.get_mut(&side.path) {
                // A tileset is written again, so that Tiled shows the animations that its properties give.
                Some(file) if side.role == SideRole::Tileset && *file == bytes => {}
                Some(file)
                    if side.role == SideRole::Sprites
                        || (unchanged && side.role == SideRole::Reference) =>
                {
                    *file = bytes
                }
                _ => converted.push(side.path.clone()),
            }
        }

        // The hashes are the original's, so that an edited file is known as one.
        let mut manifest = fresh.manifest;
        for side in edited.manifest.side_files {
            if manifest.side_files.iter().all(|known| known.path != side.path) {
                manifest.side_files.push(side);
            }
        }
        manifest.side_files.retain(|side| files.contains_key(&side.path));
        let mut files: Vec<_> = files.into_iter().collect();
        let settings = git::missing_files(&old.project.folder.root);
        files.extend(settings.map(|(name, bytes)| (name.into(), bytes.into())));
        files.push((manifest::FILE.into(), manifest.to_bytes()?));
        Ok(Self { files, converted, superseded })
    }
}

fn means_the_same(
    converter: &Converter<'_>,
    file: &str,
    record: &ChunkRecord,
    own: &Touched,
) -> bool {
    let game = converter.game;
    let is_it = |entry: &Entry| {
        (entry.file(), entry.index(), entry.part(), Kind::from(entry.kind()))
            == (file, record.index, record.part, record.kind)
    };
    let raw = game.entry(file, record.index).map(|entry| game.raw_entries(entry));
    let Some(entry) = game
        .entries()
        .iter()
        .chain(game.program_entries())
        .chain(raw.iter().flatten())
        .find(|entry| is_it(entry))
    else {
        return false;
    };
    let (original, notes) = (game.read(entry).ok(), &mut Notes::default());
    let found = converter.read(entry, original.as_ref(), &own.path, &own.bytes, notes);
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
