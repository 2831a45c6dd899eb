//! A demo holds only the keys that were pressed, so it strays once its level plays otherwise.

use super::{Assets, Change, Report, Rule, Slot};
use crate::Kind;
use crate::asset::Level;

pub(super) const DERAILED: Rule = Rule::warn("demo-derailed");
const OUTCOME: &str = "so the player in it may stray or die. The game itself plays on";

/// What a family knows of its demos.
pub(super) trait Replay {
    /// Whether a chunk starts with a demo's header. It finds the demos that have no label.
    fn is_demo(&self, chunk: &[u8]) -> bool;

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
    let demos: Vec<Demo> = demos(assets, replay);
    let mut noticed: Vec<(&Change, Vec<&str>)> = Vec::new();
    for demo in &demos {
        let name: &str = &demo.name;
        let slot: Slot = demo.level;
        if changes.is_empty() && !assets.is_touched(slot) {
            continue;
        }
        let Some((old, new)) = assets.original().level(slot).zip(assets.level(slot)) else {
            continue;
        };
        let is_resized = (old.width(), old.height()) != (new.width(), new.height());
        if is_resized || !replay.plays_alike(&old, &new) {
            report.on(slot).whole(DERAILED, format!("{name} is played in this level, {OUTCOME}"));
        }
        for file in changes.chunk_by(|a, b| a.slot == b.slot) {
            let Some(change) = file.iter().find(|change| replay.notices(change, &new)) else {
                continue;
            };
            match noticed.iter_mut().find(|(other, _)| other.slot == change.slot) {
                Some((_, names)) => names.push(name),
                None => noticed.push((change, vec![name])),
            }
        }
    }
    for (change, names) in noticed {
        let message = format!(
            "edits such as {} change what happens in {}, {OUTCOME}",
            change.new.title(),
            names.join(", ")
        );
        report.on(change.slot).whole(DERAILED, message);
    }
}

struct Demo {
    /// Its label, or else a name with the number that its file starts with.
    name: String,
    level: Slot,
}

/// The demos that are still as they were recorded. A demo's first byte is the number of its level.
fn demos(assets: &dyn Assets, replay: &dyn Replay) -> Vec<Demo> {
    let mut demos: Vec<Demo> = Vec::new();
    for &slot in assets.slots(Kind::Raw) {
        let Some(chunk) = assets.chunk(slot, 0) else { continue };
        let name: String = match assets.label(slot) {
            Some(label) if label.starts_with("demo") => label.to_owned(),
            None if replay.is_demo(chunk) && follows_the_art(assets, slot) => {
                format!("demo {:04}", slot.index)
            }
            _ => continue,
        };
        let is_recorded_again = assets.original().chunk(slot, 0) != Some(chunk);
        let level_number: Option<usize> = chunk.first().map(|&byte| usize::from(byte));
        if !is_recorded_again && let Some(level) = assets.nth(Kind::Level, level_number) {
            demos.push(Demo { name, level });
        }
    }
    demos
}

/// Whether a chunk lies at the end of the graphics, where demos are. The tables of sizes at their
/// start may look like a demo's header.
fn follows_the_art(assets: &dyn Assets, slot: Slot) -> bool {
    let Some(first_picture) = assets.section(Kind::Picture).first() else { return false };
    if first_picture.archive != slot.archive {
        return false;
    }
    let is_later = |other: &Slot| other.archive == slot.archive && other.index > slot.index;
    let art_kinds = [Kind::Picture, Kind::Sprite, Kind::Tiles];
    !art_kinds.iter().any(|&kind| assets.slots(kind).iter().any(is_later))
}
