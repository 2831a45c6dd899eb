//! Each level's ceiling colour, song and par time.

use std::sync::Arc;

use memchr::memmem;

use super::{LEVEL_SLOTS, is_spear};
use crate::asset::{Setting, Value};
use crate::engine::region::{Program, Region, text_setting, wrong_asset};
use crate::engine::texts::data_segment;
use crate::exe::{Memory, Patch};
use crate::{Error, Kind, Result};

const EPISODE: usize = 10;
const SPEAR_LEVELS: usize = 21;
/// The two ways in which the code multiplies the episode by 10.
const TIMES_TEN: [&[u8]; 2] = [b"\xBA\x0A\x00\xF7\xEA", b"\x6B\xC0\x0A"];
const NO_PAR: &str = "??:??";
const TICKS: u16 = 70;

#[derive(Clone, Copy)]
enum Field {
    /// A word with the colour in both bytes.
    Ceiling,
    Song,
    /// The time, in this many bytes, and then its text. Two bytes are ticks, and four are minutes.
    Par(usize),
}

pub(super) fn region(program: &Program<'_>) -> Option<Region> {
    let memory = program.now;
    let songs: Vec<(usize, String)> =
        program.all(Kind::Music).map(|song| (song.chunk, song.name.clone())).collect();
    let labels: Arc<[String]> = songs.iter().map(|(_, name)| name.clone()).collect();
    let whole = |count: usize| match is_spear(program.id) {
        true => count.min(SPEAR_LEVELS),
        false => count.min(LEVEL_SLOTS) / EPISODE * EPISODE,
    };
    let table = |fits: &dyn Fn(usize) -> bool, least: usize| {
        indexed_by_level(memory).into_iter().find_map(|start| {
            let words =
                (start..).step_by(2).map_while(|at| memory.word(at).filter(|&word| fits(word)));
            let mut words: Vec<usize> = words.take(LEVEL_SLOTS).collect();
            words.truncate(whole(words.len()));
            let is_it = words.get(..EPISODE)?.iter().any(|&word| word >= least);
            is_it.then(|| (start..).step_by(2).zip(words))
        })
    };
    // Version 1.0 also has an unused table of EGA colours.
    let ceilings = table(&|word| word % 257 == 0, 16 * 257);
    let number = |level: usize, key: &str, value: usize| {
        Setting::new(Some(level), key, Value::Number(value as i64))
    };
    let mut found: Vec<(Setting, (usize, Field))> = Vec::new();
    for (level, (at, word)) in ceilings.into_iter().flatten().enumerate() {
        found.push((number(level, "ceiling", word / 257), (at, Field::Ceiling)));
    }
    for (level, (at, word)) in
        table(&|word| word < songs.len(), 1).into_iter().flatten().enumerate()
    {
        let song = Setting { labels: Some(labels.clone()), ..number(level, "song", songs[word].0) };
        found.push((song, (at, Field::Song)));
    }
    if let Some((width, texts)) = par_texts(memory) {
        for (level, at) in texts.into_iter().take(LEVEL_SLOTS).enumerate() {
            let setting = text_setting(Some(level), "par", memory.string(at)?, None);
            found.push((setting, (at - width, Field::Par(width))));
        }
    }
    found.sort_by_key(|(setting, _)| setting.level);
    let (items, fields): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let mut about = format!(
        "By level slot. ceiling is a colour's number in palette.gpl. par is minutes and seconds, \
         or {NO_PAR} for none.\n\
         song is the number that its file starts with, or its label in quotes:"
    );
    about.extend(songs.iter().map(|(chunk, name)| format!("\n  {chunk} {name}")));
    Region::of_settings("levels", about, items, move |changed, out| {
        Error::gather(changed.iter().filter_map(|&(i, setting)| {
            let (at, field) = fields[i];
            field.encode(setting, &songs).map(|bytes| out.patches.push(Patch::new(at, bytes))).err()
        }))
    })
}

/// The arrays of words that the code reads just after it has worked out a level's slot.
fn indexed_by_level(memory: &Memory) -> Vec<usize> {
    let Some(segment) = data_segment(memory) else { return Vec::new() };
    let array = |product: usize| {
        // `mov r16, [bx + n]`.
        let is_load = |at: &usize| memory.word(*at).is_some_and(|code| code & 0xC7FF == 0x878B);
        Some(segment + memory.word((product..product + 20).find(is_load)? + 2)?)
    };
    TIMES_TEN
        .iter()
        .flat_map(|code| memmem::find_iter(&memory.bytes, code))
        .filter_map(array)
        .collect()
}

/// The width of the times, and where their texts are.
fn par_texts(memory: &Memory) -> Option<(usize, Vec<usize>)> {
    let is_time = |at: &usize| {
        let digits = |text: &[u8]| text.iter().all(|byte| byte.is_ascii_digit() || *byte == b'?');
        matches!(memory.bytes.get(*at..at + 6), Some(&[a, b, b':', c, d, 0]) if digits(&[a, b, c, d]))
    };
    let colons = memchr::memchr_iter(b':', &memory.bytes).filter(|&at| at >= 6);
    let texts: Vec<usize> = colons.map(|at| at - 2).filter(is_time).collect();
    [4, 2].into_iter().find_map(|width| {
        let run = texts.chunk_by(|a, b| b - a == width + 6).find(|run| run.len() >= EPISODE)?;
        Some((width, run.to_vec()))
    })
}

impl Field {
    fn encode(self, setting: &Setting, songs: &[(usize, String)]) -> Result<Vec<u8>> {
        let refuse = |shown: &dyn std::fmt::Display, wanted: &str| {
            Error::invalid(format!("{} is {shown:.20}; it must be {wanted}", setting.title()))
        };
        match (self, &setting.value) {
            (Self::Ceiling, Value::Number(color)) => u8::try_from(*color)
                .map(|color| vec![color; 2])
                .map_err(|_| refuse(color, "from 0 to 255")),
            (Self::Song, wanted) => {
                let song = songs.iter().position(|(chunk, label)| match wanted {
                    Value::Text(text) => !text.is_empty() && label.eq_ignore_ascii_case(text),
                    number => *number == Value::Number(*chunk as i64),
                });
                let song =
                    song.ok_or_else(|| refuse(wanted, "the number of a file in audio/music"))?;
                Ok((song as u16).to_le_bytes().into())
            }
            (Self::Par(width), Value::Text(text)) => {
                let most = if width == 2 { i16::MAX.cast_unsigned() / TICKS } else { 99 * 60 + 59 };
                let wanted = format!("a time such as 01:30, up to {}, or {NO_PAR}", clock(most));
                let seconds =
                    seconds(text).filter(|&s| s <= most).ok_or_else(|| refuse(text, &wanted))?;
                let time = match width {
                    2 => (seconds * TICKS).to_le_bytes().to_vec(),
                    _ => (f32::from(seconds) / 60.0).to_le_bytes().to_vec(),
                };
                Ok([time, clock(seconds).into_bytes()].concat())
            }
            _ => Err(wrong_asset()),
        }
    }
}

fn seconds(text: &str) -> Option<u16> {
    let (minutes, seconds) = text.split_once(':').filter(|(_, seconds)| seconds.len() == 2)?;
    let figure = |text: &str, below: u16| text.parse().ok().filter(|&n: &u16| n < below);
    if text == NO_PAR { Some(0) } else { Some(60 * figure(minutes, 100)? + figure(seconds, 60)?) }
}

fn clock(seconds: u16) -> String {
    if seconds == 0 { NO_PAR.into() } else { format!("{:02}:{:02}", seconds / 60, seconds % 60) }
}
