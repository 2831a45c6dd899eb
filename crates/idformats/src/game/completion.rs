//! Fills in what the edits have left open of an addition, so that the engine finds it whole.

use super::{Editor, Entry, Location};
use crate::asset::{AdlibSound, Asset, Image, PcSound, Pixel, Sprite};
use crate::{Kind, Result};

/// The engines quit on an effect without notes, so a silent effect has one that is a rest.
const ONE_REST: [u8; 1] = [0];
/// The side of an image that stands in for a missing one. Every video card can show it.
const BLANK_SIDE: usize = 8;

impl Editor<'_> {
    /// These edits, with content for each added entry that needs some and has none. Returns `None`
    /// if nothing is lacking.
    pub(super) fn completed(&self) -> Result<Option<Self>> {
        let mut fillings = self.missing_dark_sides();
        for number in 0..self.changes.len() {
            let added = self.game.entries_in_archive(number).filter(|entry| !entry.is_in_files());
            let (filled, empty): (Vec<&Entry>, Vec<&Entry>) =
                added.partition(|entry| self.is_filled(entry));
            // An archive gains no slot unless one of them is filled.
            if filled.is_empty() {
                continue;
            }
            for entry in empty {
                fillings.extend(blank_for(entry).map(|blank| (entry, blank)));
            }
        }
        if fillings.is_empty() {
            return Ok(None);
        }

        let mut completed = self.copy();
        for (entry, asset) in fillings {
            completed.set_unchecked(entry, &asset)?;
        }
        Ok(Some(completed))
    }

    /// Whether an edit has given content to the first chunk of `entry`.
    pub(super) fn is_filled(&self, entry: &Entry) -> bool {
        match entry.location {
            Location::Archive(number) => self.changes[number].contains_key(&entry.index),
            Location::Program => false,
        }
    }
}

/// What an added entry holds if no edit has filled it. Gives `None` if the entry can stay empty.
fn blank_for(entry: &Entry) -> Option<Asset> {
    // An image must have its record in the size table, since the later ones would move otherwise.
    let has_record = entry.codec.record().is_some();
    let blank_image = |pixel: Pixel| Image::filled(BLANK_SIDE, BLANK_SIDE, pixel);
    match entry.kind() {
        Kind::Picture if has_record => Some(Asset::Picture(blank_image(Pixel::opaque(0)))),
        Kind::Sprite if has_record => Some(Asset::Sprite(Sprite::new(blank_image(Pixel::CLEAR)))),
        Kind::SoundPc => Some(Asset::PcSound(PcSound { priority: 0, notes: ONE_REST.into() })),
        Kind::SoundAdlib => {
            let mut sound = AdlibSound { notes: ONE_REST.into(), ..AdlibSound::default() };
            // The engines quit on an instrument that has no release.
            sound.instrument.carrier.sustain_release = u8::MAX;
            Some(Asset::AdlibSound(sound))
        }
        _ => None,
    }
}
