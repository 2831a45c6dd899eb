//! Makes up the names of states and routines, for which the EXE has none.
//!
//! A state is named after its sprite. The rest comes from a family's `.states` files:
//!
//! ```text
//! [state]
//! door_1 door_2 = 0 0 10     # the states that have these figures, in the order of the EXE
//!
//! [order]
//! score door_1 door_2        # every state without a sprite, in the order of the EXE
//!
//! [think]
//! slug_think = slug_walk_2   # the routine that this state has in this role
//! ```
//!
//! The routines under a heading are in the order of their addresses.
//! A line that does not fit the EXE names nothing, so one file serves all versions of a game.

use std::collections::{BTreeMap, BTreeSet};

use super::{Layout, State};
use crate::Kind;
use crate::engine::region::Program;

/// The headings of the lines that name states. Every other heading is a role.
const STATE_HEADING: &str = "state";
const ORDER_HEADING: &str = "order";

/// The label of each sprite, by the number that a state stores for it.
pub(crate) type SpriteLabels = BTreeMap<usize, String>;

/// What a family knows of the names in one game.
pub(crate) struct Naming<'a> {
    pub sprite_labels: SpriteLabels,
    /// The texts of the game's `.states` files.
    pub files: &'a [&'static str],
}

/// One line of a `.states` file.
struct Line {
    names: &'static str,
    /// What follows the `=`, by which the named things are found.
    mark: &'static str,
}

impl<'a> Naming<'a> {
    /// For a game whose states store a sprite as its chunk number minus `first_chunk`.
    pub fn by_chunk(program: &Program<'_>, first_chunk: usize, files: &'a [&'static str]) -> Self {
        let mut sprite_labels = SpriteLabels::new();
        // No name must change when a sprite is added.
        for sprite in program.assets_of_kind(Kind::Sprite).filter(|sprite| sprite.is_stock) {
            let Some(stored) = sprite.chunk.checked_sub(first_chunk) else { continue };
            let label = match sprite.name.as_str() {
                "" => format!("sprite_{:04}", sprite.chunk),
                label => label.into(),
            };
            sprite_labels.insert(stored, label);
        }
        Self { sprite_labels, files }
    }

    /// Gives each of the stock game's `states` its name.
    pub(super) fn name_states(&self, layout: &Layout, states: &mut [State]) {
        self.name_after_sprites(layout, states);

        let taken: BTreeSet<String> = states.iter().map(|state| state.name.clone()).collect();
        let mut listed_names = self.listed_state_names(states);
        let spriteless = states.iter().filter(|state| layout.sprite(&state.words).is_none());
        let addresses: Vec<usize> = spriteless.map(|state| state.address).collect();
        let lines = self.files.iter().flat_map(|file| lines_under(file, ORDER_HEADING));
        let order: Vec<&str> = lines.flat_map(|line| line.names.split_whitespace()).collect();
        name_by_order(&mut listed_names, &addresses, &order);

        let mut unlisted_count = 0;
        for state in states.iter_mut().filter(|state| layout.sprite(&state.words).is_none()) {
            let name = match listed_names.get(&state.address) {
                Some(&name) if !taken.contains(name) => name.to_owned(),
                _ => {
                    unlisted_count += 1;
                    format!("no_sprite_{unlisted_count}")
                }
            };
            state.former_name = Some(std::mem::replace(&mut state.name, name));
        }
    }

    /// Names each state after its sprite. The second state with one name gets `-2`, and so on.
    ///
    /// A state without a sprite counts with the state before it. Earlier releases gave it that name,
    /// and the numbers of the other states must stay as they were.
    fn name_after_sprites(&self, layout: &Layout, states: &mut [State]) {
        let mut stem = String::from("state");
        let mut stem_counts: BTreeMap<String, usize> = BTreeMap::new();
        for state in states {
            if let Some(sprite) = layout.sprite(&state.words) {
                stem = match self.sprite_labels.get(&sprite) {
                    Some(label) => label.clone(),
                    None => format!("sprite_{sprite:04}"),
                };
            }
            let count = stem_counts.entry(stem.clone()).or_insert(0);
            *count += 1;
            state.name = if *count == 1 { stem.clone() } else { format!("{stem}-{count}") };
        }
    }

    /// The names that the files give to states, by their addresses. A line counts only if it has as
    /// many names as there are states with its figures.
    fn listed_state_names(&self, states: &[State]) -> BTreeMap<usize, &'static str> {
        let mut listed = BTreeMap::new();
        for line in self.files.iter().flat_map(|file| lines_under(file, STATE_HEADING)) {
            let figures = line.mark.split_whitespace();
            let words: Vec<i16> =
                figures.map(|figure| figure.parse().expect("a figure is a number")).collect();
            let matching = states.iter().filter(|state| state.words == words);
            let addresses: Vec<usize> = matching.map(|state| state.address).collect();
            let names: Vec<&str> = line.names.split_whitespace().collect();
            if addresses.len() == names.len() {
                listed.extend(addresses.into_iter().zip(names));
            }
        }
        listed
    }

