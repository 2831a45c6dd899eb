//! The modder's own scripts.

use super::Editor;
use super::script::{Effect, Step, check_written};
use super::target::slots;
use crate::ckpatch::{self, Action, Command, Dialect};
use crate::engine::data_segment;
use crate::engine::region::Span;
use crate::exe::Patch;
use crate::{Error, Files, Result};

/// A script is reported up to this many errors, and as many warnings.
const MAX_FAULTS: usize = 20;

#[derive(Debug)]
pub(super) struct OwnPatch {
    pub script: String,
    /// Its line and column, in words.
    pub place: String,
    pub patch: Patch,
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
        let is_current = game.corrections.scripts_are_read_as_by_loaders;
        let dialect = if is_current { Dialect::Loose } else { Dialect::LikeC };
        let commands = ckpatch::read(name, &ckpatch::to_dos(text), dialect, files);
        let (steps, mut warnings) = program.loader(game, files, dialect).run(name, &commands);
        let encoding = ckpatch::doubt_of_encoding(text);

        let spans: Vec<Span> = program.contents.spans().collect();
        let doubt = |command: &Command| {
            Some(command.say(command.doubt.clone().or_else(|| overrun(command, &spans))?))
        };
        warnings.extend(steps.iter().filter_map(|step| doubt(&step.command)).take(MAX_FAULTS));
        let tables = slots::all(game);
        let patch = |Step { command, effect }: Step| {
            let refuse = |message: String| Err(Error::invalid(command.say(message)).in_file(name));
            let (Effect::Patch(patch) | Effect::File(patch, _)) = effect? else {
                return refuse(format!(
                    "pack writes the data files and tables itself. Remove %{}",
                    command.name
                ));
            };
            match tables.iter().find(|(_, span)| patch.overlaps(span)) {
                Some((kind, span)) => refuse(format!(
                    "it writes over the {kind} table, from ${:X} to ${:X}, which pack writes. \
                     Make that change in the mod's files",
                    span.start, span.end
                )),
                None => Ok(OwnPatch { script: name.into(), place: command.place(), patch }),
            }
        };
        let patches: Vec<Result<OwnPatch>> = steps.into_iter().map(patch).collect();
        let errors = patches.iter().filter_map(|patch| patch.as_ref().err().cloned());
        // A character that DOS lacks is likelier the cause than the `?` that it has become.
        let cause = encoding.as_ref().filter(|_| errors.clone().next().is_some());
        let cause = cause.map(|cause| Error::invalid(cause).in_file(name));
        Error::gather(cause.into_iter().chain(errors).take(MAX_FAULTS))?;

        let patches: Vec<OwnPatch> = patches.into_iter().flatten().collect();
        let written = self.program.own.iter().chain(&patches).map(|own| own.patch.bytes.len());
        check_written(written.sum()).map_err(|message| Error::invalid(message).in_file(name))?;
        warnings.extend(encoding);
        if patches.is_empty() && warnings.is_empty() {
            warnings.push("it holds no patch".into());
        }
        warnings.extend(self.other_version(&commands));
        warnings.extend(self.collisions(&patches).take(MAX_FAULTS));
        self.program.own.extend(patches);
        Ok(warnings)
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

    /// A word on each of `patches` that changes what an earlier script has written.
    fn collisions<'a>(&'a self, patches: &'a [OwnPatch]) -> impl Iterator<Item = String> {
        let len = self.program.own.iter().map(|own| own.patch.span().end).max().unwrap_or(0);
        let mut writers: Vec<Option<&OwnPatch>> = vec![None; len];
        for own in &self.program.own {
            writers[own.patch.span()].fill(Some(own));
        }
        let program = self.game.program().zip(self.game.script());
        patches.iter().filter_map(move |own| {
            let (at, other) = match own.patch.span().find_map(|at| Some((at, (*writers.get(at)?)?)))
            {
                Some((at, other)) => (at, format!("{} ({})", other.script, other.place)),
                None => {
                    let (program, script) = program?;
                    let is_patched = |&at: &usize| program.now.bytes[at] != program.stock.bytes[at];
                    (own.patch.span().find(is_patched)?, script.into())
                }
            };
            Some(format!(
                "{}: {other} writes the byte at ${at:X} too, and this script wins. If both are \
                 needed, move one",
                own.place
            ))
        })
    }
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
