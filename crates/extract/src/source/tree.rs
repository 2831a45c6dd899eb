//! The files of a folder or a zip. They are listed first and read later, so that the limits can be
//! checked before anything is loaded.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use idformats::Files;

use super::allowance::check_total_size;
use super::folder::{self, Depth};
use super::wrappers::Member;
use super::wrappers::zip::{self, Zip};
use crate::{disk, paths};

/// A list of files that can be read on demand. A file's *name* is its path in the tree, with `/`.
pub struct Tree {
    /// The folder or the zip that is listed.
    path: PathBuf,
    /// The open zip, if `path` is one.
    zip: Option<Zip<BufReader<File>>>,
    files: BTreeMap<String, ListedFile>,
    /// A warning for each file that was left out so far.
    pub warnings: Vec<String>,
}

struct ListedFile {
    size: u64,
    storage: Storage,
}

/// Where the bytes of a listed file are.
enum Storage {
    OnDisk,
    /// The file is the entry with this index in the tree's zip.
    InZip(usize),
    /// The file came out of a wrapper.
    InMemory(Vec<u8>),
}

impl Tree {
    /// Lists a folder or a zip. Any other file gives `None`.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if path.is_dir() {
            return Self::of_folder(path, Depth::Recursive).map(Some);
        }
        if !Self::is_zip(path)? {
            return Ok(None);
        }
        Self::of_zip(path).map(Some).with_context(|| path.display().to_string())
    }

    /// Whether a file starts like a zip, or has the extension of one.
    pub fn is_zip(file: &Path) -> Result<bool> {
        let has_signature = disk::read_start(file, zip::SIGNATURE.len())? == zip::SIGNATURE;
        let has_extension =
            file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
        Ok(has_signature || has_extension)
    }

    /// Lists the files in the same folder as `path`, without those in subfolders.
    pub fn beside(path: &Path) -> Result<Self> {
        let folder = match path.parent() {
            Some(parent) if !parent.as_os_str().is_empty() => parent,
            _ => Path::new("."),
        };
        Self::of_folder(folder, Depth::TopOnly)
    }

    /// Lists the ordinary files of a folder.
    pub fn of_folder(path: &Path, depth: Depth) -> Result<Self> {
        let mut warnings = Vec::new();
        let files = folder::list(path, depth, &mut warnings)?;
        Ok(Self { warnings, ..Self::on_disk(path, files) })
    }

    /// Lists one file, and nothing that lies beside it.
    pub fn single_file(path: &Path) -> Result<Self> {
        let metadata =
            path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self::on_disk(path.parent().unwrap_or(path), vec![(name, metadata.len())]))
    }

    /// Makes a tree of files in `folder` that the caller has listed, each with its name and size.
    pub fn on_disk(folder: &Path, sizes: Vec<(String, u64)>) -> Self {
        let files = sizes
            .into_iter()
            .map(|(name, size)| (name, ListedFile { size, storage: Storage::OnDisk }))
            .collect();
        Self { path: folder.into(), zip: None, files, warnings: Vec::new() }
    }

    fn of_zip(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        disk::check_size(file.metadata()?.len())?;
        let mut zip = Zip::open(BufReader::new(file))?;

        let mut files = BTreeMap::new();
        for zip::Entry { name, size, index } in zip.entries()? {
            files.insert(name, ListedFile { size, storage: Storage::InZip(index) });
        }
        Ok(Self { path: path.into(), zip: Some(zip), files, warnings: Vec::new() })
    }

    /// The names of all files, sorted.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// Each file's name and size.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, usize)> {
        self.files.iter().map(|(name, file)| (name.as_str(), file.size as usize))
    }

    /// The size of a file, or 0 if the tree has no such file.
    pub fn size(&self, name: &str) -> usize {
        self.files.get(name).map_or(0, |file| file.size as usize)
    }

    /// The path by which messages name a file. It starts with the path of the folder or zip.
    pub fn display_path(&self, name: &str) -> String {
        self.path.join(name).display().to_string()
    }

    /// Keeps only the files whose names `keep` accepts.
    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.files.retain(|name, _| keep(name));
    }

    /// Replaces the file `wrapper` with a folder that holds `members`, and gives their new names.
    pub fn replace_with_folder(&mut self, wrapper: &str, members: Vec<Member>) -> Vec<String> {
        self.files.remove(wrapper);
        let mut names = Vec::new();
        for member in members {
            if paths::is_clutter(&member.name) {
                continue;
            }
            let name = format!("{wrapper}/{}", member.name);
            let size = member.bytes.len() as u64;
            let storage = Storage::InMemory(member.bytes);
            self.files.insert(name.clone(), ListedFile { size, storage });
            names.push(name);
        }
        names
    }

    /// Reads the files for which `new_name` gives a name, and returns them under those names.
    ///
    /// Nothing is read if they are over a limit. A file whose name Windows would refuse is left out
    /// with a warning.
    pub fn read(&mut self, new_name: impl Fn(&str) -> Option<String>) -> Result<Files> {
        let mut chosen: Vec<(String, String)> = Vec::new();
        let mut total_size = 0;
        for name in self.names() {
            let Some(new_name) = new_name(name) else { continue };
            self.check_size(name)?;
            total_size += self.size(name);
            chosen.push((name.to_owned(), new_name));
        }
        check_total_size(total_size).with_context(|| self.path.display().to_string())?;

        let mut files = Files::new();
        for (name, new_name) in chosen {
            if paths::is_portable(&new_name) && self.is_readable(&name) {
                files.insert(new_name, self.read_one(&name)?);
            } else {
                self.warnings.push(format!(
                    "{new_name} is left out, because Windows does not allow that name. To keep \
                     the file, rename it"
                ));
            }
        }
        Ok(files)
    }

    /// Reads the files whose names `is_wanted` accepts, as [`Self::read`] does.
    pub fn read_matching(&mut self, is_wanted: impl Fn(&str) -> bool) -> Result<Files> {
        self.read(|name| is_wanted(name).then(|| name.to_owned()))
    }

    /// Reads the files whose names start with `prefix`, and returns them without that prefix.
    pub fn read_below(&mut self, prefix: &str) -> Result<Files> {
        self.read(|name| name.strip_prefix(prefix).map(str::to_owned))
    }

    /// Whether the tree has this file, and can find it again by its name.
    pub fn is_readable(&self, name: &str) -> bool {
        let Some(file) = self.files.get(name) else { return false };
        match file.storage {
            // If the name on the disk is not Unicode, the listing has replaced some of its bytes.
            Storage::OnDisk => !name.contains(char::REPLACEMENT_CHARACTER),
            Storage::InZip(_) | Storage::InMemory(_) => true,
        }
    }

    fn check_size(&self, name: &str) -> Result<()> {
        disk::check_size(self.size(name) as u64).with_context(|| self.cannot_read(name))
    }

    /// Reads one whole file, unless it is too large.
    pub fn read_one(&mut self, name: &str) -> Result<Vec<u8>> {
        self.check_size(name)?;
        self.read_start(name, usize::MAX)
    }

    /// Reads the first `len` bytes of a file, or all of a shorter file.
    pub fn read_start(&mut self, name: &str, len: usize) -> Result<Vec<u8>> {
        let file = self.files.get(name).with_context(|| format!("there is no {name}"))?;
        let is_whole_file = file.size <= len as u64;
        match (&file.storage, &mut self.zip) {
            (Storage::InMemory(bytes), _) => Ok(bytes[..len.min(bytes.len())].to_vec()),
            (&Storage::InZip(index), Some(zip)) => {
                let bytes = if is_whole_file {
                    zip.read(index, file.size)
                } else {
                    zip.read_start(index, len as u64)
                };
                bytes.with_context(|| self.cannot_read(name))
            }
            _ if is_whole_file => disk::read(&self.path.join(name)),
            _ => disk::read_start(&self.path.join(name), len),
        }
    }

    fn cannot_read(&self, name: &str) -> String {
        format!("cannot read {}", self.display_path(name))
    }
}
