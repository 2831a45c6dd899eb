//! Zips, with or without a self-extractor's program before them.

use std::io::{Cursor, Read, Seek};

use anyhow::{Context, Result, ensure};
use zip::{System, ZipArchive};

use super::member::{self, DOWNLOAD_AGAIN, Member};
use crate::source::allowance::{Allowance, check_file_count};
use crate::{disk, paths};

/// The bytes that each file's header in a zip starts with.
pub const SIGNATURE: &[u8] = b"PK\x03\x04";
const DAMAGED: &str =
    "the zip is damaged, or made in a way that is not supported. Unpack it with another program";

/// An open zip, whose files can be read one at a time.
pub struct Zip<R> {
    archive: ZipArchive<R>,
}

/// A file as the zip's directory lists it.
pub struct Entry {
    pub name: String,
    /// The size that the zip states for the unpacked file.
    pub size: u64,
    /// The file's position in the directory.
    pub index: usize,
}

impl<R: Read + Seek> Zip<R> {
    /// Reads the zip's directory.
    pub fn open(source: R) -> Result<Self> {
        let archive = ZipArchive::new(source)
            .with_context(|| format!("it is not a whole zip. {DOWNLOAD_AGAIN}"))?;
        Ok(Self { archive })
    }

    /// Lists the ordinary files. Folders, links and the files that file managers leave are skipped.
    pub fn entries(&mut self) -> Result<Vec<Entry>> {
        check_file_count(self.archive.len())?;
        let mut entries = Vec::new();
        for index in 0..self.archive.len() {
            let entry = self.archive.by_index_raw(index).context(DAMAGED)?;
            let name = entry.name()?.replace('\\', "/");
            // DOS has no links, and old installers leave junk where Unix marks one.
            let is_link = entry.system() == System::Unix && entry.is_symlink();
            if name.is_empty() || name.ends_with('/') || is_link || paths::is_clutter(&name) {
                continue;
            }
            entries.push(Entry { name: member::safe_path(&name)?, size: entry.size(), index });
        }
        Ok(entries)
    }

    /// Reads the file at `index`, and fails unless it has the stated `size`.
    ///
    /// The limits were checked against that size, so at most one byte more is unpacked.
    pub fn read(&mut self, index: usize, size: u64) -> Result<Vec<u8>> {
        let bytes = self.read_start(index, size + 1)?;
        ensure!(bytes.len() as u64 == size, DAMAGED);
        Ok(bytes)
    }

    /// Reads the first `len` bytes of the file at `index`, or all of a shorter file.
    pub fn read_start(&mut self, index: usize, len: u64) -> Result<Vec<u8>> {
        let entry = self.archive.by_index(index).context(DAMAGED)?;
        let stated_len = entry.size().min(len);
        disk::read_from(entry.take(len), stated_len).context(DAMAGED)
    }
}

/// Whether `bytes` end with a zip's directory that lists at least one entry.
pub fn has_entries(bytes: &[u8]) -> bool {
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|archive| !archive.is_empty())
}

/// Unpacks every file of a zip in memory. The limits are checked before any file is unpacked.
pub fn members(bytes: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let mut zip = Zip::open(Cursor::new(bytes))?;
    let entries = zip.entries()?;
    allowance.spend_files(zip.archive.len())?;
    for entry in &entries {
        disk::check_size(entry.size).with_context(|| entry.name.clone())?;
        allowance.spend_bytes(entry.size as usize)?;
    }

    let mut members = Vec::with_capacity(entries.len());
    for entry in entries {
        let bytes = zip.read(entry.index, entry.size).with_context(|| entry.name.clone())?;
        members.push(Member { name: entry.name, bytes });
    }
    Ok(members)
}
