//! Each level's ceiling colour, song and par time, which become `program/levels.toml`.
//!
//! | The engine's table | Holds for each level |
//! | --- | --- |
//! | `vgaCeiling` | A word with the colour in both of its bytes |
//! | `songs` | A word with the song, counted from the first |
//! | `parTimes` | The time as a number, and then as a text such as `01:30` with its closing 0 |

use std::fmt::Display;
use std::sync::Arc;

use memchr::memmem;

use super::LEVEL_SLOTS;
use super::profiles::is_spear;
use crate::asset::{Setting, SettingEdit, Value};
use crate::engine::region::{Program, Region, text_setting, wrong_asset};
use crate::engine::segments::data_segment;
use crate::exe::{Memory, Patch};
use crate::{Error, Kind, Result};

/// In `VGAClearScreen` and `StartMusic`: `mov dx, 10` and `imul dx` turn the episode into the slot
/// of its first level.
const EPISODE_TIMES_TEN: &[u8] = b"\xBA\x0A\x00\xF7\xEA";
/// In `VGAClearScreen` and `StartMusic` of other builds: `imul ax, ax, 10` does that in one step.
const EPISODE_TIMES_TEN_SHORT: &[u8] = b"\x6B\xC0\x0A";
/// After either multiplication: `mov r16, [bx + table]` loads the level's entry. This is its first
/// word, without the bits that select the register.
const LOAD_FROM_TABLE: usize = 0x878B;
const LOAD_FROM_TABLE_MASK: usize = 0xC7FF;
/// The load starts within this many bytes of the multiplication.
const MAX_LOAD_DISTANCE: usize = 20;

const LEVELS_PER_EPISODE: usize = 10;
const SPEAR_LEVELS: usize = 21;

/// A colour times this is a word that has the colour in both bytes.
const BOTH_BYTES: usize = 0x0101;
const EGA_COLORS: usize = 16;

/// What the game shows for a level without a par time.
const NO_PAR: &str = "??:??";
/// The bytes of a par time's text, with its closing 0.
const PAR_TEXT_LEN: usize = 6;
const TICS_PER_SECOND: u16 = 70;

/// How a version of the game stores the number in front of a par time's text.
#[derive(Clone, Copy)]
enum ParFormat {
    /// A float, in minutes.
    Minutes,
    /// A signed word, in tics. Version 1.0 has this.
    Tics,
}

/// Which of a level's values a setting is.
#[derive(Clone, Copy)]
enum Field {
    Ceiling,
    Song,
    Par(ParFormat),
}

/// A setting, and where in the EXE its value is stored.
struct StoredSetting {
    setting: Setting,
    offset: usize,
    field: Field,
}

/// One level's word in a table.
struct TableEntry {
    offset: usize,
    word: usize,
}

struct Song {
    chunk: usize,
    label: String,
}

/// The settings of all levels, or `None` if none of the tables was found.
pub(super) fn region(program: &Program<'_>) -> Option<Region> {
    let songs: Vec<Song> = program
        .assets_of_kind(Kind::Music)
        .map(|song| Song { chunk: song.chunk, label: song.name.clone() })
        .collect();

    let mut stored = ceiling_settings(program);
    stored.extend(song_settings(program, &songs));
    stored.extend(par_settings(program.patched)?);
    stored.sort_by_key(|stored| stored.setting.level);
    let settings = stored.iter().map(|stored| stored.setting.clone()).collect();

    Region::from_settings("levels", about(&songs), settings, move |edits, output| {
        let mut errors = Vec::new();
        for &SettingEdit { index, setting } in edits {
            let StoredSetting { offset, field, .. } = stored[index];
            match field.encode(setting, &songs) {
                Ok(bytes) => output.patches.push(Patch::new(offset, bytes)),
                Err(error) => errors.push(error),
            }
        }
        Error::gather(errors)
    })
}

/// The comment at the top of the file.
fn about(songs: &[Song]) -> String {
    let mut about = format!(
        "Each section is one level, by the number of its slot.\n\
         ceiling is the number of a colour in palette.gpl.\n\
         par is the time to beat, in minutes and seconds, or {NO_PAR} for no time.\n\
         song is a song's number, or its label in quotes. The songs are:"
    );
    for Song { chunk, label } in songs {
        about += &format!("\n  {chunk} {label}");
    }
    about
}

