//! Palette files.

use anyhow::{Context, Result};
use idformats::asset::Palette;

const REMEDY: &str =
    "it is not a palette of 256 colours. Give a .gpl, a JASC .pal, or 768 raw bytes";

/// A GIMP palette, which most paint programs read.
pub fn write(palette: &Palette) -> String {
    let rows = palette
        .colors()
        .iter()
        .enumerate()
        .map(|(i, [r, g, b])| format!("{r:3} {g:3} {b:3}\t{i}\n"));
    format!("GIMP Palette\nName: Game\nColumns: 16\n#\n{}", rows.collect::<String>())
}

/// Reads a GIMP or JASC palette, or 768 bytes of 6 or 8 bits.
pub fn read(bytes: &[u8]) -> Result<Palette> {
    let color = |line: &str| {
        let mut numbers = line.split_whitespace().map(|word| word.parse().ok());
        Some([numbers.next()??, numbers.next()??, numbers.next()??])
    };
    if bytes.len() == 768 {
        let palette = Palette::from_vga(bytes).or_else(|| Palette::from_rgb(bytes.as_chunks().0));
        return palette.context(REMEDY);
    }
    let colors: Vec<[u8; 3]> = super::text::decode(bytes)?.lines().filter_map(color).collect();
    Palette::from_rgb(&colors).with_context(|| match colors.len() {
        0 => REMEDY.into(),
        count => format!(
            "it has {count} colours, and is not a palette of 256 colours. Only VGA games take \
             one, so for an EGA game leave it out"
        ),
    })
}
