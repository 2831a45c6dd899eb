//! What the values in a level's info plane spawn, as listed in the `.actors` files in `data`.
//!
//! A line of such a file has four columns, with `|` between them:
//!
//! | Column | Example | Holds |
//! | --- | --- | --- |
//! | Role | `actor` | A word for a [`Role`] |
//! | Name | `Sparky` | What the level editor calls it |
//! | Sprites | `124 122-130@13` | Its icon, and the sprites that it loads. `@` names their lump |
//! | Values | `4 5/medium` | The info values that place it, each with its traits after a `/` |
//!
//! If the icon is the first of the sprites, it is not listed apart.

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
    /// The info value that places it.
    pub value: usize,
    pub role: Role,
    pub name: &'static str,
    /// What sets this value apart from the actor's others, such as `left` or `hard`.
    pub traits: Vec<&'static str>,
    /// The sprite that stands for the actor in an editor, counted from the game's first sprite.
    pub icon: Option<usize>,
    /// The sprites that a level loads for this actor.
    pub sprites: Vec<SpriteGroup>,
}

/// Sprites that the engine loads together.
#[derive(Debug, Clone)]
pub(super) struct SpriteGroup {
    /// The sprites in the stock game, counted from its first sprite.
    pub stock: RangeInclusive<usize>,
    /// The number of the group in the EXE's table of lumps. Other groups are named in the code.
    pub lump: Option<usize>,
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
            let (icon, sprites) = parse_sprites(sprites);

            for value_with_traits in values.split_whitespace() {
                let mut parts = value_with_traits.split('/');
                let value = parse_number(parts.next().expect("a split has a first part"));
                let traits = parts.collect();
                actors[value] =
                    Some(Self { value, role, name, traits, icon, sprites: sprites.clone() });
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

    /// The actor's group that has `sprite` in the stock game.
    pub fn group_with(&self, sprite: usize) -> Option<&SpriteGroup> {
        self.sprites.iter().find(|group| group.stock.contains(&sprite))
    }

    /// Whether the actor is a gun that spawns only if Keen is low on shots.
    pub fn is_spare_gun(&self) -> bool {
        self.has_trait("when-low")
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

/// Reads the column of sprites, and returns the icon and the groups.
fn parse_sprites(column: &str) -> (Option<usize>, Vec<SpriteGroup>) {
    let mut groups: Vec<SpriteGroup> = column.split_whitespace().map(parse_group).collect();
    let Some((first, others)) = groups.split_first() else { return (None, groups) };
    let icon = *first.stock.start();
    if others.iter().any(|group| group.stock.contains(&icon)) {
        groups.remove(0);
    }
    (Some(icon), groups)
}

/// Reads a group such as `6-102@1`, `95-102` or `129`.
fn parse_group(text: &str) -> SpriteGroup {
    let (range, lump) = match text.split_once('@') {
        Some((range, lump)) => (range, Some(parse_number(lump))),
        None => (text, None),
    };
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    SpriteGroup { stock: parse_number(first)..=parse_number(last), lump }
}
