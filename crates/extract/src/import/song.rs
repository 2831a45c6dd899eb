//! Turns a score into an AdLib song, by sharing the chip's few voices out among the score's notes.

use idformats::asset::Music;
use midly::MidiMessage;

use super::bank::{Bank, Timbre};
use super::channel::{Channel, controller};
use super::chip::{Recorder, VOICE_COUNT};
use super::score::{CHANNEL_COUNT, DRUM_CHANNEL, Event, Score, key_to_hertz};

/// A song is cut off once it has more writes than this. A chunk holds 16,383. The difference is
/// kept for one more event, the longest rest, and ending the last notes.
pub(super) const MAX_WRITES: usize = 16_290;
/// Every note is this much softer, so that eight voices and an effect together do not clip.
const HEADROOM_DECIBELS: f64 = 3.0;
/// A note must have sounded for this long before it may be cut short for a new one.
const MIN_NOTE_SECONDS: f64 = 0.12;

/// A converted song, and what the conversion lost.
pub struct Song {
    pub music: Music,
    /// The number of notes in the part of the score that was converted.
    pub note_count: usize,
    /// The number of notes for which there was no voice, or no drum in the bank.
    pub dropped_notes: usize,
    /// The number of notes that ended early because a new note needed their voice.
    pub shortened_notes: usize,
    /// If the score did not fit, the time at which the song was cut off.
    pub cut_at_seconds: Option<f64>,
}

/// Plays `score` with the instruments of `bank`, and records it as a song of `rate` ticks a second.
pub fn play(score: &Score, bank: &Bank, rate: u32) -> Song {
    let to_tick = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
    let mut player = Player::new(bank);
    let mut cut_at_seconds = None;
    for event in &score.events {
        if player.chip.write_count() > MAX_WRITES {
            cut_at_seconds = Some(event.seconds);
            break;
        }
        player.chip.wait_until(to_tick(event.seconds));
        player.play_event(event);
    }

    let end = cut_at_seconds.unwrap_or(score.seconds);
    player.chip.wait_until(to_tick(end));
    player.stop_voices(end, |_| true);
    Song {
        music: player.chip.into_music(rate),
        note_count: player.note_count,
        dropped_notes: player.dropped_notes,
        shortened_notes: player.shortened_notes,
        cut_at_seconds,
    }
}

#[derive(Clone, Copy)]
struct Note {
    channel: usize,
    key: u8,
    velocity: u8,
    timbre: Timbre,
}

/// What one of the chip's voices is doing.
#[derive(Clone, Copy, Default)]
struct Voice {
    /// The note that the voice plays, or played last.
    note: Option<Note>,
    state: VoiceState,
    /// The time in seconds at which the note started, or at which it stopped if the voice is off.
    since: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum VoiceState {
    /// The voice is silent, or fading out.
    #[default]
    Off,
    KeyDown,
    /// The key was let go, and the note lasts for as long as the sustain pedal is down.
    Sustained,
}

/// How much is lost if a voice is given to a new note. The cheapest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    /// The voice is off, and has the right instrument already, which saves ten writes.
    OffWithSameInstrument,
    NeverUsed,
    /// The voice has the right instrument, but its note stopped at this very moment.
    JustStoppedWithSameInstrument,
    OffWithOtherInstrument,
    /// A drum, or a note that only the pedal holds, is cut short.
    EndsDrumOrSustainedNote,
    /// A note whose key is still down is cut short.
    EndsNote,
}

impl Voice {
    /// Whether the voice sounds a note of `channel`.
    fn is_playing(&self, channel: usize) -> bool {
        self.state != VoiceState::Off && self.note.is_some_and(|note| note.channel == channel)
    }

    /// The cost of giving this voice to a new note at the time `now`, or `None` if its own note is
    /// too young to be cut short.
    fn cost_of_taking(&self, timbre: Timbre, now: f64) -> Option<Cost> {
        let Some(note) = self.note else { return Some(Cost::NeverUsed) };
        let has_time_passed = self.since < now;

        if self.state == VoiceState::Off {
            return Some(if note.timbre.instrument != timbre.instrument {
                Cost::OffWithOtherInstrument
            } else if has_time_passed {
                Cost::OffWithSameInstrument
            } else {
                Cost::JustStoppedWithSameInstrument
            });
        }

        let is_little_missed = self.state == VoiceState::Sustained || note.channel == DRUM_CHANNEL;
        if is_little_missed && has_time_passed {
            Some(Cost::EndsDrumOrSustainedNote)
        } else if now - self.since >= MIN_NOTE_SECONDS {
            Some(Cost::EndsNote)
        } else {
            None
        }
    }
}

/// A MIDI synthesiser that drives the chip.
struct Player<'a> {
    bank: &'a Bank,
    chip: Recorder,
    channels: [Channel; CHANNEL_COUNT],
    voices: [Voice; VOICE_COUNT],
    note_count: usize,
    dropped_notes: usize,
    shortened_notes: usize,
}

impl<'a> Player<'a> {
    fn new(bank: &'a Bank) -> Self {
        Self {
            bank,
            chip: Recorder::new(),
            channels: Default::default(),
            voices: Default::default(),
            note_count: 0,
            dropped_notes: 0,
            shortened_notes: 0,
        }
    }