    /// The name of each routine that the stock game's `states` have, by its address. A routine that
    /// no file names is called after the first state that has it.
    pub(super) fn routine_names(
        &self,
        layout: &Layout,
        states: &[State],
    ) -> BTreeMap<usize, String> {
        let by_name: BTreeMap<&str, &State> =
            states.iter().map(|state| (state.name.as_str(), state)).collect();

        let mut names = BTreeMap::new();
        for (role, heading) in layout.roles.iter().enumerate() {
            let mut lists = Vec::new();
            for file in self.files {
                let mut claims = Vec::new();
                for line in lines_under(file, heading) {
                    if let Some(routine) =
                        by_name.get(line.mark).and_then(|state| state.routines[role])
                    {
                        claims.push(Claim { name: line.names, routine });
                    }
                }
                lists.push(claims);
            }
            for Claim { name, routine } in upheld_claims(&lists) {
                names.entry(routine).or_insert_with(|| name.to_owned());
            }
        }
        for state in states {
            for (routine, role) in state.routines.iter().zip(layout.roles) {
                if let Some(routine) = *routine {
                    names.entry(routine).or_insert_with(|| format!("{}_{role}", state.name));
                }
            }
        }
        names
    }
}

/// Gives the states at `addresses` the names in `order`, which finds those whose figures were edited.
/// Nothing changes unless there are as many of each, and most `names` so far are in their places.
fn name_by_order(
    names: &mut BTreeMap<usize, &'static str>,
    addresses: &[usize],
    order: &[&'static str],
) {
    let pairs = || addresses.iter().copied().zip(order.iter().copied());
    let in_place = pairs().filter(|(address, name)| names.get(address) == Some(name)).count();
    if addresses.len() == order.len() && 2 * in_place > names.len() {
        names.extend(pairs());
    }
}

/// A line's claim that the routine at an address has its name.
#[derive(Clone, Copy)]
struct Claim {
    name: &'static str,
    routine: usize,
}

/// The claims that are to be believed, from the `lists` that the files have for one role.
///
/// In an EXE whose states have been edited, two lines may claim the same routine. It then goes to the
/// line whose neighbours' routines lie on both sides of it. If that leaves a doubt, it goes to none.
fn upheld_claims(lists: &[Vec<Claim>]) -> Vec<Claim> {
    let count_for = |claims: &[Claim], routine: usize| {
        claims.iter().filter(|claim| claim.routine == routine).count()
    };
    let all: Vec<Claim> = lists.concat();
    let is_undisputed = |claim: &&Claim| count_for(&all, claim.routine) == 1;

    let mut plausible = Vec::new();
    for list in lists {
        for (index, claim) in list.iter().enumerate() {
            let before = list[..index].iter().rfind(is_undisputed);
            let after = list[index + 1..].iter().find(is_undisputed);
            let is_in_order = before.is_none_or(|before| before.routine < claim.routine)
                && after.is_none_or(|after| claim.routine < after.routine);
            if is_in_order || is_undisputed(&claim) {
                plausible.push(*claim);
            }
        }
    }
    plausible.iter().copied().filter(|claim| count_for(&plausible, claim.routine) == 1).collect()
}

/// The lines that stand under `[heading]` in the text of a `.states` file.
fn lines_under(file: &'static str, heading: &str) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut is_under_heading = false;
    for line in file.lines() {
        let line = line.split_once('#').map_or(line, |(content, _comment)| content).trim();
        if let Some(rest) = line.strip_prefix('[') {
            is_under_heading = rest.strip_suffix(']') == Some(heading);
        } else if is_under_heading && !line.is_empty() {
            let (names, mark) = line.split_once('=').unwrap_or((line, ""));
            lines.push(Line { names: names.trim(), mark: mark.trim() });
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn upheld(routines: [usize; 5]) -> String {
        let names = ["a", "b", "c", "d", "e"];
        let claims = names.into_iter().zip(routines).map(|(name, routine)| Claim { name, routine });
        upheld_claims(&[claims.collect()]).iter().map(|claim| claim.name).collect()
    }

    #[test]
    fn a_state_whose_figures_were_edited_is_named_by_its_place() {
        let named = |addresses: &[usize]| {
            let mut names = BTreeMap::from([(10, "a"), (30, "c")]);
            name_by_order(&mut names, addresses, &["a", "b", "c"]);
            names.into_values().collect::<String>()
        };
        assert_eq!(named(&[10, 20, 30]), "abc");
        assert_eq!(named(&[10, 20, 30, 40]), "ac");
        assert_eq!(named(&[5, 10, 30]), "ac");
    }

    #[test]
    fn a_routine_that_two_lines_claim_goes_to_the_one_that_is_in_order() {
        assert_eq!(upheld([10, 20, 30, 40, 50]), "abcde");
        assert_eq!(upheld([10, 40, 30, 40, 50]), "acde");
        assert_eq!(upheld([10, 20, 30, 40, 10]), "abcd");
        // Of two neighbours, either may have been given the other's routine.
        assert_eq!(upheld([10, 30, 30, 40, 50]), "ade");
    }
}
