//! Warns of the edits to the EXE that do not reach a port, which has its own code and figures.

use super::omnispeak::ModFile;
use crate::ErrorKind;
use crate::asset::{Asset, Setting, Settings};
use crate::engine::IGNORED_BY_PORT;
use crate::game::in_program::ItemId;
use crate::game::patching::ProgramEdits;
use crate::game::{Editor, Entry, Finding, PackOptions, Target};

/// The most settings that one warning names.
const MAX_NAMED_SETTINGS: usize = 12;

impl Editor<'_> {
    /// These edits without those to the EXE, if there are any and `target` ignores them all.
    pub(in crate::game) fn without_ignored_edits(&self, target: Target) -> Option<Self> {
        if target != Target::Wolf4Sdl || self.program.is_empty() {
            return None;
        }
        Some(Self { program: ProgramEdits::default(), ..self.copy() })
    }

    /// A warning for each edited entry of the EXE that the target ignores, wholly or in part.
    pub(in crate::game) fn findings_of_ignored_edits(&self, options: &PackOptions) -> Vec<Finding> {
        let is_allowed = options.allow.iter().any(|id| id == IGNORED_BY_PORT.id);
        if !options.target.is_port() || is_allowed || self.program.is_empty() {
            return Vec::new();
        }
        let Some(program) = self.game.program() else { return Vec::new() };

        let mut mod_file = None;
        if options.target == Target::Omnispeak {
            // If the mod file cannot be made, `pack` says why.
            let Ok(made) = ModFile::new(self, &options.port_files) else { return Vec::new() };
            mod_file = made;
        }
        let remedy = if options.target == Target::Omnispeak && mod_file.is_none() {
            "To carry states, texts, songs and scores over, name your Omnispeak with --port"
        } else {
            "They show only in DOS"
        };

        let mut findings = Vec::new();
        for (id, edited) in self.program.edited_items() {
            let what = match (&program.item(id).asset, edited) {
                (Asset::Settings(original), Asset::Settings(edited)) => {
                    let ignored = ignored_settings(id, original, edited, mod_file.as_ref());
                    if ignored.is_empty() {
                        continue;
                    }
                    list_settings(&ignored)
                }
                _ => "this file".into(),
            };
            let message = format!(
                "{} does not read the EXE, so it ignores your edits to {what}. {remedy}",
                options.target.runner()
            );
            findings.push(warning(program.entry(id), message));
        }
        findings
    }

    /// A warning that the port ignores the modder's scripts, if there are any.
    pub(super) fn warning_of_ignored_scripts(&self, port: Target) -> Option<String> {
        if self.program.script_writes.is_empty() {
            return None;
        }
        Some(format!(
            "{} does not read the EXE, so your patches are left out. Pack for DOS to include them",
            port.runner()
        ))
    }
}

/// The settings of an `item` that have another value in `edited` than in `original`, and that the
/// `mod_file` does not carry.
fn ignored_settings<'a>(
    item: ItemId,
    original: &Settings,
    edited: &'a Settings,
    mod_file: Option<&ModFile>,
) -> Vec<&'a Setting> {
    let mut ignored = Vec::new();
    for (index, (old, new)) in original.items.iter().zip(&edited.items).enumerate() {
        let is_carried = mod_file.is_some_and(|mod_file| mod_file.carries(item, index, new));
        if old.value != new.value && !is_carried {
            ignored.push(new);
        }
    }
    ignored
}

fn list_settings(settings: &[&Setting]) -> String {
    let named = settings.iter().take(MAX_NAMED_SETTINGS);
    let titles: Vec<String> = named.map(|setting| setting.title()).collect();
    match settings.len() - titles.len() {
        0 => titles.join(", "),
        unnamed => format!("{} and {unnamed} more", titles.join(", ")),
    }
}

/// A warning that an edit to `entry` does not reach the port.
pub(super) fn warning(entry: &Entry, message: String) -> Finding {
    Finding {
        rule: IGNORED_BY_PORT.id,
        is_problem: false,
        is_original: false,
        entry: entry.clone(),
        cells: Vec::new(),
        line: None,
        tile: None,
        message,
        error_kind: ErrorKind::Unsupported,
    }
}
