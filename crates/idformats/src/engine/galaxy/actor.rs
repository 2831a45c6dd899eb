//! What the values in a level's info plane spawn, as listed in the `.actors` files in `data`.
//!
//! A line of such a file has four columns, with `|` between them:
//!
//! | Column | Example | Holds |
//! | --- | --- | --- |
//! | Role | `actor` | A word for a [`Role`] |
//! | Name | `Sparky` | What the level editor calls it |
//! | Sprites | `122 122-130` | The sprites that it loads. The first one is its icon |
//! | Values | `4 5/medium` | The info values that place it, each with its traits after a `/` |

use std::ops::RangeInclusive;

/// Info values from this one up are links and marks on the world map, and never actors.
pub(super) const ACTOR_VALUES_END: u16 = 256;

/// How the engine treats an info value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The player's start. The player has a slot of his own in the list of actors.
    Start,
    /// An enemy or an item, which sleeps until it comes into view.
    Actor,
    /// A platform, which moves and is drawn wherever the player is.
    Platform,
    /// An actor that follows a path of arrows, wherever the player is.
    PathFollower,
    /// A block that keeps the screen from scrolling past its row or column.
    ScrollBlock,
    /// A value that spawns nothing, and is read during play.
    Mark,
    /// A value that spawns nothing, and is read only as the level loads.
    Note,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Difficulty {
    Easy,
    Medium,
    Hard,
}

impl Difficulty {
    pub const ALL: [Self; 3] = [Self::Easy, Self::Medium, Self::Hard];
}

/// What one info value stands for.
#[derive(Debug, Clone)]
pub(super) struct Actor {
    pub role: Role,
    pub name: &'static str,
    /// What sets this value apart from the actor's others, such as `left` or `hard`.
    pub traits: Vec<&'static str>,
    /// The sprites that a level loads for this actor, counted from the game's first sprite.
    pub sprites: Vec<RangeInclusive<usize>>,
}

impl Actor {
    /// Reads an `.actors` file into a list that is indexed by info value.
    ///
    /// # Panics
    ///
    /// Panics if the file is malformed. The files are compiled in, and a test reads them all.
    pub fn parse_all(file: &'static str) -> Vec<Option<Self>> {
        let mut actors = vec![None; ACTOR_VALUES_END.into()];
        for line in file.lines().filter(|line| !line.starts_with('#')) {
            let columns: Vec<&str> = line.split('|').map(str::trim).collect();
            let [role, name, sprites, values] = columns[..] else {
                unreachable!("a line has four columns")
            };
            let role = parse_role(role);
            let sprites: Vec<_> = sprites.split_whitespace().map(parse_range).collect();

            for value_with_traits in values.split_whitespace() {
                let mut parts = value_with_traits.split('/');
                let value = parse_number(parts.next().expect("a split has a first part"));
                let traits = parts.collect();
                actors[value] = Some(Self { role, name, traits, sprites: sprites.clone() });
            }
        }
        actors
    }

    pub fn has_trait(&self, name: &str) -> bool {
        self.traits.contains(&name)
    }

    /// Whether the actor counts against the engine's limit on actors.
    pub fn takes_a_slot(&self) -> bool {
        matches!(self.role, Role::Actor | Role::Platform | Role::PathFollower)
    }

    pub fn appears_on(&self, difficulty: Difficulty) -> bool {
        self.traits.iter().all(|&name| match name {
            "medium" => difficulty != Difficulty::Easy,
            "hard" => difficulty == Difficulty::Hard,
            "only-easy" => difficulty == Difficulty::Easy,
            "not-hard" => difficulty != Difficulty::Hard,
            _ => true,
        })
    }
}

fn parse_role(word: &str) -> Role {
    match word {
        "start" => Role::Start,
        "actor" => Role::Actor,
        "platform" => Role::Platform,
        "path" => Role::PathFollower,
        "scroll" => Role::ScrollBlock,
        "mark" => Role::Mark,
        "note" => Role::Note,
        other => unreachable!("{other} is no role"),
    }
}

fn parse_number(text: &str) -> usize {
    text.parse().expect("the data files hold numbers here")
}

/// Reads a range such as `6-102`, or a single number.
fn parse_range(text: &str) -> RangeInclusive<usize> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    parse_number(first)..=parse_number(last)
}
