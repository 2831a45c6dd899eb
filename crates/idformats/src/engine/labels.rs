//! Names for a game's assets, read from each family's `.labels` files.
//!
//! | Notation | Means |
//! | --- | --- |
//! | `[sprite 397]` | The labels of a section of exactly that many, in order |
//! | `[wall a=106 c=64]` | One list for several versions. A word with `@a` counts only in that one |
//! | `[=name]`, `$name` | A piece of text, and its use. A line that ends in `\` runs on without a gap |
//! | `{red,blue}_gem` | Each choice in turn |
//! | `walk_{left,right}:2` | `walk_left_1`, `walk_left_2`, `walk_right_1`, `walk_right_2` |
//! | `walk_{left,right}*2` | `walk_left_1`, `walk_right_1`, `walk_left_2`, `walk_right_2` |
//! | `-`, `-:8` | Places without a label |
//! | `[stock 397]` | Checksums of evenly spaced sprites, of that many, in the stock game |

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
    /// All that follows the tiles: texts, screens, demos and palettes.
    Other,
    /// Only the texts among those.
    Text,
    /// The same for the PC speaker and AdLib.
    Effect,
    /// By their place in the list of sounds.
    Digital,
    Song,
}

const SECTIONS: [(&str, Section); 10] = [
    ("font", Section::Font),
    ("picture", Section::Picture),
    ("masked_picture", Section::MaskedPicture),
    ("sprite", Section::Sprite),
    ("wall", Section::Wall),
    ("other", Section::Other),
    ("text", Section::Text),
    ("effect", Section::Effect),
    ("digital", Section::Digital),
    ("song", Section::Song),
];

/// One game's labels. A list holds only for a section of its length.
pub(crate) struct Labels {
    lists: BTreeMap<(Section, usize), Vec<Option<String>>>,
    /// By the number of sprites.
    checksums: BTreeMap<usize, Vec<Option<u16>>>,
}

impl Labels {
    /// Later files may use the pieces of earlier ones.
    pub fn parse(files: &[&str]) -> Self {
        let lines =
            files.iter().flat_map(|file| file.lines()).filter(|line| !line.starts_with('#'));
        let text = lines.collect::<Vec<_>>().join("\n").replace("\\\n", "");
        let mut pieces = Vec::<(String, String)>::new();
        let mut lists = BTreeMap::new();
        let mut checksums = BTreeMap::new();
        for block in text.split('[').skip(1) {
            let (head, body) = block.split_once(']').expect("a heading is closed");
            let body = pieces
                .iter()
                .fold(body.trim().to_owned(), |body, (name, piece)| body.replace(name, piece));
            if let Some(name) = head.strip_prefix('=') {
                pieces.push((format!("${name}"), body));
                continue;
            }
            if let Some(count) = head.strip_prefix("stock ") {
                let sums = body.split_whitespace().map(|word| u16::from_str_radix(word, 16).ok());
                checksums.insert(count.parse().expect("a length is a number"), sums.collect());
                continue;
            }
            let (name, versions) = head.split_once(' ').expect("a section has a length");
            let (_, section) =
                SECTIONS.iter().find(|(known, _)| *known == name).expect("a known section");
            for version in versions.split(' ') {
                let (tag, count) = version.split_once('=').unwrap_or(("", version));
                let list = body.split_whitespace().flat_map(|word| expand(word, tag)).collect();
                lists.insert((*section, count.parse().expect("a length is a number")), list);
            }
        }
        Self { lists, checksums }
    }

    /// Whether more than a quarter of the `count` sprites are not the stock ones, if that is known.
    pub fn is_repainted(
        &self,
        count: usize,
        sprite: impl Fn(usize) -> Option<Image>,
    ) -> Option<bool> {
        let stock = self.checksums.get(&count)?;
        let differs = |(i, sum): (usize, &Option<u16>)| {
            Some((*sum)? != checksum(&sprite((2 * i + 1) * count / (2 * stock.len()))?))
        };
        let samples: Vec<bool> = stock.iter().enumerate().filter_map(differs).collect();
        Some(4 * samples.iter().filter(|&&differs| differs).count() > samples.len())
    }

