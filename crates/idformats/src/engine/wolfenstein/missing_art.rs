//! The rule that the game has art for all that it draws.
//!
//! The engine quits when it draws a wall or a sprite whose page is empty. That is refused where the
//! player is sure to have the thing in view, and is a warning anywhere else. If an edit to the EXE
//! has made the gap, it is reported once for that edit, and not for each level.

use std::collections::{BTreeMap, BTreeSet};

use super::actor_sprites::{Actor, Look, Views, actors, states_named_by};
use super::landmarks::{LOAD_PAGE, SPAWN_ALL};
use super::plan::Plan;
use super::sightings::Sightings;
use super::statics::Statics;
use super::values::{DOORS, is_wall};
use super::walk::Walk;
use super::walls::{Direction, EAST, NORTH, SOUTH, WEST};
use super::{drops, legend};
use crate::engine::common::MISSING_ART;
use crate::engine::fields::states::{State, StateTable};
use crate::engine::fields::{OBJECTS, STATES};
use crate::engine::{Assets, Cell, Report, Rule, SlotReport};
use crate::{Kind, Revision};

const ART_IN_VIEW: Rule =
    Rule::refuse(MISSING_ART.id).since(Revision::Fourth).depends_on(&[LOAD_PAGE, SPAWN_ALL]);

/// The sides from which each of a wall's two pages is seen: the light one, and then the dark one.
const SIDES_OF_PAGES: [[Direction; 2]; 2] = [[NORTH, SOUTH], [EAST, WEST]];

/// An object or actor that needs a sprite which the game lacks.
struct Gap {
    name: &'static str,
    /// The number of the first empty page that it needs.
    page: usize,
}

/// The addresses of the states that an actor can come to, before and after the edits.
struct ActorReach<'a> {
    actor: &'a Actor,
    old: BTreeSet<usize>,
    new: BTreeSet<usize>,
}

/// Finds the art that one game lacks.
pub(super) struct MissingArt<'a> {
    assets: &'a dyn Assets,
    statics: &'a Statics,
    original_statics: Statics,
    actors: Vec<Actor>,
    sightings: &'a Sightings<'a>,
}

impl<'a> MissingArt<'a> {
    pub fn new(assets: &'a dyn Assets, statics: &'a Statics, sightings: &'a Sightings<'a>) -> Self {
        let original_statics = Statics::of(assets.original());
        Self { assets, statics, original_statics, actors: actors(assets), sightings }
    }

    /// Checks each wall, object and actor of a level.
    pub fn check_level(&self, plan: &Plan<'_>, walk: Option<&Walk>, report: &mut SlotReport<'_>) {
        let in_view = walk.map_or_else(BTreeSet::new, |walk| walk.cells_in_view(plan));
        // A wall beyond the last one has a rule of its own.
        let last_wall = legend::last_wall_with_pages(self.assets);
        for cell in plan.walls.find(|value| is_wall(value) && value <= last_wall) {
            self.check_wall(plan, &in_view, cell, report);
        }

        let mut gaps: BTreeMap<u16, Option<Gap>> = BTreeMap::new();
        for (cell, value) in plan.objects.nonzero_cells() {
            let find_gap = || self.gap_of_static(value).or_else(|| self.gap_of_actor(value));
            let Some(Gap { name, page }) = gaps.entry(value).or_insert_with(find_gap) else {
                continue;
            };
            let message = format!(
                "{name} {value} has no art on page {page}, so the game quits when it shows that \
                 sprite. Add its images, or use another object"
            );
            report.add_at_cell(rule_for(in_view.contains(&cell)), cell, message);
        }
    }

    /// Checks each state that shows other sprites than in the original, or serves another actor.
    pub fn check_states(&self, report: &mut Report) {
        let Some(slot) = self.assets.settings_slot(STATES) else { return };
        let Some(stock) = self.assets.stock_states() else { return };
        let Some(old_states) = self.assets.original().states() else { return };
        let Some(new_states) = self.assets.states() else { return };

        let mut report = report.on(slot);
        self.check_looks(stock, &old_states, &new_states, &mut report);
        self.check_new_routines(&old_states, &new_states, &mut report);
    }

