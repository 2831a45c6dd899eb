//! One volume: reserved sectors, the copies of the FAT, the top folder, and then the clusters.
//!
//! | At | The first sector |
//! | --- | --- |
//! | 11, 13, 14, 16 | u16 bytes in a sector, sectors in a cluster, u16 reserved sectors, FATs |
//! | 17 | u16 entries in the top folder |
//! | 19, 32 | The number of sectors, as a u16 or as a u32 |
//! | 21, 22 | The kind of medium, and u16 sectors in a FAT |
//!
//! Clusters are numbered from 2. For each, the FAT has 12 or 16 bits: the number of the next
//! cluster of the same file, 0 if it is free, `FF7` if it is bad, or `FF8` and above at the end.

use std::collections::HashSet;
use std::fmt;

use super::folder::ENTRY_LEN;
use crate::source::wrappers::member::{u8_at, u16_at, u32_at};

const FIRST_CLUSTER: usize = 2;
/// The number of clusters alone decides how wide the FAT's entries are.
const MOST_CLUSTERS_IN_FAT12: usize = 4084;
const MOST_CLUSTERS_IN_FAT16: usize = 65_524;
/// The byte for the kind of medium is never lower than this.
const LOWEST_MEDIUM: usize = 0xF0;

/// The FAT's entry for a cluster that is not in use.
const FREE: usize = 0;
/// The FAT's entry for a bad cluster. Any higher entry ends a chain.
const BAD: usize = 0xFFF7;
/// The bits that an entry of FAT12 has.
const FAT12_MASK: usize = 0xFFF;

/// The fields of a volume's first sector, which give the sizes of its parts.
pub struct BootSector {
    sector_len: usize,
    sectors_per_cluster: usize,
    reserved_sectors: usize,
    fat_count: usize,
    top_folder_entries: usize,
    sector_count: usize,
    sectors_per_fat: usize,
}

impl BootSector {
    /// Gives `None` unless `bytes` start like a volume. As in DOS, no signature is asked for.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let short_count = u16_at(bytes, 19)?;
        let boot = Self {
            sector_len: u16_at(bytes, 11)?,
            sectors_per_cluster: u8_at(bytes, 13)?,
            reserved_sectors: u16_at(bytes, 14)?,
            fat_count: u8_at(bytes, 16)?,
            top_folder_entries: u16_at(bytes, 17)?,
            sector_count: if short_count == 0 { u32_at(bytes, 32)? } else { short_count },
            sectors_per_fat: u16_at(bytes, 22)?,
        };
        let medium = u8_at(bytes, 21)?;
        let is_plausible = [512, 1024, 2048, 4096].contains(&boot.sector_len)
            && boot.sectors_per_cluster.is_power_of_two()
            && boot.reserved_sectors > 0
            && matches!(boot.fat_count, 1 | 2)
            && boot.sectors_per_fat > 0
            && medium >= LOWEST_MEDIUM;
        is_plausible.then_some(boot)
    }
}

/// Why the bytes of a file or a folder cannot be trusted.
#[derive(Clone, Copy)]
pub enum Damage {
    NoSuchCluster(usize),
    FreeCluster(usize),
    BadCluster(usize),
    Loop,
    TooFewClusters,
    PastImageEnd,
    SharedCluster,
    BadName,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSuchCluster(cluster) => {
                write!(f, "it leads to cluster {cluster}, which does not exist")
            }
            Self::FreeCluster(cluster) => write!(f, "its cluster {cluster} is marked as free"),
            Self::BadCluster(cluster) => write!(f, "its cluster {cluster} is marked as bad"),
            Self::Loop => f.write_str("its clusters run in a loop"),
            Self::TooFewClusters => f.write_str("it has too few clusters for its size"),
            Self::PastImageEnd => f.write_str("the image ends before all of its data"),
            Self::SharedCluster => f.write_str("it shares a cluster with another file or folder"),
            Self::BadName => f.write_str("no file can have that name"),
        }
    }
}

/// The clusters of a file, in order. Each one exists, is in use, and comes only once.
pub struct Chain {
    pub clusters: Vec<usize>,
    /// Whether the FAT ends the chain after these clusters. DOS also reads a file whose chain is
    /// too long.
    pub is_ended: bool,
}

