use std::path::PathBuf;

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
    classic_root: bool,
}

#[derive(Serialize)]
struct TableReport {
    offset: usize,
    width: usize,
    entries: usize,
    data_size: usize,
    /// The archive beside the program that has this size.
    data_file: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let archives = |tree: &Tree| -> Vec<(String, usize)> {
        let sizes = tree.sizes().map(|(path, size)| (paths::split(path).1, size));
        sizes
            .filter(|(name, _)| Game::is_archive_name(name))
            .map(|(name, size)| (name.into(), size))
            .collect()
    };
    let mut files = Vec::new();
    if let Some(mut tree) = Tree::open(&args.path)? {
        let archives = archives(&tree);
        let programs = tree.read(|name| (paths::extension(name) == "exe").then(|| name.into()))?;
        tree.warnings.iter().for_each(ui::warn);
        for (name, bytes) in programs.iter() {
            files.extend(
                scan(name, bytes, &archives).map_err(|error| ui::warn(format_args!("{error:#}"))),
            );
        }
        ensure!(
            !files.is_empty(),
            "{} holds no EXE that can be scanned. Name the file to scan",
            args.path.display()
        );
    } else {
        let archives = Tree::beside(&args.path).map(|tree| archives(&tree)).unwrap_or_default();
        files.push(scan(
            &args.path.file_name().unwrap_or_default().to_string_lossy(),
            &disk::read(&args.path)?,
            &archives,
        )?);
    }
    if args.json {
        ui::print_json(&Report { files })
    } else {
        ui::print(&files.iter().map(to_text).collect::<String>())
    }
}

fn scan(name: &str, bytes: &[u8], archives: &[(String, usize)]) -> Result<FileReport> {
    let executable = Executable::parse(bytes).with_context(|| name.to_owned())?;
    let sizes: Vec<usize> = archives.iter().map(|(_, size)| *size).collect();
    let dictionaries = executable.dictionaries().into_iter();
    let tables = executable.offset_tables(&sizes).into_iter().map(|table| TableReport {
        offset: table.offset,
        width: table.width,
        entries: table.entries,
        data_size: table.data_len,
        data_file: archives
            .iter()
            .find(|(_, size)| *size == table.data_len)
            .map(|(name, _)| name.clone()),
    });
    Ok(FileReport {
        file: name.into(),
        format: executable.format().to_string(),
        packer: executable.packer().map(Into::into),
        image_size: executable.image().len(),
        dictionaries: dictionaries
            .map(|d| DictionaryReport { offset: d.offset, classic_root: d.classic_root })
            .collect(),
        offset_tables: tables.collect(),
    })
}

fn to_text(report: &FileReport) -> String {
    let packer = report.packer.as_deref().unwrap_or("not packed");
    let mut text = format!(
        "{}: {}, {packer}, image of {} bytes\n",
        report.file,
        report.format,
        figure(report.image_size)
    );
    for found in &report.dictionaries {
        let how = if found.classic_root { "by its root 00 00 FD 01" } else { "by structure" };
        let overlaps = |other: &&DictionaryReport| {
            (1..huff_core::Dictionary::SIZE).contains(&other.offset.abs_diff(found.offset))
        };
        let doubt = report
            .dictionaries
            .iter()
            .find(overlaps)
            .map(|other| format!("; it overlaps 0x{:X}, so one is false", other.offset));
        text += &format!(
            "  dictionary    0x{:05X}  found {how}{}\n",
            found.offset,
            doubt.unwrap_or_default()
        );
    }
    for table in &report.offset_tables {
        let target = table.data_file.clone().unwrap_or_else(|| {
            format!("a file of {} bytes, if it is one", figure(table.data_size))
        });
        text += &format!(
            "  offset table  0x{:05X}  {} entries of {} bytes, for {target}\n",
            table.offset, table.entries, table.width
        );
    }
    if report.dictionaries.is_empty() && report.offset_tables.is_empty() {
        text += "  no dictionary and no offset table\n";
    }
    text
}
