//! Finds DOSBox, DOSBox Staging or DOSBox-X, and runs a game in it.
//!
//! All three get the same command line, because a program's name does not tell which one it is.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use idformats::Files;

use crate::paths;

/// The environment variable that names a DOSBox, as `--dosbox` does.
pub const VARIABLE: &str = "EXTRACT_DOSBOX";
const PROGRAM_NAMES: [&str; 3] = ["dosbox", "dosbox-staging", "dosbox-x"];

/// These flags skip DOSBox-X's logo and its question for a folder. The others ignore them.
pub const QUICK_START_FLAGS: [&str; 2] = ["-fastlaunch", "-nopromptfolder"];
/// DOSBox Staging may have mounted a drive C from its own settings, and would refuse another.
const UNMOUNT: &str = "mount -u c > nul";
/// Sets about the speed of a fast 486. At DOSBox's default speed, Wolfenstein crawls.
const SET_SPEED: &str = "config -set cpu cycles=fixed 20000";
/// Turns on secure mode, in which a mod's code cannot mount the rest of the disk. `config` is
/// called by its whole path, so that a mod's CONFIG.BAT cannot run in its place.
const ENTER_SECURE_MODE: [&str; 2] = [
    r"if exist z:\config.com z:\config -securemode",
    r"if exist z:\system\config.com z:\system\config -securemode",
];
/// DOSBox 0.74 starts its last line with this if it fails, and still exits with code 0.
const FATAL_ERROR: &str = "Exit to error: ";
/// On Windows, DOSBox takes single quotes in a command for double ones.
const QUOTE: char = if cfg!(windows) { '\'' } else { '"' };

/// A DOSBox program on this computer.
pub struct Dosbox {
    program: PathBuf,
}

/// When DOSBox closes its window, once the game has ended.
pub enum Closing {
    /// The window closes at once, unless the game has failed and its message must be read.
    UnlessFailed,
    /// The window waits for a key. CKPatch needs this, because it reports success after an error.
    AfterKey,
}

impl Dosbox {
    /// Finds the DOSBox to use. The user may have `chosen` a program, its folder or a macOS
    /// application. Otherwise the search path and the usual folders are searched.
    pub fn find(chosen: Option<&Path>) -> Result<Self> {
        let program = match chosen {
            Some(chosen) => find_chosen(chosen)?,
            None => find_installed()?,
        };
        // The path must be absolute, because the program is started in another folder.
        Ok(Self { program: std::path::absolute(program)? })
    }

    /// Gives the path of the DOSBox program.
    pub fn program(&self) -> &Path {
        &self.program
    }

    /// Runs a DOS command with the folder `game` as drive C, and waits for the window to close.
    pub fn run(&self, game: &Path, dos_command: &str, closing: Closing) -> Result<()> {
        let start_up = start_up_lines(game)?;
        let mut dos_lines = vec![SET_SPEED];
        dos_lines.extend(start_up.iter().map(String::as_str));
        dos_lines.push(dos_command);
        if matches!(closing, Closing::AfterKey) {
            dos_lines.push("pause");
        }
        dos_lines.push("if not errorlevel 1 exit");

        let mut command = Command::new(&self.program);
        command.current_dir(game.parent().unwrap_or(game)).stdin(Stdio::null());
        // The user's settings are used, but not their start-up commands, which may take drive C.
        command.arg("-noautoexec").args(QUICK_START_FLAGS);
        for line in dos_lines {
            command.args(["-c", line]);
        }
        let program = self.program.display();
        let output = command.output().with_context(|| format!("cannot start {program}"))?;
        let message = last_line(&[output.stdout, output.stderr].concat());
        let failure = if !output.status.success() {
            format!("{}: {message}", output.status)
        } else if let Some(cause) = message.strip_prefix(FATAL_ERROR) {
            format!("an error: {cause}")
        } else {
            return Ok(());
        };
        bail!(
            "{program} ended with {failure}. Check that DOSBox starts by itself, or name another \
             DOSBox with --dosbox"
        )
    }
}

/// Gives the DOS commands that make the folder `game` the current drive, and lock DOSBox into it.
/// DOSBox must be started in the parent of that folder.
pub fn start_up_lines(game: &Path) -> Result<Vec<String>> {
    let Some(name) = game.file_name() else {
        bail!("{} has no name that DOSBox could mount", game.display());
    };
    // The whole path is better, because DOSBox-X may leave the folder that it is started in.
    let mount = match game.to_str() {
        Some(path) if can_be_typed(path) => format!("mount c {QUOTE}{path}{QUOTE}"),
        _ => format!("mount c {}", name.display()),
    };
    // In secure mode DOSBox-X refuses to change drives, so the drive is changed first.
    let mut lines = vec![UNMOUNT.into(), mount, "c:".into()];
    lines.extend(ENTER_SECURE_MODE.map(String::from));
    Ok(lines)
}

/// Gives a name for the game's EXE that is safe to type in DOS. If its real name is not, a copy
/// with a safe name is added to `files`.
pub fn typable_program_name(program: &str, files: &mut Files) -> String {
    if is_typable_in_dos(program) && paths::extension(program) == "exe" {
        return program.to_ascii_uppercase();
    }
    let mut number = 1;
    while files.get(&format!("PLAY{number}.EXE")).is_some() {
        number += 1;
    }
    let name = format!("PLAY{number}.EXE");
    files.insert(&name, files.get(program).unwrap_or_default().to_vec());
    name
}

/// Whether a name has DOS's 8.3 form, and no character that its shell would act on.
pub fn is_typable_in_dos(name: &str) -> bool {
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    let mut characters = stem.chars().chain(extension.chars());
    (1..=8).contains(&stem.len())
        && extension.len() <= 3
        && characters.all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
}

