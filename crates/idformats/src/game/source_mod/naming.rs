//! Makes a name in the source from an added asset's label, in the style of the names beside it.

use crate::{Error, Kind, Result};

/// The text before and the text after a label, which make it a name in the source.
pub(super) type Affixes = (&'static str, &'static str);

/// The ways in which the engines name an asset of this kind. The first is taken on a tie.
fn usual_affixes(kind: Kind) -> &'static [Affixes] {
    match kind {
        Kind::Picture => &[("", "PIC"), ("PIC_", "")],
        Kind::Sprite => &[("", "SPR"), ("SPR_", "")],
        Kind::Music => &[("", "_MUS"), ("MUS_", "")],
        _ => &[("", "SND"), ("SND_", "")],
    }
}

/// The way of naming an asset that most of a section's `names` follow.
pub(super) fn most_used_affixes(kind: Kind, names: &[&str]) -> Affixes {
    let count_users = |(prefix, suffix): &Affixes| {
        names.iter().filter(|name| name.starts_with(prefix) && name.ends_with(suffix)).count()
    };
    // Of equals, `max_by_key` takes the last.
    usual_affixes(kind).iter().copied().rev().max_by_key(count_users).unwrap_or_default()
}

/// The name in the source for an asset with this label.
pub(super) fn source_name(label: &str, (prefix, suffix): Affixes) -> String {
    let label = label.to_ascii_uppercase();
    if label.starts_with(prefix) && label.ends_with(suffix) {
        return label;
    }
    format!("{prefix}{label}{suffix}")
}

/// Fails unless the name that a header has `in_place` of an addition is that addition's.
pub(super) fn check_is_same_asset(
    in_place: Option<&String>,
    name: &str,
    label: &str,
) -> Result<()> {
    match in_place {
        Some(other) if other != name && !other.eq_ignore_ascii_case(label) => {
            Err(Error::invalid(format!(
                "it has {other} in the place of the added {label}. Call it {name} there, or give \
                 the added files the header's order and names"
            )))
        }
        _ => Ok(()),
    }
}
