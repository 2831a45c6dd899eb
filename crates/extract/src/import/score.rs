//! Reads a MIDI file into a *score*: the messages of all its tracks in one list, sorted by time.

use anyhow::{Result, ensure};
use midly::{EventIter, MetaMessage, MidiMessage, Timing, TrackEventKind};

use crate::formats::media::Format;

pub const CHANNEL_COUNT: usize = 16;
/// On this channel, counted from 0, each key is a different drum.
pub const DRUM_CHANNEL: usize = 9;

const KEY_COUNT: usize = 128;
const MAX_BYTES: usize = 4 << 20;
const MAX_SECONDS: f64 = 3600.0;
/// The tempo of a file until it sets one: 120 beats a minute.
const DEFAULT_SECONDS_PER_BEAT: f64 = 0.5;

const HEADER_CHUNK: &[u8] = b"MThd";
const TRACK_CHUNK: &[u8] = b"MTrk";
/// Where the header has the number of tracks, as a big-endian u16.
const TRACK_COUNT_AT: usize = 10;
/// Where the header may have the number of frames a second, as a negative byte.
const FRAME_RATE_AT: usize = 12;

/// What a MIDI file plays, and when.
pub struct Score {
    pub events: Vec<Event>,
    /// The time at which the last track ends.
    pub seconds: f64,
}

/// One message to one channel.
#[derive(Clone, Copy)]
pub struct Event {
    /// The time since the start of the score.
    pub seconds: f64,
    pub channel: usize,
    /// A "note on" with a velocity of 0 is given as the "note off" that it means.
    pub message: MidiMessage,
}

impl Event {
    pub fn starts_note(&self) -> bool {
        matches!(self.message, MidiMessage::NoteOn { .. })
    }
}

/// An event of any kind, with its time still in the file's own ticks.
struct TickEvent<'a> {
    tick: u64,
    kind: TrackEventKind<'a>,
}

/// Reads a MIDI file of format 0 or 1. Fails if it is damaged, too long, or has no notes.
pub fn read(bytes: &[u8]) -> Result<Score> {
    ensure!(
        bytes.len() <= MAX_BYTES,
        "the file has {} bytes, but a MIDI file may have at most {MAX_BYTES}. Shorten the music",
        bytes.len()
    );
    if has_overflowing_frame_rate(bytes) {
        return Err(Format::Midi.damage_error("it has 128 frames a second"));
    }
    let (header, tracks) = midly::parse(bytes).map_err(|error| Format::Midi.damage_error(error))?;
    ensure!(
        header.format != midly::Format::Sequential,
        "it is a MIDI file of format 2, which holds several songs. Export one song as format 0 or \
         1"
    );

    let mut events = Vec::new();
    for track in split_tracks(tracks.unread(), stated_track_count(bytes))? {
        read_track(track, &mut events)?;
    }
    events.sort_by_key(|event| event.tick);
    let mut score = time_events(events, header.timing);
    score.events = with_missing_releases(score.events);

    // A header that states no ticks makes the length infinite or NaN, which fails this check too.
    ensure!(
        score.seconds <= MAX_SECONDS,
        "it lasts more than {MAX_SECONDS} seconds, or has no tempo. Shorten it, or save it again"
    );
    ensure!(
        score.events.iter().any(Event::starts_note),
        "the file has no notes. Add at least one note"
    );
    Ok(score)
}

/// Whether a header states a frame rate of -128. `midly` negates that byte, which overflows.
fn has_overflowing_frame_rate(file: &[u8]) -> bool {
    file.windows(FRAME_RATE_AT + 1)
        .any(|header| header.starts_with(HEADER_CHUNK) && header[FRAME_RATE_AT] == 0x80)
}

/// The number of tracks that the file's header states.
fn stated_track_count(file: &[u8]) -> usize {
    let header = file.windows(TRACK_COUNT_AT + 2).find(|header| header.starts_with(HEADER_CHUNK));
    let Some(&[.., high, low]) = header else { return 0 };
    usize::from(u16::from_be_bytes([high, low]))
}

/// Gives the body of each track among `chunks`, and fails if there are fewer than `stated_count`.
///
/// `midly` could do this too, but it refuses padding between or after the tracks.
fn split_tracks(mut chunks: &[u8], stated_count: usize) -> Result<Vec<&[u8]>> {
    let mut tracks = Vec::new();
    while let Some(chunk) = take_chunk(&mut chunks) {
        if chunk.name == TRACK_CHUNK {
            tracks.push(chunk.body);
        }
    }
    if tracks.len() < stated_count {
        return Err(Format::Midi
            .damage_error(format!("it has only {} of its {stated_count} tracks", tracks.len())));
    }
    Ok(tracks)
}

/// A part of a MIDI file: four letters, the body's length as a big-endian u32, and the body.
struct Chunk<'a> {
    name: &'a [u8],
    body: &'a [u8],
}

