//! `MOD/preview/index.html`: a static page that shows and plays everything in a mod.

mod audio;
mod card;
mod difference;
mod level;
mod media;
mod opl;
mod render;
mod sections;

use std::path::PathBuf;

use anyhow::Result;
use askama::Template;
use idformats::Entry;
use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::formats::animation;
use crate::project::changes::Changes;
use crate::project::changes::finding::Finding;
use crate::project::transaction::cache::Cache;
use card::{Content, Item, Remark};
use media::Media;
use render::Renderer;
use sections::Section;

const PAGE: &str = "index.html";

#[derive(Template)]
#[template(path = "preview.html")]
struct Page<'a> {
    title: String,
    edited: usize,
    problems: &'a [Finding],
    warnings: &'a [Finding],
    sections: Vec<Section<'a>>,
    /// The path and text of each of the modder's scripts.
    patches: Vec<(&'a str, String)>,
}

pub struct Written {
    pub page: PathBuf,
    pub rendered: usize,
    pub reused: usize,
}

/// Writes the page into `cache`, the mod's folder for it.
pub fn write(changes: &Changes<'_>, cache: &Cache, bar: &ProgressBar) -> Result<Written> {
    let project = changes.project;
    let renderer = Renderer {
        converter: project.converter(),
        media: Media::new(cache),
        edits: &changes.edits,
        editor: &changes.editor,
        durations: animation::durations(&project.game, &changes.editor),
    };
    let mut wanted: Vec<(&Entry, &str)> = Vec::new();
    for part in changes.inventory.assets().filter(|part| part.listed_path().is_some()) {
        wanted.push((part.entry(project)?, part.path()));
    }
    wanted.extend(
        changes
            .edits
            .iter()
            .filter(|edit| edit.added)
            .filter_map(|edit| Some((&edit.asset.as_ref()?.0, edit.path.as_str()))),
    );

    bar.set_length(wanted.len() as u64);
    let items = wanted
        .into_par_iter()
        .with_max_len(1)
        .map(|(entry, path)| renderer.item(entry, path).inspect(|_| bar.inc(1)));
    let items: Result<Vec<Item>> = items.collect();
    bar.finish_and_clear();
    let mut items = items?;
    items.iter_mut().for_each(|item| item.annotate(changes));

    let source = |path: &str| crate::formats::text::decode(&project.folder.read(path).ok()??).ok();
    let patches: Vec<_> = changes
        .inventory
        .scripts()
        .map(|part| (part.path(), source(part.path()).unwrap_or_default()))
        .collect();
    let page = Page {
        title: project.folder.manifest.game.to_string(),
        edited: items.iter().filter(|item| !item.change.is_empty()).count() + patches.len(),
        patches,
        problems: &changes.problems,
        warnings: &changes.warnings,
        sections: sections::arrange(&items),
    };
    cache.write(PAGE, page.render()?.as_bytes())?;
    let (rendered, reused) = renderer.media.finish()?;
    Ok(Written { page: cache.path(PAGE), rendered, reused })
}
