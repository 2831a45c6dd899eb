//! Games that share a family's file formats, but have other values and limits.

use super::{Assets, Profile, Report, Rule};
use crate::Kind;

/// What is known of one such game.
pub(crate) struct RelatedGame {
    pub profile: Profile,
    /// The program that must be run in place of the game's EXE, and that starts it.
    pub starter: Option<&'static str>,
    /// Whether the EXE has some of the family's tables of figures, such as the high scores.
    has_family_figures: bool,
    /// Whether the EXE accepts only the file of levels that it came with.
    checks_its_maps: bool,
}

impl RelatedGame {
    const fn new(profile: Profile) -> Self {
        Self { profile, starter: None, has_family_figures: false, checks_its_maps: false }
    }

    const fn bio_menace(profile: Profile) -> Self {
        Self { has_family_figures: true, ..Self::new(profile) }
    }
}

/// Where games share an extension, the last one stands for a game that cannot be told apart.
const GAMES: &[RelatedGame] = &[
    RelatedGame {
        checks_its_maps: true,
        ..RelatedGame::new(Profile::new(
            "BS1",
            "Blake Stone: Aliens of Gold (shareware)",
            &[(328_192, "")],
        ))
    },
    RelatedGame::bio_menace(Profile::new("BM1", "Bio Menace, episode 1", &[(223_600, "")])),
    RelatedGame::bio_menace(Profile::new("BM2", "Bio Menace, episode 2", &[(223_872, "")])),
    RelatedGame::bio_menace(Profile::new("BM3", "Bio Menace, episode 3", &[(223_312, "")])),
    RelatedGame {
        starter: Some("DAVE.EXE"),
        ..RelatedGame::new(Profile {
            layouts: &[(1425, "")],
            ..Profile::new("DAV", "Dave Goes Nutz", &[(195_136, "")])
        })
    },
    RelatedGame::new(Profile {
        layouts: &[(1948, "")],
        ..Profile::new("DAV", "Dangerous Dave 3", &[(207_760, "")])
    }),
    RelatedGame::new(Profile::new("DAV", "Dangerous Dave 3 or Dave Goes Nutz", &[])),
];

pub(super) const MAP_CHECKSUM: Rule = Rule::refuse("map-checksum");

/// The related games whose data files have the extension `id`.
fn with_extension(id: &str) -> impl Iterator<Item = &'static RelatedGame> {
    GAMES.iter().filter(move |game| game.profile.id == id)
}

/// Whether a related game has data files with the extension `id`.
pub(crate) fn is_known(id: &str) -> bool {
    with_extension(id).next().is_some()
}

/// The related game whose data files have the extension `id`.
///
/// Games that share an extension are told apart by the length of the EXE's image, or else by the
/// number of graphics chunks. That number is compiled into the EXE, so a mod keeps it.
pub(crate) fn identify(
    id: &str,
    image_len: Option<usize>,
    graphics_chunk_count: usize,
) -> Option<&'static RelatedGame> {
    let has_exe = |game: &&RelatedGame| image_len.is_some_and(|len| game.profile.is_stock(len));
    let has_graphics =
        |game: &&RelatedGame| game.profile.version_of_layout(graphics_chunk_count).is_some();
    let by_exe = with_extension(id).find(has_exe);
    by_exe.or(with_extension(id).find(has_graphics)).or(with_extension(id).last())
}

/// Whether the EXE of the game `id` is to be searched for its family's figures.
pub(super) fn may_have_family_figures(id: &str) -> bool {
    with_extension(id).all(|game| game.has_family_figures)
}

/// Whether the game's EXE accepts only the file of levels that it came with.
pub(crate) fn checks_its_maps(id: &str) -> bool {
    with_extension(id).any(|game| game.checks_its_maps)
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
