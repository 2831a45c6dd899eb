//! The words of Keen's intro, which are listed as raw chunks and can be read as pictures.

use super::codec::Codec;
use super::codec::images::IntroWord;
use super::{Entry, Game};
use crate::asset::intro::{self, Word};
use crate::{Engine, Format};

impl Game {
    /// Second entries for chunks that [`entries`](Self::entries) lists as raw: the two words of
    /// Keen's intro, as pictures. Either entry of such a chunk may be set.
    pub fn alternate_entries(&self) -> Vec<Entry> {
        let is_word = |entry: &&Entry| {
            let archive = &self.archives[entry.archive];
            (entry.codec, archive.format) == (Codec::Raw, Format::Graphics)
                && archive.chunk(entry.index).and_then(intro::measure).is_some()
        };
        let words: Vec<&Entry> = self.entries.iter().filter(is_word).take(3).collect();
        if self.engine() != Engine::Keen || words.len() != 2 {
            return Vec::new();
        }
        let kinds = [(Word::Commander, "intro_commander"), (Word::Keen, "intro_keen")];
        let picture = |(raw, (word, label)): (&Entry, (Word, &'static str))| Entry {
            codec: Codec::IntroWord(IntroWord(word)),
            label: Some(label),
            ..raw.clone()
        };
        words.into_iter().zip(kinds).map(picture).collect()
    }
}
