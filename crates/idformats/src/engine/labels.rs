//! Names for a game's assets, read from each family's `.labels` files.
//!
//! A file consists of blocks. Each has a heading in square brackets, and then words that white
//! space separates. A line that starts with `#` is a comment.
//!
//! | Heading | The block holds |
//! | --- | --- |
//! | `[sprite 397]` | The labels of a section that has exactly 397 assets, in their order |
//! | `[wall a=106 c=64]` | One list for two versions, which have the tags `a` and `c` |
//! | `[=name]` | A piece of text, which replaces `$name` in later blocks |
//! | `[stock 397]` | Checksums of evenly spaced sprites in the stock game, which has 397 sprites |
//!
//! | Word | Stands for |
//! | --- | --- |
//! | `{red,blue}_gem` | `red_gem`, `blue_gem` |
//! | `walk_{left,right}:2` | `walk_left_1`, `walk_left_2`, `walk_right_1`, `walk_right_2` |
//! | `walk_{left,right}*2` | `walk_left_1`, `walk_right_1`, `walk_left_2`, `walk_right_2` |
//! | `-`, `-:8` | One asset without a label, and eight such assets |
//! | `lamp@a` | `lamp` in the version with the tag `a`, and nothing in the others |
//!
//! A line that ends in `\` is joined to the next without a gap.
//!
//! The files are compiled in and a test reads them all, so a mistake in one is a panic.

use std::collections::BTreeMap;

use crate::asset::Image;

/// A run of assets that the engine numbers together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Font,
    Picture,
    MaskedPicture,
    Sprite,
    Wall,
    /// All chunks that follow the tiles: texts, screens, demos and palettes.
    Other,
    /// Only the texts among the chunks that follow the tiles.
    Text,
    /// The sound effects. One list serves both the PC speaker and AdLib.
    Effect,
    /// The digitised sounds, by their position in the game's list of them.
    Digital,
    Song,
}

impl Section {
    /// The section that a heading calls `name`.
    fn from_name(name: &str) -> Option<Self> {
        match name {
            "font" => Some(Self::Font),
            "picture" => Some(Self::Picture),
            "masked_picture" => Some(Self::MaskedPicture),
            "sprite" => Some(Self::Sprite),
            "wall" => Some(Self::Wall),
            "other" => Some(Self::Other),
            "text" => Some(Self::Text),
            "effect" => Some(Self::Effect),
            "digital" => Some(Self::Digital),
            "song" => Some(Self::Song),
            _ => None,
        }
    }
}

/// The label of each asset in a section. An asset may have none.
type LabelList = Vec<Option<String>>;

/// One game's labels.
pub(crate) struct Labels {
    /// The lists, by section and length. A list applies only to a section of exactly its length.
    lists: BTreeMap<(Section, usize), LabelList>,
    /// The checksums of sample sprites in the stock game, by the game's number of sprites.
    stock_checksums: BTreeMap<usize, Vec<Option<u16>>>,
}

/// A named piece of text, from a `[=name]` block.
struct Piece {
    /// The name as later blocks write it, with its `$`.
    reference: String,
    text: String,
}

impl Labels {
    /// Reads the contents of `.labels` files. Later files may use the pieces of earlier ones.
    pub fn parse(files: &[&str]) -> Self {
        let mut labels = Self { lists: BTreeMap::new(), stock_checksums: BTreeMap::new() };
        let mut pieces: Vec<Piece> = Vec::new();

        for block in join_files(files).split('[').skip(1) {
            let (heading, body) = block.split_once(']').expect("a heading is closed");
            let mut body = body.trim().to_owned();
            for piece in &pieces {
                body = body.replace(&piece.reference, &piece.text);
            }

            if let Some(name) = heading.strip_prefix('=') {
                pieces.push(Piece { reference: format!("${name}"), text: body });
            } else if let Some(sprite_count) = heading.strip_prefix("stock ") {
                labels.add_checksums(parse_count(sprite_count), &body);
            } else {
                labels.add_lists(heading, &body);
            }
        }
        labels
    }

