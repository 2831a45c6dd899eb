//! Works out which sprites the actors of a level may show after the edits to the EXE.
//!
//! The original game is taken to work. So where it seems to show a sprite that a level does not
//! load, that is a branch of the code which this level never takes, and it is left out.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::actor::{ACTOR_VALUES_END, Actor, Role as ActorRole};
use super::actor_code::{ActorCode, Reach};
use super::episode::Episode;
use super::lumps::Lumps;
use super::states;
use crate::Kind;
use crate::asset::Role;
use crate::engine::fields::GAMEPLAY;
use crate::engine::{Assets, Change};

/// A sprite that a level must load.
pub(super) struct Need {
    /// The sprite, counted from the game's first.
    pub sprite: usize,
    pub cause: Cause,
    /// Whether the player, or something that he sets off, shows the sprite.
    pub is_keens: bool,
}

/// What shows a sprite.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// The state with this name and address.
    State { name: String, address: usize },
    /// The code of a routine, which is named unless only other routines call it.
    Routine { name: Option<String> },
    /// The setting of an item, which has this title.
    Item { title: String },
}

/// The states and routines that the actors of one level can come to.
struct Reaches {
    /// What all of them come to in the original game.
    old: Reach,
    /// What all of them come to in the edited game.
    new: Reach,
    /// What Keen alone comes to in the edited game.
    keens: Reach,
}

/// Compares the edited game with the original.
pub(super) struct Comparison<'a> {
    assets: &'a dyn Assets,
    episode: &'a Episode,
    old_code: ActorCode<'a>,
    new_code: ActorCode<'a>,
    old_lumps: Lumps,
    item_changes: Vec<Change>,
    /// For each routine, the actors that run it in the original game.
    owners: OnceCell<BTreeMap<usize, Vec<&'a Actor>>>,
}

impl<'a> Comparison<'a> {
    /// Returns `None` if no edit can change what a level shows or loads, or if that is not known.
    pub fn new(assets: &'a dyn Assets, episode: &'a Episode) -> Option<Self> {
        if !assets.is_program_touched() || !episode.has_stock_sprite_count(assets) {
            return None;
        }
        let original = assets.original();
        let old_lumps = Lumps::read(original);
        let mut item_changes = assets.changed_settings(GAMEPLAY);
        item_changes.retain(|change| matches!(change.new.role, Role::ItemSprite { .. }));
        if item_changes.is_empty()
            && old_lumps == Lumps::read(assets)
            && original.states()?.states() == assets.states()?.states()
        {
            return None;
        }
        Some(Self {
            assets,
            episode,
            old_code: ActorCode::read(original)?,
            new_code: ActorCode::read(assets)?,
            old_lumps,
            item_changes,
            owners: OnceCell::new(),
        })
    }

    /// The sprites that a level with these `actors` must load.
    pub fn needs_of(&self, actors: &[&Actor]) -> Vec<Need> {
        let was_loaded = self.old_lumps.loaded_for(actors.iter().copied());
        let old = self.old_reach(actors, &was_loaded);

        // A routine that is new to the level may take any of its branches.
        let can_pick = |routine: usize, state: usize| {
            !old.routines.contains(&routine) || self.could_show(state, &was_loaded)
        };
        let new = self.new_code.reach(actors, &can_pick);
        let mut starts = actors.to_vec();
        starts.retain(|actor| actor.role == ActorRole::Start);
        let keens = self.new_code.reach(&starts, &can_pick);

        let reaches = Reaches { old, new, keens };
        let mut needs = self.state_needs(&reaches, &was_loaded);
        needs.extend(self.routine_needs(&reaches));
        needs.extend(self.item_needs(&was_loaded));
        needs
    }

    /// The sprites of each state that a level's actors can come to.
    fn state_needs(&self, reaches: &Reaches, was_loaded: &BTreeSet<usize>) -> Vec<Need> {
        let Reaches { old, new, keens } = reaches;
        let mut needs = Vec::new();
        for state in new.states.iter().filter_map(|&address| self.new_code.states.get(address)) {
            let address = state.address;
            // The original level worked, so it never showed a sprite that it did not load.
            let mut never_shown = Vec::new();
            if old.states.contains(&address) {
                never_shown = self.old_sprites(address);
                never_shown.retain(|sprite| !was_loaded.contains(sprite));
            }
            for sprite in self.positions(&states::sprite_chunks(state)) {
                if !never_shown.contains(&sprite) {
                    let cause = Cause::State { name: state.name.clone(), address };
                    needs.push(Need { sprite, cause, is_keens: keens.states.contains(&address) });
                }
            }
        }
        needs
    }

