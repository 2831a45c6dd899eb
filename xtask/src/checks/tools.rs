//! Checks our files against the programs that modders use.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::modding::Mod;
use crate::support::files::{ensure_same, game_folders, read_files};
use crate::support::run::{Extract, output};

/// ImageMagick's arguments for each way of saving.
const SAVES: [(&str, &str); 5] = [
    ("RGBA", "-define png:format=png32"),
    ("16-bit", "-define png:format=png64 -depth 16"),
    ("interlaced", "-interlace PNG"),
    ("a new palette", "-define png:format=png8"),
    ("RGB without alpha", "-alpha off -define png:format=png24"),
];

pub fn run(games: &Path) -> Result<()> {
    let extract = Extract::build()?;
    for (name, game) in game_folders(games)? {
        let scratch = tempfile::tempdir()?;
        let fresh = || Mod::unpack(&extract, &game, "");
        let unchanged = |edited: &Mod, what: &str| {
            ensure_same(
                &read_files(&edited.pack("")?)?,
                &read_files(&game)?,
                &format!("{name} after {what}"),
            )
        };
        for (what, arguments) in SAVES {
            let edited = fresh()?;
            let images = edited
                .assets()
                .map(|asset| asset.path)
                .filter(|path| path.extension().is_some_and(|e| e == "png"));
            output(Command::new("mogrify").args(arguments.split(' ')).args(images))?;
            unchanged(&edited, what)?;
        }
        for (what, flags) in
            [("Tiled", &[][..]), ("Tiled with embedded tilesets", &["--embed-tilesets"])]
        {
            let edited = fresh()?;
            let levels = edited.of_kind("level");
            for level in levels.first().into_iter().chain(levels.last()) {
                let before = fs::read(level)?;
                output(
                    qt("tiled", scratch.path())
                        .args(flags)
                        .arg("--export-map")
                        .args([level, level]),
                )?;
                ensure!(
                    levels.len() == 1 || fs::read(level)? != before,
                    "Tiled did not save {}",
                    level.display()
                );
            }
            for tileset in ["background", "foreground"]
                .map(|name| edited.root.join(format!("levels/{name}.tsx")))
            {
                if tileset.exists() {
                    output(
                        qt("tiled", scratch.path())
                            .arg("--export-tileset")
                            .args([&tileset, &tileset]),
                    )?;
                }
            }
            unchanged(&edited, what)?;
        }
        let untouched = fresh()?;
        let colors = draw_level(&untouched, scratch.path())?;
        let song = song_lengths(&untouched, scratch.path())?.unwrap_or("no songs".into());
        println!(
            "{name}: ImageMagick and Tiled change nothing; tmxrasterizer draws {colors} colours; \
             {song}"
        );
    }
    super::headers::synthetic(&extract)?;
    graphviz(&extract)
}

fn qt(program: &str, home: &Path) -> Command {
    let mut command = Command::new(program);
    command.env("QT_QPA_PLATFORM", "offscreen").env("HOME", home).env("XDG_RUNTIME_DIR", home);
    command
}

/// A level whose images were not found would come out in one or two colours.
fn draw_level(from: &Mod, scratch: &Path) -> Result<usize> {
    let picture = scratch.join("level.png");
    output(
        qt("tmxrasterizer", scratch)
            .args(["--tilesize", "16", "--no-smoothing", "--hide-layer", "info"])
            .args([&from.of_kind("level")[0], &picture]),
    )?;
    let colors: usize =
        output(Command::new("identify").args(["-format", "%k"]).arg(picture))?.parse()?;
    ensure!(colors >= 8, "tmxrasterizer drew only {colors} colours");
    Ok(colors)
}

/// Compares AdPlay's rendering of the first real song with the preview's.
fn song_lengths(from: &Mod, scratch: &Path) -> Result<Option<String>> {
    let songs = from.of_kind("music");
    let Some(song) = songs.iter().find(|song| song.metadata().is_ok_and(|meta| meta.len() > 1000))
    else {
        return Ok(None);
    };
    let theirs = scratch.join("adplay.wav");
    let flags = ["--once", "--output=disk", "--mono", "--16bit", "--freq=22050", "--device"];
    output(Command::new("adplay").args(flags).args([&theirs, song]))?;

    from.run("preview")?;
    let page = fs::read_to_string(from.root.join("preview/index.html"))?;
    let name = song.file_name().unwrap_or_default().to_string_lossy();
    let ours = page
        .split_once(&*name)
        .and_then(|(_, rest)| rest.split_once(" src=\"")?.1.split('"').next());
    let ours = from.root.join("preview").join(ours.context("the page has no player for the song")?);
    let seconds =
        |path: &Path| Ok::<_, anyhow::Error>((path.metadata()?.len() - 44) as f64 / 44_100.0);
    let theirs = seconds(&theirs)?;
    let ours = seconds(&ours)?;
    ensure!(
        (theirs / ours - 1.0).abs() < 0.01,
        "{name}: AdPlay plays {theirs:.2} s and the preview {ours:.2} s"
    );
    Ok(Some(format!("{name} lasts {theirs:.2} s in AdPlay and {ours:.2} s in the preview")))
}

fn graphviz(extract: &Extract) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let plain = scratch.path().join("all");
    let dot = scratch.path().join("all.dot");
    fs::write(&plain, (0..=255).collect::<Vec<u8>>())?;
    fs::write(&dot, output(&mut extract.command("huff explain --dot", &plain))?)?;
    let svg = output(Command::new("dot").arg("-Tsvg").arg(dot))?;
    let leaves = svg.matches("<polygon fill=\"none\"").count();
    ensure!(
        leaves == 256 && svg.contains("5C &#39;\\&#39;"),
        "Graphviz drew {leaves} leaves, or lost the backslash"
    );
    println!("Graphviz draws all {leaves} leaves");
    Ok(())
}
