//! `extract status`: lists a mod's edits, and all that `pack` would refuse or warn of.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use idformats::{Files, Game, Target};
use serde::Serialize;

use super::pack::Encoding;
use crate::paths;
use crate::project::Project;
use crate::project::changes::finding::{Budget, Finding, with_label};
use crate::project::changes::{self, Changes, Edit};
use crate::project::inventory::{Key, Slot};
use crate::project::layout::manifest::Kind;
use crate::project::transaction::ReadAccess;
use crate::words::figure;
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Check the unedited files too, and report problems that the original game also has
    #[arg(long)]
    all: bool,
    /// Exit with code 1 if there is a problem
    #[arg(long)]
    strict: bool,
    #[command(flatten, next_help_heading = "Check as if packing with")]
    encoding: Encoding,
}

/// What `--json` prints. The names of the fields are its keys, and must not change.
#[derive(Serialize)]
struct Report<'a> {
    /// Whether `pack` would accept the mod.
    packs: bool,
    edits: Vec<EditReport<'a>>,
    problems: &'a [Finding],
    warnings: &'a [Finding],
    strays: Vec<Stray<'a>>,
    archives: Vec<Growth<'a>>,
    budgets: &'a [Budget],
}

#[derive(Serialize)]
struct EditReport<'a> {
    path: &'a str,
    label: Option<&'static str>,
    /// One of `added`, `deleted` and `edited`.
    change: &'static str,
    /// The game's file that the edit goes into. `index` is the chunk's number there.
    file: Option<&'a str>,
    index: Option<usize>,
    kind: Option<Kind>,
}

/// A file that `pack` does not read.
#[derive(Serialize)]
struct Stray<'a> {
    path: &'a str,
    /// What to do about it, if it looks like an edit.
    advice: Option<&'a str>,
}

/// The size of an archive before and after packing, in bytes.
#[derive(Serialize)]
struct Growth<'a> {
    file: &'a str,
    original_size: usize,
    size: usize,
    growth: isize,
}

/// The chunk of the game that an edit replaces.
#[derive(Clone, Copy)]
struct EditedChunk<'a> {
    file: &'a str,
    /// An added asset has no number until it is packed.
    index: Option<usize>,
    kind: Kind,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let mut changes = changes::find(&project, args.encoding.reading())?;
    let options = args.encoding.options(&project.game)?;
    // Only the problems with the headers are of interest here.
    super::source_mod::update_headers(args.encoding.headers.as_deref(), &mut changes, &options);
    if args.all {
        changes.review_all(&options);
    } else {
        changes.review(&options);
    }
    let packed = changes.try_pack(&options);
    super::upkeep::release_and_update_tilesets(access, &changes);

    let report = Report {
        packs: changes.can_be_packed(),
        edits: changes.edits.iter().map(|edit| describe_edit(&changes, edit)).collect(),
        problems: &changes.problems,
        warnings: &changes.warnings,
        strays: list_strays(&changes),
        archives: match &packed {
            // A pk3 holds none of the game's archives as they are.
            Some(packed) if options.target != Target::EcWolf => {
                measure_growth(&project.game, &packed.files)
            }
            _ => Vec::new(),
        },
        budgets: &changes.budgets,
    };
    if args.json {
        ui::print_json(&report)?;
    } else {
        ui::print(&to_text(&report))?;
    }

    ensure!(
        !args.strict || changes.problems.is_empty(),
        "found {}",
        words::count(changes.problems.len(), "problem")
    );
    Ok(())
}

fn list_strays<'a>(changes: &'a Changes<'_>) -> Vec<Stray<'a>> {
    let unread = changes.inventory.unread();
    unread.map(|part| Stray { path: part.path(), advice: part.advice.as_deref() }).collect()
}

/// Compares the size of each archive in the original game with its size in the packed one.
fn measure_growth<'a>(original: &'a Game, packed: &Files) -> Vec<Growth<'a>> {
    let mut archives = Vec::new();
    for archive in original.archives() {
        let file = archive.file();
        if let (Some(before), Some(after)) = (original.files().get(file), packed.get(file)) {
            let growth = after.len() as isize - before.len() as isize;
            archives.push(Growth { file, original_size: before.len(), size: after.len(), growth });
        }
    }
    archives
}

