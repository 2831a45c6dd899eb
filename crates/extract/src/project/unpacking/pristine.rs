//! A mod's files before anyone edited them.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;

use super::entry::UnpackedEntry;
use super::side_files;
use crate::formats::Converter;
use crate::project::Project;
use crate::project::layout::manifest::ListedAsset;

/// Every file that the manifest lists, as `unpack` would write it.
pub fn files(project: &Project) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut converter = Converter::new(&project.game);
    converter.tilesets.corrections = project.corrections();
    let listed: Vec<_> = project.folder.manifest.assets().collect();
    let item = |ListedAsset { archive: file, record, path }: ListedAsset<'_>| {
        UnpackedEntry::new(&converter, project.entry(file, record)?, |_| path.into())
    };
    let items: Vec<UnpackedEntry> = listed.into_par_iter().map(item).collect::<Result<_>>()?;
    let sides = side_files::of_items(&converter, &items)?;
    let assets = items.into_iter().filter_map(|item| item.file);
    Ok(assets.chain(sides.into_iter().map(|side| (side.path, side.bytes))).collect())
}
