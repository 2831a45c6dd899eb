//! The folder with the images and sounds that the page shows.
//!
//! Each file's name is a hash of what the file was made from. So a file that an earlier run left is
//! still right, and need not be rendered again.

use std::collections::BTreeSet;
use std::fs;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;

use crate::project::layout::hash;
use crate::project::transaction::cache::Cache;

const FOLDER: &str = "media";
/// This number goes into every hash. Raise it when a change to the code draws or plays the same
/// source differently, so that old files are not reused.
const RENDERER_VERSION: u8 = 1;

/// The rendered files of one run. Threads can share it.
pub struct MediaFolder<'a> {
    /// The preview's folder, in which the media folder lies.
    cache: &'a Cache,
    usage: Mutex<Usage>,
}

#[derive(Default)]
struct Usage {
    /// The names of all files that the page uses.
    names: BTreeSet<String>,
    /// How many of those files did not exist before this run.
    rendered_count: usize,
}

/// How many of the page's files were made in this run, and how many were there already.
pub struct FileCounts {
    pub rendered: usize,
    pub reused: usize,
}

impl<'a> MediaFolder<'a> {
    pub fn new(cache: &'a Cache) -> Self {
        Self { cache, usage: Mutex::default() }
    }

    /// Gives the URL of the file that is made from `source`. If there is no such file yet, `render`
    /// is called for its content.
    pub fn get_or_render(
        &self,
        source: &[u8],
        extension: &str,
        render: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<String> {
        let hash = hash::of_bytes(&[&[RENDERER_VERSION], source].concat());
        let name = format!("{hash}.{extension}");
        let url = url_of(&name);
        if self.claim(name) {
            self.cache.write(&url, &render()?)?;
        }
        Ok(url)
    }

    /// Notes that the page uses the file `name`, and says whether the caller must render it. Only
    /// the first caller for a missing file must.
    fn claim(&self, name: String) -> bool {
        let path = self.cache.path(&url_of(&name));
        let mut usage = self.usage.lock().unwrap_or_else(PoisonError::into_inner);
        let is_first_use = usage.names.insert(name);
        let must_render = is_first_use && !path.is_file();
        if must_render {
            usage.rendered_count += 1;
        }
        must_render
    }

    /// Removes the rendered files that the page no longer uses, and tells git to ignore the others.
    pub fn finish(self) -> Result<FileCounts> {
        let usage = self.usage.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.cache.write(&url_of(".gitignore"), b"*\n")?;
        for entry in fs::read_dir(self.cache.path(FOLDER))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if is_named_like_a_hash(&name) && !usage.names.contains(&name) {
                self.cache.remove(&url_of(&name))?;
            }
        }
        let rendered = usage.rendered_count;
        Ok(FileCounts { rendered, reused: usage.names.len() - rendered })
    }
}

/// The path of a media file as seen from the page, which is also its path in the cache.
fn url_of(name: &str) -> String {
    format!("{FOLDER}/{name}")
}

/// Tells the files that were rendered from any others that someone has put into the folder.
fn is_named_like_a_hash(name: &str) -> bool {
    let hash_len = hash::of_bytes(&[]).len();
    name.split_once('.').is_some_and(|(stem, _)| stem.len() == hash_len)
}
