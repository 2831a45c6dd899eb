//! Writes PNG files, with the game's own indices.

use anyhow::Result;
use idformats::asset::{Image, Pixel};
use png::{ColorType, DeflateCompression, Filter};

use super::colors::{Colors, Transparent};

/// Pixels up to which an image is compressed only lightly.
const SMALL: usize = 2500;

pub fn write(image: &Image, colors: &Colors) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut file, image.width().try_into()?, image.height().try_into()?);
    // On this art, no filter at a low level is both quick and small. Starting the compressor
    // costs more than a sprite does, and such a file fills one disk block either way.
    let small = image.pixels().len() <= SMALL;
    encoder.set_deflate_compression(if small {
        DeflateCompression::FdeflateUltraFast
    } else {
        DeflateCompression::Level(1)
    });
    encoder.set_filter(Filter::NoFilter);
    let pixels = image.pixels();
    let count = colors.palette.colors().len() as u8;
    let data: Vec<u8> = match colors.transparent {
        Transparent::Never => indices(pixels, |color| color),
        Transparent::Doubled => indices(pixels, |color| color.wrapping_add(count)),
        Transparent::Index(free) => indices(pixels, |_| free),
        Transparent::Alpha => {
            let alpha = |pixel: &Pixel| if pixel.transparent { 0 } else { 255 };
            pixels
                .iter()
                .flat_map(|pixel| colors.rgb(pixel.color).into_iter().chain([alpha(pixel)]))
                .collect()
        }
    };
    if let Transparent::Alpha = colors.transparent {
        encoder.set_color(ColorType::Rgba);
    } else {
        let entries = colors.entries();
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette(
            entries.iter().flat_map(|([r, g, b, _], _)| [*r, *g, *b]).collect::<Vec<_>>(),
        );
        if !matches!(colors.transparent, Transparent::Never) {
            encoder.set_trns(entries.iter().map(|(rgba, _)| rgba[3]).collect::<Vec<_>>());
        }
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&data)?;
    writer.finish()?;
    Ok(file)
}

/// Each pixel's index. `hidden` gives that of a colour under the mask.
fn indices(pixels: &[Pixel], hidden: impl Fn(u8) -> u8) -> Vec<u8> {
    let mut indices = Vec::with_capacity(pixels.len());
    let mut words = Vec::new();
    // The compiler vectorises well over words, and badly over structs: this is several times as
    // fast.
    for block in pixels.chunks(4096) {
        words.clear();
        words.extend(block.iter().map(|p| u16::from_le_bytes([p.transparent.into(), p.color])));
        indices.extend(words.iter().map(|word| {
            let color = (word >> 8) as u8;
            if word & 1 == 1 { hidden(color) } else { color }
        }));
    }
    indices
}
