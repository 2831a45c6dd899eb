//! Makes each level load the sprites that its actors show after the edits, by widening lumps.
//!
//! A lump is one run of sprites, so it gains all that lie between it and the new one. Of the lumps
//! that a level asks for, the one is widened that gains the fewest bytes.

use std::collections::{BTreeMap, BTreeSet};

use super::actor::{Actor, Difficulty};
use super::episode::Episode;
use super::landmarks::{SHOW_SPRITE, SPAWN_ALL};
use super::level_view::kinds_of_actor;
use super::lumps::Lumps;
use super::sprite_needs::{Cause, Comparison, Need};
use super::{INFO, art};
use crate::asset::Role;
use crate::engine::fields::{GAMEPLAY, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Report, Rule};
use crate::{Kind, Revision};

pub(super) const UNLOADED_SPRITE: Rule =
    Rule::refuse("keen-state-sprite").dos_only().depends_on(&[SPAWN_ALL, SHOW_SPRITE]);

pub(super) const RULES: &[Rule] = &[UNLOADED_SPRITE];

/// How the edited game is to load its sprites.
pub(super) struct LoadingPlan {
    /// The lumps as they will be packed.
    pub lumps: Lumps,
    /// For each thing that shows a sprite which cannot be loaded, the first level that lacks it.
    failures: BTreeMap<Cause, Failure>,
}

struct Failure {
    level: usize,
    sprite: usize,
    obstacle: Obstacle,
}

/// Why a sprite cannot be loaded.
#[derive(Clone, Copy)]
enum Obstacle {
    /// The game's files do not have the sprite.
    NoArt,
    /// Keen shows it. He is in every level, so each would have to grow.
    ShownByKeen,
    /// The modder's patches set the lumps, and `pack` does not write over them.
    PatchedLumps,
    /// The level asks for no lump that is known.
    NoLump,
}

impl LoadingPlan {
    pub fn new(assets: &dyn Assets, episode: &Episode) -> Self {
        let mut plan = Self { lumps: Lumps::read(assets), failures: BTreeMap::new() };
        let Some(comparison) = Comparison::new(assets, episode) else { return plan };
        let planner = Planner {
            assets,
            episode,
            has_patched_lumps: plan.lumps != Lumps::read(assets.original()),
        };

        for &slot in assets.section(Kind::Level) {
            let Some(level) = assets.level(slot) else { continue };
            let all_actors = kinds_of_actor(Grid::new(&level, INFO), episode);
            // An actor that appears only on hard loads nothing on easy.
            for difficulty in Difficulty::ALL {
                let mut actors = all_actors.clone();
                actors.retain(|actor| actor.appears_on(difficulty));
                let needs = comparison.needs_of(&actors);
                actors.retain(|actor| !actor.is_spare_gun());
                planner.meet(needs, slot.index, &actors, &mut plan);
            }
        }
        plan
    }

    /// Reports each sprite that a level needs and cannot be made to load.
    pub fn check(&self, assets: &dyn Assets, episode: &Episode, report: &mut Report) {
        let mut changes = assets.changed_settings(GAMEPLAY);
        changes.extend(assets.changed_settings(STATES));
        warn_of_unknown_loading(assets, episode, &changes, report);

        for (cause, failure) in &self.failures {
            let file = if matches!(cause, Cause::Item { .. }) { GAMEPLAY } else { STATES };
            let Some(slot) = assets.settings_slot(file) else { continue };
            // Earlier releases saw only the sprites that the modder had named in a file.
            let is_named_in_file = match *cause {
                Cause::State { address, .. } => {
                    changes.iter().any(|change| change.new.role == Role::StateSprite { address })
                }
                Cause::Routine { .. } => false,
                Cause::Item { .. } => true,
            };
            let revision = if is_named_in_file { Revision::First } else { Revision::Fourth };
            let message = failure.describe(cause, assets);
            report.on(slot).add_for_whole(UNLOADED_SPRITE.since(revision), message);
        }
    }
}

/// Decides which lumps to widen.
struct Planner<'a> {
    assets: &'a dyn Assets,
    episode: &'a Episode,
    has_patched_lumps: bool,
}

