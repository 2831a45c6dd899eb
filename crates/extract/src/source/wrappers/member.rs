//! The files that come out of a wrapper, and the helpers with which all kinds of wrapper read names
//! and numbers.

use anyhow::{Result, ensure};
use oem_cp::code_table::DECODING_TABLE_CP437;

use crate::paths;

/// The remedy for every kind of damage.
pub const DOWNLOAD_AGAIN: &str = "Download the game again";
/// The longest path in bytes. No system takes a longer one, and the limit also stops folders that
/// nest without end.
const MAX_PATH_LEN: usize = 4096;

/// A file that was unpacked from a wrapper.
pub struct Member {
    /// The file's path in the wrapper, with `/`. It never leads out of the wrapper.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A file or a folder in a wrapper that is too damaged to be read.
pub struct LeftOut {
    pub name: String,
    /// What is wrong with the file or folder, such as "its clusters run in a loop".
    pub reason: String,
}

/// All that a wrapper holds.
#[derive(Default)]
pub struct Contents {
    pub members: Vec<Member>,
    pub left_out: Vec<LeftOut>,
}

/// Turns a name from a wrapper into a path with `/`. Fails if the path leads out of the wrapper.
pub fn safe_path(name: &str) -> Result<String> {
    ensure!(
        name.len() <= MAX_PATH_LEN,
        "a file in the archive has a name of more than {MAX_PATH_LEN} bytes. {DOWNLOAD_AGAIN}"
    );
    let name = name.replace('\\', "/");
    let name = name.trim_start_matches("./");
    ensure!(
        paths::stays_inside(name),
        "the path {name} points outside the archive. Do not trust this archive"
    );
    Ok(name.into())
}

/// Like [`safe_path`], for a field with a DOS name that ends at the first 0 byte.
pub fn safe_dos_path(field: &[u8]) -> Result<String> {
    let name = field.split(|&byte| byte == 0).next().unwrap_or_default();
    safe_path(&dos_text(name))
}

/// Decodes text in code page 437, the character set of DOS.
pub fn dos_text(bytes: &[u8]) -> String {
    oem_cp::decode_string_complete_table(bytes, &DECODING_TABLE_CP437)
}

/// The byte at `offset`, or `None` if `bytes` end before it.
pub fn u8_at(bytes: &[u8], offset: usize) -> Option<usize> {
    bytes.get(offset).copied().map(usize::from)
}

/// The little-endian u16 at `offset`, or `None` if `bytes` end too soon.
pub fn u16_at(bytes: &[u8], offset: usize) -> Option<usize> {
    let field = bytes.get(offset..)?.first_chunk()?;
    Some(usize::from(u16::from_le_bytes(*field)))
}

/// The little-endian u32 at `offset`, or `None` if `bytes` end too soon.
pub fn u32_at(bytes: &[u8], offset: usize) -> Option<usize> {
    let field = bytes.get(offset..)?.first_chunk()?;
    Some(u32::from_le_bytes(*field) as usize)
}
