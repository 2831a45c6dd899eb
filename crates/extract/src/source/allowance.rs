//! The limits on what a download may hold. They apply to all its wrappers together, so that a
//! small file cannot unpack to something huge.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Result, ensure};

use crate::words::figure;

const MAX_FILE_COUNT: usize = 10_000;
/// The most bytes that all files may have together.
const MAX_TOTAL_SIZE: usize = 128 << 20;

/// Counts the files and bytes that a download has given so far. Threads can share one allowance,
/// since the files of an archive are decoded in parallel.
#[derive(Default)]
pub struct Allowance {
    files: AtomicUsize,
    bytes: AtomicUsize,
}

impl Allowance {
    /// Counts `count` more files, and fails if the total is over the limit.
    pub fn spend_files(&self, count: usize) -> Result<()> {
        let spent_before = self.files.fetch_add(count, Relaxed);
        check_file_count(spent_before.saturating_add(count))
    }

    /// Counts `len` more bytes, and fails if the total is over the limit.
    pub fn spend_bytes(&self, len: usize) -> Result<()> {
        let spent_before = self.bytes.fetch_add(len, Relaxed);
        check_total_size(spent_before.saturating_add(len))
    }
}

/// Fails if files of this total size are over the limit. The caller adds the download's name.
pub fn check_total_size(bytes: usize) -> Result<()> {
    let found = figure(bytes);
    let allowed = figure(MAX_TOTAL_SIZE);
    ensure!(
        bytes <= MAX_TOTAL_SIZE,
        "the files have {found} bytes in total, which is over the limit of {allowed}. Put the \
         game in a folder of its own"
    );
    Ok(())
}

/// Fails if this many files are over the limit. The caller adds the download's name.
pub fn check_file_count(count: usize) -> Result<()> {
    let allowed = figure(MAX_FILE_COUNT);
    ensure!(
        count <= MAX_FILE_COUNT,
        "it holds more than {allowed} files. Put the game in a folder of its own"
    );
    Ok(())
}
