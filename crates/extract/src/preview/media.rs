//! The images and sounds that the page shows. Each file is named after what it was made from, so
//! one that exists is still right.

use std::collections::BTreeSet;
use std::fs;
use std::sync::Mutex;

use anyhow::Result;

use crate::project::layout::hash;
use crate::project::transaction::cache::Cache;

const FOLDER: &str = "media";
/// Raise it when the same source is drawn or played differently.
const EDITION: u8 = 1;

pub struct Media<'a> {
    /// The preview's folder.
    cache: &'a Cache,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    used: BTreeSet<String>,
    rendered: usize,
}

impl<'a> Media<'a> {
    pub fn new(cache: &'a Cache) -> Self {
        Self { cache, state: Mutex::default() }
    }

    /// The address of the file made from `source`. `render` runs only if there is none yet.
    pub fn get(
        &self,
        source: &[u8],
        extension: &str,
        render: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<String> {
        let name = format!("{}.{extension}", hash::of(&[&[EDITION], source].concat()));
        let address = format!("{FOLDER}/{name}");
        let missing = {
            let mut state = self.state.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            let missing = state.used.insert(name.clone()) && !self.cache.path(&address).is_file();
            state.rendered += usize::from(missing);
            missing
        };
        if missing {
            self.cache.write(&address, &render()?)?;
        }
        Ok(address)
    }

    /// Removes the files that were not asked for. Returns how many were rendered and how many
    /// reused.
    pub fn finish(self) -> Result<(usize, usize)> {
        let state = self.state.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        self.cache.write(&format!("{FOLDER}/.gitignore"), b"*\n")?;
        for item in fs::read_dir(self.cache.path(FOLDER))? {
            let name = item?.file_name().to_string_lossy().into_owned();
            let is_ours =
                name.split_once('.').is_some_and(|(stem, _)| stem.len() == hash::of(&[]).len());
            if is_ours && !state.used.contains(&name) {
                self.cache.remove(&format!("{FOLDER}/{name}"))?;
            }
        }
        Ok((state.rendered, state.used.len() - state.rendered))
    }
}
