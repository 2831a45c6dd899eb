//! Images of FAT12 and FAT16 disks: one volume from byte 0, or a partition table before them.
//!
//! A partition table is four entries of 16 bytes at 446, and `55 AA`. An entry has its type at 4,
//! and its first sector as a u32 at 8.
//!
//! | Module | Job |
//! | --- | --- |
//! | `walk` | Goes through a volume's folders, and decides which files are sound |
//! | `folder` | The entries of one folder, with their long names |
//! | `volume` | The first sector, and the chains of clusters |

mod folder;
mod volume;
mod walk;

use anyhow::{Context, Result};

use self::volume::{BootSector, Volume};
use super::member::{AGAIN, Contents, number};
use crate::source::allowance::Allowance;

const SECTOR: usize = 512;
const SIGNATURE: [u8; 2] = [0x55, 0xAA];
const FAT_PARTITION_TYPES: [u8; 4] = [0x01, 0x04, 0x06, 0x0E];

pub fn is_start(start: &[u8]) -> bool {
    !volume_offsets(start).is_empty()
}

fn volume_offsets(image: &[u8]) -> Vec<usize> {
    let Some(first) = image.first_chunk::<SECTOR>() else { return Vec::new() };
    if BootSector::parse(first).is_some() {
        return vec![0];
    }
    let entries = first[446..510].chunks(16).filter(|_| first.ends_with(&SIGNATURE));
    entries
        .filter(|entry| entry[0] & 0x7F == 0 && FAT_PARTITION_TYPES.contains(&entry[4]))
        .filter_map(|entry| number::<4>(entry, 8)?.checked_mul(SECTOR))
        .collect()
}

/// Reads the sound files of every volume. Of several volumes, each becomes a folder: `C`, `D` and
/// so on.
pub fn contents(image: &[u8], allowance: &Allowance) -> Result<Contents> {
    let offsets = volume_offsets(image);
    let mut contents = Contents::default();
    for (&offset, drive) in offsets.iter().zip('C'..) {
        let volume = image.get(offset..).and_then(Volume::open).with_context(|| {
            format!("the disk is cut short or damaged before its list of files. {AGAIN}")
        })?;
        let top = if offsets.len() > 1 { format!("{drive}/") } else { String::new() };
        walk::read_volume(&volume, &top, allowance, &mut contents)?;
    }
    Ok(contents)
}