fn ceiling_settings(program: &Program<'_>) -> Vec<StoredSetting> {
    // Version 1.0 also has an unused table of EGA colours, so a higher colour must occur.
    let table =
        find_table(program, |word| word.is_multiple_of(BOTH_BYTES), EGA_COLORS * BOTH_BYTES);

    let mut settings = Vec::new();
    for (level, TableEntry { offset, word }) in table.into_iter().enumerate() {
        let color = Value::Number((word / BOTH_BYTES) as i64);
        let setting = Setting::new(Some(level), "ceiling", color);
        settings.push(StoredSetting { setting, offset, field: Field::Ceiling });
    }
    settings
}

fn song_settings(program: &Program<'_>, songs: &[Song]) -> Vec<StoredSetting> {
    // A table of nothing but zeros is something else.
    let table = find_table(program, |word| word < songs.len(), 1);
    let labels: Arc<[String]> = songs.iter().map(|song| song.label.clone()).collect();

    let mut settings = Vec::new();
    for (level, TableEntry { offset, word }) in table.into_iter().enumerate() {
        let chunk = Value::Number(songs[word].chunk as i64);
        let setting =
            Setting { labels: Some(labels.clone()), ..Setting::new(Some(level), "song", chunk) };
        settings.push(StoredSetting { setting, offset, field: Field::Song });
    }
    settings
}

/// Finds the first table with a word for each level in which every word `is_valid`, and in which
/// some word of the first episode is `telltale` or more. The result is empty if there is none.
fn find_table(
    program: &Program<'_>,
    is_valid: impl Fn(usize) -> bool,
    telltale: usize,
) -> Vec<TableEntry> {
    for start in tables_indexed_by_level(program.patched) {
        let mut entries = Vec::new();
        for offset in (start..).step_by(2).take(LEVEL_SLOTS) {
            match program.patched.word(offset) {
                Some(word) if is_valid(word) => entries.push(TableEntry { offset, word }),
                _ => break,
            }
        }

        // The words after a table may be valid by chance, so only whole episodes count.
        let whole_episodes = entries.len() / LEVELS_PER_EPISODE * LEVELS_PER_EPISODE;
        entries.truncate(if is_spear(program.id) { SPEAR_LEVELS } else { whole_episodes });

        if let Some(first_episode) = entries.get(..LEVELS_PER_EPISODE)
            && first_episode.iter().any(|entry| entry.word >= telltale)
        {
            return entries;
        }
    }
    Vec::new()
}

/// The start of each table of words that the code reads just after it has worked out a level's
/// slot.
fn tables_indexed_by_level(memory: &Memory) -> Vec<usize> {
    let Some(segment) = data_segment(memory) else { return Vec::new() };
    let mut tables = Vec::new();
    for pattern in [EPISODE_TIMES_TEN, EPISODE_TIMES_TEN_SHORT] {
        for multiplication in memmem::find_iter(&memory.bytes, pattern) {
            if let Some(table) = table_loaded_after(memory, multiplication) {
                tables.push(segment + table);
            }
        }
    }
    tables
}

/// The operand of the first [`LOAD_FROM_TABLE`] that follows the code at `start` closely.
fn table_loaded_after(memory: &Memory, start: usize) -> Option<usize> {
    let is_load = |word: usize| word & LOAD_FROM_TABLE_MASK == LOAD_FROM_TABLE;
    let load = (start..start + MAX_LOAD_DISTANCE)
        .find(|&offset| memory.word(offset).is_some_and(is_load))?;
    memory.word(load + 2)
}

/// The par times, of which there may be none. Returns `None` if one of them cannot be read.
fn par_settings(memory: &Memory) -> Option<Vec<StoredSetting>> {
    let mut settings = Vec::new();
    let Some((format, text_offsets)) = find_par_texts(memory) else { return Some(settings) };
    for (level, text_offset) in text_offsets.into_iter().take(LEVEL_SLOTS).enumerate() {
        settings.push(StoredSetting {
            setting: text_setting(Some(level), "par", memory.string(text_offset)?, None),
            offset: text_offset - format.number_len(),
            field: Field::Par(format),
        });
    }
    Some(settings)
}

