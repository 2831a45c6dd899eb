//! Reads the launcher's log, which grows while the game runs. It is a series of 32-byte records:
//!
//! ```text
//! u8   the kind, a letter
//! u8   the BIOS video mode
//! u8   the game's exit code, or DOS's error code
//! ```
//!
//! Two kinds hold a length and up to 30 bytes of text in place of those fields: `O` has the name
//! of an opened file, and `P` a piece of what the game has printed. `S` says that the game
//! has sought the plan's offset. After the record that ends the run come the bytes of the screen,
//! and then a record of kind `.`.

use super::screen::Screen;

const RECORD_LEN: usize = 32;

/// All that the launcher has reported of a finished run.
pub struct Report {
    pub ending: Ending,
    /// The paths of the files that the game tried to open, in upper case.
    pub opened_files: Vec<String>,
    /// Whether the game has sought the offset that the plan watches.
    pub has_sought_offset: bool,
    /// All that the game has printed through DOS.
    pub printed: String,
    pub screen: Screen,
}

/// Why the launcher ended the run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Every step of the plan was done.
    PlanDone,
    /// The game returned to DOS.
    Exited { code: u8 },
    /// The game went back to text mode and stayed there, as it does to show an error.
    InTextMode,
    /// A step waited for the game to flip its video pages, as it does while it runs, and it never
    /// did.
    NoFlips,
    /// DOS could not start the program.
    NotStarted { dos_error: u8 },
}

/// Reads a log. Gives `None` while it is incomplete.
///
/// The game can write to the log too, so any bytes may be in it. A record of an unknown kind is
/// skipped.
pub fn read(log: &[u8]) -> Option<Report> {
    let mut opened_files = Vec::new();
    let mut has_sought_offset = false;
    let mut printed = String::new();
    let mut rest = log;
    loop {
        let (record, after_record) = rest.split_first_chunk::<RECORD_LEN>()?;
        rest = after_record;
        let [kind, video_mode, code, ..] = *record;
        let ending = match kind {
            b'D' => Ending::PlanDone,
            b'X' => Ending::Exited { code },
            b'T' => Ending::InTextMode,
            b'N' => Ending::NoFlips,
            b'F' => Ending::NotStarted { dos_error: code },
            b'O' => {
                opened_files.push(text_in(record).to_ascii_uppercase());
                continue;
            }
            b'S' => {
                has_sought_offset = true;
                continue;
            }
            b'P' => {
                printed += &text_in(record);
                continue;
            }
            _ => continue,
        };

        let (screen, after_screen) = Screen::read(video_mode, rest)?;
        if after_screen.len() < RECORD_LEN {
            return None;
        }
        return Some(Report { ending, opened_files, has_sought_offset, printed, screen });
    }
}

/// Reads the text of a record, which ends at its stated length or at a 0.
fn text_in(record: &[u8; RECORD_LEN]) -> String {
    let [_, len, bytes @ ..] = record;
    let text = bytes.iter().take(usize::from(*len)).take_while(|&&byte| byte != 0);
    text.map(|&byte| if byte.is_ascii() { char::from(byte) } else { ' ' }).collect()
}
