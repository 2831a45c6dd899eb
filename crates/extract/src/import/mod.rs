//! Conversions that lose detail: photos, recordings and MIDI files to what a game can hold.
//!
//! A *slot* is the place in the game that the result goes to, such as one picture or one song.
//!
//! | Module | Job |
//! | --- | --- |
//! | `job` | Chooses the conversion for a file and a slot, and says what was lost |
//! | `photo` | Scales an image, and matches its colours to a palette |
//! | `recording` | Decodes WAV, MP3, Ogg Vorbis and FLAC |
//! | `score` | Reads a MIDI file |
//! | `song`, `effect` | Turn a score into an AdLib song, or into an effect of one voice |
//! | `capture`, `replay` | Read DOSBox's capture of the AdLib chip, and turn it into a song |
//! | `bank` | The AdLib instruments that a score is played with |
//! | `channel`, `chip` | For `song`: the state of a MIDI channel, and the AdLib chip's registers |

pub mod bank;
pub mod capture;
mod channel;
mod chip;
pub mod effect;
pub mod job;
pub mod photo;
pub mod recording;
pub mod replay;
pub mod score;
pub mod song;
