//! Gives a game slots for assets that it did not come with.
//!
//! An asset is known by its section and its place in it, or by its label if it was added. The entry
//! of an added asset gets a provisional chunk number past the end of its archive, so that no other
//! entry changes. Among [`Game::entries`] it stands where the engine will find it, and the archive's
//! writer gives out the real numbers.

use std::sync::Arc;

use super::codec::Codec;
use super::{Entry, Game, State};
use crate::engine::Growth;
use crate::error::check_at_most;
use crate::{Error, Kind, Result};

/// The most assets that can be added to one game, which no archive could hold anyway.
const MAX_ADDITIONS: usize = 10_000;
const MAX_LABEL_LEN: usize = 48;
/// What follows a wall's label in the name of its dark side.
const DARK_SUFFIX: &str = "_dark";
/// What follows a stock wall's label in the name of its light side.
const LIGHT_SUFFIX: &str = "_light";

/// An asset that a game did not come with. See [`Game::add`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Addition {
    /// The kind of asset. Either kind of sound effect stands for an effect in both of its forms.
    pub kind: Kind,
    /// For a wall, the value by which levels place it. Additions of any other kind are stored in the
    /// order of their numbers, and then of their labels.
    pub number: usize,
    /// The name by which settings refer to the asset, made of lower-case letters, digits and `_`.
    pub label: String,
}

impl Addition {
    /// Describes an addition. [`Game::add`] checks it.
    pub fn new(kind: Kind, number: usize, label: &str) -> Self {
        Self { kind, number, label: label.into() }
    }
}

/// Where an entry comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Origin {
    /// The stock game has this slot, or nothing is known of the stock game.
    Stock,
    /// The game's files have this slot, but the stock game's do not.
    Grown,
    Added(Arc<Addition>),
    /// The slot stays empty. It only keeps what follows in its place, such as a wall with a higher
    /// number.
    Gap,
}

impl Origin {
    /// Whether the slot's chunk number is provisional.
    pub fn is_provisional(&self) -> bool {
        matches!(self, Self::Added(_) | Self::Gap)
    }
}

impl Game {
    /// Makes room for an asset that the game did not come with.
    ///
    /// The asset gets an empty [entry](Self::entries), which an edit must fill. Settings can name it,
    /// and the [legend](Self::legend) shows it. A wall gets two entries. If the second, its dark side,
    /// is left empty, it is derived from the first. A sound effect gets an entry for each of its two
    /// forms, and one that is left empty is silent.
    ///
    /// Not every [`Target`](super::Target) takes every addition: see [`Editor::pack`](super::Editor::pack).
    /// Tiles are not added here. Give their entry a longer sheet instead.
    ///
    /// # Errors
    ///
    /// Fails if no engine takes additions of that kind for this game, or if the label or the wall's
    /// number is not free. The game then stays as it was.
    pub fn add(&mut self, addition: Addition) -> Result<()> {
        let kinds = kinds_stored_for(addition.kind);
        let templates: Option<Vec<Entry>> = kinds.iter().map(|&kind| self.template(kind)).collect();
        let (Some(growth), Some(templates)) = (self.growth(addition.kind), templates) else {
            return Err(Error::unsupported(
                "this game cannot take an addition of that kind, because no engine for it has room \
                 for more. Replace an asset, or fill an empty slot",
            ));
        };
        check_at_most(self.provisional_count + 1, MAX_ADDITIONS, "additions", "Remove some")?;
        self.check_label(&addition)?;

        if addition.kind == Kind::Wall {
            self.add_wall(&templates[0], addition, growth)?;
        } else {
            let addition = Arc::new(addition);
            if let [speaker_effect, _] = &templates[..] {
                self.add_slot_for_digitised_effect(speaker_effect);
            }
            for template in &templates {
                self.add_in_order(template, &addition);
            }
        }
        // The EXE's settings list the assets that they may name.
        self.program.take();
        Ok(())
    }

    /// How the section of this kind can grow. A game that only shares a family's formats takes
    /// nothing. An unknown one may be a source mod, which takes more once it is compiled again.
    pub(super) fn growth(&self, kind: Kind) -> Option<Growth> {
        let growth = self.family().growth(kind)?;
        if self.identity.profile().is_some() {
            return Some(growth);
        }
        let may_be_source_mod = self.identity.related_game().is_none();
        may_be_source_mod.then_some(Growth { max_number_in_dos: None, ..growth })
    }

    /// An entry that tells how the added assets of this kind are stored.
    fn template(&self, kind: Kind) -> Option<Entry> {
        if kind == Kind::Tiles {
            return None;
        }
        let mut template = self.entries.iter().find(|entry| entry.kind() == kind)?.clone();
        if let Codec::Picture(picture) = &mut template.codec {
            picture.palette_chunk = None;
        }
        Some(template)
    }

    /// The lowest number that [`add`](Self::add) puts after all assets of this kind.
    pub fn next_addition_number(&self, kind: Kind) -> usize {
        if kind == Kind::Wall
            && let Some(growth) = self.family().growth(kind)
        {
            let sides = self.entries.iter().filter(|entry| entry.kind() == kind).count();
            return sides.saturating_sub(growth.trailing_slots) / 2 + 1;
        }
        let additions = self.entries.iter().filter_map(Entry::addition);
        let kinds = kinds_stored_for(kind);
        let numbers =
            additions.filter(|other| kinds.contains(&other.kind)).map(|other| other.number);
        numbers.max().map_or(1, |highest| highest.saturating_add(1))
    }

