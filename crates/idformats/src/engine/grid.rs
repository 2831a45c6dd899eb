//! A level's plane, by cell.

use super::Cell;
use crate::asset::Level;

#[derive(Clone, Copy)]
pub(super) struct Grid<'a> {
    pub width: usize,
    pub height: usize,
    values: &'a [u16],
}

impl<'a> Grid<'a> {
    /// A plane that is not stored has no cells.
    pub fn of(level: &'a Level, plane: usize) -> Self {
        Self {
            width: level.width(),
            height: level.height(),
            values: level.plane(plane).unwrap_or_default(),
        }
    }

    /// The value of a cell, and 0 outside the level.
    pub fn at(self, (x, y): Cell) -> u16 {
        if x < self.width { self.values.get(y * self.width + x).copied().unwrap_or(0) } else { 0 }
    }

    /// The cell that a step leads to, if it is in the level.
    pub fn step(self, (x, y): Cell, (right, down): (isize, isize)) -> Option<Cell> {
        let (x, y) = (x.checked_add_signed(right)?, y.checked_add_signed(down)?);
        (x < self.width && y < self.height).then_some((x, y))
    }

    /// Every cell with its value, row by row.
    pub fn cells(self) -> impl Iterator<Item = (Cell, u16)> + Clone + 'a {
        let rows = self.values.chunks(self.width.max(1)).enumerate();
        rows.flat_map(|(y, row)| row.iter().enumerate().map(move |(x, &value)| ((x, y), value)))
    }

    /// The cells that do not hold 0.
    pub fn used(self) -> impl Iterator<Item = (Cell, u16)> + Clone + 'a {
        self.cells().filter(|(_, value)| *value != 0)
    }

    pub fn find(self, wanted: impl Fn(u16) -> bool) -> Vec<Cell> {
        self.cells().filter(|(_, value)| wanted(*value)).map(|(cell, _)| cell).collect()
    }

    /// Whether a cell lies within `depth` cells of the level's edge.
    pub fn is_in_border(self, (x, y): Cell, depth: usize) -> bool {
        x < depth || y < depth || x + depth >= self.width || y + depth >= self.height
    }

    /// The cells that `starts` lead to, where `next` gives those that one leads to directly.
    pub fn reach<I: IntoIterator<Item = Cell>>(
        self,
        starts: &[Cell],
        next: impl Fn(Cell) -> I,
    ) -> Vec<Cell> {
        let mut is_seen = vec![false; self.width * self.height];
        let mut is_new = |&(x, y): &Cell| {
            x < self.width
                && y < self.height
                && !std::mem::replace(&mut is_seen[y * self.width + x], true)
        };
        let mut cells: Vec<Cell> = starts.iter().copied().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&cell) = cells.get(done) {
            cells.extend(next(cell).into_iter().filter(&mut is_new));
            done += 1;
        }
        cells
    }

    /// The most of `cells` that a window holds, and one of those near its middle.
    pub fn densest(self, cells: &[Cell], (width, height): (usize, usize)) -> (usize, Option<Cell>) {
        // sums[y][x] counts the cells above and left of (x, y).
        let stride = self.width + 1;
        let mut sums = vec![0; stride * (self.height + 1)];
        cells.iter().for_each(|(x, y)| sums[(y + 1) * stride + x + 1] += 1);
        for y in 1..=self.height {
            let mut in_row = 0;
            for x in 1..=self.width {
                in_row += sums[y * stride + x];
                sums[y * stride + x] = in_row + sums[(y - 1) * stride + x];
            }
        }
        let (width, height) = (width.min(self.width), height.min(self.height));
        let mut most = 0;
        let mut middle = (0, 0);
        for top in 0..=self.height - height {
            let above = &sums[top * stride..];
            let below = &sums[(top + height) * stride..];
            for left in 0..=self.width - width {
                let count = below[left + width] + above[left] - below[left] - above[left + width];
                if count > most {
                    most = count;
                    middle = (left + width / 2, top + height / 2);
                }
            }
        }
        (
            most,
            cells.iter().copied().min_by_key(|(x, y)| x.abs_diff(middle.0) + y.abs_diff(middle.1)),
        )
    }
}
