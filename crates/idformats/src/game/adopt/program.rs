//! Makes edits of what a mod has changed in the EXE.

use std::ops::Range;

use memchr::memmem;

use super::Adoption;
use super::script::Remainder;
use super::settings::{self, ModdedExe};
use crate::asset::Asset;
use crate::engine::region::Item;
use crate::exe::{Memory, Patch};
use crate::files::split_name;
use crate::game::in_program::InProgram;
use crate::game::writes::TableSlot;
use crate::game::{Editor, Game, Packed};
use crate::{Error, Result};

/// Values that a warning names. The rest are counted.
const MAX_NAMED: usize = 3;

impl Editor<'_> {
    /// Sets the entries of `own`, this game's EXE, to what they are in `new`, the EXE that the mod
    /// `other` runs. What they cannot hold goes into the adoption's script.
    pub(super) fn adopt_program(
        &mut self,
        own: &InProgram,
        new: &InProgram,
        other: &Game,
        adoption: &mut Adoption,
    ) -> Result<()> {
        if own.now.bytes.len() != new.now.bytes.len() {
            let message = format!(
                "it is another version or program than the base's {}. Give the release that the \
                 mod was made for",
                own.file
            );
            return Err(Error::unsupported(message).in_file(&new.file));
        }
        let tables = TableSlot::all(self.game, &self.tables_before_packing());
        let mut taken: Vec<Range<usize>> = tables.into_iter().map(|slot| slot.span).collect();
        let modded = ModdedExe { memory: &new.now, contents: own.contents_of(self.game, &new.now) };
        for (number, region) in own.contents.regions.iter().enumerate() {
            if matches!(region.items[0].asset, Asset::Settings(_)) {
                taken.extend(settings::adopt(self, own, number, &modded)?);
            } else {
                self.adopt_assets(own, number, new)?;
            }
        }
        let mut with_values = own.now.clone();
        for patch in self.value_patches()? {
            taken.push(patch.span());
            with_values.apply(&patch)?;
        }

        let remainder = Remainder::new(own, &new.now, &taken);
        adoption.script = remainder.into_script(other, &new.file, self.game.script_version());
        let mut left_over =
            settings::differing(&own.contents_of(self.game, &with_values), &modded.contents);
        if !left_over.is_empty() {
            let others = match left_over.len().saturating_sub(MAX_NAMED) {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            left_over.truncate(MAX_NAMED);
            adoption.warnings.push(format!(
                "some of the mod's values do not fit the files in program/, which show the stock \
                 ones. Change these in the script: {}{others}",
                left_over.join(", ")
            ));
        }
        adoption.named_files = named_files(other, &new.now);
        Ok(())
    }

    /// Takes over a region's art, sounds or long texts, if writing them gives the mod's very bytes.
    fn adopt_assets(&mut self, own: &InProgram, region: usize, new: &InProgram) -> Result<()> {
        let mut changed = Vec::new();
        for (place, item) in own.contents.regions[region].items.iter().enumerate() {
            if let Some(theirs) = namesake(new, item) {
                changed.push((&own.entries[own.index((region, place))], &theirs.asset));
            }
        }
        let set = |editor: &mut Editor<'_>| {
            changed.iter().try_for_each(|(entry, asset)| editor.set_unchecked(entry, asset))
        };
        let is_theirs = |patch: &Patch| new.now.bytes.get(patch.span()) == Some(&patch.bytes);
        let mut trial = self.game.edit();
        // Assets that cannot be written stay in the script.
        let patches = set(&mut trial).and_then(|()| trial.value_patches());
        if patches.is_ok_and(|patches| patches.iter().all(is_theirs)) {
            set(self)?;
        }
        Ok(())
    }

    /// What the edited entries change in the EXE.
    fn value_patches(&self) -> Result<Vec<Patch>> {
        let files = self.game.files.clone();
        let mut packed = Packed { files, warnings: Vec::new(), command: None };
        Ok(self.writes(&[], &mut packed)?.map(|writes| writes.patches()).unwrap_or_default())
    }
}

/// The one item of `program` that has this item's name and kind.
fn namesake<'a>(program: &'a InProgram, item: &Item) -> Option<&'a Item> {
    let items = program.contents.regions.iter().flat_map(|region| &region.items);
    let mut namesakes = items.filter(|other| other.name == item.name && other.kind == item.kind);
    let first = namesakes.next()?;
    namesakes.next().is_none().then_some(first)
}

/// The files of `game` whose names stand in `memory`. The games add their own extension to a name
/// that ends in a dot.
fn named_files(game: &Game, memory: &Memory) -> Vec<String> {
    let upper = memory.bytes.to_ascii_uppercase();
    let holds = |name: String| {
        let mut places = memmem::find_iter(&upper, name.as_bytes());
        places.any(|at| at == 0 || !upper[at - 1].is_ascii_alphanumeric())
    };
    let mut named = Vec::new();
    for (name, _) in game.files.top() {
        let (stem, extension) = split_name(name);
        let whole = format!("{}\0", name.to_ascii_uppercase());
        if holds(whole) || (extension == game.id() && holds(format!("{stem}.\0"))) {
            named.push(name.into());
        }
    }
    named
}
