//! Commander Keen 4 to 6, and Keen Dreams.

use super::limits::side;
use super::{Assets, Family, Plane, PlaneStyle, Profile};
use crate::asset::Level;
use crate::error::at_most;
use crate::{Result, TableKind};

/// The engine keeps this many tiles around a level off the screen.
const BORDER: usize = 2;

pub(super) struct Galaxy {
    profiles: &'static [Profile],
    rows: usize,
}

pub(super) const KEEN: Galaxy = Galaxy {
    profiles: &[
        Profile {
            versions: &[(251_712, "1.4"), (241_792, "cga-1.4")],
            omnispeak: &["1.4"],
            background_tiles: Some(1296),
            ..Profile::new("CK4", "Commander Keen 4")
        },
        Profile {
            versions: &[(254_832, "1.4"), (244_496, "cga-1.4")],
            omnispeak: &["1.4"],
            background_tiles: Some(1512),
            ..Profile::new("CK5", "Commander Keen 5")
        },
        Profile {
            versions: &[(254_768, "1.0"), (260_432, "1.4"), (259_632, "1.5")],
            omnispeak: &["1.4", "1.5"],
            background_tiles: Some(2376),
            ..Profile::new("CK6", "Commander Keen 6")
        },
    ],
    rows: 200,
};

pub(super) const DREAMS: Galaxy = Galaxy {
    profiles: &[Profile {
        versions: &[(206_368, "1.13")],
        background_tiles: Some(1440),
        ..Profile::new("KDR", "Keen Dreams")
    }],
    rows: 128,
};

pub(super) fn planes() -> Vec<Plane> {
    vec![
        Plane::new("background", PlaneStyle::Tiles),
        Plane::new("foreground", PlaneStyle::Overlay),
        Plane::new("info", PlaneStyle::Actors),
    ]
}

impl Family for Galaxy {
    fn profiles(&self) -> &'static [Profile] {
        self.profiles
    }

    fn legend(&self, _: &dyn Assets) -> Vec<Plane> {
        planes()
    }

    fn level_limits(&self, level: &Level) -> Vec<Result<()>> {
        let roomy = level.width().min(level.height()) > 2 * BORDER;
        vec![
            at_most(level.height(), self.rows, "rows", "Make the level less tall"),
            side(level, roomy, 2 * BORDER + 1, "room inside its border of 2 tiles"),
        ]
    }

    fn level_advice(&self, level: &Level, old: Option<&Level>) -> Vec<String> {
        let known = old.map(in_border).unwrap_or_default();
        let new = in_border(level).into_iter().filter(|cell| !known.contains(cell)).take(5);
        new.map(|(x, y)| format!("the object at ({x}, {y}) is in the border, which is never shown"))
            .collect()
    }

    fn own_table(&self) -> Option<TableKind> {
        Some(TableKind::TileProperties)
    }
}

/// The cells of Keen's border that hold something in the info plane.
fn in_border(level: &Level) -> Vec<(usize, usize)> {
    let outer = |position: usize, len: usize| position < BORDER || position + BORDER >= len;
    let used =
        level.plane(2).unwrap_or_default().iter().enumerate().filter(|(_, value)| **value != 0);
    let cells = used.map(|(i, _)| (i % level.width(), i / level.width()));
    cells.filter(|&(x, y)| outer(x, level.width()) || outer(y, level.height())).collect()
}
