//! Turns the changes that a mod has made to the EXE into edits of its entries, and a script.

use std::ops::Range;

use memchr::memmem;

use super::Adoption;
use super::script::Remainder;
use super::settings::{self, ModdedExe};
use crate::asset::Asset;
use crate::engine::region::RegionAsset;
use crate::exe::{Memory, Patch};
use crate::files::split_name;
use crate::game::in_program::{GameProgram, ItemId};
use crate::game::target::slots;
use crate::game::{Editor, Entry, Game, Packed};
use crate::{Error, Result};

/// The most values that a warning names. It only counts the rest.
const MAX_NAMED_VALUES: usize = 3;

/// An entry in the base's EXE, and the asset that the mod has in its place.
struct Replacement<'a> {
    entry: &'a Entry,
    asset: &'a Asset,
}

impl Editor<'_> {
    /// Sets the entries of `base`, this game's EXE, to what they are in `modded`, the EXE that the
    /// mod runs. Whatever the entries cannot hold goes into the adoption's script.
    ///
    /// `mod_game` is the mod as it was given, with its own script if it has one.
    pub(super) fn adopt_program(
        &mut self,
        base: &GameProgram,
        modded: &GameProgram,
        mod_game: &Game,
        adoption: &mut Adoption,
    ) -> Result<()> {
        let game = self.game;
        if base.patched.bytes.len() != modded.patched.bytes.len() {
            let message = format!(
                "this EXE is another version or program than the base game's {}. With --base, give \
                 the release that the mod was made for",
                base.file
            );
            return Err(Error::unsupported(message).in_file(&modded.file));
        }

        // The script must leave alone the bytes that the tables and the entries stand for.
        let mut taken: Vec<Range<usize>> = Vec::new();
        for table in self.tables_before_packing() {
            taken.extend(slots::find_all(game, &table));
        }

        let mod_exe = ModdedExe {
            memory: &modded.patched,
            contents: base.contents_if_patched(game, &modded.patched),
        };
        for region in 0..base.contents.regions.len() {
            if matches!(base.item(ItemId::first_in(region)).asset, Asset::Settings(_)) {
                taken.extend(settings::adopt_region(self, base, region, &mod_exe)?);
            } else {
                self.adopt_assets(base, region, modded)?;
            }
        }

        let mut edited_memory = base.patched.clone();
        for patch in self.value_patches()? {
            taken.push(patch.span());
            edited_memory.apply(&patch)?;
        }

        let remainder = Remainder::new(base, &modded.patched, &taken);
        adoption.script = remainder.into_script(mod_game, &modded.file, game.script_version());

        let edited_contents = base.contents_if_patched(game, &edited_memory);
        let left_in_script = settings::differing_titles(&edited_contents, &mod_exe.contents);
        if !left_in_script.is_empty() {
            adoption.warnings.push(warning_of_values_in_script(&left_in_script));
        }
        adoption.named_files = files_named_in(mod_game, &modded.patched);
        Ok(())
    }

    /// Takes over a region's art, sounds or long texts, if writing them gives exactly the mod's
    /// bytes. Otherwise they stay in the script.
    fn adopt_assets(
        &mut self,
        base: &GameProgram,
        region: usize,
        modded: &GameProgram,
    ) -> Result<()> {
        let mut replacements = Vec::new();
        for (position, item) in base.contents.regions[region].items.iter().enumerate() {
            if let Some(mod_item) = find_counterpart(modded, item) {
                let entry = base.entry(ItemId { region, position });
                replacements.push(Replacement { entry, asset: &mod_item.asset });
            }
        }

        // Assets that cannot be written at all stay in the script too.
        let mut trial = self.game.edit();
        if trial.set_all(&replacements).is_err() {
            return Ok(());
        }
        let Ok(patches) = trial.value_patches() else { return Ok(()) };

        let is_in_mod =
            |patch: &Patch| modded.patched.bytes.get(patch.span()) == Some(&patch.bytes);
        if patches.iter().all(is_in_mod) {
            self.set_all(&replacements)?;
        }
        Ok(())
    }

    fn set_all(&mut self, replacements: &[Replacement<'_>]) -> Result<()> {
        for Replacement { entry, asset } in replacements {
            self.set_unchecked(entry, asset)?;
        }
        Ok(())
    }

    /// The patches that the edited entries make to the EXE.
    fn value_patches(&self) -> Result<Vec<Patch>> {
        match self.gather_writes(&[], &mut Packed::unchanged(self.game))? {
            Some(writes) => Ok(writes.patches()),
            None => Ok(Vec::new()),
        }
    }
}

/// The item of `program` that has the name and kind of `item`, if there is exactly one.
fn find_counterpart<'a>(program: &'a GameProgram, item: &RegionAsset) -> Option<&'a RegionAsset> {
    let items = program.contents.regions.iter().flat_map(|region| &region.items);
    let mut matches = items.filter(|other| other.name == item.name && other.kind == item.kind);
    match (matches.next(), matches.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}

/// The warning that the settings with these `titles` have the mod's values only through the script.
fn warning_of_values_in_script(titles: &[String]) -> String {
    let (named, unnamed) = titles.split_at(titles.len().min(MAX_NAMED_VALUES));
    let mut list = named.join(", ");
    if !unnamed.is_empty() {
        list += &format!(" and {} more", unnamed.len());
    }
    format!(
        "some of the mod's values do not fit the files in program/, so those files show the \
         stock values. Change these values in the script: {list}"
    )
}

/// The files of `game` whose names appear as strings in `memory`.
fn files_named_in(game: &Game, memory: &Memory) -> Vec<String> {
    let upper_case_image = memory.bytes.to_ascii_uppercase();
    let mut named = Vec::new();
    for (name, _) in game.files.top_level() {
        let (stem, extension) = split_name(name);
        // The games add their own extension to a name that ends in a dot.
        if holds_name(&upper_case_image, &name.to_ascii_uppercase())
            || (extension == game.id() && holds_name(&upper_case_image, &format!("{stem}.")))
        {
            named.push(name.into());
        }
    }
    named
}

/// Whether `image` holds `name` with a closing 0, and not merely as the end of a longer name.
fn holds_name(image: &[u8], name: &str) -> bool {
    let string = format!("{name}\0");
    memmem::find_iter(image, string.as_bytes())
        .any(|start| start == 0 || !image[start - 1].is_ascii_alphanumeric())
}
