//! PNG files. They are written with the game's own indices, and read however they were saved,
//! also as BMP or GIF.

use std::collections::HashMap;
use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use idformats::asset::{Image, Palette, Pixel};
use idformats::limits;
use png::{BitDepth, ColorType, DeflateCompression, Filter, Transformations};
use rustc_hash::FxHashMap;

use super::Notes;
use super::media::{self, Format};

type Rgba = [u8; 4];

/// What older Wolfenstein tools paint for transparency.
const KEY_COLOR: Rgba = [0x98, 0, 0x88, 255];
/// Wrong colours that are named for one file. The rest are counted.
const MAX_NAMED: usize = 5;
/// Pixels up to which an image is compressed only lightly.
const SMALL: usize = 2500;

/// How the game's pixels map to a PNG's palette.
pub struct Colors {
    palette: Palette,
    transparent: Transparent,
    /// Other colours for the same indices.
    edited: Option<Palette>,
}

#[derive(Clone, Copy)]
enum Transparent {
    Never,
    /// A second, transparent copy of each colour keeps what lies under the mask.
    Doubled,
    /// With 256 colours, one that the image does not use stands for transparency.
    Index(u8),
    /// All 256 are used, so the file is RGBA.
    Alpha,
}

impl Colors {
    /// `image` is the one that gets exported; it decides which index is free.
    pub fn new(palette: Palette, transparency: bool, image: Option<&Image>) -> Self {
        let transparent = if !transparency {
            Transparent::Never
        } else if palette.colors().len() <= 128 {
            Transparent::Doubled
        } else {
            let mut used = [false; 256];
            let drawn =
                image.into_iter().flat_map(Image::pixels).filter(|pixel| !pixel.transparent);
            drawn.for_each(|pixel| used[usize::from(pixel.color)] = true);
            (0..=255)
                .rev()
                .find(|&i| !used[usize::from(i)])
                .map_or(Transparent::Alpha, Transparent::Index)
        };
        Self { palette, transparent, edited: None }
    }

    /// Reads the colours of `edited` as their indices too.
    pub fn or(self, edited: Option<&Palette>) -> Self {
        Self { edited: edited.cloned(), ..self }
    }

    fn as_edited(&self) -> Option<Self> {
        Some(Self { palette: self.edited.clone()?, edited: None, transparent: self.transparent })
    }

    /// The PNG's palette, with the pixel that each entry stands for.
    fn entries(&self) -> Vec<(Rgba, Pixel)> {
        let colors = self.palette.colors().iter().zip(0..=255);
        let mut entries: Vec<_> =
            colors.clone().map(|(&[r, g, b], i)| ([r, g, b, 255], Pixel::opaque(i))).collect();
        match self.transparent {
            // A pale green that no palette has, so that a file saved without alpha still reads
            // right.
            Transparent::Doubled => {
                entries.extend(colors.map(|(_, color)| {
                    ([204, 255, 204 + color, 0], Pixel { color, transparent: true })
                }));
            }
            Transparent::Index(i) => {
                let (rgba, pixel) = &mut entries[usize::from(i)];
                rgba[3] = 0;
                *pixel = Pixel::CLEAR;
            }
            Transparent::Never | Transparent::Alpha => {}
        }
        entries
    }

    fn rgb(&self, color: u8) -> [u8; 3] {
        self.palette.colors().get(usize::from(color)).copied().unwrap_or_default()
    }

    /// The first of the closest colours.
    pub fn nearest(&self, rgb: [u8; 3]) -> u8 {
        let distance = |color: &[u8; 3]| {
            (0..3).map(|i| u32::from(color[i].abs_diff(rgb[i])).pow(2)).sum::<u32>()
        };
        self.palette
            .colors()
            .iter()
            .zip(0..=255)
            .min_by_key(|(color, _)| distance(color))
            .map_or(0, |(_, i)| i)
    }

    /// Whether a file's colour may stand for more than one pixel.
    fn are_ambiguous(&self) -> bool {
        let colors = self.palette.colors();
        !matches!(self.transparent, Transparent::Never)
            || self.edited.is_some()
            || (0..colors.len()).any(|i| colors[..i].contains(&colors[i]))
    }

    /// Whether two pixels show the same in the game. Colour under a mask shows too.
    fn are_alike(&self, a: Pixel, b: Pixel) -> bool {
        let shown = self.edited.as_ref().unwrap_or(&self.palette).colors();
        let look = |pixel: Pixel| (shown.get(usize::from(pixel.color)), pixel.transparent);
        a == b || look(a) == look(b)
    }
}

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

