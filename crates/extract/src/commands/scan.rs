//! `extract scan`: finds the packer, the dictionaries and the offset tables in any program.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use idformats::Game;
use idformats::exe::Executable;
use serde::Serialize;

use crate::source::Tree;
use crate::ui;
use crate::words::figure;
use crate::{disk, paths};

#[derive(clap::Args)]
pub struct Args {
    /// A DOS, Windows, Linux or macOS program, any other file, or a zip or folder of programs
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// What `--json` prints. The names of the fields are its keys, and must not change.
#[derive(Serialize)]
struct Report {
    files: Vec<FileReport>,
}

#[derive(Serialize)]
struct FileReport {
    file: String,
    format: String,
    packer: Option<String>,
    image_size: usize,
    dictionaries: Vec<DictionaryReport>,
    offset_tables: Vec<TableReport>,
}

#[derive(Serialize)]
struct DictionaryReport {
    offset: usize,
    /// Whether it ends in the root node that id's own dictionaries have.
    classic_root: bool,
}

#[derive(Serialize)]
struct TableReport {
    offset: usize,
    /// The number of bytes in an entry.
    width: usize,
    entries: usize,
    /// The last offset, which is the size of the archive that the table belongs to.
    data_size: usize,
    /// The archive beside the program that has this size.
    data_file: Option<String>,
}

/// A game archive near the scanned program. A table that ends in its size is likely to be its own.
struct NearbyArchive {
    name: String,
    size: usize,
}

pub fn run(args: &Args) -> Result<()> {
    let files = match Tree::open(&args.path)? {
        Some(tree) => scan_all_programs(tree, &args.path)?,
        None => vec![scan_single_file(&args.path)?],
    };
    if args.json {
        ui::print_json(&Report { files })
    } else {
        ui::print(&files.iter().map(to_text).collect::<String>())
    }
}

/// Scans every EXE in the zip or folder at `path`. One that cannot be read gets a warning.
fn scan_all_programs(mut tree: Tree, path: &Path) -> Result<Vec<FileReport>> {
    let archives = archives_in(&tree);
    let programs = tree.read(|name| (paths::extension(name) == "exe").then(|| name.into()))?;
    tree.warnings.iter().for_each(ui::warn);

    let mut reports = Vec::new();
    for (name, bytes) in programs.iter() {
        match scan(name, bytes, &archives) {
            Ok(report) => reports.push(report),
            Err(error) => ui::warn(format_args!("{error:#}")),
        }
    }
    ensure!(
        !reports.is_empty(),
        "{} holds no EXE that can be scanned. Name the file to scan",
        path.display()
    );
    Ok(reports)
}

fn scan_single_file(path: &Path) -> Result<FileReport> {
    // The archives only give the tables their names, so a folder that cannot be listed is no error.
    let archives = Tree::beside(path).map(|tree| archives_in(&tree)).unwrap_or_default();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    scan(&name, &disk::read(path)?, &archives)
}

fn archives_in(tree: &Tree) -> Vec<NearbyArchive> {
    let mut archives = Vec::new();
    for (path, size) in tree.sizes() {
        let (_, name) = paths::split(path);
        if Game::is_archive_name(name) {
            archives.push(NearbyArchive { name: name.into(), size });
        }
    }
    archives
}

/// Unpacks one program, and searches it for dictionaries and offset tables.
fn scan(name: &str, bytes: &[u8], archives: &[NearbyArchive]) -> Result<FileReport> {
    let executable = Executable::parse(bytes).with_context(|| name.to_owned())?;

    let mut dictionaries = Vec::new();
    for found in executable.dictionaries() {
        dictionaries
            .push(DictionaryReport { offset: found.offset, classic_root: found.classic_root });
    }

    let archive_sizes: Vec<usize> = archives.iter().map(|archive| archive.size).collect();
    let mut offset_tables = Vec::new();
    for table in executable.offset_tables(&archive_sizes) {
        let archive = archives.iter().find(|archive| archive.size == table.data_len);
        offset_tables.push(TableReport {
            offset: table.offset,
            width: table.width,
            entries: table.entries,
            data_size: table.data_len,
            data_file: archive.map(|archive| archive.name.clone()),
        });
    }

    Ok(FileReport {
        file: name.into(),
        format: executable.format().to_string(),
        packer: executable.packer().map(Into::into),
        image_size: executable.image().len(),
        dictionaries,
        offset_tables,
    })
}

/// Writes the report on one program for people.
fn to_text(report: &FileReport) -> String {
    let packer = report.packer.as_deref().unwrap_or("not packed");
    let size = figure(report.image_size);
    let mut text = format!("{}: {}, {packer}, image of {size} bytes\n", report.file, report.format);

    for found in &report.dictionaries {
        let how = if found.classic_root { "by its root 00 00 FD 01" } else { "by structure" };
        text += &format!("  dictionary    0x{:05X}  found {how}", found.offset);
        if let Some(other) = report.dictionaries.iter().find(|other| overlap(found, other)) {
            text += &format!("; it overlaps 0x{:X}, so only one of the two is real", other.offset);
        }
        text += "\n";
    }
    for table in &report.offset_tables {
        let archive = match &table.data_file {
            Some(name) => name.clone(),
            None => format!(
                "a file of {} bytes (none was found, so this may not be a table)",
                figure(table.data_size)
            ),
        };
        text += &format!(
            "  offset table  0x{:05X}  {} entries of {} bytes, for {archive}\n",
            table.offset, table.entries, table.width
        );
    }
    if report.dictionaries.is_empty() && report.offset_tables.is_empty() {
        text += "  no dictionary and no offset table\n";
    }
    text
}

/// Whether two different dictionaries share bytes, so that only one of them can be real.
fn overlap(first: &DictionaryReport, second: &DictionaryReport) -> bool {
    let distance = first.offset.abs_diff(second.offset);
    distance > 0 && distance < huff_core::Dictionary::SIZE
}
