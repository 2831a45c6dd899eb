//! What the info plane's values spawn, read from the files in `data`.

use std::ops::RangeInclusive;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The player, who has a slot of his own.
    Start,
    /// It sleeps until it comes into view.
    Actor,
    /// It moves and is drawn wherever the player is.
    Platform,
    /// It follows arrows, wherever the player is.
    Path,
    ScrollBlock,
    /// It spawns nothing, and is read during play.
    Mark,
    /// It spawns nothing, and is read only as the level loads.
    Note,
}

#[derive(Debug, Clone)]
pub(super) struct Actor {
    pub role: Role,
    pub name: &'static str,
    pub traits: Vec<&'static str>,
    /// Counted from the game's first sprite.
    pub sprites: Vec<RangeInclusive<usize>>,
}

/// Easy, medium and hard.
pub(super) const DIFFICULTIES: [usize; 3] = [0, 1, 2];

impl Actor {
    /// The actors of a data file, by value.
    pub fn parse_all(file: &'static str) -> Vec<Option<Self>> {
        let mut actors = vec![None; 256];
        for line in file.lines().filter(|line| !line.starts_with('#')) {
            let fields: Vec<&str> = line.split('|').map(str::trim).collect();
            let role = match fields[0] {
                "start" => Role::Start,
                "actor" => Role::Actor,
                "platform" => Role::Platform,
                "path" => Role::Path,
                "scroll" => Role::ScrollBlock,
                "mark" => Role::Mark,
                "note" => Role::Note,
                other => unreachable!("{other} is no role"),
            };
            let sprites: Vec<_> = fields[2].split_whitespace().map(range).collect();
            for word in fields[3].split_whitespace() {
                let mut parts = word.split('/');
                let value = number(parts.next().unwrap_or_default());
                actors[value] = Some(Self {
                    role,
                    name: fields[1],
                    traits: parts.collect(),
                    sprites: sprites.clone(),
                });
            }
        }
        actors
    }

    pub fn takes_a_slot(&self) -> bool {
        matches!(self.role, Role::Actor | Role::Platform | Role::Path)
    }

    pub fn appears_on(&self, difficulty: usize) -> bool {
        self.traits.iter().all(|&name| match name {
            "medium" => difficulty >= 1,
            "hard" => difficulty == 2,
            "only-easy" => difficulty == 0,
            "not-hard" => difficulty < 2,
            _ => true,
        })
    }
}

fn number(text: &str) -> usize {
    text.parse().expect("the data files hold numbers here")
}

fn range(text: &str) -> RangeInclusive<usize> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    number(first)..=number(last)
}
