//! Has gcc confirm the headers that `pack --headers` writes, by comparing them with the packed game.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::modding::{Asset, Indexed, Mod};
use crate::support::files::read_files;
use crate::support::run::{Extract, output, workspace};

/// Each kind of asset that is added, with the label that its addition gets. A header takes such a
/// label as the name, since it has the affix of either family.
const ADDED: [(&str, &str); 4] = [
    ("picture", "pic_checkpic"),
    ("sprite", "spr_checkspr"),
    ("sound_pc", "snd_checksnd"),
    ("music", "mus_check_mus"),
];
/// The kinds of asset that a header has names for.
const NAMED: [&str; 6] = ["picture", "masked_picture", "sprite", "text", "sound_pc", "music"];

/// Checks the headers of the synthetic games.
pub fn synthetic(extract: &Extract) -> Result<()> {
    let testdata = workspace().join("testdata");
    for game in ["keen", "keen-source", "wolf"] {
        check(extract, &testdata.join(game), &testdata.join("headers").join(game), &[])?;
    }
    Ok(())
}

/// Adds an asset of each kind to `game`, and compiles the updated copies of the headers in `source`.
pub fn check(extract: &Extract, game: &Path, source: &Path, gcc_flags: &[String]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().join("mod");
    let out = scratch.path().join("out");
    let with_headers = |subcommand: &str, input: &Path, result: &Path| {
        output(
            extract.command(subcommand, input).arg("--headers").arg(source).arg("-o").arg(result),
        )
    };
    with_headers("unpack", game, &root)?;
    let before = Mod::open(extract, &root)?;
    add_one_of_each_kind(&before)?;
    with_headers("pack", &root, &out)?;

    let after = Mod::unpack(extract, &out, "--only graphics,audio")?;
    let values = expected_values(&before, &after)?;
    let program = scratch.path().join("check.c");
    fs::write(&program, assertions(&out.join("headers"), &values)?)?;
    let mut gcc = Command::new("gcc");
    gcc.args(["-fsyntax-only", "-w"]).args(gcc_flags);
    output(gcc.arg("-I").arg(out.join("headers")).arg("-I").arg(source).arg(program))?;
    println!("{}: gcc confirms {} values", source.display(), values.len());
    Ok(())
}

/// Adds a copy of the first asset of each kind, and a row to each of Keen's sheets of level tiles.
fn add_one_of_each_kind(edited: &Mod) -> Result<()> {
    for (kind, label) in ADDED {
        let first = edited.of_kind(kind).into_iter().next().context("a kind is missing")?;
        let folder = first.with_file_name("added");
        fs::create_dir_all(&folder)?;
        let extension = first.extension().unwrap_or_default();
        fs::copy(&first, folder.join(format!("0001_{label}")).with_extension(extension))?;
    }
    for sheet in ["background", "foreground"] {
        // Wolfenstein has no such sheets.
        if let Ok(path) = edited.labelled(sheet) {
            Indexed::edit(&path, |image| image.pixels.extend(vec![1; 16 * image.width]))?;
        }
    }
    Ok(())
}

/// The value that each name must have, as the packed game shows it. Names are in lower case.
fn expected_values(before: &Mod, after: &Mod) -> Result<Vec<(String, u64)>> {
    let mut values = Vec::new();
    for kind in NAMED {
        let old = section(before, kind);
        let new = section(after, kind);
        let added = ADDED.iter().find(|(added_kind, _)| *added_kind == kind);
        ensure!(new.len() == old.len() + usize::from(added.is_some()), "a {kind} was lost");
        let Some(first) = new.first() else { continue };

        // The graphics are named by their chunks, and all else by its place in its section.
        let base = if first.format == "graphics" { 0 } else { first.index };
        for (old, new) in old.iter().zip(&new) {
            ensure!(
                fs::read(&old.path)? == fs::read(&new.path)?,
                "{} has changed",
                old.path.display()
            );
            values.push((old.label.clone().context("an asset has no label")?, new.index - base));
        }
        if let (Some((_, label)), Some(last)) = (added, new.last()) {
            values.push((label.to_string(), last.index - base));
        }
    }
    values.extend(counts_and_boundaries(after));
    Ok(values)
}