impl Planner<'_> {
    /// Makes `level` load what it `needs`. `actors` are those that are sure to be in it.
    fn meet(&self, needs: Vec<Need>, level: usize, actors: &[&Actor], plan: &mut LoadingPlan) {
        let mut loaded: BTreeSet<usize> = plan.lumps.loaded_for(actors.iter().copied());
        for need in needs {
            let outcome = if !self.has_art(need.sprite) {
                Err(Obstacle::NoArt)
            } else if loaded.contains(&need.sprite) {
                continue;
            } else {
                self.widen_a_lump(&need, actors, &mut plan.lumps)
            };
            match outcome {
                Ok(()) => loaded = plan.lumps.loaded_for(actors.iter().copied()),
                Err(obstacle) => {
                    let failure = Failure { level, sprite: need.sprite, obstacle };
                    plan.failures.entry(need.cause).or_insert(failure);
                }
            }
        }
    }

    fn has_art(&self, sprite: usize) -> bool {
        let slot = self.assets.slot_at(Kind::Sprite, Some(sprite));
        slot.is_some_and(|slot| self.assets.is_filled(slot))
    }

    fn widen_a_lump(
        &self,
        need: &Need,
        actors: &[&Actor],
        lumps: &mut Lumps,
    ) -> Result<(), Obstacle> {
        if need.is_keens {
            return Err(Obstacle::ShownByKeen);
        }
        if self.has_patched_lumps {
            return Err(Obstacle::PatchedLumps);
        }

        let mut choices = Vec::new();
        for lump in actors.iter().flat_map(|actor| &actor.sprites).filter_map(|group| group.lump) {
            if let Some(gained) = lumps.gain_to_hold(lump, need.sprite) {
                let bytes: usize = gained.map(|sprite| self.bytes_of(sprite)).sum();
                choices.push((bytes, lump));
            }
        }
        let (_, cheapest) = choices.into_iter().min().ok_or(Obstacle::NoLump)?;
        lumps.widen(cheapest, need.sprite);
        Ok(())
    }

    fn bytes_of(&self, sprite: usize) -> usize {
        let slot = self.assets.slot_at(Kind::Sprite, Some(sprite));
        let shape = slot.and_then(|slot| self.assets.shape(slot));
        shape.map_or(0, |shape| art::sprite_bytes(shape, self.episode))
    }
}

impl Failure {
    fn describe(&self, cause: &Cause, assets: &dyn Assets) -> String {
        let subject = match cause {
            Cause::State { name, .. } => format!("the state [{name}]"),
            Cause::Routine { name: Some(name) } => format!("the routine {name}"),
            Cause::Routine { name: None } => "a routine that an actor has been given".into(),
            Cause::Item { title } => title.clone(),
        };
        let sprite = match assets.slot_at(Kind::Sprite, Some(self.sprite)) {
            Some(slot) => match assets.label(slot) {
                Some(label) => format!("\"{label}\""),
                None => format!("sprite {}", slot.index),
            },
            None => "the sprite after the game's last".into(),
        };
        let level = self.level;
        let add_owner = "add the actor that the sprite belongs to in each level that needs it";
        let remedy = match self.obstacle {
            Obstacle::NoArt => {
                return format!(
                    "{subject} shows {sprite}, which has no art, so the game quits in level \
                     {level}. Use another sprite"
                );
            }
            Obstacle::ShownByKeen => format!(
                "pack does not load other sprites for Keen and his shots, since every level would \
                 grow. Use one of Keen's sprites, or {add_owner}"
            ),
            Obstacle::PatchedLumps => format!(
                "Your patches set which sprites the levels load, so pack leaves that alone. Patch \
                 the actor's lump to hold this sprite too, or {add_owner}"
            ),
            Obstacle::NoLump => format!("Use a sprite of the same actor, or {add_owner}"),
        };
        format!(
            "{subject} shows {sprite}, and level {level} does not load that sprite, so the game \
             quits in that level. {remedy}"
        )
    }
}

/// Warns of each new sprite for which it cannot be worked out whether the levels load it.
fn warn_of_unknown_loading(
    assets: &dyn Assets,
    episode: &Episode,
    changes: &[Change],
    report: &mut Report,
) {
    for Change { slot, old, new } in changes {
        let is_known = match new.role {
            Role::StateSprite { .. } => episode.has_stock_sprite_count(assets),
            Role::ItemSprite { .. } => {
                episode.has_stock_sprite_count(assets)
                    && assets.position_of(Kind::Sprite, old).is_some()
            }
            _ => true,
        };
        if !is_known && assets.position_of(Kind::Sprite, &new.value).is_some() {
            let message = format!(
                "{} is {}, and it is not known which levels load that sprite. The game quits if it \
                 shows a sprite that is not loaded, so test each level that has this actor",
                new.title(),
                new.value
            );
            report.on(*slot).add_for_whole(UNLOADED_SPRITE.unsure(), message);
        }
    }
}
