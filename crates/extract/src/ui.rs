//! The terminal. Results go to standard output; progress, warnings and errors to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::builder::styling::AnsiColor;
use idformats::ErrorKind;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

/// Writes bytes to standard output. A closed pipe, as after `| head`, is not an error.
pub fn write(bytes: &[u8]) -> Result<()> {
    #[cfg(test)]
    if transcript::record(&String::from_utf8_lossy(bytes)) {
        return Ok(());
    }
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Prints text to standard output, and ends it with exactly one line break.
pub fn print(text: &str) -> Result<()> {
    write(format!("{}\n", printable(text.trim_end())).as_bytes())
}

/// Prints a value to standard output as indented JSON.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    write((serde_json::to_string_pretty(value)? + "\n").as_bytes())
}

/// Prepares text for the terminal. Control characters are replaced, because a name from a
/// stranger's file could otherwise move the cursor or change the colours.
fn printable(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}");
    if cfg!(windows) { with_backslashes(&text) } else { text }
}

/// Rewrites the paths in a message as Windows writes them. Other words with a `/` stay as they
/// are, such as DOS switches and web addresses.
fn with_backslashes(text: &str) -> String {
    let mut converted = String::new();
    for word in text.split_inclusive([' ', '\n']) {
        if is_path(word) {
            converted += &word.replace('/', "\\");
        } else {
            converted += word;
        }
    }
    converted
}

/// Whether a word with a `/` starts with one of a mod's folders, or with a Windows path.
fn is_path(word: &str) -> bool {
    const MOD_FOLDERS: [&str; 10] = [
        ".extract", "audio", "files", "graphics", "levels", "original", "patches", "preview",
        "program", "texts",
    ];
    let Some((start, _)) = word.split_once('/') else { return false };
    let start = start.trim_start_matches(['"', '(']);
    MOD_FOLDERS.contains(&start) || start.contains('\\')
}

/// Prints a message to standard error, after a coloured label such as `warning:`.
fn report(label: &str, color: AnsiColor, message: impl Display) {
    #[cfg(test)]
    if transcript::record(&format!("{label}: {message}\n")) {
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

/// Tells the user of something that may be wrong, but does not stop the command.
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

/// Tells the user of something that makes the command fail.
pub fn error(message: impl Display) {
    report("error", AnsiColor::Red, message);
}

/// Tells the user what to do about the warning or error that was just printed.
pub fn help(message: impl Display) {
    report("help", AnsiColor::Cyan, message);
}

/// Prints the error that ended a command. An error from `idformats` is followed by a remedy.
pub fn failure(failure: &anyhow::Error) {
    error(format_args!("{failure:#}"));
    let Some(cause) = failure.downcast_ref::<idformats::Error>() else { return };
    // The first of the library's errors is a part of the line above.
    cause.all().skip(1).for_each(error);
    if let Some(remedy) = remedy_for(cause.kind()) {
        help(remedy);
    }
}

/// Says what to do about an error from `idformats`, which cannot name this program's flags itself.
fn remedy_for(kind: ErrorKind) -> Option<&'static str> {
    let remedy = match kind {
        ErrorKind::NoGame => {
            "Give the game's folder, or its zip, installer or disk image. If extract cannot open \
             the installer, run the installer in DOSBox first"
        }
        ErrorKind::SeveralGames => {
            "Choose one with --game and the extension of its files, as in --game CK4"
        }
        ErrorKind::MissingTable => {
            "Put the missing file into the game's folder. If the file is elsewhere, name it: use \
             --exe for the game's EXE, and --head or --dict for a table"
        }
        ErrorKind::Mismatch => {
            "A file is incomplete, or the files come from different versions of the game. Copy \
             all of them from one version, or name the right tables with --head, --dict, --exe and --offset-width"
        }
        ErrorKind::Damaged | ErrorKind::TooLarge => {
            "The file is damaged, or is not what its name says. Try another copy of it"
        }
        _ => return None,
    };
    Some(remedy)
}

/// Makes a progress bar, which is drawn only if standard error is a terminal.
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

    /// Runs `work`, and gives its result with what it printed to either stream.
    pub fn capture<T>(work: impl FnOnce() -> T) -> (T, String) {
        TEXT.set(Some(String::new()));
        let result = work();
        (result, TEXT.take().unwrap_or_default())
    }

    /// Adds text to the transcript. Gives `false` if no test is capturing one.
    pub(super) fn record(text: &str) -> bool {
        TEXT.with_borrow_mut(|transcript| {
            let Some(transcript) = transcript else { return false };
            transcript.push_str(text);
            true
        })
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
