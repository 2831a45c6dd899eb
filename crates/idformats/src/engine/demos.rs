//! A demo holds only the keys that were pressed, so it strays once its level plays otherwise.

use super::{Assets, Change, Report, Rule, Slot};
use crate::Kind;
use crate::asset::Level;

pub(super) const DERAILED: Rule = Rule::warn("demo-derailed");
const OUTCOME: &str = "so the player in it may stray or die. The game itself plays on";

/// What a family knows of its demos.
pub(super) trait Replay {
    /// Whether a recording would notice the difference.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool;

    /// Whether a recording in this level would notice the change.
    fn notices(&self, change: &Change, level: &Level) -> bool;
}

/// `changes` are those to the EXE's settings.
pub(super) fn check(
    assets: &dyn Assets,
    replay: &dyn Replay,
    changes: &[Change],
    report: &mut Report,
) {
    let mut noticed: Vec<(&Change, Vec<&str>)> = Vec::new();
    for (label, slot) in demos(assets) {
        if changes.is_empty() && !assets.is_touched(slot) {
            continue;
        }
        let Some((old, new)) = assets.original().level(slot).zip(assets.level(slot)) else {
            continue;
        };
        let is_resized = (old.width(), old.height()) != (new.width(), new.height());
        if is_resized || !replay.plays_alike(&old, &new) {
            report.on(slot).whole(DERAILED, format!("{label} is played in this level, {OUTCOME}"));
        }
        for file in changes.chunk_by(|a, b| a.slot == b.slot) {
            let Some(change) = file.iter().find(|change| replay.notices(change, &new)) else {
                continue;
            };
            match noticed.iter_mut().find(|(other, _)| other.slot == change.slot) {
                Some((_, labels)) => labels.push(label),
                None => noticed.push((change, vec![label])),
            }
        }
    }
    for (change, labels) in noticed {
        let message = format!(
            "edits such as {} change what happens in {}, {OUTCOME}",
            change.new.title(),
            labels.join(", ")
        );
        report.on(change.slot).whole(DERAILED, message);
    }
}

/// Each demo that is as it was recorded, with its level, whose number is its first byte.
fn demos(assets: &dyn Assets) -> impl Iterator<Item = (&'static str, Slot)> {
    assets.slots(Kind::Raw).iter().filter_map(move |&slot| {
        let label = assets.label(slot).filter(|label| label.starts_with("demo"))?;
        let demo =
            assets.chunk(slot, 0).filter(|&d| Some(d) == assets.original().chunk(slot, 0))?;
        Some((label, assets.nth(Kind::Level, Some((*demo.first()?).into()))?))
    })
}
