//! Shows a game to its engine, as it was or as it will be packed.

use std::collections::{BTreeMap, BTreeSet};

use super::codec::{Codec, Stored};
use super::{Editor, Entry, Game};
use crate::Kind;
use crate::asset::{Asset, Image, TileProperties};
use crate::corrections::Corrections;
use crate::engine::{Assets, Change, Shape, Slot};

/// What an engine is asked to check.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    Edits,
    /// The slots that share a chunk with this entry.
    Only(&'a Entry),
    Among(&'a BTreeSet<Slot>),
    Everything,
}

pub(super) struct View<'a> {
    game: &'a Game,
    /// The edits, and the game without them.
    edited: Option<(&'a Editor<'a>, &'a View<'a>)>,
    scope: Scope<'a>,
    has_loader: bool,
    slots: BTreeMap<Kind, Vec<Slot>>,
    properties: Option<TileProperties>,
}

impl<'a> View<'a> {
    pub fn of(game: &'a Game) -> Self {
        let mut slots: BTreeMap<Kind, Vec<Slot>> = BTreeMap::new();
        for (number, entry) in game.entries.iter().enumerate() {
            let slot =
                Slot { number, archive: entry.archive, index: entry.index, count: entry.count };
            slots.entry(entry.kind()).or_default().push(slot);
        }
        let has_loader = game.identity.script.is_some();
        let properties = game.tile_properties();
        Self { game, edited: None, scope: Scope::Everything, has_loader, slots, properties }
    }

    pub fn with(&'a self, editor: &'a Editor<'a>, scope: Scope<'a>, has_loader: bool) -> Self {
        let properties = editor.tile_properties();
        let has_loader = has_loader || self.has_loader;
        Self {
            game: self.game,
            edited: Some((editor, self)),
            scope,
            has_loader,
            slots: self.slots.clone(),
            properties,
        }
    }

    pub fn narrowed(self, scope: Scope<'a>) -> Self {
        Self { scope, ..self }
    }

    pub fn entry(&self, slot: Slot) -> &'a Entry {
        let in_program = || &self.game.program_entries()[slot.index];
        self.game.entries.get(slot.number).unwrap_or_else(in_program)
    }

    pub fn is_edited(&self, slot: Slot) -> bool {
        let Some((editor, original)) = self.edited else { return false };
        let mut changed = editor.changes[slot.archive].range(slot.index..slot.index + slot.count);
        changed.next().is_some() || self.shape(slot) != original.shape(slot)
    }

    fn stored(&self, slot: Slot) -> Stored<'a> {
        let edits = self.edited.map(|(editor, _)| (&editor.changes[slot.archive], &editor.tables));
        Stored { entry: self.entry(slot), archive: &self.game.archives[slot.archive], edits }
    }

    fn codec(&self, slot: Slot) -> &'a Codec {
        &self.entry(slot).codec
    }
}

impl Editor<'_> {
    /// The pages of a help text as the game draws them, with the edits to it, its font and its
    /// pictures. They have the colours of those pictures. Any other entry has none.
    pub fn help_pages(&self, entry: &Entry) -> Vec<Image> {
        let original = View::of(self.game);
        let view = original.with(self, Scope::Edits, false);
        let slot = view.slots(Kind::Text).iter().copied().find(|&slot| view.entry(slot) == entry);
        let page = self.game.family().help_page().zip(slot);
        page.and_then(|(page, slot)| page.draw(&view, slot)).unwrap_or_default()
    }
}

impl Assets for View<'_> {
    fn id(&self) -> &str {
        self.game.id()
    }

    fn version(&self) -> Option<&str> {
        self.game.version()
    }

    fn corrections(&self) -> Corrections {
        self.game.corrections
    }

    fn slots(&self, kind: Kind) -> &[Slot] {
        self.slots.get(&kind).map_or(&[], Vec::as_slice)
    }

    fn sheet(&self, plane: usize) -> Option<Slot> {
        let sheet = self.game.sheet(plane)?;
        self.slots(Kind::Tiles).iter().copied().find(|&slot| self.entry(slot) == sheet)
    }

    fn chunk(&self, slot: Slot, offset: usize) -> Option<&[u8]> {
        self.stored(slot).chunk((offset < slot.count).then(|| slot.index + offset)?)
    }

    fn name(&self, slot: Slot) -> Option<&str> {
        self.entry(slot).name()
    }

    fn label(&self, slot: Slot) -> Option<&'static str> {
        self.entry(slot).label
    }

    fn read(&self, slot: Slot) -> Option<Asset> {
        self.stored(slot).read().ok()
    }

    fn shape(&self, slot: Slot) -> Option<Shape> {
        self.codec(slot).coder().shape(self.stored(slot))
    }

    fn tile_properties(&self) -> Option<&TileProperties> {
        self.properties.as_ref()
    }

    fn original(&self) -> &dyn Assets {
        self.edited.map_or(self, |(_, original)| original)
    }

    fn is_touched(&self, slot: Slot) -> bool {
        match self.scope {
            Scope::Edits => self.is_edited(slot),
            Scope::Only(entry) => (entry.archive, entry.index) == (slot.archive, slot.index),
            Scope::Among(slots) => slots.contains(&slot),
            Scope::Everything => true,
        }
    }

    fn are_properties_touched(&self) -> bool {
        match self.scope {
            Scope::Edits => self.tile_properties() != self.original().tile_properties(),
            Scope::Only(_) | Scope::Among(_) => false,
            Scope::Everything => true,
        }
    }

    fn changed_settings(&self, name: &str) -> Vec<Change> {
        let editor = self.edited.filter(|_| !matches!(self.scope, Scope::Only(_)));
        let Some((entry, old, new)) = editor.and_then(|(editor, _)| editor.edited_settings(name))
        else {
            return Vec::new();
        };
        // What lies in the EXE is numbered after the archives' slots.
        let number = self.game.entries.len() + entry.index;
        let slot = Slot { number, archive: entry.archive, index: entry.index, count: 1 };
        let changed = old.items.iter().zip(&new.items).filter(|(old, new)| old.value != new.value);
        changed
            .map(|(old, new)| Change { slot, old: old.value.clone(), new: new.clone() })
            .collect()
    }

    fn has_loader(&self) -> bool {
        self.has_loader
    }
}
