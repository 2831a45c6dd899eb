//! Finds DOSBox, DOSBox Staging or DOSBox-X, and runs a game in it.
//!
//! All three get the same command line, since a program's name does not tell which it is.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Names a DOSBox, as `--dosbox` does.
pub const VARIABLE: &str = "EXTRACT_DOSBOX";
const NAMES: [&str; 3] = ["dosbox", "dosbox-staging", "dosbox-x"];
/// About a fast 486. At DOSBox's own speed Wolfenstein crawls.
const SPEED: &str = "config -set cpu cycles=fixed 20000";

/// In secure mode a mod's code cannot mount the rest of the disk. The whole path keeps a mod's
/// CONFIG.BAT out of it.
const SECURE: [&str; 2] = [
    r"if exist z:\config.com z:\config -securemode",
    r"if exist z:\system\config.com z:\system\config -securemode",
];
/// On Windows, DOSBox takes single quotes in a command for double ones.
const QUOTE: char = if cfg!(windows) { '\'' } else { '"' };

pub struct Dosbox(PathBuf);

/// When the window closes, once the command has ended.
pub enum Ending {
    /// If the game quits with an error, the window stays open to show it.
    UnlessFailed,
    /// CKPatch reports success after an error, so what it has said must be left to read.
    AfterKey,
}

impl Dosbox {
    /// `chosen` is a program, its folder or a macOS application.
    pub fn find(chosen: Option<&Path>) -> Result<Self> {
        let found = match chosen {
            Some(chosen) => {
                inside(chosen).or_else(|| which::which(chosen).ok()).with_context(|| {
                    format!(
                        "{} is not a program. Give DOSBox's own with --dosbox or {VARIABLE}",
                        chosen.display()
                    )
                })?
            }
            None => NAMES
                .iter()
                .find_map(|name| which::which_global(name).ok())
                .or_else(|| installed(&usual_places()))
                .with_context(|| {
                    format!(
                        "DOSBox was not found. {}. If you have it, name it with --dosbox or \
                         {VARIABLE}",
                        how_to_get_it()
                    )
                })?,
        };
        // It will start in another folder.
        Ok(Self(std::path::absolute(found)?))
    }

    /// Runs a DOS command with `game` as drive C, and waits for the window to close.
    pub fn run(&self, game: &Path, dos_command: &str, ending: Ending) -> Result<()> {
        let (above, name) = game.parent().zip(game.file_name()).context("no folder to mount")?;
        let mut command = Command::new(&self.0);
        // The user's settings hold, but not their start-up commands, which may take drive C. The
        // other two flags are DOSBox-X's.
        command.current_dir(above).args(["-noautoexec", "-fastlaunch", "-nopromptfolder"]);
        // DOSBox-X may leave the folder that it is started in, but not every path can be typed.
        let mount = match game.to_str().filter(|path| can_be_typed(path)) {
            Some(path) => format!("mount c {QUOTE}{path}{QUOTE}"),
            None => format!("mount c {}", name.display()),
        };
        // In secure mode DOSBox-X refuses to change drives, so that comes first.
        let mut lines = vec![SPEED, &mount, "c:", SECURE[0], SECURE[1], dos_command];
        lines.extend(matches!(ending, Ending::AfterKey).then_some("pause"));
        lines.push("if not errorlevel 1 exit");
        command.args(lines.iter().flat_map(|line| ["-c", line]));

        let shown = self.0.display();
        let output = command.stdin(Stdio::null()).output();
        let output = output.with_context(|| format!("cannot start {shown}"))?;
        let said = [output.stdout, output.stderr].concat();
        let said = String::from_utf8_lossy(&said);
        let last = said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("no message");
        ensure!(
            output.status.success(),
            "{shown} ended with {}: {last}. See whether it starts alone, or name another with \
             --dosbox",
            output.status
        );
        Ok(())
    }
}

/// Whether DOSBox's shell passes a path on as it is.
fn can_be_typed(path: &str) -> bool {
    path.len() <= 200 && path.chars().all(|c| c.is_ascii_alphanumeric() || r" /\:._-()".contains(c))
}

fn how_to_get_it() -> &'static str {
    match env::consts::OS {
        "windows" => "Install it from https://www.dosbox-staging.org",
        "macos" => {
            "Install it from https://www.dosbox-staging.org, or with: brew install dosbox-staging"
        }
        _ => "Install your system's dosbox package, as with: sudo apt install dosbox",
    }
}

/// Where installers put a folder or application, and where a portable copy may lie.
fn usual_places() -> Vec<PathBuf> {
    let below = |variable: &str, path: &str| {
        let mut place = env::var_os(variable)?;
        place.push(path);
        Some(PathBuf::from(place))
    };
    let own_folder = env::current_exe().ok().and_then(|exe| Some(exe.parent()?.to_owned()));
    let places = match env::consts::OS {
        "windows" => vec![
            own_folder,
            below("ProgramFiles", ""),
            below("ProgramFiles(x86)", ""),
            below("LOCALAPPDATA", r"\Programs"),
            below("LOCALAPPDATA", ""),
            below("SystemDrive", r"\"),
        ],
        // A program that Tiled starts does not get the shell's path.
        "macos" => vec![
            Some("/Applications".into()),
            below("HOME", "/Applications"),
            Some("/opt/homebrew/bin".into()),
            Some("/usr/local/bin".into()),
        ],
        _ => Vec::new(),
    };
    places.into_iter().flatten().collect()
}

fn installed(places: &[PathBuf]) -> Option<PathBuf> {
    places.iter().find_map(|place| {
        let mut folders = items(place).filter(|item| lower_name(item).starts_with("dosbox"));
        inside(place).or_else(|| folders.find_map(|folder| inside(&folder)))
    })
}

/// The program in a DOSBox's folder or macOS application.
fn inside(folder: &Path) -> Option<PathBuf> {
    let is_program = |item: &PathBuf| {
        let name = lower_name(item);
        let stem = name.strip_suffix(env::consts::EXE_SUFFIX);
        stem.is_some_and(|stem| NAMES.contains(&stem)) && item.is_file()
    };
    items(folder).chain(items(&folder.join("Contents").join("MacOS"))).find(is_program)
}

/// By name, so that the choice is always the same.
fn items(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let listing = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut items: Vec<PathBuf> = listing.map(|item| item.path()).collect();
    items.sort();
    items.into_iter()
}

fn lower_name(path: &Path) -> String {
    path.file_name().map(OsStr::to_string_lossy).unwrap_or_default().to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_installer_s_layout_is_found() {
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
            assert_eq!(installed(&[place.path().into()]), None);
            std::fs::write(&program, "").unwrap();
            assert_eq!(installed(&[place.path().into()]), Some(program));
        }
    }
}