    fn check_label(&self, addition: &Addition) -> Result<()> {
        let label = addition.label.as_str();
        let is_allowed =
            |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_';
        let is_well_formed = label.starts_with(|first: char| first.is_ascii_lowercase())
            && label.len() <= MAX_LABEL_LEN
            && label.bytes().all(is_allowed);
        if !is_well_formed {
            return Err(Error::invalid(format!(
                "\"{label:.60}\" is no label. A label starts with a letter, and has up to \
                 {MAX_LABEL_LEN} lower-case letters, digits and _"
            )));
        }
        // Settings write `none` for no asset.
        let is_reserved =
            label == "none" || (addition.kind == Kind::Wall && label.ends_with(DARK_SUFFIX));
        let mut same_kind = self.entries.iter().filter(|entry| entry.kind() == addition.kind);
        if is_reserved || same_kind.any(|entry| has_label(entry, label)) {
            return Err(Error::invalid(format!("the label {label} is taken. Choose another")));
        }
        Ok(())
    }

    /// Gives an addition that is no wall an entry like `template`. It goes after the game's own
    /// entries of that kind, in order among the other additions.
    fn add_in_order(&mut self, template: &Entry, addition: &Arc<Addition>) {
        let kind = template.kind();
        let is_in_section =
            |entry: &Entry| entry.location == template.location && entry.kind() == kind;
        let order = (addition.number, &addition.label);
        let comes_earlier = |entry: &Entry| {
            entry.addition().is_none_or(|other| (other.number, &other.label) < order)
                && is_in_section(entry)
        };
        let position = self.entries.iter().rposition(comes_earlier).map_or(0, |last| last + 1);

        let origin = Origin::Added(Arc::clone(addition));
        let entry = self.new_slot(template, origin, Some(addition.label.clone()));
        self.entries.insert(position, entry);

        // The records in a size table have the order of the entries.
        let Some(previous) = self.entries[position - 1].codec.record() else { return };
        let rest_of_section =
            self.entries[position..].iter_mut().take_while(|entry| is_in_section(entry));
        for (number, entry) in (previous.number + 1..).zip(rest_of_section) {
            entry.codec.set_record_number(number);
        }
    }

    /// Keeps the third section of an audio archive as long as the two before it, if it has one. The
    /// engines store nothing there, but find the songs after three equal sections.
    fn add_slot_for_digitised_effect(&mut self, effect: &Entry) {
        let is_such_slot =
            |entry: &Entry| entry.location == effect.location && entry.kind() == Kind::Raw;
        if let Some(last) = self.entries.iter().rposition(is_such_slot) {
            let gap = self.new_slot(&self.entries[last].clone(), Origin::Gap, None);
            self.entries.insert(last + 1, gap);
        }
    }

    /// Adds the two sides of a wall, and empty ones for each lower number that has no wall yet.
    fn add_wall(&mut self, template: &Entry, addition: Addition, growth: Growth) -> Result<()> {
        let number = addition.number;
        let first_side = self.entries.iter().position(|entry| entry == template).unwrap_or(0);
        let next_number = self.next_addition_number(Kind::Wall);
        if !(1..=growth.max_number).contains(&number) {
            return Err(Error::invalid(format!(
                "a wall's number is the value that levels use, and the game takes none above {}. \
                 Give the wall a number from {next_number} on, or replace another wall",
                growth.max_number
            )));
        }
        let light_side = first_side + 2 * (number - 1);
        if number < next_number && self.entries[light_side].origin != Origin::Gap {
            return Err(Error::invalid(format!(
                "the game has a wall {number} already. Give the wall a free number, such as \
                 {next_number}"
            )));
        }

        for side in 2 * (next_number - 1)..2 * number {
            let gap = self.new_slot(template, Origin::Gap, None);
            self.entries.insert(first_side + side, gap);
        }
        let names = [addition.label.clone(), format!("{}{DARK_SUFFIX}", addition.label)];
        let origin = Origin::Added(Arc::new(addition));
        for (entry, name) in self.entries[light_side..].iter_mut().zip(names) {
            entry.origin = origin.clone();
            entry.name = Some(name);
        }
        Ok(())
    }

    /// An empty entry that is stored like `template`, with the next provisional chunk number.
    fn new_slot(&mut self, template: &Entry, origin: Origin, name: Option<String>) -> Entry {
        let index = self.first_provisional() + self.provisional_count;
        self.provisional_count += 1;
        Entry {
            index,
            count: 1,
            name,
            label: None,
            header_label: None,
            state: State::Absent,
            origin,
            ..template.clone()
        }
    }

    /// The first provisional chunk number, which lies past the end of every archive.
    pub(super) fn first_provisional(&self) -> usize {
        self.archives.iter().map(|archive| archive.outline().len()).max().unwrap_or(0)
    }

    /// The entries of each added wall: its light side and its dark side.
    pub(super) fn added_walls(&self) -> impl Iterator<Item = (&Entry, &Entry)> {
        let pairs = self.entries.array_windows().map(|[first, second]| (first, second));
        pairs.filter(|(light, dark)| {
            light.addition().is_some_and(|addition| addition.kind == Kind::Wall)
                && light.origin == dark.origin
        })
    }
}

/// Whether `label` is one of the names by which `entry` is known.
fn has_label(entry: &Entry, label: &str) -> bool {
    if entry.header_label == Some(label) {
        return true;
    }
    let Some(name) = entry.label.or(entry.name()) else { return false };
    name.strip_suffix(LIGHT_SUFFIX).unwrap_or(name) == label
}

/// The kinds of the entries that an addition of this kind gets.
fn kinds_stored_for(kind: Kind) -> Vec<Kind> {
    match kind {
        Kind::SoundPc | Kind::SoundAdlib => vec![Kind::SoundPc, Kind::SoundAdlib],
        _ => vec![kind],
    }
}
