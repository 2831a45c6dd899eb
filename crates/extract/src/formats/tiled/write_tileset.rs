//! Writes .tsx files, their icons, and the project that gives properties their lists.

use std::fmt::Write;
use std::ops::RangeInclusive;

use anyhow::Result;
use idformats::Entry;
use idformats::asset::{Image, Palette};
use quick_xml::escape::escape;

use super::art::Art;
use super::icons::{self, Ground};
use super::plane::{LINK_TILES, LINKS, Plane};
use super::tilesets::{Tileset, Tilesets};
use super::write::DECLARATION;
use super::{FOLDER, animation, link, project, tileset_path};
use crate::formats::sheet;
use crate::formats::{Colors, png};

/// Icons that a release has written, so that their paths stay although no tileset offers them.
/// Those of Dave 2's links stay too.
const FORMER_ICONS: [(usize, &str, &[RangeInclusive<u16>]); 3] = [
    (64, "walls", &[1..=63]),
    (64, "objects", &[62..=62, 134..=137, 170..=173, 206..=209]),
    (16, "objects", &[8..=8, 10..=10]),
];

struct Writer<'a, F> {
    tilesets: &'a Tilesets<'a>,
    palette: Palette,
    image_path: F,
    files: Vec<(String, Vec<u8>)>,
}

/// The files by path. `image_path` says where an entry's PNG is.
pub fn write_tilesets(
    tilesets: &Tilesets<'_>,
    image_path: impl FnMut(&Entry) -> Result<String>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let Some(palette) = tilesets.palette() else { return Ok(Vec::new()) };
    let mut writer = Writer { tilesets, palette, image_path, files: Vec::new() };
    for set in tilesets.sets() {
        writer.tileset(set)?;
        writer.former_icons(set)?;
    }
    if tilesets.corrections.tiled_has_legend {
        writer.files.push((project::PATH.into(), project::write(tilesets)?));
    }
    Ok(writer.files)
}

