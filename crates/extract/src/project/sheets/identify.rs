//! Tells which of a mod's images each frame in a sheet's JSON is.
//!
//! `export` names each frame after its image. Aseprite names them after the file, so its frames are
//! told by their tags, or by what the mod remembers of the export.

use anyhow::{Context, Result, bail};

use super::members::{self, Member};
use crate::formats::frames::{self, Cell, Frame, Layout, Placement, Point};
use crate::formats::sheet_json::Description;
use crate::paths;
use crate::project::changes::Changes;

/// The layout of a sheet, with a cell for each frame that is one of `members`.
pub fn layout(
    changes: &Changes<'_>,
    members: &[Member<'_>],
    description: &Description,
    remembered: Option<&Layout>,
) -> Result<Layout> {
    let cells = by_names(members, description)
        .or_else(|| by_tags(members, description))
        .or_else(|| by_memory(description, remembered?));
    let Some(mut cells) = cells else {
        let mut frames = description.frames.iter();
        let unknown = frames.find(|frame| members::find(members, &frame.name).is_none());
        let name = &unknown.context("it has no frames")?.name;
        if description.is_ours {
            bail!("this mod has no image {name:.40}. Import it into the mod that it came from");
        }
        bail!(
            "its JSON is from Aseprite or another program, and does not tell which image the frame \
             {name:.40} is. Give each animation a tag with its label, such as keen_walk_right, and \
             export the tags too"
        );
    };

    // The remembered export counts only if it is surely this sheet's.
    let remembered = remembered.filter(|old| !description.is_ours && has_cells_like(old, &cells));
    if let Some(old) = remembered {
        for cell in cells.iter_mut().filter(|cell| cell.exported.is_none()) {
            let same = old.cells.iter().find(|other| other.name == cell.name);
            cell.exported = same.and_then(|same| same.exported.clone());
        }
    }
    let origin = match description.origin.or(remembered.map(|old| old.origin)) {
        Some(origin) => origin,
        None => origin_of_a_new_export(changes, members, &cells)?,
    };
    Ok(Layout { size: description.size, cells, origin })
}

fn has_cells_like(old: &Layout, cells: &[Cell]) -> bool {
    let is_alike = |cell: &Cell| {
        old.cells.iter().any(|other| other.name == cell.name && other.place.size == cell.place.size)
    };
    cells.iter().all(is_alike)
}

/// The cells, if every frame is named after an image, with or without an extension.
fn by_names(members: &[Member<'_>], description: &Description) -> Option<Vec<Cell>> {
    let mut cells = Vec::new();
    for frame in &description.frames {
        let member = members::find(members, &frame.name)
            .or_else(|| members::find(members, paths::stem(&frame.name)))?;
        cells.push(Cell {
            name: member.title.into(),
            place: frame.place,
            exported: frame.exported.clone(),
        });
    }
    // Aseprite names a sheet that it has not cut into frames after its file, which may be a label.
    let is_uncut = !description.is_ours && cells.len() == 1 && cells[0].exported.is_none();
    (!cells.is_empty() && !is_uncut).then_some(cells)
}

/// The cells, if each tag is a whole animation of the mod.
fn by_tags(members: &[Member<'_>], description: &Description) -> Option<Vec<Cell>> {
    let mut cells: Vec<Cell> = Vec::new();
    for tag in &description.tags {
        let row: Vec<&Member<'_>> =
            members.iter().filter(|member| member.row() == tag.name).collect();
        let frames =
            description.frames.get(tag.from..=tag.to).filter(|frames| frames.len() == row.len())?;
        for (member, frame) in row.iter().zip(frames) {
            if cells.iter().any(|cell| cell.name == member.title) {
                return None;
            }
            cells.push(Cell {
                name: member.title.into(),
                place: frame.place,
                exported: frame.exported.clone(),
            });
        }
    }
    (!cells.is_empty()).then_some(cells)
}

/// The cells, if the frames are those of the export: in their order, with or without the empty
/// cells between them, or all in one.
fn by_memory(description: &Description, old: &Layout) -> Option<Vec<Cell>> {
    let frames = &description.frames;
    let size = old.cells.first()?.place.size;
    let mut cells = old.cells.clone();
    if let [whole] = &frames[..]
        && whole.place.size == old.size
        && description.size == old.size
    {
        let lies_on_sheet = |Placement { rect, size, .. }: Placement| {
            (rect.w, rect.h) == (size.w, size.h)
                && u32::from(rect.x) + u32::from(rect.w) <= u32::from(old.size.w)
                && u32::from(rect.y) + u32::from(rect.h) <= u32::from(old.size.h)
        };
        return cells.iter().all(|cell| lies_on_sheet(cell.place)).then_some(cells);
    }
    if frames.iter().any(|frame| frame.place.size != size) {
        return None;
    }
    let columns = usize::from(old.size.w.checked_div(size.w)?);
    let rows = usize::from(old.size.h.checked_div(size.h)?);
    for (order, cell) in cells.iter_mut().enumerate() {
        let rect = cell.place.rect;
        let number = if frames.len() == old.cells.len() {
            order
        } else if frames.len() == columns * rows {
            usize::from(rect.y / size.h) * columns + usize::from(rect.x / size.w)
        } else {
            return None;
        };
        cell.place = frames.get(number)?.place;
    }
    Some(cells)
}

/// Where `export` would put the actor's position today. That is right as long as the cells have the
/// size that it would give them.
fn origin_of_a_new_export(
    changes: &Changes<'_>,
    members: &[Member<'_>],
    cells: &[Cell],
) -> Result<Point> {
    let chosen: Vec<&Member<'_>> =
        cells.iter().filter_map(|cell| members::find(members, &cell.name)).collect();
    let assets = members::current_assets(changes, &chosen)?;
    let frames: Vec<Frame<'_>> = (chosen.iter().zip(&assets))
        .map(|(member, asset)| Frame { name: member.title, row: member.row(), millis: 0, asset })
        .collect();
    let new = frames::arrange(&frames)?;
    if new.origin != Point::default() && !has_cells_like(&new, cells) {
        bail!(
            "its JSON is from Aseprite or another program, and does not tell where the actor \
             stands in a frame. Add a slice called origin with that point as its pivot, and export \
             the slices too"
        );
    }
    Ok(new.origin)
}