    /// Adds the checksums of a `[stock]` block. A `-` fails to parse, and so stands for a sample
    /// without a checksum.
    fn add_checksums(&mut self, sprite_count: usize, body: &str) {
        let checksums = body.split_whitespace().map(|word| u16::from_str_radix(word, 16).ok());
        self.stock_checksums.insert(sprite_count, checksums.collect());
    }

    /// Adds a list of labels for each version that a block's heading names.
    fn add_lists(&mut self, heading: &str, body: &str) {
        let (name, versions) = heading.split_once(' ').expect("a section has a length");
        let section = Section::from_name(name).expect("a known section");
        for version in versions.split(' ') {
            let (tag, count) = version.split_once('=').unwrap_or(("", version));
            let list = body.split_whitespace().flat_map(|word| expand_word(word, tag)).collect();
            self.lists.insert((section, parse_count(count)), list);
        }
    }

    /// Whether more than a quarter of the sampled sprites differ from the stock game's.
    ///
    /// `read_sprite` gives the image at a position among the sprites. Returns `None` if there are
    /// no checksums for a game with `sprite_count` sprites.
    pub fn is_repainted(
        &self,
        sprite_count: usize,
        read_sprite: impl Fn(usize) -> Option<Image>,
    ) -> Option<bool> {
        let stock_checksums = self.stock_checksums.get(&sprite_count)?;

        let mut compared = 0;
        let mut different = 0;
        for (sample, &stock_checksum) in stock_checksums.iter().enumerate() {
            let Some(stock_checksum) = stock_checksum else { continue };
            // The sprites are divided into equal runs, and each sample is the middle of one run.
            let position = (2 * sample + 1) * sprite_count / (2 * stock_checksums.len());
            let Some(image) = read_sprite(position) else { continue };

            compared += 1;
            if checksum(&image) != stock_checksum {
                different += 1;
            }
        }
        Some(4 * different > compared)
    }

    /// The lengths that a section has in the versions of the game.
    pub fn lengths(&self, section: Section) -> Vec<usize> {
        let keys = self.lists.keys().filter(|(other, _)| *other == section);
        keys.map(|&(_, len)| len).collect()
    }

    /// The label of the asset at `position` in a section that has `count` assets.
    pub fn get(&self, section: Section, count: usize, position: usize) -> Option<&str> {
        self.lists.get(&(section, count))?.get(position)?.as_deref()
    }
}

/// The files as one text, without comments, and with the lines that end in `\` joined.
fn join_files(files: &[&str]) -> String {
    let lines: Vec<&str> =
        files.iter().flat_map(|file| file.lines()).filter(|line| !line.starts_with('#')).collect();
    lines.join("\n").replace("\\\n", "")
}

fn parse_count(digits: &str) -> usize {
    digits.parse().expect("a count is a number")
}

/// Sums the colours of an image's opaque pixels. Each is weighted by its position, so that moving a
/// pixel changes the sum too.
fn checksum(image: &Image) -> u16 {
    const WEIGHT_PERIOD: usize = 251;

    let mut sum: usize = 0;
    for (position, pixel) in image.pixels().iter().enumerate() {
        if !pixel.transparent {
            let weight = position % WEIGHT_PERIOD + 1;
            sum = sum.wrapping_add((usize::from(pixel.color) + 1) * weight);
        }
    }
    sum as u16
}

/// The labels that one word stands for, in the version with this `tag`.
fn expand_word(word: &str, tag: &str) -> LabelList {
    let word = match word.split_once('@') {
        Some((word, tags)) if tags.contains(tag) => word,
        Some(_) => return Vec::new(),
        None => word,
    };

    let labels = expand_frames(word);
    if word.starts_with('-') {
        return vec![None; labels.len()];
    }
    labels.into_iter().map(Some).collect()
}

