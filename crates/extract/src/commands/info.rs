//! `extract info`: describes a game, its archives, and where their tables are.

use anyhow::Result;
use idformats::{Archive, Chunk, Entry, Game, State};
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

/// What `--json` prints. The names of the fields are its keys, and must not change.
#[derive(Serialize)]
struct Report<'a> {
    game: GameRecord,
    /// The zips, installers and folders that lead to the game, the outermost first.
    way: &'a [String],
    executable: Option<ExecutableReport<'a>>,
    script: Option<&'a str>,
    archives: Vec<ArchiveReport<'a>>,
    /// The files that are not understood, and pass through `pack` unchanged.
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
    /// How the chunks are compressed, in words.
    #[serde(skip)]
    storage: String,
    size: usize,
    decoded_size: usize,
    chunks: usize,
    /// How many of the chunks hold data.
    present: usize,
    damaged: usize,
    tables: Vec<TableRecord>,
    sections: Vec<Section>,
}

/// A run of chunks of one kind.
#[derive(Serialize)]
struct Section {
    kind: Kind,
    /// The name of a tile sheet. Other sections have none.
    name: Option<String>,
    first: usize,
    /// How many chunks there are, empty ones included.
    count: usize,
    /// How many files `unpack` writes for these chunks.
    files: usize,
}

pub fn run(args: &Args) -> Result<()> {
    let source = ui::with_warnings(|warnings| args.game.open(Vec::new(), warnings))?;
    let game = &source.game;
    source.warnings().iter().for_each(ui::warn);
    source.palette_hint().into_iter().for_each(ui::help);
    game.damage().for_each(ui::warn);

    let mut archives = Vec::new();
    for archive in game.archives() {
        if is_asked_for(&source.options, archive.file()) {
            archives.push(describe_archive(game, archive));
        }
    }
    let file_names = game.files().iter().map(|(name, _)| name);
    let report = Report {
        game: game.into(),
        way: &source.wrapper_names,
        executable: describe_executable(game),
        script: game.script(),
        other_files: file_names.filter(|name| !is_understood(game, &archives, name)).collect(),
        archives,
    };
    if args.json { ui::print_json(&report) } else { ui::print(&to_text(&report)) }
}

/// Whether a file is an archive, a table, the EXE or the script of the game.
fn is_understood(game: &Game, archives: &[ArchiveReport<'_>], name: &str) -> bool {
    let mut tables = archives.iter().flat_map(|archive| &archive.tables);
    tables.any(|table| table.file == name)
        || game.archive(name).is_some()
        || game.archives().iter().any(|archive| archive.layout_file() == Some(name))
        || game.script() == Some(name)
        || game.executable().is_some_and(|(file, _)| file == name)
}

fn describe_executable(game: &Game) -> Option<ExecutableReport<'_>> {
    let (file, executable) = game.executable()?;
    Some(ExecutableReport {
        file,
        packer: executable.packer(),
        image_size: executable.image().len(),
        palette_offset: game.palette_place().map(|place| place.offset),
    })
}

fn describe_archive<'a>(game: &'a Game, archive: &'a Archive) -> ArchiveReport<'a> {
    let present_chunks: Vec<&[u8]> = archive.chunks().iter().filter_map(Chunk::data).collect();
    ArchiveReport {
        file: archive.file(),
        format: archive.format().to_string(),
        storage: archive.describe(),
        size: archive.files().filter_map(|file| game.files().get(file)).map(<[u8]>::len).sum(),
        decoded_size: present_chunks.iter().map(|data| data.len()).sum(),
        chunks: archive.chunks().len(),
        present: present_chunks.len(),
        damaged: game.damage().filter(|error| error.file() == Some(archive.file())).count(),
        tables: TableRecord::for_archive(archive),
        sections: list_sections(game, archive),
    }
}

/// Divides an archive into runs of one kind, and leaves out those that hold nothing.
fn list_sections(game: &Game, archive: &Archive) -> Vec<Section> {
    let entries: Vec<&Entry> =
        game.entries().iter().filter(|entry| entry.file() == archive.file()).collect();
    let mut sections = Vec::new();
    // Each tile sheet is a section by itself.
    for run in entries.chunk_by(|a, b| a.kind() == b.kind() && !is_tile_sheet(a)) {
        let files = run.iter().filter(|entry| entry.state() == State::Present).count();
        if files == 0 {
            continue;
        }
        let (first, last) = (run[0], run[run.len() - 1]);
        sections.push(Section {
            kind: first.kind().into(),
            name: if is_tile_sheet(first) { first.name().map(Into::into) } else { None },
            first: first.index(),
            count: last.index() + last.count() - first.index(),
            files,
        });
    }
    sections
}

fn is_tile_sheet(entry: &Entry) -> bool {
    entry.kind() == idformats::Kind::Tiles
}

/// Writes the report for people.
fn to_text(report: &Report<'_>) -> String {
    let mut lines = vec![report.game.to_string()];
    if !report.way.is_empty() {
        lines.push(format!("Found in {}", report.way.join(" > ")));
    }
    if let Some(executable) = &report.executable {
        lines.push(executable_line(executable));
    }
    if let Some(script) = report.script {
        lines.push(format!("{script}: CKPatch script"));
    }
    for archive in &report.archives {
        lines.push(String::new());
        lines.extend(archive_lines(archive));
    }
    if !report.other_files.is_empty() {
        lines.push(format!("\nPassed through: {}", report.other_files.join(", ")));
    }
    lines.join("\n")
}

fn executable_line(executable: &ExecutableReport<'_>) -> String {
    let packer = executable.packer.unwrap_or("not packed");
    let size = figure(executable.image_size);
    let mut line = format!("{}: {packer}, image of {size} bytes", executable.file);
    if let Some(offset) = executable.palette_offset {
        line += &format!(", palette at 0x{offset:X}");
    }
    line
}

/// Writes an archive's heading, and then a row for each of its tables and sections.
fn archive_lines(archive: &ArchiveReport<'_>) -> Vec<String> {
    let ArchiveReport { file, format, storage, .. } = archive;
    let size = figure(archive.size);
    let decoded = figure(archive.decoded_size);
    let mut lines = vec![format!("{file}: {format} ({storage}), {size} bytes, {decoded} decoded")];

    if archive.chunks > 1 {
        let (all, present) = (figure(archive.chunks), figure(archive.present));
        lines.push(format!("  {:16} {all}, of which {present} present", "chunks"));
    }
    for table in &archive.tables {
        let mut line = format!("  {:16} {}", table.kind, table.file);
        if table.in_executable || table.offset > 0 {
            line += &format!(" at 0x{:X}", table.offset);
        }
        lines.push(line);
    }
    for section in &archive.sections {
        let content = section.name.clone().unwrap_or_else(|| figure(section.files));
        let range = match section.count {
            1 => format!("chunk {}", section.first),
            count => format!("chunks {} to {}", section.first, section.first + count - 1),
        };
        lines.push(format!("  {:16} {content} in {range}", section.kind.name()));
    }
    lines
}
