//! The addresses of the AdLib chip's registers, and the meanings of their bits.
//!
//! Most registers come in groups, with one for each operator or one for each voice. A constant here
//! is the first address of its group.

// The groups with a register for each operator.

/// [`TREMOLO`], [`VIBRATO`], [`HOLD`], [`KEY_SCALES_RATE`], and four bits of frequency multiple.
pub const CHARACTER: u8 = 0x20;
/// Two bits that make high notes softer, and six bits of attenuation.
pub const LEVEL: u8 = 0x40;
/// Four bits each for the rates of attack and decay.
pub const ATTACK_DECAY: u8 = 0x60;
/// Four bits each for the sustain level and the rate of release.
pub const SUSTAIN_RELEASE: u8 = 0x80;
/// The two low bits choose the wave.
pub const WAVEFORM: u8 = 0xE0;

// The groups with a register for each voice.

/// The low eight bits of the frequency number.
pub const FREQUENCY_LOW: u8 = 0xA0;
/// [`KEY_ON`], three bits of octave, and the high two bits of the frequency number.
pub const KEY_OCTAVE_FREQUENCY_HIGH: u8 = 0xB0;
/// Three bits of feedback, and [`ADDITIVE`].
pub const CONNECTION: u8 = 0xC0;

/// The one register for the whole chip: the depths of tremolo and vibrato, and the drums.
pub const CONTROL: u8 = 0xBD;

// The bits of `CHARACTER`.
pub const TREMOLO: u8 = 0x80;
pub const VIBRATO: u8 = 0x40;
/// The note stays at its sustain level for as long as its key is down.
pub const HOLD: u8 = 0x20;
/// The envelope of a high note is much faster than that of a low note, and not just a little.
pub const KEY_SCALES_RATE: u8 = 0x10;

/// The bit of [`KEY_OCTAVE_FREQUENCY_HIGH`] that holds the voice's key down.
pub const KEY_ON: u8 = 0x20;
/// The bit of [`CONNECTION`] that makes both operators heard. Without it, the modulator shapes the
/// carrier's tone.
pub const ADDITIVE: u8 = 0x01;

// The bits of `CONTROL`. The last five are the keys of the drums.
pub const DEEP_TREMOLO: u8 = 0x80;
pub const DEEP_VIBRATO: u8 = 0x40;
/// The last three voices become five drums.
pub const RHYTHM_MODE: u8 = 0x20;
pub const BASS_DRUM: u8 = 0x10;
pub const SNARE_DRUM: u8 = 0x08;
pub const TOM_TOM: u8 = 0x04;
pub const CYMBAL: u8 = 0x02;
pub const HI_HAT: u8 = 0x01;