fn describe_edit<'a>(changes: &Changes<'a>, edit: &'a Edit) -> EditReport<'a> {
    let change = if edit.added {
        "added"
    } else if changes.project.folder.find(&edit.path).is_none() {
        "deleted"
    } else {
        "edited"
    };
    let chunk = edited_chunk(changes, edit);
    EditReport {
        path: &edit.path,
        label: edit.label,
        change,
        file: chunk.map(|chunk| chunk.file),
        index: chunk.and_then(|chunk| chunk.index),
        kind: chunk.map(|chunk| chunk.kind),
    }
}

/// Finds the chunk that an edit replaces. A script, for example, replaces none.
fn edited_chunk<'a>(changes: &Changes<'a>, edit: &'a Edit) -> Option<EditedChunk<'a>> {
    if let Some((entry, _)) = &edit.asset {
        let kind = entry.kind().into();
        let index = entry.is_in_files().then_some(entry.index());
        return Some(EditedChunk { file: entry.file(), index, kind });
    }
    // A file that cannot be read has no asset, but the manifest still says where it belongs.
    let mut parts = changes.inventory.assets();
    let part = parts.find(|part| part.paths().any(|path| path == edit.path))?;
    let Key::Asset(Slot::Listed { archive, record, .. }) = part.key else { return None };
    Some(EditedChunk { file: archive, index: Some(record.index), kind: record.kind })
}

/// Writes the report for people: a section for each list that is not empty, and then the verdict.
fn to_text(report: &Report<'_>) -> String {
    let resized = report.archives.iter().filter(|archive| archive.growth != 0);
    // A warning about a stray file is shown beside that file, and not a second time.
    let warnings = report.warnings.iter().filter(|warning| !is_about_stray(report, warning));
    let sections: [(&str, Vec<String>); 6] = [
        ("Edits", report.edits.iter().map(edit_line).collect()),
        ("Sizes", resized.map(growth_line).collect()),
        ("Budgets", budget_lines(report.budgets)),
        ("Stray files", report.strays.iter().map(stray_line).collect()),
        ("Warnings", warnings.map(Finding::to_string).collect()),
        ("Problems", report.problems.iter().map(Finding::to_string).collect()),
    ];

    let mut text = String::new();
    for (title, lines) in sections {
        if !lines.is_empty() {
            text += &format!("{title}:\n  {}\n", lines.join("\n  "));
        }
    }
    text + verdict(report)
}

fn is_about_stray(report: &Report<'_>, finding: &Finding) -> bool {
    report.strays.iter().any(|stray| finding.path.as_deref() == Some(stray.path))
}

fn edit_line(edit: &EditReport<'_>) -> String {
    let mut line = format!("{:7} {}", edit.change, with_label(edit.path, edit.label));
    // The things in an EXE are numbered only by this program, so their numbers would mean nothing.
    if let (Some(file), Some(index)) = (edit.file, edit.index)
        && paths::extension(file) != "exe"
    {
        line += &format!(" (chunk {index} of {file})");
    }
    line
}

fn growth_line(archive: &Growth<'_>) -> String {
    let (before, after) = (figure(archive.original_size), figure(archive.size));
    format!("{}: {before} to {after} bytes ({:+})", archive.file, archive.growth)
}

fn stray_line(stray: &Stray<'_>) -> String {
    match stray.advice {
        Some(advice) => format!("{}: {advice}", stray.path),
        None => stray.path.into(),
    }
}

/// Writes the name of each level, with its budgets indented below it.
fn budget_lines(budgets: &[Budget]) -> Vec<String> {
    let mut lines = Vec::new();
    for level in budgets.chunk_by(|a, b| a.path == b.path) {
        lines.push(level[0].path.clone());
        lines.extend(level.iter().map(|budget| format!("  {budget}")));
    }
    lines
}

/// Gives the last line of the report, which says whether the mod can be packed.
fn verdict(report: &Report<'_>) -> &'static str {
    if !report.packs {
        "pack would refuse this mod"
    } else if !report.problems.is_empty() {
        "The original has these problems too, so pack accepts them"
    } else if report.edits.is_empty() {
        "Nothing is edited"
    } else {
        "Ready to pack"
    }
}
