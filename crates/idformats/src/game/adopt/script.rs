//! Writes the changes to the EXE that no entry holds as a script, with its author's comments.

use std::ops::Range;

use crate::ckpatch::{self, Passage};
use crate::exe::{Memory, Patch};
use crate::game::Game;
use crate::game::in_program::InProgram;
use crate::game::script::Step;

/// Unchanged bytes between two changes, up to which one patch takes both.
const MAX_GAP: usize = 4;

/// What a mod changes in the EXE, besides what the entries hold.
pub(super) struct Remainder<'a> {
    /// The EXE with what the script has written so far.
    memory: Memory,
    /// The EXE that the mod runs.
    wanted: &'a Memory,
    /// For each byte, whether the script may write it.
    is_free: Vec<bool>,
    /// For each byte, whether a named value lies there. A patch that repeats such a byte would keep
    /// the value from being edited.
    is_named: Vec<bool>,
}

impl<'a> Remainder<'a> {
    /// `taken` is what the entries and the tables stand for.
    pub fn new(stock: &InProgram, wanted: &'a Memory, taken: &[Range<usize>]) -> Self {
        let len = wanted.bytes.len();
        let mut is_free = vec![true; len];
        for span in taken {
            is_free.get_mut(span.clone()).unwrap_or_default().fill(false);
        }
        let mut is_named = vec![false; len];
        let figures =
            stock.contents.regions.iter().flat_map(|region| region.places.iter().cloned());
        for span in stock.contents.spans().map(|span| span.range).chain(figures) {
            is_named.get_mut(span).unwrap_or_default().fill(true);
        }
        Self { memory: stock.now.clone(), wanted, is_free, is_named }
    }

    /// The script, unless nothing remains. `exe` is the mod's, and `version` the stock game's.
    pub fn into_script(mut self, fan: &Game, exe: &str, version: Option<&str>) -> Option<String> {
        let mut body = String::new();
        let mut has_patches = false;
        if let Some((script, program)) = fan.identity.script.as_ref().zip(fan.program()) {
            let steps = program.steps(fan, &fan.files);
            for passage in script.passages() {
                let step = steps.iter().find(|step| passage.is_of(&step.command));
                let (text, patches) = self.restate(&passage, step.and_then(Step::patch));
                has_patches |= patches > 0;
                body += &text;
            }
        }
        let rest = self.differences(0..self.wanted.bytes.len());
        if !rest.is_empty() && !body.is_empty() {
            body += "\n# The other bytes in which the mod's EXE differs.\n";
        }
        body += &lines_of(&rest);
        if !has_patches && rest.is_empty() {
            return None;
        }

        let mut head = format!("# What {} changes in the EXE.\n", fan.script().unwrap_or(exe));
        if fan.script().is_some() {
            head += "# A line that starts with #> is its author's. What it did is now in the mod's \
                     other files, or in the lines above it.\n";
        }
        head.extend(version.map(|version| format!("%version {version}\n")));
        Some(head + &body)
    }

    /// A passage of the mod's script as it stands in the new one, and how many patches that holds.
    /// `patch` is what its command writes.
    fn restate(&mut self, passage: &Passage<'_>, patch: Option<&Patch>) -> (String, usize) {
        let Some(patch) = patch else { return (passage.commented_out(), 0) };
        if self.can_stay_whole(patch)
            && let Some(text) = passage.as_own_patch(patch)
        {
            self.apply(std::slice::from_ref(patch));
            return (text, 1);
        }
        let parts = self.differences(patch.span());
        self.apply(&parts);
        (lines_of(&parts) + &passage.commented_out(), parts.len())
    }

    /// Whether every byte of a patch is the mod's last word there, and the script's to write.
    fn can_stay_whole(&self, patch: &Patch) -> bool {
        let is_final = self.wanted.patch_of(patch.span()) == *patch;
        let differs = |at: usize| self.memory.bytes[at] != self.wanted.bytes[at];
        // A text that is too long for its named value covers all of that value anyway.
        let starts_a_change = |at: usize| {
            let value = (at..patch.span().end).take_while(|&next| self.is_named[next]);
            let before = (patch.offset..at).rev().take_while(|&earlier| self.is_named[earlier]);
            value.take(MAX_GAP).chain(before.take(MAX_GAP)).any(differs)
        };
        is_final
            && patch
                .span()
                .all(|at| self.is_free[at] && (!self.is_named[at] || starts_a_change(at)))
    }

    fn apply(&mut self, patches: &[Patch]) {
        for patch in patches {
            // Each was cut from an image of the same length, so it fits.
            let _ = self.memory.apply(patch);
        }
    }

    /// The patches that are still needed within `span` to give the mod's bytes.
    fn differences(&self, span: Range<usize>) -> Vec<Patch> {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for at in span.filter(|&at| self.is_free[at] && self.differs(at)) {
            match spans.last_mut() {
                Some(last) if self.can_bridge(last.end..at) => last.end = at + 1,
                _ => spans.push(at..at + 1),
            }
        }
        spans.into_iter().map(|span| self.wanted.patch_of(span)).collect()
    }

    /// Whether one patch may run over these unchanged bytes.
    fn can_bridge(&self, mut gap: Range<usize>) -> bool {
        gap.len() <= MAX_GAP && gap.all(|at| self.is_free[at] && !self.is_named[at])
    }

    /// Whether a byte is not yet the mod's. The two bytes of a segment differ together, and so
    /// does the half of one that a patch has left.
    fn differs(&self, at: usize) -> bool {
        let (now, wanted) = (&self.memory, self.wanted);
        let is_changed_segment = |start: usize| {
            let (was, is) = (now.relocations.contains(&start), wanted.relocations.contains(&start));
            was != is || (is && now.word(start) != wanted.word(start))
        };
        now.bytes[at] != wanted.bytes[at]
            || now.torn.contains(&at)
            || (at.saturating_sub(1)..=at).any(is_changed_segment)
    }
}

fn lines_of(patches: &[Patch]) -> String {
    patches.iter().flat_map(ckpatch::lines).map(|line| line + "\n").collect()
}