/// Takes the next chunk, and any padding before it, off the front of `rest`. Gives `None` if no
/// whole chunk is left.
fn take_chunk<'a>(rest: &mut &'a [u8]) -> Option<Chunk<'a>> {
    let start = rest.iter().position(u8::is_ascii_alphabetic)?;
    let (name, after_name) = rest[start..].split_first_chunk::<4>()?;
    let (len, after_len) = after_name.split_first_chunk()?;
    let (body, after_body) = after_len.split_at_checked(u32::from_be_bytes(*len) as usize)?;
    *rest = after_body;
    Some(Chunk { name, body })
}

/// Adds the events of one track to `events`.
fn read_track<'a>(track: &'a [u8], events: &mut Vec<TickEvent<'a>>) -> Result<()> {
    let mut parser = EventIter::new(track);
    let mut tick = 0;
    let mut running_status = None;
    while let Some(event) = parser.next() {
        let event = event.map_err(|error| Format::Midi.damage_error(error))?;
        tick += u64::from(event.delta.as_int());
        events.push(TickEvent { tick, kind: event.kind });
        if event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack) {
            break;
        }
        // A message may leave out its status byte to repeat the last one. By the standard, a meta
        // event ends this "running status". Players keep it all the same, and so does this reader.
        running_status = parser.running_status().or(running_status);
        *parser.running_status_mut() = running_status;
    }
    Ok(())
}

/// Makes a score of sorted events, by following the changes of tempo to turn ticks into seconds.
fn time_events(tick_events: Vec<TickEvent<'_>>, timing: Timing) -> Score {
    let mut events = Vec::new();
    let mut seconds = 0.0;
    let mut previous_tick = 0;
    let mut seconds_per_beat = DEFAULT_SECONDS_PER_BEAT;
    for TickEvent { tick, kind } in tick_events {
        seconds += (tick - previous_tick) as f64 * seconds_per_tick(timing, seconds_per_beat);
        previous_tick = tick;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(micros_per_beat)) => {
                seconds_per_beat = f64::from(micros_per_beat.as_int()) / 1e6;
            }
            TrackEventKind::Midi { channel, message } => {
                let channel = usize::from(channel.as_int());
                events.push(Event { seconds, channel, message: silent_note_as_note_off(message) });
            }
            _ => {}
        }
    }
    Score { events, seconds }
}

/// Adds a "note off" for each note of a key that is struck more often than it is released.
///
/// A synthesiser ends all notes of a key when the key is released. Here a note goes on only if a
/// later release is left for it, so that notes which overlap keep their lengths.
fn with_missing_releases(events: Vec<Event>) -> Vec<Event> {
    let spare_releases = count_spare_releases(&events);
    let mut held_notes = [[0_usize; KEY_COUNT]; CHANNEL_COUNT];
    let mut completed = Vec::new();
    for (event, spare) in events.into_iter().zip(spare_releases) {
        let mut copies = 1;
        match event.message {
            MidiMessage::NoteOn { key, .. } => {
                held_notes[event.channel][usize::from(key.as_int())] += 1;
            }
            MidiMessage::NoteOff { key, .. } => {
                let held = &mut held_notes[event.channel][usize::from(key.as_int())];
                copies = held.saturating_sub(spare).max(1);
                *held = held.saturating_sub(copies);
            }
            _ => {}
        }
        completed.extend(std::iter::repeat_n(event, copies));
    }
    completed
}

/// For each "note off", how many later releases of its key belong to no later note. Any other event
/// has 0.
fn count_spare_releases(events: &[Event]) -> Vec<usize> {
    let mut spare_by_key = [[0_usize; KEY_COUNT]; CHANNEL_COUNT];
    let mut counts = vec![0; events.len()];
    for (event, count) in events.iter().zip(&mut counts).rev() {
        match event.message {
            MidiMessage::NoteOn { key, .. } => {
                let spare = &mut spare_by_key[event.channel][usize::from(key.as_int())];
                *spare = spare.saturating_sub(1);
            }
            MidiMessage::NoteOff { key, .. } => {
                let spare = &mut spare_by_key[event.channel][usize::from(key.as_int())];
                *count = *spare;
                *spare += 1;
            }
            _ => {}
        }
    }
    counts
}

fn seconds_per_tick(timing: Timing, seconds_per_beat: f64) -> f64 {
    match timing {
        Timing::Metrical(ticks_per_beat) => seconds_per_beat / f64::from(ticks_per_beat.as_int()),
        Timing::Timecode(frame_rate, ticks_per_frame) => {
            1.0 / f64::from(frame_rate.as_f32() * f32::from(ticks_per_frame))
        }
    }
}

fn silent_note_as_note_off(message: MidiMessage) -> MidiMessage {
    match message {
        MidiMessage::NoteOn { key, vel } if vel == 0 => MidiMessage::NoteOff { key, vel },
        other => other,
    }
}

/// The frequency of a MIDI key. A bent note has a key between two whole numbers.
pub fn key_to_hertz(key: f64) -> f64 {
    const CONCERT_A_KEY: f64 = 69.0;
    const CONCERT_A_HERTZ: f64 = 440.0;
    const KEYS_PER_OCTAVE: f64 = 12.0;

    CONCERT_A_HERTZ * ((key - CONCERT_A_KEY) / KEYS_PER_OCTAVE).exp2()
}
