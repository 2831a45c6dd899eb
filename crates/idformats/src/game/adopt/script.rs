//! Writes a script for the changes to the EXE that no entry holds.
//!
//! If the mod came with a script, the new one follows it passage by passage, so that its author's
//! comments stay beside the patches that they explain.
//!
//! A *named* byte belongs to a text, a table or a figure that the modder can edit in a file. The
//! script avoids such bytes where it can, since a patch there would clash with a later edit.

use std::ops::Range;

use crate::ckpatch::{self, Passage};
use crate::exe::{Memory, Patch};
use crate::game::Game;
use crate::game::in_program::GameProgram;
use crate::game::script::Step;

/// The most unchanged bytes that may lie between two changes for one patch to take both.
const MAX_GAP: usize = 4;

/// Builds the script for the changes that a mod makes to the EXE, apart from those that the entries
/// hold. The *base* is the unchanged game on which the mod is built.
pub(super) struct Remainder<'a> {
    /// The base's EXE, with the patches that have been put into the script so far.
    current: Memory,
    /// The EXE that the mod runs.
    wanted: &'a Memory,
    /// For each byte, whether the script may write it.
    is_writable: Vec<bool>,
    /// For each byte, whether it is named. A patch that writes such a byte, even with the value
    /// that it already has, keeps the text or figure from being edited.
    is_named: Vec<bool>,
    /// The text of the script so far, without its heading.
    body: String,
    /// Whether `body` holds a patch, and not only comments.
    has_patches: bool,
}

impl<'a> Remainder<'a> {
    /// Prepares a script that turns `base` into `wanted`. It will leave alone the spans in `taken`,
    /// which the entries and the tables stand for.
    pub fn new(base: &GameProgram, wanted: &'a Memory, taken: &[Range<usize>]) -> Self {
        let len = wanted.bytes.len();
        let mut is_writable = vec![true; len];
        for span in taken {
            fill_span(&mut is_writable, span.clone(), false);
        }

        let mut is_named = vec![false; len];
        for text_or_table in base.contents.spans() {
            fill_span(&mut is_named, text_or_table.range, true);
        }
        for figure in base.contents.regions.iter().flat_map(|region| &region.figure_places) {
            fill_span(&mut is_named, figure.clone(), true);
        }

        let current = base.patched.clone();
        Self { current, wanted, is_writable, is_named, body: String::new(), has_patches: false }
    }

    /// The text of the script, or `None` if no change remains for it to make.
    ///
    /// `mod_exe_name` is the name of the mod's EXE, and `base_version` is the version of the game
    /// that the script is for.
    pub fn into_script(
        mut self,
        mod_game: &Game,
        mod_exe_name: &str,
        base_version: Option<&str>,
    ) -> Option<String> {
        if let Some(script) = &mod_game.identity.script
            && let Some(program) = mod_game.program()
        {
            let steps = program.steps(mod_game, &mod_game.files);
            for passage in script.passages() {
                let step = steps.iter().find(|step| passage.holds(&step.command));
                self.add_passage(&passage, step.and_then(Step::patch));
            }
        }

        let other_patches = self.missing_patches(0..self.wanted.bytes.len());
        if !other_patches.is_empty() && !self.body.is_empty() {
            self.body += "\n# These patches make the mod's other changes to the EXE.\n";
        }
        self.add_patches(&other_patches);

        if !self.has_patches {
            return None;
        }
        Some(heading(mod_game, mod_exe_name, base_version) + &self.body)
    }

    /// Adds a passage of the mod's script, whose command writes `patch` if it writes anything.
    ///
    /// The passage stays as it is if it can. Otherwise the parts of its patch that are still needed
    /// are written as new commands, and the passage follows them as a comment.
    fn add_passage(&mut self, passage: &Passage<'_>, patch: Option<&Patch>) {
        if let Some(patch) = patch {
            if self.can_stay_whole(patch)
                && let Some(text) = passage.as_own_patch(patch)
            {
                self.body += &text;
                self.record(patch);
                return;
            }
            self.add_patches(&self.missing_patches(patch.span()));
        }
        self.body += &passage.commented_out();
    }

