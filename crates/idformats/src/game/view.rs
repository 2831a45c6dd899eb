//! Shows a game to its engine, either as it was shipped or as it will be packed.
//!
//! The code in `engine/` knows nothing of [`Game`]. It sees a game through the trait [`Assets`], in
//! which a [`Slot`] stands for an entry.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::additions::Origin;
use super::codec::StoredEntry;
use super::patching::EditedSettings;
use super::{Editor, Entry, Game, Location, Target};
use crate::Kind;
use crate::asset::{Asset, Image, TileProperties};
use crate::corrections::Corrections;
use crate::engine::fields::states::StateTable;
use crate::engine::{Assets, Change, ProgramImage, Shape, Slot};
use crate::exe::Memory;

/// The part of a game that its engine is asked to check.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    /// Everything that is edited.
    Edits,
    /// The slots that start at the same chunk as this entry.
    Only(&'a Entry),
    /// These slots, whether they are edited or not.
    Among(&'a BTreeSet<Slot>),
    Everything,
}

/// A game as its engine sees it.
pub(super) struct View<'a> {
    game: &'a Game,
    /// The edits that the view shows, or `None` in a view of the original game.
    edited: Option<Edited<'a>>,
    scope: Scope<'a>,
    /// Whether CKPatch starts the game.
    has_loader: bool,
    slots_by_kind: BTreeMap<Kind, Vec<Slot>>,
    /// These are looked for when a rule first asks, since that may mean searching the EXE.
    tile_properties: OnceCell<Option<TileProperties>>,
    /// The EXE's image as this view shows it, which is made when a rule first asks for it.
    image: OnceCell<Option<Memory>>,
}

#[derive(Clone, Copy)]
struct Edited<'a> {
    editor: &'a Editor<'a>,
    /// The view of the same game without the edits.
    original: &'a View<'a>,
}

impl<'a> View<'a> {
    /// A view of the whole game without any edits.
    pub fn new(game: &'a Game) -> Self {
        let mut slots_by_kind: BTreeMap<Kind, Vec<Slot>> = BTreeMap::new();
        for (number, entry) in game.entries.iter().enumerate() {
            slots_by_kind.entry(entry.kind()).or_default().push(slot_for(game, entry, number));
        }
        Self {
            game,
            edited: None,
            scope: Scope::Everything,
            has_loader: game.identity.script.is_some(),
            slots_by_kind,
            tile_properties: OnceCell::new(),
            image: OnceCell::new(),
        }
    }

    /// A view of the game as `editor` would pack it for `target`. `self` serves as its original.
    pub fn with_edits(&'a self, editor: &'a Editor<'a>, scope: Scope<'a>, target: Target) -> Self {
        Self {
            game: self.game,
            edited: Some(Edited { editor, original: self }),
            scope,
            has_loader: self.has_loader || target == Target::CkPatch,
            slots_by_kind: self.slots_by_kind.clone(),
            tile_properties: OnceCell::new(),
            image: OnceCell::new(),
        }
    }

    pub fn with_scope(self, scope: Scope<'a>) -> Self {
        Self { scope, ..self }
    }

    /// The entry that a slot stands for.
    pub fn entry(&self, slot: Slot) -> &'a Entry {
        match self.game.entries.get(slot.number) {
            Some(entry) => entry,
            None => &self.game.program_entries()[slot.index],
        }
    }

    /// Whether any of a slot's chunks is edited, or its record in a size table.
    pub fn is_edited(&self, slot: Slot) -> bool {
        let Some(Edited { editor, original }) = self.edited else { return false };
        let chunks = slot.index..slot.index + slot.count;
        let has_edited_chunk = editor.changes[slot.archive].range(chunks).next().is_some();
        let has_added_tiles = editor.added_tile_count(self.entry(slot)) > 0;
        has_edited_chunk || has_added_tiles || self.shape(slot) != original.shape(slot)
    }

    /// The slot that stands for `entry`, among the slots of one kind.
    fn find_slot(&self, kind: Kind, entry: &Entry) -> Option<Slot> {
        self.slots(kind).iter().copied().find(|&slot| self.entry(slot) == entry)
    }

    /// The slot that stands for an entry in the EXE. Those are numbered after all others.
    fn slot_in_program(&self, entry: &Entry) -> Slot {
        slot_for(self.game, entry, self.game.entries.len() + entry.index)
    }

    fn original_program(&self) -> Option<ProgramImage<'_>> {
        if self.game.script().is_some() {
            let program = self.game.program()?;
            return Some(ProgramImage { stock: &program.stock, patched: &program.patched });
        }
        // Without a script the EXE need not be searched, which takes time.
        let load = || self.game.executable()?.1.memory().ok();
        let stock = self.image.get_or_init(load).as_ref()?;
        Some(ProgramImage { stock, patched: stock })
    }

    fn stored_entry(&self, slot: Slot) -> StoredEntry<'a> {
        let entry = self.entry(slot);
        match self.edited {
            Some(edited) => edited.editor.stored_entry(entry, slot.archive),
            None => StoredEntry { entry, archive: &self.game.archives[slot.archive], edits: None },
        }
    }
}

