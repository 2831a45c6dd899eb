//! Turns a score into a PC speaker or AdLib effect, which can play only one note at a time.

use anyhow::{Result, bail, ensure};
use idformats::asset::{AdlibSound, Asset, PcSound, TimerSound};
use midly::MidiMessage;

use super::bank::Bank;
use super::channel::DEFAULT_BEND_RANGE;
use super::chip::{HERTZ_PER_STEP, HIGHEST_OCTAVE};
use super::score::{DRUM_CHANNEL, Score, key_to_hertz};

/// The PC's timer divides this frequency to make the speaker's tone.
const TIMER_HERTZ: f64 = 1_193_182.0;
/// A note of a [`PcSound`] stands for a divisor that is this many times as large.
const DIVISOR_PER_NOTE: f64 = 60.0;
/// The highest note of an effect whose notes are bytes.
const MAX_NOTE: f64 = 255.0;
/// The highest divisor that a [`TimerSound`] is given.
const MAX_DIVISOR: f64 = 65_534.0;

/// No note of an effect may start later than this.
const MAX_SECONDS: f64 = 60.0;
/// The frequency of a tick in which nothing sounds.
const SILENCE: f64 = 0.0;

/// Replaces the notes of `effect` with the tune of `score`. The effect keeps its kind and its
/// priority.
///
/// Gives the new effect, and the number of notes that were dropped.
pub fn from_score(score: &Score, bank: &Bank, mut effect: Asset) -> Result<(Asset, usize)> {
    let rate = match &effect {
        Asset::TimerSound(sound) => sound.rate,
        _ => PcSound::RATE,
    };
    let Melody { frequencies, dropped_notes } = Melody::from_score(score, rate)?;

    match &mut effect {
        Asset::PcSound(sound) => {
            let clock = TIMER_HERTZ / DIVISOR_PER_NOTE;
            sound.notes =
                frequencies.iter().map(|&hertz| divisor(clock, hertz, MAX_NOTE) as u8).collect();
        }
        Asset::TimerSound(sound) => {
            sound.divisors = frequencies
                .iter()
                .map(|&hertz| divisor(TIMER_HERTZ, hertz, MAX_DIVISOR) as u16)
                .collect();
        }
        Asset::AdlibSound(sound) => {
            set_adlib_notes(sound, &frequencies);
            sound.instrument = bank.program(first_program(score).unwrap_or(0)).instrument;
        }
        _ => bail!("the slot does not hold a sound effect"),
    }
    Ok((effect, dropped_notes))
}

/// A score reduced to one voice.
struct Melody {
    /// The frequency at each tick, or [`SILENCE`].
    frequencies: Vec<f64>,
    /// The number of drum notes, and of notes that another note replaced within the same tick.
    dropped_notes: usize,
}

/// The note that a melody is playing.
#[derive(Clone, Copy)]
struct PlayingNote {
    key: u8,
    start_tick: usize,
}

impl Melody {
    /// Follows `score` at `rate` ticks a second. The newest note always replaces the one before,
    /// and the silence before the first note and after the last is left out.
    fn from_score(score: &Score, rate: u32) -> Result<Self> {
        let mut melody = Self { frequencies: Vec::new(), dropped_notes: 0 };
        let mut first_note_seconds = None;
        let mut playing: Option<PlayingNote> = None;
        let mut bend = 0.0;

        for event in &score.events {
            if event.channel == DRUM_CHANNEL {
                melody.dropped_notes += usize::from(event.starts_note());
                continue;
            }
            if event.starts_note() {
                first_note_seconds.get_or_insert(event.seconds);
            }
            let seconds = first_note_seconds.map_or(0.0, |start| event.seconds - start);
            ensure!(
                seconds <= MAX_SECONDS || !event.starts_note(),
                "the tune lasts more than {MAX_SECONDS} seconds, which is too long for an effect. \
                 Shorten it"
            );

            // Whatever has sounded since the last event lasts until this one.
            let tick = (seconds.min(MAX_SECONDS) * f64::from(rate)).round() as usize;
            let hertz = playing.map_or(SILENCE, |note| bent_hertz(note.key, bend));
            melody.frequencies.resize(tick, hertz);

            match event.message {
                MidiMessage::NoteOn { key, .. } => {
                    if playing.is_some_and(|note| note.start_tick == tick) {
                        melody.dropped_notes += 1;
                    }
                    melody.separate_from_next_note(bent_hertz(key.as_int(), bend));
                    playing = Some(PlayingNote { key: key.as_int(), start_tick: tick });
                }
                MidiMessage::NoteOff { key, .. } if playing.is_some_and(|note| note.key == key) => {
                    playing = None;
                }
                MidiMessage::PitchBend { bend: new_bend } => bend = new_bend.as_f64(),
                _ => {}
            }
        }

        while melody.frequencies.last() == Some(&SILENCE) {
            melody.frequencies.pop();
        }
        ensure!(
            !melody.frequencies.is_empty(),
            "the file has only drums, or notes that are too short to hear. Add a longer note that \
             is not a drum"
        );
        Ok(melody)
    }