/// Gives the last line that a program printed, which usually says why it failed.
pub fn last_line(printed: &[u8]) -> String {
    let printed = String::from_utf8_lossy(printed);
    let last_line = printed.lines().rfind(|line| !line.trim().is_empty());
    last_line.unwrap_or("no message").to_owned()
}

/// Whether DOSBox's shell passes a path on unchanged.
fn can_be_typed(path: &str) -> bool {
    path.len() <= 200 && path.chars().all(|c| c.is_ascii_alphanumeric() || r" /\:._-()".contains(c))
}

/// Finds the program that the user means by `--dosbox` or the environment variable.
fn find_chosen(chosen: &Path) -> Result<PathBuf> {
    if let Some(program) = program_in(chosen) {
        return Ok(program);
    }
    let Ok(program) = which::which(chosen) else {
        bail!(
            "{} is not a program. Give the path of the DOSBox program with --dosbox or {VARIABLE}",
            chosen.display()
        );
    };
    Ok(program)
}

/// Finds a DOSBox on the search path, or else in a folder where installers put it.
fn find_installed() -> Result<PathBuf> {
    for name in PROGRAM_NAMES {
        if let Ok(program) = which::which_global(name) {
            return Ok(program);
        }
    }
    let Some(program) = search_folders(&install_folders()) else {
        bail!(
            "DOSBox was not found. {}. If it is installed already, give its path with --dosbox or {VARIABLE}",
            how_to_install()
        );
    };
    Ok(program)
}

fn how_to_install() -> &'static str {
    match env::consts::OS {
        "windows" => "Install it from https://www.dosbox-staging.org",
        "macos" => {
            "Install it from https://www.dosbox-staging.org, or with: brew install dosbox-staging"
        }
        _ => "Install your system's dosbox package, as with: sudo apt install dosbox",
    }
}

/// Gives the folders in which installers put DOSBox, and those where a portable copy may lie.
fn install_folders() -> Vec<PathBuf> {
    let folders = match env::consts::OS {
        "windows" => vec![
            folder_of_this_program(),
            path_from_variable("ProgramFiles", ""),
            path_from_variable("ProgramFiles(x86)", ""),
            path_from_variable("LOCALAPPDATA", r"\Programs"),
            path_from_variable("LOCALAPPDATA", ""),
            path_from_variable("SystemDrive", r"\"),
        ],
        // Homebrew's folders are listed because a program that Tiled starts does not get the
        // shell's search path.
        "macos" => vec![
            Some("/Applications".into()),
            path_from_variable("HOME", "/Applications"),
            Some("/opt/homebrew/bin".into()),
            Some("/usr/local/bin".into()),
        ],
        _ => Vec::new(),
    };
    folders.into_iter().flatten().collect()
}

fn folder_of_this_program() -> Option<PathBuf> {
    // If the system cannot tell, there is only one place less to search.
    let program = env::current_exe().ok()?;
    Some(program.parent()?.to_owned())
}

/// Gives the value of an environment variable with `ending` appended, if the variable is set.
fn path_from_variable(variable: &str, ending: &str) -> Option<PathBuf> {
    let mut path = env::var_os(variable)?;
    path.push(ending);
    Some(PathBuf::from(path))
}

/// Finds DOSBox in one of these folders, or in a subfolder whose name starts with `dosbox`.
fn search_folders(folders: &[PathBuf]) -> Option<PathBuf> {
    for folder in folders {
        if let Some(program) = program_in(folder) {
            return Some(program);
        }
        for subfolder in sorted_listing(folder) {
            if lower_case_name(&subfolder).starts_with("dosbox")
                && let Some(program) = program_in(&subfolder)
            {
                return Some(program);
            }
        }
    }
    None
}

/// Finds the program in a DOSBox's folder or macOS application.
fn program_in(folder: &Path) -> Option<PathBuf> {
    let mut candidates = sorted_listing(folder);
    candidates.extend(sorted_listing(&folder.join("Contents").join("MacOS")));
    candidates.into_iter().find(|path| is_dosbox_program(path))
}

fn is_dosbox_program(path: &Path) -> bool {
    let name = lower_case_name(path);
    let Some(stem) = name.strip_suffix(env::consts::EXE_SUFFIX) else { return false };
    PROGRAM_NAMES.contains(&stem) && path.is_file()
}

/// Lists a folder by name, so that the same DOSBox is found each time. Most of the folders that
/// are tried do not exist, so one that cannot be read counts as empty.
fn sorted_listing(folder: &Path) -> Vec<PathBuf> {
    let Ok(listing) = std::fs::read_dir(folder) else { return Vec::new() };
    let mut paths: Vec<PathBuf> = listing.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn lower_case_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layout_of_each_installer_is_found() {
        for path in [
            "DOSBox-0.74-3/DOSBox",
            "DOSBox Staging/dosbox",
            "DOSBox-X/dosbox-x",
            "DOSBox Staging.app/Contents/MacOS/dosbox",
            "dosbox-staging",
        ] {
            let place = tempfile::tempdir().unwrap();
            let program = place.path().join(format!("{path}{}", env::consts::EXE_SUFFIX));
            std::fs::create_dir_all(program.parent().unwrap()).unwrap();
            std::fs::write(program.with_file_name("dosbox.conf"), "").unwrap();
            assert_eq!(search_folders(&[place.path().into()]), None);
            std::fs::write(&program, "").unwrap();
            assert_eq!(search_folders(&[place.path().into()]), Some(program));
        }
    }
}
