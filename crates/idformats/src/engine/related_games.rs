//! Games that share a family's file formats, but have other values and limits.

use super::{Assets, Profile, Report, Rule};
use crate::Kind;

const BLAKE_STONE: &str = "BS1";

const PROFILES: &[Profile] = &[
    Profile::new(BLAKE_STONE, "Blake Stone: Aliens of Gold (shareware)", &[(328_192, "")]),
    Profile::new("DAV", "Dangerous Dave 3", &[(207_760, "")]),
];

pub(super) const MAP_CHECKSUM: Rule = Rule::refuse("map-checksum");

/// The related game whose data files have the extension `id`.
pub(crate) fn find(id: &str) -> Option<&'static Profile> {
    PROFILES.iter().find(|profile| profile.id == id)
}

/// Whether the game's EXE accepts only the file of levels that it came with.
pub(crate) fn checks_its_maps(id: &str) -> bool {
    id == BLAKE_STONE
}

/// Refuses every edited level of a game that checks its file of levels.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    if !checks_its_maps(assets.id()) {
        return;
    }
    for slot in assets.touched(Kind::Level) {
        if assets.chunk(slot, 0) != assets.original().chunk(slot, 0) {
            let message = "this game accepts only its original levels. After any edit to a level, \
                           it stops with CORRUPTED GAME FILE. Undo the edit with extract restore";
            report.on(slot).add_for_whole(MAP_CHECKSUM, message);
        }
    }
}
