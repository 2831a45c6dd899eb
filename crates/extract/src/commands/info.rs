use anyhow::Result;
use idformats::{Archive, Entry, Game, State};
use serde::Serialize;

use crate::project::layout::manifest::{GameRecord, Kind, TableRecord};
use crate::project::layout::names::is_asked_for;
use crate::source::GameArgs;
use crate::ui;
use crate::words::figure;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    game: GameArgs,
}

#[derive(Serialize)]
struct Report<'a> {
    game: GameRecord,
    way: &'a [String],
    executable: Option<ExecutableReport<'a>>,
    script: Option<&'a str>,
    archives: Vec<ArchiveReport<'a>>,
    other_files: Vec<&'a str>,
}

#[derive(Serialize)]
struct ExecutableReport<'a> {
    file: &'a str,
    packer: Option<&'a str>,
    image_size: usize,
    palette_offset: Option<usize>,
}

#[derive(Serialize)]
struct ArchiveReport<'a> {
    file: &'a str,
    format: String,
    #[serde(skip)]
    storage: String,
    size: usize,
    decoded_size: usize,
    chunks: usize,
    present: usize,
    damaged: usize,
    tables: Vec<TableRecord>,
    sections: Vec<Section>,
}

/// Chunks of one kind in a row.
#[derive(Serialize)]
struct Section {
    kind: Kind,
    /// Which tiles these are.
    name: Option<String>,
    first: usize,
    /// Chunks, empty ones included.
    count: usize,
    /// Files that `unpack` writes for them.
    files: usize,
}

pub fn run(args: &Args) -> Result<()> {
    let source = ui::with_warnings(|warnings| args.game.open(Vec::new(), warnings))?;
    let game = &source.game;
    source.warnings().iter().for_each(ui::warn);
    source.hint().into_iter().for_each(ui::help);
    game.damage().for_each(ui::warn);
    let wanted = |archive: &&Archive| is_asked_for(&source.options, archive.file());
    let archives: Vec<_> =
        game.archives().iter().filter(wanted).map(|archive| describe(game, archive)).collect();
    let executable = game.executable().map(|(file, executable)| ExecutableReport {
        file,
        packer: executable.packer(),
        image_size: executable.image().len(),
        palette_offset: game.palette_place().map(|place| place.offset),
    });
    let is_known = |name: &str| {
        let is_table =
            archives.iter().flat_map(|archive| &archive.tables).any(|table| table.file == name);
        is_table
            || game.archive(name).is_some()
            || game.archives().iter().any(|archive| archive.layout_file() == Some(name))
            || [game.script(), executable.as_ref().map(|e| e.file)].contains(&Some(name))
    };
    let other_files =
        game.files().iter().map(|(name, _)| name).filter(|name| !is_known(name)).collect();
    let report = Report {
        game: game.into(),
        way: &source.way,
        executable,
        script: game.script(),
        archives,
        other_files,
    };
    if args.json { ui::print_json(&report) } else { ui::print(&to_text(&report)) }
}

fn describe<'a>(game: &'a Game, archive: &'a Archive) -> ArchiveReport<'a> {
    let entries: Vec<&Entry> =
        game.entries().iter().filter(|entry| entry.file() == archive.file()).collect();
    let section = |run: &[&Entry]| Section {
        kind: run[0].kind().into(),
        name: run[0].name().filter(|_| run[0].kind() == idformats::Kind::Tiles).map(Into::into),
        first: run[0].index(),
        count: run[run.len() - 1].index() + run[run.len() - 1].count() - run[0].index(),
        files: run.iter().filter(|entry| entry.state() == State::Present).count(),
    };
    let sections = entries
        .chunk_by(|a, b| a.kind() == b.kind() && a.kind() != idformats::Kind::Tiles)
        .map(section);
    let present = archive.chunks().iter().filter_map(|chunk| chunk.data());
    ArchiveReport {
        file: archive.file(),
        format: archive.format().to_string(),
        storage: archive.describe(),
        size: archive.files().filter_map(|file| game.files().get(file)).map(<[u8]>::len).sum(),
        decoded_size: present.clone().map(<[u8]>::len).sum(),
        chunks: archive.chunks().len(),
        present: present.count(),
        damaged: game.damage().filter(|error| error.file() == Some(archive.file())).count(),
        tables: TableRecord::of(archive),
        sections: sections.filter(|section| section.files > 0).collect(),
    }
}

fn to_text(report: &Report<'_>) -> String {
    let mut lines = vec![report.game.to_string()];
    if !report.way.is_empty() {
        lines.push(format!("Found in {}", report.way.join(" > ")));
    }
    if let Some(exe) = &report.executable {
        let packer = exe.packer.unwrap_or("not packed");
        let palette = exe
            .palette_offset
            .map(|offset| format!(", palette at 0x{offset:X}"))
            .unwrap_or_default();
        lines.push(format!(
            "{}: {packer}, image of {} bytes{palette}",
            exe.file,
            figure(exe.image_size)
        ));
    }
    lines.extend(report.script.map(|script| format!("{script}: CKPatch script")));
    for archive in &report.archives {
        let size = figure(archive.size);
        let decoded = figure(archive.decoded_size);
        lines.push(format!(
            "\n{}: {} ({}), {size} bytes, {decoded} decoded",
            archive.file, archive.format, archive.storage
        ));
        if archive.chunks > 1 {
            lines.push(format!(
                "  {:16} {}, of which {} present",
                "chunks",
                figure(archive.chunks),
                figure(archive.present)
            ));
        }
        for table in &archive.tables {
            let offset = if table.in_executable || table.offset > 0 {
                format!(" at 0x{:X}", table.offset)
            } else {
                String::new()
            };
            lines.push(format!("  {:16} {}{offset}", table.kind, table.file));
        }
        for section in &archive.sections {
            let content = section.name.clone().unwrap_or_else(|| figure(section.files));
            let range = match section.count {
                1 => format!("chunk {}", section.first),
                count => format!("chunks {} to {}", section.first, section.first + count - 1),
            };
            lines.push(format!("  {:16} {content} in {range}", section.kind.name()));
        }
    }
    if !report.other_files.is_empty() {
        lines.push(format!("\nPassed through: {}", report.other_files.join(", ")));
    }
    lines.join("\n")
}
