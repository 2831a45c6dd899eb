//! The cases for what a level of Wolfenstein may hold.

use crate::rules::{Case, open, refused, try_cases, warned};

pub const CASES: &[Case] = &[
    refused("level-size", "wolf", "exactly 64x64", |work, over| work.resize(64, 64 + over)),
    warned("level-slot", "wolf", "slots 0 to 59", |work, over| {
        work.copy_level(59 + over, None, 0, |_| {})
    }),
    warned("wolf-slot-gap", "wolf", "slot 2 is empty", |work, over| {
        work.copy_level(2 + over, None, 0, |_| {})
    }),
    refused("wolf-doors", "wolf", "65 doors", |work, over| {
        work.hall(|cells| cells.fill(0, (2, 2), 60, 64 + over, 91))
    }),
    refused("wolf-statics", "wolf", "400 static", |work, over| {
        work.hall(|cells| cells.fill(1, (2, 2), 60, 399 + over, 23))
    }),
    refused("wolf-actors", "wolf", "151 actors", |work, over| {
        work.hall(|cells| cells.fill(1, (2, 2), 60, 149 + over, 180))
    }),
    // A value that spawns nothing takes no slot.
    refused("wolf-actors", "wolf", "at most 150", |work, over| {
        work.hall(|cells| cells.fill(1, (2, 2), 60, 150, [134, 124][over]))
    }),
    warned("wolf-spare-actors", "wolf", "Keep to 149", |work, over| {
        work.hall(|cells| {
            cells.fill(1, (2, 2), 60, 148 + over, 108);
            cells.put(1, (9, 9), 99);
        })
    }),
    warned("no-start", "wolf", "no player start", |work, over| work.cell(1, (3, 3), [21, 0][over])),
    warned("wolf-start", "wolf", "starts on 1,", |work, over| work.cell(0, (3, 3), [108, 1][over])),
    warned("wolf-start", "wolf", "2 starts", |work, over| work.cell(1, (4, 4), [0, 19][over])),
    warned("wolf-floor", "wolf", "the floor is 144", |work, over| {
        work.cell(0, (4, 4), 143 + over as u16)
    }),
    warned("wolf-floor", "wolf", "the floor is 0", |work, over| {
        work.cell(0, (4, 4), [107, 0][over])
    }),
    warned("wolf-ambush", "wolf", "cell (1, 1)", |work, over| {
        work.level(|cells| cells.fill(0, (1, 1), 2, 2 + over, 106))
    }),
    warned("wolf-door-sides", "wolf", "north and south", |work, over| {
        work.cell(0, (12, 3), 90 + over as u16)
    }),
    warned("wolf-border", "wolf", "cell (63, 9)", |work, over| work.cell(0, (62 + over, 9), 108)),
    refused("wolf-border", "wolf", "outer ring is open", |work, over| {
        work.hall(|cells| cells.fill(0, (0, 0), 64, 64 * 64 * over, 108))
    }),
    refused("wolf-ratios", "wolf-1.0", "no enemy on the easiest difficulty,", |work, over| {
        work.level(|cells| {
            cells.put(0, (0, 4), 21);
            for (cell, value) in [((12, 3), 98), ((5, 5), 52), ((17, 4), [108, 144][over])] {
                cells.put(1, cell, value);
            }
        })
    }),
    warned("wolf-drop", "wolf", "object 71 has the kind", |work, over| {
        work.cell(1, (4, 4), [49, 71][over])
    }),
    refused("wolf-object", "wolf", "object 73", |work, over| work.cell(1, (4, 4), [71, 73][over])),
    warned("wolf-object", "wolf", "object 72", |work, over| work.cell(1, (4, 4), 71 + over as u16)),
    warned("wolf-object", "wolf-1.1", "shows nothing", |work, over| {
        work.cell(1, (4, 4), [73, 74][over])
    }),
    warned("wolf-standing-dog", "wolf", "Use 213", |work, over| {
        work.cell(1, (4, 4), 210 - over as u16)
    }),
    warned("wolf-actor-in-wall", "wolf", "stands in a wall", |work, over| {
        work.cell(1, (11 + over, 4), 108)
    }),
    warned("wolf-actor-in-wall", "wolf", "straight into a wall", |work, over| {
        work.cell(1, (10 + over, 4), 112)
    }),
    warned("wolf-objects-in-view", "wolf", "50 objects in view", |work, over| {
        work.hall(|cells| cells.fill(1, (30, 2), 7, 49 + over, 23))
    }),
    // A wall between two groups hides one of them.
    warned("wolf-objects-in-view", "wolf", "60 objects in view", |work, over| {
        work.hall(|cells| {
            cells.fill(1, (20, 2), 20, 60, 23);
            cells.fill(0, (30, 1), 1, [61, 0][over], 1);
        })
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn the_legend_offers_only_what_the_game_has() {
    let legend = open("wolf").legend();
    let offered =
        |plane: usize, value: u16| legend[plane].symbols.iter().any(|symbol| symbol.value == value);
    assert_eq!([offered(0, 3), offered(0, 4)], [true, false]);
    assert_eq!(
        [71, 72, 134, 138, 209, 210].map(|value| offered(1, value)),
        [true, false, false, true, false, true]
    );
}
