//! What a family knows about bringing its games to a level without a player.

use super::grid::Grid;
use super::{Assets, Cell, Slot};
use crate::asset::{Level, TileProperties};
use crate::autoplay::{Key, Route, Steps};

/// A cell that is not good for a start counts as this much farther away.
const COST_OF_POOR_PLACE: usize = 6;

/// The routes into one family's games.
pub(crate) trait Driver {
    /// Gives the route into a level. `id` is the extension of the game's files.
    fn route_to_level(&self, id: &str, level: usize) -> Route;

    /// Gives the switches that the route into a level needs, if the EXE has no switch for a level.
    /// `None` means that no keys are known for this `version` of the EXE.
    fn switches_for_keys(&self, _version: Option<&str>) -> Option<&'static str> {
        None
    }

    /// Gives the switches and the route that show the title and the demos.
    fn route_through_title(&self) -> (&'static str, Route);

    /// Gives a file that lets the launcher tell the end of a level from a crash, with its name.
    fn level_end_file(&self) -> Option<(&'static str, Vec<u8>)> {
        None
    }

    /// Whether a player can ever be in this level. Some are only backdrops.
    fn can_enter(&self, _assets: &dyn Assets, _level: usize) -> bool {
        true
    }

    /// Gives a world map that leads straight into `level`, with its slot, if the route needs one.
    fn world_map_into(&self, _assets: &dyn Assets, _level: usize) -> Option<(Slot, Level)> {
        None
    }

    /// Says where the player of a level starts, and where else he could if he is to see `sight`.
    fn starts(&self, assets: &dyn Assets, level: &Level, sight: Cell) -> Starts;

    /// Gives the cell of the level's start, if the route cannot begin there though a player can.
    fn unusable_start(&self, _level: &Level) -> Option<Cell> {
        None
    }

    /// Gives the value of a start at `from` that faces `to`, if the player needs that to hit it.
    fn start_facing(&self, _from: Cell, _to: Cell) -> Option<u16> {
        None
    }

    /// Gives the steps with which the player shoots at an actor nearby, and then walks into it.
    fn skirmish(&self) -> Steps;
}

/// Gives the skirmish of a game that is seen from the side, where the actor may be on either side.
pub(super) fn skirmish_on_both_sides(fire: &[Key]) -> Steps {
    let mut steps = Steps::default().wait(1.0).await_running(15);
    for side in [Key::LEFT, Key::RIGHT] {
        steps = steps.tap(&[side]).wait(0.25).tap(fire).wait(0.75);
    }
    // In all of these games, Ctrl jumps.
    steps.hold(&[Key::CTRL], 0.5).hold(&[Key::RIGHT], 1.0).hold(&[Key::LEFT], 2.0)
}

/// The player's start in a level, and the cells to which it could be moved.
pub(crate) struct Starts {
    /// The plane that marks the start.
    pub plane: usize,
    /// The cells that are marked as a start now.
    pub marked: Vec<Cell>,
    pub candidates: Vec<Candidate>,
}

/// A cell in which there is room for the player, and nothing else.
pub(crate) struct Candidate {
    pub cell: Cell,
    /// Whether the cell has a floor under it, or in Wolfenstein, is in the room that is to be seen.
    pub is_good: bool,
}

impl Starts {
    /// Gives the free cell that is nearest to being `columns_away` to either side of `wanted`.
    pub fn nearest(&self, wanted: Cell, columns_away: usize) -> Option<Cell> {
        let cost = |candidate: &&Candidate| {
            let (x, y) = candidate.cell;
            let distance = x.abs_diff(wanted.0).abs_diff(columns_away) + y.abs_diff(wanted.1);
            if candidate.is_good { distance } else { distance + COST_OF_POOR_PLACE }
        };
        Some(self.candidates.iter().min_by_key(cost)?.cell)
    }

    /// Gives a copy of `level` whose start is at `chosen`, with `new_value` or else its old one.
    /// Gives `None` if the level has no start.
    pub fn move_to(&self, level: &Level, chosen: Cell, new_value: Option<u16>) -> Option<Level> {
        let index_of = |(x, y): Cell| y * level.width() + x;
        let mut values = level.plane(self.plane)?.to_vec();
        let old_value = values[index_of(*self.marked.last()?)];
        for &cell in &self.marked {
            values[index_of(cell)] = 0;
        }
        values[index_of(chosen)] = new_value.unwrap_or(old_value);
        with_plane(level, self.plane, values)
    }
}

/// The tiles of a Keen level that block the player. Without tile properties, none does.
pub(super) struct Walls<'a> {
    pub tiles: Grid<'a>,
    /// The plane that `tiles` is.
    pub plane: usize,
    pub properties: Option<&'a TileProperties>,
}

impl Walls<'_> {
    /// Whether the tile in a cell blocks on none of its sides.
    pub fn is_open(&self, cell: Cell) -> bool {
        !["top", "right", "bottom", "left"].iter().any(|side| self.blocks(cell, side))
    }

    /// Whether the player can stand on the tile in a cell.
    pub fn is_floor(&self, cell: Cell) -> bool {
        self.blocks(cell, "top")
    }

    fn blocks(&self, cell: Cell, side: &str) -> bool {
        let Some(properties) = self.properties else { return false };
        let tile = usize::from(self.tiles.at(cell));
        properties.get(self.plane, tile, side).is_some_and(|value| value != 0)
    }
}

/// Gives a copy of a level in which one plane has other values.
pub(super) fn with_plane(level: &Level, plane: usize, values: Vec<u16>) -> Option<Level> {
    let mut planes = level.planes().to_vec();
    *planes.get_mut(plane)? = Some(values);
    // The copy has the size of a level that exists, so this fails only if `values` has another.
    Level::new(level.name(), level.width(), level.height(), planes).ok()
}
