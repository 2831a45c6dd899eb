//! Finds the actors whose sprites, states or figures were edited, so that the player can meet them.
//!
//! An actor's sprites, its states and its section of figures have names with the same first word,
//! such as `slug` in `slug_walk_1`. The sprite that stands for it in a level editor has it too.

use std::collections::BTreeSet;

use idformats::asset::{Asset, Settings};
use idformats::{Kind, PlaneLegend};

use super::goals::{self, Cell, MAX_PLACES};
use crate::project::changes::Changes;

/// The edited actors that the player has not met yet.
pub struct EditedActors<'a> {
    changes: &'a Changes<'a>,
    legend: Vec<PlaneLegend>,
    /// The first words of their names.
    unvisited: BTreeSet<String>,
}

impl<'a> EditedActors<'a> {
    pub fn find(changes: &'a Changes<'a>) -> Self {
        let game = &changes.project.game;
        let mut names = Vec::new();
        for (entry, asset) in changes.edits.iter().filter_map(|edit| edit.asset.as_ref()) {
            if entry.kind() == Kind::Sprite {
                names.extend(entry.label());
            } else if let Asset::Settings(edited) = asset
                && let Ok(Asset::Settings(original)) = game.read(entry)
            {
                names.extend(changed_sections(edited, &original));
            }
        }
        let unvisited = names.into_iter().map(|name| first_word(name).to_owned()).collect();
        Self { changes, legend: game.legend(), unvisited }
    }

    /// Gives the cells of a few such actors in a level. Each kind of actor is given only once.
    pub fn visit_in(&mut self, number: usize) -> Vec<Cell> {
        let mut cells = Vec::new();
        let Some((_, level)) = goals::read_level(self.changes, number) else { return cells };
        for (plane, values) in level.planes().iter().enumerate() {
            let (Some(values), Some(legend)) = (values, self.legend_of(plane, number)) else {
                continue;
            };
            for symbol in legend.symbols.clone() {
                if cells.len() < MAX_PLACES
                    && let Some(label) = symbol.picture.and_then(|picture| picture.label())
                    && let Some(index) = values.iter().position(|&value| value == symbol.value)
                    && self.unvisited.remove(first_word(label))
                {
                    cells.push((index % level.width(), index / level.width()));
                }
            }
        }
        cells
    }

    /// Gives the meanings of a plane's values in one level.
    fn legend_of(&self, plane: usize, level: usize) -> Option<&PlaneLegend> {
        let special = self.legend.iter().find(|legend| legend.in_place_of == Some((plane, level)));
        special.or(self.legend.get(plane))
    }
}

/// Gives the section of each setting that has another value than in the original.
fn changed_sections<'a>(edited: &'a Settings, original: &Settings) -> Vec<&'a str> {
    let mut sections = Vec::new();
    for (setting, old) in edited.items.iter().zip(&original.items) {
        if setting.value != old.value {
            sections.extend(setting.section.as_deref());
        }
    }
    sections
}

fn first_word(name: &str) -> &str {
    name.split(['_', '-']).next().unwrap_or(name)
}