    /// The sprites that are named in the code of each routine that is new to a level.
    fn routine_needs(&self, reaches: &Reaches) -> Vec<Need> {
        let Reaches { old, new, keens } = reaches;
        let mut needs = Vec::new();
        for &routine in new.routines.difference(&old.routines) {
            let name = self.new_code.states.routine_name(routine).map(str::to_owned);
            for sprite in self.sprites_in_code_of(routine) {
                let cause = Cause::Routine { name: name.clone() };
                needs.push(Need { sprite, cause, is_keens: keens.routines.contains(&routine) });
            }
        }
        needs
    }

    /// What `actors` come to in the original game, in a level that loads the sprites `loaded`.
    fn old_reach(&self, actors: &[&Actor], loaded: &BTreeSet<usize>) -> Reach {
        self.old_code.reach(actors, &|_, state| self.could_show(state, loaded))
    }

    /// Whether the original game can show the state at `address` with the sprites `loaded`.
    fn could_show(&self, address: usize, loaded: &BTreeSet<usize>) -> bool {
        self.old_sprites(address).iter().all(|sprite| loaded.contains(sprite))
    }

    fn old_sprites(&self, address: usize) -> Vec<usize> {
        let Some(state) = self.old_code.states.get(address) else { return Vec::new() };
        self.positions(&states::sprite_chunks(state))
    }

    /// The positions among the sprites of those `chunks` that are sprites.
    fn positions<'c>(&self, chunks: impl IntoIterator<Item = &'c usize>) -> Vec<usize> {
        let sprites = self.assets.section(Kind::Sprite);
        let position = |chunk: &usize| sprites.binary_search_by_key(chunk, |slot| slot.index).ok();
        chunks.into_iter().filter_map(position).collect()
    }

    /// The sprites that a routine may show by their numbers, as a platform shows its flames.
    ///
    /// A number is taken for a sprite if every actor that runs the routine in the original game
    /// loads that sprite. Code adds to such a number to animate, so its whole group counts.
    fn sprites_in_code_of(&self, routine: usize) -> BTreeSet<usize> {
        let mut sprites = BTreeSet::new();
        let Some(owners) = self.owners().get(&routine) else { return sprites };
        for sprite in self.positions(&self.new_code.named_by(routine).numbers) {
            let groups: Option<Vec<_>> =
                owners.iter().map(|owner| owner.group_with(sprite)).collect();
            if let Some([group, ..]) = groups.as_deref() {
                sprites.extend(group.stock.clone());
            }
        }
        sprites
    }

    fn owners(&self) -> &BTreeMap<usize, Vec<&'a Actor>> {
        self.owners.get_or_init(|| {
            let mut owners: BTreeMap<usize, Vec<&Actor>> = BTreeMap::new();
            for actor in (1..ACTOR_VALUES_END).filter_map(|value| self.episode.actor(value)) {
                let loaded = self.old_lumps.loaded_for([actor]);
                for routine in self.old_reach(&[actor], &loaded).routines {
                    owners.entry(routine).or_default().push(actor);
                }
            }
            owners
        })
    }

    /// The new sprites of each item whose old sprite is among those that a level loaded.
    fn item_needs(&self, was_loaded: &BTreeSet<usize>) -> Vec<Need> {
        let mut needs = Vec::new();
        for Change { old, new, .. } in &self.item_changes {
            if let Role::ItemSprite { frames } = new.role
                && let Some(old_sprite) = self.assets.position_of(Kind::Sprite, old)
                && let Some(first) = self.assets.position_of(Kind::Sprite, &new.value)
                && was_loaded.contains(&old_sprite)
            {
                for sprite in first..first + frames {
                    let cause = Cause::Item { title: new.title() };
                    needs.push(Need { sprite, cause, is_keens: false });
                }
            }
        }
        needs
    }
}
