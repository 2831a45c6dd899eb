//! Wolf4SDL, the port on which Wolfenstein's source mods are built.

use idformats::{Files, Target};

use super::{Kind, Start};

pub const KIND: Kind = Kind {
    name: "Wolf4SDL",
    target: Target::Wolf4Sdl,
    play_folder: ".extract/play/wolf4sdl",
    signature: "--ignorenumchunks",
    // Its names for the assets are compiled in.
    read_files: |_, _| Ok(Files::new()),
    files_to_play: |_, packed| Ok(packed),
    arguments,
};

fn arguments(start: &Start<'_>) -> Vec<String> {
    // Without this folder, the port would use the settings and saved games in the user's home.
    let mut arguments = vec!["--configdir".into(), ".".into()];
    // The three missions of Spear of Destiny have the extensions SD1 to SD3.
    if let Some(mission) = start.game.id().strip_prefix("SD")
        && matches!(mission, "1" | "2" | "3")
    {
        arguments.extend(["--mission".into(), mission.into()]);
    }
    if let Some(level) = start.level {
        // Only the hardest difficulty has every actor.
        arguments.extend(["--tedlevel".into(), level.to_string(), "--hard".into()]);
    }
    arguments
}
