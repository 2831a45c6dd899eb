use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::pack::Encoding;
use crate::paths;
use crate::project::Project;
use crate::project::changes::finding::{Budget, Finding, with_label};
use crate::project::changes::{self, Changes, Edit};
use crate::project::inventory::{Key, Part, Slot};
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
    /// Check unedited content too, and report what the original does as well
    #[arg(long)]
    all: bool,
    /// Exit with 1 if there is a problem
    #[arg(long)]
    strict: bool,
    #[command(flatten, next_help_heading = "Check as if packing with")]
    encoding: Encoding,
}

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
    change: &'static str,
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

#[derive(Serialize)]
struct Growth<'a> {
    file: &'a str,
    original_size: usize,
    size: usize,
    growth: isize,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let mut changes = changes::find(&project, args.encoding.reading())?;
    let options = args.encoding.options();
    if args.all {
        changes.review_all(&options);
    } else {
        changes.review(&options);
    }
    let packed = changes.try_pack(&options);
    let growth = |file| {
        let original_size = project.game.files().get(file)?.len();
        let size = packed.as_ref()?.files.get(file)?.len();
        Some(Growth { file, original_size, size, growth: size as isize - original_size as isize })
    };
    let report = Report {
        packs: changes.packs(),
        budgets: &changes.budgets,
        edits: changes.edits.iter().map(|edit| describe(&project, &changes, edit)).collect(),
        problems: &changes.problems,
        warnings: &changes.warnings,
        strays: changes
            .inventory
            .unread()
            .map(|part| Stray { path: part.path(), advice: part.advice.as_deref() })
            .collect(),
        archives: project
            .game
            .archives()
            .iter()
            .map(|archive| archive.file())
            .filter_map(growth)
            .collect(),
    };
    if args.json { ui::print_json(&report) } else { ui::print(&to_text(&report)) }?;
    ensure!(
        !args.strict || changes.problems.is_empty(),
        "found {}",
        words::count(changes.problems.len(), "problem")
    );
    Ok(())
}

fn describe<'a>(project: &'a Project, changes: &Changes<'a>, edit: &'a Edit) -> EditReport<'a> {
    // A file that cannot be read has no asset, and is known by its part.
    let listed = || {
        let has_it = |part: &&Part<'_>| part.paths().any(|path| path == edit.path);
        match changes.inventory.assets().find(has_it)?.key {
            Key::Asset(Slot::Listed { archive, record, .. }) => {
                Some((archive, record.index, record.kind))
            }
            _ => None,
        }
    };
    let place = match &edit.asset {
        Some((entry, _)) => Some((entry.file(), entry.index(), entry.kind().into())),
        None => listed(),
    };
    let change = match () {
        () if edit.added => "added",
        () if project.folder.find(&edit.path).is_none() => "deleted",
        () => "edited",
    };
    EditReport {
        path: &edit.path,
        label: edit.label,
        change,
        file: place.map(|p| p.0),
        index: place.map(|p| p.1),
        kind: place.map(|p| p.2),
    }
}

fn to_text(report: &Report<'_>) -> String {
    let edit = |edit: &EditReport<'_>| {
        let chunk =
            edit.file.zip(edit.index).map(|(file, index)| format!(" (chunk {index} of {file})"));
        let chunk = chunk.filter(|_| edit.file.is_some_and(|file| paths::extension(file) != "exe"));
        format!(
            "{:7} {}{}",
            edit.change,
            with_label(edit.path, edit.label),
            chunk.unwrap_or_default()
        )
    };
    let growth = |a: &Growth<'_>| {
        format!(
            "{}: {} to {} bytes ({:+})",
            a.file,
            figure(a.original_size),
            figure(a.size),
            a.growth
        )
    };
    let is_stray = |finding: &&Finding| {
        report.strays.iter().any(|stray| finding.path.as_deref() == Some(stray.path))
    };
    let stray = |stray: &Stray<'_>| match stray.advice {
        Some(advice) => format!("{}: {advice}", stray.path),
        None => stray.path.into(),
    };
    let sections: [(&str, Vec<String>); 6] = [
        ("Edits", report.edits.iter().map(edit).collect()),
        ("Sizes", report.archives.iter().filter(|a| a.growth != 0).map(growth).collect()),
        ("Budgets", budget_lines(report.budgets)),
        ("Stray files", report.strays.iter().map(stray).collect()),
        (
            "Warnings",
            report.warnings.iter().filter(|w| !is_stray(w)).map(Finding::to_string).collect(),
        ),
        ("Problems", report.problems.iter().map(Finding::to_string).collect()),
    ];
    let sections = sections.iter().filter(|(_, lines)| !lines.is_empty());
    let text: String =
        sections.map(|(title, lines)| format!("{title}:\n  {}\n", lines.join("\n  "))).collect();
    text + match (report.packs, report.edits.is_empty()) {
        (false, _) => "pack would refuse this mod",
        (true, _) if !report.problems.is_empty() => {
            "The original has these problems too, so pack lets them pass"
        }
        (true, false) => "Ready to pack",
        (true, true) => "Nothing is edited",
    }
}

fn budget_lines(budgets: &[Budget]) -> Vec<String> {
    let mut lines = Vec::new();
    for level in budgets.chunk_by(|a, b| a.path == b.path) {
        lines.push(level[0].path.clone());
        lines.extend(level.iter().map(|budget| format!("  {budget}")));
    }
    lines
}
