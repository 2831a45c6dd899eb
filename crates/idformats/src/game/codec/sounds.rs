//! Coders for sound effects, digitised sounds and songs.

use super::{Coder, Encoded, StoredEntry};
use crate::asset::{AdlibSound, Asset, DigitalSound, Music, PcSound};
use crate::{Kind, Result};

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
        Ok(stored.replace_chunk(samples.clone()))
    }
}

/// A song for the AdLib card.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct Song {
    /// The number of ticks that the game plays in a second.
    pub rate: u32,
    /// Whether the game plays KMF songs as well as IMF ones.
    pub plays_kmf: bool,
}

impl Song {
    /// Decodes a chunk in either format.
    pub fn decode(self, chunk: &[u8]) -> Result<Music> {
        if self.plays_kmf && Music::is_kmf(chunk) {
            return Music::decode_kmf(chunk, self.rate);
        }
        Music::decode(chunk, self.rate)
    }

    /// Encodes a song to replace the chunk `original`. The song keeps that chunk's format, unless
    /// it only fits as KMF.
    fn encode(self, song: &Music, original: &[u8]) -> Result<Vec<u8>> {
        if !self.plays_kmf {
            return song.encode(original.len());
        }
        if !Music::is_kmf(original) {
            return song.encode(original.len()).or_else(|_| song.encode_kmf());
        }
        // One song can be divided into blocks in many ways.
        if self.decode(original).is_ok_and(|old| old == *song) {
            return Ok(original.to_vec());
        }
        song.encode_kmf()
    }
}

impl Coder for Song {
    fn kind(&self) -> Kind {
        Kind::Music
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        self.decode(stored.data()?).map(Asset::Music)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Music(song) = asset else { return Err(stored.wrong_kind()) };
        let data = self.encode(&song.at_rate(self.rate), stored.original_data())?;
        Ok(stored.replace_chunk(data))
    }
}
