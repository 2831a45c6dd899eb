//! Palettes. The VGA card takes 6 bits a channel, and the games store them so.

pub(crate) const VGA_SIZE: usize = 768;

/// The colours of an image, by index, with 8 bits a channel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Palette(Vec<[u8; 3]>);

impl Palette {
    /// A palette of exactly 256 colours.
    pub fn from_rgb(colors: &[[u8; 3]]) -> Option<Self> {
        (colors.len() == 256).then(|| Self(colors.to_vec()))
    }

    /// A palette from 768 values of 6 bits.
    pub fn from_vga(bytes: &[u8]) -> Option<Self> {
        let valid = bytes.len() == VGA_SIZE && bytes.iter().all(|&value| value < 64);
        valid.then(|| Self::widen(bytes.as_chunks().0))
    }

    /// Red, green and blue for each index.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.0
    }

    pub(crate) fn to_vga(&self) -> Vec<u8> {
        let narrow = |&value: &u8| ((u16::from(value) * 63 + 127) / 255) as u8;
        self.0.as_flattened().iter().map(narrow).collect()
    }

    pub(crate) fn widen(colors: &[[u8; 3]]) -> Self {
        Self(colors.iter().map(|color| color.map(|value| value << 2 | value >> 4)).collect())
    }

    /// The colours of these numbers.
    pub(crate) fn picked(colors: &[[u8; 3]], numbers: &[u8]) -> Self {
        Self(numbers.iter().map(|&number| colors[usize::from(number) % colors.len()]).collect())
    }

    pub(crate) fn ega() -> Self {
        Self::widen(&EGA)
    }

    pub(crate) fn cga() -> Self {
        Self::widen(&[0, 11, 13, 15].map(|ega| EGA[ega]))
    }

    pub(crate) fn monochrome() -> Self {
        Self(vec![[0; 3], [255; 3]])
    }
}

#[rustfmt::skip]
const EGA: [[u8; 3]; 16] = [
    [0, 0, 0], [0, 0, 42], [0, 42, 0], [0, 42, 42], [42, 0, 0], [42, 0, 42], [42, 21, 0], [42, 42, 42],
    [21, 21, 21], [21, 21, 63], [21, 63, 21], [21, 63, 63], [63, 21, 21], [63, 21, 63], [63, 63, 21], [63, 63, 63],
];
