//! Makes the release archive, and walks through a first mod with each way of installing.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use anyhow::{Result, ensure};
use zip::write::SimpleFileOptions;

use crate::edit::{Indexed, Mod};
use crate::run::{self, Extract, cargo, ensure_same, output, read_files, workspace};

pub fn run(install: bool) -> Result<()> {
    let (extract, scratch) = (Extract::build()?, tempfile::tempdir()?);
    output(
        Command::new(&extract.0).args(["generate", "-o"]).arg(scratch.path().join("generated")),
    )?;
    let mut files = read_files(&scratch.path().join("generated"))?;
    files.extend(
        read_files(&workspace().join("docs"))?
            .into_iter()
            .map(|(name, bytes)| (format!("docs/{name}"), bytes)),
    );
    for name in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "NOTICE"] {
        files.insert(name.into(), fs::read(workspace().join(name))?);
    }
    let binary = format!("extract{}", std::env::consts::EXE_SUFFIX);
    files.insert(binary.clone(), fs::read(&extract.0)?);

    let name = format!(
        "extract-{}-{}-{}",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::ARCH,
        std::env::consts::OS
    );
    fs::create_dir_all(run::target_dir().join("dist"))?;
    let archive = run::target_dir().join(format!("dist/{name}.zip"));
    let mut zip = zip::ZipWriter::new(File::create(&archive)?);
    for (path, bytes) in &files {
        let mode = if *path == binary { 0o755 } else { 0o644 };
        zip.start_file(
            format!("{name}/{path}"),
            SimpleFileOptions::default().unix_permissions(mode),
        )?;
        zip.write_all(bytes)?;
    }
    zip.finish()?;
    zip::ZipArchive::new(File::open(&archive)?)?.extract(scratch.path())?;
    walk_through(&Extract::within(&scratch.path().join(name)))?;
    println!("{}: {} files, and its binary runs the walk-through", archive.display(), files.len());

    if install {
        let url = format!("file://{}", workspace().display());
        for (i, source) in [&["--path", "crates/extract"][..], &["--git", &url, "id-extract"]]
            .into_iter()
            .enumerate()
        {
            let root = scratch.path().join(format!("installed-{i}"));
            output(
                cargo(&["install", "--locked", "--root"])
                    .arg(&root)
                    .args(source)
                    .arg("--target-dir")
                    .arg(run::target_dir().join("install")),
            )?;
            walk_through(&Extract::within(&root.join("bin")))?;
            println!("cargo install {}: its binary runs the walk-through", source[0]);
        }
    }
    Ok(())
}

/// The commands of docs/first-mod.md, in a folder outside the checkout.
fn walk_through(extract: &Extract) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let game = read_files(&workspace().join("testdata/keen"))?;
    run::write_files(&scratch.path().join("testdata/keen"), &game)?;
    let page = fs::read_to_string(workspace().join("docs/first-mod.md"))?;
    let mut packs = Vec::new();
    for line in page.lines().filter_map(|line| line.strip_prefix("extract ")) {
        output(Command::new(&extract.0).args(line.split(' ')).current_dir(scratch.path()))?;
        if line.starts_with("unpack") {
            let title = &Mod::open(scratch.path().join("my-mod"))?.of_kind("picture")[0];
            Indexed::edit(title, |image| image.paint(8, 8, 16, |_, _| 13))?;
        } else if line.starts_with("pack") {
            packs.push(read_files(&scratch.path().join("my-game"))?);
        }
    }
    ensure!(
        packs.len() == 2 && packs[0] != game,
        "the walk-through should pack an edit, restore it and pack again"
    );
    ensure_same(&packs[1], &game, "the game after restore")
}
