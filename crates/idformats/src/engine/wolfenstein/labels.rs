//! The names of each game's assets, read from the `.labels` files in `data`.

use std::sync::LazyLock;

use super::profiles::{PROFILES, is_spear};
use crate::engine::Labels;

const COMMON: &str = include_str!("data/common.labels");

static WOLFENSTEIN: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/wolfenstein.labels")]));
static SPEAR: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/spear.labels")]));

/// The labels of the game whose files have the extension `id`, if that game is known.
pub(super) fn for_game(id: &str) -> Option<&'static Labels> {
    if is_spear(id) {
        Some(&SPEAR)
    } else if PROFILES.iter().any(|profile| profile.id == id) {
        Some(&WOLFENSTEIN)
    } else {
        None
    }
}
