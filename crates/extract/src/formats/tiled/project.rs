//! Writes the Tiled project of a mod.
//!
//! The project lists the levels, names the values of the tiles' properties, and has a command that
//! plays the open level.

use anyhow::Result;
use idformats::Choice;
use idformats::asset::TileProperties;
use serde_json::{Value, json};

use super::FOLDER;
use super::plane::Plane;
use super::tilesets::Tilesets;
use crate::formats::text::to_json;

/// The path of the project in the mod.
pub const PATH: &str = "levels.tiled-project";

/// The name of the command in Tiled's menu. [`with_program`] finds the command by it.
const PLAY_COMMAND: &str = "Play this level";

/// The highest value of a property that an enum has a name for.
pub const MAX_ENUM_VALUE: i64 = 255;

/// Writes the project for a game.
pub fn write(tilesets: &Tilesets<'_>) -> Result<Vec<u8>> {
    let play_command = json!({
        "name": PLAY_COMMAND,
        "shortcut": "F5",
        "enabled": true,
        "saveBeforeExecute": true,
        "command": "extract",
        // Tiled puts quotes around each variable.
        "arguments": "play %projectpath --level %mapfile",
        "workingDirectory": "",
        "showOutput": true,
    });
    to_json(&json!({
        "commands": [play_command],
        "folders": [FOLDER],
        "propertyTypes": property_enums(tilesets),
    }))
}

/// Whether the project has an enum for a property of this plane's tiles, under the property's name.
pub fn has_enum(plane: &Plane, property: &str) -> bool {
    plane.legend.choices.iter().any(|choice| choice.property == property)
}

/// An enum for each property whose values have names. Tiled offers an enum as a list to pick from.
fn property_enums(tilesets: &Tilesets<'_>) -> Vec<Value> {
    let Some(properties) = tilesets.content.tile_properties() else { return Vec::new() };
    let mut enums = Vec::new();
    for (plane_index, plane) in tilesets.planes().iter().enumerate() {
        for &property in properties.names(plane_index) {
            if has_enum(plane, property) {
                enums.push(json!({
                    "id": enums.len() + 1,
                    "name": property,
                    "type": "enum",
                    "storageType": "int",
                    "values": value_names(property, plane, plane_index, &properties),
                    "valuesAsFlags": false,
                }));
            }
        }
    }
    enums
}

/// A name for each value of a property, up to the highest that is known or that a tile has.
///
/// Tiled takes a name's place in the list as its value, so the list may have no gaps. A value with
/// no known meaning is named by its number.
fn value_names(
    property: &str,
    plane: &Plane,
    plane_index: usize,
    properties: &TileProperties,
) -> Vec<String> {
    let choices: Vec<&Choice> =
        plane.legend.choices.iter().filter(|choice| choice.property == property).collect();
    let known = choices.iter().map(|choice| i64::from(choice.value));
    let used =
        (0..plane.tile_count()).filter_map(|tile| properties.get(plane_index, tile, property));
    let highest = known.chain(used).max().unwrap_or(0).min(MAX_ENUM_VALUE);

    let mut names = Vec::new();
    for value in 0..=highest {
        match choices.iter().find(|choice| i64::from(choice.value) == value) {
            Some(choice) => names.push(choice.name.clone()),
            None => names.push(format!("({value})")),
        }
    }
    names
}

/// A copy of a project whose play command runs the program at this path.
///
/// Returns `None` if the command already runs that program, or if the modder has removed it.
pub fn with_program(project: &[u8], program: &str) -> Result<Option<Vec<u8>>> {
    let mut project: Value = serde_json::from_slice(project)?;
    let Some(Value::Array(commands)) = project.get_mut("commands") else { return Ok(None) };
    let Some(play) = commands.iter_mut().find(|command| command["name"] == PLAY_COMMAND) else {
        return Ok(None);
    };

    let quoted_program = Value::String(format!("\"{program}\""));
    if play["command"] == quoted_program {
        return Ok(None);
    }
    play["command"] = quoted_program;
    Ok(Some(to_json(&project)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROGRAM: &str = r"C:\My tools\extract.exe";
    const QUOTED_PROGRAM: &str = r#""C:\My tools\extract.exe""#;

    /// A project with a command of the modder's, and a play command that runs `program`.
    fn project_that_runs(program: &str) -> Vec<u8> {
        let commands = [
            json!({ "name": "Mine", "command": "a" }),
            json!({ "name": PLAY_COMMAND, "command": program }),
        ];
        to_json(&json!({ "commands": commands })).unwrap()
    }

    #[test]
    fn only_the_play_command_gets_the_program() {
        let changed = with_program(&project_that_runs("extract"), PROGRAM).unwrap();
        assert_eq!(changed, Some(project_that_runs(QUOTED_PROGRAM)));
    }

    #[test]
    fn a_project_that_has_the_program_or_no_play_command_is_left_alone() {
        assert_eq!(with_program(&project_that_runs(QUOTED_PROGRAM), PROGRAM).unwrap(), None);
        assert_eq!(with_program(b"[]", PROGRAM).unwrap(), None);
    }
}