/// A PNG of any type, with 8 bits a channel.
struct Decoded {
    width: usize,
    height: usize,
    pixels: Vec<Rgba>,
    /// The palette and each pixel's index, if it has them.
    indexed: Option<(Vec<Rgba>, Vec<u8>)>,
}

fn decode(bytes: &[u8]) -> Result<Decoded> {
    if let Some(format @ (Format::Bmp | Format::Gif)) = Format::of(bytes) {
        let image = media::read_image(bytes, format, limits::PIXELS)?;
        let (width, height) = (image.width() as usize, image.height() as usize);
        return Ok(Decoded { width, height, pixels: image.as_chunks().0.to_vec(), indexed: None });
    }
    let broken = "it is not a whole PNG, BMP or GIF. Save it as PNG again";
    let explain = |error: png::DecodingError| {
        anyhow!("{broken} ({})", error.to_string().trim_end_matches('.'))
    };
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    let header = decoder.read_header_info().map_err(explain)?;
    let (width, height) = (header.width as usize, header.height as usize);
    let fits = width.max(height) <= u16::MAX.into() && width * height <= limits::PIXELS;
    ensure!(
        fits,
        "it is {width}x{height}, over the limit of {} pixels and 65535 a side. Make it smaller",
        limits::PIXELS
    );
    if header.color_type != ColorType::Indexed {
        decoder.set_transformations(Transformations::EXPAND);
    }
    let mut reader = decoder.read_info().map_err(explain)?;
    let mut buffer = vec![0; reader.output_buffer_size().context(broken)?];
    let frame = reader.next_frame(&mut buffer).map_err(explain)?;
    ensure!((frame.width as usize, frame.height as usize) == (width, height), broken);
    let rows = buffer.chunks_exact(frame.line_size).take(height);

    if frame.color_type == ColorType::Indexed {
        let info = reader.info();
        let alpha =
            info.trns.as_deref().unwrap_or_default().iter().copied().chain(std::iter::repeat(255));
        let colors = info.palette.as_deref().unwrap_or_default().as_chunks().0;
        let palette: Vec<Rgba> =
            colors.iter().zip(alpha).map(|(&[r, g, b], a)| [r, g, b, a]).collect();
        let depth = frame.bit_depth as usize;
        let indices: Vec<u8> = rows
            .flat_map(|row| {
                (0..width).map(move |x| row[x * depth / 8] << (x * depth % 8) >> (8 - depth))
            })
            .collect();
        let pixels =
            indices.iter().map(|&i| palette.get(usize::from(i)).copied()).collect::<Option<_>>();
        return Ok(Decoded {
            width,
            height,
            pixels: pixels.context(broken)?,
            indexed: Some((palette, indices)),
        });
    }
    let sample_size = if frame.bit_depth == BitDepth::Sixteen { 2 } else { 1 };
    let to_rgba = |samples: &[u8]| {
        let channel = |i: usize| match samples[i * sample_size..][..sample_size] {
            [high, low] => ((u32::from(u16::from_be_bytes([high, low])) + 128) / 257) as u8,
            ref byte => byte[0],
        };
        match frame.color_type {
            ColorType::Rgba => [channel(0), channel(1), channel(2), channel(3)],
            ColorType::Rgb => [channel(0), channel(1), channel(2), 255],
            ColorType::GrayscaleAlpha => [channel(0), channel(0), channel(0), channel(1)],
            _ => [channel(0), channel(0), channel(0), 255],
        }
    };
    let pixels = rows
        .flat_map(|row| row.chunks_exact(frame.color_type.samples() * sample_size))
        .map(to_rgba)
        .collect();
    Ok(Decoded { width, height, pixels, indexed: None })
}

/// Reads by index if the palette is unchanged, and else by colour. Where colour alone leaves the
/// index open, `original` decides.
pub fn read(
    bytes: &[u8],
    colors: &Colors,
    original: Option<&Image>,
    nearest: bool,
    notes: &mut Notes,
) -> Result<Image> {
    let decoded = decode(bytes)?;
    let entries = colors.entries();
    let known = [Some(colors.entries()), colors.as_edited().map(|edited| edited.entries())];
    let unchanged = |(palette, _): &&(Vec<Rgba>, _)| {
        known.iter().flatten().any(|known| palette.iter().eq(known.iter().map(|(rgba, _)| rgba)))
    };
    let image = match decoded.indexed.as_ref().filter(unchanged) {
        Some((_, indices)) => Image::from_fn(decoded.width, decoded.height, |x, y| {
            entries[usize::from(indices[y * decoded.width + x])].1
        }),
        None => by_color(&decoded, colors, original, nearest, notes),
    };
    let looks_the_same = |old: &&Image| {
        let same = |(a, b): (&Pixel, &Pixel)| colors.are_alike(*a, *b);
        (old.width(), old.height()) == (image.width(), image.height())
            && old.pixels().iter().zip(image.pixels()).all(same)
    };
    Ok(original.filter(looks_the_same).cloned().unwrap_or(image))
}

