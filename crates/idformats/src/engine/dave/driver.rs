//! Tries out a level of Dangerous Dave 2 without a player.

use super::Dave;
use super::legend::START;
use super::level_view::{LevelView, OBJECT_PLANE};
use crate::asset::Level;
use crate::autoplay::{Key, Route, Steps};
use crate::engine::driver::{self, Candidate, Driver, Starts};
use crate::engine::{Assets, Cell};

/// The outer two cells of a level are never seen, and Dave is two cells wide and high.
const MARGIN: usize = 3;

impl Driver for Dave {
    fn route_to_level(&self, _: &str, _: usize) -> Route {
        // Dave shoots once, because a shot needs a place among the actors. Alt is the usual key,
        // and some downloads come with settings that make it the space bar.
        // An enemy at the start may kill him before the first second is over.
        let exercise = Steps::default()
            .nudge_until_running()
            .tap(&[Key::ALT, Key::SPACE])
            .wait(1.0)
            .nudge_until_running();
        Route {
            exercise: exercise.finish(),
            level_end_words: Some("Exiting to ted"),
            ..Route::default()
        }
    }

    fn route_through_title(&self) -> (&'static str, Route) {
        ("", Route { exercise: Steps::default().wait(20.0).finish(), ..Route::default() })
    }

    fn skirmish(&self) -> Steps {
        driver::skirmish_on_both_sides(&[Key::ALT, Key::SPACE])
    }

    fn starts(&self, assets: &dyn Assets, level: &Level, _: Cell) -> Starts {
        let view = LevelView::new(assets, level);
        let is_open = |cell: Cell| {
            !["north", "south", "east", "west"].iter().any(|side| view.is_solid(cell, side))
        };

        // The start marks the top left of Dave's four cells.
        let mut candidates = Vec::new();
        for ((x, y), object) in view.objects.cells() {
            let is_free = object == 0 && !view.objects.is_in_border((x, y), MARGIN);
            if is_free && [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].into_iter().all(is_open)
            {
                let has_floor = view.is_solid((x, y + 2), "north");
                candidates.push(Candidate { cell: (x, y), is_good: has_floor });
            }
        }
        let marked = view.objects.find(|object| object == START);
        Starts { plane: OBJECT_PLANE, marked, candidates }
    }
}
