//! Bounds on input, far above real use. They are checked before anything is allocated.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::figure;
use crate::{Error, ErrorKind, Result};

/// Decoded bytes in one chunk or single file.
pub const CHUNK_SIZE: usize = 16 << 20;
/// Decoded bytes in a whole game. Chunks that share an offset each count.
pub const GAME_SIZE: usize = 64 << 20;
/// Chunks in one archive.
pub const CHUNK_COUNT: usize = 50_000;
/// Pixels in one image.
pub const PIXELS: usize = 16 << 20;

pub(crate) fn check(found: usize, allowed: usize, unit: &str) -> Result<()> {
    if found <= allowed {
        return Ok(());
    }
    let found = figure(found);
    let allowed = figure(allowed);
    let message = format!("{found} {unit} are over the limit of {allowed}");
    Err(Error::new(ErrorKind::TooLarge, message))
}

pub(crate) fn check_chunk(len: usize) -> Result<()> {
    check(len, CHUNK_SIZE, "decoded bytes")
}

/// What a game has used of [`GAME_SIZE`]. All its threads spend from one.
#[derive(Default)]
pub(crate) struct Allowance(AtomicUsize);

impl Allowance {
    pub fn is_overspent(&self) -> bool {
        self.0.load(Relaxed) > GAME_SIZE
    }

    pub fn spend(&self, bytes: usize) -> Result<()> {
        let before = self.0.fetch_add(bytes.min(GAME_SIZE + 1), Relaxed);
        check(before.saturating_add(bytes), GAME_SIZE, "decoded bytes in one game")
    }
}
