//! Chooses a new mod folder's `format_version`: the lowest that says all that the folder means.

use idformats::{Archive, Game, OpenOptions, Revision};

use super::manifest::FORMAT_VERSION;

pub fn needed(game: &Game, options: &OpenOptions) -> u64 {
    let mut first = options.clone();
    // The first release would not see these in the manifest.
    (first.revision, first.script, first.no_script) = (Revision::First, None, false);
    match Game::open_with(game.files().clone(), &first) {
        Ok(old) if is_read_alike(&old, game) => 1,
        _ => FORMAT_VERSION,
    }
}

fn is_read_alike(old: &Game, new: &Game) -> bool {
    let same_archive = |(a, b): (&Archive, &Archive)| {
        let places = |archive: &Archive| -> Vec<_> {
            archive.tables().iter().map(|table| table.places().to_vec()).collect()
        };
        a.chunks() == b.chunks() && a.layout_file() == b.layout_file() && places(a) == places(b)
    };
    old.entries() == new.entries()
        && old.archives().iter().zip(new.archives()).all(same_archive)
        && (old.script(), old.palette_place()) == (new.script(), new.palette_place())
}
