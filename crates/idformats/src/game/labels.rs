//! Gives each entry its label, by its place within its section.

use super::{Entry, Game};
use crate::Kind;
use crate::asset::Asset;
use crate::detect::content::Content;
use crate::engine::{Labels, Section};

/// `entries` are those of one archive.
pub(super) fn attach(entries: &mut [Entry], content: &Content, labels: &'static Labels) {
    let mut label = |section: Section, belongs: &dyn Fn(&Entry) -> bool| {
        attach_section(entries, labels, section, belongs);
    };
    if let Content::Graphics(Some(layout)) = content {
        label(Section::Other, &|entry| entry.index >= layout.masked_tiles16.end);
    }
    for (section, kind) in [
        (Section::Font, Kind::Font),
        (Section::Picture, Kind::Picture),
        (Section::MaskedPicture, Kind::MaskedPicture),
        (Section::Sprite, Kind::Sprite),
        (Section::Wall, Kind::Wall),
        (Section::Text, Kind::Text),
        (Section::Effect, Kind::SoundPc),
        (Section::Effect, Kind::SoundAdlib),
        (Section::Song, Kind::Music),
    ] {
        label(section, &|entry| entry.kind() == kind);
    }
    if let Content::Vswap(vswap) = content {
        for entry in entries.iter_mut().filter(|entry| entry.kind() == Kind::SoundDigital) {
            let place = vswap.listed.iter().position(|&first| first == Some(entry.index));
            entry.label =
                place.and_then(|place| labels.get(Section::Digital, vswap.listed.len(), place));
        }
    }
}

pub(super) fn attach_section(
    entries: &mut [Entry],
    labels: &'static Labels,
    section: Section,
    belongs: impl Fn(&Entry) -> bool,
) {
    let members: Vec<&mut Entry> = entries.iter_mut().filter(|entry| belongs(entry)).collect();
    let count = members.len();
    for (place, entry) in members.into_iter().enumerate() {
        entry.label = entry.label.or(labels.get(section, count, place));
    }
}

impl Game {
    /// Whether so many sprites are repainted that their labels may mislead. Without the stock
    /// game's checksums, a script is taken for a sign of that.
    pub(super) fn has_stale_labels(&self) -> bool {
        let sprites: Vec<&Entry> =
            self.entries.iter().filter(|entry| entry.kind() == Kind::Sprite).collect();
        let Some(known) = self.family().labels(self.id()) else { return false };
        let is_comparable =
            |first: &&Entry| first.label.is_some() && first.codec.coder().depth() != Some(2);
        let image = |place: usize| match self.read(sprites[place]) {
            Ok(Asset::Sprite(sprite)) => Some(sprite.image),
            _ => None,
        };
        sprites.first().is_some_and(is_comparable)
            && known.is_repainted(sprites.len(), image).unwrap_or(self.script().is_some())
    }
}
