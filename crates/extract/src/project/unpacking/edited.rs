//! The files of a mod that has edits from the start.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::OpenOptions;

use super::{Choice, Unpacked, unpack};
use crate::formats::Converter;
use crate::project::layout::manifest::{Manifest, SideRole};

/// `converter` has the edits.
pub fn files(
    converter: &Converter<'_>,
    options: &OpenOptions,
    choice: &Choice,
) -> Result<Unpacked> {
    let game = converter.game;
    let (fresh, edited) = rayon::join(
        || unpack(&Converter::new(game), options, choice),
        || unpack(converter, options, choice),
    );
    let (fresh, Unpacked { manifest, files, warnings }) = (fresh?, edited?);
    let mut files: BTreeMap<String, Vec<u8>> = files.into_iter().collect();
    // Only one of a chunk's two files may be edited: the picture, if that gives the same bytes.
    for entry in game.alternate_entries() {
        let Some(raw) = game.entry(entry.file(), entry.index()) else { continue };
        let mut trial = game.edit();
        let set =
            converter.content.read(&entry).and_then(|asset| trial.set_unchecked(&entry, &asset));
        let is_picture = set.is_ok() && trial.read(raw) == converter.content.read(raw);
        let kind = if is_picture { raw.kind() } else { entry.kind() };
        files.extend(fresh.forms_of((raw.file(), raw.index()), |form| form == kind.into()));
    }
    let manifest = self::manifest(fresh.manifest, &manifest, &files);
    Ok(Unpacked { manifest, files: files.into_iter().collect(), warnings })
}

/// The hashes are the original's, so that an edited file is known as one.
pub fn manifest(
    mut fresh: Manifest,
    edited: &Manifest,
    files: &BTreeMap<String, Vec<u8>>,
) -> Manifest {
    for side in &edited.side_files {
        match fresh.side_files.iter_mut().find(|known| known.path == side.path) {
            // Nobody has touched an icon that was drawn from edited art.
            Some(known) if side.role == SideRole::Reference => known.hash.clone_from(&side.hash),
            Some(_) => {}
            None => fresh.side_files.push(side.clone()),
        }
    }
    fresh.side_files.retain(|side| files.contains_key(&side.path));
    fresh
}
