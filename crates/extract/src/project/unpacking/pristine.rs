//! A mod's files before anyone edited them.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;

use super::Item;
use crate::formats::Converter;
use crate::project::{Project, unpacking};

/// Every file that the manifest lists, as `unpack` would write it.
pub fn files(project: &Project) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut converter = Converter::new(&project.game);
    converter.tilesets.corrections = project.corrections();
    let listed: Vec<_> =
        project.folder.manifest.chunks().filter(|(_, record)| record.path.is_some()).collect();
    let items = listed.into_par_iter().map(|(file, record)| {
        Item::new(&converter, project.entry(file, record)?, |_| {
            record.path.clone().unwrap_or_default()
        })
    });
    let items: Vec<Item> = items.collect::<Result<_>>()?;
    let side = unpacking::side_files(&converter, &items)?
        .into_iter()
        .map(|(_, path, bytes)| (path, bytes));
    Ok(items.into_iter().filter_map(|item| item.file).chain(side).collect())
}
