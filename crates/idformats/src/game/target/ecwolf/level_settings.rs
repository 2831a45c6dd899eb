//! Gives ECWolf each level's edited ceiling, song and par time.
//!
//! A level's settings are a block in `mapinfo.txt`. A new block replaces the old one whole, so it
//! must also say what has not changed, such as the next level. That is taken from the user's copy of
//! ECWolf, or else worked out as Wolfenstein's own code does.

use std::collections::BTreeSet;

use super::port_files::MapBlock;
use super::{Pk3, block};
use crate::Kind;
use crate::asset::{Setting, Value, wdc};
use crate::game::Entry;

/// The name of the settings of the levels.
pub(super) const SETTINGS: &str = "levels";

const FLOORS_PER_EPISODE: usize = 10;
/// The last two floors of an episode, counted from 0.
const BOSS_FLOOR: usize = 8;
const SECRET_FLOOR: usize = 9;
/// For each episode, the floor that follows the secret one.
const FLOORS_AFTER_SECRET: [usize; 6] = [1, 1, 7, 3, 5, 3];
/// The points for finishing a floor that has no tally.
const BONUS: usize = 15_000;

impl<'a> Pk3<'a> {
    pub(super) fn add_level_settings(&mut self) {
        let advice = self.port.advice();
        let mut songs_in_use = Vec::new();
        if let Some(table) = self.editor.edited_settings(SETTINGS) {
            let pairs = table.original.items.iter().zip(&table.edited.items);
            let changed: Vec<&Setting> =
                pairs.filter(|(old, new)| old.value != new.value).map(|(_, new)| new).collect();
            let songs = changed.iter().filter(|setting| setting.key == "song");
            songs_in_use.extend(songs.filter_map(|setting| self.named_by(Kind::Music, setting)));

            let slots: BTreeSet<usize> =
                changed.iter().filter_map(|setting| setting.level).collect();
            for slot in slots {
                match self.map_block(slot, &changed, &table.edited.items) {
                    Some(block) => self.map_blocks += &block,
                    None => self.leave_out(
                        table.entry,
                        &format!(
                            "the edits to level {slot}, because the rest of ECWolf's settings for \
                             it are not known. {advice}"
                        ),
                    ),
                }
            }
        }
        self.add_new_songs(&songs_in_use);
    }

    fn add_new_songs(&mut self, in_use: &[&Entry]) {
        for song in self.entries_of(Kind::Music).filter(|song| song.addition().is_some()) {
            if !in_use.contains(&song) {
                self.leave_out(song, "this song, because no level in levels.toml plays it");
            } else if let (Some(name), Some(bytes)) = (self.song_name(song), self.bytes(song)) {
                self.members.insert(format!("music/{name}.wlf"), bytes.to_vec());
            }
        }
    }

    /// The block for the level in `slot`, if all that it must say is known. `changed` are those of
    /// `all` settings that the modder has edited.
    fn map_block(&self, slot: usize, changed: &[&Setting], all: &[Setting]) -> Option<String> {
        let name = wdc::map_name(slot);
        let (MapBlock { heading, mut lines }, settings) = match self.port.map_block(&name) {
            Some(block) => (block, changed.to_vec()),
            None if self.game.id().starts_with("WL") => {
                (wolfenstein_block(slot)?, all.iter().collect())
            }
            None => return None,
        };
        // Of two lines with one key, ECWolf follows the later one.
        for setting in settings.into_iter().filter(|setting| setting.level == Some(slot)) {
            lines.push(self.line_for(setting)?);
        }
        Some(block(&heading, &lines))
    }

    fn line_for(&self, setting: &Setting) -> Option<String> {
        match (setting.key.as_str(), &setting.value) {
            ("ceiling", Value::Number(color)) => {
                let wall = self.entries_of(Kind::Wall).next()?;
                let palette = self.editor.edited_palette().unwrap_or(self.game.palette(wall));
                let [red, green, blue] = palette.colors().get(usize::try_from(*color).ok()?)?;
                Some(format!("defaultceiling = \"#{red:02X}{green:02X}{blue:02X}\""))
            }
            ("song", _) => {
                let name = self.song_name(self.named_by(Kind::Music, setting)?)?;
                Some(format!("music = \"{name}\""))
            }
            ("par", Value::Text(time)) => Some(format!("par = {}", seconds_in(time).unwrap_or(0))),
            _ => None,
        }
    }
}

/// Reads a time such as `01:30`. A level without a par time has `??:??`, which gives `None`.
fn seconds_in(time: &str) -> Option<usize> {
    let (minutes, seconds) = time.split_once(':')?;
    Some(60 * minutes.parse::<usize>().ok()? + seconds.parse::<usize>().ok()?)
}

/// The settings that follow from a level's place in its episode, in Wolfenstein 3D.
fn wolfenstein_block(slot: usize) -> Option<MapBlock> {
    let (episode, floor) = (slot / FLOORS_PER_EPISODE, slot % FLOORS_PER_EPISODE);
    let (next, secret_next) = match (floor, *FLOORS_AFTER_SECRET.get(episode)?) {
        (SECRET_FLOOR, floor_after) => (floor_after, floor_after),
        _ => (floor + 1, SECRET_FLOOR),
    };
    let name_of = |floor: usize| wdc::map_name(episode * FLOORS_PER_EPISODE + floor);

    let mut lines = vec![
        format!("next = \"{}\"", name_of(next)),
        format!("secretnext = \"{}\"", name_of(secret_next)),
        format!("floornumber = {}", floor + 1),
        // A cluster has the text for the end of an episode.
        format!("cluster = {}", episode + 1),
    ];
    if floor >= BOSS_FLOOR {
        lines.push("completionstring = \"$STR_SECRETCOMPLETED\"".into());
        lines.push(format!("levelbonus = {BONUS}"));
    }
    if floor == SECRET_FLOOR {
        lines.push("secretdeathsounds = true".into());
    }
    Some(MapBlock { heading: format!("map \"{}\"", name_of(floor)), lines })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_floor_leads_back_into_its_episode() {
        let exits = |slot| wolfenstein_block(slot).unwrap().lines[..2].join(" ");
        assert_eq!(exits(0), r#"next = "MAP02" secretnext = "MAP10""#);
        assert_eq!(exits(29), r#"next = "MAP28" secretnext = "MAP28""#);
        assert!(wolfenstein_block(60).is_none());
    }
}
