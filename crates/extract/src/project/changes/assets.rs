//! Reads the files that each hold one asset, and hands the edited ones to the game.

use anyhow::{Context, bail};
use idformats::Entry;
use rayon::prelude::*;

use super::load::{Loaded, Loader, Parsed, SpriteFiles};
use super::{Changes, Edit, Reading};
use crate::formats::Converter;
use crate::project::index;

/// The files that the manifest lists, and those that stand in for them.
pub fn read_listed(
    changes: &mut Changes<'_>,
    converter: &Converter<'_>,
    reading: Reading,
    sprite_files: &SpriteFiles<'_>,
) {
    let project = changes.project;
    let stand_ins = changes.stand_ins.clone();
    let loader = Loader {
        project,
        converter,
        everything: reading.everything,
        sprite_files,
        stand_ins: &stand_ins,
    };
    let listed: Vec<_> = project.folder.manifest.assets().collect();
    // A rebuild reads every file, and need not hold them all at once.
    for batch in listed.chunks(if reading.everything { 64 } else { usize::MAX }) {
        let loaded: Vec<Loaded> = batch
            .par_iter()
            .filter_map(|&(file, record, path)| loader.listed(file, record, path))
            .collect();
        loaded.into_iter().for_each(|loaded| accept(changes, loaded));
    }
    for (file, record, path) in listed {
        for (stand_in, _) in changes.stand_ins.iter().filter(|(_, namesake)| *namesake == path) {
            if let Ok(entry) = project.entry(file, record) {
                changes.unlisted_assets.push((stand_in.to_string(), entry.clone()));
            }
        }
    }
}

/// The files that fill a free slot.
pub fn read_added(changes: &mut Changes<'_>, converter: &Converter<'_>, added: &[(&str, &Entry)]) {
    for &(path, entry) in added {
        let rival = changes.unlisted_assets.iter().find(|(_, other)| other == entry);
        let loaded = Loaded::new(path, entry.label(), |notes| {
            if let Some((rival, _)) = rival {
                bail!("{rival} is for the same slot. Delete one, or give it another number");
            }
            let bytes = changes.project.folder.read(path)?.context("it has gone")?;
            let account = changes.project.allowance.account(path);
            let asset = converter.read(entry, None, account, &bytes, notes)?;
            Ok(Parsed { entry: entry.clone(), asset, edited: true })
        });
        changes.unlisted_assets.push((path.into(), entry.clone()));
        accept(changes, Loaded { added: true, ..loaded });
    }
}

fn accept(changes: &mut Changes<'_>, loaded: Loaded) {
    let Loaded { path, label, asset, edited, added, mut notes } = loaded;
    let is_twin = |edit: &&Edit| match (&edit.asset, &asset) {
        (Some((a, _)), Some((b, _))) => index::are_twins(a, b),
        _ => false,
    };
    if let Some(twin) = changes.edits.iter().find(is_twin) {
        let message = format!(
            "{} is edited too, and is the same thing. Undo one of them with extract restore",
            twin.path
        );
        notes.errors.extend(edited.then_some(message));
    } else if let Some((entry, asset)) = &asset
        && let Err(errors) = changes.editor.set_unchecked(entry, asset)
    {
        notes.errors.extend(errors.all().map(|error| error.message().to_owned()));
    }
    changes.note(&path, label, notes);
    if edited {
        changes.edits.push(Edit { path, label, asset, added });
    }
}
