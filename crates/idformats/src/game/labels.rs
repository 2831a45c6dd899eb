//! Gives each entry its label, by its place within its section.

use super::Entry;
use crate::Kind;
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