/// The parts of one volume, as slices of the image.
pub struct Volume<'a> {
    /// The first copy of the FAT.
    fat: &'a [u8],
    /// The entries of the top folder, which has no chain.
    pub top_folder: &'a [u8],
    /// The clusters. Many images leave out the unused ones at the end.
    data: &'a [u8],
    cluster_len: usize,
    cluster_count: usize,
}

impl<'a> Volume<'a> {
    /// Gives `None` if the first sector makes no sense, or the image ends before the clusters.
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let boot = BootSector::parse(bytes)?;
        let top_folder_len = boot.top_folder_entries * ENTRY_LEN;
        let top_folder_sector = boot.reserved_sectors + boot.fat_count * boot.sectors_per_fat;
        let data_sector = top_folder_sector + top_folder_len.div_ceil(boot.sector_len);
        let cluster_count = boot.sector_count.checked_sub(data_sector)? / boot.sectors_per_cluster;
        if cluster_count > MOST_CLUSTERS_IN_FAT16 {
            return None;
        }
        let from_sector = |sector: usize| bytes.get(sector * boot.sector_len..);
        let fat_len = boot.sectors_per_fat * boot.sector_len;
        Some(Self {
            fat: from_sector(boot.reserved_sectors)?.get(..fat_len)?,
            top_folder: from_sector(top_folder_sector)?.get(..top_folder_len)?,
            data: from_sector(data_sector)?,
            cluster_len: boot.sectors_per_cluster * boot.sector_len,
            cluster_count,
        })
    }

    /// Fails if no file of `size` bytes can lie in this image.
    pub fn check_room(&self, size: usize) -> Result<(), Damage> {
        if size > self.data.len() { Err(Damage::PastImageEnd) } else { Ok(()) }
    }

    /// Follows the FAT from the cluster `first`, as far as a file of `size` bytes reaches.
    pub fn file_chain(&self, first: usize, size: usize) -> Result<Chain, Damage> {
        let needed = size.div_ceil(self.cluster_len);
        let mut clusters: Vec<usize> = Vec::new();
        let mut seen: HashSet<usize> = HashSet::new();
        let mut next = Some(first);
        while clusters.len() < needed {
            let cluster = next.ok_or(Damage::TooFewClusters)?;
            if !seen.insert(cluster) {
                return Err(Damage::Loop);
            }
            next = self.next_cluster(cluster)?;
            clusters.push(cluster);
        }
        Ok(Chain { clusters, is_ended: next.is_none() })
    }

    /// Checks that `cluster` exists and is in use, and gives the one after it in its chain.
    pub fn next_cluster(&self, cluster: usize) -> Result<Option<usize>, Damage> {
        if !(FIRST_CLUSTER..FIRST_CLUSTER + self.cluster_count).contains(&cluster) {
            return Err(Damage::NoSuchCluster(cluster));
        }
        match self.fat_entry(cluster) {
            None => Err(Damage::NoSuchCluster(cluster)),
            Some(FREE) => Err(Damage::FreeCluster(cluster)),
            Some(BAD) => Err(Damage::BadCluster(cluster)),
            Some(next) if next < BAD => Ok(Some(next)),
            Some(_) => Ok(None),
        }
    }

    /// A cluster's entry in the FAT. FAT12's values for "bad" and "end" are given as FAT16's.
    fn fat_entry(&self, cluster: usize) -> Option<usize> {
        if self.cluster_count > MOST_CLUSTERS_IN_FAT12 {
            return u16_at(self.fat, 2 * cluster);
        }
        // Two entries share three bytes.
        let word = u16_at(self.fat, 3 * cluster / 2)?;
        let entry = if cluster.is_multiple_of(2) { word & FAT12_MASK } else { word >> 4 };
        let is_bad_or_end = entry >= BAD & FAT12_MASK;
        Some(if is_bad_or_end { entry | 0xF000 } else { entry })
    }

    /// Reads the first `size` bytes of `clusters`, which [`Self::next_cluster`] must have checked.
    pub fn read(&self, clusters: &[usize], size: usize) -> Result<Vec<u8>, Damage> {
        let mut bytes: Vec<u8> = Vec::new();
        for cluster in clusters {
            let start = (cluster - FIRST_CLUSTER).saturating_mul(self.cluster_len);
            let len = self.cluster_len.min(size - bytes.len());
            let piece = self.data.get(start..).and_then(|rest| rest.get(..len));
            bytes.extend(piece.ok_or(Damage::PastImageEnd)?);
        }
        Ok(bytes)
    }
}
