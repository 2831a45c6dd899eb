//! Zips, with or without a self-extractor's program before them.

use std::io::{Cursor, Read, Seek};

use anyhow::{Context, Result, ensure};
use zip::{System, ZipArchive};

use super::member::{self, AGAIN, Member};
use crate::source::allowance::{Allowance, check_count};
use crate::{disk, paths};

pub const MARK: &[u8] = b"PK\x03\x04";
const DAMAGED: &str =
    "the zip is damaged, or made in a way that is not supported. Unpack it with another program";

pub struct Zip<R>(ZipArchive<R>);

pub struct Entry {
    pub name: String,
    pub size: u64,
    pub index: usize,
}

impl<R: Read + Seek> Zip<R> {
    pub fn open(source: R) -> Result<Self> {
        let archive = ZipArchive::new(source);
        Ok(Self(archive.with_context(|| format!("it is not a whole zip. {AGAIN}"))?))
    }

    /// Its ordinary files.
    pub fn entries(&mut self) -> Result<Vec<Entry>> {
        check_count(self.0.len())?;
        let mut entries = Vec::new();
        for index in 0..self.0.len() {
            let entry = self.0.by_index_raw(index).context(DAMAGED)?;
            let name = entry.name()?.replace('\\', "/");
            // DOS has no links, and old installers leave junk where Unix marks one.
            let is_link = entry.system() == System::Unix && entry.is_symlink();
            if name.is_empty() || name.ends_with('/') || is_link || paths::is_clutter(&name) {
                continue;
            }
            entries.push(Entry { name: member::path(&name)?, size: entry.size(), index });
        }
        Ok(entries)
    }

    /// The limits were checked against the stated size, so more than that is never taken.
    pub fn read(&mut self, index: usize, size: u64) -> Result<Vec<u8>> {
        let bytes = self.start(index, size + 1)?;
        ensure!(bytes.len() as u64 == size, DAMAGED);
        Ok(bytes)
    }

    pub fn start(&mut self, index: usize, len: u64) -> Result<Vec<u8>> {
        let entry = self.0.by_index(index).context(DAMAGED)?;
        let expected = entry.size().min(len);
        disk::read_from(entry.take(len), expected).context(DAMAGED)
    }
}

pub fn is_whole(bytes: &[u8]) -> bool {
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|archive| !archive.is_empty())
}

pub fn members(bytes: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let mut zip = Zip::open(Cursor::new(bytes))?;
    let entries = zip.entries()?;
    allowance.spend_files(zip.0.len())?;
    for entry in &entries {
        disk::check_size(entry.size).with_context(|| entry.name.clone())?;
        allowance.spend_bytes(entry.size as usize)?;
    }
    let read = |entry: Entry| {
        let bytes = zip.read(entry.index, entry.size).with_context(|| entry.name.clone())?;
        Ok(Member { name: entry.name, bytes })
    };
    entries.into_iter().map(read).collect()
}
