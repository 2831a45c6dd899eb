//! Tells which entries a game has gained, if it was packed with additions and is opened again.

use super::Entry;
use super::additions::Origin;
use crate::Kind;
use crate::engine::Family;

/// The kinds whose entries are counted. A recording is known by its place in VSWAP's list instead.
const KINDS: [Kind; 6] =
    [Kind::Wall, Kind::Sprite, Kind::Picture, Kind::SoundPc, Kind::SoundAdlib, Kind::Music];

/// Marks the `entries` of one archive that a stock EXE's own files would not have. `stock_lens`
/// gives the lengths that a kind's section has in the releases of that EXE.
pub(super) fn mark(
    entries: &mut [Entry],
    family: &dyn Family,
    stock_lens: impl Fn(Kind) -> Vec<usize>,
) {
    for kind in KINDS {
        let Some(growth) = family.growth(kind) else { continue };
        let section: Vec<&mut Entry> =
            entries.iter_mut().filter(|entry| entry.kind() == kind).collect();

        let mut possible_lens = stock_lens(kind);
        possible_lens.retain(|&len| len <= section.len());
        possible_lens.dedup();
        // If the section may have grown from either of two releases, no label is sure.
        let [stock_len] = possible_lens[..] else { continue };

        let grown_count = section.len() - stock_len;
        let first_grown = stock_len.saturating_sub(growth.trailing_slots);
        for entry in section.into_iter().skip(first_grown).take(grown_count) {
            entry.origin = Origin::Grown;
        }
    }
}
