//! The Tiled project, with enums for a tile's properties and a key that plays the level.

use anyhow::Result;
use serde_json::json;

use super::FOLDER;
use super::tilesets::Tilesets;

pub const PATH: &str = "levels.tiled-project";

pub fn export(tilesets: &Tilesets<'_>) -> Result<Vec<u8>> {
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
        "name": "Play this level", "shortcut": "F5", "enabled": true, "saveBeforeExecute": true,
        "command": "extract", "arguments": "play %projectpath --level %mapfile",
        "workingDirectory": "", "showOutput": true,
    });
    let project = json!({ "commands": [play], "folders": [FOLDER], "propertyTypes": types });
    Ok([serde_json::to_vec_pretty(&project)?, b"\n".to_vec()].concat())
}
