//! Checks that a game's demos can be played, and warns of edits that make them go wrong.
//!
//! A demo has a header of 4 bytes, which names a level and a length. Records of the keys that were
//! pressed follow. Once its level plays differently, the same keys lead the player astray.

use super::{Assets, Change, Report, Rule, Slot, SlotReport};
use crate::asset::Level;
use crate::asset::palette::VGA_SIZE;
use crate::{Kind, Revision};

const DERAILED: Rule = Rule::warn("demo-derailed");
const MISSING_LEVEL: Rule = Rule::refuse("demo-level").since(Revision::Fourth);
const WRONG_LENGTH: Rule = Rule::warn("demo-length");

pub(super) const RULES: &[Rule] = &[DERAILED, MISSING_LEVEL, WRONG_LENGTH];

pub(super) const HEADER_LEN: usize = 4;

/// How every warning about a demo ends.
const CONSEQUENCE: &str = "The player in a demo only repeats recorded keys, and may now go the \
                           wrong way or die. Normal play is not affected";

/// What a demo's header states.
pub(super) struct Header {
    pub level: usize,
    /// The bytes of keys that follow the header. Stale bytes may follow those.
    pub keys_len: usize,
}

/// What a family knows of its demos.
pub(super) trait Replay {
    fn read_header(&self, bytes: [u8; HEADER_LEN]) -> Header;

    /// The lengths that a record of keys has in the versions of the game, the commonest first.
    fn record_lens(&self) -> &'static [usize];

    /// The words for where the header has its length, and what that counts.
    fn length_field(&self) -> &'static str;

    /// Whether a demo takes the same course in two versions of a level that are equal in size.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool;

    /// Whether an edited setting may change the course of a demo in this level.
    fn notices(&self, change: &Change, level: &Level) -> bool;
}

/// A demo of the original game.
struct Demo {
    slot: Slot,
    /// The demo's label, or else a name with the number that its file starts with.
    name: String,
    header: Header,
}

/// A file of settings whose edits change the course of demos.
struct DerailingFile<'a> {
    /// One of the edits, for the warning to name.
    example: &'a Change,
    demo_names: Vec<&'a str>,
}

/// Checks the demos themselves, and all edits that change their course.
///
/// `changes` are the edits to the EXE's settings, with those of one file next to each other.
pub(super) fn check(
    assets: &dyn Assets,
    replay: &dyn Replay,
    changes: &[Change],
    report: &mut Report,
) {
    let mut demos = find_demos(assets.original(), replay);
    let record_len = find_record_len(&demos, replay);
    for demo in demos.iter().filter(|demo| assets.is_touched(demo.slot)) {
        let chunk = assets.chunk(demo.slot, 0).unwrap_or_default();
        check_chunk(assets, replay, chunk, record_len, &mut report.on(demo.slot));
    }

    // A demo that the modder has recorded again is taken to suit the edits.
    demos.retain(|demo| assets.original().chunk(demo.slot, 0) == assets.chunk(demo.slot, 0));
    check_courses(assets, replay, &demos, changes, report);
}

/// The length of a record in this version of the game: the first that divides every demo's keys.
fn find_record_len(demos: &[Demo], replay: &dyn Replay) -> Option<usize> {
    let divides_all =
        |len: &usize| demos.iter().all(|demo| demo.header.keys_len.is_multiple_of(*len));
    replay.record_lens().iter().copied().find(divides_all)
}

/// Checks that a demo's header names a level of the game, and a length that fits its keys.
fn check_chunk(
    assets: &dyn Assets,
    replay: &dyn Replay,
    chunk: &[u8],
    record_len: Option<usize>,
    report: &mut SlotReport<'_>,
) {
    let Some((&header, keys)) = chunk.split_first_chunk() else {
        let message = format!(
            "the demo is shorter than its header of {HEADER_LEN} bytes, so the game takes its \
             level and its keys from stray memory. Use a demo that this game has recorded"
        );
        report.add_for_whole(WRONG_LENGTH, message);
        return;
    };
    let Header { level, keys_len } = replay.read_header(header);

    let has_levels = !assets.section(Kind::Level).is_empty();
    let level_slot = assets.slot_at(Kind::Level, Some(level));
    if has_levels && !level_slot.is_some_and(|slot| assets.is_filled(slot)) {
        let message = format!(
            "the demo is played in level {level}, which does not exist, so the game crashes when \
             its title screens reach the demo. Add that level, or put the number of another in \
             the demo's first byte"
        );
        report.add_for_whole(MISSING_LEVEL, message);
    }

    let fault = if keys_len == 0 {
        "no keys at all".to_owned()
    } else if keys_len > keys.len() {
        format!("{keys_len} bytes of keys, but only {} follow", keys.len())
    } else if let Some(len) = record_len.filter(|&len| !keys_len.is_multiple_of(len)) {
        format!("{keys_len} bytes of keys, but this game reads them in records of {len}")
    } else {
        return;
    };
    let message = format!(
        "the demo's header states {fault}. The game plays on with keys from stray memory. Use a \
         demo that this game has recorded, or correct {}",
        replay.length_field()
    );
    report.add_for_whole(WRONG_LENGTH, message);
}

/// Warns of each edited level, and each edited file of settings, that changes the course of a demo.
fn check_courses(
    assets: &dyn Assets,
    replay: &dyn Replay,
    demos: &[Demo],
    changes: &[Change],
    report: &mut Report,
) {
    let mut derailing_files: Vec<DerailingFile<'_>> = Vec::new();

    for demo in demos {
        let Some(level) = assets.slot_at(Kind::Level, Some(demo.header.level)) else { continue };
        if changes.is_empty() && !assets.is_touched(level) {
            continue;
        }
        let Some(old) = assets.original().level(level) else { continue };
        let Some(new) = assets.level(level) else { continue };

        let is_resized = old.width() != new.width() || old.height() != new.height();
        if is_resized || !replay.plays_alike(&old, &new) {
            let message =
                format!("{} is played in this level, which has changed. {CONSEQUENCE}", demo.name);
            report.on(level).add_for_whole(DERAILED, message);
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

/// The demos of a game, which are known by their labels or else by their structure.
fn find_demos(assets: &dyn Assets, replay: &dyn Replay) -> Vec<Demo> {
    let mut demos = Vec::new();
    for &slot in assets.slots(Kind::Raw) {
        let Some(chunk) = assets.chunk(slot, 0) else { continue };
        let Some((&header, keys)) = chunk.split_first_chunk() else { continue };
        let header = replay.read_header(header);
        let name = match assets.label(slot) {
            Some(label) if label.starts_with("demo") => label.to_owned(),
            None if could_be_demo(assets, replay, &header, keys)
                && follows_the_art(assets, slot) =>
            {
                format!("demo {:04}", slot.index)
            }
            _ => continue,
        };
        demos.push(Demo { slot, name, header });
    }
    demos
}

/// Whether a header names a slot for a level, and a whole number of records among `keys`. A palette
/// may start like that, and is told by its size.
fn could_be_demo(assets: &dyn Assets, replay: &dyn Replay, header: &Header, keys: &[u8]) -> bool {
    header.level < assets.section(Kind::Level).len()
        && (1..=keys.len()).contains(&header.keys_len)
        && replay.record_lens().iter().any(|&len| header.keys_len.is_multiple_of(len))
        && HEADER_LEN + keys.len() != VGA_SIZE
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
