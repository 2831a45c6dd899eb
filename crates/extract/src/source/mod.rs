//! Reads the GAME argument: a folder, a download, or one file of a game.
//!
//! | Module | Job |
//! | --- | --- |
//! | `choose` | Which folder holds the game, or which games there are |
//! | `download`, `search` | Which wrappers to open, and the way through them |
//! | `tree`, `folder` | Files that are listed first and read later |
//! | `wrappers` | A file for each kind of archive, installer and disk |
//! | `allowance` | The limits |

pub mod allowance;
mod choose;
mod download;
mod folder;
mod search;
mod tree;
pub mod wrappers;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use idformats::{ErrorKind, Files, Format, Game, OpenOptions};

pub use allowance::{check_count, check_total};
pub use choose::Several;
pub use download::Download;
pub use tree::Tree;

use crate::{disk, formats, paths};

/// The arguments that name a game.
#[derive(clap::Args, Default)]
pub struct GameArgs {
    /// The game's folder, its zip, installer or disk image, or one of its archives
    #[arg(value_name = "GAME")]
    pub path: PathBuf,
    /// Which of several games: the extension of its files (CK5), or its subfolder
    #[arg(long, value_name = "WHICH", value_delimiter = ',', help_heading = DETECTION)]
    pub game: Vec<String>,
    /// An offset table or map header under an unusual name; may be repeated
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    head: Vec<PathBuf>,
    /// A dictionary under an unusual name; may be repeated
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    dict: Vec<PathBuf>,
    /// The executable that holds the tables
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    exe: Option<PathBuf>,
    /// The CKPatch script to follow, among several
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    script: Option<String>,
    /// Follow no CKPatch script, and open the game that it would patch
    #[arg(long, conflicts_with = "script", help_heading = DETECTION)]
    no_script: bool,
    /// Bytes in an entry of the graphics offset table
    #[arg(long, value_name = "3|4", value_parser = clap::value_parser!(u8).range(3..=4), help_heading = DETECTION)]
    offset_width: Option<u8>,
    /// The colours of VGA art: a .gpl, a JASC .pal, or 768 raw bytes
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    palette: Option<PathBuf>,
}

const DETECTION: &str = "Where detection cannot decide";

/// A game, and what it takes to open it again from its files.
pub struct Source {
    pub game: Game,
    pub options: OpenOptions,
    /// The zips, installers and disks that were opened to reach it, outer ones first.
    pub way: Vec<String>,
}

impl Source {
    /// What was odd about the game's files.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.game.warnings().to_vec();
        if let Some(name) = self.unused_palette() {
            warnings.push(format!(
                "{name} looks like a palette, and is not used. If the colours are wrong, add \
                 --palette {name}"
            ));
        }
        warnings
    }

    /// Advice for a game whose colours are a guess, unless a warning gives it already.
    pub fn hint(&self) -> Option<&'static str> {
        let is_needed = self.game.is_palette_guessed() && self.unused_palette().is_none();
        is_needed.then_some("If the colours are wrong, give the game's own with --palette FILE")
    }

    /// A file that looks like a palette, in a VGA game that is shown in the built-in colours.
    fn unused_palette(&self) -> Option<&str> {
        let is_palette = |(name, bytes): &(&str, &[u8])| {
            let is_named =
                name.to_ascii_lowercase().contains("pal") || paths::extension(name) == "gpl";
            (is_named || bytes.len() == 768) && formats::palette::read(bytes).is_ok()
        };
        let is_vga =
            self.game.entries().iter().any(|entry| self.game.palette(entry).colors().len() == 256);
        let is_built_in =
            is_vga && self.game.palette_place().is_none() && self.options.palette.is_none();
        if !is_built_in {
            return None;
        }
        self.game.files().iter().find(is_palette).map(|(name, _)| name)
    }
}

impl From<&Path> for GameArgs {
    fn from(path: &Path) -> Self {
        Self { path: path.into(), ..Self::default() }
    }
}

impl GameArgs {
    /// Archives of the `optional` formats need not be readable.
    ///
    /// `warnings` gains the files that were left out or replaced, also if the game does not open.
    pub fn open(&self, optional: Vec<Format>, warnings: &mut Vec<String>) -> Result<Source> {
        self.open_over(optional, &Files::new(), warnings)
    }

    /// A mod is copied over its game, so it need not bring the files that it leaves alone.
    pub fn open_as_mod_of(&self, base: &Game, warnings: &mut Vec<String>) -> Result<Source> {
        let mut warnings_alone = Vec::new();
        if let Ok(alone) = self.open(Vec::new(), &mut warnings_alone)
            && (alone.game.executable().is_some() || alone.game.id() != base.id())
        {
            warnings.append(&mut warnings_alone);
            return Ok(alone);
        }
        self.open_over(Vec::new(), base.files(), warnings)
    }

