//! The terminal. Results go to standard output; progress, warnings and errors to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::builder::styling::AnsiColor;
use idformats::ErrorKind;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

/// Writes to standard output. A reader that has gone away is no failure.
pub fn write(bytes: &[u8]) -> Result<()> {
    #[cfg(test)]
    if transcript::take_down(&String::from_utf8_lossy(bytes)) {
        return Ok(());
    }
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn print(text: &str) -> Result<()> {
    write(format!("{}\n", printable(text.trim_end())).as_bytes())
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    write((serde_json::to_string_pretty(value)? + "\n").as_bytes())
}

/// Names from strangers' files must not steer the terminal.
fn printable(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}");
    if cfg!(windows) { with_backslashes(&text) } else { text }
}

/// Paths in a mod have `/` all the way to here, where they are told by their first folder. DOS
/// switches and web addresses keep theirs.
fn with_backslashes(text: &str) -> String {
    const FOLDERS: [&str; 10] = [
        ".extract", "audio", "files", "graphics", "levels", "original", "patches", "preview",
        "program", "texts",
    ];
    let convert = |word: &str| {
        let head = word.split_once('/').map_or("", |(head, _)| head);
        let head = head.trim_start_matches(['"', '(']);
        let is_path = FOLDERS.contains(&head) || head.contains('\\');
        if is_path { word.replace('/', "\\") } else { word.into() }
    };
    text.split_inclusive([' ', '\n']).map(convert).collect()
}

fn report(label: &str, color: AnsiColor, message: impl Display) {
    #[cfg(test)]
    if transcript::take_down(&format!("{label}: {message}\n")) {
        return;
    }
    let style = color.on_default().bold();
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(
        anstream::stderr(),
        "{style}{label}:{style:#} {}",
        printable(&message.to_string())
    );
}

pub fn warn(message: impl Display) {
    report("warning", AnsiColor::Yellow, message);
}

/// Runs `work`, and prints the warnings that it gathers, also if it fails.
pub fn with_warnings<T>(work: impl FnOnce(&mut Vec<String>) -> Result<T>) -> Result<T> {
    let mut warnings = Vec::new();
    let result = work(&mut warnings);
    warnings.iter().for_each(warn);
    result
}

pub fn error(message: impl Display) {
    report("error", AnsiColor::Red, message);
}

pub fn help(message: impl Display) {
    report("help", AnsiColor::Cyan, message);
}

/// Prints what ended a command. The library knows no flags, so the remedies that name one are here.
pub fn failure(failure: &anyhow::Error) {
    let Some(cause) = failure.downcast_ref::<idformats::Error>() else {
        return error(format_args!("{failure:#}"));
    };
    error(format_args!("{failure:#}"));
    cause.all().skip(1).for_each(error);
    let remedy = match cause.kind() {
        ErrorKind::NoGame => {
            "Give the game's folder, or its zip, installer or disk image. If its installer is of \
             another kind, run that in DOSBox first"
        }
        ErrorKind::SeveralGames => "Choose one with --game and the extension of its files",
        ErrorKind::MissingTable => {
            "Put the missing file beside the others, or name the game's EXE with --exe, or a \
             table with --head or --dict"
        }
        ErrorKind::Mismatch => {
            "A file is cut short, or they come from different versions. Copy them all from one \
             release, or name the right tables with --head, --dict, --exe and --offset-width"
        }
        ErrorKind::Damaged | ErrorKind::TooLarge => {
            "The file is damaged or is something else. Try another copy of it"
        }
        _ => return,
    };
    help(remedy);
}

/// A bar that is drawn only on a terminal.
pub fn progress(label: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:40}] {pos}/{len}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::no_length().with_style(style).with_message(label)
}

/// Lets a test read what a command prints on the current thread.
#[cfg(test)]
pub mod transcript {
    use std::cell::RefCell;

    thread_local! {
        static TEXT: RefCell<Option<String>> = const { RefCell::new(None) };
    }

    /// Runs `work`, and gives what it printed to either stream.
    pub fn of<T>(work: impl FnOnce() -> T) -> (T, String) {
        TEXT.set(Some(String::new()));
        let result = work();
        (result, TEXT.take().unwrap_or_default())
    }

    /// Gives whether a test is listening.
    pub(super) fn take_down(text: &str) -> bool {
        TEXT.with_borrow_mut(|all| all.as_mut().map(|all| all.push_str(text)).is_some())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_paths_get_backslashes() {
        assert_eq!(
            super::with_backslashes(
                r#"levels/0001.tmx: see "C:\My mod\audio/pc/1.toml" (original/A), 1/16 /HARD https://a.org/b"#
            ),
            r#"levels\0001.tmx: see "C:\My mod\audio\pc\1.toml" (original\A), 1/16 /HARD https://a.org/b"#
        );
    }
}
