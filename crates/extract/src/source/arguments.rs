//! The command-line arguments that name a game, and the steps that open it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use idformats::asset::Palette;
use idformats::{ErrorKind, Files, Format, Game, OpenOptions};

use super::{Download, Source, choose, single_file};
use crate::{disk, formats};

/// The heading in `--help` for the flags that overrule detection.
const DETECTION: &str = "Where detection cannot decide";

/// The arguments that name a game.
#[derive(clap::Args, Default)]
pub struct GameArgs {
    /// The game's folder, its zip, installer or disk image, or one of its archives
    #[arg(value_name = "GAME")]
    pub path: PathBuf,
    /// Choose one of several games, by the extension of its files (CK5) or by its subfolder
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
    /// The CKPatch script to use, if the game has several
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    script: Option<String>,
    /// Ignore all CKPatch scripts, and open the game without their changes
    #[arg(long, conflicts_with = "script", help_heading = DETECTION)]
    no_script: bool,
    /// Bytes in an entry of the graphics offset table
    #[arg(long, value_name = "3|4", value_parser = clap::value_parser!(u8).range(3..=4), help_heading = DETECTION)]
    offset_width: Option<u8>,
    /// The colours of VGA art: a .gpl, a JASC .pal, or 768 raw bytes
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    palette: Option<PathBuf>,
}

impl From<&Path> for GameArgs {
    fn from(path: &Path) -> Self {
        Self { path: path.into(), ..Self::default() }
    }
}

impl GameArgs {
    /// Opens the game. Its archives of the `optional` formats need not be readable.
    ///
    /// Each file that is left out or replaced adds a warning, even if the game does not open.
    pub fn open(&self, optional: Vec<Format>, warnings: &mut Vec<String>) -> Result<Source> {
        self.open_on_top_of(&Files::new(), optional, warnings)
    }

    /// Opens the game as a finished mod of `base`.
    ///
    /// Players copy such a mod over its game, so it need not bring the files that it leaves alone.
    /// Those are taken from `base`, unless the mod opens alone, and has an EXE or is another game.
    pub fn open_as_mod_of(&self, base: &Game, warnings: &mut Vec<String>) -> Result<Source> {
        let mut warnings_alone = Vec::new();
        // This first try is expected to fail for a mod that lacks files.
        if let Ok(alone) = self.open(Vec::new(), &mut warnings_alone)
            && (alone.game.executable().is_some() || alone.game.id() != base.id())
        {
            warnings.append(&mut warnings_alone);
            return Ok(alone);
        }
        self.open_on_top_of(base.files(), Vec::new(), warnings)
    }

    /// Opens the game, and takes any file that it lacks from `base_files`.
    fn open_on_top_of(
        &self,
        base_files: &Files,
        optional: Vec<Format>,
        warnings: &mut Vec<String>,
    ) -> Result<Source> {
        let mut options = self.open_options(optional);
        let mut download = Download::open(&self.path)?;
        let mut wrapper_names = Vec::new();
        let mut files = match &mut download {
            Some(download) => {
                let Some(folder) = choose::game_folder(download, &mut options.games) else {
                    return Err(self.several_games_error(download));
                };
                wrapper_names = download.wrappers_around(&folder);
                let files = download.tree.read_below(&folder);
                warnings.append(&mut download.tree.warnings);
                files?
            }
            None => {
                let name = self.path.file_name().unwrap_or_default().to_string_lossy();
                options.archive = Some(name.to_string());
                single_file::read_with_neighbors(&self.path, &name, warnings)?
            }
        };

        for (name, bytes) in base_files.iter() {
            if files.get(name).is_none() {
                files.insert(name, bytes.to_vec());
            }
        }
        self.apply_file_flags(&mut files, &mut options, warnings)?;

        let mut game = Game::open_with(files, &options)
            .map_err(|error| self.explain_failure(error, download.as_mut(), &options))?;
        if options.archive.is_some() {
            game = single_file::without_unused_files(game, &options);
        }
        Ok(Source { game, options, wrapper_names })
    }