fn by_color(
    decoded: &Decoded,
    colors: &Colors,
    original: Option<&Image>,
    nearest: bool,
    notes: &mut Notes,
) -> Image {
    let may_be_transparent = !matches!(colors.transparent, Transparent::Never);
    let palettes = colors.edited.iter().chain([&colors.palette]);
    let opaque = palettes.clone().flat_map(|palette| palette.colors().iter().enumerate().rev());
    let mut known: FxHashMap<Rgba, Pixel> =
        opaque.map(|(i, &[r, g, b])| ([r, g, b, 255], Pixel::opaque(i as u8))).collect();
    // Older tools widen 6 bits to 8 with zeros, so their AA is A8.
    for (&color, i) in colors.palette.colors().iter().zip(0..=255) {
        let [r, g, b] = color.map(|value| value & 0xFC);
        known.entry([r, g, b, 255]).or_insert(Pixel::opaque(i));
    }
    if decoded.pixels.iter().all(|rgba| rgba[3] == 255) {
        if matches!(colors.transparent, Transparent::Index(_) | Transparent::Alpha) {
            known.insert(KEY_COLOR, Pixel::CLEAR);
        }
        // The program dropped the transparency, and left the colours that stood for it.
        for ([r, g, b, _], pixel) in
            colors.entries().into_iter().filter(|(_, pixel)| pixel.transparent)
        {
            if colors.palette.colors().iter().filter(|color| **color == [r, g, b]).count() <= 1 {
                known.insert([r, g, b, 255], pixel);
            }
        }
    }
    let shows = |pixel: Pixel, rgb: [u8; 3]| {
        palettes.clone().any(|palette| palette.colors().get(usize::from(pixel.color)) == Some(&rgb))
    };
    let original = original.filter(|_| colors.are_ambiguous());
    let mut closest: HashMap<[u8; 3], u8> = HashMap::new();
    let mut named = Vec::new();
    let mut wrong = 0;
    let image = Image::from_fn(decoded.width, decoded.height, |x, y| {
        let rgba @ [r, g, b, alpha] = decoded.pixels[y * decoded.width + x];
        let pixel = match known.get(&rgba) {
            Some(&pixel) => pixel,
            None if alpha == 0 && may_be_transparent => Pixel::CLEAR,
            None if !nearest && (named.len() == MAX_NAMED || named.contains(&rgba)) => {
                wrong += 1;
                Pixel::opaque(0)
            }
            None => {
                let color = *closest.entry([r, g, b]).or_insert_with(|| colors.nearest([r, g, b]));
                if !nearest {
                    named.push(rgba);
                    wrong += 1;
                    notes.errors.push(describe(x, y, rgba, color, colors));
                }
                if alpha < 128 && may_be_transparent { Pixel::CLEAR } else { Pixel::opaque(color) }
            }
        };
        match original.map(|old| old.pixel(x, y)) {
            Some(old) if old.transparent && pixel == Pixel::CLEAR => old,
            Some(old) if !old.transparent && !pixel.transparent && shows(old, [r, g, b]) => old,
            Some(old) if colors.are_alike(old, pixel) => old,
            _ => pixel,
        }
    });
    if let Some(last) = notes.errors.last_mut().filter(|_| wrong > named.len()) {
        *last += &format!(" ({wrong} pixels are wrong in all)");
    }
    image
}

fn describe(x: usize, y: usize, [r, g, b, alpha]: Rgba, nearest: u8, colors: &Colors) -> String {
    let hex = |[r, g, b]: [u8; 3]| format!("#{r:02X}{g:02X}{b:02X}");
    let fault = match alpha {
        255 => format!("is {}, which is not in the palette", hex([r, g, b])),
        0 => "is transparent, which this art cannot be".into(),
        _ => format!("is partly transparent (alpha {alpha})"),
    };
    let color = hex(colors.rgb(nearest));
    format!(
        "pixel ({x}, {y}) {fault}; the nearest colour is {color} (index {nearest}). Repaint it, \
         or pack with --nearest"
    )
}
