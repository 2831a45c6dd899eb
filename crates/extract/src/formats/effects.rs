//! PC speaker and AdLib effects as TOML.

use anyhow::Result;
use idformats::asset::{AdlibSound, Instrument, Operator, PcSound, TimerSound};
use serde::Deserialize;

use super::text;

/// A row of the file is a tenth of a second.
const NOTES_IN_ROW: usize = 14;
const PRIORITY_HELP: &str = "# An effect interrupts those of the same or a lower priority.";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PcFile {
    priority: u16,
    notes: Vec<u8>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimerFile {
    priority: u8,
    divisors: Vec<u16>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AdlibFile {
    #[serde(default)]
    name: String,
    priority: u16,
    octave: u8,
    notes: Vec<u8>,
    #[serde(with = "InstrumentFile")]
    instrument: Instrument,
}

#[derive(Deserialize)]
#[serde(remote = "Instrument", deny_unknown_fields)]
struct InstrumentFile {
    #[serde(with = "OperatorFile")]
    modulator: Operator,
    #[serde(with = "OperatorFile")]
    carrier: Operator,
    connection: u8,
    #[serde(default)]
    unused: [u8; 5],
}

#[derive(Deserialize)]
#[serde(remote = "Operator", deny_unknown_fields)]
struct OperatorFile {
    character: u8,
    level: u8,
    attack_decay: u8,
    sustain_release: u8,
    waveform: u8,
}

fn list<T: std::fmt::Display>(key: &str, notes: &[T]) -> String {
    let row = |row: &[T]| {
        format!("   {}\n", row.iter().map(|note| format!(" {note:3},")).collect::<String>())
    };
    format!("{key} = [\n{}]\n", notes.chunks(NOTES_IN_ROW).map(row).collect::<String>())
}

pub fn write_pc(sound: &PcSound) -> String {
    format!(
        "{PRIORITY_HELP}\npriority = {}\n\n\
         # 140 notes a second. Note n sounds at 19886 / n Hz, so 45 is the A at 440 Hz. 0 is \
         silence.\n{}",
        sound.priority,
        list("notes", &sound.notes)
    )
}

pub fn read_pc(text: &str) -> Result<PcSound> {
    let file: PcFile = text::from_toml(text)?;
    let mut sound = PcSound::default();
    sound.priority = file.priority;
    sound.notes = file.notes;
    Ok(sound)
}

pub fn write_timer(sound: &TimerSound) -> String {
    format!(
        "{PRIORITY_HELP}\npriority = {}\n\n\
         # {} a second. Divisor n sounds at 1193182 / n Hz, so 2712 is the A at 440 Hz. 0 is \
         silence.\n{}",
        sound.priority,
        sound.rate,
        list("divisors", &sound.divisors)
    )
}

pub fn read_timer(text: &str, old: &TimerSound) -> Result<TimerSound> {
    let file: TimerFile = text::from_toml(text)?;
    let mut sound = old.clone();
    sound.priority = file.priority;
    sound.divisors = file.divisors;
    Ok(sound)
}

pub fn write_adlib(sound: &AdlibSound) -> Result<String> {
    let operator = |name: &str, o: Operator| {
        format!(
            "\n[instrument.{name}]\n\
             character       = 0x{:02X} # register 20: tremolo, vibrato, sustain, multiple\n\
             level           = 0x{:02X} # register 40: key scaling, attenuation\n\
             attack_decay    = 0x{:02X} # register 60\n\
             sustain_release = 0x{:02X} # register 80\n\
             waveform        = 0x{:02X} # register E0\n",
            o.character, o.level, o.attack_decay, o.sustain_release, o.waveform
        )
    };
    let Instrument { modulator, carrier, connection, unused } = sound.instrument;
    let name = text::quoted(&sound.name)?;
    Ok(format!(
        "name = {name}\n\n{PRIORITY_HELP}\npriority = {}\n\n\
         # 140 notes a second. Note n sounds at 0.0474 * n * 2^octave Hz. 0 is silence.\noctave = \
         {}\n{}\n\
         [instrument]\nconnection = 0x{connection:02X} # register C0\nunused = {unused:?}\n{}{}",
        sound.priority,
        sound.octave,
        list("notes", &sound.notes),
        operator("modulator", modulator),
        operator("carrier", carrier),
    ))
}

pub fn read_adlib(text: &str) -> Result<AdlibSound> {
    let file: AdlibFile = text::from_toml(text)?;
    let mut sound = AdlibSound::default();
    sound.name = file.name;
    sound.priority = file.priority;
    sound.octave = file.octave;
    sound.instrument = file.instrument;
    sound.notes = file.notes;
    Ok(sound)
}
