//! Takes the frames that were painted on a sheet into the mod.

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::{Asset, Image, Palette};

use super::members::{self, Member};
use super::{Memory, identify};
use crate::formats::sheet_json::Description;
use crate::formats::sprite_sheet::{self, Cell, Layout, Point, Snapshot};
use crate::formats::{Converter, Notes};
use crate::project::changes::Changes;
use crate::project::changes::destination::Destination;
use crate::project::origins::Origins;
use crate::project::transaction::Transaction;
use crate::words;

/// A sheet to import.
pub struct Sheet<'a> {
    /// What messages call the sheet.
    pub name: &'a str,
    /// The content of the sheet's image file.
    pub bytes: &'a [u8],
    /// The content of the JSON file beside the image.
    pub description: Description,
    pub memory: Memory,
    /// Whether the sheet's version of a frame is taken even where the mod has a newer one.
    pub is_forced: bool,
}

/// Adds the painted frames to `transaction`. Gives the lines to print.
pub fn import(
    changes: &Changes<'_>,
    converter: &Converter<'_>,
    mut sheet: Sheet<'_>,
    transaction: &mut Transaction<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let project = changes.project;
    let all = members::all(changes)?;
    let layout = identify::layout(changes, &all, &sheet.description, sheet.memory.layout())?;
    let members = members_in_cells(&all, &layout)?;
    let assets = members::current_assets(changes, &members)?;
    let palette = members::shared_palette(changes, &members)?;

    let image =
        read_image(changes, converter, &sheet, members[0], &layout.draw(&assets), warnings)?;
    if let Some((x, y)) = layout.first_paint_outside(&image) {
        warnings.push(format!(
            "{}: the paint at ({x}, {y}) lies in no frame, and is left out. A sheet cannot add frames",
            sheet.name
        ));
    }

    let mut origins = Origins::new(project);
    let mut changed_count = 0;
    for (index, cell) in layout.cells.iter().enumerate() {
        let frame = FrameVersions {
            layout: &layout,
            cell,
            member: members[index],
            palette: &palette,
            on_sheet: cell.place.read_cell(&image),
            current: &assets[index],
            original: project.game.read(members[index].entry)?,
        };
        if let Some(corner) = frame.corner_to_take(&sheet, warnings)
            && let Some(taken) =
                frame.take(corner, changes, converter, transaction, &mut origins)?
        {
            sheet.memory.note_import(cell, taken);
            changed_count += 1;
        }
    }
    if changed_count > 0 {
        sheet.memory.remember_imports(transaction)?;
    }

    let frames = words::count(members.len(), "frame");
    let mut lines = vec![format!("Changed {changed_count} of {frames}")];
    for path in origins.write(transaction) {
        lines.push(format!("Moved the origins of the sprites that have grown, in {path}"));
    }
    Ok(lines)
}

/// Gives the member that each cell of `layout` shows. Fails if two cells show the same one.
fn members_in_cells<'m, 'a>(all: &'m [Member<'a>], layout: &Layout) -> Result<Vec<&'m Member<'a>>> {
    let mut shown: Vec<&Member<'_>> = Vec::new();
    for Cell { name, .. } in &layout.cells {
        let member = members::find(all, name).with_context(|| {
            format!(
                "this mod has no image {name:.40}. Import the sheet into the mod that it came from"
            )
        })?;
        let is_new = shown.iter().all(|other| other.title != member.title);
        ensure!(is_new, "its JSON has two frames called {name:.40}. Remove one");
        shown.push(member);
    }
    Ok(shown)
}

/// What is to be done with one frame.
enum Decision {
    /// The frame was not painted, or the mod has the painted version already.
    Leave,
    /// The frame was painted, over an image whose top left corner was at this point of the cell.
    Take(Point),
    /// The frame was painted, and the mod's image has changed too.
    Conflict,
    /// The frame shows the original image where the mod has an edit, and nothing records what the
    /// frame showed when it was exported.
    LooksOlder,
}

/// One frame as the sheet, the mod and the original game have it.
struct FrameVersions<'a> {
    layout: &'a Layout,
    cell: &'a Cell,
    member: &'a Member<'a>,
    palette: &'a Palette,
    /// The whole cell, as it is on the sheet.
    on_sheet: Image,
    /// The asset as the mod has it.
    current: &'a Asset,
    /// The asset as the original game has it.
    original: Asset,
}

