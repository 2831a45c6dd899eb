//! Effects, digitised sounds and songs.

use super::{Coder, Stored, Writes};
use crate::asset::{AdlibSound, Asset, DigitalSound, Music, PcSound};
use crate::{Error, Kind, Result};

pub(super) struct Pc;

impl Coder for Pc {
    fn kind(&self) -> Kind {
        Kind::SoundPc
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        PcSound::decode(at.data()?).map(Asset::PcSound)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::PcSound(sound) = asset else { return Err(at.wrong_kind()) };
        sound.check(PcSound::decode(at.old()).ok().as_ref())?;
        Ok(at.holds(sound.encode(at.old())?))
    }
}

pub(super) struct Adlib;

impl Coder for Adlib {
    fn kind(&self) -> Kind {
        Kind::SoundAdlib
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        AdlibSound::decode(at.data()?).map(Asset::AdlibSound)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::AdlibSound(sound) = asset else { return Err(at.wrong_kind()) };
        sound.check(AdlibSound::decode(at.old()).ok().as_ref())?;
        Ok(at.holds(sound.encode(at.old())?))
    }
}

pub(super) struct Digital;

impl Coder for Digital {
    fn kind(&self) -> Kind {
        Kind::SoundDigital
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Ok(Asset::DigitalSound(DigitalSound(at.data()?.to_vec())))
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::DigitalSound(sound) = asset else { return Err(at.wrong_kind()) };
        check_duration(sound.0.len(), at.old().len())?;
        Ok(at.holds(sound.0.clone()))
    }
}

/// A mod for a source port may already be over the limit.
fn check_duration(len: usize, old_len: usize) -> Result<()> {
    let allowed = DigitalSound::MAX_LEN;
    if len <= allowed || old_len > allowed {
        return Ok(());
    }
    let seconds = |len: usize| len as f64 / f64::from(DigitalSound::RATE);
    let message = format!(
        "it lasts {:.2} seconds, and {:.2} seconds fit. Shorten it",
        seconds(len),
        seconds(allowed)
    );
    Err(Error::engine(len, allowed, message))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Song {
    /// Ticks a second.
    pub rate: u32,
}

impl Coder for Song {
    fn kind(&self) -> Kind {
        Kind::Music
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Music::decode(at.data()?, self.rate).map(Asset::Music)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Music(song) = asset else { return Err(at.wrong_kind()) };
        Ok(at.holds(song.at_rate(self.rate).encode(at.old().len())?))
    }
}