/// Finds the offsets of the par times' texts. The distance between them tells the format.
fn find_par_texts(memory: &Memory) -> Option<(ParFormat, Vec<usize>)> {
    // A text's colon follows the number and the two digits of the minutes.
    let colon_in_text = 2;
    let first_possible_colon = ParFormat::Minutes.number_len() + colon_in_text;
    let offsets: Vec<usize> = memchr::memchr_iter(b':', &memory.bytes)
        .filter(|&colon| colon >= first_possible_colon)
        .map(|colon| colon - colon_in_text)
        .filter(|&offset| is_par_text(&memory.bytes[offset..]))
        .collect();

    for format in [ParFormat::Minutes, ParFormat::Tics] {
        let record_len = format.number_len() + PAR_TEXT_LEN;
        let mut tables = offsets.chunk_by(|text, next| next - text == record_len);
        if let Some(table) = tables.find(|table| table.len() >= LEVELS_PER_EPISODE) {
            return Some((format, table.to_vec()));
        }
    }
    None
}

/// Whether `bytes` start with a string such as `01:30` or `??:??`.
fn is_par_text(bytes: &[u8]) -> bool {
    let [ten_minutes, minutes, b':', ten_seconds, seconds, 0, ..] = *bytes else { return false };
    let digits = [ten_minutes, minutes, ten_seconds, seconds];
    digits.into_iter().all(|digit| digit.is_ascii_digit() || digit == b'?')
}

impl Field {
    /// The bytes that the EXE holds for an edited setting.
    fn encode(self, setting: &Setting, songs: &[Song]) -> Result<Vec<u8>> {
        match (self, &setting.value) {
            (Self::Ceiling, Value::Number(number)) => match u8::try_from(*number) {
                Ok(color) => Ok(vec![color, color]),
                Err(_) => Err(wrong_value(setting, number, "from 0 to 255")),
            },
            (Self::Song, value) => match songs.iter().position(|song| song.is_named_by(value)) {
                Some(song) => Ok((song as u16).to_le_bytes().into()),
                None => Err(wrong_value(setting, value, "the number of a file in audio/music")),
            },
            (Self::Par(format), Value::Text(text)) => match parse_time(text) {
                Some(seconds) if seconds <= format.max_seconds() => Ok(format.encode(seconds)),
                _ => {
                    let longest = format_time(format.max_seconds());
                    let wanted = format!("a time such as 01:30, up to {longest}, or {NO_PAR}");
                    Err(wrong_value(setting, text, &wanted))
                }
            },
            _ => Err(wrong_asset()),
        }
    }
}

fn wrong_value(setting: &Setting, value: &dyn Display, wanted: &str) -> Error {
    Error::invalid(format!("{} is {value:.20}; it must be {wanted}", setting.title()))
}

impl Song {
    /// Whether a setting's value is this song's label or its number.
    fn is_named_by(&self, value: &Value) -> bool {
        match value {
            Value::Text(text) => !text.is_empty() && self.label.eq_ignore_ascii_case(text),
            other => *other == Value::Number(self.chunk as i64),
        }
    }
}

impl ParFormat {
    /// The bytes of the number in front of the text.
    fn number_len(self) -> usize {
        match self {
            Self::Minutes => size_of::<f32>(),
            Self::Tics => size_of::<i16>(),
        }
    }

    /// The longest time that both the number and the text can hold.
    fn max_seconds(self) -> u16 {
        match self {
            Self::Minutes => 99 * 60 + 59,
            Self::Tics => i16::MAX.cast_unsigned() / TICS_PER_SECOND,
        }
    }

    /// A time as the number and the text. The closing 0 stays as it is.
    fn encode(self, seconds: u16) -> Vec<u8> {
        let mut bytes = match self {
            Self::Minutes => (f32::from(seconds) / 60.0).to_le_bytes().to_vec(),
            Self::Tics => (seconds * TICS_PER_SECOND).to_le_bytes().to_vec(),
        };
        bytes.extend(format_time(seconds).bytes());
        bytes
    }
}

/// Reads a time such as `01:30` as seconds. [`NO_PAR`] is 0.
fn parse_time(text: &str) -> Option<u16> {
    if text == NO_PAR {
        return Some(0);
    }
    let (minutes, seconds) = text.split_once(':')?;
    if seconds.len() != 2 {
        return None;
    }
    // The caller reports a text that is no time.
    let minutes: u16 = minutes.parse().ok()?;
    let seconds: u16 = seconds.parse().ok()?;
    (minutes < 100 && seconds < 60).then(|| 60 * minutes + seconds)
}

fn format_time(seconds: u16) -> String {
    if seconds == 0 {
        return NO_PAR.into();
    }
    format!("{:02}:{:02}", seconds / 60, seconds % 60)
}
