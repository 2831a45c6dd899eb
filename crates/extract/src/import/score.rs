//! A MIDI file as one list of messages, by time.

use anyhow::{Result, ensure};
use midly::{EventIter, MetaMessage, MidiMessage, Timing, TrackEventKind};

use crate::formats::media::Format;

pub const DRUMS: usize = 9;
const MAX_BYTES: usize = 4 << 20;
const MAX_SECONDS: f64 = 3600.0;

pub struct Score {
    pub events: Vec<Event>,
    pub seconds: f64,
}

pub struct Event {
    pub seconds: f64,
    pub channel: usize,
    /// A note of no velocity has become a note off.
    pub message: MidiMessage,
}

pub fn read(bytes: &[u8]) -> Result<Score> {
    ensure!(
        bytes.len() <= MAX_BYTES,
        "it has {} bytes, and a MIDI file may have {MAX_BYTES}. Shorten it",
        bytes.len()
    );
    // midly negates this byte, which overflows.
    if bytes.windows(13).any(|header| header.starts_with(b"MThd") && header[12] == 0x80) {
        return Err(Format::Midi.broken("it has 128 frames a second"));
    }
    let (header, tracks) = midly::parse(bytes).map_err(|error| Format::Midi.broken(error))?;
    ensure!(
        header.format != midly::Format::Sequential,
        "it is MIDI of format 2, which holds several songs. Export one as format 0 or 1"
    );
    let mut all = Vec::new();
    for track in split_tracks(bytes, tracks.unread())? {
        read_track(track, &mut all)?;
    }
    all.sort_by_key(|(tick, _)| *tick);

    let mut score = Score { events: Vec::new(), seconds: 0.0 };
    let mut last = 0;
    let mut beat = 0.5;
    for (tick, kind) in all {
        let tick_len = match header.timing {
            Timing::Metrical(per_beat) => beat / f64::from(per_beat.as_int()),
            Timing::Timecode(frames, parts) => 1.0 / f64::from(frames.as_f32() * f32::from(parts)),
        };
        score.seconds += (tick - last) as f64 * tick_len;
        last = tick;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(micros)) => {
                beat = f64::from(micros.as_int()) / 1e6
            }
            TrackEventKind::Midi { channel, message } => {
                let message = match message {
                    MidiMessage::NoteOn { key, vel } if vel == 0 => {
                        MidiMessage::NoteOff { key, vel }
                    }
                    other => other,
                };
                score.events.push(Event {
                    seconds: score.seconds,
                    channel: channel.as_int().into(),
                    message,
                });
            }
            _ => {}
        }
    }
    ensure!(
        score.seconds <= MAX_SECONDS,
        "it lasts more than {MAX_SECONDS} seconds, or has no tempo. Shorten it, or save it again"
    );
    ensure!(
        score.events.iter().any(|event| matches!(event.message, MidiMessage::NoteOn { .. })),
        "it has no notes. Give it at least one"
    );
    Ok(score)
}

/// The tracks that the header counts. midly would refuse padding between or after them.
fn split_tracks<'a>(file: &[u8], mut rest: &'a [u8]) -> Result<Vec<&'a [u8]>> {
    let header = file.windows(12).find(|header| header.starts_with(b"MThd"));
    let count = header.map_or(0, |header| u16::from_be_bytes([header[10], header[11]]));
    let mut tracks = Vec::new();
    loop {
        let padding = rest.iter().take_while(|byte| !byte.is_ascii_alphabetic()).count();
        let chunk = rest[padding..].split_first_chunk().and_then(|(name, rest)| {
            let (len, rest) = rest.split_first_chunk()?;
            Some((name, rest.split_at_checked(u32::from_be_bytes(*len) as usize)?))
        });
        let Some((name, (body, after))) = chunk else { break };
        tracks.extend((name == b"MTrk").then_some(body));
        rest = after;
    }
    if tracks.len() < count.into() {
        return Err(Format::Midi.broken(format!("{} of its {count} tracks", tracks.len())));
    }
    Ok(tracks)
}

/// Adds each event with its tick.
fn read_track<'a>(track: &'a [u8], all: &mut Vec<(u64, TrackEventKind<'a>)>) -> Result<()> {
    let mut events = EventIter::new(track);
    let mut tick = 0;
    let mut status = None;
    while let Some(event) = events.next() {
        let event = event.map_err(|error| Format::Midi.broken(error))?;
        tick += u64::from(event.delta.as_int());
        all.push((tick, event.kind));
        if event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack) {
            break;
        }
        // By the standard, a meta event ends running status. Players keep it.
        status = events.running_status().or(status);
        *events.running_status_mut() = status;
    }
    Ok(())
}

/// The frequency of a MIDI key, which may be bent.
pub fn hertz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}
