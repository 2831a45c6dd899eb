//! Writes .tmx files.

use idformats::PlaneStyle;
use idformats::asset::Level;
use quick_xml::escape::escape;

use super::plane::{LINKS, Plane, VALUES};
use super::tilesets::{Tileset, Tilesets};
use super::write_objects::ObjectLayer;
use super::{link, tileset_path};

pub(super) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub fn write_level(level: &Level, slot: usize, tilesets: &Tilesets<'_>, path: &str) -> Vec<u8> {
    let width = level.width();
    let height = level.height();
    let cell = tilesets.cell();
    let mut xml = Vec::new();
    let mut objects = 0;
    for ((plane, values), id) in tilesets.planes_in(slot).zip(level.planes()).zip(1..) {
        let (Some(values), name) = (values, plane.legend.name) else { continue };
        let mut write_objects = |xml: &mut Vec<u8>, values: &[u16], id: usize, name: &str| {
            let (layer, count) = ObjectLayer { level, plane, tilesets, values }.write(id, name);
            xml.extend(layer.as_bytes());
            objects = count;
        };
        if plane.legend.style == PlaneStyle::Actors {
            write_objects(&mut xml, values, id, name);
            continue;
        }
        let start = format!(
            " <layer id=\"{id}\" name=\"{name}\" width=\"{width}\" height=\"{height}\">\n  <data \
             encoding=\"csv\">"
        );
        xml.extend(start.as_bytes());
        if plane.has_link_layer() {
            let split = |&value: &u16| {
                if plane.is_in_link_layer(value, level) { (0, value) } else { (value, 0) }
            };
            let (tiles, links): (Vec<u16>, Vec<u16>) = values.iter().map(split).unzip();
            write_cells(&mut xml, &tiles, width, plane, tilesets);
            write_objects(&mut xml, &links, id + 1, LINKS);
        } else {
            write_cells(&mut xml, values, width, plane, tilesets);
        }
    }
    let reference = |set: &Tileset| {
        format!(
            " <tileset firstgid=\"{}\" source=\"{}\"/>\n",
            set.first_gid,
            link(path, &tileset_path(set.name))
        )
    };
    let head = format!(
        "{DECLARATION}<map version=\"1.8\" orientation=\"orthogonal\" renderorder=\"right-down\" \
         width=\"{width}\" height=\"{height}\" tilewidth=\"{cell}\" tileheight=\"{cell}\" \
         infinite=\"0\" backgroundcolor=\"#000000\" nextlayerid=\"5\" nextobjectid=\"{}\">\n \
         <properties>\n  <property name=\"name\" value=\"{}\"/>\n \
         </properties>\n{}",
        objects + 1,
        escape(level.name()),
        tilesets.sets().iter().map(reference).collect::<String>(),
    );
    xml.splice(..0, head.into_bytes());
    xml.extend(b"</map>\n");
    xml
}

fn write_cells(
    csv: &mut Vec<u8>,
    values: &[u16],
    width: usize,
    plane: &Plane,
    tilesets: &Tilesets<'_>,
) {
    let own = tilesets.first_gid(plane.tileset);
    let other = tilesets.first_gid(VALUES);
    let gid = |value: u16| match plane.is_empty(value) {
        true => 0,
        false => usize::from(value) + if plane.owns(value) { own } else { other },
    };
    csv.reserve(values.len() * size_of::<u64>());
    for row in values.chunks(width.max(1)) {
        csv.push(b'\n');
        for run in row.chunk_by(u16::eq) {
            let (text, len) = cell_text(gid(run[0]));
            for _ in run {
                // A copy of a fixed size is one instruction, where any other is a call.
                csv.extend_from_slice(&text.to_le_bytes());
                csv.truncate(csv.len() - (size_of_val(&text) - len));
            }
        }
    }
    csv.pop_if(|last| *last == b',');
    csv.extend(b"\n</data>\n </layer>\n");
}

/// A number of up to 7 digits and a comma, from the low byte up, and how many bytes that is.
fn cell_text(mut number: usize) -> (u64, usize) {
    let mut text = u64::from(b',');
    let mut len = 1;
    while len == 1 || number > 0 {
        text = text << 8 | u64::from(b'0' + (number % 10) as u8);
        number /= 10;
        len += 1;
    }
    (text, len)
}