    /// Adds a new command for each of `patches`.
    fn add_patches(&mut self, patches: &[Patch]) {
        for patch in patches {
            for line in ckpatch::lines(patch) {
                self.body += &line;
                self.body += "\n";
            }
            self.record(patch);
        }
    }

    /// Records that the script now holds `patch`.
    fn record(&mut self, patch: &Patch) {
        // The patch lies within an image of the same length as this one, so it cannot fail to fit.
        let _ = self.current.apply(patch);
        self.has_patches = true;
    }

    /// Whether a patch of the mod's script may be kept unchanged. All its bytes must be those that
    /// the mod ends up with, and the new script must be free to write them.
    fn can_stay_whole(&self, patch: &Patch) -> bool {
        if self.wanted.to_patch(patch.span()) != *patch {
            return false;
        }
        // A text that is too long for its slot stays a patch, and covers the whole slot anyway. So
        // a patch may write unchanged named bytes if they are close to one that it changes.
        patch.span().all(|address| {
            self.is_writable[address]
                && (!self.is_named[address] || self.is_near_named_change(address, patch.span()))
        })
    }

    /// Whether a byte that must still change lies close to `address`, in the same run of named
    /// bytes and within `span`.
    fn is_near_named_change(&self, address: usize, span: Range<usize>) -> bool {
        let is_named = |&other: &usize| self.is_named[other];
        let from_here = (address..span.end).take_while(is_named).take(MAX_GAP);
        let before = (span.start..address).rev().take_while(is_named).take(MAX_GAP);
        from_here.chain(before).any(|other| self.current.bytes[other] != self.wanted.bytes[other])
    }

    /// The patches that are still needed within `span` to give the mod's bytes.
    fn missing_patches(&self, span: Range<usize>) -> Vec<Patch> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for address in span {
            if !self.is_writable[address] || !self.needs_writing(address) {
                continue;
            }
            match runs.last_mut() {
                Some(run) if self.can_bridge(run.end..address) => run.end = address + 1,
                _ => runs.push(address..address + 1),
            }
        }
        runs.into_iter().map(|run| self.wanted.to_patch(run)).collect()
    }

    /// Whether one patch may run over this gap of unchanged bytes.
    fn can_bridge(&self, mut gap: Range<usize>) -> bool {
        gap.len() <= MAX_GAP
            && gap.all(|address| self.is_writable[address] && !self.is_named[address])
    }

    /// Whether the byte at `address` is not yet the mod's.
    ///
    /// The two bytes of a segment address are only written together. If a patch has written over
    /// one of them, the other must be written too.
    fn needs_writing(&self, address: usize) -> bool {
        self.current.bytes[address] != self.wanted.bytes[address]
            || self.current.torn_bytes.contains(&address)
            || self.segment_differs(address)
            || (address > 0 && self.segment_differs(address - 1))
    }

    /// Whether a segment address starts at `address` in only one of the two images, or has another
    /// value in each.
    fn segment_differs(&self, address: usize) -> bool {
        let is_segment = self.current.relocations.contains(&address);
        let should_be_segment = self.wanted.relocations.contains(&address);
        is_segment != should_be_segment
            || (is_segment && self.current.word(address) != self.wanted.word(address))
    }
}

/// Sets each of the `flags` in `span` to `value`. A span that runs past the EXE's end is ignored.
fn fill_span(flags: &mut [bool], span: Range<usize>, value: bool) {
    if let Some(flags) = flags.get_mut(span) {
        flags.fill(value);
    }
}

/// The comments and the `%version` line that the script starts with.
fn heading(mod_game: &Game, mod_exe_name: &str, base_version: Option<&str>) -> String {
    let origin = mod_game.script().unwrap_or(mod_exe_name);
    let mut heading = format!("# These are the changes that {origin} makes to the EXE.\n");
    if mod_game.script().is_some() {
        heading += "# A line that starts with #> comes from the original script, and is switched \
             off.\n# Its change is now made by the mod's other files, or by the lines above \
             it.\n";
    }
    if let Some(version) = base_version {
        heading += &format!("%version {version}\n");
    }
    heading
}
