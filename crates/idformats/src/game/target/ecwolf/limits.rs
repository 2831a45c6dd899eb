//! Which games ECWolf runs, and which of the engine's rules hold in it.

use crate::asset::sprite::Canvas;
use crate::engine::{Report, Rule};
use crate::game::Game;
use crate::game::additions::Origin;
use crate::{Error, Format, Kind, Result};

/// The extension of each game that ECWolf has names for, and the extension that it knows it by.
const GAMES: [(&str, &str); 7] = [
    ("WL1", "wl1"),
    ("WL6", "wl6"),
    ("SDM", "sdm"),
    ("SOD", "sod"),
    ("SD1", "sod"),
    ("SD2", "sd2"),
    ("SD3", "sd3"),
];

/// The number of graphics chunks in Apogee's full version 1.4, which has more pictures than others.
const APOGEE_CHUNKS: usize = 161;

/// The rules that refuse in ECWolf as they do in DOS.
const SAME_RULES: [&str; 2] = ["level-cells", "wolf-object-number"];

/// The rules about whether a mod plays as it was meant to. Every other rule is about the DOS
/// engine's tables or code, and ECWolf has its own.
const ADVISORY_RULES: [&str; 21] = [
    "help-accents",
    "help-end",
    "help-picture",
    "help-start",
    "help-width",
    "level-slot",
    "lost-transparency",
    "missing-art",
    "no-exit",
    "no-start",
    "picture-size",
    "song-voice",
    "wolf-ambush",
    "wolf-areas",
    "wolf-border",
    "wolf-floor",
    "wolf-key",
    "wolf-object",
    "wolf-push-wall",
    "wolf-secret-exit",
    "wolf-wall",
];

/// Keeps of `report` what holds in ECWolf.
pub(in crate::game) fn adapt(report: &mut Report) {
    let is_same = |rule: Rule| SAME_RULES.contains(&rule.id);
    report.uses.retain(|usage| is_same(usage.limit.rule));
    report.faults.retain(|fault| is_same(fault.rule) || ADVISORY_RULES.contains(&fault.rule.id));
    for fault in report.faults.iter_mut().filter(|fault| !is_same(fault.rule)) {
        fault.rule = fault.rule.unsure();
    }
}

/// The extension by which ECWolf knows `game`. Fails if a pk3 cannot be loaded over that game.
pub(in crate::game) fn extension(game: &Game) -> Result<&'static str> {
    let refuse = |reason: &str| {
        Err(Error::unsupported(format!("{reason}. Pack with --target wolf4sdl instead")))
    };
    let Some(&(_, extension)) = GAMES.iter().find(|(id, _)| *id == game.id()) else {
        let ids = GAMES.map(|(id, _)| id).join(", ");
        return refuse(&format!("ECWolf runs only the games whose files end in {ids}"));
    };
    for entry in game.entries() {
        if entry.canvas_side().is_some_and(|side| side != Canvas::STOCK.side) {
            return refuse("a pk3 is loaded over the game, and ECWolf misreads its art of 128x128");
        }
        // These move other assets away from the places at which ECWolf looks for them.
        let moves_others = matches!(entry.kind(), Kind::Wall | Kind::Picture | Kind::SoundPc);
        if entry.origin == Origin::Grown && moves_others {
            return refuse(
                "a pk3 is loaded over the game, and ECWolf misreads one that has more walls, \
                 pictures or effects than the stock game",
            );
        }
    }
    Ok(extension)
}

/// Gives a warning if ECWolf's names are those of another version of the game.
pub(super) fn version_warning(game: &Game) -> Option<String> {
    let graphics = game.archives().iter().find(|archive| archive.format() == Format::Graphics);
    let is_apogees = graphics.is_some_and(|archive| archive.outline().len() == APOGEE_CHUNKS);
    let is_early = game.version().is_some_and(|version| version != "1.4");
    (game.id().starts_with("WL") && (is_early || is_apogees)).then(|| {
        "ECWolf is made for the shareware 1.4 and for the full 1.4 that id and Activision sold. With \
         this game it shows wrong pictures, and edits may land on other assets"
            .into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_listed_rules_exist() {
        for id in SAME_RULES.iter().chain(&ADVISORY_RULES) {
            assert!(crate::rules().contains(id), "{id}");
        }
    }
}