    fn open_over(
        &self,
        optional: Vec<Format>,
        beneath: &Files,
        warnings: &mut Vec<String>,
    ) -> Result<Source> {
        let mut options = OpenOptions::default();
        options.defer_levels = optional.contains(&Format::Maps);
        options.optional = optional;
        options.games.clone_from(&self.game);
        options.offset_width = self.offset_width.map(usize::from);
        let shown = || self.path.display().to_string();
        let mut download = Download::open(&self.path)?;
        let mut way = Vec::new();
        let mut files = match &mut download {
            Some(download) => {
                let root = choose::root(download, &mut options.games);
                let root = root.ok_or_else(|| choose::several(download)).with_context(shown)?;
                way = download.way_to(&root);
                let files = download.tree.read(|name| name.strip_prefix(&root).map(str::to_owned));
                warnings.append(&mut download.tree.warnings);
                files?
            }
            None => {
                let name = self.path.file_name().unwrap_or_default().to_string_lossy();
                options.archive = Some(name.to_string());
                with_companions(&self.path, &name, warnings)?
            }
        };
        for (name, bytes) in beneath.iter() {
            if files.get(name).is_none() {
                files.insert(name, bytes.to_vec());
            }
        }
        if let Some(path) = &self.palette {
            // A bare name may be one of the game's own files.
            let own = path.to_str().and_then(|name| files.get(name)).filter(|_| !path.exists());
            let bytes = own.map_or_else(|| disk::read(path), |bytes| Ok(bytes.to_vec()))?;
            let palette = formats::palette::read(&bytes);
            options.palette = Some(palette.with_context(|| path.display().to_string())?);
        }
        let mut add = |path: &PathBuf| add_named_file(&mut files, path, warnings);
        options.heads = self.head.iter().map(&mut add).collect::<Result<_>>()?;
        options.dictionaries = self.dict.iter().map(&mut add).collect::<Result<_>>()?;
        options.executable = self.exe.as_ref().map(add).transpose()?;

        options.script = self.script.as_ref().map(|path| own_name(&files, path));
        options.no_script = self.no_script;

        let open = |files: Files| Game::open_with(files, &options);
        let mut game = open(files).map_err(|error| match (&mut download, error.file()) {
            (Some(download), _)
                if error.kind() == ErrorKind::SeveralGames && options.games.is_empty() =>
            {
                anyhow::Error::from(choose::several(download)).context(shown())
            }
            (_, Some(_)) => error.into(),
            (_, None) => anyhow::Error::from(error).context(shown()),
        })?;
        if options.archive.is_some() {
            // The mod should hold this game's files, not whatever else lay beside them.
            game = open(used_files(&game, &options)).unwrap_or(game);
        }
        Ok(Source { game, options, way })
    }
}

/// The game in a download, if it holds just one.
pub fn only_game(download: &mut Download) -> Option<Game> {
    let root = choose::root(download, &mut Vec::new())?;
    let files = download.tree.read(|name| name.strip_prefix(&root).map(Into::into));
    Game::open(files.ok()?).ok()
}

/// A file and the neighbours that could hold its tables.
fn with_companions(path: &Path, name: &str, warnings: &mut Vec<String>) -> Result<Files> {
    let extension = paths::extension(name);
    let mut files = Files::new();
    let bytes = disk::read(path)?;
    if !idformats::HuffFile::has_signature(&bytes) || Game::is_archive_name(name) {
        let mut tree = Tree::beside(path)?;
        let scripted = tree.names().any(|other| paths::extension(other) == "pat");
        let is_companion = |other: &str| {
            let other_extension = paths::extension(other);
            let known = [&extension, "exe", "kdr", "tli"].contains(&other_extension.as_str());
            // A script may name any file.
            known || Game::is_archive_name(other) || (scripted && other.len() <= 12)
        };
        files = tree.read(|other| is_companion(other).then(|| other.to_owned()))?;
        warnings.append(&mut tree.warnings);
    }
    files.insert(name, bytes);
    Ok(files)
}

fn used_files(game: &Game, options: &OpenOptions) -> Files {
    let places = game
        .archives()
        .iter()
        .flat_map(|archive| archive.tables())
        .flat_map(|table| table.places());
    let mut used: Vec<&str> =
        places.chain(game.palette_place()).map(|place| place.file.as_str()).collect();
    // With no table to name the EXE, it may still hold the tile properties.
    let holds_properties = used.is_empty() && game.tile_properties().is_some();
    used.extend(game.executable().filter(|_| holds_properties).map(|(name, _)| name));
    used.extend(game.archives().iter().flat_map(|archive| archive.files()));
    used.extend(game.archives().iter().filter_map(|archive| archive.layout_file()));
    used.extend(options.executable.as_deref());
    let kept =
        game.files().iter().filter(|(name, _)| game.script().is_some() || used.contains(name));
    kept.map(|(name, bytes)| (name, bytes.to_vec())).collect()
}

/// The game's file that `path` ends with, so that it may be given from any folder.
fn own_name(files: &Files, path: &str) -> String {
    let path = path.replace('\\', "/");
    let lower = format!("/{}", path.to_ascii_lowercase());
    let names = files.iter().map(|(name, _)| name);
    let fitting = names.filter(|name| lower.ends_with(&format!("/{}", name.to_ascii_lowercase())));
    fitting.max_by_key(|name| name.len()).map_or(path, Into::into)
}

/// Takes a flag's file from the disk, or else from among the game's own.
fn add_named_file(files: &mut Files, path: &Path, warnings: &mut Vec<String>) -> Result<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let own = files.iter().find(|(other, _)| other.eq_ignore_ascii_case(&name));
    let own = own.map(|(name, bytes)| (name.to_owned(), bytes.to_vec()));
    match own {
        Some((own_name, _)) if !path.exists() && path.components().count() == 1 => Ok(own_name),
        Some((own_name, own_bytes)) => {
            let bytes = disk::read(path)?;
            if bytes != own_bytes {
                warnings.push(format!(
                    "{} takes the place of the game's own {own_name}",
                    path.display()
                ));
            }
            files.insert(&own_name, bytes);
            Ok(own_name)
        }
        None => {
            files.insert(&name, disk::read(path)?);
            Ok(name)
        }
    }
}