impl FrameVersions<'_> {
    /// Gives the point of the cell at which the mod's image starts, if the frame is to be taken
    /// from the sheet. A frame that would overwrite newer work gets a warning instead.
    fn corner_to_take(&self, sheet: &Sheet<'_>, warnings: &mut Vec<String>) -> Option<Point> {
        let reason = match self.decide(&sheet.memory) {
            Decision::Leave => return None,
            Decision::Take(corner) => return Some(corner),
            _ if sheet.is_forced => return Some(self.layout.corner_of(self.current)),
            Decision::Conflict => "was painted on the sheet, and has changed in the mod too",
            Decision::LooksOlder => "is the original on the sheet, and edited in the mod",
        };
        warnings.push(format!(
            "{}: {} {reason}, so {} stays as it is. To take the sheet's version, add --force",
            sheet.name,
            self.member.title,
            self.member.part.effective_file().path
        ));
        None
    }

    /// Tells who has changed the frame, from the snapshots of the times when the sheet and the mod
    /// agreed: the last import, and the export.
    fn decide(&self, memory: &Memory) -> Decision {
        let cell_now = members::hash_of_look(&self.on_sheet, self.palette);
        let image_now = members::hash_of_asset_look(self.current, self.palette);
        let snapshots: Vec<&Snapshot> =
            memory.last_import(self.cell).into_iter().chain(&self.cell.exported).collect();

        // If the mod has not changed since a snapshot, any difference on the sheet is paint.
        if let Some(snapshot) = snapshots.iter().find(|snapshot| snapshot.image == image_now) {
            let is_painted = snapshot.cell != cell_now;
            return if is_painted { Decision::Take(snapshot.corner) } else { Decision::Leave };
        }

        let is_unpainted = snapshots.iter().any(|snapshot| snapshot.cell == cell_now);
        if is_unpainted || self.hash_of_cell_showing(self.current) == cell_now {
            Decision::Leave
        } else if !snapshots.is_empty() {
            Decision::Conflict
        } else if self.hash_of_cell_showing(&self.original) == cell_now {
            Decision::LooksOlder
        } else {
            Decision::Take(self.layout.corner_of(self.current))
        }
    }

    /// The hash that the cell would have if `asset` had just been exported to it.
    fn hash_of_cell_showing(&self, asset: &Asset) -> String {
        let cell = self.cell.place.cell_with_asset(asset, self.layout.corner_of(asset));
        members::hash_of_look(&cell, self.palette)
    }

    /// Cuts the frame out of its cell, and adds it to `transaction` and its origin to `origins`.
    /// Gives the snapshot to remember, or `None` if the mod has that very image already.
    fn take(
        &self,
        corner: Point,
        changes: &Changes<'_>,
        converter: &Converter<'_>,
        transaction: &mut Transaction<'_>,
        origins: &mut Origins<'_>,
    ) -> Result<Option<Snapshot>> {
        let Member { entry, part, .. } = *self.member;
        let (new, new_corner) = sprite_sheet::cut(&self.on_sheet, self.current, corner)
            .with_context(|| self.cell.name.clone())?;
        if new == *self.current {
            return Ok(None);
        }
        // An image that the game cannot store must not get into the mod.
        if let Err(error) = changes.project.game.edit().set_unchecked(entry, &new) {
            bail!("{}: {}", self.cell.name, error.message());
        }

        let destination = Destination::for_part(changes, part)?;
        destination.put(transaction, converter.write(entry, &new, "")?);
        if let Asset::Sprite(sprite) = &new {
            origins.set(part, sprite.origin)?;
        }
        Ok(Some(members::snapshot(&self.on_sheet, &new, new_corner, self.palette)))
    }
}

/// Decodes the sheet's pixels. `unpainted` is the sheet as the mod's images would make it, and
/// `member` is any of those images.
fn read_image(
    changes: &Changes<'_>,
    converter: &Converter<'_>,
    sheet: &Sheet<'_>,
    member: &Member<'_>,
    unpainted: &Image,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let colors = members::sheet_colors(converter, member, unpainted);
    let mut notes = Notes::default();
    let account = changes.project.allowance.account(sheet.name);
    let image = converter.read_image(sheet.bytes, &colors, Some(unpainted), account, &mut notes)?;
    ensure!(
        (image.width(), image.height()) == (unpainted.width(), unpainted.height()),
        "it is {}x{}, and was exported as {}x{}. Give the sheet its exported size again",
        image.width(),
        image.height(),
        unpainted.width(),
        unpainted.height()
    );

    warnings.extend(notes.warnings.iter().map(|warning| format!("{}: {warning}", sheet.name)));
    if let Some(error) = notes.errors.first() {
        // The reader's remedy is worded for `pack`, and `import` has the same flag.
        bail!("{}", error.replace("pack with", "import with"));
    }
    Ok(image)
}
