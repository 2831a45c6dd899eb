//! Writes palettes in GIMP's format, and reads them in the formats that modders have.

use anyhow::{Context, Result, bail};
use idformats::asset::Palette;

use super::text;

/// The length of a file that holds only red, green and blue for each of 256 colours.
const RAW_PALETTE_LEN: usize = 768;

const NOT_A_PALETTE: &str = "it is not a palette of 256 colours. Use a GIMP .gpl file, a JASC \
    .pal file, or a file of 768 raw bytes";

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

    let source = text::decode(bytes)?;
    let colors: Vec<[u8; 3]> = source.lines().filter_map(color_in_line).collect();
    if let Some(palette) = Palette::from_rgb(&colors) {
        return Ok(palette);
    }

    if colors.is_empty() {
        bail!(NOT_A_PALETTE);
    }
    if let Some(line) = first_faulty_color_line(&source) {
        bail!("line {line}: a colour must be three whole numbers from 0 to 255. Correct the line");
    }
    bail!(
        "it has {} colours, and is not a palette of 256 colours. Only VGA games take a palette \
         file, so for an EGA game leave it out",
        colors.len()
    );
}

/// The three numbers that a line starts with. Header lines and comments give `None`.
fn color_in_line(line: &str) -> Option<[u8; 3]> {
    let mut words = line.split_whitespace();
    let mut next_channel = || words.next()?.parse().ok();
    Some([next_channel()?, next_channel()?, next_channel()?])
}

/// The number of the first line that seems to be meant as a colour, but cannot be read as one.
fn first_faulty_color_line(source: &str) -> Option<usize> {
    for (line, number) in source.lines().zip(1..) {
        let starts_with_number =
            line.trim_start().starts_with(|first: char| first.is_ascii_digit() || first == '-');
        // The header of a JASC palette has lines with a single number.
        let has_several_words = line.split_whitespace().count() > 1;
        if starts_with_number && has_several_words && color_in_line(line).is_none() {
            return Some(number);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_colour_is_reported_with_its_line() {
        let other_colors = "1 2 3\n".repeat(255);
        for mistake in ["300 0 0", "-1 0 0", "10 20", "1O 2 3"] {
            let file = format!("JASC-PAL\n0100\n256\n{mistake}\n{other_colors}");
            let error = read(file.as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with("line 4: "), "{mistake}: {error}");
        }
    }
}
