//! The commands of docs/first-mod.md, on a synthetic game, in a folder outside the checkout.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::modding::Indexed;
use crate::support::files::{Files, ensure_same, read_files};
use crate::support::run::{Extract, output, workspace};

/// Writes down its arguments, where DOSBox would run them.
const DOSBOX: &str = r#"#include <stdio.h>
int main(int count, char **words) {
    FILE *file = fopen("started", "wb");
    for (int i = 1; i < count; i++) fprintf(file, "%s\n", words[i]);
    return fclose(file);
}
"#;

pub fn build_dosbox(compiler: &str, program: &Path) -> Result<()> {
    let source = program.with_extension("c");
    fs::write(&source, DOSBOX)?;
    output(Command::new(compiler).arg(source).arg("-o").arg(program)).map(drop)
}

pub fn native(extract: &Extract) -> Result<Files> {
    let scratch = tempfile::tempdir()?;
    let dosbox = scratch.path().join("dosbox").with_extension(std::env::consts::EXE_EXTENSION);
    build_dosbox("cc", &dosbox)?;
    through(&|| {
        let mut command = Command::new(&extract.0);
        command.env("EXTRACT_DOSBOX", &dosbox);
        command
    })
}

/// Returns the files that every system must agree on.
pub fn through(extract: &dyn Fn() -> Command) -> Result<Files> {
    let scratch = tempfile::Builder::new().prefix("Zoë's mods & more").tempdir()?;
    let desk = scratch.path();
    let game = read_files(&workspace().join("testdata/keen"))?;
    let mut zip = zip::ZipWriter::new(File::create(desk.join("keen4.zip"))?);
    for (name, bytes) in &read_files(&workspace().join("testdata/downloads/apogee"))? {
        zip.start_file(format!("KEEN4/{name}"), zip::write::SimpleFileOptions::default())?;
        zip.write_all(bytes)?;
    }
    zip.finish()?;

    let page = fs::read_to_string(workspace().join("docs/first-mod.md"))?;
    for (step, line) in page.lines().filter_map(|line| line.strip_prefix("extract ")).enumerate() {
        let said = output(extract().args(line.split(' ')).current_dir(desk))?;
        let is_mixed =
            |word: &str| word.contains('/') && word.contains('\\') || word.contains(r"\\?\");
        ensure!(
            !said.split_whitespace().any(is_mixed),
            "extract {line} printed an odd path: {said}"
        );
        if step == 0 {
            let pictures = desk.join("keen4-mod/graphics/pictures");
            let title = read_files(&pictures)?.into_keys().next().context("no picture")?;
            Indexed::edit(&pictures.join(title), |image| image.paint(8, 8, 16, |_, _| 13))?;
        }
    }

    let played = read_files(&desk.join("keen4-mod/.extract/play/game"))?;
    ensure!(played != game, "the walk-through should play an edit");
    ensure_same(&read_files(&desk.join("my-first-mod-game"))?, &played, "the receiver's game")?;
    let mut made = read_files(desk)?;
    let started = made.get("keen4-mod/.extract/play/started").cloned().unwrap_or_default();
    ensure!(String::from_utf8(started)?.contains("KEEN4E.EXE /TEDLEVEL"), "play started no level");
    // It has a hash of the output's place.
    made.retain(|path, _| !path.ends_with("outputs.json"));
    Ok(made)
}
