//! What the families' limits on levels share.

use std::ops::RangeInclusive;

use super::Family;
use crate::asset::Level;
use crate::error::at_most;
use crate::{Error, Result};

/// The most cells in a plane of any engine: its size in bytes is a u16.
const MAX_CELLS: usize = 32_767;

/// Returns the warnings. A limit that `old` already passed is not enforced: that mod is for a port.
pub(crate) fn check_level(
    family: &dyn Family,
    level: &Level,
    old: Option<&Level>,
) -> Result<Vec<String>> {
    let limits = |level: &Level| {
        let cells =
            at_most(level.width() * level.height(), MAX_CELLS, "cells", "Make the level smaller");
        [vec![cells], family.level_limits(level)].concat()
    };
    let old_faults = old.map(limits).unwrap_or_default();
    let faults = limits(level).into_iter().enumerate();
    let new_faults = faults.filter(|(i, _)| old_faults.get(*i).is_none_or(Result::is_ok));
    Error::gather(new_faults.filter_map(|(_, fault)| fault.err()))?;
    Ok(family.level_advice(level, old))
}

pub(super) fn count(level: &Level, plane: usize, values: RangeInclusive<u16>) -> usize {
    level.plane(plane).unwrap_or_default().iter().filter(|value| values.contains(value)).count()
}

pub(super) fn side(level: &Level, fits: bool, allowed: usize, needed: &str) -> Result<()> {
    let (width, height) = (level.width(), level.height());
    let found = if width == allowed { height } else { width };
    let message = format!("it is {width}x{height}; the engine needs {needed}");
    if fits { Ok(()) } else { Err(Error::engine(found, allowed, message)) }
}

pub(super) fn start(level: &Level, values: RangeInclusive<u16>) -> Vec<String> {
    (count(level, 1, values) == 0).then(|| "it has no player start".into()).into_iter().collect()
}
