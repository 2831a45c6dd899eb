//! Writes and reads sound effects for the PC speaker and the AdLib card as TOML files.
//!
//! The files are written by hand and not through `serde`, so that they can explain themselves in
//! comments.

use std::fmt::Display;

use anyhow::Result;
use idformats::asset::{AdlibSound, Instrument, Operator, PcSound, TimerSound};
use serde::Deserialize;

use super::text;

/// At 140 notes a second, each row of the file lasts a tenth of a second.
const NOTES_PER_ROW: usize = 14;

const PRIORITY_HELP: &str =
    "# This effect interrupts a playing effect if that one has the same or a lower priority.";

/// The comment that explains the keys of both operators of an AdLib instrument.
const OPERATOR_HELP: &str = "\
# The instrument has two parts: the modulator shapes the tone, and the carrier makes the sound.
# Each value is written to a register of the AdLib's OPL2 chip, and has two hexadecimal digits.
#
# character        Register 20. The first digit is a sum: 8 turns on tremolo, 4 turns on vibrato,
#                  2 holds the note, and 1 makes high notes rise and fade faster.
#                  The second digit multiplies the frequency.
# level            Register 40. 0x00 is the loudest, and 0x3F is the quietest.
#                  Add 0x40, 0x80 or 0xC0 to make high notes quieter.
# attack_decay     Register 60. The first digit is how fast the note rises, and the second is how
#                  fast it then falls to the sustain level. F is the fastest.
# sustain_release  Register 80. The first digit is the sustain level, where 0 is the loudest.
#                  The second digit is how fast the note fades at its end. F is the fastest.
# waveform         Register E0. 0 is a sine wave. 1, 2 and 3 are made from parts of a sine wave.";

/// The keys in the file of a [`PcSound`].
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PcFile {
    priority: u16,
    notes: Vec<u8>,
}

/// Writes a PC speaker effect that is made of notes.
pub fn write_pc(sound: &PcSound) -> String {
    let priority = sound.priority;
    let notes = list_in_rows(&sound.notes);
    format!(
        "\
{PRIORITY_HELP}
priority = {priority}

# The game plays 140 notes a second, so repeat a note to make it longer. 0 is silence.
# A note n from 1 to 255 sounds at 19886 / n Hz, so a larger number is a lower tone.
# For example, 45 is the A at 440 Hz.
notes = {notes}
"
    )
}

/// Reads a file that [`write_pc`] wrote.
pub fn read_pc(source: &str) -> Result<PcSound> {
    let file: PcFile = text::from_toml(source)?;
    let mut sound = PcSound::default();
    sound.priority = file.priority;
    sound.notes = file.notes;
    Ok(sound)
}

/// The keys in the file of a [`TimerSound`].
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimerFile {
    priority: u8,
    divisors: Vec<u16>,
}

/// Writes a PC speaker effect that is made of divisors for the timer, as in Dave 2 and Keen 1 to 3.
pub fn write_timer(sound: &TimerSound) -> String {
    let TimerSound { priority, rate, .. } = sound;
    let divisors = list_in_rows(&sound.divisors);
    format!(
        "\
{PRIORITY_HELP}
priority = {priority}

# Each divisor is one tone. The game plays {rate} a second, so repeat one to make it longer.
# A divisor n sounds at 1193182 / n Hz, so a larger number is a lower tone.
# For example, 2712 is the A at 440 Hz. 0 is silence.
divisors = {divisors}
"
    )
}

/// Reads a file that [`write_timer`] wrote. The rate cannot be edited, and comes from `original`.
pub fn read_timer(source: &str, original: &TimerSound) -> Result<TimerSound> {
    let file: TimerFile = text::from_toml(source)?;
    let mut sound = original.clone();
    sound.priority = file.priority;
    sound.divisors = file.divisors;
    Ok(sound)
}

/// The keys in the file of an [`AdlibSound`].
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AdlibFile {
    #[serde(default)]
    name: String,
    priority: u16,
    octave: u8,
    notes: Vec<u8>,
    #[serde(with = "InstrumentTable")]
    instrument: Instrument,
}

/// Tells `serde` how to read an [`Instrument`], which belongs to a crate that has no `serde`.
#[derive(Deserialize)]
#[serde(remote = "Instrument", deny_unknown_fields)]
struct InstrumentTable {
    #[serde(with = "OperatorTable")]
    modulator: Operator,
    #[serde(with = "OperatorTable")]
    carrier: Operator,
    connection: u8,
    #[serde(default)]
    unused: [u8; 5],
}

/// Tells `serde` how to read an [`Operator`].
#[derive(Deserialize)]
#[serde(remote = "Operator", deny_unknown_fields)]
struct OperatorTable {
    character: u8,
    level: u8,
    attack_decay: u8,
    sustain_release: u8,
    waveform: u8,
}

/// Writes an AdLib effect, with its instrument.
pub fn write_adlib(sound: &AdlibSound) -> Result<String> {
    let AdlibSound { priority, octave, .. } = sound;
    let Instrument { modulator, carrier, connection, unused } = sound.instrument;
    let name = text::toml_string(&sound.name)?;
    let notes = list_in_rows(&sound.notes);
    let modulator = operator_keys(modulator);
    let carrier = operator_keys(carrier);
    Ok(format!(
        "\
# This name comes from id's sound editor. The game does not use it.
name = {name}

{PRIORITY_HELP}
priority = {priority}

# The game plays 140 notes a second, so repeat a note to make it longer. 0 is silence.
# A note n from 1 to 255 sounds at 0.0474 * n * 2^octave Hz, so a larger number is a higher tone.
# The octave is from 0 to 7.
octave = {octave}
notes = {notes}

[instrument]
# The game does not use these two values when it plays an effect.
connection = 0x{connection:02X} # register C0
unused = {unused:?}

{OPERATOR_HELP}
[instrument.modulator]
{modulator}

[instrument.carrier]
{carrier}
"
    ))
}

/// The lines in the table of one operator.
fn operator_keys(operator: Operator) -> String {
    let Operator { character, level, attack_decay, sustain_release, waveform } = operator;
    format!(
        "\
character       = 0x{character:02X}
level           = 0x{level:02X}
attack_decay    = 0x{attack_decay:02X}
sustain_release = 0x{sustain_release:02X}
waveform        = 0x{waveform:02X}"
    )
}

/// Reads a file that [`write_adlib`] wrote.
pub fn read_adlib(source: &str) -> Result<AdlibSound> {
    let file: AdlibFile = text::from_toml(source)?;
    let mut sound = AdlibSound::default();
    sound.name = file.name;
    sound.priority = file.priority;
    sound.octave = file.octave;
    sound.instrument = file.instrument;
    sound.notes = file.notes;
    Ok(sound)
}

/// Writes a TOML list over several lines, with [`NOTES_PER_ROW`] numbers in each.
fn list_in_rows(notes: &[impl Display]) -> String {
    let mut list = String::from("[\n");
    for row in notes.chunks(NOTES_PER_ROW) {
        let numbers: String = row.iter().map(|note| format!(" {note:3},")).collect();
        list += &format!("   {numbers}\n");
    }
    list + "]"
}
