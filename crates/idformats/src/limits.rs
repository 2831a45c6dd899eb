//! The most that this crate will decode.
//!
//! The limits lie far above what any real game needs. They are checked before memory is allocated,
//! so a damaged or crafted file cannot use it all up. Input over a limit fails with
//! [`ErrorKind::TooLarge`].

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::figure;
use crate::{Error, ErrorKind, Result};

const MEBI: usize = 1 << 20;

/// The most decoded bytes in one chunk, or in a file that is not divided into chunks.
pub const CHUNK_SIZE: usize = 16 * MEBI;
/// The most decoded bytes in a whole game. Chunks that share their stored bytes each count.
pub const GAME_SIZE: usize = 64 * MEBI;
/// The most chunks in one archive.
pub const CHUNK_COUNT: usize = 50_000;
/// The most pixels in one image.
pub const PIXELS: usize = 16 * MEBI;

/// Fails if `found` is over `allowed`. `unit` is a plural for the message, such as "pixels".
pub(crate) fn check(found: usize, allowed: usize, unit: &str) -> Result<()> {
    if found <= allowed {
        return Ok(());
    }
    let found = figure(found);
    let allowed = figure(allowed);
    let message = format!("{found} {unit} are over the limit of {allowed}");
    Err(Error::new(ErrorKind::TooLarge, message))
}

/// Fails if a chunk of `decoded_len` bytes would be over [`CHUNK_SIZE`].
pub(crate) fn check_chunk(decoded_len: usize) -> Result<()> {
    check(decoded_len, CHUNK_SIZE, "decoded bytes")
}

/// Counts a game's decoded bytes against [`GAME_SIZE`]. The threads that decode a game share one.
#[derive(Default)]
pub(crate) struct Allowance {
    spent: AtomicUsize,
}

impl Allowance {
    /// Whether a call to [`spend`](Self::spend) has failed.
    pub fn is_overspent(&self) -> bool {
        self.spent.load(Relaxed) > GAME_SIZE
    }

    /// Counts `decoded_len` more bytes, and fails if the game then has too many.
    pub fn spend(&self, decoded_len: usize) -> Result<()> {
        // The amount is capped, so that a huge one cannot make the counter wrap around.
        let spent_before = self.spent.fetch_add(decoded_len.min(GAME_SIZE + 1), Relaxed);
        check(spent_before.saturating_add(decoded_len), GAME_SIZE, "decoded bytes in one game")
    }
}
