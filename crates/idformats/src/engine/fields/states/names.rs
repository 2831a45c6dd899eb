//! Makes up the names of states, for which the EXE has none.

use std::collections::BTreeMap;

use crate::Kind;
use crate::engine::region::Program;

/// Names states after their sprites. A state without a sprite is named after the state before it.
/// The second state with one name gets `-2` after it, and so on.
pub(super) struct Namer<'a> {
    /// The label of each sprite, by its chunk.
    sprite_labels: BTreeMap<usize, &'a str>,
    /// The name of the latest state, without its count.
    stem: String,
    /// How many states have had each stem.
    stem_counts: BTreeMap<String, usize>,
}

impl<'a> Namer<'a> {
    pub fn new(program: &'a Program<'_>) -> Self {
        let sprites = program.assets_of_kind(Kind::Sprite);
        Self {
            sprite_labels: sprites.map(|sprite| (sprite.chunk, sprite.name.as_str())).collect(),
            stem: "state".into(),
            stem_counts: BTreeMap::new(),
        }
    }

    /// The name for the next state, which shows the sprite in `sprite_chunk`.
    pub fn next_name(&mut self, sprite_chunk: Option<usize>) -> String {
        if let Some(chunk) = sprite_chunk {
            self.stem = match self.sprite_labels.get(&chunk) {
                Some(&label) if !label.is_empty() => label.into(),
                _ => format!("sprite_{chunk:04}"),
            };
        }

        let count = self.stem_counts.entry(self.stem.clone()).or_insert(0);
        *count += 1;
        if *count == 1 { self.stem.clone() } else { format!("{}-{count}", self.stem) }
    }
}
