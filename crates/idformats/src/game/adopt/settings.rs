//! Finds which of a mod's texts and figures can be written as named values.
//!
//! A value is taken over only if writing it does to the EXE what the mod does. The mod may keep
//! anything in the bytes around a value, so all other values stay in the script.

use std::ops::Range;

use crate::Result;
use crate::asset::{Asset, Setting, Settings, Value};
use crate::engine::region::{Contents, Pool, Region};
use crate::exe::{Memory, Patch};
use crate::game::in_program::{GameProgram, ItemId};
use crate::game::{Editor, Entry, Game};

/// The EXE that a mod runs.
pub(super) struct ModdedExe<'a> {
    pub memory: &'a Memory,
    /// What is found in this EXE when it is taken for a patched copy of the base's.
    pub contents: Contents,
}

/// A setting that the mod changes.
struct ChangedSetting<'a> {
    /// The position of the setting among those of the base.
    position: usize,
    /// The value that the mod gives it.
    value: &'a Value,
}

/// Gives the mod's values to those settings of the base's `region` that can hold them.
///
/// Returns the spans of the EXE that those settings stand for, which the script must leave alone.
pub(super) fn adopt_region(
    editor: &mut Editor<'_>,
    base: &GameProgram,
    region: usize,
    modded: &ModdedExe<'_>,
) -> Result<Vec<Range<usize>>> {
    let base_region = &base.contents.regions[region];
    let Some(base_settings) = base_region.settings() else { return Ok(Vec::new()) };
    let Some(mod_region) = find_counterpart(&modded.contents, base_region) else {
        return Ok(Vec::new());
    };
    let Some(mod_settings) = mod_region.settings() else { return Ok(Vec::new()) };
    let comparison =
        Comparison { game: editor.game, base, mod_memory: modded.memory, region, base_settings };

    let mut pending = changed_settings(base_settings, mod_settings);
    let mut accepted = Vec::new();
    let mut taken = Vec::new();

    // The texts of a pool that the mod has rearranged will not come out at the mod's addresses.
    // They are taken over all together or not at all.
    for pool in base_region.pools.iter().filter(|pool| comparison.is_rearranged(pool)) {
        let texts: Vec<ChangedSetting<'_>> = pending
            .extract_if(.., |change| base_settings.items[change.position].key == pool.key)
            .collect();
        if comparison.holds_only_texts(pool, mod_region) && comparison.patches(&texts).is_some() {
            taken.extend([pool.span.clone(), pool.pointers.clone()]);
            accepted.extend(texts);
        }
    }

    // The other settings are tried one by one, and then in pairs. A text and another that is its
    // end can only change together, and they are neighbours.
    for group_size in [1, 2] {
        accepted.extend(comparison.extract_faithful_groups(&mut pending, group_size));
    }

    // Values that each fit alone may not fit together, and then all of them stay in the script.
    let Some(patches) = comparison.patches(&accepted) else { return Ok(Vec::new()) };
    taken.extend(patches.iter().map(Patch::span));
    editor.set(comparison.entry(), &comparison.settings_with(&accepted))?;
    Ok(taken)
}

/// The titles of the settings that have another value in `modded` than in `edited`, each with the
/// name of its region.
pub(super) fn differing_titles(edited: &Contents, modded: &Contents) -> Vec<String> {
    let mut titles = Vec::new();
    for region in &edited.regions {
        let Some(settings) = region.settings() else { continue };
        let Some(mod_settings) = find_counterpart(modded, region).and_then(Region::settings) else {
            continue;
        };
        for setting in &settings.items {
            let differs = |other: &Setting| other.is(setting) && other.value != setting.value;
            if mod_settings.items.iter().any(differs) {
                titles.push(format!("{} in the {}", setting.title(), region_name(region)));
            }
        }
    }
    titles
}

/// A region is known by the name of its first item.
fn region_name(region: &Region) -> &str {
    &region.items[0].name
}

/// The first region of `contents` that has the same name as `region`.
fn find_counterpart<'a>(contents: &'a Contents, region: &Region) -> Option<&'a Region> {
    contents.regions.iter().find(|other| region_name(other) == region_name(region))
}

