//! Coders for sound effects, digitised sounds and songs.

use super::{Coder, Encoded, StoredEntry};
use crate::asset::{AdlibSound, Asset, DigitalSound, Music, PcSound};
use crate::{Error, Kind, Result};

/// A sound effect for the PC speaker.
pub(super) struct PcEffect;

impl Coder for PcEffect {
    fn kind(&self) -> Kind {
        Kind::SoundPc
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        PcSound::decode(stored.data()?).map(Asset::PcSound)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::PcSound(sound) = asset else { return Err(stored.wrong_kind()) };
        // A slot that was empty or damaged has no original to compare with.
        let original = PcSound::decode(stored.original_data()).ok();
        sound.check(original.as_ref())?;
        Ok(stored.replace_chunk(sound.encode(stored.original_data())?))
    }
}

/// A sound effect for the AdLib card.
pub(super) struct AdlibEffect;

impl Coder for AdlibEffect {
    fn kind(&self) -> Kind {
        Kind::SoundAdlib
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        AdlibSound::decode(stored.data()?).map(Asset::AdlibSound)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::AdlibSound(sound) = asset else { return Err(stored.wrong_kind()) };
        // A slot that was empty or damaged has no original to compare with.
        let original = AdlibSound::decode(stored.original_data()).ok();
        sound.check(original.as_ref())?;
        Ok(stored.replace_chunk(sound.encode(stored.original_data())?))
    }
}

/// A digitised sound in Wolfenstein's VSWAP file.
pub(super) struct Recording;

impl Coder for Recording {
    fn kind(&self) -> Kind {
        Kind::SoundDigital
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        Ok(Asset::DigitalSound(DigitalSound(stored.data()?.to_vec())))
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::DigitalSound(DigitalSound(samples)) = asset else {
            return Err(stored.wrong_kind());
        };
        check_duration(samples.len(), stored.original_data().len())?;
        Ok(stored.replace_chunk(samples.clone()))
    }
}

/// Refuses a recording that is too long for the engine. The limit does not apply if the original
/// is over it too, as it may be in a mod for a source port.
fn check_duration(len: usize, original_len: usize) -> Result<()> {
    let allowed = DigitalSound::MAX_LEN;
    if len <= allowed || original_len > allowed {
        return Ok(());
    }
    let seconds = |len: usize| len as f64 / f64::from(DigitalSound::RATE);
    let message = format!(
        "the sound lasts {:.2} seconds, but only {:.2} seconds fit. Shorten it",
        seconds(len),
        seconds(allowed)
    );
    Err(Error::engine_limit(len, allowed, message))
}

/// A song for the AdLib card.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct Song {
    /// The number of ticks that the game plays in a second.
    pub rate: u32,
}

impl Coder for Song {
    fn kind(&self) -> Kind {
        Kind::Music
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        Music::decode(stored.data()?, self.rate).map(Asset::Music)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Music(song) = asset else { return Err(stored.wrong_kind()) };
        let data = song.at_rate(self.rate).encode(stored.original_data().len())?;
        Ok(stored.replace_chunk(data))
    }
}
