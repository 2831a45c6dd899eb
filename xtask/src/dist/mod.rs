//! Makes the release archives, and walks through a first mod with each way of installing.

mod licenses;
mod walk;
mod windows;

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use zip::write::SimpleFileOptions;

use crate::support::files::{Files, ensure_same, read_files};
use crate::support::run::{self, Extract, cargo, output, workspace};

pub fn run(windows: bool, install: bool) -> Result<()> {
    let extract = Extract::build()?;
    let scratch = tempfile::tempdir()?;
    let manual = manual(&extract, scratch.path())?;

    let mut files = manual.clone();
    files.insert(licenses::FILE.into(), licenses::gather("host-tuple")?.into());
    files.insert(format!("extract{EXE_SUFFIX}"), fs::read(&extract.0)?);
    let unzipped = archive(&format!("{ARCH}-{OS}"), &files, scratch.path())?;
    let made = walk::native(&Extract::within(&unzipped))?;
    println!("  its binary runs the walk-through");

    if windows {
        let mut files = manual;
        let notices = licenses::gather(windows::RUSTUP_TARGET)? + &windows::runtime_notice()?;
        files.insert(licenses::FILE.into(), notices.into());
        files.insert("extract.exe".into(), fs::read(windows::build()?)?);
        let unzipped = archive("x86_64-windows", &files, scratch.path())?;
        match windows::Wine::start(&scratch.path().join("wine"))? {
            Some(wine) => {
                let made_there = walk::through(&|| wine.command(&unzipped.join("extract.exe")))?;
                ensure_same(&made_there, &made, "the walk-through under Wine")?;
                println!(
                    "  under Wine, its binary runs the walk-through and writes the same files"
                );
            }
            None => println!("  its binary was not tried, since Wine is not installed"),
        }
    }
    if install {
        try_cargo_install(scratch.path())?;
    }
    Ok(())
}

/// What every archive holds besides the program.
fn manual(extract: &Extract, scratch: &Path) -> Result<Files> {
    output(Command::new(&extract.0).args(["generate", "-o"]).arg(scratch.join("generated")))?;
    let mut files = read_files(&scratch.join("generated"))?;
    let docs = read_files(&workspace().join("docs"))?;
    files.extend(docs.into_iter().map(|(name, bytes)| (format!("docs/{name}"), bytes)));
    for name in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "NOTICE"] {
        files.insert(name.into(), fs::read(workspace().join(name))?);
    }
    Ok(files)
}

/// Writes the zip, and unzips it into `scratch`. Returns its folder there.
fn archive(system: &str, files: &Files, scratch: &Path) -> Result<PathBuf> {
    let name = format!("extract-{}-{system}", env!("CARGO_PKG_VERSION"));
    fs::create_dir_all(run::target_dir().join("dist"))?;
    let archive = run::target_dir().join(format!("dist/{name}.zip"));
    let mut zip = zip::ZipWriter::new(File::create(&archive)?);
    for (path, bytes) in files {
        let mode = if path.trim_end_matches(".exe") == "extract" { 0o755 } else { 0o644 };
        zip.start_file(
            format!("{name}/{path}"),
            SimpleFileOptions::default().unix_permissions(mode),
        )?;
        zip.write_all(bytes)?;
    }
    zip.finish()?;
    zip::ZipArchive::new(File::open(&archive)?)?.extract(scratch)?;
    println!("{}: {} files", archive.display(), files.len());
    Ok(scratch.join(name))
}

fn try_cargo_install(scratch: &Path) -> Result<()> {
    let url = format!("file://{}", workspace().display());
    for source in [&["--path", "crates/extract"][..], &["--git", &url, "id-extract"]] {
        let root = scratch.join(format!("installed{}", source[0]));
        let mut install = cargo(&["install", "--locked", "--root"]);
        install.arg(&root).args(source).arg("--target-dir").arg(run::target_dir().join("install"));
        output(&mut install)?;
        walk::native(&Extract::within(&root.join("bin")))?;
        println!("cargo install {}: its binary runs the walk-through", source[0]);
    }
    Ok(())
}
