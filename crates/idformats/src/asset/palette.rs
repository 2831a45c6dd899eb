//! Palettes. The VGA card takes 6 bits for each of red, green and blue, and the games store that.

const VGA_COLOR_COUNT: usize = 256;
/// The size of a stored VGA palette: a byte for each channel of each colour.
pub(crate) const VGA_SIZE: usize = 3 * VGA_COLOR_COUNT;
const MAX_SIX_BIT_VALUE: u8 = 63;

/// The EGA card's 16 default colours, with 6 bits a channel.
const EGA_COLORS: [[u8; 3]; 16] = [
    [0, 0, 0],    // black
    [0, 0, 42],   // blue
    [0, 42, 0],   // green
    [0, 42, 42],  // cyan
    [42, 0, 0],   // red
    [42, 0, 42],  // magenta
    [42, 21, 0],  // brown
    [42, 42, 42], // light grey
    [21, 21, 21], // dark grey
    [21, 21, 63], // light blue
    [21, 63, 21], // light green
    [21, 63, 63], // light cyan
    [63, 21, 21], // light red
    [63, 21, 63], // light magenta
    [63, 63, 21], // yellow
    [63, 63, 63], // white
];
/// The four CGA colours, as indices into [`EGA_COLORS`].
const CGA_COLORS: [usize; 4] = [0, 11, 13, 15];

/// The colours that an [`Image`](super::Image)'s pixels stand for, with 8 bits a channel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Palette(Vec<[u8; 3]>);

impl Palette {
    /// Makes a palette from the red, green and blue of each colour, from 0 to 255. Returns `None`
    /// unless there are exactly 256 colours.
    pub fn from_rgb(colors: &[[u8; 3]]) -> Option<Self> {
        if colors.len() != VGA_COLOR_COUNT {
            return None;
        }
        Some(Self(colors.to_vec()))
    }

    /// Reads a palette as the games store it. Returns `None` unless there are exactly 768 bytes,
    /// each from 0 to 63.
    pub fn from_vga(bytes: &[u8]) -> Option<Self> {
        if bytes.len() != VGA_SIZE || bytes.iter().any(|&value| value > MAX_SIX_BIT_VALUE) {
            return None;
        }
        let (colors, _) = bytes.as_chunks();
        Some(Self::from_six_bit(colors))
    }

    /// The red, green and blue of each colour, indexed by a pixel's `color`.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.0
    }

    /// Writes the palette as the games store it.
    pub(crate) fn to_vga(&self) -> Vec<u8> {
        self.0.as_flattened().iter().copied().map(to_six_bits).collect()
    }

    /// Makes a palette of any length from colours with 6 bits a channel.
    pub(crate) fn from_six_bit(colors: &[[u8; 3]]) -> Self {
        Self(colors.iter().map(|color| color.map(to_eight_bits)).collect())
    }

    /// Makes a palette of those `colors` that `indices` select. An index that is too high wraps
    /// around.
    pub(crate) fn from_selection(colors: &[[u8; 3]], indices: &[u8]) -> Self {
        Self(indices.iter().map(|&index| colors[usize::from(index) % colors.len()]).collect())
    }

    pub(crate) fn ega() -> Self {
        Self::from_six_bit(&EGA_COLORS)
    }

    pub(crate) fn cga() -> Self {
        Self::from_six_bit(&CGA_COLORS.map(|index| EGA_COLORS[index]))
    }

    /// Black and white, for images with one bit a pixel.
    pub(crate) fn monochrome() -> Self {
        Self(vec![[0; 3], [255; 3]])
    }
}

/// Scales a channel from 6 bits to 8. The top bits are repeated at the bottom, so 63 becomes 255.
fn to_eight_bits(value: u8) -> u8 {
    value << 2 | value >> 4
}

/// Scales a channel from 8 bits to the nearest value of 6 bits.
fn to_six_bits(value: u8) -> u8 {
    ((u16::from(value) * u16::from(MAX_SIX_BIT_VALUE) + 127) / 255) as u8
}