    /// Reports each state without art that shows other sprites now, or that an actor newly comes to.
    fn check_looks(
        &self,
        stock: &StateTable,
        old_states: &StateTable,
        new_states: &StateTable,
        report: &mut SlotReport<'_>,
    ) {
        let mut reaches = Vec::new();
        for actor in &self.actors {
            let old = actor.states(stock, old_states);
            let new = actor.states(stock, new_states);
            reaches.push(ActorReach { actor, old, new });
        }

        for state in new_states.states() {
            let Some(look) = Look::of(state) else { continue };
            let Some(page) = self.first_empty_page(look.sprites()) else { continue };
            let has_new_look = old_states.get(state.address).and_then(Look::of) != Some(look);

            let mut affected = Vec::new();
            for ActorReach { actor, old, new } in &reaches {
                if new.contains(&state.address) && (has_new_look || !old.contains(&state.address)) {
                    affected.push(*actor);
                }
            }
            let message = match affected.first() {
                _ if has_new_look => new_look_message(state, look, page),
                Some(actor) => new_actor_message(state, actor, page),
                None => continue,
            };
            let is_sure = affected.iter().any(|actor| self.sightings.include_any(&actor.values));
            report.add_for_whole(rule_for(is_sure), message);
        }
    }

    /// Checks each routine that an edit has given to a state.
    fn check_new_routines(
        &self,
        old_states: &StateTable,
        new_states: &StateTable,
        report: &mut SlotReport<'_>,
    ) {
        for state in new_states.states() {
            let Some(old) = old_states.get(state.address) else { continue };
            for (&routine, &old_routine) in state.routines.iter().zip(&old.routines) {
                if routine != old_routine
                    && let Some(routine) = routine
                {
                    self.check_routine(state, routine, new_states, report);
                }
            }
        }
    }

    /// Checks the states that a `routine`, which is new to `state`, may give an actor. Whether it
    /// ever does depends on the game's course, so this is only a warning.
    fn check_routine(
        &self,
        state: &State,
        routine: usize,
        states: &StateTable,
        report: &mut SlotReport<'_>,
    ) {
        let Some(program) = self.assets.program() else { return };
        for target in states_named_by(routine, program.patched, states) {
            let Some(look) = Look::of(target) else { continue };
            let Some(page) = self.first_empty_page(look.sprites()) else { continue };
            let message = format!(
                "{} of [{}] may switch to [{}], which has no art on page {page}. The game then quits. \
                 Add that art, or use another routine",
                states.routine_name(routine).unwrap_or("a routine"),
                state.name,
                target.name
            );
            report.add_for_whole(MISSING_ART, message);
            return;
        }
    }

    /// Checks each static object that shows another sprite than in the original, or that enemies
    /// now drop.
    pub fn check_statics(&self, report: &mut Report) {
        let Some(slot) = self.assets.settings_slot(OBJECTS) else { return };
        for ((value, object), (_, original)) in self.statics.all().zip(self.original_statics.all())
        {
            let Some(page) = self.assets.slot_at(Kind::Sprite, Some(object.sprite)) else {
                continue;
            };
            if self.assets.is_filled(page) {
                continue;
            }

            let has_new_sprite = object.sprite != original.sprite;
            // These are the values in a level that can bring the object into view.
            let mut sources = if has_new_sprite { vec![value] } else { Vec::new() };
            let is_dropped = self.statics.first_of_kind(object.kind) == Some(value);
            let was_dropped = self.original_statics.first_of_kind(object.kind) == Some(value);
            if is_dropped && (has_new_sprite || !was_dropped) {
                sources.extend(drops::droppers(self.assets, object.kind));
            }
            if sources.is_empty() {
                continue;
            }
            let message = format!(
                "object {value} shows {}, which has no art on page {}, so the game quits when the \
                 object comes into view. Add the image, or use another sprite",
                self.assets.label(page).unwrap_or("a sprite"),
                page.index
            );
            report.on(slot).add_for_whole(rule_for(self.sightings.include_any(&sources)), message);
        }
    }

