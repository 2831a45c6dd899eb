//! The rules for edits to how the game plays, and for the intro.

use std::collections::BTreeSet;

use super::episode::Episode;
use crate::Kind;
use crate::asset::{Level, Value, intro};
use crate::engine::demos::{self, Replay};
use crate::engine::fields::{GAMEPLAY, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Limit, Report, Rule, Spot};

const UNLOADED: Rule = Rule::refuse("keen-state-sprite");
const INTRO: Rule = Rule::refuse("keen-intro");
pub(super) const RULES: &[Rule] = &[UNLOADED, INTRO];

/// The properties of a foreground tile that an actor meets.
const FELT: [&str; 5] = ["top", "right", "bottom", "left", "flags"];

struct Game<'a> {
    assets: &'a dyn Assets,
    episode: &'a Episode,
}

pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) {
    let mut changes = assets.changed_settings(GAMEPLAY);
    changes.extend(assets.changed_settings(STATES));
    let game = Game { assets, episode };
    demos::check(assets, &game, &changes, report);
    changes.retain(|change| change.new.key.starts_with("sprite"));
    if !changes.is_empty() {
        let levels = assets.section(Kind::Level).iter();
        let loaded =
            levels.filter_map(|&slot| Some((slot.index, game.loaded(&assets.level(slot)?))));
        let loaded: Vec<_> = loaded.collect();
        changes.iter().for_each(|change| game.check_sprite(change, &loaded, report));
    }
    check_intro(assets, report);
}

/// The places of the sprites that a level's info plane asks for.
pub(super) fn loaded_by(info: Grid<'_>, episode: &Episode) -> BTreeSet<usize> {
    let values: BTreeSet<u16> = info.used().map(|(_, value)| value).collect();
    let actors = values.into_iter().filter_map(|value| episode.actor(value));
    actors.flat_map(|actor| actor.sprites.iter().cloned().flatten()).collect()
}

impl Game<'_> {
    fn loaded(&self, level: &Level) -> BTreeSet<usize> {
        loaded_by(Grid::of(level, 2), self.episode)
    }

    /// Wherever the old sprite could show, the new one must be loaded.
    fn check_sprite(
        &self,
        change: &Change,
        levels: &[(usize, BTreeSet<usize>)],
        report: &mut Report,
    ) {
        let assets = self.assets;
        let Some(new) = assets.sprite_named(&change.new.value) else { return };
        // An item shows two frames.
        let frames = new..=new + usize::from(change.new.key == "sprite");
        let is_known = assets.section(Kind::Sprite).len() == self.episode.sprites;
        let title = change.new.title();
        let value = &change.new.value;
        let Some(old) = assets.sprite_named(&change.old).filter(|_| is_known) else {
            let message = format!(
                "{title} is {value}, and it is not known which levels load that. The game quits \
                 on a sprite that is not loaded, so try each level that has this actor"
            );
            return report.on(change.slot).whole(UNLOADED.unsure(), message);
        };
        let lacks = |(_, loaded): &&(usize, BTreeSet<usize>)| {
            loaded.contains(&old) && !frames.clone().all(|frame| loaded.contains(&frame))
        };
        if let Some((level, _)) = levels.iter().find(lacks) {
            let frame = if frames.count() > 1 { " and the sprite after it" } else { "" };
            let message = format!(
                "{title} is {value}, and level {level} does not load that{frame}, so the game \
                 quits there. Use a sprite of the same actor, or place the sprite's own actor in \
                 each level that has this one"
            );
            report.on(change.slot).whole(UNLOADED, message);
        }
    }
}

impl Replay for Game<'_> {
    /// `RunDemo` reads the level and the length of the rest, each as a u16. The rest is pairs of a
    /// count and the keys. Some chunks go on past that length.
    fn is_demo(&self, chunk: &[u8]) -> bool {
        let [level, 0, low, high, ref keys @ ..] = *chunk else { return false };
        let stated_len = usize::from(u16::from_le_bytes([low, high]));
        usize::from(level) < self.episode.level_slots
            && stated_len.is_multiple_of(2)
            && (1..=keys.len()).contains(&stated_len)
    }

    fn plays_alike(&self, old: &Level, new: &Level) -> bool {
        let felt = |assets: &dyn Assets, tile: u16| {
            FELT.map(|name| assets.tile_properties()?.get(1, tile.into(), name))
        };
        let pairs = Grid::of(old, 1).cells().zip(Grid::of(new, 1).cells());
        let pairs: BTreeSet<(u16, u16)> = pairs.map(|((_, old), (_, new))| (old, new)).collect();
        old.plane(2) == new.plane(2)
            && pairs.iter().all(|&(a, b)| felt(self.assets.original(), a) == felt(self.assets, b))
    }

    fn notices(&self, change: &Change, level: &Level) -> bool {
        let section = change.new.section.as_deref().unwrap_or_default();
        match change.new.key.as_str() {
            "speed" | "ammo" | "shots" => true,
            "tics" if ["jump", "pogo", "pole_jump"].contains(&section) => true,
            "tics" | "move_x" | "move_y" | "sprite_left" | "sprite_right" => {
                let label = section.split('-').next().unwrap_or(section);
                let sprite = self.assets.sprite_named(&Value::Text(label.into()));
                sprite.is_none_or(|sprite| self.loaded(level).contains(&sprite))
            }
            _ => false,
        }
    }
}

/// The game joins both words in one buffer, to shrink them.
fn check_intro(assets: &dyn Assets, report: &mut Report) {
    let Some(touched) = assets
        .touched(Kind::Raw)
        .find(|&slot| assets.chunk(slot, 0).is_some_and(|chunk| intro::measure(chunk).is_some()))
    else {
        return;
    };
    let own = assets.slots(Kind::Raw).iter().filter(|slot| slot.archive == touched.archive);
    let words: Vec<intro::Size> =
        own.filter_map(|&slot| intro::measure(assets.chunk(slot, 0)?)).collect();
    let limit = |most, unit, remedy| Limit { rule: INTRO, most, unit, remedy };
    let report = &mut report.on(touched);
    let width = limit(2419, "pixels of width in the intro's two words", "Make one narrower");
    report.limit(width, words.iter().map(|word| word.width).sum(), Spot::Whole);
    let remedy = "A run ends wherever a row changes its colour, so draw plainer letters";
    let runs = limit(14_598, "runs in the intro's two words", remedy);
    report.limit(runs, words.iter().map(|word| word.runs).sum(), Spot::Whole);
}