    /// The options that do not depend on the game's files.
    fn open_options(&self, optional: Vec<Format>) -> OpenOptions {
        let mut options = OpenOptions::default();
        options.defer_levels = optional.contains(&Format::Maps);
        options.optional = optional;
        options.games.clone_from(&self.game);
        options.offset_width = self.offset_width.map(usize::from);
        options.no_script = self.no_script;
        options
    }

    /// Applies the flags that name a file. Tables and an EXE from the disk are added to `files`.
    fn apply_file_flags(
        &self,
        files: &mut Files,
        options: &mut OpenOptions,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        if let Some(path) = &self.palette {
            options.palette = Some(read_palette(files, path)?);
        }
        for path in &self.head {
            options.heads.push(add_named_file(files, path, warnings)?);
        }
        for path in &self.dict {
            options.dictionaries.push(add_named_file(files, path, warnings)?);
        }
        if let Some(path) = &self.exe {
            options.executable = Some(add_named_file(files, path, warnings)?);
        }
        if let Some(path) = &self.script {
            options.script = Some(name_in_game(files, path));
        }
        Ok(())
    }

    /// The error to show for a game that did not open.
    fn explain_failure(
        &self,
        error: idformats::Error,
        download: Option<&mut Download>,
        options: &OpenOptions,
    ) -> anyhow::Error {
        if let Some(download) = download
            && error.kind() == ErrorKind::SeveralGames
            && options.games.is_empty()
        {
            return self.several_games_error(download);
        }
        if error.file().is_some() {
            return error.into();
        }
        anyhow::Error::from(error).context(self.path.display().to_string())
    }

    /// The error that lists the games in `download`, each with the `--game` flag that chooses it.
    fn several_games_error(&self, download: &mut Download) -> anyhow::Error {
        anyhow::Error::from(choose::list_games(download)).context(self.path.display().to_string())
    }
}

/// Reads the file that `--palette` names: from the disk, or else from among the game's files.
fn read_palette(files: &Files, path: &Path) -> Result<Palette> {
    let game_file = path.to_str().and_then(|name| files.get(name));
    let palette = match game_file {
        Some(bytes) if !path.exists() => formats::palette::read(bytes),
        _ => formats::palette::read(&disk::read(path)?),
    };
    palette.with_context(|| path.display().to_string())
}

/// Makes sure that `files` has the file that a flag names, and gives its name there.
///
/// A file on the disk replaces the game's file of the same name. A bare name that is not on the
/// disk means the game's file.
fn add_named_file(files: &mut Files, path: &Path, warnings: &mut Vec<String>) -> Result<String> {
    let given_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let game_file = files.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given_name));
    let Some((name, old_bytes)) = game_file else {
        files.insert(&given_name, disk::read(path)?);
        return Ok(given_name);
    };

    let name = name.to_owned();
    let is_bare_name = path.components().count() == 1;
    if is_bare_name && !path.exists() {
        return Ok(name);
    }

    let bytes = disk::read(path)?;
    if bytes != old_bytes {
        warnings.push(format!("{} is used instead of the game's file {name}", path.display()));
    }
    files.insert(&name, bytes);
    Ok(name)
}

/// The longest name among the game's files that `path` ends with, or else `path` itself.
///
/// This lets the user give a script's path as seen from any folder.
fn name_in_game(files: &Files, path: &str) -> String {
    let path = path.replace('\\', "/");
    let lowercase_path = format!("/{}", path.to_ascii_lowercase());
    let longest_match = files
        .iter()
        .map(|(name, _)| name)
        .filter(|name| lowercase_path.ends_with(&format!("/{}", name.to_ascii_lowercase())))
        .max_by_key(|name| name.len());
    longest_match.map_or(path, str::to_owned)
}