    /// Reports an empty page of the wall in `cell`: one that is in view, if there is one.
    fn check_wall(
        &self,
        plan: &Plan<'_>,
        in_view: &BTreeSet<Cell>,
        cell: Cell,
        report: &mut SlotReport<'_>,
    ) {
        // From inside a doorway, the walls on both sides show the door's frame.
        let is_seen_from = |side: Direction| match plan.walls.step(cell, side) {
            Some(eye) => in_view.contains(&eye) && !DOORS.contains(&plan.walls.at(eye)),
            None => false,
        };

        let wall = plan.walls.at(cell);
        let pages = self.assets.section(Kind::Wall).iter().skip(legend::light_page(wall));
        let mut empty_pages = Vec::new();
        for (&page, sides) in pages.zip(SIDES_OF_PAGES) {
            if !self.assets.is_filled(page) {
                empty_pages.push((page, sides.into_iter().any(is_seen_from)));
            }
        }

        let seen_page = empty_pages.iter().find(|&&(_, is_seen)| is_seen);
        if let Some(&(page, is_seen)) = seen_page.or(empty_pages.first()) {
            // The page of an added wall has no number yet.
            let is_numbered = self.assets.is_stock_slot(page);
            let place =
                if is_numbered { format!(" on page {}", page.index) } else { String::new() };
            let message = format!(
                "wall {wall} has no art{place}, so the game quits when the wall comes into \
                 view. Add that image, or use another wall"
            );
            report.add_at_cell(rule_for(is_seen), cell, message);
        }
    }

    fn gap_of_static(&self, value: u16) -> Option<Gap> {
        let sprite = self.statics.get(value)?.sprite;
        let page = self.assets.slot_at(Kind::Sprite, Some(sprite))?;
        // `check_statics` reports a sprite that an edit has given to the object.
        let has_new_sprite = sprite != self.original_statics.get(value)?.sprite;
        if self.assets.is_filled(page) || has_new_sprite {
            return None;
        }
        Some(Gap { name: self.assets.label(page).unwrap_or("object"), page: page.index })
    }

    fn gap_of_actor(&self, value: u16) -> Option<Gap> {
        let actor = self.actors.iter().find(|actor| actor.values.contains(&value))?;
        // An actor that had all of its art can only have lost some by an edit to the states, which
        // `check_states` reports.
        let had_all_art = self.first_empty_page(actor.stock_sprites.iter().copied()).is_none()
            || self.first_empty_page(actor.sprites(self.assets.original())).is_none();
        if had_all_art {
            return None;
        }
        let page = self.first_empty_page(actor.sprites(self.assets))?;
        Some(Gap { name: actor.name, page })
    }

    /// The number of the first page among `sprites` that is empty, or lies beyond the last sprite.
    fn first_empty_page(&self, sprites: impl IntoIterator<Item = usize>) -> Option<usize> {
        let pages = self.assets.section(Kind::Sprite);
        let has_art =
            |sprite: usize| pages.get(sprite).is_some_and(|&page| self.assets.is_filled(page));
        let sprite = sprites.into_iter().find(|&sprite| !has_art(sprite))?;
        Some(pages.first()?.index + sprite)
    }
}

fn rule_for(is_sure: bool) -> Rule {
    if is_sure { ART_IN_VIEW } else { ART_IN_VIEW.unsure() }
}

fn new_look_message(state: &State, look: Look, page: usize) -> String {
    let what_it_shows = match look.views {
        Views::One => "shows a new sprite",
        Views::Eight => "takes its eight views from its sprite and the next seven",
        Views::Pain => "takes its two views from its sprite and the fourth after that",
    };
    format!(
        "[{}] {what_it_shows}. Page {page} has no art for a sprite, so the game quits when it \
         shows that page. Add the image, or use another sprite",
        state.name
    )
}

fn new_actor_message(state: &State, actor: &Actor, page: usize) -> String {
    format!(
        "the {} now comes into [{}], which has no art on page {page}, so the game quits when it \
         shows that state. Add the images, or choose another next state",
        actor.name, state.name
    )
}
