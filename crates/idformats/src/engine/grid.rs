//! Looks at one plane of a level as a grid of cells.

use super::{Cell, Spot};
use crate::asset::Level;

/// One plane of a level.
#[derive(Clone, Copy)]
pub(super) struct Grid<'a> {
    pub width: usize,
    pub height: usize,
    /// The cells' values, row by row.
    values: &'a [u16],
}

/// The part of a level in which the most of some cells lie close together.
pub(super) struct DensestWindow {
    /// How many of the cells the window holds.
    pub count: usize,
    /// The one of the cells that is nearest to the window's middle, or the whole level if there
    /// are no cells.
    pub spot: Spot,
}

impl<'a> Grid<'a> {
    /// The grid of one of a level's planes. If the level lacks that plane, the grid has no cells.
    pub fn new(level: &'a Level, plane: usize) -> Self {
        Self {
            width: level.width(),
            height: level.height(),
            values: level.plane(plane).unwrap_or(&[]),
        }
    }

    /// Whether a cell lies inside the level.
    pub fn contains(self, (x, y): Cell) -> bool {
        x < self.width && y < self.height
    }

    /// The value of a cell, or 0 if the cell is outside the level.
    pub fn at(self, (x, y): Cell) -> u16 {
        if x >= self.width {
            return 0;
        }
        self.values.get(y * self.width + x).copied().unwrap_or(0)
    }

    /// The cell that lies so many cells to the right and down, if it is inside the level.
    pub fn step(self, (x, y): Cell, (right, down): (isize, isize)) -> Option<Cell> {
        let cell = (x.checked_add_signed(right)?, y.checked_add_signed(down)?);
        self.contains(cell).then_some(cell)
    }

    /// Every cell with its value, row by row.
    pub fn cells(self) -> impl Iterator<Item = (Cell, u16)> + Clone + 'a {
        let rows = self.values.chunks(self.width.max(1)).enumerate();
        rows.flat_map(|(y, row)| cells_of_row(row, y))
    }

    /// Every cell that does not hold 0, with its value, row by row.
    pub fn nonzero_cells(self) -> impl Iterator<Item = (Cell, u16)> + Clone + 'a {
        self.cells().filter(|&(_, value)| value != 0)
    }

    /// Every cell whose value `is_wanted`, row by row.
    pub fn find(self, is_wanted: impl Fn(u16) -> bool) -> Vec<Cell> {
        self.cells().filter(|&(_, value)| is_wanted(value)).map(|(cell, _)| cell).collect()
    }

    /// Whether a cell lies within `depth` cells of the level's edge.
    pub fn is_in_border(self, (x, y): Cell, depth: usize) -> bool {
        x < depth || y < depth || x + depth >= self.width || y + depth >= self.height
    }

    /// Every cell that can be reached from `starts`, nearest first. `neighbours` gives the cells
    /// that can be reached from one cell in a single move.
    pub fn reachable_cells<I: IntoIterator<Item = Cell>>(
        self,
        starts: &[Cell],
        neighbours: impl Fn(Cell) -> I,
    ) -> Vec<Cell> {
        let mut is_reached = vec![false; self.width * self.height];
        let mut visit = |(x, y): Cell, reached: &mut Vec<Cell>| {
            if self.contains((x, y)) && !is_reached[y * self.width + x] {
                is_reached[y * self.width + x] = true;
                reached.push((x, y));
            }
        };

        let mut reached = Vec::new();
        for &start in starts {
            visit(start, &mut reached);
        }

        // The list is also the queue of the search: the cells from `explored` on are still to do.
        let mut explored = 0;
        while let Some(&cell) = reached.get(explored) {
            for neighbour in neighbours(cell) {
                visit(neighbour, &mut reached);
            }
            explored += 1;
        }
        reached
    }

    /// Finds the window of this width and height that holds the most of `cells`.
    pub fn densest_window(self, cells: &[Cell], (width, height): (usize, usize)) -> DensestWindow {
        let counts = CellCounts::new(self, cells);
        let width = width.min(self.width);
        let height = height.min(self.height);

        let mut highest_count = 0;
        let mut middle = (0, 0);
        for top in 0..=self.height - height {
            for left in 0..=self.width - width {
                let count = counts.in_window((left, top), width, height);
                if count > highest_count {
                    highest_count = count;
                    middle = (left + width / 2, top + height / 2);
                }
            }
        }

        let nearest = cells.iter().copied().min_by_key(|&cell| distance(cell, middle));
        DensestWindow { count: highest_count, spot: nearest.map_or(Spot::Whole, Spot::Cell) }
    }
}

fn cells_of_row(row: &[u16], y: usize) -> impl Iterator<Item = (Cell, u16)> + Clone {
    row.iter().enumerate().map(move |(x, &value)| ((x, y), value))
}

/// The number of horizontal and vertical steps between two cells.
fn distance((x1, y1): Cell, (x2, y2): Cell) -> usize {
    x1.abs_diff(x2) + y1.abs_diff(y2)
}

/// A summed-area table, which tells in constant time how many of some cells lie in a window.
struct CellCounts {
    /// The entry at `y * stride + x` counts the cells above row `y` and left of column `x`.
    sums: Vec<usize>,
    stride: usize,
}

impl CellCounts {
    fn new(grid: Grid<'_>, cells: &[Cell]) -> Self {
        let stride = grid.width + 1;
        let mut sums = vec![0; stride * (grid.height + 1)];
        for (x, y) in cells {
            sums[(y + 1) * stride + x + 1] += 1;
        }

        for y in 1..=grid.height {
            let mut count_in_row = 0;
            for x in 1..=grid.width {
                count_in_row += sums[y * stride + x];
                sums[y * stride + x] = count_in_row + sums[(y - 1) * stride + x];
            }
        }
        Self { sums, stride }
    }

    fn in_window(&self, (left, top): Cell, width: usize, height: usize) -> usize {
        let right = left + width;
        let above = &self.sums[top * self.stride..];
        let below = &self.sums[(top + height) * self.stride..];
        below[right] + above[left] - below[left] - above[right]
    }
}
