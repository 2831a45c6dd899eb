//! Finds a mod's CKPatch scripts, and says where the game is not read as they would have it.

use super::content::Content;
use super::names::{self, Role};
use super::sources::table_directive;
use crate::ckpatch::{Dialect, Script};
use crate::exe::Executable;
use crate::files::split_name;
use crate::{Archive, Error, ErrorKind, Files, Format, OpenOptions, Result, engine};

/// Those at the top come first.
pub(super) fn find(files: &Files, options: &OpenOptions) -> Result<Vec<Script>> {
    let corrections = options.corrections();
    // The loaders of Keen 1 to 3 do without %ext.
    let mut games = files.top().filter_map(|(name, _)| names::classify(name));
    let early = games.find(|file| file.role == Role::Vorticons && corrections.opens_keen_1_to_3);
    // Nor does CKPatch 0.5 need it, in any game.
    let of_old_loader = || {
        let ids = files.top().filter_map(|(name, _)| names::classify(name)).map(|file| file.id);
        ids.filter(|_| corrections.scripts_are_read_as_by_loaders).find(|id| {
            let loader = Script::loader_name(files, "", id).and_then(|name| files.get(name));
            loader.and_then(Dialect::of_loader) == Some(Dialect::V5)
        })
    };
    let parse = |(name, _): (&str, &[u8])| {
        let is_named = split_name(name).1 == "PAT";
        let assumed = is_named.then(|| early.clone().map(|file| file.id).or_else(of_old_loader));
        Script::parse(files, name, corrections, assumed.flatten().as_deref())
    };
    if let Some(name) = &options.script {
        let error = || Error::new(ErrorKind::Mismatch, "it does not start with %ext").in_file(name);
        return Ok(vec![files.find(name).and_then(parse).ok_or_else(error)?]);
    }
    let searched = |name: &str| {
        !options.no_script && (corrections.scripts_in_subfolders || !name.contains('/'))
    };
    let mut scripts: Vec<Script> =
        files.iter().filter(|(name, _)| searched(name)).filter_map(parse).collect();
    scripts.sort_by_key(|script| script.file.matches('/').count());
    Ok(scripts)
}

/// Drops what `%version` keeps from this EXE. Returns a warning if nothing is left.
pub(super) fn keep_version(
    script: &mut Script,
    executable: Option<&Executable>,
    options: &OpenOptions,
) -> Option<String> {
    let (_, profile) = engine::find(&script.id)?;
    let version = profile.version_as_of(executable?.image().len(), options.corrections())?;
    let is_skipped = script.keep_version(version);
    is_skipped.then(|| {
        format!("{}: CKPatch skips all of it, since the EXE is version {version}", script.file)
    })
}

/// Files that are or look like scripts, and were not followed.
pub(super) fn passed_over(
    files: &Files,
    scripts: &[Script],
    followed: Option<&Script>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, bytes) in files.iter().filter(|(name, _)| followed.is_none_or(|s| s.file != *name)) {
        let has_commands =
            || bytes.split(u8::is_ascii_whitespace).any(|word| word.starts_with(b"%"));
        let reason = match (scripts.iter().find(|script| script.file == name), followed) {
            (Some(_), Some(followed)) => format!("{} is", followed.file),
            (Some(script), None) => format!("it is for {}", script.id),
            (None, _) if split_name(name).1 == "PAT" && has_commands() => {
                "it does not start with %ext".into()
            }
            (None, _) => continue,
        };
        warnings.push(format!("{name}: this script is not followed, since {reason}"));
    }
    warnings
}

/// What the followed script asks for and did not get.
pub(super) fn doubts(
    files: &Files,
    script: &Script,
    archives: &[(Archive, Content)],
) -> Vec<String> {
    let mut doubts = Vec::new();
    if script.is_wide {
        doubts
            .push("it is saved as UTF-16, which CKPatch cannot read. Save it as ANSI text".into());
    }
    doubts.extend(
        script
            .unknown_command()
            .map(|name| format!("%{name:.40} is not understood, and is skipped")),
    );
    doubts.extend(script.refusal(files));
    let loader = script.loader.unwrap_or(Dialect::V11);
    for name in script.names().filter(|name| loader.misplaces(&script.id, name)) {
        doubts.push(format!(
            "{} loads %{name} into the wrong place. Pack for standalone, or use CKPatch 0.11",
            loader.name()
        ));
    }
    for patch in script.patch_files().filter(|patch| files.get(&patch.load.file).is_none()) {
        doubts.push(format!("its %patchfile line names {}, which is not there", patch.load.file));
    }
    for (archive, _) in archives {
        let role = match archive.format {
            Format::Graphics => Role::Graphics,
            Format::Audio => Role::Audio,
            _ => Role::Maps,
        };
        for table in &archive.tables {
            let is_there =
                |offset| table.places.iter().any(|p| p.in_executable && p.offset == offset);
            let patched = script.patch_files().rfind(|patch| is_there(patch.offset));
            let named =
                table_directive(role, table.kind).and_then(|command| script.load_for(command));
            let loads: Vec<_> = named.into_iter().chain(patched.map(|patch| patch.load)).collect();
            let is_used =
                |file: &str| table.places.iter().any(|p| p.file.eq_ignore_ascii_case(file));
            if let Some(load) = loads.iter().find(|load| files.get(&load.file).is_some())
                && !loads.iter().any(|load| is_used(&load.file))
            {
                doubts.push(format!(
                    "{} does not fit {}, which is read with {} instead. If the mod's own data \
                     file is missing, add it",
                    load.file, archive.file, table.places[0].file
                ));
            }
        }
    }
    doubts.into_iter().map(|doubt| format!("{}: {doubt}", script.file)).collect()
}
