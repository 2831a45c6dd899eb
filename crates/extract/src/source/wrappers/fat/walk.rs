//! Goes through a volume's folders. Every chain is checked before any file is read, since a wrong
//! link may lead into a file that comes later.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result};

use super::folder::{self, Entry};
use super::volume::{Chain, Damage, Volume};
use crate::disk;
use crate::source::allowance::Allowance;
use crate::source::wrappers::member::{self, Contents, LeftOut, Member};

/// A file whose chain is undamaged, though another file may still claim the same clusters.
struct FoundFile {
    path: String,
    size: usize,
    chain: Chain,
}

/// A folder whose entries are still to be visited.
struct WaitingFolder {
    /// The text that the paths of its entries start with: empty, or ending in `/`.
    prefix: String,
    entries: Vec<Entry>,
}

struct Walk<'a> {
    volume: &'a Volume<'a>,
    allowance: &'a Allowance,
    files: Vec<FoundFile>,
    waiting_folders: Vec<WaitingFolder>,
    /// The clusters of all folders that have been read.
    folder_clusters: HashSet<usize>,
    left_out: Vec<LeftOut>,
}

/// Adds a volume's files to `contents`, with `prefix` before their paths.
///
/// A damaged file or folder is left out, and the others are still read. Going over a limit is an
/// error.
pub fn read_volume(
    volume: &Volume<'_>,
    prefix: &str,
    allowance: &Allowance,
    contents: &mut Contents,
) -> Result<()> {
    let top_folder =
        WaitingFolder { prefix: prefix.to_owned(), entries: folder::entries(volume.top_folder) };
    let mut walk = Walk {
        volume,
        allowance,
        files: Vec::new(),
        waiting_folders: vec![top_folder],
        folder_clusters: HashSet::new(),
        left_out: Vec::new(),
    };
    while let Some(WaitingFolder { prefix, entries }) = walk.waiting_folders.pop() {
        for entry in &entries {
            walk.visit(&prefix, entry)?;
        }
    }
    contents.members.extend(walk.read_files());
    contents.left_out.append(&mut walk.left_out);
    Ok(())
}

impl Walk<'_> {
    /// Checks one entry of a folder, and keeps it for later or leaves it out.
    fn visit(&mut self, prefix: &str, entry: &Entry) -> Result<()> {
        self.allowance.spend_files(1)?;
        let stored_path = format!("{prefix}{}", entry.name);
        let path = match member::safe_path(&stored_path) {
            Ok(path) if !path.contains(char::is_control) => path,
            _ => {
                self.leave_out(&stored_path.replace(char::is_control, "?"), Damage::BadName);
                return Ok(());
            }
        };
        if entry.is_folder {
            self.visit_folder(path, entry);
            Ok(())
        } else {
            self.visit_file(path, entry)
        }
    }

    fn visit_folder(&mut self, path: String, entry: &Entry) {
        match self.read_folder(entry.first_cluster) {
            Ok(bytes) => {
                let entries = folder::entries(&bytes);
                self.waiting_folders.push(WaitingFolder { prefix: path + "/", entries });
            }
            Err(damage) => self.leave_out(&path, damage),
        }
    }

    fn visit_file(&mut self, path: String, entry: &Entry) -> Result<()> {
        // A size that is plainly damaged must not use up the allowance of the other files.
        if let Err(damage) = self.volume.check_room(entry.size) {
            self.leave_out(&path, damage);
            return Ok(());
        }
        disk::check_size(entry.size as u64).with_context(|| path.clone())?;
        self.allowance.spend_bytes(entry.size)?;
        match self.volume.file_chain(entry.first_cluster, entry.size) {
            Ok(chain) => self.files.push(FoundFile { path, size: entry.size, chain }),
            Err(damage) => self.leave_out(&path, damage),
        }
        Ok(())
    }

    /// Reads the bytes of a subfolder.
    ///
    /// A folder has no size, so its chain is followed to the end. No cluster is taken twice, so a
    /// folder that holds itself cannot make the walk endless.
    fn read_folder(&mut self, first_cluster: usize) -> Result<Vec<u8>, Damage> {
        let mut clusters: Vec<usize> = Vec::new();
        let mut next = Some(first_cluster);
        while let Some(cluster) = next {
            next = self.volume.next_cluster(cluster)?;
            if !self.folder_clusters.insert(cluster) {
                let is_loop = clusters.contains(&cluster);
                return Err(if is_loop { Damage::Loop } else { Damage::SharedCluster });
            }
            clusters.push(cluster);
        }
        self.volume.read(&clusters, usize::MAX)
    }

    /// Reads the files that have their clusters to themselves.
    ///
    /// Where two files share a cluster, one has a wrong link. That is the one whose chain does not
    /// end with its size. If that does not decide it, both are left out.
    fn read_files(&mut self) -> Vec<Member> {
        let files: Vec<FoundFile> = std::mem::take(&mut self.files);
        let all_users = count_users(files.iter());
        let ended_users = count_users(files.iter().filter(|file| file.chain.is_ended));

        let mut members: Vec<Member> = Vec::new();
        for FoundFile { path, size, chain } in files {
            let users = if chain.is_ended { &ended_users } else { &all_users };
            let is_shared =
                |cluster: &usize| users[cluster] > 1 || self.folder_clusters.contains(cluster);
            if chain.clusters.iter().any(is_shared) {
                self.leave_out(&path, Damage::SharedCluster);
                continue;
            }
            match self.volume.read(&chain.clusters, size) {
                Ok(bytes) => members.push(Member { name: path, bytes }),
                Err(damage) => self.leave_out(&path, damage),
            }
        }
        members
    }

    fn leave_out(&mut self, path: &str, damage: Damage) {
        self.left_out.push(LeftOut { name: path.to_owned(), reason: damage.to_string() });
    }
}

/// For each cluster, how many of `files` lie in it.
fn count_users<'a>(files: impl Iterator<Item = &'a FoundFile>) -> HashMap<usize, usize> {
    let mut users: HashMap<usize, usize> = HashMap::new();
    for file in files {
        for &cluster in &file.chain.clusters {
            *users.entry(cluster).or_default() += 1;
        }
    }
    users
}
