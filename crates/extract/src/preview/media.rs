//! The images and sounds that the page shows. Each file is named after what it was made from, so
//! one that exists is still right.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result};

use crate::disk;
use crate::project::layout::hash;
use crate::project::layout::names::PREVIEW;

const FOLDER: &str = "media";
/// Raise it when the same source is drawn or played differently.
const EDITION: u8 = 1;

pub struct Media<'a> {
    root: &'a Path,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    used: BTreeSet<String>,
    rendered: usize,
}

impl<'a> Media<'a> {
    pub fn new(root: &'a Path) -> Self {
        Self { root, state: Mutex::default() }
    }

    /// The address of the file made from `source`. `render` runs only if there is none yet.
    pub fn get(
        &self,
        source: &[u8],
        extension: &str,
        render: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<String> {
        let name = format!("{}.{extension}", hash::of(&[&[EDITION], source].concat()));
        let path = disk::prepare(self.root, &format!("{PREVIEW}/{FOLDER}/{name}"))?;
        let missing = {
            let mut state = self.state.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            let missing = state.used.insert(name.clone()) && !path.is_file();
            state.rendered += usize::from(missing);
            missing
        };
        if missing {
            // Waiting for the disk after each of hundreds of files would take most of the time.
            let draft = path.with_extension("draft");
            let _ = fs::remove_file(&draft);
            fs::write(&draft, render()?)
                .and_then(|()| fs::rename(&draft, &path))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(format!("{FOLDER}/{name}"))
    }

    /// Removes the files that were not asked for. Returns how many were rendered and how many
    /// reused.
    pub fn finish(self) -> Result<(usize, usize)> {
        let state = self.state.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        let marker = disk::prepare(self.root, &format!("{PREVIEW}/{FOLDER}/.gitignore"))?;
        disk::write_file(&marker, b"*\n")?;
        for item in fs::read_dir(marker.with_file_name(""))? {
            let (item, name) =
                item.map(|item| (item.path(), item.file_name().to_string_lossy().into_owned()))?;
            let is_ours =
                name.split_once('.').is_some_and(|(stem, _)| stem.len() == hash::of(&[]).len());
            if is_ours && !state.used.contains(&name) {
                fs::remove_file(item)?;
            }
        }
        Ok((state.rendered, state.used.len() - state.rendered))
    }
}
