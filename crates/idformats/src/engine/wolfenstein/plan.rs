//! A level together with what its values mean in this game.

use super::profiles::is_spear;
use super::statics::{ObjectKind, Statics};
use super::values::{DEAD_GUARD, KEY_HOLDERS, Key, PUSH_WALL, SPEAR_KEY_HOLDERS, is_wall};
use super::walls::DIRECTIONS;
use super::{OBJECT_PLANE, WALL_PLANE};
use crate::asset::Level;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Slot};

/// The slot of Spear's last level, where the engine hands the player the gold key.
const SPEAR_LAST_SLOT: usize = 20;

/// A level's two planes, and the facts of the game that are needed to read them.
pub(super) struct Plan<'a> {
    pub walls: Grid<'a>,
    pub objects: Grid<'a>,
    pub statics: &'a Statics,
    pub in_spear: bool,
    /// The number of the level's slot.
    pub slot_number: usize,
    /// The key that the player has from the start.
    pub key_at_start: Option<Key>,
}

impl<'a> Plan<'a> {
    pub fn new(assets: &dyn Assets, slot: Slot, level: &'a Level, statics: &'a Statics) -> Self {
        let in_spear = is_spear(assets.id());
        Self {
            walls: Grid::new(level, WALL_PLANE),
            objects: Grid::new(level, OBJECT_PLANE),
            statics,
            in_spear,
            slot_number: slot.index,
            key_at_start: (in_spear && slot.index == SPEAR_LAST_SLOT).then_some(Key::Gold),
        }
    }

    /// The cells on the four sides of a cell, as far as they lie inside the level.
    pub fn neighbors(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        DIRECTIONS.into_iter().filter_map(move |side| self.walls.step(cell, side))
    }

    /// The kind of the static object in a cell, if it has one.
    pub fn kind_in(&self, cell: Cell) -> Option<ObjectKind> {
        self.statics.kind_of(self.objects.at(cell))
    }

    /// The key that lies in a cell, or that the boss in that cell drops.
    pub fn key_in(&self, cell: Cell) -> Option<Key> {
        let key_holders = if self.in_spear { SPEAR_KEY_HOLDERS } else { KEY_HOLDERS };
        if key_holders.contains(&self.objects.at(cell)) {
            return Some(Key::Gold);
        }
        match self.kind_in(cell)? {
            ObjectKind::GoldKey => Some(Key::Gold),
            ObjectKind::SilverKey => Some(Key::Silver),
            ObjectKind::ThirdKey => Some(Key::Third),
            ObjectKind::FourthKey => Some(Key::Fourth),
            _ => None,
        }
    }

    /// Whether a cell has a wall that the player may push.
    pub fn is_push_wall(&self, cell: Cell) -> bool {
        self.objects.at(cell) == PUSH_WALL && is_wall(self.walls.at(cell))
    }

    pub fn has_dead_guard(&self, cell: Cell) -> bool {
        self.objects.at(cell) == DEAD_GUARD.value
    }
}
