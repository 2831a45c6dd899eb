use std::sync::LazyLock;

use super::{PROFILES, is_spear};
use crate::engine::Labels;

const COMMON: &str = include_str!("data/common.labels");

static WOLFENSTEIN: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/wolfenstein.labels")]));
static SPEAR: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/spear.labels")]));

pub(super) fn of(id: &str) -> Option<&'static Labels> {
    let is_known = PROFILES.iter().any(|profile| profile.id == id);
    is_known.then(|| if is_spear(id) { &*SPEAR } else { &*WOLFENSTEIN })
}
