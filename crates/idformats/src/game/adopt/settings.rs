//! Finds which of a mod's texts and figures can be written as named values.
//!
//! A value is taken over only if writing it does to the EXE what the mod does. The mod may keep
//! anything in the bytes around it, so all others stay in the script.

use std::ops::Range;

use crate::Result;
use crate::asset::{Asset, Setting, Settings, Value};
use crate::engine::region::{Contents, Pool, Region};
use crate::exe::{Memory, Patch};
use crate::game::Editor;
use crate::game::in_program::InProgram;

/// The EXE that a mod runs, and what the stock game's names find in it.
pub(super) struct ModdedExe<'a> {
    pub memory: &'a Memory,
    pub contents: Contents,
}

/// A setting that the mod changes: its place among the stock ones, and its new value.
type Change<'a> = (usize, &'a Value);

/// One region of settings, in the stock game and in the mod.
struct Comparison<'a> {
    editor: &'a Editor<'a>,
    own: &'a InProgram,
    new: &'a Memory,
    region: usize,
    stock: &'a Settings,
}

/// Sets those settings of `own`'s region that can be as they are in `new`. Gives the bytes that they
/// stand for, which the script must leave alone.
pub(super) fn adopt(
    editor: &mut Editor<'_>,
    own: &InProgram,
    region: usize,
    new: &ModdedExe<'_>,
) -> Result<Vec<Range<usize>>> {
    let own_region = &own.contents.regions[region];
    let name = &own_region.items[0].name;
    let their_region = new.contents.regions.iter().find(|other| other.items[0].name == *name);
    let (Some(stock), Some(their_region)) = (own_region.settings(), their_region) else {
        return Ok(Vec::new());
    };
    let Some(theirs) = their_region.settings() else { return Ok(Vec::new()) };
    let mut pending: Vec<Change<'_>> = Vec::new();
    for (place, setting) in stock.items.iter().enumerate() {
        let same = theirs.items.iter().find(|other| other.is(setting));
        pending.extend(
            same.filter(|same| same.value != setting.value).map(|same| (place, &same.value)),
        );
    }

    let comparison = Comparison { editor, own, new: new.memory, region, stock };
    let mut taken = Vec::new();
    let mut accepted: Vec<Change<'_>> = Vec::new();
    for pool in own_region.pools.iter().filter(|pool| comparison.is_rearranged(pool)) {
        let is_in_pool = |(place, _): &mut Change<'_>| stock.items[*place].key == pool.key;
        let texts: Vec<Change<'_>> = pending.extract_if(.., is_in_pool).collect();
        if comparison.holds_only_texts(pool, their_region) && comparison.patches(&texts).is_some() {
            taken.extend([pool.span.clone(), pool.pointers.clone()]);
            accepted.extend(texts);
        }
    }
    // A text and another that is its end can only change together, and they are neighbours.
    for group_size in [1, 2] {
        let mut start = 0;
        while let Some(group) = pending.get(start..start + group_size) {
            if comparison.gives_the_mod_s_bytes(group) {
                accepted.extend(pending.drain(start..start + group_size));
            } else {
                start += 1;
            }
        }
    }

    // Values that each fit alone may not fit together.
    let Some(patches) = comparison.patches(&accepted) else { return Ok(Vec::new()) };
    taken.extend(patches.iter().map(Patch::span));
    let edited = comparison.with(&accepted);
    editor.set(&own.entries[own.index((region, 0))], &edited)?;
    Ok(taken)
}

/// The settings that are not the same in `ours` as in `theirs`, each with its file's name.
pub(super) fn differing(ours: &Contents, theirs: &Contents) -> Vec<String> {
    let mut titles = Vec::new();
    for region in &ours.regions {
        let name = &region.items[0].name;
        let namesake = theirs.regions.iter().find(|other| other.items[0].name == *name);
        let (Some(own), Some(other)) = (region.settings(), namesake.and_then(Region::settings))
        else {
            continue;
        };
        for setting in &own.items {
            if other.items.iter().any(|same| same.is(setting) && same.value != setting.value) {
                titles.push(format!("{} in the {name}", setting.title()));
            }
        }
    }
    titles
}

impl Comparison<'_> {
    /// The stock settings with these changes.
    fn with(&self, changes: &[Change<'_>]) -> Asset {
        let mut settings = self.stock.clone();
        for &(place, value) in changes {
            settings.items[place].value = value.clone();
        }
        Asset::Settings(settings)
    }

    /// What these changes write, or `None` if the stock game has no room or range for them.
    fn patches(&self, changes: &[Change<'_>]) -> Option<Vec<Patch>> {
        let mut trial = self.editor.game.edit();
        trial.set(&self.own.entries[self.own.index((self.region, 0))], &self.with(changes)).ok()?;
        Some(trial.write_region(self.own, self.region).ok()?.patches)
    }

    /// Whether these changes write what the mod has. A text may also blank out the end of the stock
    /// text, which a script leaves behind.
    fn gives_the_mod_s_bytes(&self, changes: &[Change<'_>]) -> bool {
        let Some(patches) = self.patches(changes) else { return false };
        let are_texts = changes.iter().all(|(place, _)| is_text(&self.stock.items[*place]));
        let agrees = |patch: &Patch, at: usize| {
            let written = patch.bytes[at - patch.offset];
            let theirs = self.new.bytes.get(at);
            theirs == Some(&written)
                || (are_texts && written == 0 && theirs == self.own.now.bytes.get(at))
        };
        patches.iter().all(|patch| patch.span().all(|at| agrees(patch, at)))
    }

    /// Whether the mod has moved any text of a pool.
    fn is_rearranged(&self, pool: &Pool) -> bool {
        self.own.now.bytes.get(pool.pointers.clone()) != self.new.bytes.get(pool.pointers.clone())
    }

    /// Whether the mod keeps nothing in a pool but the texts of its own region, so that the pool can
    /// be laid out anew.
    fn holds_only_texts(&self, pool: &Pool, theirs: &Region) -> bool {
        let is_their_text = |at: usize| theirs.spans.iter().any(|span| span.range.contains(&at));
        let mut bytes = pool.span.clone();
        bytes.all(|at| {
            [0, self.own.now.bytes[at]].contains(&self.new.bytes[at]) || is_their_text(at)
        })
    }
}

/// Whether a setting is a text in the EXE, and not the label of an asset.
fn is_text(setting: &Setting) -> bool {
    matches!(setting.value, Value::Text(_)) && setting.labels.is_none()
}
