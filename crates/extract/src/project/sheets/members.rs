//! The images of a mod that can go on a sheet.

use anyhow::{Context, Result, bail};
use idformats::asset::{Asset, Image, Palette};
use idformats::{Entry, Kind};

use crate::formats::frames::{Point, Snapshot};
use crate::formats::{Colors, Converter, animation, image_of};
use crate::project::changes::Changes;
use crate::project::inventory::Part;
use crate::project::layout::hash;

/// An image that can be on a sheet.
pub struct Member<'a> {
    /// Its label, or else the name that the game holds for it.
    pub title: &'a str,
    pub entry: &'a Entry,
    pub part: &'a Part<'a>,
}

impl Member<'_> {
    /// The name of the row that it stands in.
    pub fn row(&self) -> &str {
        animation::of(self.entry).unwrap_or(self.title)
    }
}

/// The images that can go on a sheet. Where two share a title, the first is taken, and sprites come
/// before walls and pictures.
pub fn all<'a>(changes: &'a Changes<'a>) -> Result<Vec<Member<'a>>> {
    let mut members: Vec<Member<'_>> = Vec::new();
    for kind in [Kind::Sprite, Kind::Wall, Kind::Picture, Kind::MaskedPicture] {
        for part in changes.inventory.assets() {
            if part.record().is_none_or(|record| record.kind != kind.into()) {
                continue;
            }
            let entry = part.entry(changes.project)?;
            if let Some(title) = animation::title(entry)
                && members.iter().all(|other| other.title != title)
            {
                members.push(Member { title, entry, part });
            }
        }
    }
    Ok(members)
}

/// The member that a frame is named after. An older sheet may have the game's own name for it.
pub fn find<'m, 'a>(members: &'m [Member<'a>], name: &str) -> Option<&'m Member<'a>> {
    let by_title = members.iter().find(|member| member.title == name);
    by_title.or_else(|| members.iter().find(|member| member.entry.name() == Some(name)))
}

/// Each member's image as the mod has it now. Fails if a file of one cannot be read.
pub fn current_assets(changes: &Changes<'_>, members: &[&Member<'_>]) -> Result<Vec<Asset>> {
    let mut assets = Vec::new();
    for member in members {
        let sprite_file =
            member.part.figures_place().and_then(|place| changes.inventory.listed(&place.path));
        let mut parts = [member.part].into_iter().chain(sprite_file);
        if let Some(problem) = parts.find_map(|part| changes.problem_in(part)) {
            bail!("{problem}");
        }
        assets.push(changes.editor.read(member.entry)?);
    }
    Ok(assets)
}

/// The one palette of all these members.
pub fn palette(changes: &Changes<'_>, members: &[&Member<'_>]) -> Result<Palette> {
    let game = &changes.project.game;
    let first = members.first().context("it has no frames")?;
    let palette = game.palette(first.entry);
    if let Some(other) = members.iter().find(|member| game.palette(member.entry) != palette) {
        bail!("{} and {} have different palettes. Give each a sheet", first.title, other.title);
    }
    Ok(palette)
}

/// The colours of a sheet, which is transparent between its frames. `member` is any of those.
pub fn colors(converter: &Converter<'_>, member: &Member<'_>, sheet: &Image) -> Colors {
    let palette = converter.game.palette(member.entry);
    Colors::new(palette, true, Some(sheet)).or(converter.edited_palette(member.entry))
}

/// A hash of how an image looks. It stays the same when a program saves the image with other indices.
pub fn look(image: &Image, palette: &Palette) -> String {
    let mut bytes = (image.width() as u32).to_le_bytes().to_vec();
    for pixel in image.pixels() {
        match palette.colors().get(usize::from(pixel.color)) {
            Some(&[red, green, blue]) if !pixel.transparent => {
                bytes.extend([red, green, blue, 255])
            }
            _ => bytes.extend([0; 4]),
        }
    }
    hash::of(&bytes)
}

/// The same for an asset's image.
pub fn look_of_asset(asset: &Asset, palette: &Palette) -> String {
    look(&image_of(asset).unwrap_or_default(), palette)
}

/// Records that a sheet's `cell` shows `asset`, whose image starts at `corner`.
pub fn snapshot(cell: &Image, asset: &Asset, corner: Point, palette: &Palette) -> Snapshot {
    Snapshot { cell: look(cell, palette), image: look_of_asset(asset, palette), corner }
}
