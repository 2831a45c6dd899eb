//! Plays a score on the chip's voices 1 to 8, and keeps the writes as a song.

use idformats::asset::{Music, Operator};
use midly::MidiMessage;

use super::bank::{Bank, HERTZ_PER_STEP, Timbre};
use super::score::{DRUMS, Event, Score, hertz};

/// The modulator of voices 1 to 8. Its carrier lies 3 further.
const SLOTS: [u8; 8] = [1, 2, 8, 9, 10, 16, 17, 18];
const KEY_ON: u8 = 0x20;
/// A chunk holds 16,383 writes. The rest are for one event, the longest rest and the last key offs.
const MAX_WRITES: usize = 16_290;
/// In decibels, so that eight voices and an effect do not clip.
const HEADROOM: f64 = 3.0;
/// A note that has sounded this many seconds may make way for a new one.
const HEARD: f64 = 0.12;

pub struct Song {
    pub music: Music,
    pub notes: usize,
    /// Notes that found no voice or no drum.
    pub dropped: usize,
    /// Notes that ended early to make way.
    pub shortened: usize,
    /// The second at which it ran out of room.
    pub cut_at: Option<f64>,
}

#[derive(Clone, Copy)]
struct Channel {
    program: u8,
    volume: u8,
    expression: u8,
    /// From -1 to 1, of `range` semitones.
    bend: f64,
    range: u8,
    pedal: bool,
    /// The registered parameter in use. That of the bend's range is 0.
    parameter: [u8; 2],
}

#[derive(Clone, Copy, Default)]
struct Voice {
    note: Option<Note>,
    is_on: bool,
    /// Whether only the pedal holds it.
    is_held: bool,
    since: f64,
}

#[derive(Clone, Copy)]
struct Note {
    channel: usize,
    key: u8,
    velocity: u8,
    timbre: Timbre,
}

struct Player<'a> {
    bank: &'a Bank,
    channels: [Channel; 16],
    voices: [Voice; 8],
    /// Unknown at first, since a song follows another, or its own end.
    registers: [Option<u8>; 256],
    writes: Vec<(u8, u8, u16)>,
    tick: u64,
    dropped: usize,
    shortened: usize,
}

pub fn play(score: &Score, bank: &Bank, rate: u32) -> Song {
    let channel = Channel {
        program: 0,
        volume: 100,
        expression: 127,
        bend: 0.0,
        range: 2,
        pedal: false,
        parameter: [127; 2],
    };
    let mut player = Player {
        bank,
        channels: [channel; 16],
        voices: Default::default(),
        registers: [None; 256],
        writes: vec![(0, 0, 0)],
        tick: 0,
        dropped: 0,
        shortened: 0,
    };
    let tick = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
    let mut notes = 0;
    let mut cut_at = None;
    for event in &score.events {
        if player.writes.len() > MAX_WRITES {
            cut_at = Some(event.seconds);
            break;
        }
        player.wait_until(tick(event.seconds));
        notes += usize::from(matches!(event.message, MidiMessage::NoteOn { .. }));
        player.take(event);
    }
    player.wait_until(tick(cut_at.unwrap_or(score.seconds)));
    player.release(|_| true, 0.0);
    Song {
        music: Music::from_events(player.writes, rate),
        notes,
        dropped: player.dropped,
        shortened: player.shortened,
        cut_at,
    }
}

