//! The rule against a song that leaves the game no time to run.
//!
//! The game plays a song in its timer's interrupt, and waits for the AdLib after each write to a
//! register. A song starts again as soon as it ends. So one without pauses, such as the first bytes
//! of a song that was cut short, keeps the PC in that interrupt for good.

use super::{Assets, Limit, Report, Rule, Spot};
use crate::Kind;
use crate::asset::{Asset, Music};

/// How many writes a game survives depends on the PC, so this is only a warning.
const PACE: Limit = Limit {
    rule: Rule::warn("song-pace"),
    most: 12_000,
    unit: "writes to the AdLib in each second of the song",
    remedy: "The game may freeze while it plays. Make the song longer, or give it pauses",
};

pub(super) const RULES: &[Rule] = &[PACE.rule];

pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Music) {
        if let Some(Asset::Music(song)) = assets.read(slot) {
            report.on(slot).check_limit(PACE, writes_a_second(&song), Spot::Whole);
        }
    }
}

fn writes_a_second(song: &Music) -> usize {
    // The game skips the pause after the last write, and starts again in the next tick.
    let last_pause = song.events().last().map_or(0, |(_, _, ticks)| ticks);
    let ticks = song.ticks() - u64::from(last_pause) + 1;
    let writes = song.events().count() as u64;
    (writes * u64::from(song.rate()) / ticks) as usize
}
