//! Warns of edits that make a game's demos go wrong.
//!
//! A demo holds only the keys that were pressed. Once its level plays differently, the same keys
//! lead the player astray.

use super::{Assets, Change, Report, Rule, Slot};
use crate::Kind;
use crate::asset::Level;

pub(super) const DERAILED: Rule = Rule::warn("demo-derailed");

/// How every warning about a demo ends.
const CONSEQUENCE: &str = "The player in a demo only repeats recorded keys, and may now go the \
                           wrong way or die. Normal play is not affected";

/// What a family knows of its demos.
pub(super) trait Replay {
    /// Whether a chunk starts with a demo's header. This finds the demos that have no label.
    fn is_demo(&self, chunk: &[u8]) -> bool;

    /// Whether a demo takes the same course in two versions of a level that are equal in size.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool;

    /// Whether an edited setting may change the course of a demo in this level.
    fn notices(&self, change: &Change, level: &Level) -> bool;
}

struct Demo {
    /// The demo's label, or else a name with the number that its file starts with.
    name: String,
    /// The level that the demo is played in.
    level: Slot,
}

/// A file of settings whose edits change the course of demos.
struct DerailingFile<'a> {
    /// One of the edits, for the warning to name.
    example: &'a Change,
    demo_names: Vec<&'a str>,
}

/// Warns of each edited level, and each edited file of settings, that changes the course of a demo.
/// `changes` are the edits to the EXE's settings, with those of one file next to each other.
pub(super) fn check(
    assets: &dyn Assets,
    replay: &dyn Replay,
    changes: &[Change],
    report: &mut Report,
) {
    let demos = original_demos(assets, replay);
    let mut derailing_files: Vec<DerailingFile<'_>> = Vec::new();

    for demo in &demos {
        if changes.is_empty() && !assets.is_touched(demo.level) {
            continue;
        }
        let Some(old) = assets.original().level(demo.level) else { continue };
        let Some(new) = assets.level(demo.level) else { continue };

        let is_resized = old.width() != new.width() || old.height() != new.height();
        if is_resized || !replay.plays_alike(&old, &new) {
            let message =
                format!("{} is played in this level, which has changed. {CONSEQUENCE}", demo.name);
            report.on(demo.level).add_for_whole(DERAILED, message);
        }

        for file_changes in changes.chunk_by(|a, b| a.slot == b.slot) {
            if let Some(change) = file_changes.iter().find(|change| replay.notices(change, &new)) {
                note_derailed_demo(&mut derailing_files, change, demo);
            }
        }
    }

    for DerailingFile { example, demo_names } in derailing_files {
        let message = format!(
            "your edits, such as the one to {}, change what happens in {}. {CONSEQUENCE}",
            example.new.title(),
            demo_names.join(", ")
        );
        report.on(example.slot).add_for_whole(DERAILED, message);
    }
}

/// Lists a demo under the file that holds `change`, so that each file gets only one warning.
fn note_derailed_demo<'a>(files: &mut Vec<DerailingFile<'a>>, change: &'a Change, demo: &'a Demo) {
    match files.iter_mut().find(|file| file.example.slot == change.slot) {
        Some(file) => file.demo_names.push(&demo.name),
        None => files.push(DerailingFile { example: change, demo_names: vec![&demo.name] }),
    }
}

/// The demos that the modder has not recorded again.
fn original_demos(assets: &dyn Assets, replay: &dyn Replay) -> Vec<Demo> {
    let mut demos = Vec::new();
    for &slot in assets.slots(Kind::Raw) {
        let Some(chunk) = assets.chunk(slot, 0) else { continue };
        let name = match assets.label(slot) {
            Some(label) if label.starts_with("demo") => label.to_owned(),
            None if replay.is_demo(chunk) && follows_the_art(assets, slot) => {
                format!("demo {:04}", slot.index)
            }
            _ => continue,
        };

        let is_recorded_again = assets.original().chunk(slot, 0) != Some(chunk);
        if is_recorded_again {
            continue;
        }

        // A demo's first byte is the number of its level.
        let level_number = chunk.first().map(|&byte| usize::from(byte));
        if let Some(level) = assets.slot_at(Kind::Level, level_number) {
            demos.push(Demo { name, level });
        }
    }
    demos
}

/// Whether a chunk lies at the end of the graphics archive, where the demos are. The size tables at
/// the start of that archive may look like a demo's header too.
fn follows_the_art(assets: &dyn Assets, slot: Slot) -> bool {
    let Some(first_picture) = assets.section(Kind::Picture).first() else { return false };
    if first_picture.archive != slot.archive {
        return false;
    }

    let art_kinds = [Kind::Picture, Kind::Sprite, Kind::Tiles];
    let mut art = art_kinds.into_iter().flat_map(|kind| assets.slots(kind));
    !art.any(|image| image.archive == slot.archive && image.index > slot.index)
}
