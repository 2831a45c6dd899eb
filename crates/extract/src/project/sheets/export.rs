//! Puts a mod's images on one sheet.

use anyhow::{Result, bail};

use super::members::{self, Member};
use crate::formats::frames::{self, Frame, Layout};
use crate::formats::{Converter, animation, nearest, png, sheet_json, text};
use crate::project::changes::Changes;

/// A sheet and its description, in memory.
pub struct Exported {
    pub png: Vec<u8>,
    pub json: Vec<u8>,
    pub layout: Layout,
}

/// The sheet of the images whose labels start with one of `starts`. `file` is the name that it gets.
pub fn export(changes: &Changes<'_>, starts: &[String], file: &str) -> Result<Exported> {
    let game = &changes.project.game;
    let all = members::all(changes)?;
    let chosen = choose(&all, starts)?;
    let assets = members::current_assets(changes, &chosen)?;
    let palette = members::palette(changes, &chosen)?;
    let durations = animation::durations(game, &changes.editor);
    let mut frames = Vec::new();
    for (member, asset) in chosen.iter().zip(&assets) {
        let millis = durations.get(member.title).copied().unwrap_or(animation::USUAL_MILLIS);
        frames.push(Frame { name: member.title, row: member.row(), millis, asset });
    }

    let mut layout = frames::arrange(&frames)?;
    let sheet = layout.draw(&assets);
    for (place, asset) in assets.iter().enumerate() {
        let corner = layout.corner(asset);
        let cell = &mut layout.cells[place];
        cell.exported = Some(members::snapshot(&cell.place.read(&sheet), asset, corner, &palette));
    }
    let colors = members::colors(&Converter::new(game), chosen[0], &sheet);
    let json = text::to_json(&sheet_json::write(&layout, &frames, file))?;
    Ok(Exported { png: png::write(&sheet, &colors)?, json, layout })
}

/// The members that `starts` mean, with those of one row together.
fn choose<'m, 'a>(all: &'m [Member<'a>], starts: &[String]) -> Result<Vec<&'m Member<'a>>> {
    let mut chosen: Vec<&Member<'_>> = Vec::new();
    for start in starts {
        let starts_it = |name: &str| name.to_lowercase().starts_with(&start.to_lowercase());
        // The name that the game holds counts too, since it was the title before there was a label.
        let is_meant = |member: &&Member<'_>| {
            starts_it(member.title) || member.entry.name().is_some_and(starts_it)
        };
        let meant: Vec<&Member<'_>> = all.iter().filter(is_meant).collect();
        if meant.is_empty() {
            let stems = all.iter().flat_map(|Member { title, .. }| {
                title.match_indices('_').map(|(end, _)| &title[..end]).chain([*title])
            });
            let remedy = nearest::suggest(start, stems);
            let remedy = remedy.as_deref().unwrap_or("The preview lists them");
            bail!("no image's label starts with {start}. {remedy}");
        }
        for member in meant {
            if chosen.iter().all(|other| other.title != member.title) {
                chosen.push(member);
            }
        }
    }
    let rows: Vec<&str> = chosen.iter().map(|member| member.row()).collect();
    chosen.sort_by_cached_key(|member| rows.iter().position(|row| *row == member.row()));
    Ok(chosen)
}
