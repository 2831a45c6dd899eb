//! Marks to paint into a game and find on its screen: stripes of two colours that stock art never
//! puts side by side like that.

use super::screen::WIDTH;
use crate::modding::Indexed;

/// Two of the 16 colours that EGA and Wolfenstein's palette share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stripes(u8, u8);

pub const TITLE: Stripes = Stripes(13, 10);
pub const ART: Stripes = Stripes(13, 11);
pub const SPRITE: Stripes = Stripes(12, 11);
pub const LEVEL: Stripes = Stripes(9, 10);

impl Stripes {
    pub fn at(self, y: usize) -> u8 {
        if (y / 4).is_multiple_of(2) { self.0 } else { self.1 }
    }

    pub fn paint(self, image: &mut Indexed, left: usize, top: usize, side: usize) {
        image.paint(left, top, side, |_, y| self.at(y));
    }

    /// Whether the screen has a long edge between the two colours, at whatever scale.
    pub fn are_on(self, screen: &[[u8; 3]]) -> bool {
        let is = |pixel: &[u8; 3], color: u8| {
            (0..3).all(|c| pixel[c].abs_diff(85 + 170 * (color >> (2 - c) & 1)) < 8)
        };
        let edge: Vec<bool> = screen
            .iter()
            .zip(&screen[WIDTH..])
            .map(|(above, below)| is(above, self.0) && is(below, self.1))
            .collect();
        edge.windows(4).filter(|run| run.iter().all(|&on| on)).count() >= 20
    }
}
