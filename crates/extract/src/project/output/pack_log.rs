//! The log in which a mod remembers what it has packed, and to which folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
use idformats::Files;
use serde::{Deserialize, Serialize};

use crate::disk;
use crate::project::layout::{hash, names};
use crate::project::transaction::ReadAccess;
use crate::project::transaction::cache::Cache;

/// The log's name in `.extract`.
const FILE: &str = "outputs.json";
/// How many versions of one file are remembered.
const MAX_VERSIONS: usize = 200;

/// The folders that a mod was packed to, and the files that it wrote there.
#[derive(Default, Clone, PartialEq, Serialize, Deserialize)]
pub struct PackLog {
    /// The hashes of the folders' paths.
    folders: BTreeSet<String>,
    /// For each file name, the hashes of what was written under that name, the newest first.
    files: BTreeMap<String, Vec<String>>,
    /// The hashes of the pk3 files that were written, the newest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pk3s: Vec<String>,
}

impl PackLog {
    /// Reads the log of the mod at `root`. A log that is missing or damaged remembers nothing,
    /// which only makes `pack` more careful.
    pub fn read(root: &Path) -> Self {
        let path = root.join(names::STATE).join(FILE);
        if !path.is_file() {
            return Self::default();
        }
        let Ok(bytes) = disk::read(&path) else { return Self::default() };
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Adds an output to the log on the disk, unless this copy of the log has it already.
    pub fn remember(&self, access: &ReadAccess, folder: &Path, files: &Files) -> Result<()> {
        self.extend_on_disk(access, |log| log.add(folder, files))
    }

    /// Like [`remember`](Self::remember), for a pk3 with these bytes.
    pub fn remember_pk3(&self, access: &ReadAccess, bytes: &[u8]) -> Result<()> {
        self.extend_on_disk(access, |log| add_version(&mut log.pk3s, bytes))
    }

    fn extend_on_disk(&self, access: &ReadAccess, extend: impl Fn(&mut Self)) -> Result<()> {
        let mut extended = self.clone();
        extend(&mut extended);
        if extended == *self {
            return Ok(());
        }

        // Another `pack` may have added to the log meanwhile, so it is read again under the lock.
        let state = Cache::open(access, names::STATE)?;
        let mut current = Self::read(access.root());
        extend(&mut current);
        state.write(FILE, &serde_json::to_vec(&current)?)
    }

    fn add(&mut self, folder: &Path, files: &Files) {
        self.folders.insert(hash_of_path(folder));
        for (name, bytes) in files.iter() {
            add_version(self.files.entry(name.into()).or_default(), bytes);
        }
    }

    /// Whether the mod has packed a pk3 with these bytes.
    pub fn has_pk3(&self, bytes: &[u8]) -> bool {
        self.pk3s.contains(&hash::of_bytes(bytes))
    }

    /// Whether the mod was packed to the folder with this resolved path.
    pub fn has_folder(&self, folder: &Path) -> bool {
        self.folders.contains(&hash_of_path(folder))
    }

    /// Whether the mod has packed these bytes under this name.
    pub fn has_version(&self, name: &str, bytes: &[u8]) -> bool {
        self.files.get(name).is_some_and(|versions| versions.contains(&hash::of_bytes(bytes)))
    }

    /// The name of every file that the mod has packed.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }
}

fn add_version(versions: &mut Vec<String>, bytes: &[u8]) {
    let version = hash::of_bytes(bytes);
    if !versions.contains(&version) {
        versions.insert(0, version);
        versions.truncate(MAX_VERSIONS);
    }
}

fn hash_of_path(path: &Path) -> String {
    hash::of_bytes(path.as_os_str().as_encoded_bytes())
}
