//! Writes palettes in GIMP's format, and reads them in the formats that modders have.

use anyhow::{Context, Result, bail};
use idformats::asset::Palette;

use super::text;

/// The length of a file that holds only red, green and blue for each of 256 colours.
const RAW_PALETTE_LEN: usize = 768;

const NOT_A_PALETTE: &str =
    "it is not a palette of 256 colours. Give a .gpl, a JASC .pal, or 768 raw bytes";

/// Writes a GIMP palette, which most paint programs read. Each colour is named by its index.
pub fn write(palette: &Palette) -> String {
    let mut file = String::from("GIMP Palette\nName: Game\nColumns: 16\n#\n");
    for (index, [red, green, blue]) in palette.colors().iter().enumerate() {
        file += &format!("{red:3} {green:3} {blue:3}\t{index}\n");
    }
    file
}

/// Reads a GIMP or JASC palette, or 768 raw bytes of 6 or 8 bits each.
pub fn read(bytes: &[u8]) -> Result<Palette> {
    if bytes.len() == RAW_PALETTE_LEN {
        if let Some(palette) = Palette::from_vga(bytes) {
            return Ok(palette);
        }
        let (colors, _) = bytes.as_chunks();
        return Palette::from_rgb(colors).context(NOT_A_PALETTE);
    }

    let colors: Vec<[u8; 3]> = text::decode(bytes)?.lines().filter_map(color_in_line).collect();
    if colors.is_empty() {
        bail!(NOT_A_PALETTE);
    }
    Palette::from_rgb(&colors).with_context(|| {
        format!(
            "it has {} colours, and is not a palette of 256 colours. Only VGA games take \
             one, so for an EGA game leave it out",
            colors.len()
        )
    })
}

/// The three numbers that a line starts with. Header lines and comments give `None`.
fn color_in_line(line: &str) -> Option<[u8; 3]> {
    let mut words = line.split_whitespace();
    let mut next_channel = || words.next()?.parse().ok();
    Some([next_channel()?, next_channel()?, next_channel()?])
}
