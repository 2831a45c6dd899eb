//! Writes a game's graphics as ModId exports them, with no code from the reader.

use idformats::asset::{Asset, Font, Image, Pixel, Sprite, Tiles};
use idformats::{Editor, Entry, Format, Game, Kind};

use crate::support::Files;

/// How masked art is exported.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    EightBit,
    /// With `-16color`.
    FourBit,
}

pub const FORMS: [Form; 2] = [Form::EightBit, Form::FourBit];

/// Rows of colour indices.
type Rows = Vec<Vec<u8>>;

/// The entries that ModId exports. Of Wolfenstein, those are only in VGAGRAPH.
pub fn exported_entries(game: &Game) -> Vec<&Entry> {
    let is_exported = |entry: &&Entry| {
        let format = game.archive(entry.file()).unwrap().format();
        matches!(format, Format::Graphics | Format::Latch | Format::Sprites | Format::RunLength)
            && entry.state() == idformats::State::Present
    };
    game.entries().iter().filter(is_exported).collect()
}

/// Exports `game` as it is after the `edits`.
pub fn export(game: &Game, edits: &Editor<'_>, form: Form) -> Files {
    let id = game.id().to_lowercase();
    let is_vga = id.starts_with("wl");
    let mut files = Files::new();
    let mut sprite_list = String::new();
    let entries = exported_entries(game);
    for (position, entry) in entries.iter().enumerate() {
        let is_before =
            |other: &&&Entry| other.kind() == entry.kind() && other.file() == entry.file();
        let number = entries[..position].iter().filter(is_before).count();
        let depth = if is_vga || (entry.is_masked() && form == Form::EightBit) { 8 } else { 4 };
        let mask = if entry.is_masked() { Some(form) } else { None };

        let (name, bytes) = match edits.read(entry).unwrap() {
            Asset::Picture(image) => {
                let name = match entry.kind() {
                    Kind::MaskedPicture => format!("picm_{number:04}"),
                    _ if entry.file().starts_with("FINALE") => "extern_finale".into(),
                    _ => format!("pic_{number:04}"),
                };
                (name + ".bmp", bmp(&panes(&image, mask), depth))
            }
            Asset::Sprite(sprite) => {
                sprite_list += &list_line(number, &sprite).unwrap_or_default();
                (format!("sprite_{number:04}.bmp"), sprite_bmp(&sprite, form))
            }
            Asset::Tiles(tiles) => {
                let name = match entry.kind() {
                    Kind::Font => "font.bmp".into(),
                    _ => format!("tile{}{}.bmp", tiles.size, if mask.is_some() { "m" } else { "" }),
                };
                (name, bmp(&panes(&sheet(&tiles), mask), depth))
            }
            Asset::Font(font) => {
                (format!("fon_{number:04}.bmp"), bmp(&font_rows(&font, is_vga), depth))
            }
            Asset::Text(_) => {
                let Ok(Asset::Raw(bytes)) = edits.read(&game.raw_entries(entry)[0]) else {
                    panic!()
                };
                (format!("txt_part{number}.txt"), bytes)
            }
            _ => continue,
        };
        files.insert(format!("{id}_{name}"), bytes);
    }
    if !sprite_list.is_empty() {
        files.insert(format!("{id}_sprites.txt"), sprite_list.into());
    }
    files
}

/// The hitbox in whole pixels from the image's corner.
fn hitbox_on_image(sprite: &Sprite) -> [i16; 4] {
    let [x, y] = sprite.origin.unwrap_or_default();
    let [left, top, right, bottom] = sprite.hitbox.unwrap();
    [left - x, top - y, right - x, bottom - y].map(|edge| edge >> 4)
}

fn list_line(number: usize, sprite: &Sprite) -> Option<String> {
    let origin = sprite.origin?.map(|units| units >> 4);
    Some(format!("{number}: {:?}, {origin:?}, {}\r\n", hitbox_on_image(sprite), sprite.shifts?))
}

