//! Bounded reading, and writing that finishes or leaves everything as it was.
//!
//! | Module | Job |
//! | --- | --- |
//! | `output` | Writes a whole folder, such as a packed game |
//! | `staging_folder` | A hidden folder in which output is put together |
//! | `lock` | Keeps two commands from using one folder at once |
//! | `steps` | Single changes to the disk, any of which a test can make fail |

pub mod lock;
mod output;
mod staging_folder;
pub mod steps;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use atomic_write_file::AtomicWriteFile;

pub use output::{Occupancy, create_folder, occupancy, update_folder};
pub use staging_folder::{Stage, is_stage};

use crate::words::figure;

/// The largest file that is read.
pub const MAX_FILE: usize = 64 << 20;

/// A path with `/`, and the file's content.
pub type NewFile<'a> = (&'a str, &'a [u8]);

pub fn check_size(len: u64) -> Result<()> {
    let found = || figure(len as usize);
    let allowed = || figure(MAX_FILE);
    ensure!(
        len <= MAX_FILE as u64,
        "it has {} bytes, over the limit of {}. Leave it out",
        found(),
        allowed()
    );
    Ok(())
}

/// Reads to the end. `expected` is the size that the source claims, which may be a lie.
pub fn read_from(source: impl Read, expected: u64) -> Result<Vec<u8>> {
    check_size(expected)?;
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    source.take(MAX_FILE as u64 + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        read_from(&file, file.metadata()?.len())
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The first `len` bytes of a file, or all if it is no longer.
pub fn read_start(path: &Path, len: usize) -> Result<Vec<u8>> {
    let read = || read_from(File::open(path)?.take(len as u64), len as u64);
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Replaces one file in a single step.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let mut file = AtomicWriteFile::open(path)?;
        file.write_all(bytes)?;
        file.commit()
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Creates the folders above `root/path`. A link on the way could lead anywhere, so it is refused.
pub fn prepare(root: &Path, path: &str) -> Result<PathBuf> {
    check_way(root, path)?;
    let target = root.join(path);
    let parent = target.parent().unwrap_or(root);
    steps::create_folder(parent)?;
    Ok(target)
}

/// Checks each folder on the way to `path`.
pub fn refuse_links(root: &Path, path: &str) -> Result<()> {
    for (end, _) in path.match_indices('/') {
        let folder = root.join(&path[..end]);
        ensure!(
            !folder.is_symlink(),
            "{} is a link. Put a real folder in its place",
            folder.display()
        );
    }
    Ok(())
}

fn check_way(root: &Path, path: &str) -> Result<()> {
    refuse_links(root, path)?;
    let target = root.join(path);
    ensure!(
        target.is_symlink() || !target.is_dir(),
        "{} is a folder. Move it away",
        target.display()
    );
    Ok(())
}

/// Removes the folders on the way to `path` that hold nothing any more.
pub fn remove_empty_folders(root: &Path, path: &str) {
    // This fails unless the folder is empty now, which is as it should be.
    let _ =
        path.rmatch_indices('/').try_for_each(|(end, _)| fs::remove_dir(root.join(&path[..end])));
}
