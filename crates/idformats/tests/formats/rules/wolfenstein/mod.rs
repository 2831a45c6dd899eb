//! The cases for Wolfenstein's rules, and the ways in which they edit a game.

pub mod art;
pub mod games;
pub mod levels;
pub mod program;
pub mod routes;

use idformats::asset::{Asset, Value};

use super::{Cells, Work};

impl Work<'_> {
    /// Changes one key in one section of a file in `program/`.
    fn key(&mut self, file: &str, section: &str, key: &str, label: &str) {
        let entry = self.game.program_entries().iter().find(|e| e.name() == Some(file)).unwrap();
        let Ok(Asset::Settings(mut all)) = self.editor.read(entry) else { panic!() };
        let mut in_section =
            all.items.iter_mut().filter(|item| item.section.as_deref() == Some(section));
        in_section.find(|item| item.key == key).unwrap().value = Value::Text(label.into());
        self.editor.set_unchecked(entry, &Asset::Settings(all)).unwrap();
    }

    /// Makes the level one hall with the player in its last row.
    fn hall(&mut self, change: impl FnOnce(&mut Cells)) {
        self.level(|cells| {
            cells.fill(0, (1, 1), 62, 62 * 62, 108);
            cells.fill(1, (0, 0), 64, 64 * 64, 0);
            cells.put(1, (5, 62), 19);
            change(cells);
        });
    }

    /// Makes the second level solid, and cuts `rows` into it from (10, 10). [`cell_for`] explains
    /// the signs.
    fn rooms(&mut self, rows: &[&str]) {
        self.copy_level(1, None, 0, |cells| {
            cells.fill(0, (0, 0), 64, 64 * 64, 1);
            cells.fill(1, (0, 0), 64, 64 * 64, 0);
            for (y, row) in (10..).zip(rows) {
                for (x, sign) in (10..).zip(row.chars()) {
                    let (wall, object) = cell_for(sign);
                    cells.put(0, (x, y), wall);
                    cells.put(1, (x, y), object);
                }
            }
        });
    }

    /// Changes one cell of the first level.
    fn cell(&mut self, plane: usize, cell: (usize, usize), value: u16) {
        self.level(|cells| cells.put(plane, cell, value));
    }
}

/// The wall and the object that a sign in a plan of rooms stands for.
fn cell_for(sign: char) -> (u16, u16) {
    match sign {
        '#' => (1, 0),
        'W' => (3, 0), // This wall has no art.
        'E' => (21, 0),
        'P' => (1, 98),
        '|' => (90, 0),
        '-' => (91, 0),
        'L' => (92, 0), // The gold door.
        'M' => (94, 0), // The silver door.
        '.' => (108, 0),
        ',' => (109, 0),
        's' => (107, 0),
        '>' => (108, 20),
        'k' => (108, 43), // The gold key.
        'm' => (108, 44), // The silver key.
        'b' => (108, 24), // A barrel, which blocks.
        'p' => (108, 23), // A puddle, which does not.
        'l' => (108, 26), // A lamp.
        'g' => (108, 110),
        'G' => (109, 110), // A guard in the second area.
        'o' => (108, 118), // An officer.
        'd' => (108, 124), // A dead guard.
        'H' => (108, 214), // Hans, who drops the gold key.
        'S' => (108, 196), // Schabbs, whose death ends the level.
        'X' => (108, 99),
        _ => panic!("no cell for {sign}"),
    }
}
