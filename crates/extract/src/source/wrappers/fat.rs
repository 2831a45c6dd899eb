//! Images of FAT12 and FAT16 disks: one volume from byte 0, or a partition table before them.
//!
//! | At | A volume's first sector |
//! | --- | --- |
//! | 11, 13, 14, 16 | u16 bytes in a sector, sectors in a cluster, u16 reserved sectors, FATs |
//! | 19, 32 | The number of sectors, as a u16 or as a u32 |
//! | 21, 22 | The kind of medium, and u16 sectors in a FAT |
//!
//! A partition table is four entries of 16 bytes at 446, and `55 AA`. An entry has its type at 4,
//! and its first sector as a u32 at 8.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};
use fatfs::{FileSystem, FsOptions, OemCpConverter};

use super::member::{self, AGAIN, Member, number};
use crate::disk;
use crate::source::allowance::Allowance;

const SECTOR: usize = 512;
const SIGNATURE: [u8; 2] = [0x55, 0xAA];
const FAT_PARTITION_TYPES: [u8; 4] = [0x01, 0x04, 0x06, 0x0E];

pub fn is_start(start: &[u8]) -> bool {
    !volume_offsets(start).is_empty()
}

fn volume_offsets(image: &[u8]) -> Vec<usize> {
    let Some(first) = image.first_chunk::<SECTOR>() else { return Vec::new() };
    if tables_end(first).is_some() {
        return vec![0];
    }
    let entries = first[446..510].chunks(16).filter(|_| first.ends_with(&SIGNATURE));
    entries
        .filter(|entry| entry[0] & 0x7F == 0 && FAT_PARTITION_TYPES.contains(&entry[4]))
        .filter_map(|entry| number::<4>(entry, 8)?.checked_mul(SECTOR))
        .collect()
}

/// Where the FATs end and the folders begin, if this is a volume's first sector.
fn tables_end(boot: &[u8; SECTOR]) -> Option<usize> {
    let sector = number::<2>(boot, 11).filter(|size| [512, 1024, 2048, 4096].contains(size))?;
    let reserved = number::<2>(boot, 14)?;
    let table = number::<2>(boot, 22)?;
    let is_sound = boot[13].is_power_of_two() && matches!(boot[16], 1 | 2) && boot[21] >= 0xF0;
    (is_sound && reserved > 0 && table > 0)
        .then(|| (reserved + usize::from(boot[16]) * table) * sector)
}

pub fn members(image: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let offsets = volume_offsets(image);
    let mut members = Vec::new();
    for (offset, drive) in offsets.iter().zip('C'..) {
        let device = image.get(*offset..).and_then(Device::new);
        let device = device.with_context(|| format!("its partition is damaged. {AGAIN}"))?;
        let top = if offsets.len() > 1 { format!("{drive}/") } else { String::new() };
        members.extend(read_volume(device, top, allowance)?);
    }
    Ok(members)
}

fn read_volume(device: Device<'_>, top: String, allowance: &Allowance) -> Result<Vec<Member>> {
    let damaged = |place: &str, error: io::Error| {
        anyhow::anyhow!("the disk is damaged in {place}: {error}. {AGAIN}")
    };
    let volume = FileSystem::new(device, FsOptions::new().oem_cp_converter(&Cp437))
        .map_err(|error| damaged("its first sector", error))?;
    let mut members = Vec::new();
    let mut folders = vec![(top, volume.root_dir())];
    while let Some((folder, entries)) = folders.pop() {
        for entry in entries.iter() {
            let entry = entry.map_err(|error| damaged(&format!("the folder /{folder}"), error))?;
            allowance.spend_files(1)?;
            if matches!(entry.short_file_name_as_bytes(), b"." | b"..") {
                continue;
            }
            let name = member::path(&format!("{folder}{}", entry.file_name()))?;
            if entry.is_dir() {
                folders.push((name + "/", entry.to_dir()));
                continue;
            }
            disk::check_size(entry.len()).with_context(|| name.clone())?;
            allowance.spend_bytes(entry.len() as usize)?;
            let mut bytes = Vec::with_capacity(entry.len() as usize);
            entry.to_file().read_to_end(&mut bytes).map_err(|error| damaged(&name, error))?;
            ensure!(bytes.len() as u64 == entry.len(), "{name} is cut short on the disk. {AGAIN}");
            members.push(Member { name, bytes });
        }
    }
    Ok(members)
}

/// A volume as `fatfs` sees it. That crate follows a looping chain for ever, and takes a cut image
/// for the end of a folder. On a sound disk no cluster is read twice, so that is refused here.
struct Device<'a> {
    volume: Cursor<&'a [u8]>,
    boot: [u8; SECTOR],
    tables_end: usize,
    /// For each sector, whether its first byte has been read.
    visited: Vec<bool>,
}

impl<'a> Device<'a> {
    fn new(volume: &'a [u8]) -> Option<Self> {
        let mut boot = *volume.first_chunk::<SECTOR>()?;
        // DOS asks for no signature, and for the long count only if the short one is 0.
        boot[510..].copy_from_slice(&SIGNATURE);
        if boot[19..21] != [0, 0] {
            boot[32..36].fill(0);
        }
        let visited = vec![false; volume.len().div_ceil(SECTOR)];
        Some(Self { volume: Cursor::new(volume), tables_end: tables_end(&boot)?, boot, visited })
    }
}

impl Read for Device<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let at = usize::try_from(self.volume.position()).unwrap_or(usize::MAX);
        self.volume.read_exact(buffer).map_err(|_| io::Error::other("the image ends before it"))?;
        let patched = self.boot.iter().skip(at);
        buffer.iter_mut().zip(patched).for_each(|(byte, patched)| *byte = *patched);
        if at >= self.tables_end && !buffer.is_empty() {
            let sectors =
                &mut self.visited[at.div_ceil(SECTOR)..(at + buffer.len()).div_ceil(SECTOR)];
            if sectors.contains(&true) {
                return Err(io::Error::other("its clusters run in a loop, or into another file's"));
            }
            sectors.fill(true);
        }
        Ok(buffer.len())
    }
}

impl Seek for Device<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.volume.seek(to)
    }
}

impl Write for Device<'_> {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug)]
struct Cp437;

impl OemCpConverter for Cp437 {
    fn decode(&self, byte: u8) -> char {
        member::dos_text(&[byte]).chars().next().unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    /// Nothing is written.
    fn encode(&self, _: char) -> Option<u8> {
        None
    }
}
