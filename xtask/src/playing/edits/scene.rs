//! The part of a game that one edit is aimed at, so that `check` gets to see the edit.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use fastrand::Rng;

use crate::modding::{Level, Mod};
use crate::playing::game::Game;

/// The labels of the player's sprites and states start with these words.
const PLAYER_WORDS: [&str; 4] = ["keen", "dave", "pistol", "attack"];
/// From this value on, a cell among the actors holds a link or other data.
const FIRST_LINK_VALUE: usize = 256;

/// The level that an edit is aimed at, and the source of its random choices.
pub struct Scene<'a> {
    pub game: Game,
    pub edited: &'a Mod,
    pub rng: Rng,
    /// The number of the level that `check` starts.
    pub number: u64,
    pub level: Level,
    /// Whether `check` also shows the title. An edit sets this if it shows there.
    pub with_title: bool,
}

impl<'a> Scene<'a> {
    pub fn choose(game: Game, edited: &'a Mod, seed: u64) -> Result<Self> {
        let mut rng = Rng::with_seed(seed);
        let (number, level) = any_level(game, edited, &mut rng)?;
        Ok(Self { game, edited, rng, number, level, with_title: false })
    }

    /// The flags that make `check` show this scene.
    pub fn flags(&self) -> String {
        let title = if self.with_title { " --title" } else { "" };
        format!("--level {}{title}", self.number)
    }

    pub fn other_level(&mut self) -> Result<Level> {
        Ok(any_level(self.game, self.edited, &mut self.rng)?.1)
    }

    /// The plane that holds the actors.
    pub fn actor_plane(&self) -> usize {
        match self.game {
            Game::Keen4 | Game::Keen5 | Game::Dreams => 2,
            Game::Keen1 | Game::Wolfenstein | Game::Dave => 1,
        }
    }

    pub fn start(&self) -> Result<(usize, usize)> {
        self.level.find(self.actor_plane(), self.game.start_values()).context("there is no start")
    }

    /// Gives the actors and items that the level editor offers, by value, without the starts.
    pub fn actor_names(&self) -> Result<BTreeMap<usize, String>> {
        let levels = self.edited.root.join("levels");
        let tileset = fs::read_to_string(levels.join("actors.tsx"))
            .or_else(|_| fs::read_to_string(levels.join("objects.tsx")))?;
        let mut names = BTreeMap::new();
        for tile in tileset.split("<tile id=\"").skip(1) {
            if let [id, " type=", name, ..] = tile.split('"').collect::<Vec<&str>>()[..] {
                names.insert(id.parse()?, name.to_lowercase());
            }
        }
        names.retain(|value, _| {
            *value < FIRST_LINK_VALUE && !self.game.start_values().contains(value)
        });
        Ok(names)
    }

    /// Picks the player or one of the level's actors, and gives those of `labels` that are its own.
    /// A label belongs to an actor if its first word is in the actor's name.
    pub fn labels_of_an_actor(&mut self, labels: &[String]) -> Result<Vec<String>> {
        let mut names = self.actor_names()?;
        names.retain(|value, _| self.level.planes[self.actor_plane()].contains(value));
        let mut words: Vec<&str> = names.values().flat_map(|name| name.split([' ', ','])).collect();
        words.extend(PLAYER_WORDS);

        let mut by_actor: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for label in labels {
            let first_word = label.split(['_', '-']).next().unwrap_or(label);
            if words.contains(&first_word) {
                by_actor.entry(first_word).or_default().push(label.clone());
            }
        }
        self.rng.choice(by_actor.into_values()).context("no label is an actor's")
    }

    /// Picks one of a list that is not empty.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// Picks one item, a few in a row, or all of them, as a modder edits a set of files.
    pub fn pick_some<'b, T>(&mut self, all: &'b [T]) -> &'b [T] {
        let count = self.pick(&[1, 4, 16, all.len()]).min(all.len());
        let first = self.rng.usize(..=all.len() - count);
        &all[first..first + count]
    }

    /// Makes up a text of exactly `len` characters, on one line.
    pub fn prose(&mut self, len: usize) -> String {
        const WORDS: [&str; 10] =
            ["the", "Wombat", "of", "MARS", "wants", "a", "marmalade", "now!", "Why?", "42"];
        let mut text = String::new();
        while text.len() < len {
            text += self.pick(&WORDS);
            text.push(' ');
        }
        text.truncate(len);
        text
    }
}

/// Picks one of the game's levels, and gives its number too.
fn any_level(game: Game, edited: &Mod, rng: &mut Rng) -> Result<(u64, Level)> {
    let mut numbers: Vec<u64> = game.levels().collect();
    rng.shuffle(&mut numbers);
    for number in numbers {
        // A slot may be empty.
        if let Ok(level) = edited.level(number) {
            return Ok((number, level));
        }
    }
    bail!("the game has no level")
}

/// Names the first of some files, and counts them.
pub fn name_files(files: &[PathBuf]) -> String {
    let first = files.first().and_then(|path| path.file_name()).unwrap_or_default();
    format!("{} from {}", files.len(), first.display())
}
