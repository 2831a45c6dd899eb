//! Makes a mod's files again as they were before anyone edited them.

use anyhow::Result;
use rayon::prelude::*;

use super::entry::UnpackedEntry;
use super::{into_files, side_files};
use crate::formats::Converter;
use crate::project::Project;
use crate::project::folder::Contents;
use crate::project::layout::manifest::ListedAsset;

/// Gives every asset that the manifest lists, and their side files, as `unpack` would write them.
pub fn files(project: &Project) -> Result<Contents> {
    let mut converter = Converter::new(&project.game);
    converter.tilesets.corrections = project.corrections();

    let listed: Vec<ListedAsset<'_>> = project.folder.manifest.assets().collect();
    let entries: Vec<UnpackedEntry> = listed
        .into_par_iter()
        .map(|asset| unpack_listed(project, &converter, asset))
        .collect::<Result<_>>()?;
    let side_files = side_files::for_entries(&converter, &entries)?;
    Ok(into_files(entries, side_files).collect())
}

/// Unpacks an asset under the path that the manifest has for it.
fn unpack_listed(
    project: &Project,
    converter: &Converter<'_>,
    asset: ListedAsset<'_>,
) -> Result<UnpackedEntry> {
    let entry = project.entry(asset.archive, asset.record)?;
    UnpackedEntry::new(converter, entry, |_| asset.path.into())
}
