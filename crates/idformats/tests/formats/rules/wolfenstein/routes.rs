//! The cases for where the player can go in a level of Wolfenstein.

use crate::rules::{Case, try_cases, warned};

pub const CASES: &[Case] = &[
    warned("no-exit", "wolf", "no way out", |work, over| {
        work.copy_level(2, None, 0, |cells| {
            cells.put(1, (30, 35), 0);
            cells.put(0, [(0, 4), (4, 0)][over], 21);
        })
    }),
    warned("no-exit", "wolf", "Open a way from the start", |work, over| {
        work.rooms(&[[">.|..E", ">.#..E"][over]])
    }),
    warned("no-exit", "wolf", "the object that blocks (12, 10)", |work, over| {
        work.rooms(&[[">.p.X", ">.b.X"][over]])
    }),
    // The player is too wide to pass between two corners.
    warned("no-exit", "wolf", "cannot be won", |work, over| {
        work.rooms(&[">b#", ["...E", "b..E"][over]])
    }),
    warned("no-exit", "wolf", "Put the silver key before the door at (11, 10)", |work, over| {
        work.rooms(&[["kM>mL.E", "kM>.LmE"][over]])
    }),
    // The wall slides two cells, and then stands beyond the door or before it.
    warned("no-exit", "wolf", "round (13, 10), where a push wall stops", |work, over| {
        work.rooms(&[">P...", ["##-##", "###-#"][over], "##..E"])
    }),
    // The way leads round the second cell, and then through the third or round that too.
    warned("no-exit", "wolf", "cell (14, 11): on a fast PC", |work, over| {
        work.rooms(&[["##....", "##...#"][over], ">P....E"])
    }),
    // A barrel stops the wall after one cell.
    warned("no-exit", "wolf", "round (12, 10), where a push wall stops", |work, over| {
        work.rooms(&[[">P.p", ">P.b"][over], "##-#", "##.E"])
    }),
    // A boss can be shot across a barrel.
    warned("no-exit", "wolf", "cannot be won", |work, over| work.rooms(&[[">b.S", ">#.S"][over]])),
    // A switch that serves as a door's frame does nothing.
    warned("no-exit", "wolf", "no way out", |work, over| {
        work.rooms(&[">.E#", ["###|", "##|."][over]])
    }),
    warned("wolf-victory-run", "wolf", "4 cells of floor to the north", |work, over| {
        work.rooms(&[[".", "#"][over], ".", ".", ".", "X>"])
    }),
    warned("wolf-victory-run", "wolf", "cell (10, 14)", |work, over| {
        work.rooms(&[["p", "b"][over], ".", "-", ".", "X>"])
    }),
    warned("wolf-secret-exit", "wolf", "from floor 107", |work, over| {
        work.rooms(&[["Es>.E", "Es>.#"][over]])
    }),
    warned("wolf-key", "wolf", "cannot get to the gold key", |work, over| {
        work.rooms(&[[">kL.E", ">.LkE"][over]])
    }),
    warned("wolf-key", "wolf", "cannot get to the gold key", |work, over| {
        work.rooms(&[[">HL.E", ">.LHE"][over]])
    }),
    warned("wolf-areas", "wolf", "is in area 109, and the player comes", |work, over| {
        work.rooms(&[[">.|,G", ">..,G"][over]])
    }),
    warned("wolf-push-wall", "wolf", "no room to move", |work, over| {
        work.rooms(&[[".P>", "#P>"][over]])
    }),
    warned("wolf-push-wall", "wolf", "no room to move", |work, over| {
        work.rooms(&[["gP>", "dP>"][over]])
    }),
    warned("wolf-key", "wolf", "no gold key", |work, over| {
        work.level(|cells| {
            cells.put(0, (12, 5), 92);
            cells.put(1, (5, 5), [214, 44][over]);
        })
    }),
    warned("wolf-push-wall", "wolf", "cell (11, 3)", |work, over| work.cell(1, (12 - over, 3), 98)),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}
