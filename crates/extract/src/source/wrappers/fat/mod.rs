//! Images of FAT12 and FAT16 disks: one volume from byte 0, or a partition table before them.
//!
//! A partition table is four entries of 16 bytes at 446, and `55 AA`. An entry has its type at 4,
//! and its first sector as a u32 at 8.
//!
//! | Module | Job |
//! | --- | --- |
//! | `walk` | Goes through a volume's folders, and decides which files are undamaged |
//! | `folder` | The entries of one folder, with their long names |
//! | `volume` | The first sector, and the chains of clusters |

mod folder;
mod volume;
mod walk;

use std::ops::Range;

use anyhow::{Context, Result};

use self::volume::{BootSector, Volume};
use super::member::{Contents, DOWNLOAD_AGAIN, u32_at};
use crate::source::allowance::Allowance;

const SECTOR_LEN: usize = 512;

/// Where the partition table lies in the first sector.
const PARTITION_TABLE: Range<usize> = 446..510;
const PARTITION_ENTRY_LEN: usize = 16;
/// The bytes that follow a partition table, at the end of the first sector.
const TABLE_SIGNATURE: [u8; 2] = [0x55, 0xAA];
/// The only flag that an entry may have in its first byte.
const BOOTABLE: u8 = 0x80;
const FAT_PARTITION_TYPES: [u8; 4] = [0x01, 0x04, 0x06, 0x0E];

/// Whether a file that begins with `start` is an image with at least one FAT volume.
pub fn is_disk_image(start: &[u8]) -> bool {
    !volume_offsets(start).is_empty()
}

/// The byte offset in `image` of each FAT volume.
fn volume_offsets(image: &[u8]) -> Vec<usize> {
    let Some(first_sector) = image.first_chunk::<SECTOR_LEN>() else { return Vec::new() };
    if BootSector::parse(first_sector).is_some() {
        return vec![0];
    }
    if !first_sector.ends_with(&TABLE_SIGNATURE) {
        return Vec::new();
    }
    let (entries, _) = first_sector[PARTITION_TABLE].as_chunks();
    entries.iter().filter_map(fat_partition_offset).collect()
}

/// The byte offset of the partition that `entry` describes, if it is a FAT partition.
fn fat_partition_offset(entry: &[u8; PARTITION_ENTRY_LEN]) -> Option<usize> {
    let flags = entry[0];
    let partition_type = entry[4];
    let first_sector = u32_at(entry, 8)?;
    if flags & !BOOTABLE != 0 || !FAT_PARTITION_TYPES.contains(&partition_type) {
        return None;
    }
    first_sector.checked_mul(SECTOR_LEN)
}

/// Reads the undamaged files of every volume. If there are several volumes, each becomes a folder:
/// `C`, `D` and so on.
pub fn contents(image: &[u8], allowance: &Allowance) -> Result<Contents> {
    let offsets = volume_offsets(image);
    let mut contents = Contents::default();
    for (&offset, drive) in offsets.iter().zip('C'..) {
        let volume = image.get(offset..).and_then(Volume::open).with_context(|| {
            format!("the disk is cut short or damaged before its list of files. {DOWNLOAD_AGAIN}")
        })?;
        let prefix = if offsets.len() > 1 { format!("{drive}/") } else { String::new() };
        walk::read_volume(&volume, &prefix, allowance, &mut contents)?;
    }
    Ok(contents)
}
