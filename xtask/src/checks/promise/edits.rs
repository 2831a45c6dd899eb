//! An edit of every kind, in a mod of any game.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::modding::{Indexed, Level, Mod, replace, sine_wav};

type Edit<'a> = &'a dyn Fn(&Path) -> Result<()>;

/// Returns how many files it changed.
pub fn make(edited: &Mod, is_wanted: impl Fn(&str) -> bool) -> Result<usize> {
    let mut count = 0;
    let mut change = |paths: &[&Path], edit: Edit<'_>| {
        for path in paths.iter().filter(|path| path.exists()) {
            edit(path).with_context(|| path.display().to_string())?;
            count += 1;
        }
        anyhow::Ok(())
    };
    for kind in ["picture", "masked_picture", "sprite", "wall", "tiles", "font"] {
        let paths = edited.of_kind(kind);
        let chosen = if kind == "tiles" { paths.len() } else { 1 };
        let paths: Vec<&Path> = paths.iter().take(chosen).map(|path| path.as_path()).collect();
        change(&paths, &|path| Indexed::edit(path, Indexed::retouch))?;
    }
    let edits: [(&str, Edit<'_>); 6] = [
        ("text", &|path| Ok(fs::write(path, fs::read_to_string(path)?.replacen("e ", "y ", 1))?)),
        ("sound_pc", &|path| replace(path, "priority = ", "priority = 7 # was ")),
        ("sound_adlib", &|path| replace(path, "priority = ", "priority = 7 # was ")),
        ("sound_digital", &|path| Ok(fs::write(path, sine_wav(440.0, 2))?)),
        ("music", &|path| Ok(fs::write(path, [8, 0, 0, 0, 0, 0, 0xB1, 0x31, 9, 0])?)),
        ("level", &|path| {
            let mut level = Level::open(path.into())?;
            level.retouch();
            level.save()
        }),
    ];
    for (kind, edit) in edits {
        if let Some(path) = edited.of_kind(kind).first().filter(|_| is_wanted(kind)) {
            change(&[path], edit)?;
        }
    }
    change(&[&edited.root.join("graphics/sprites/sprites.toml")], &|path| {
        replace(path, "hitbox = [", "hitbox = [1, 2, 3, 4] # was [")
    })?;
    let tileset = edited.root.join("levels/foreground.tsx");
    if fs::read_to_string(&tileset).is_ok_and(|text| text.contains("<property")) {
        change(&[&tileset], &|path| replace(path, "value=\"0\"", "value=\"1\""))?;
    }

    // The last raw file of each archive: in a mod that is not raw, one that was not understood.
    // Two bytes are a sound that has only its priority.
    let has_bytes = |path: &Path| path.metadata().is_ok_and(|meta| meta.len() > 2);
    let raw: Vec<_> = edited
        .assets()
        .filter(|a| a.kind == "raw" && has_bytes(&a.path))
        .filter(|a| a.format != "maps" || is_wanted("level"))
        .collect();
    for archive in raw.chunk_by(|a, b| a.archive == b.archive) {
        change(&[&archive[archive.len() - 1].path], &|path| {
            let mut bytes = fs::read(path)?;
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
            Ok(fs::write(path, bytes)?)
        })?;
    }
    Ok(count)
}
