//! Paints in an indexed PNG.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};

/// It has 8 bits a pixel.
pub struct Indexed {
    pub width: usize,
    pub pixels: Vec<u8>,
    palette: Vec<u8>,
    alpha: Option<Vec<u8>>,
}

impl Indexed {
    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = png::Decoder::new(Cursor::new(fs::read(path)?)).read_info()?;
        let mut pixels = vec![0; reader.output_buffer_size().context("too large")?];
        let width = reader.next_frame(&mut pixels)?.width as usize;
        let info = reader.info();
        let palette = info.palette.as_deref().context("not indexed")?.to_vec();
        Ok(Self { width, pixels, palette, alpha: info.trns.as_deref().map(<[u8]>::to_vec) })
    }

    pub fn edit(path: &Path, change: impl FnOnce(&mut Self)) -> Result<()> {
        let mut image = Self::read(path)?;
        change(&mut image);

        let mut encoder = png::Encoder::new(
            fs::File::create(path)?,
            image.width as u32,
            (image.pixels.len() / image.width) as u32,
        );
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(image.palette);
        image.alpha.into_iter().for_each(|alpha| encoder.set_trns(alpha));
        Ok(encoder.write_header()?.write_image_data(&image.pixels)?)
    }

    pub fn is_opaque(&self, pixel: u8) -> bool {
        self.alpha.as_ref().and_then(|alpha| alpha.get(usize::from(pixel))) != Some(&0)
    }

    /// Red, green and blue. Two indices may have the same.
    pub fn color(&self, pixel: u8) -> &[u8] {
        &self.palette[3 * usize::from(pixel)..][..3]
    }

    /// Swaps the first two opaque neighbours that differ, or else recolours one pixel.
    pub fn retouch(&mut self) {
        let fits = |pair: &[u8]| {
            self.color(pair[0]) != self.color(pair[1])
                && pair.iter().all(|&pixel| self.is_opaque(pixel))
        };
        if let Some(i) = self.pixels.windows(2).position(fits) {
            self.pixels.swap(i, i + 1);
        } else if let Some(i) = self.pixels.iter().position(|&pixel| self.is_opaque(pixel)) {
            self.pixels[i] ^= 1;
        }
    }

    /// Paints a square of `side` pixels.
    pub fn paint(
        &mut self,
        left: usize,
        top: usize,
        side: usize,
        color: impl Fn(usize, usize) -> u8,
    ) {
        for (x, y) in (0..side * side).map(|i| (i % side, i / side)) {
            self.pixels[(top + y) * self.width + left + x] = color(x, y);
        }
    }

    /// Repeats each column and each row.
    pub fn enlarge(&mut self, (across, down): (usize, usize)) {
        let wider =
            |row: &[u8]| row.iter().flat_map(|&pixel| vec![pixel; across]).collect::<Vec<u8>>();
        self.pixels =
            self.pixels.chunks(self.width).flat_map(|row| wider(row).repeat(down)).collect();
        self.width *= across;
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Gives the colour that is transparent, if the palette has one.
    pub fn transparent(&self) -> Option<u8> {
        let index = self.alpha.as_ref()?.iter().position(|&alpha| alpha == 0)?;
        u8::try_from(index).ok()
    }

    /// Stretches or squeezes the image to another size, without blending colours.
    pub fn scale_to(&mut self, width: usize, height: usize) {
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            let row = y * self.height() / height * self.width;
            pixels.extend((0..width).map(|x| self.pixels[row + x * self.width / width]));
        }
        (self.width, self.pixels) = (width, pixels);
    }

    /// Adds rows at the top.
    pub fn heighten(&mut self, rows: usize, color: u8) {
        self.pixels.splice(..0, vec![color; rows * self.width]);
    }
}
