//! Packs an edited game for a route into one of its levels. See [`crate::autoplay`].

use super::view::{Scope, View};
use super::{Editor, Game, PackOptions, Packed};
use crate::archive::maps;
use crate::asset::{Asset, Level};
use crate::autoplay::{Goal, Launch, Proof};
use crate::engine::driver::Driver;
use crate::engine::{Assets, Cell, Slot};
use crate::{Error, Kind, Result, TableKind};

/// The player meets an actor from this far away, so that it acts for a while before they touch.
const COLUMNS_FROM_ACTOR: usize = 4;

impl Game {
    /// Gives what the game's family knows about routes. Only a known game has them, because
    /// another may have other switches and menus.
    fn driver(&self) -> Option<&'static dyn Driver> {
        self.identity.profile()?;
        self.family().driver()
    }

    /// Gives all the switches for a level, if it can be reached by a switch or by keys.
    fn switches_for_level(&self, driver: &dyn Driver, level: usize) -> Option<String> {
        let for_level = match driver.switches_for_keys(self.version()) {
            Some(switches) => switches.into(),
            None => self.level_switches(level)?,
        };
        Some(format!("{} {for_level}", self.switches()).trim().into())
    }
}

impl Editor<'_> {
    /// Packs the game so that it can be brought to `goal`. The engine's rules are not checked.
    /// Gives `None` if no route to that goal is known.
    #[doc(hidden)]
    pub fn launch(&self, goal: Goal, options: &PackOptions) -> Result<Option<Launch>> {
        let Some(driver) = self.game.driver() else { return Ok(None) };
        if let Some(level) = goal.level() {
            return self.launch_level(driver, level, goal, options);
        }
        let (switches, route) = driver.route_through_title();
        let switches = format!("{} {switches}", self.game.switches()).trim().into();
        let files = self.pack_unchecked(options)?.files;
        Ok(Some(Launch { files, switches, route, moved_start: None, level_offset: None }))
    }

    /// Whether a player can ever be in the level with this number. Some levels are only backdrops.
    #[doc(hidden)]
    pub fn is_playable_level(&self, level: usize) -> bool {
        self.game.driver().is_none_or(|driver| driver.can_enter(&View::new(self.game), level))
    }

    /// Gives a file that lets a watcher tell the end of a level from a crash, with its name.
    #[doc(hidden)]
    pub fn level_end_file(&self) -> Option<(&'static str, Vec<u8>)> {
        self.game.driver()?.level_end_file()
    }

    fn launch_level(
        &self,
        driver: &dyn Driver,
        level: usize,
        goal: Goal,
        options: &PackOptions,
    ) -> Result<Option<Launch>> {
        let game = self.game;
        let original = View::new(game);
        let view = original.with_edits(self, Scope::Edits, options.target);
        let Some(switches) = game.switches_for_level(driver, level) else { return Ok(None) };
        let Some(slot) = find_level(&view, level) else { return Ok(None) };
        if !driver.can_enter(&view, level) {
            return Ok(None);
        }

        let mut editor = self.copy();
        let mut moved_start = None;
        if let Some((moved, start)) = with_start_for(goal, driver, &view, slot) {
            editor.set_unchecked(view.entry(slot), &Asset::Level(moved))?;
            moved_start = Some(start);
        } else if goal.cell().is_some() {
            return Ok(None);
        }
        if let Some((map_slot, map)) = driver.world_map_into(&view, level) {
            editor.set_unchecked(view.entry(map_slot), &Asset::Level(map))?;
        }

        let mut files = editor.pack_unchecked(options)?.files;
        for (name, bytes) in game.level_files(level).iter() {
            files.insert(name, bytes.to_vec());
        }
        let mut route = driver.route_to_level(game.id(), level);
        if matches!(goal, Goal::Meet { .. }) {
            route.exercise = driver.skirmish().wait(1.0).nudge_until_running().finish();
        }
        if moved_start.is_some() {
            route.answer_all_messages();
        }
        let mut level_offset = None;
        if route.proof == Proof::SeeksLevel {
            level_offset = editor.packed_level_offset(slot, options)?;
        }
        Ok(Some(Launch { files, switches, route, moved_start, level_offset }))
    }

    /// Gives the offset that the header of a level has once the game is packed.
    fn packed_level_offset(&self, slot: Slot, options: &PackOptions) -> Result<Option<u32>> {
        let mut errors = Vec::new();
        let tables = self.pack_archives(options, &mut Packed::unchanged(self.game), &mut errors)?;
        Error::gather(errors)?;
        let header = tables.iter().find(|table| table.kind() == TableKind::MapHeader);
        Ok(header.and_then(|header| maps::offset_in_slot(&header.bytes, slot.index)))
    }
}

/// Finds the slot that holds the level with this number, if it is filled.
fn find_level(view: &View<'_>, number: usize) -> Option<Slot> {
    let assets: &dyn Assets = view;
    let mut slots = assets.slots(Kind::Level).iter().copied();
    slots.find(|&slot| view.entry(slot).level_number() == Some(number) && assets.is_filled(slot))
}

/// Gives a copy of a level with the start that `goal` needs, and the cell of that start. Gives
/// `None` if the level's own start will do, or if there is no room for another.
fn with_start_for(
    goal: Goal,
    driver: &dyn Driver,
    assets: &dyn Assets,
    slot: Slot,
) -> Option<(Level, Cell)> {
    let level = assets.level(slot)?;
    let wanted = goal.cell().or_else(|| driver.unusable_start(&level))?;
    let starts = driver.starts(assets, &level, wanted);
    let is_meeting = matches!(goal, Goal::Meet { .. });
    let chosen = starts.nearest(wanted, if is_meeting { COLUMNS_FROM_ACTOR } else { 0 })?;
    let facing = if is_meeting { driver.start_facing(chosen, wanted) } else { None };
    Some((starts.move_to(&level, chosen, facing)?, chosen))
}