/// The settings of `base` that have another value in `modded`.
fn changed_settings<'a>(base: &Settings, modded: &'a Settings) -> Vec<ChangedSetting<'a>> {
    let mut changes = Vec::new();
    for (position, setting) in base.items.iter().enumerate() {
        if let Some(counterpart) = modded.items.iter().find(|other| other.is(setting))
            && counterpart.value != setting.value
        {
            changes.push(ChangedSetting { position, value: &counterpart.value });
        }
    }
    changes
}

/// Tries changes to one region of settings on the base, and compares the result with the mod's EXE.
struct Comparison<'a> {
    game: &'a Game,
    base: &'a GameProgram,
    mod_memory: &'a Memory,
    /// The number of the region in the base.
    region: usize,
    base_settings: &'a Settings,
}

impl<'a> Comparison<'a> {
    /// The entry that holds the region's settings.
    fn entry(&self) -> &'a Entry {
        self.base.entry(ItemId::first_in(self.region))
    }

    /// The base's settings with these changes.
    fn settings_with(&self, changes: &[ChangedSetting<'_>]) -> Asset {
        let mut settings = self.base_settings.clone();
        for change in changes {
            settings.items[change.position].value = change.value.clone();
        }
        Asset::Settings(settings)
    }

    /// The patches that these changes make, or `None` if the base has no room for them or they are
    /// out of range.
    fn patches(&self, changes: &[ChangedSetting<'_>]) -> Option<Vec<Patch>> {
        let mut trial = self.game.edit();
        trial.set(self.entry(), &self.settings_with(changes)).ok()?;
        Some(trial.write_region(self.base, self.region).ok()?.patches)
    }

    /// Removes from `pending`, and returns, each group of `group_size` neighbours that
    /// [is faithful](Self::is_faithful).
    fn extract_faithful_groups<'v>(
        &self,
        pending: &mut Vec<ChangedSetting<'v>>,
        group_size: usize,
    ) -> Vec<ChangedSetting<'v>> {
        let mut faithful = Vec::new();
        let mut start = 0;
        while let Some(group) = pending.get(start..start + group_size) {
            if self.is_faithful(group) {
                faithful.extend(pending.drain(start..start + group_size));
            } else {
                start += 1;
            }
        }
        faithful
    }

    /// Whether these changes write the bytes that the mod has.
    ///
    /// A shorter text may also blank out the rest of the base's text, which a script leaves behind.
    fn is_faithful(&self, changes: &[ChangedSetting<'_>]) -> bool {
        let Some(patches) = self.patches(changes) else { return false };
        let are_texts =
            changes.iter().all(|change| is_text(&self.base_settings.items[change.position]));

        for patch in &patches {
            for (address, written) in patch.span().zip(&patch.bytes) {
                let in_mod = self.mod_memory.bytes.get(address);
                let in_base = self.base.patched.bytes.get(address);
                let blanks_leftover = are_texts && *written == 0 && in_mod == in_base;
                if in_mod != Some(written) && !blanks_leftover {
                    return false;
                }
            }
        }
        true
    }

    /// Whether the mod has moved any text of a pool.
    fn is_rearranged(&self, pool: &Pool) -> bool {
        let base_pointers = self.base.patched.bytes.get(pool.pointers.clone());
        base_pointers != self.mod_memory.bytes.get(pool.pointers.clone())
    }

    /// Whether the mod keeps nothing in a pool but the texts of `mod_region`, so that the pool can
    /// be laid out anew. Zeros and leftovers of the base's texts do not count.
    fn holds_only_texts(&self, pool: &Pool, mod_region: &Region) -> bool {
        for address in pool.span.clone() {
            let byte = self.mod_memory.bytes[address];
            if byte == 0 || byte == self.base.patched.bytes[address] {
                continue;
            }
            if !mod_region.spans.iter().any(|text| text.range.contains(&address)) {
                return false;
            }
        }
        true
    }
}

/// Whether a setting is a text in the EXE, and not the label of an asset.
fn is_text(setting: &Setting) -> bool {
    matches!(setting.value, Value::Text(_)) && setting.labels.is_none()
}
