//! Reads files up to a size limit, and writes them so that a failure leaves everything as it was.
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
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use atomic_write_file::AtomicWriteFile;

pub use output::{Occupancy, create_folder, occupancy, update_folder};
pub use staging_folder::{StagingFolder, is_staging_folder};

use crate::words::figure;

/// The size in bytes of the largest file that is read.
pub const MAX_FILE_SIZE: usize = 64 << 20;

/// A file to write: its path inside the output folder, with `/`, and its content.
pub type NewFile<'a> = (&'a str, &'a [u8]);

/// Fails if a file of `len` bytes is too large to read. The caller adds the file's name.
pub fn check_size(len: u64) -> Result<()> {
    ensure!(
        len <= MAX_FILE_SIZE as u64,
        "the file has {} bytes, which is over the limit of {}. Move it elsewhere, or use a \
         smaller file",
        figure(len as usize),
        figure(MAX_FILE_SIZE)
    );
    Ok(())
}

/// Reads `source` to its end, and fails if it holds more than [`MAX_FILE_SIZE`] bytes.
///
/// `stated_len` is the size that the source claims to have. It may be wrong, so the bytes that
/// arrive are checked too.
pub fn read_from(source: impl Read, stated_len: u64) -> Result<Vec<u8>> {
    check_size(stated_len)?;
    let mut bytes = Vec::with_capacity(stated_len as usize + 1);
    source.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// Reads a whole file of at most [`MAX_FILE_SIZE`] bytes. An error names the file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let cannot_read = || format!("cannot read {}", path.display());
    let file = File::open(path).with_context(cannot_read)?;
    let len = file.metadata().with_context(cannot_read)?.len();
    read_from(&file, len).with_context(cannot_read)
}

/// Reads the first `len` bytes of a file, or all of a shorter file.
pub fn read_start(path: &Path, len: usize) -> Result<Vec<u8>> {
    let cannot_read = || format!("cannot read {}", path.display());
    let file = File::open(path).with_context(cannot_read)?;
    read_from(file.take(len as u64), len as u64).with_context(cannot_read)
}

/// Creates or replaces one file in a single step, so that nobody sees it half written.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = AtomicWriteFile::open(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// Creates the folders above the file `root/path`, and gives the file's full path.
///
/// Fails if one of those folders is a link, or if a folder is in the file's place.
pub fn create_parent_folders(root: &Path, path: &str) -> Result<PathBuf> {
    check_place_for_file(root, path)?;
    let target = root.join(path);
    let parent = target.parent().unwrap_or(root);
    steps::create_folder(parent)?;
    Ok(target)
}

/// Fails if a folder between `root` and `root/path` is a link, since a link could lead anywhere.
///
/// The last part of `path` is checked only if a `/` follows it.
pub fn refuse_links(root: &Path, path: &str) -> Result<()> {
    for (slash, _) in path.match_indices('/') {
        let folder = root.join(&path[..slash]);
        ensure!(
            !folder.is_symlink(),
            "{} is a link, and extract does not write through links. Put a real folder in its \
             place",
            folder.display()
        );
    }
    Ok(())
}

/// Fails if `root/path` lies behind a link, or is a folder.
fn check_place_for_file(root: &Path, path: &str) -> Result<()> {
    refuse_links(root, path)?;
    let target = root.join(path);
    ensure!(
        target.is_symlink() || !target.is_dir(),
        "{} is a folder, but a file must be written there. Move or rename the folder",
        target.display()
    );
    Ok(())
}

/// Removes the empty folders between `root` and `root/path`, from the innermost one outwards.
pub fn remove_empty_folders(root: &Path, path: &str) {
    for (slash, _) in path.rmatch_indices('/') {
        // Removing a folder fails if it still holds something, and then those above it stay too.
        if fs::remove_dir(root.join(&path[..slash])).is_err() {
            break;
        }
    }
}
