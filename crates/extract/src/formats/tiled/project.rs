//! The Tiled project, with enums for a tile's properties and a key that plays the level.

use anyhow::Result;
use serde_json::{Value, json};

use super::FOLDER;
use super::tilesets::Tilesets;
use crate::formats::text::to_json;

pub const PATH: &str = "levels.tiled-project";
const PLAY: &str = "Play this level";

pub fn write(tilesets: &Tilesets<'_>) -> Result<Vec<u8>> {
    let mut types = Vec::new();
    if let Some(properties) = tilesets.content.tile_properties() {
        for (i, plane) in tilesets.planes().iter().enumerate() {
            for &property in properties.names(i) {
                let known: Vec<_> =
                    plane.legend.choices.iter().filter(|c| c.property == property).collect();
                let Some(last_known) = known.iter().map(|choice| i64::from(choice.value)).max()
                else {
                    continue;
                };
                // A value is its place in the list, so the list has no gaps.
                let used = (0..plane.count()).filter_map(|tile| properties.get(i, tile, property));
                let name = |value: i64| {
                    let choice = known.iter().find(|choice| i64::from(choice.value) == value);
                    choice.map_or(format!("({value})"), |choice| choice.name.clone())
                };
                let values: Vec<String> =
                    (0..=used.fold(last_known, i64::max).min(255)).map(name).collect();
                types.push(json!({
                    "id": types.len() + 1, "name": property, "type": "enum", "storageType": "int",
                    "values": values, "valuesAsFlags": false,
                }));
            }
        }
    }
    // Tiled puts quotes around each variable.
    let play = json!({
        "name": PLAY, "shortcut": "F5", "enabled": true, "saveBeforeExecute": true,
        "command": "extract", "arguments": "play %projectpath --level %mapfile",
        "workingDirectory": "", "showOutput": true,
    });
    let project = json!({ "commands": [play], "folders": [FOLDER], "propertyTypes": types });
    to_json(&project)
}

/// The project with `program` to play its levels, if that is a change.
pub fn with_program(project: &[u8], program: &str) -> Result<Option<Vec<u8>>> {
    let mut project: Value = serde_json::from_slice(project)?;
    let mut commands =
        project.get_mut("commands").and_then(Value::as_array_mut).into_iter().flatten();
    let program = json!(format!("\"{program}\""));
    match commands.find(|command| command["name"] == PLAY) {
        Some(play) if play["command"] != program => play["command"] = program,
        _ => return Ok(None),
    }
    to_json(&project).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_play_command_gets_the_program() {
        let project = |program: &str| {
            let commands = [
                json!({"name": "Mine", "command": "a"}),
                json!({"name": PLAY, "command": program}),
            ];
            to_json(&json!({ "commands": commands })).unwrap()
        };
        let pointed = project(r#""C:\My tools\extract.exe""#);
        let point = |project: &[u8]| with_program(project, r"C:\My tools\extract.exe").unwrap();
        assert_eq!(point(&project("extract")).as_ref(), Some(&pointed));
        assert_eq!((point(&pointed), point(b"[]")), (None, None));
    }
}
