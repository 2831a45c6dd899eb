//! A score of one voice to a PC speaker or AdLib effect.

use anyhow::{Result, bail, ensure};
use idformats::asset::{Asset, PcSound};
use midly::MidiMessage;

use super::bank::{Bank, HERTZ_PER_STEP};
use super::score::{DRUMS, Score, hertz};

const TIMER: f64 = 1_193_182.0;
const MAX_SECONDS: f64 = 60.0;

/// The frequency at each tick, or 0. Returns the number of notes that another one hid, too.
fn melody(score: &Score, rate: u32) -> Result<(Vec<f64>, usize)> {
    let mut ticks = Vec::new();
    let mut playing = None::<(u8, usize)>;
    let mut dropped = 0;
    let mut bend = 0.0;
    let mut start = None;
    for event in &score.events {
        let is_note = matches!(event.message, MidiMessage::NoteOn { .. });
        if event.channel == DRUMS {
            dropped += usize::from(is_note);
            continue;
        }
        // An effect starts with its first note.
        start = start.or(is_note.then_some(event.seconds));
        let seconds = start.map_or(0.0, |start| event.seconds - start);
        ensure!(
            seconds <= MAX_SECONDS || !is_note,
            "it lasts more than {MAX_SECONDS} seconds, which is a song. Shorten it"
        );
        let now = (seconds.min(MAX_SECONDS) * f64::from(rate)).round() as usize;
        ticks.resize(now, playing.map_or(0.0, |(key, _)| hertz(f64::from(key) + 2.0 * bend)));
        match event.message {
            MidiMessage::NoteOn { key, .. } => {
                dropped += usize::from(playing.is_some_and(|(_, since)| since == now));
                // Without a gap, two equal notes would be one.
                let same = hertz(f64::from(key.as_int()) + 2.0 * bend);
                ticks
                    .last_mut()
                    .filter(|last| **last == same)
                    .into_iter()
                    .for_each(|last| *last = 0.0);
                playing = Some((key.as_int(), now));
            }
            MidiMessage::NoteOff { key, .. } => playing = playing.filter(|(own, _)| *own != key),
            MidiMessage::PitchBend { bend: new } => bend = new.as_f64(),
            _ => {}
        }
    }
    ticks.truncate(ticks.iter().rposition(|&hertz| hertz > 0.0).map_or(0, |last| last + 1));
    ensure!(!ticks.is_empty(), "it has only drums, or notes of no length. Give it a tune");
    Ok((ticks, dropped))
}

/// The divisor for a frequency, raised by octaves until it is at most `most`.
fn divisor(clock: f64, hertz: f64, most: f64) -> f64 {
    let mut octaves =
        (0..12).map(|octave| (clock / hertz / f64::from(1 << octave)).round().max(1.0));
    if hertz > 0.0 { octaves.find(|&n| n <= most).unwrap_or(most) } else { 0.0 }
}

/// `old` gives the form and the priority. Also returns the number of dropped notes.
pub fn adapt(score: &Score, bank: &Bank, mut old: Asset) -> Result<(Asset, usize)> {
    let rate = if let Asset::TimerSound(sound) = &old { sound.rate } else { PcSound::RATE };
    let (ticks, dropped) = melody(score, rate)?;
    match &mut old {
        Asset::PcSound(sound) => {
            sound.notes = ticks.iter().map(|&f| divisor(TIMER / 60.0, f, 255.0) as u8).collect()
        }
        Asset::TimerSound(sound) => {
            sound.divisors = ticks.iter().map(|&f| divisor(TIMER, f, 65_534.0) as u16).collect()
        }
        Asset::AdlibSound(sound) => {
            let program = score.events.iter().find_map(|event| match event.message {
                MidiMessage::ProgramChange { program } if event.channel != DRUMS => {
                    Some(program.as_int())
                }
                _ => None,
            });
            // All notes share one octave, and have only 8 bits.
            let step = |octave: u8| HERTZ_PER_STEP * f64::from(1 << octave);
            let highest = ticks.iter().copied().fold(0.0, f64::max);
            sound.octave = (0..7).find(|&octave| highest / step(octave) < 255.5).unwrap_or(7);
            let folded = |f: f64| {
                (0..4)
                    .map(|down| f / step(sound.octave) / f64::from(1 << down))
                    .find(|&n| n < 255.5)
                    .unwrap_or(255.0)
            };
            sound.notes = ticks.iter().map(|&f| folded(f).round() as u8).collect();
            sound.instrument = bank.program(program.unwrap_or(0)).instrument;
        }
        _ => bail!("it is no effect"),
    }
    Ok((old, dropped))
}

/// Cuts the end off a sound that shares a bank in the EXE, until `fits` accepts it. Returns a warning
/// if it was cut. Any other effect, and one that cannot be made to fit, stays as it is.
pub fn cut_to_fit(effect: &mut Asset, fits: impl Fn(&Asset) -> bool) -> Option<String> {
    let Asset::TimerSound(whole) = &*effect else { return None };
    if fits(effect) {
        return None;
    }
    let cut_to = |len: usize| {
        let mut sound = whole.clone();
        sound.divisors.truncate(len);
        Asset::TimerSound(sound)
    };
    // A try packs the game, so the longest length that fits is found by bisection.
    let lengths: Vec<usize> = (1..whole.divisors.len()).collect();
    let kept: usize = lengths.partition_point(|&len| fits(&cut_to(len)));
    if kept == 0 {
        return None;
    }
    let seconds = |len: usize| len as f64 / f64::from(whole.rate);
    let warning = format!(
        "only the first {:.2} of its {:.2} seconds fit the room that the game's sounds share. For \
         more, shorten another sound's file, and add as many divisors to this one's",
        seconds(kept),
        seconds(whole.divisors.len())
    );
    *effect = cut_to(kept);
    Some(warning)
}
