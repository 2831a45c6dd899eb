//! Wolfenstein 3D and Spear of Destiny.

mod legend;
mod palette;

use super::limits::{count, side, start};
use super::{Assets, Family, Plane, Profile};
use crate::Result;
use crate::asset::{Level, Palette};
use crate::error::at_most;
use legend::{ACTORS, DOORS, MAX_ACTORS, MAX_DOORS, MAX_STATICS, PLAYER, SIDE, STATICS};

const PROFILES: &[Profile] = &[
    Profile::new("WL1", "Wolfenstein 3D (shareware)"),
    Profile::new("WL3", "Wolfenstein 3D (three episodes)"),
    Profile::new("WL6", "Wolfenstein 3D"),
    Profile::new("SDM", "Spear of Destiny (demo)"),
    Profile::new("SOD", "Spear of Destiny"),
    Profile::new("SD1", "Spear of Destiny"),
    Profile::new("SD2", "Spear of Destiny: Return to Danger"),
    Profile::new("SD3", "Spear of Destiny: Ultimate Challenge"),
];

/// Spear has other colours, objects and bosses.
fn is_spear(id: &str) -> bool {
    matches!(id, "SDM" | "SOD" | "SD1" | "SD2" | "SD3")
}

pub(super) struct Wolfenstein;

impl Family for Wolfenstein {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        vec![
            Plane::symbols("walls", legend::walls(assets)),
            Plane::symbols("objects", legend::objects(assets)),
            Plane::symbols("extra", Vec::new()),
        ]
    }

    fn level_limits(&self, level: &Level) -> Vec<Result<()>> {
        vec![
            side(level, (level.width(), level.height()) == (SIDE, SIDE), SIDE, "exactly 64x64"),
            at_most(count(level, 0, DOORS), MAX_DOORS, "doors", "Remove some"),
            at_most(count(level, 1, STATICS), MAX_STATICS, "static objects", "Remove some"),
            at_most(
                1 + count(level, 1, ACTORS),
                MAX_ACTORS,
                "actors, with the player",
                "Remove some",
            ),
        ]
    }

    fn level_advice(&self, level: &Level, _: Option<&Level>) -> Vec<String> {
        start(level, PLAYER)
    }

    fn level_slots(&self) -> Option<usize> {
        Some(60)
    }

    fn stops_at_gap(&self) -> bool {
        true
    }

    fn music_rate(&self) -> u32 {
        700
    }

    fn cell_size(&self) -> usize {
        64
    }

    fn stock_palette(&self, id: &str) -> Option<Palette> {
        Some(palette::stock(is_spear(id)))
    }

    fn find_palette(&self, image: &[u8]) -> Option<(usize, Palette)> {
        palette::find(image)
    }

    fn picture_palettes(&self, sizes: &[[u16; 2]], chunks: &[usize]) -> Vec<Option<usize>> {
        palette::of_pictures(sizes, chunks)
    }
}
