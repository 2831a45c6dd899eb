//! Gives each entry the label that the stock game has at the same position of the same section.

use super::additions::Origin;
use super::{Entry, Game};
use crate::Kind;
use crate::archive::vswap::Vswap;
use crate::asset::Asset;
use crate::asset::planar::Video;
use crate::detect::content::Content;
use crate::engine::{Labels, Section};

/// The section of labels that serves each kind of entry. The two forms of a sound effect share one.
const SECTION_OF_KIND: [(Kind, Section); 9] = [
    (Kind::Font, Section::Font),
    (Kind::Picture, Section::Picture),
    (Kind::MaskedPicture, Section::MaskedPicture),
    (Kind::Sprite, Section::Sprite),
    (Kind::Wall, Section::Wall),
    (Kind::Text, Section::Text),
    (Kind::SoundPc, Section::Effect),
    (Kind::SoundAdlib, Section::Effect),
    (Kind::Music, Section::Song),
];

/// Labels the `entries` of one archive. `stock_recordings` is the number of digitised sounds that
/// the game came with, if that is known.
pub(super) fn label_archive(
    entries: &mut [Entry],
    content: &Content,
    labels: &'static Labels,
    stock_recordings: Option<usize>,
) {
    if let Content::Graphics(Some(layout)) = content {
        let follows_tiles = |entry: &Entry| entry.index >= layout.masked_tiles16.end;
        label_section(entries, labels, Section::Other, follows_tiles);
    }
    for (kind, section) in SECTION_OF_KIND {
        label_section(entries, labels, section, |entry| {
            entry.kind() == kind && entry.origin == Origin::Stock
        });
    }
    if let Content::Vswap(vswap) = content {
        let listed = vswap.listed_sound_pages.len();
        label_recordings(entries, vswap, labels, listed.min(stock_recordings.unwrap_or(listed)));
    }
}

/// Labels the entries that make up one section. An entry that has a label already keeps it.
pub(super) fn label_section(
    entries: &mut [Entry],
    labels: &'static Labels,
    section: Section,
    is_member: impl Fn(&Entry) -> bool,
) {
    let members: Vec<&mut Entry> = entries.iter_mut().filter(|entry| is_member(entry)).collect();
    let count = members.len();
    for (position, entry) in members.into_iter().enumerate() {
        entry.label = entry.label.or(labels.get(section, count, position));
    }
}

/// Labels the digitised sounds by their positions in the VSWAP file's list of sounds, which may
/// have gaps. The stock game's list has `count` sounds.
fn label_recordings(entries: &mut [Entry], vswap: &Vswap, labels: &'static Labels, count: usize) {
    for entry in entries.iter_mut().filter(|entry| entry.kind() == Kind::SoundDigital) {
        let position =
            vswap.listed_sound_pages.iter().position(|&first_page| first_page == Some(entry.index));
        entry.label = position.and_then(|position| labels.get(Section::Digital, count, position));
    }
}

impl Game {
    /// Whether so many sprites are repainted that their labels may mislead.
    pub(super) fn has_stale_labels(&self) -> bool {
        let Some(labels) = self.family().labels(self.id()) else { return false };
        let sprites: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|entry| entry.kind() == Kind::Sprite && entry.origin == Origin::Stock)
            .collect();
        let Some(first) = sprites.first() else { return false };
        // CGA sprites cannot be compared with the checksums of the stock sprites.
        let is_cga = first.codec.coder().depth() == Some(Video::Cga.depth());
        if first.label.is_none() || first.header_label.is_some() || is_cga {
            return false;
        }

        let image_at = |position: usize| match self.read(sprites[position]) {
            Ok(Asset::Sprite(sprite)) => Some(sprite.image),
            _ => None,
        };
        // Where no checksums are known, a script is taken as a sign of a repainted game.
        labels.is_repainted(sprites.len(), image_at).unwrap_or(self.script().is_some())
    }
}
