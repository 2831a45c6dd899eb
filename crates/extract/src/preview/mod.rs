//! `MOD/preview/index.html`: a static page that shows and plays everything in a mod.
//!
//! The page has a *card* for each asset. Its HTML, styles and script are in `templates/`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `card` | What the page shows of one asset |
//! | `sections` | Sorts the cards into sections and groups |
//! | `render` | Makes an asset's card, with its images or its sound |
//! | `difference` | The cells or lines that an edit has changed |
//! | `level` | Draws a level, and lists its links |
//! | `screen` | Colours a DOS screen of text |
//! | `audio`, `opl` | Play effects and songs, on an emulated PC speaker or AdLib chip |
//! | `media` | Keeps the rendered files from one run to the next |

mod audio;
mod card;
mod difference;
mod level;
mod media;
mod opl;
mod render;
mod screen;
mod sections;

use std::path::PathBuf;

use anyhow::Result;
use askama::Template;
use idformats::Entry;
use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::formats::tiled::Tilesets;
use crate::formats::{animation, text};
use crate::project::changes::Changes;
use crate::project::changes::finding::Finding;
use crate::project::transaction::cache::Cache;
use card::{Card, Content, Remark};
use media::{FileCounts, MediaFolder};
use render::Renderer;
use sections::Section;

const PAGE_FILE: &str = "index.html";

/// Everything that the page's template shows.
#[derive(Template)]
#[template(path = "preview.html")]
struct Page<'a> {
    title: String,
    /// The number of edited or added assets, plus the number of the modder's scripts.
    edited_count: usize,
    problems: &'a [Finding],
    warnings: &'a [Finding],
    sections: Vec<Section<'a>>,
    scripts: Vec<Script<'a>>,
}

/// One of the modder's CKPatch scripts.
struct Script<'a> {
    path: &'a str,
    text: String,
}

/// An asset that gets a card, and the path of its file in the mod.
struct AssetFile<'a> {
    entry: &'a Entry,
    path: &'a str,
}

/// What [`write`] has written.
pub struct Written {
    /// The path of the page.
    pub page: PathBuf,
    /// The number of images and sounds that were made in this run.
    pub rendered: usize,
    /// The number of images and sounds that an earlier run had made already.
    pub reused: usize,
}

/// Writes the page, with its images and sounds, into `cache`, the mod's folder for the preview.
pub fn write(changes: &Changes<'_>, cache: &Cache, progress: &ProgressBar) -> Result<Written> {
    let project = changes.project;
    let renderer = Renderer {
        converter: project.converter(),
        tilesets: Tilesets::with_legends(&project.game, changes.editor.legend()),
        media: MediaFolder::new(cache),
        edits: &changes.edits,
        editor: &changes.editor,
        frame_millis: animation::durations(&project.game, &changes.editor),
        original_ega_colors: project.game.edit().sixteen_colors(),
        ega_colors: changes.editor.sixteen_colors(),
    };
    let mut cards = render_cards(&renderer, asset_files(changes)?, progress)?;
    for card in &mut cards {
        card.add_findings(changes);
    }

    let scripts = read_scripts(changes);
    let page = Page {
        title: project.folder.manifest.game.to_string(),
        edited_count: cards.iter().filter(|card| card.is_changed()).count() + scripts.len(),
        problems: &changes.problems,
        warnings: &changes.warnings,
        sections: sections::arrange(&cards),
        scripts,
    };
    cache.write(PAGE_FILE, page.render()?.as_bytes())?;

    let FileCounts { rendered, reused } = renderer.media.finish()?;
    Ok(Written { page: cache.path(PAGE_FILE), rendered, reused })
}

/// The assets that the manifest lists, and then those that the modder has put into empty slots.
fn asset_files<'a>(changes: &'a Changes<'_>) -> Result<Vec<AssetFile<'a>>> {
    let mut files = Vec::new();
    for part in changes.inventory.assets() {
        if part.listed_path().is_some() {
            files.push(AssetFile { entry: part.entry(changes.project)?, path: part.path() });
        }
    }
    for edit in &changes.edits {
        if edit.added
            && let Some((entry, _)) = &edit.asset
        {
            files.push(AssetFile { entry, path: &edit.path });
        }
    }
    Ok(files)
}

/// Makes a card for each of `files` in parallel, and counts them on the `progress` bar.
fn render_cards(
    renderer: &Renderer<'_>,
    files: Vec<AssetFile<'_>>,
    progress: &ProgressBar,
) -> Result<Vec<Card>> {
    progress.set_length(files.len() as u64);
    // A song takes far longer than a picture, so the threads take one asset at a time.
    let cards = files
        .into_par_iter()
        .with_max_len(1)
        .map(|file| renderer.card(file.entry, file.path).inspect(|_| progress.inc(1)))
        .collect();
    progress.finish_and_clear();
    cards
}

/// Reads the modder's CKPatch scripts, so that the page can show their text.
fn read_scripts<'a>(changes: &'a Changes<'_>) -> Vec<Script<'a>> {
    let mut scripts = Vec::new();
    for part in changes.inventory.scripts() {
        let path = part.path();
        // A script that cannot be read as text is listed without its text.
        let text = match changes.project.folder.read(path) {
            Ok(Some(bytes)) => text::decode(&bytes).unwrap_or_default(),
            Ok(None) | Err(_) => String::new(),
        };
        scripts.push(Script { path, text });
    }
    scripts
}