/// Expands a word's choices, and numbers the frames of each if the word ends in `:N` or `*N`.
fn expand_frames(word: &str) -> Vec<String> {
    let Some((stem, frame_count)) = word.split_once([':', '*']) else {
        return expand_choices(word);
    };
    let stems = expand_choices(stem);
    let frames = 1..=parse_count(frame_count);

    let mut labels = Vec::new();
    if word.contains('*') {
        for frame in frames {
            labels.extend(stems.iter().map(|stem| format!("{stem}_{frame}")));
        }
    } else {
        for stem in &stems {
            labels.extend(frames.clone().map(|frame| format!("{stem}_{frame}")));
        }
    }
    labels
}

/// Expands each `{a,b}` in a word, as a shell does.
fn expand_choices(word: &str) -> Vec<String> {
    let Some((before, rest)) = word.split_once('{') else { return vec![word.into()] };
    let (choices, after) = rest.split_once('}').expect("a brace is closed");
    choices
        .split(',')
        .flat_map(|choice| expand_choices(&format!("{before}{choice}{after}")))
        .collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::engine::{self, FAMILIES};

    /// Checks that the labels of a list differ, and that each can be part of a file's name.
    fn assert_plain_and_unique(id: &str, list: &LabelList) {
        let mut seen = BTreeSet::new();
        for label in list.iter().flatten() {
            let is_plain =
                label.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
            assert!(is_plain, "{id}: {label} has other characters");
            assert!(label.len() <= 32, "{id}: {label} is too long");
            assert!(seen.insert(label), "{id}: {label} occurs twice");
        }
    }

    /// The first ten labels of the list of `count` songs, with `-` for each that is missing.
    fn first_ten_songs(labels: &Labels, count: usize) -> String {
        let songs: Vec<&str> = (0..10)
            .map(|position| labels.get(Section::Song, count, position).unwrap_or("-"))
            .collect();
        songs.join(" ")
    }

    #[test]
    fn each_list_has_its_length_and_plain_names_that_differ() {
        let mut list_count = 0;
        for (_, family) in FAMILIES {
            for profile in family.profiles() {
                let Some(labels) = family.labels(profile.id) else { continue };
                for ((section, count), list) in &labels.lists {
                    assert_eq!(list.len(), *count, "{} {section:?}", profile.id);
                    assert_plain_and_unique(profile.id, list);
                    list_count += 1;
                }
            }
        }
        assert!(list_count > 100);
    }

    #[test]
    fn each_digitised_sound_has_the_label_of_an_effect() {
        for (id, effect_count, digital_count) in [("WL6", 87, 46), ("WL1", 73, 35), ("SOD", 81, 40)]
        {
            let (engine, _) = engine::find_game(id).unwrap();
            let lists = &engine.family().labels(id).unwrap().lists;
            let effects = &lists[&(Section::Effect, effect_count)];
            let digitised = &lists[&(Section::Digital, digital_count)];

            for label in digitised.iter().filter(|label| label.is_some()) {
                assert!(effects.contains(label), "{id}: {label:?}");
            }
        }
    }

    #[test]
    fn the_notation_expands_in_order() {
        let pieces = "[=ways]\nl,\\\nr";
        let songs = "[song a=10 b=9]\nw_{$ways}:2 - j_{$ways}*2 z@a";
        let labels = Labels::parse(&[pieces, songs]);

        let in_both_versions = "w_l_1 w_l_2 w_r_1 w_r_2 - j_l_1 j_r_1 j_l_2 j_r_2";
        assert_eq!(first_ten_songs(&labels, 10), format!("{in_both_versions} z"));
        assert_eq!(first_ten_songs(&labels, 9), format!("{in_both_versions} -"));
        assert_eq!(first_ten_songs(&labels, 11), "- - - - - - - - - -");
    }
}
