//! Decides whether a target can run a game, and says why if it cannot.

use crate::asset::planar::Video;
use crate::engine::Profile;
use crate::game::{Game, Target};
use crate::{Engine, Error, Result};

/// Refuses a target that cannot run this game.
pub(in crate::game) fn check_support(game: &Game, target: Target) -> Result<()> {
    let obstacle = match target {
        Target::Standalone if game.script().is_some() && game.program().is_none() => {
            let message = "a standalone game needs the EXE. Unpack the game again, and name its \
                EXE with --exe";
            return Err(Error::unsupported(message));
        }
        Target::Dos | Target::Standalone => None,
        Target::CkPatch => obstacle_to_ckpatch(game),
        Target::Omnispeak => obstacle_to_omnispeak(game),
        Target::Wolf4Sdl => obstacle_to_wolfenstein_port(game, "Wolf4SDL"),
        Target::EcWolf => obstacle_to_wolfenstein_port(game, "ECWolf"),
    };
    match obstacle {
        Some(obstacle) => Err(Error::unsupported(format!("{obstacle}. Pack for DOS instead"))),
        None => Ok(()),
    }
}

/// The reason why CKPatch cannot run this game, if there is one.
fn obstacle_to_ckpatch(game: &Game) -> Option<String> {
    let versions = keen_profile(game).map_or(&[][..], |profile| profile.versions);
    if versions.is_empty() {
        return Some(format!("CKPatch runs the Keen games, not {}", title(game)));
    }
    if game.script_version().is_some() {
        return None;
    }
    let Some((exe_name, _)) = game.executable() else {
        return Some("CKPatch needs the game's EXE, which tells the game's version".into());
    };
    let names: Vec<&str> = versions.iter().map(|(_, name)| *name).collect();
    Some(wrong_version("CKPatch", game, &names, exe_name))
}

/// The reason why Omnispeak cannot run this game, if there is one.
fn obstacle_to_omnispeak(game: &Game) -> Option<String> {
    let versions = keen_profile(game).map_or(&[][..], |profile| profile.omnispeak_versions);
    if versions.is_empty() {
        return Some(format!("Omnispeak runs Keen 4, 5 and 6, not {}", title(game)));
    }
    if !game.archives.iter().any(|archive| game.video(archive) == Some(Video::Ega)) {
        return Some("Omnispeak needs the game's EGA graphics".into());
    }
    // Omnispeak does not need the EXE, so the version only counts if the game has one.
    let (exe_name, _) = game.executable()?;
    if game.version().is_some_and(|version| versions.contains(&version)) {
        return None;
    }
    Some(wrong_version("Omnispeak", game, versions, exe_name))
}

/// The reason why the port of Wolfenstein with this name cannot run this game, if there is one.
fn obstacle_to_wolfenstein_port(game: &Game, port: &str) -> Option<String> {
    // A source mod may have any extension, but a known game of another kind is surely none.
    let is_other_game = game.identity.related_game().is_some();
    if game.engine() == Engine::Wolfenstein && !is_other_game {
        return None;
    }
    Some(format!("{port} runs Wolfenstein 3D and Spear of Destiny, not {}", title(game)))
}

/// The game's profile, if it is one of the Keen games that CKPatch knows.
fn keen_profile(game: &Game) -> Option<&'static Profile> {
    game.identity.profile().filter(|profile| profile.has_ckpatch)
}

fn title(game: &Game) -> &str {
    game.title().unwrap_or("this game")
}

/// Says that the program `runner` runs only these `versions` of the game.
fn wrong_version(runner: &str, game: &Game, versions: &[&str], exe_name: &str) -> String {
    let title = title(game);
    format!("{runner} runs {title} {}, and {exe_name} is another version", versions.join(", "))
}