pub fn sprite_bmp(sprite: &Sprite, form: Form) -> Vec<u8> {
    let [left, top, right, bottom] = hitbox_on_image(sprite);
    let mut rows = panes(&sprite.image, Some(form));
    for (y, row) in (0..).zip(&mut rows) {
        let is_in_box = |x: i16| (left..=right).contains(&x) && (top..=bottom).contains(&y);
        row.extend((0..sprite.image.width() as i16).map(|x| if is_in_box(x) { 12 } else { 8 }));
    }
    bmp(&rows, if form == Form::EightBit { 8 } else { 4 })
}

/// An image, with its mask in the form that `mask` says.
fn panes(image: &Image, mask: Option<Form>) -> Rows {
    let mut rows = Rows::new();
    for pixels in image.pixels().chunks(image.width()) {
        let masked = if mask == Some(Form::EightBit) { 16 } else { 0 };
        let mut row: Vec<u8> =
            pixels.iter().map(|pixel| pixel.color + masked * u8::from(pixel.transparent)).collect();
        if mask == Some(Form::FourBit) {
            row.extend(pixels.iter().map(|pixel| 15 * u8::from(pixel.transparent)));
        }
        rows.push(row);
    }
    rows
}

pub fn placeholder() -> Image {
    Image::from_fn(16, 16, |x, y| Pixel::opaque(if x == 0 || y == 0 { 15 } else { 0 }))
}

pub fn sheet_bmp(tiles: &Tiles, mask: Option<Form>) -> Vec<u8> {
    bmp(&panes(&sheet(tiles), mask), if mask == Some(Form::EightBit) { 8 } else { 4 })
}

fn sheet(tiles: &Tiles) -> Image {
    let side = tiles.size;
    let columns = if (side, tiles.columns) == (8, 18) { 1 } else { tiles.columns };
    let rows = tiles.tiles.len().div_ceil(columns);
    let mut sheet = Image::filled(columns * side, rows * side, Pixel::opaque(0));
    for (number, tile) in tiles.tiles.iter().enumerate() {
        let tile = tile.clone().unwrap_or_else(placeholder);
        sheet.paste(number % columns * side, number / columns * side, &tile);
    }
    sheet
}

fn font_rows(font: &Font, is_vga: bool) -> Rows {
    let width = font.glyphs.iter().map(Image::width).max().unwrap();
    let height = font.glyphs[0].height();
    let sheet = Image::from_fn(16 * width, 16 * height, |x, y| {
        let pixel = font.glyphs[y / height * 16 + x / width].pixel(x % width, y % height);
        let ink = if is_vga { pixel.color } else { 15 * pixel.color };
        Pixel::opaque(if pixel.transparent { 8 } else { ink })
    });
    panes(&sheet, None)
}

/// A BMP file with ModId's own palette, whatever the game's colours are.
fn bmp(rows: &Rows, depth: usize) -> Vec<u8> {
    let mut palette = Vec::new();
    for index in 0..1_usize << depth {
        let channel = |bit: usize| (0xAA * (index >> bit & 1) + 0x55 * (index >> 3 & 1)) as u8;
        palette.extend(match index {
            6 => [0, 0x55, 0xAA, 0],
            0..16 => [channel(0), channel(1), channel(2), 0],
            16 => [0, 0xCC, 0xFF, 0],
            _ => [0, 0x99, 0x99, 0],
        });
    }
    let mut pixels = Vec::new();
    for row in rows.iter().rev() {
        let pack =
            |indices: &[u8]| if depth == 8 { indices[0] } else { indices[0] << 4 | indices[1] };
        pixels.extend(row.chunks(8 / depth).map(pack));
        pixels.resize(pixels.len().next_multiple_of(4), 0);
    }

    let start = 54 + palette.len();
    let (width, height) = (rows[0].len(), rows.len());
    let fields =
        [start + pixels.len(), 0, start, 40, width, height, 1 | depth << 16, 0, 0, 0, 0, 0, 0];
    let header = fields.map(|field| (field as u32).to_le_bytes());
    [b"BM", header.as_flattened(), &palette, &pixels].concat()
}
