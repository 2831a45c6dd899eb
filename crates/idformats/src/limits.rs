//! Bounds on input, far above real use. They are checked before anything is allocated.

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
    let (found, allowed) = (figure(found), figure(allowed));
    let message = format!("{found} {unit} are over the limit of {allowed}");
    Err(Error::new(ErrorKind::TooLarge, message))
}

pub(crate) fn check_chunk(len: usize) -> Result<()> {
    check(len, CHUNK_SIZE, "decoded bytes")
}

/// What a game has used of [`GAME_SIZE`].
#[derive(Default)]
pub(crate) struct Budget(usize);

impl Budget {
    pub fn spent(&self) -> usize {
        self.0
    }

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.0 = self.0.saturating_add(bytes);
        check(self.0, GAME_SIZE, "decoded bytes in one game")
    }
}
