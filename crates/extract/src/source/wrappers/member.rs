//! A file in a wrapper, and what the wrappers share in reading one.

use anyhow::{Result, ensure};
use oem_cp::code_table::DECODING_TABLE_CP437;

use crate::paths;

/// The remedy for every kind of damage.
pub const AGAIN: &str = "Download it again";
/// No system takes a longer path, and folders that nest without end stop here.
const MAX_PATH: usize = 4096;

pub struct Member {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A file or a folder in a wrapper that is too damaged to be read.
pub struct LeftOut {
    pub name: String,
    /// What is wrong with it, such as "its clusters run in a loop".
    pub reason: String,
}

/// All that a wrapper holds.
#[derive(Default)]
pub struct Contents {
    pub members: Vec<Member>,
    pub left_out: Vec<LeftOut>,
}

/// A stored name as a path with `/`.
pub fn path(name: &str) -> Result<String> {
    ensure!(name.len() <= MAX_PATH, "it holds a name of over {MAX_PATH} bytes. {AGAIN}");
    let name = name.replace('\\', "/");
    let name = name.trim_start_matches("./");
    ensure!(
        paths::stays_inside(name),
        "its entry {name} points outside it. Do not trust this file"
    );
    Ok(name.into())
}

/// The same for a DOS name that ends in 0.
pub fn dos_path(field: &[u8]) -> Result<String> {
    let name = field.split(|&byte| byte == 0).next().unwrap_or_default();
    path(&dos_text(name))
}

pub fn dos_text(bytes: &[u8]) -> String {
    oem_cp::decode_string_complete_table(bytes, &DECODING_TABLE_CP437)
}

/// The little-endian number of `WIDTH` bytes at `at`.
pub fn number<const WIDTH: usize>(bytes: &[u8], at: usize) -> Option<usize> {
    let field = bytes.get(at..)?.first_chunk::<WIDTH>()?;
    Some(field.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
}
