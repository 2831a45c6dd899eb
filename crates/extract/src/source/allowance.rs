//! The limits on what a download may hold. They count for all its layers together.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Result, ensure};

use crate::words::figure;

const MAX_FILES: usize = 10_000;
const MAX_TOTAL: usize = 128 << 20;

/// What has been taken so far. Members are decoded side by side, so it can be shared.
#[derive(Default)]
pub struct Allowance {
    files: AtomicUsize,
    bytes: AtomicUsize,
}

impl Allowance {
    pub fn spend_files(&self, count: usize) -> Result<()> {
        check_count(self.files.fetch_add(count, Relaxed).saturating_add(count))
    }

    pub fn spend_bytes(&self, len: usize) -> Result<()> {
        check_total(self.bytes.fetch_add(len, Relaxed).saturating_add(len))
    }
}

pub fn check_total(bytes: usize) -> Result<()> {
    let found = figure(bytes);
    let allowed = figure(MAX_TOTAL);
    ensure!(
        bytes <= MAX_TOTAL,
        "it holds {found} bytes, over the limit of {allowed}. Put the game in a folder of its own"
    );
    Ok(())
}

pub fn check_count(count: usize) -> Result<()> {
    let allowed = figure(MAX_FILES);
    ensure!(
        count <= MAX_FILES,
        "it holds more than {allowed} files. Put the game in a folder of its own"
    );
    Ok(())
}