impl Player<'_> {
    fn wait_until(&mut self, tick: u64) {
        while let Some(last) = self.writes.last_mut().filter(|_| self.tick < tick) {
            let step = (tick - self.tick).min((u16::MAX - last.2).into());
            last.2 += step as u16;
            self.tick += step;
            if self.tick < tick {
                self.writes.push((0, 0, 0));
            }
        }
    }

    fn write(&mut self, register: u8, value: u8) {
        if self.registers[usize::from(register)].replace(value) != Some(value) {
            self.writes.push((register, value, 0));
        }
    }

    fn take(&mut self, &Event { seconds, channel: number, message }: &Event) {
        let channel = &mut self.channels[number];
        let is_own = |voice: &Voice| voice.note.is_some_and(|note| note.channel == number);
        match message {
            MidiMessage::NoteOn { key, vel } => {
                return self.start(number, key.as_int(), vel.as_int(), seconds);
            }
            MidiMessage::NoteOff { key, .. } => {
                let is_it = |voice: &&mut Voice| {
                    is_own(voice)
                        && voice.is_on
                        && !voice.is_held
                        && voice.note.is_some_and(|note| note.key == key)
                };
                let oldest =
                    self.voices.iter_mut().filter(is_it).min_by(|a, b| a.since.total_cmp(&b.since));
                oldest.into_iter().for_each(|voice| voice.is_held = true);
            }
            MidiMessage::ProgramChange { program } => channel.program = program.as_int(),
            MidiMessage::PitchBend { bend } => channel.bend = bend.as_f64(),
            MidiMessage::Controller { controller, value } => {
                match (controller.as_int(), value.as_int()) {
                    (6, range) if channel.parameter == [0; 2] => channel.range = range,
                    (7, volume) => channel.volume = volume,
                    (11, expression) => channel.expression = expression,
                    (64, pedal) => channel.pedal = pedal >= 64,
                    (98 | 99, _) => channel.parameter = [127; 2],
                    (half @ (100 | 101), part) => channel.parameter[usize::from(half - 100)] = part,
                    (121, _) => {
                        channel.expression = 127;
                        channel.bend = 0.0;
                        channel.pedal = false;
                    }
                    (120 | 123, _) => self.release(is_own, seconds),
                    _ => {}
                }
            }
            _ => {}
        }
        if !self.channels[number].pedal {
            self.release(|voice| is_own(voice) && voice.is_held, seconds);
        }
        for i in 0..SLOTS.len() {
            if is_own(&self.voices[i]) && self.voices[i].is_on {
                self.tune(i);
            }
        }
    }

    fn release(&mut self, wanted: impl Fn(&Voice) -> bool, seconds: f64) {
        for i in 0..SLOTS.len() {
            if self.voices[i].is_on && wanted(&self.voices[i]) {
                self.key_off(i, seconds);
            }
        }
    }

    fn key_off(&mut self, i: usize, seconds: f64) {
        self.voices[i] = Voice { is_on: false, is_held: false, since: seconds, ..self.voices[i] };
        let register = 0xB1 + i as u8;
        self.write(register, self.registers[usize::from(register)].unwrap_or(0) & !KEY_ON);
    }

    /// A free voice that has the instrument saves ten writes. Failing all, the least missed note
    /// makes way.
    fn choose(&self, timbre: Timbre, seconds: f64) -> Option<usize> {
        let rank = |voice: &Voice| match voice.note {
            Some(note)
                if !voice.is_on
                    && note.timbre.instrument == timbre.instrument
                    && voice.since < seconds =>
            {
                Some(0)
            }
            None => Some(1),
            Some(note) if !voice.is_on => {
                Some(2 + u8::from(note.timbre.instrument != timbre.instrument))
            }
            Some(note) if (voice.is_held || note.channel == DRUMS) && voice.since < seconds => {
                Some(4)
            }
            Some(_) => (seconds - voice.since >= HEARD).then_some(5),
        };
        let ranked = self
            .voices
            .iter()
            .enumerate()
            .filter_map(|(i, voice)| Some((rank(voice)?, voice.since, i)));
        ranked.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., i)| i)
    }

    fn start(&mut self, channel: usize, key: u8, velocity: u8, seconds: f64) {
        let timbre = if channel == DRUMS {
            self.bank.drum(key)
        } else {
            Some(self.bank.program(self.channels[channel].program))
        };
        let Some((timbre, i)) =
            timbre.and_then(|timbre| Some((timbre, self.choose(timbre, seconds)?)))
        else {
            self.dropped += 1;
            return;
        };
        let old = self.voices[i];
        self.shortened += usize::from(
            old.is_on && !old.is_held && old.note.is_some_and(|note| note.channel != DRUMS),
        );
        self.key_off(i, seconds);
        self.voices[i] = Voice {
            note: Some(Note { channel, key, velocity, timbre }),
            is_on: true,
            is_held: false,
            since: seconds,
        };
        let instrument = timbre.instrument;
        for (slot, operator) in
            [(SLOTS[i], instrument.modulator), (SLOTS[i] + 3, instrument.carrier)]
        {
            let Operator { character, attack_decay, sustain_release, waveform, .. } = operator;
            for (base, value) in [
                (0x20, character),
                (0x60, attack_decay),
                (0x80, sustain_release),
                (0xE0, waveform & 3),
            ] {
                self.write(base + slot, value);
            }
        }
        self.write(0xC1 + i as u8, instrument.connection & 0x0F);
        self.tune(i);
    }

    /// Gives a sounding voice its loudness and pitch.
    fn tune(&mut self, i: usize) {
        let Some(Note { channel, key, velocity, timbre }) = self.voices[i].note else { return };
        let own = self.channels[channel];
        let instrument = timbre.instrument;
        let gain: f64 = [velocity, own.volume, own.expression]
            .map(|value| f64::from(value) / 127.0)
            .iter()
            .product();
        // In the chip's steps of 0.75 dB. MIDI's own curve, of twice as many, would bury a song
        // under the effects.
        let softer = ((HEADROOM - 20.0 * gain.log10()) / 0.75).round() as u8;
        let level = |operator: Operator| {
            operator.level & 0xC0 | (operator.level & 0x3F).saturating_add(softer).min(0x3F)
        };
        let is_heard = instrument.connection & 1 == 1;
        self.write(
            0x40 + SLOTS[i],
            if is_heard { level(instrument.modulator) } else { instrument.modulator.level },
        );
        self.write(0x43 + SLOTS[i], level(instrument.carrier));

        let key = f64::from(timbre.fixed.unwrap_or(key))
            + f64::from(timbre.transpose)
            + own.bend * f64::from(own.range);
        let steps = hertz(key) / HERTZ_PER_STEP;
        // The lowest block has the finest steps.
        let block = (0..7).find(|&block| steps / f64::from(1 << block) < 1023.0).unwrap_or(7);
        let [low, high] = ((steps / f64::from(1 << block)).round() as u16).min(1023).to_le_bytes();
        self.write(0xA1 + i as u8, low);
        self.write(0xB1 + i as u8, KEY_ON | block << 2 | high);
    }
}
