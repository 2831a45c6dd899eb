//! The names of each game's assets, read from the `.labels` files in `data`.

use std::sync::LazyLock;

use crate::engine::Labels;

const COMMON: &str = include_str!("data/common.labels");

static KEEN4: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/keen4.labels")]));
static KEEN5: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/keen5.labels")]));
static KEEN6: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/keen6.labels")]));
static DREAMS: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[include_str!("data/dreams.labels")]));

/// The labels of the game whose files have the extension `id`, if that game is known.
pub(super) fn for_game(id: &str) -> Option<&'static Labels> {
    match id {
        "CK4" => Some(&KEEN4),
        "CK5" => Some(&KEEN5),
        "CK6" => Some(&KEEN6),
        "KDR" => Some(&DREAMS),
        _ => None,
    }
}