/// The values of the names that count a section or say where one starts. A section that the game
/// lacks is left out.
fn counts_and_boundaries(packed: &Mod) -> Vec<(String, u64)> {
    let assets: Vec<Asset> = packed.assets().collect();
    let start_of_kind = |kind: &str| Some(assets.iter().find(|asset| asset.kind == kind)?.index);
    let start_of_sheet = |label: &str| {
        let sheet = assets.iter().find(|asset| asset.label.as_deref() == Some(label))?;
        Some(sheet.index)
    };
    let end_of_archive = |format: &str| {
        let in_archive = assets.iter().filter(|asset| asset.format == format);
        in_archive.map(|asset| asset.index + 1).max()
    };

    let mut values = Vec::new();
    for (name, value) in [
        ("numpics", Some(section(packed, "picture").len() as u64)),
        ("starttile8", start_of_sheet("8x8")),
        ("starttile16", start_of_sheet("background")),
        ("starttile16m", start_of_sheet("foreground")),
        ("numchunks", end_of_archive("graphics")),
        ("startadlibsounds", start_of_kind("sound_adlib")),
        ("startmusic", start_of_kind("music")),
        ("numsndchunks", end_of_archive("audio")),
    ] {
        if let Some(value) = value {
            values.push((name.to_owned(), value));
        }
    }
    values
}

/// The assets of one kind in a mod's archives. The words of Keen's intro are not among the pictures:
/// they lie after the tiles, and have a raw file too.
fn section(unpacked: &Mod, kind: &str) -> Vec<Asset> {
    let raw_files: Vec<Asset> = unpacked.assets().filter(|asset| asset.kind == "raw").collect();
    let mut assets: Vec<Asset> = unpacked.assets().collect();
    assets.retain(|asset| {
        let is_raw_too =
            raw_files.iter().any(|raw| raw.archive == asset.archive && raw.index == asset.index);
        asset.kind == kind && asset.format != "program" && !is_raw_too
    });
    assets
}

/// A C file with the headers in `folder`, which compiles only if each name has its value.
fn assertions(folder: &Path, values: &[(String, u64)]) -> Result<Vec<u8>> {
    let mut headers = read_files(folder)?;
    headers.retain(|name, _| name.to_ascii_lowercase().ends_with(".h"));
    let all_text: String = headers.values().map(|text| String::from_utf8_lossy(text)).collect();
    // Wolfenstein's main header includes the others.
    let mut program = match headers.get("wl_def.h") {
        Some(_) => "#include <assert.h>\n#include \"wl_def.h\"\n".to_owned(),
        None => format!("#include <assert.h>\n{}", with_checks_for_gcc(&all_text)),
    };

    let words = all_text.split(|character: char| !character.is_alphanumeric() && character != '_');
    for (label, value) in values {
        // A comment may have the same word in lower case, which sorts last.
        let name = words.clone().filter(|word| word.eq_ignore_ascii_case(label)).min();
        let name = name.with_context(|| format!("the headers lack {label}"))?;
        writeln!(program, "static_assert({name} == {value}, \"{name} should be {value}\");")?;
    }
    Ok(program.into_bytes())
}

/// Turns each `#if` that only guards an `#error` into an assertion. Borland C++ knows the members of
/// an enum in such a condition, and gcc does not.
fn with_checks_for_gcc(text: &str) -> String {
    let mut lines: Vec<String> = text.lines().map(Into::into).collect();
    for index in 1..lines.len() {
        if lines[index].starts_with("#error")
            && let Some(condition) = lines[index - 1].strip_prefix("#if ")
        {
            lines[index] = format!("static_assert(!({condition}), \"the header's own check\");");
            lines[index - 1] = "#if 1".into();
        }
    }
    lines.join("\n") + "\n"
}
