//! Palette files.

use anyhow::{Context, Result};
use idformats::asset::Palette;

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
    let palette = if bytes.len() == 768 {
        Palette::from_vga(bytes).or_else(|| Palette::from_rgb(bytes.as_chunks().0))
    } else {
        Palette::from_rgb(
            &super::text::decode(bytes)?.lines().filter_map(color).collect::<Vec<_>>(),
        )
    };
    palette
        .context("it is not a palette of 256 colours. Give a .gpl, a JASC .pal, or 768 raw bytes")
}
