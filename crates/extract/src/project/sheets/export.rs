//! Puts a mod's images on one sheet.

use anyhow::{Result, bail};

use super::members::{self, Member};
use crate::formats::sprite_sheet::{self, Frame, Layout};
use crate::formats::{Converter, animation, png, sheet_json, suggestions, text};
use crate::project::changes::Changes;

/// A sheet and its description, in memory.
pub struct Exported {
    /// The content of the sheet's image file.
    pub png: Vec<u8>,
    /// The content of the JSON file that goes beside the image.
    pub json: Vec<u8>,
    pub layout: Layout,
}

/// Makes a sheet of the images whose labels start with one of `prefixes`. `file_name` is the name
/// that the sheet will have, which goes into its JSON.
pub fn export(changes: &Changes<'_>, prefixes: &[String], file_name: &str) -> Result<Exported> {
    let game = &changes.project.game;
    let all = members::all(changes)?;
    let chosen = choose(&all, prefixes)?;
    let assets = members::current_assets(changes, &chosen)?;
    let palette = members::shared_palette(changes, &chosen)?;

    let durations = animation::durations(game, &changes.editor);
    let mut frames = Vec::new();
    for (member, asset) in chosen.iter().zip(&assets) {
        let millis =
            durations.get(member.title).copied().unwrap_or(animation::DEFAULT_FRAME_MILLIS);
        frames.push(Frame { name: member.title, animation: member.row(), millis, asset });
    }
    let mut layout = sprite_sheet::arrange(&frames)?;
    let sheet = layout.draw(&assets);

    // These snapshots let `import` tell which frames were painted.
    for (index, asset) in assets.iter().enumerate() {
        let corner = layout.corner_of(asset);
        let cell = &mut layout.cells[index];
        cell.exported =
            Some(members::snapshot(&cell.place.read_cell(&sheet), asset, corner, &palette));
    }

    let colors = members::sheet_colors(&Converter::new(game), chosen[0], &sheet);
    let json = text::to_json(&sheet_json::write(&layout, &frames, file_name))?;
    Ok(Exported { png: png::write(&sheet, &colors)?, json, layout })
}

/// Gives each member that one of `prefixes` means, with the members of one row together. Fails if a
/// prefix means none.
fn choose<'m, 'a>(all: &'m [Member<'a>], prefixes: &[String]) -> Result<Vec<&'m Member<'a>>> {
    let mut chosen: Vec<&Member<'_>> = Vec::new();
    for prefix in prefixes {
        let meant: Vec<&Member<'_>> =
            all.iter().filter(|member| has_prefix(member, prefix)).collect();
        if meant.is_empty() {
            let remedy = suggest_prefix(all, prefix);
            let remedy = remedy.as_deref().unwrap_or("To see all labels, run extract preview");
            bail!("no image's label starts with {prefix}. {remedy}");
        }
        for member in meant {
            if chosen.iter().all(|other| other.title != member.title) {
                chosen.push(member);
            }
        }
    }

    // The rows keep the order in which their first members were chosen.
    let rows: Vec<&str> = chosen.iter().map(|member| member.row()).collect();
    chosen.sort_by_cached_key(|member| rows.iter().position(|row| *row == member.row()));
    Ok(chosen)
}

/// Whether a member's title starts with `prefix`, in any letter case. The name that the game holds
/// counts too, so that it goes on working when an image gains a label.
fn has_prefix(member: &Member<'_>, prefix: &str) -> bool {
    let prefix = prefix.to_lowercase();
    let starts_with_prefix = |name: &str| name.to_lowercase().starts_with(&prefix);
    starts_with_prefix(member.title) || member.entry.name().is_some_and(starts_with_prefix)
}

/// Gives a sentence that proposes the first words of a title close to `unknown`, if there is any.
fn suggest_prefix(all: &[Member<'_>], unknown: &str) -> Option<String> {
    let mut prefixes = Vec::new();
    for member in all {
        for (end, _) in member.title.match_indices('_') {
            prefixes.push(&member.title[..end]);
        }
        prefixes.push(member.title);
    }
    suggestions::suggest(unknown, prefixes)
}