    pub fn get(&self, section: Section, count: usize, place: usize) -> Option<&str> {
        self.lists.get(&(section, count))?.get(place)?.as_deref()
    }
}

fn checksum(image: &Image) -> u16 {
    let drawn = image.pixels().iter().enumerate().filter(|(_, pixel)| !pixel.transparent);
    let weighed = drawn.map(|(i, pixel)| (usize::from(pixel.color) + 1) * (i % 251 + 1));
    weighed.fold(0, usize::wrapping_add) as u16
}

/// The labels that one word stands for in the version with this tag.
fn expand(word: &str, tag: &str) -> Vec<Option<String>> {
    let (word, tags) = word.split_once('@').unwrap_or((word, tag));
    let (stems, frames) = word.split_once([':', '*']).map_or((word, None), |(stems, frames)| {
        (stems, Some(frames.parse().expect("frames are a number")))
    });
    let stems = if tags.contains(tag) { choices(stems) } else { Vec::new() };
    let label = |i: usize| {
        let (stem, frame) = match frames {
            None => return Some(stems[i].clone()),
            Some(_) if word.contains('*') => (i % stems.len(), i / stems.len()),
            Some(frames) => (i / frames, i % frames),
        };
        Some(format!("{}_{}", stems[stem], frame + 1))
    };
    (0..stems.len() * frames.unwrap_or(1))
        .map(|i| label(i).filter(|_| !word.starts_with('-')))
        .collect()
}

fn choices(word: &str) -> Vec<String> {
    let Some((before, rest)) = word.split_once('{') else { return vec![word.into()] };
    let (inside, after) = rest.split_once('}').expect("a brace is closed");
    inside.split(',').flat_map(|choice| choices(&format!("{before}{choice}{after}"))).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::engine::FAMILIES;

    #[test]
    fn each_list_has_its_length_and_plain_names_that_differ() {
        let games = FAMILIES.iter().flat_map(|(_, family)| {
            family
                .profiles()
                .iter()
                .filter_map(|profile| Some((profile.id, family.labels(profile.id)?)))
        });
        let mut lists = 0;
        for (id, labels) in games {
            for ((section, count), list) in &labels.lists {
                assert_eq!(list.len(), *count, "{id} {section:?}");
                let mut seen = BTreeSet::new();
                for label in list.iter().flatten() {
                    let is_plain =
                        label.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'_'));
                    assert!(is_plain && label.len() <= 32 && seen.insert(label), "{id}: {label}");
                }
                lists += 1;
            }
        }
        assert!(lists > 100);
    }

    #[test]
    fn an_effects_digitised_form_has_its_label() {
        for (id, effects, sounds) in [("WL6", 87, 46), ("WL1", 73, 35), ("SOD", 81, 40)] {
            let lists = &crate::engine::find(id).unwrap().0.family().labels(id).unwrap().lists;
            for label in lists[&(Section::Digital, sounds)].iter().filter(|label| label.is_some()) {
                assert!(lists[&(Section::Effect, effects)].contains(label), "{id}: {label:?}");
            }
        }
    }

    #[test]
    fn the_notation_expands_in_order() {
        let labels =
            Labels::parse(&["[=ways]\nl,\\\nr", "[song a=10 b=9]\nw_{$ways}:2 - j_{$ways}*2 z@a"]);
        let list = |count| {
            (0..10)
                .map(|i| labels.get(Section::Song, count, i).unwrap_or("-"))
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(list(10), "w_l_1 w_l_2 w_r_1 w_r_2 - j_l_1 j_r_1 j_l_2 j_r_2 z");
        assert!(list(9).ends_with("j_r_2 -") && list(11).starts_with("- -"));
    }
}