/// The slot that stands for `entry`, which has the given `number` among all entries of the game.
fn slot_for(game: &Game, entry: &Entry, number: usize) -> Slot {
    let archive = match entry.location {
        Location::Archive(archive) => archive,
        // The engine only asks whether two slots share an archive, so the EXE counts as one more.
        Location::Program => game.archives.len(),
    };
    Slot { number, archive, index: entry.index, count: entry.count }
}

impl Editor<'_> {
    /// Draws the pages of a help text as the game would.
    ///
    /// The pages show the edits to the text, to its font and to its pictures, and they use the
    /// palette of those pictures. The list is empty if `entry` is not a help text.
    pub fn help_pages(&self, entry: &Entry) -> Vec<Image> {
        let original = View::new(self.game);
        let view = original.with_edits(self, Scope::Edits, Target::default());
        let Some(slot) = view.find_slot(Kind::Text, entry) else { return Vec::new() };
        let Some(page) = self.game.family().help_page() else { return Vec::new() };
        // A text that the game cannot draw has no pages.
        page.draw(&view, slot).unwrap_or_default()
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
        self.slots_by_kind.get(&kind).map_or(&[], Vec::as_slice)
    }

    fn is_stock_slot(&self, slot: Slot) -> bool {
        self.entry(slot).origin == Origin::Stock
    }

    fn addition_number(&self, slot: Slot) -> Option<usize> {
        self.entry(slot).addition().map(|addition| addition.number)
    }

    fn sheet(&self, plane: usize) -> Option<Slot> {
        let sheet = match plane {
            0 => self.game.background_sheet()?,
            _ => self.game.foreground_sheet()?,
        };
        self.find_slot(Kind::Tiles, sheet)
    }

    fn chunk(&self, slot: Slot, offset: usize) -> Option<&[u8]> {
        self.stored_entry(slot).chunk(self.entry(slot).chunk_at(offset)?)
    }

    fn name(&self, slot: Slot) -> Option<&str> {
        self.entry(slot).name()
    }

    fn label(&self, slot: Slot) -> Option<&'static str> {
        let entry = self.entry(slot);
        entry.label.or(entry.header_label)
    }

    fn read(&self, slot: Slot) -> Option<Asset> {
        // A slot that is empty or damaged has no asset to check.
        self.stored_entry(slot).read().ok()
    }

    fn shape(&self, slot: Slot) -> Option<Shape> {
        self.entry(slot).codec.coder().shape(self.stored_entry(slot))
    }

    fn tile_properties(&self) -> Option<&TileProperties> {
        let find = || match self.edited {
            Some(Edited { editor, .. }) => editor.tile_properties(),
            None => self.game.tile_properties(),
        };
        self.tile_properties.get_or_init(find).as_ref()
    }

    fn program(&self) -> Option<ProgramImage<'_>> {
        let Some(Edited { editor, original }) = self.edited else { return self.original_program() };
        let unedited = original.original_program()?;
        if editor.program.is_empty() {
            return Some(unedited);
        }
        // Edits that cannot be written are reported by `pack`, and the rules see the EXE without.
        match self.image.get_or_init(|| editor.edited_image().ok()) {
            Some(patched) => Some(ProgramImage { patched, ..unedited }),
            None => Some(unedited),
        }
    }

    fn stock_states(&self) -> Option<&StateTable> {
        self.game.program()?.contents.states.as_ref()
    }

    fn original(&self) -> &dyn Assets {
        self.edited.map_or(self, |edited| edited.original)
    }

    fn is_touched(&self, slot: Slot) -> bool {
        match self.scope {
            Scope::Edits => self.is_edited(slot),
            Scope::Only(entry) => {
                entry.location == Location::Archive(slot.archive) && entry.index == slot.index
            }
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

    fn is_program_touched(&self) -> bool {
        match self.scope {
            Scope::Edits => self.edited.is_some_and(|edited| !edited.editor.program.is_empty()),
            Scope::Only(_) => false,
            Scope::Among(slots) => slots.iter().any(|&slot| self.entry(slot).is_in_program()),
            Scope::Everything => true,
        }
    }

    fn settings_slot(&self, name: &str) -> Option<Slot> {
        let mut entries = self.game.program_entries().iter();
        let entry =
            entries.find(|entry| entry.kind() == Kind::Settings && entry.name() == Some(name))?;
        Some(self.slot_in_program(entry))
    }

    fn changed_settings(&self, name: &str) -> Vec<Change> {
        if matches!(self.scope, Scope::Only(_)) {
            return Vec::new();
        }
        let Some(Edited { editor, .. }) = self.edited else { return Vec::new() };
        let Some(EditedSettings { entry, original, edited, .. }) = editor.edited_settings(name)
        else {
            return Vec::new();
        };

        let slot = self.slot_in_program(entry);
        let mut changes = Vec::new();
        for (old, new) in original.items.iter().zip(&edited.items) {
            if old.value != new.value {
                changes.push(Change { slot, old: old.value.clone(), new: new.clone() });
            }
        }
        changes
    }

    fn has_loader(&self) -> bool {
        self.has_loader
    }
}
