//! The modder's own scripts.

use std::collections::BTreeSet;

use super::Editor;
use super::script::{Effect, Step, check_written};
use super::writes::{Source, Verdict, Write, Writes};
use crate::ckpatch::{self, Action, Command, Dialect};
use crate::corrections::Corrections;
use crate::engine::data_segment;
use crate::engine::region::Span;
use crate::{Error, Files, Result, Revision};

/// A script is reported up to this many errors, and as many warnings.
const MAX_FAULTS: usize = 20;

impl Revision {
    /// The files that the commands of the modder's script `name` load, as [`Editor::add_script`]
    /// would look for them among `files`.
    ///
    /// It serves the command line, and is no part of the API.
    #[doc(hidden)]
    pub fn files_loaded_by(self, name: &str, script: &[u8], files: &Files) -> BTreeSet<String> {
        let mut loaded = BTreeSet::new();
        for command in ckpatch::read(name, &ckpatch::to_dos(script), dialect(self.into()), files) {
            if let Action::PatchFile { file, .. } | Action::File(_, file) = command.action {
                loaded.insert(file);
            }
        }
        loaded
    }
}

/// How a modder's own script is read.
fn dialect(corrections: Corrections) -> Dialect {
    if corrections.scripts_are_read_as_by_loaders { Dialect::Loose } else { Dialect::LikeC }
}

impl Editor<'_> {
    /// Adds the patches of the CKPatch script `name`, which needs no `%ext` or `%end`. `files`
    /// holds it and whatever it loads. Returns warnings about it. After an error nothing of it is
    /// added.
    pub fn add_script(&mut self, name: &str, files: &Files) -> Result<Vec<String>> {
        let game = self.game;
        let program = self.program().map_err(|error| error.in_file(name))?;
        let text =
            files.get(name).ok_or_else(|| Error::invalid("there is no such file").in_file(name))?;
        let dialect = dialect(game.corrections);
        let commands = ckpatch::read(name, &ckpatch::to_dos(text), dialect, files);
        let (steps, mut warnings) = program.loader(game, files, dialect).run(name, &commands);
        let encoding = ckpatch::doubt_of_encoding(text);

        let spans: Vec<Span> = program.contents.spans().collect();
        let doubt = |command: &Command| {
            Some(command.say(command.doubt.clone().or_else(|| overrun(command, &spans))?))
        };
        warnings.extend(steps.iter().filter_map(|step| doubt(&step.command)).take(MAX_FAULTS));
        let mut added = Vec::new();
        let mut errors = Vec::new();
        for step in steps {
            match own_write(name, step) {
                Ok(write) => added.push(write),
                Err(error) => errors.push(error),
            }
        }
        let written = self.program.own.iter().chain(&added).map(|write| write.patch.bytes.len());
        let mut collisions = Vec::new();
        match check_written(written.sum()) {
            Ok(()) => self.check_overlaps(name, &added, &mut errors, &mut collisions)?,
            Err(message) if errors.is_empty() => errors.push(Error::invalid(message).in_file(name)),
            Err(_) => {}
        }
        // A character that DOS lacks is likelier the cause than the `?` that it has become.
        if let Some(cause) = &encoding
            && !errors.is_empty()
        {
            errors.insert(0, Error::invalid(cause).in_file(name));
        }
        Error::gather(errors.into_iter().take(MAX_FAULTS))?;

        warnings.extend(encoding);
        if added.is_empty() && warnings.is_empty() {
            warnings.push("it holds no patch".into());
        }
        warnings.extend(self.other_version(&commands));
        warnings.extend(collisions.into_iter().take(MAX_FAULTS));
        self.program.own.extend(added);
        Ok(warnings)
    }

    /// Compares the writes of the script `name` with the tables and with the earlier scripts. The
    /// named values may still change, so they are compared when the game is packed.
    fn check_overlaps(
        &self,
        name: &str,
        added: &[Write],
        errors: &mut Vec<Error>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let game = self.game;
        let tables = self.tables_before_packing();
        let mut writes = Writes::before_the_modder(game, self.program()?, &tables, &game.files);
        writes.add_own(&self.program.own);
        writes.add_own(added);
        let mut overlaps = writes.overlaps();
        overlaps.retain(|overlap| {
            matches!(&overlap.later.source, Source::OwnScript { script, .. } if script == name)
        });
        // One word on each command is enough.
        overlaps.dedup_by(|a, b| std::ptr::eq(a.later, b.later) && a.verdict == b.verdict);
        for overlap in overlaps {
            match overlap.verdict {
                Verdict::Conflict => errors.push(overlap.to_error()),
                _ => warnings.push(overlap.to_error().message().into()),
            }
        }
        Ok(())
    }

    /// Whether a script writes to what is neither a text nor in the data segment.
    pub(super) fn patches_code(&self) -> bool {
        let program = (!self.program.own.is_empty()).then(|| self.game.program()).flatten();
        program.is_some_and(|program| {
            let data = data_segment(&program.stock).unwrap_or(0);
            let spans: Vec<Span> = program.contents.spans().collect();
            let mut offsets = self.program.own.iter().map(|own| own.patch.offset);
            offsets.any(|at| at < data && !spans.iter().any(|span| span.range.contains(&at)))
        })
    }

    /// Only `%patch` and `%patchfile` have offsets, which differ between versions.
    fn other_version(&self, commands: &[Command]) -> Option<String> {
        let usual = ckpatch::usual_version(self.game.id())?;
        let own = self.game.version().filter(|own| *own != usual)?;
        let unguarded = commands.iter().take_while(|command| command.name != "version");
        let first = unguarded.into_iter().find(|command| command.name.starts_with("patch"))?;
        Some(first.say(format!(
            "published patches are for version {usual}, and this game is {own}, where they do \
             something else. If this one is for {own}, put %version {own} before it"
        )))
    }
}

/// What one command of the modder's script `name` writes.
fn own_write(name: &str, step: Step) -> Result<Write> {
    let Step { command, effect } = step;
    let (Effect::Patch(patch) | Effect::File(patch, _)) = effect? else {
        let message =
            format!("pack writes the data files and tables itself. Remove %{}", command.name);
        return Err(Error::invalid(command.say(message)).in_file(name));
    };
    Ok(Write { patch, source: Source::OwnScript { script: name.into(), place: command.place() } })
}

/// A warning, if the strings of a `%patch` run over the end of the text or table that it starts in.
fn overrun(command: &Command, spans: &[Span]) -> Option<String> {
    let Action::Patch { patch, string_end: Some(end), .. } = &command.action else { return None };
    let span = spans.iter().find(|span| span.range.contains(&patch.offset))?;
    let last = patch.bytes.get(span.range.end - 1 - patch.offset).copied();
    // Whoever ends a string just there, and goes on, writes the next text on purpose.
    let keeps_end = matches!(last, Some(0 | 0x1A));
    (*end >= span.range.end && !keeps_end).then(|| {
        format!(
            "its string runs over the end of {}, at ${:X}, and into what follows. Shorten it by {}",
            span.name,
            span.range.end - 1,
            end + 1 - span.range.end
        )
    })
}
