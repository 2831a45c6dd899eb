//! Images of palette indices, which all of the games' art is decoded to.

/// One pixel of an [`Image`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Pixel {
    /// The index of the colour in the [`Palette`](super::Palette).
    ///
    /// Keen's masked art stores a colour for transparent pixels too, and one that is not 0 shows in
    /// the game.
    pub color: u8,
    /// Whether the background shows through.
    pub transparent: bool,
}

impl Pixel {
    /// The usual transparent pixel, which has colour 0.
    pub const CLEAR: Self = Self { color: 0, transparent: true };

    /// Makes a pixel that hides the background.
    pub fn opaque(color: u8) -> Self {
        Self { color, transparent: false }
    }
}

/// A rectangle of [`Pixel`]s, with (0, 0) at the top left.
///
/// An image has no colours of its own. [`Game::palette`](crate::Game::palette) gives them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Image {
    width: usize,
    height: usize,
    pixels: Vec<Pixel>,
}

impl Image {
    /// Makes an image in which every pixel is `pixel`.
    pub fn filled(width: usize, height: usize, pixel: Pixel) -> Self {
        Self { width, height, pixels: vec![pixel; width * height] }
    }

    /// Makes an image by calling `pixel(x, y)` for each pixel, row by row.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> Pixel,
    ) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            pixels.extend((0..width).map(|x| pixel(x, y)));
        }
        Self { width, height, pixels }
    }

    /// The width in pixels.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> usize {
        self.height
    }

    /// All pixels, row by row.
    pub fn pixels(&self) -> &[Pixel] {
        &self.pixels
    }

    /// All pixels, row by row, for changing them.
    pub fn pixels_mut(&mut self) -> &mut [Pixel] {
        &mut self.pixels
    }

    /// The pixel in column `x` of row `y`. Every pixel outside the image is [`Pixel::CLEAR`].
    pub fn pixel(&self, x: usize, y: usize) -> Pixel {
        if x < self.width && y < self.height {
            self.pixels[y * self.width + x]
        } else {
            Pixel::CLEAR
        }
    }

    /// Copies a rectangle into a new image. Any part that lies outside this image is transparent.
    #[must_use]
    pub fn crop(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |x, y| self.pixel(left + x, top + y))
    }

    /// Copies `other` into this image, with its top left corner at (`left`, `top`).
    ///
    /// Transparent pixels are copied like any others. What does not fit is cut off.
    pub fn paste(&mut self, left: usize, top: usize, other: &Self) {
        let copied_width = other.width.min(self.width.saturating_sub(left));
        if copied_width == 0 {
            return;
        }
        let target_rows = self.pixels.chunks_exact_mut(self.width).skip(top);
        let source_rows = other.pixels.chunks_exact(other.width);
        for (target_row, source_row) in target_rows.zip(source_rows) {
            target_row[left..left + copied_width].copy_from_slice(&source_row[..copied_width]);
        }
    }
}