    /// Silences the last tick if the next note has the same pitch, or the two would sound as one.
    fn separate_from_next_note(&mut self, next_hertz: f64) {
        if let Some(last) = self.frequencies.last_mut()
            && *last == next_hertz
        {
            *last = SILENCE;
        }
    }
}

/// The frequency of `key` with the pitch wheel at `bend`, which goes from -1 to 1.
fn bent_hertz(key: u8, bend: f64) -> f64 {
    key_to_hertz(f64::from(key) + f64::from(DEFAULT_BEND_RANGE) * bend)
}

/// The whole number that divides `clock` down to `hertz`, or 0 for silence.
///
/// A note that is too low for a divisor of at most `max_divisor` is raised by whole octaves.
fn divisor(clock: f64, hertz: f64, max_divisor: f64) -> f64 {
    const MAX_OCTAVES_UP: u32 = 11;

    if hertz == SILENCE {
        return 0.0;
    }
    for octaves_up in 0..=MAX_OCTAVES_UP {
        let divisor = (clock / hertz / f64::from(1 << octaves_up)).round().max(1.0);
        if divisor <= max_divisor {
            return divisor;
        }
    }
    max_divisor
}

/// Gives an AdLib effect its octave and its notes.
///
/// All notes share one octave, and each has only eight bits. The lowest octave that reaches the
/// highest note is taken, since it has the finest steps.
fn set_adlib_notes(sound: &mut AdlibSound, frequencies: &[f64]) {
    let highest = frequencies.iter().copied().fold(SILENCE, f64::max);
    let octave = (0..HIGHEST_OCTAVE)
        .find(|&octave| adlib_steps(highest, octave).round() <= MAX_NOTE)
        .unwrap_or(HIGHEST_OCTAVE);
    sound.octave = octave;
    sound.notes = frequencies.iter().map(|&hertz| adlib_note(hertz, octave)).collect();
}

/// How many of the chip's steps in `octave` make up this frequency.
fn adlib_steps(hertz: f64, octave: u8) -> f64 {
    hertz / (HERTZ_PER_STEP * f64::from(1 << octave))
}

/// The note for a frequency in `octave`. A note that is too high is lowered by whole octaves.
fn adlib_note(hertz: f64, octave: u8) -> u8 {
    const MAX_OCTAVES_DOWN: u32 = 3;

    for octaves_down in 0..=MAX_OCTAVES_DOWN {
        let note = (adlib_steps(hertz, octave) / f64::from(1 << octaves_down)).round();
        if note <= MAX_NOTE {
            return note as u8;
        }
    }
    u8::MAX
}

/// The first instrument that `score` selects on any channel but the drums'.
fn first_program(score: &Score) -> Option<u8> {
    score.events.iter().find_map(|event| match event.message {
        MidiMessage::ProgramChange { program } if event.channel != DRUM_CHANNEL => {
            Some(program.as_int())
        }
        _ => None,
    })
}

/// Cuts the end off a [`TimerSound`] until `fits` accepts it, and gives a warning if it was cut.
///
/// Sounds of that kind share a fixed amount of room in the EXE. Any other effect stays as it is,
/// and so does a sound that cannot be made to fit.
pub fn cut_to_fit(effect: &mut Asset, fits: impl Fn(&Asset) -> bool) -> Option<String> {
    let Asset::TimerSound(sound) = &*effect else { return None };
    if fits(effect) {
        return None;
    }

    // Each try packs the game, so the longest length that fits is found by bisection.
    let lengths: Vec<usize> = (1..sound.divisors.len()).collect();
    let kept_len: usize = lengths.partition_point(|&len| fits(&truncated(sound, len)));
    if kept_len == 0 {
        return None;
    }

    let seconds = |len: usize| len as f64 / f64::from(sound.rate);
    let warning = format!(
        "the sound is cut to the first {:.2} of its {:.2} seconds, because the game's sounds \
         share a fixed amount of space. To make it longer, remove divisors from another sound's \
         file, and add the same number to this sound's file",
        seconds(kept_len),
        seconds(sound.divisors.len())
    );
    *effect = truncated(sound, kept_len);
    Some(warning)
}

/// A copy of `sound` with only its first `len` divisors.
fn truncated(sound: &TimerSound, len: usize) -> Asset {
    let mut copy = sound.clone();
    copy.divisors.truncate(len);
    Asset::TimerSound(copy)
}