    fn play_event(&mut self, event: &Event) {
        let Event { seconds: now, channel, message } = *event;
        match message {
            MidiMessage::NoteOn { key, vel } => {
                self.start_note(channel, key.as_int(), vel.as_int(), now);
                return;
            }
            MidiMessage::NoteOff { key, .. } => self.let_go_of_key(channel, key.as_int()),
            MidiMessage::ProgramChange { program } => {
                self.channels[channel].program = program.as_int();
            }
            MidiMessage::PitchBend { bend } => self.channels[channel].bend = bend.as_f64(),
            MidiMessage::Controller { controller, value } => match controller.as_int() {
                controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF => {
                    self.stop_voices(now, |voice| voice.is_playing(channel));
                }
                number => self.channels[channel].set_controller(number, value.as_int()),
            },
            _ => {}
        }
        self.update_channel(channel, now);
    }

    /// Stops the notes of `channel` that nothing holds any more, and gives the others the channel's
    /// current loudness and pitch.
    fn update_channel(&mut self, channel: usize, now: f64) {
        if !self.channels[channel].is_pedal_down {
            self.stop_voices(now, |voice| {
                voice.is_playing(channel) && voice.state == VoiceState::Sustained
            });
        }
        for index in 0..VOICE_COUNT {
            if self.voices[index].is_playing(channel) {
                self.sound_voice(index);
            }
        }
    }

    /// Leaves the oldest note of this key to the pedal. If the pedal is up, the note stops in
    /// [`Self::update_channel`].
    fn let_go_of_key(&mut self, channel: usize, key: u8) {
        let oldest = self
            .voices
            .iter_mut()
            .filter(|voice| voice.state == VoiceState::KeyDown)
            .filter(|voice| {
                voice.note.is_some_and(|note| note.channel == channel && note.key == key)
            })
            .min_by(|a, b| a.since.total_cmp(&b.since));
        if let Some(voice) = oldest {
            voice.state = VoiceState::Sustained;
        }
    }

    /// Stops every sounding voice that `should_stop` accepts.
    fn stop_voices(&mut self, now: f64, should_stop: impl Fn(&Voice) -> bool) {
        for (index, voice) in self.voices.iter_mut().enumerate() {
            if voice.state != VoiceState::Off && should_stop(voice) {
                voice.state = VoiceState::Off;
                voice.since = now;
                self.chip.key_off(index);
            }
        }
    }

    fn start_note(&mut self, channel: usize, key: u8, velocity: u8, now: f64) {
        self.note_count += 1;
        let Some(timbre) = self.timbre_for(channel, key) else {
            self.dropped_notes += 1;
            return;
        };
        let Some(index) = self.cheapest_voice(timbre, now) else {
            self.dropped_notes += 1;
            return;
        };

        let voice = &mut self.voices[index];
        if voice.state == VoiceState::KeyDown && !voice.is_playing(DRUM_CHANNEL) {
            self.shortened_notes += 1;
        }
        let note = Note { channel, key, velocity, timbre };
        *voice = Voice { note: Some(note), state: VoiceState::KeyDown, since: now };

        // The chip only strikes a note if the voice's key was up before.
        self.chip.key_off(index);
        self.chip.set_instrument(index, &timbre.instrument);
        self.sound_voice(index);
    }

    /// The sound of a new note. Gives `None` for a drum that the bank does not have.
    fn timbre_for(&self, channel: usize, key: u8) -> Option<Timbre> {
        if channel == DRUM_CHANNEL {
            self.bank.drum(key)
        } else {
            Some(self.bank.program(self.channels[channel].program))
        }
    }

    /// The index of the voice that costs least to take. Among equals, the one that has gone longest
    /// without a change is chosen.
    fn cheapest_voice(&self, timbre: Timbre, now: f64) -> Option<usize> {
        let mut best_index = None;
        let mut best_rank: Option<(Cost, f64)> = None;
        for (index, voice) in self.voices.iter().enumerate() {
            let Some(cost) = voice.cost_of_taking(timbre, now) else { continue };
            let rank = (cost, voice.since);
            if best_rank.is_none_or(|best_rank| rank < best_rank) {
                best_index = Some(index);
                best_rank = Some(rank);
            }
        }
        best_index
    }

    /// Makes a voice sound its note, at the loudness and pitch that its channel now asks for.
    fn sound_voice(&mut self, index: usize) {
        let Some(note) = self.voices[index].note else { return };
        let channel = &self.channels[note.channel];

        // MIDI's own curve has twice as many decibels, which would bury a song under the effects.
        let decibels_softer = HEADROOM_DECIBELS - 20.0 * channel.gain(note.velocity).log10();
        self.chip.set_loudness(index, &note.timbre.instrument, decibels_softer);

        let key = f64::from(note.timbre.fixed_key.unwrap_or(note.key))
            + f64::from(note.timbre.transpose)
            + channel.bend_in_semitones();
        self.chip.key_on(index, key_to_hertz(key));
    }
}