impl<F: FnMut(&Entry) -> Result<String>> Writer<'_, F> {
    fn tileset(&mut self, set: &Tileset) -> Result<()> {
        let name = set.name;
        let path = tileset_path(set.name);
        let cell = self.tilesets.cell();
        let plane = set.plane.map(|i| &self.tilesets.planes()[i]);
        let image = |target: &str, (width, height): (usize, usize)| {
            let source = link(&path, target);
            format!("<image source=\"{}\" width=\"{width}\" height=\"{height}\"/>", escape(source))
        };
        let mut body = String::new();
        let mut count = 0;
        let mut columns = 0;
        if let Some(Plane { legend, tiles: Some(tiles), .. }) = plane.filter(|_| set.ids.is_none())
            && let Some(sheet) = &legend.sheet
        {
            let image = image(&(self.image_path)(sheet)?, sheet::tile_sheet_size(tiles));
            body = format!(" {image}\n");
            write_properties(&mut body, self.tilesets, set);
            count = tiles.tiles.len();
            columns = tiles.columns;
        }
        for &value in set.ids.iter().flatten() {
            let Some(target) = self.look(set, plane, value)? else { continue };
            let link_tile = LINK_TILES.get(usize::from(value)).filter(|_| name == LINKS);
            let words = plane
                .and_then(|plane| plane.describe(value))
                .or(link_tile.map(|&tile| tile.into()));
            let words = words.map(|words| format!(" type=\"{words}\"")).unwrap_or_default();
            let _ = writeln!(body, " <tile id=\"{value}\"{words}>");
            if link_tile == Some(&"link") {
                body += "  <properties>\n   <property name=\"target\" type=\"object\" \
                    value=\"0\"/>\n  </properties>\n";
            }
            let _ = writeln!(body, "  {}\n </tile>", image(&target, (cell, cell)));
            count += 1;
        }
        let head = format!(
            "{DECLARATION}<tileset version=\"1.8\" name=\"{name}\" tilewidth=\"{cell}\" \
             tileheight=\"{cell}\" tilecount=\"{count}\" columns=\"{columns}\">\n"
        );
        body.insert_str(0, &head);
        self.files.push((path, (body + "</tileset>\n").into_bytes()));
        Ok(())
    }

    /// The path of the image for a value in a collection.
    fn look(&mut self, set: &Tileset, plane: Option<&Plane>, value: u16) -> Result<Option<String>> {
        let icon = match (self.tilesets.art(plane, value), plane) {
            _ if set.name == LINKS => {
                Some(icons::sign(self.tilesets.cell(), ["GO", "TO"][usize::from(value)]))
            }
            (Art::Picture(entry), _) => return (self.image_path)(entry).map(Some),
            (Art::Icon(icon), _) => Some(icon),
            (Art::Tile(i), Some(Plane { legend, tiles: Some(tiles), .. })) => {
                let tile = legend.sheet.as_ref().zip(tiles.tiles[i].clone());
                tile.map(|(sheet, tile)| self.tilesets.recolored(sheet, tile))
            }
            _ => None,
        };
        icon.map(|icon| self.add_icon(set.name, value, &icon)).transpose()
    }

    fn add_icon(&mut self, tileset: &str, value: u16, icon: &Image) -> Result<String> {
        let path = format!("{FOLDER}/icons/{tileset}_{value}.png");
        if self.files.iter().all(|(other, _)| *other != path) {
            let colors = Colors::new(self.palette.clone(), true, Some(icon));
            self.files.push((path.clone(), png::write(icon, &colors)?));
        }
        Ok(path)
    }

    fn former_icons(&mut self, set: &Tileset) -> Result<()> {
        let cell = self.tilesets.cell();
        let own = FORMER_ICONS.iter().filter(|(side, name, _)| (*side, *name) == (cell, set.name));
        for value in
            own.flat_map(|(.., runs)| runs.iter().cloned().flatten()).chain(set.links.clone())
        {
            if set.name != "walls" || set.ids.as_ref().is_some_and(|ids| !ids.contains(&value)) {
                self.add_icon(
                    set.name,
                    value,
                    &icons::draw(cell, value, None, None, Ground::Solid),
                )?;
            }
        }
        Ok(())
    }
}

/// Every tile lists every property, zeros included, so that Tiled offers them all for editing.
fn write_properties(xml: &mut String, tilesets: &Tilesets<'_>, set: &Tileset) {
    let (Some(properties), Some(plane)) = (tilesets.content.tile_properties(), set.plane) else {
        return;
    };
    let legend = &tilesets.planes()[plane].legend;
    let list_of = |name: &&str| {
        let has_list = legend.choices.iter().any(|choice| choice.property == *name);
        if has_list { format!(" propertytype=\"{name}\"") } else { String::new() }
    };
    let lists: Vec<String> = properties.names(plane).iter().map(list_of).collect();
    let mut digits = itoa::Buffer::new();
    let is_known = |&tile: &usize| {
        properties.names(plane).iter().any(|name| properties.get(plane, tile, name).is_some())
    };
    for tile in (0..tilesets.planes()[plane].count()).filter(is_known) {
        let _ = writeln!(xml, " <tile id=\"{tile}\">\n  <properties>");
        for (name, list) in properties.names(plane).iter().zip(&lists) {
            let value = properties.get(plane, tile, name).unwrap_or(0);
            let list = if (0..=255).contains(&value) { list } else { "" };
            xml.extend([
                "   <property name=\"",
                name,
                "\" type=\"int\" value=\"",
                digits.format(value),
                "\"",
                list,
                "/>\n",
            ]);
        }
        *xml += "  </properties>\n";
        if tilesets.corrections.tiled_has_legend {
            *xml += &animation::write(&properties, plane, tile);
        }
        *xml += " </tile>\n";
    }
}
