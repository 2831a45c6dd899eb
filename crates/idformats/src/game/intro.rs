//! Finds the two large words of Keen's intro, which are listed as raw chunks but are pictures.

use super::codec::Codec;
use super::codec::images::IntroWord;
use super::{Entry, Game, Location};
use crate::Format;
use crate::asset::intro::{self, Word};

impl Game {
    /// Entries that read some of the raw chunks in [`entries`](Self::entries) as assets.
    ///
    /// They are the two words of Keen's intro, as pictures. Such a chunk may be set through either
    /// of its two entries.
    pub fn alternate_entries(&self) -> Vec<Entry> {
        if !self.family().has_intro_words() {
            return Vec::new();
        }
        // Only their order tells the words apart, so exactly two chunks must look like one.
        let mut words = self.entries.iter().filter(|entry| self.looks_like_intro_word(entry));
        let (Some(commander), Some(keen), None) = (words.next(), words.next(), words.next()) else {
            return Vec::new();
        };
        vec![
            as_picture(commander, Word::Commander, "intro_commander"),
            as_picture(keen, Word::Keen, "intro_keen"),
        ]
    }

    fn looks_like_intro_word(&self, entry: &Entry) -> bool {
        let Location::Archive(number) = entry.location else { return false };
        let archive = &self.archives[number];
        entry.codec == Codec::Raw
            && archive.format == Format::Graphics
            && archive.chunk(entry.index).and_then(intro::measure).is_some()
    }
}

/// An entry that reads the chunk of the entry `raw` as the picture of `word`.
fn as_picture(raw: &Entry, word: Word, label: &'static str) -> Entry {
    Entry { codec: Codec::IntroWord(IntroWord(word)), label: Some(label), ..raw.clone() }
}
