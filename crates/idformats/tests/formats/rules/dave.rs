//! The cases for Dangerous Dave 2's rules.

use super::{Case, refused, try_cases, warned};

/// The synthetic level has a door with a link here, and its exit at (18, 10).
const DOOR: (usize, usize) = (14, 10);

pub const CASES: &[Case] = &[
    refused("dave-level-bytes", "dave", "65,536 bytes", |work, over| {
        let (width, height) = [(132, 124), (184, 89)][over];
        work.resize(width, height)
    }),
    warned("dave-columns", "dave", "257 columns", |work, over| work.resize(256 + over, 17)),
    refused("dave-columns", "dave", "258 columns", |work, over| work.resize(256 + 2 * over, 17)),
    warned("level-size", "dave", "23x17", |work, over| work.resize(24 - over, 17)),
    warned("level-size", "dave", "24x16", |work, over| work.resize(24, 17 - over)),
    refused("level-size", "dave", "23x16", |work, over| work.resize(24 - over, 17 - over)),
    warned("no-start", "dave", "object 255", |work, over| {
        work.level(|cells| cells.put(1, (2, 11), [255, 1][over]))
    }),
    warned("no-exit", "dave", "no way out", |work, over| {
        work.level(|cells| cells.put(1, (18, 10), [0x8000, 0x8001][over]))
    }),
    warned("missing-art", "dave", "tile 858", |work, over| {
        work.level(|cells| cells.put(0, (5, 14), 857 + over as u16))
    }),
    refused("dave-actors", "dave", "162 actors", |work, over| {
        work.level(|cells| cells.fill(1, (0, 0), 25, 160 + over, 14))
    }),
    refused("dave-door-value", "dave", "32775 on a door", |work, over| {
        work.level(|cells| cells.put(1, DOOR, 0x8006 + over as u16))
    }),
    refused("dave-link", "dave", "leads to (18, 17)", |work, over| {
        work.level(|cells| cells.put(1, DOOR, [0x120A, 0x1211][over]))
    }),
    warned("dave-link", "dave", "leads to (17, 10)", |work, over| {
        work.level(|cells| cells.put(1, DOOR, [0x120A, 0x110A][over]))
    }),
    warned("dave-no-door", "dave", "cell (13, 10)", |work, over| {
        work.level(|cells| cells.put(1, (14 - over, 10), 0x8001))
    }),
    warned("dave-open-door", "dave", "tiles 153 anywhere", |work, over| {
        work.level(|cells| {
            cells.put(1, DOOR, 0x8001);
            cells.put(0, (12 - over, 16), 1);
        })
    }),
    warned("dave-open-door", "dave", "tiles 724, 725,", |work, over| {
        work.level(|cells| cells.put(0, DOOR, [265, 740][over]))
    }),
    warned("dave-hole", "dave", "cell (0, 11)", |work, over| {
        work.level(|cells| cells.fill(0, (0, 11 - over), 1, 1 + over, 0))
    }),
    // Tile 32 is deadly.
    warned("dave-hole", "dave", "cell (20, 16)", |work, over| {
        work.level(|cells| {
            cells.fill(0, (20, 12), 1, 5, 0);
            cells.put(0, (20, 15), [32, 0][over]);
        })
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}
