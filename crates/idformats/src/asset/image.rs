/// One pixel of an [`Image`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Pixel {
    /// The palette index. Keen's masked art stores one under transparent pixels too, and draws it.
    pub color: u8,
    /// Whether the background shows through.
    pub transparent: bool,
}

impl Pixel {
    /// Transparent, with no colour under the mask.
    pub const CLEAR: Self = Self { color: 0, transparent: true };

    /// A pixel that hides the background.
    pub fn opaque(color: u8) -> Self {
        Self { color, transparent: false }
    }
}

/// Palette indices with transparency, row by row.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Image {
    width: usize,
    height: usize,
    pixels: Vec<Pixel>,
}

impl Image {
    /// An image of one colour.
    pub fn filled(width: usize, height: usize, pixel: Pixel) -> Self {
        Self { width, height, pixels: vec![pixel; width * height] }
    }

    /// An image whose pixels come from `pixel(x, y)`, row by row.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> Pixel,
    ) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        (0..height).for_each(|y| pixels.extend((0..width).map(|x| pixel(x, y))));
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

    /// All pixels, row by row.
    pub fn pixels_mut(&mut self) -> &mut [Pixel] {
        &mut self.pixels
    }

    /// One pixel. Everything outside the image is [`Pixel::CLEAR`].
    pub fn pixel(&self, x: usize, y: usize) -> Pixel {
        if x < self.width && y < self.height {
            self.pixels[y * self.width + x]
        } else {
            Pixel::CLEAR
        }
    }

    /// A copy of a rectangle.
    #[must_use]
    pub fn crop(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |x, y| self.pixel(left + x, top + y))
    }

    /// Copies `other` over this image, transparent pixels included. What does not fit is cut off.
    pub fn paste(&mut self, left: usize, top: usize, other: &Self) {
        let width = other.width.min(self.width.saturating_sub(left));
        if width > 0 {
            let rows = self.pixels.chunks_exact_mut(self.width).skip(top);
            for (row, source) in rows.zip(other.pixels.chunks_exact(other.width)) {
                row[left..left + width].copy_from_slice(&source[..width]);
            }
        }
    }
}
