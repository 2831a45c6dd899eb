//! A folder or a zip, listed first and read later, so that limits hold before anything is loaded.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use idformats::Files;
use walkdir::WalkDir;
use zip::ZipArchive;

use crate::ui::{self, figure};
use crate::{disk, paths};

const MAX_FILES: usize = 10_000;
const MAX_TOTAL: usize = 128 << 20;

pub struct Tree {
    path: PathBuf,
    zip: Option<ZipArchive<BufReader<File>>>,
    items: Vec<Item>,
}

struct Item {
    name: String,
    size: u64,
    /// Its number in the zip.
    index: usize,
}

impl Tree {
    /// Lists a folder or a zip. Any other file gives `None`.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if path.is_dir() {
            return Self::folder(path, usize::MAX).map(Some);
        }
        let mut start = Vec::new();
        let file =
            File::open(path).and_then(|file| (&file).take(4).read_to_end(&mut start).map(|_| file));
        let file = file.with_context(|| format!("cannot read {}", path.display()))?;
        if start != b"PK\x03\x04"
            && !path.extension().is_some_and(|e| e.eq_ignore_ascii_case("zip"))
        {
            return Ok(None);
        }
        Self::zip(path, file).map(Some).with_context(|| path.display().to_string())
    }

    /// Lists the files in the same folder as `path`.
    pub fn beside(path: &Path) -> Result<Self> {
        let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
        Self::folder(parent.unwrap_or(Path::new(".")), 1)
    }

    fn folder(path: &Path, depth: usize) -> Result<Self> {
        let mut items = Vec::new();
        let walk = WalkDir::new(path).min_depth(1).max_depth(depth).sort_by_file_name().into_iter();
        let is_left_out = |item: &walkdir::DirEntry| {
            let name = item.file_name().to_string_lossy();
            paths::is_clutter(&name) || (item.file_type().is_dir() && name.starts_with('.'))
        };
        for (count, item) in walk.filter_entry(|item| !is_left_out(item)).enumerate() {
            let item = item.with_context(|| format!("cannot read {}", path.display()))?;
            check_count(count).with_context(|| path.display().to_string())?;
            // A link to a file counts as that file. Pipes and devices would hang the reader.
            match item.path().metadata() {
                Ok(meta) if meta.is_file() => {
                    items.push(Item {
                        name: paths::below(path, item.path()).unwrap_or_default(),
                        size: meta.len(),
                        index: 0,
                    });
                }
                _ if item.file_type().is_dir() || depth == 1 => {}
                _ => ui::warn(format_args!(
                    "{} is not an ordinary file, and is left out",
                    item.path().display()
                )),
            }
        }
        Ok(Self { path: path.into(), zip: None, items })
    }

    fn zip(path: &Path, file: File) -> Result<Self> {
        disk::check_size(file.metadata()?.len())?;
        let mut zip = ZipArchive::new(BufReader::new(file))
            .context("it is not a whole zip. Download it again")?;
        check_count(zip.len())?;
        let mut items = Vec::new();
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index)?;
            let name = entry.name()?.replace('\\', "/");
            let name = name.trim_start_matches("./");
            if name.is_empty()
                || name.ends_with('/')
                || entry.is_symlink()
                || paths::is_clutter(name)
            {
                continue;
            }
            ensure!(
                paths::stays_inside(name),
                "its entry {name} points outside the zip. Do not trust this file"
            );
            items.push(Item { name: name.into(), size: entry.size(), index });
        }
        Ok(Self { path: path.into(), zip: Some(zip), items })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.items.iter().map(|item| item.name.as_str())
    }

    /// Each file's name and size.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, usize)> {
        self.items.iter().map(|item| (item.name.as_str(), item.size as usize))
    }

    /// Reads the files for which `choose` gives a name.
    pub fn read(&mut self, choose: impl Fn(&str) -> Option<String>) -> Result<Files> {
        let chosen: Vec<(String, &Item)> =
            self.items.iter().filter_map(|item| Some((choose(&item.name)?, item))).collect();
        let place = |item: &Item| format!("cannot read {}", self.path.join(&item.name).display());
        for (_, item) in &chosen {
            disk::check_size(item.size).with_context(|| place(item))?;
        }
        let total: usize = chosen.iter().map(|(_, item)| item.size as usize).sum();
        check_total(total).with_context(|| self.path.display().to_string())?;

        let mut files = Files::new();
        for (name, item) in chosen {
            if !paths::is_portable(&name)
                || (self.zip.is_none() && name.contains(char::REPLACEMENT_CHARACTER))
            {
                ui::warn(format_args!(
                    "{name} is left out, since Windows refuses that name. Rename it to keep it"
                ));
                continue;
            }
            let bytes = match &mut self.zip {
                Some(zip) => unzip(zip, item).with_context(|| place(item))?,
                None => disk::read(&self.path.join(&item.name))?,
            };
            files.insert(name, bytes);
        }
        Ok(files)
    }
}

fn unzip(zip: &mut ZipArchive<BufReader<File>>, item: &Item) -> Result<Vec<u8>> {
    let remedy = "the zip is damaged, or made in a way that is not supported. Unpack it with \
        another program";
    let entry = zip.by_index(item.index).context(remedy)?;
    // The limits were checked against the stated size, so more than that is never taken.
    let bytes = disk::read_from(entry.take(item.size + 1), item.size).context(remedy)?;
    ensure!(bytes.len() as u64 == item.size, remedy);
    Ok(bytes)
}

pub fn check_total(bytes: usize) -> Result<()> {
    let (found, allowed) = (figure(bytes), figure(MAX_TOTAL));
    ensure!(
        bytes <= MAX_TOTAL,
        "it holds {found} bytes, over the limit of {allowed}. Put the game in a folder of its own"
    );
    Ok(())
}

pub fn check_count(count: usize) -> Result<()> {
    let allowed = figure(MAX_FILES);
    ensure!(
        count <= MAX_FILES,
        "it holds more than {allowed} files. Put the game in a folder of its own"
    );
    Ok(())
}
