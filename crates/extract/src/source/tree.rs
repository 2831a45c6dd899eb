//! A folder or a zip, listed first and read later, so that limits hold before anything is loaded.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use idformats::Files;

use super::allowance::check_total;
use super::folder;
use super::wrappers::Member;
use super::wrappers::zip::{self, Zip};
use crate::{disk, paths};

pub struct Tree {
    path: PathBuf,
    zip: Option<Zip<BufReader<File>>>,
    items: BTreeMap<String, Item>,
    /// The files that were left out so far, each with its reason.
    pub warnings: Vec<String>,
}

struct Item {
    size: u64,
    content: Content,
}

enum Content {
    OnDisk,
    /// With its number in the zip.
    Zipped(usize),
    Unwrapped(Vec<u8>),
}

impl Tree {
    /// Lists a folder or a zip. Any other file gives `None`.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if path.is_dir() {
            return Self::of_folder(path, usize::MAX).map(Some);
        }
        if !Self::is_zip(path)? {
            return Ok(None);
        }
        Self::zip(path).map(Some).with_context(|| path.display().to_string())
    }

    pub fn is_zip(file: &Path) -> Result<bool> {
        Ok(disk::read_start(file, zip::MARK.len())? == zip::MARK
            || file.extension().is_some_and(|e| e.eq_ignore_ascii_case("zip")))
    }

    /// Lists the files in the same folder as `path`.
    pub fn beside(path: &Path) -> Result<Self> {
        let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
        let parent = parent.unwrap_or(Path::new("."));
        Self::of_folder(parent, 1)
    }

    /// Lists a folder down to `depth`, which is 1 for its own files alone.
    pub fn of_folder(path: &Path, depth: usize) -> Result<Self> {
        let mut warnings = Vec::new();
        let files = folder::list(path, depth, &mut warnings)?;
        Ok(Self { warnings, ..Self::on_disk(path, files) })
    }

    /// Lists one file, whatever lies beside it.
    pub fn lone(path: &Path) -> Result<Self> {
        let meta = path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self::on_disk(path.parent().unwrap_or(path), vec![(name, meta.len())]))
    }

    pub fn on_disk(path: &Path, files: Vec<(String, u64)>) -> Self {
        let item = |(name, size)| (name, Item { size, content: Content::OnDisk });
        let items = files.into_iter().map(item).collect();
        Self { path: path.into(), zip: None, items, warnings: Vec::new() }
    }

    fn zip(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        disk::check_size(file.metadata()?.len())?;
        let mut zip = Zip::open(BufReader::new(file))?;
        let item = |entry: zip::Entry| {
            (entry.name, Item { size: entry.size, content: Content::Zipped(entry.index) })
        };
        let items = zip.entries()?.into_iter().map(item).collect();
        Ok(Self { path: path.into(), zip: Some(zip), items, warnings: Vec::new() })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.items.keys().map(String::as_str)
    }

    /// Each file's name and size.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, usize)> {
        self.items.iter().map(|(name, item)| (name.as_str(), item.size as usize))
    }

    pub fn size(&self, name: &str) -> usize {
        self.items.get(name).map_or(0, |item| item.size as usize)
    }

    /// A file as messages name it.
    pub fn place(&self, name: &str) -> String {
        self.path.join(name).display().to_string()
    }

    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.items.retain(|name, _| keep(name));
    }

    /// Makes a folder of the file `wrapper`, and gives the names of the files in it.
    pub fn unwrap(&mut self, wrapper: &str, members: Vec<Member>) -> Vec<String> {
        self.items.remove(wrapper);
        let add = |Member { name, bytes }: Member| {
            let name = format!("{wrapper}/{name}");
            let item = Item { size: bytes.len() as u64, content: Content::Unwrapped(bytes) };
            self.items.insert(name.clone(), item);
            name
        };
        members.into_iter().filter(|member| !paths::is_clutter(&member.name)).map(add).collect()
    }

    /// Reads the files for which `choose` gives a name.
    pub fn read(&mut self, choose: impl Fn(&str) -> Option<String>) -> Result<Files> {
        let chosen: Vec<(String, String)> =
            self.names().filter_map(|own| Some((own.to_owned(), choose(own)?))).collect();
        chosen.iter().try_for_each(|(own, _)| self.check_size(own))?;
        let total = chosen.iter().map(|(own, _)| self.size(own)).sum();
        check_total(total).with_context(|| self.path.display().to_string())?;

        let mut files = Files::new();
        for (own, name) in chosen {
            if paths::is_portable(&name) && self.is_readable(&own) {
                files.insert(name, self.read_one(&own)?);
            } else {
                self.warnings.push(format!(
                    "{name} is left out, since Windows refuses that name. Rename it to keep it"
                ));
            }
        }
        Ok(files)
    }

    /// A name on the disk that is not Unicode is lost in the listing.
    pub fn is_readable(&self, name: &str) -> bool {
        let is_lost = |item: &Item| {
            matches!(item.content, Content::OnDisk) && name.contains(char::REPLACEMENT_CHARACTER)
        };
        self.items.get(name).is_some_and(|item| !is_lost(item))
    }

    fn check_size(&self, name: &str) -> Result<()> {
        disk::check_size(self.size(name) as u64)
            .with_context(|| format!("cannot read {}", self.place(name)))
    }

    pub fn read_one(&mut self, name: &str) -> Result<Vec<u8>> {
        self.check_size(name)?;
        self.read_start(name, usize::MAX)
    }

    /// The first `len` bytes of a file, or all if it is no longer.
    pub fn read_start(&mut self, name: &str, len: usize) -> Result<Vec<u8>> {
        let item = self.items.get(name).with_context(|| format!("there is no {name}"))?;
        let bytes = match (&item.content, &mut self.zip) {
            (Content::Unwrapped(bytes), _) => Ok(bytes[..len.min(bytes.len())].to_vec()),
            (Content::Zipped(index), Some(zip)) if item.size <= len as u64 => {
                zip.read(*index, item.size)
            }
            (Content::Zipped(index), Some(zip)) => zip.start(*index, len as u64),
            _ if item.size <= len as u64 => return disk::read(&self.path.join(name)),
            _ => return disk::read_start(&self.path.join(name), len),
        };
        bytes.with_context(|| format!("cannot read {}", self.place(name)))
    }
}
