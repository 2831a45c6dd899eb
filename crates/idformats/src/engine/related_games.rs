//! Games that share a family's formats, but whose values and limits are their own.

use super::{Assets, Profile, Report, Rule};
use crate::Kind;

const BLAKE_STONE: &str = "BS1";
const PROFILES: &[Profile] = &[
    Profile::new(BLAKE_STONE, "Blake Stone: Aliens of Gold (shareware)", &[(328_192, "")]),
    Profile::new("DAV", "Dangerous Dave 3", &[(207_760, "")]),
];
pub(super) const MAP_CHECKSUM: Rule = Rule::refuse("map-checksum");

pub(crate) fn find(id: &str) -> Option<&'static Profile> {
    PROFILES.iter().find(|profile| profile.id == id)
}

/// Whether its EXE takes no other file of levels than the one that it came with.
pub(crate) fn checks_its_maps(id: &str) -> bool {
    id == BLAKE_STONE
}

pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let is_edited = |slot: &_| assets.chunk(*slot, 0) != assets.original().chunk(*slot, 0);
    for slot in
        assets.touched(Kind::Level).filter(is_edited).filter(|_| checks_its_maps(assets.id()))
    {
        let message = "this game checks its file of levels, and after any edit stops with \
                       CORRUPTED GAME FILE. Undo the edit with extract restore";
        report.on(slot).whole(MAP_CHECKSUM, message);
    }
}
