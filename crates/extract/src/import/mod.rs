//! Conversions that lose detail: photos, recordings and MIDI files to what a slot can hold.

pub mod bank;
pub mod effect;
pub mod job;
pub mod photo;
pub mod recording;
pub mod score;
pub mod song;
