//! Joins a game to the C headers of the engine that a modder compiles for it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `choice` | Finds the game's headers among the files of a source folder |
//! | `fit` | Compares a header with its archive |
//! | `update`, `updater` | Give the headers the added assets |
//! | `naming` | Makes their names in the source |
//! | `source_rows` | Says what the rest of the source needs for those |

mod choice;
mod fit;
mod naming;
mod source_rows;
mod update;
mod updater;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

pub use self::update::UpdatedHeaders;

use self::choice::{Chosen, Folder};
use self::fit::Counts;
use super::{Entry, Game};
use crate::headers::{Audio, Facts, Graphics, Names};
use crate::{Files, Format, Kind, OpenOptions, Result};

/// A longer name gives no label, since a label becomes part of a file's name.
const MAX_LABEL_LEN: usize = 64;

impl Game {
    /// Reads the labels and the layout in the headers among `files`. To follow them, open the game
    /// again with the result in its `options`. This serves the command line, and is not part of the
    /// API.
    ///
    /// # Errors
    ///
    /// Fails if there is no header, if one cannot be understood, or if it does not fit the game.
    #[doc(hidden)]
    pub fn read_headers(
        &self,
        options: &OpenOptions,
        files: &Files,
        warnings: &mut Vec<String>,
    ) -> Result<Facts> {
        let folder = Folder::new(self, files)?;
        // The game has no additions yet, so a header may have no more assets than it.
        let exact = Counts::default();
        let graphics = folder.graphics(warnings, |graphics: &Graphics| {
            let layout = Facts { tile_boundaries: tile_boundaries(graphics), ..Facts::default() };
            self.fits_with_layout(options, layout, |game| fit::graphics(game, graphics, exact))
        })?;
        let audio = folder.audio(warnings, |audio: &Audio| {
            let layout =
                Facts { audio_boundaries: Some(audio_boundaries(audio)), ..Facts::default() };
            self.fits_with_layout(options, layout, |game| fit::audio(game, audio, exact))
        })?;
        let sprites = folder.sprites(warnings, |sprites| fit::sprites(self, sprites, exact))?;

        let mut facts = Facts::default();
        if let Some(Chosen { contents, .. }) = graphics {
            facts.tile_boundaries = tile_boundaries(&contents);
            self.add_labels(&mut facts, Format::Graphics, 0, &contents.names);
        }
        if let Some(Chosen { contents, .. }) = audio {
            facts.audio_boundaries = Some(audio_boundaries(&contents));
            self.add_labels(&mut facts, Format::Audio, 0, &contents.effects);
            self.add_labels(&mut facts, Format::Audio, contents.first_adlib, &contents.effects);
            self.add_labels(&mut facts, Format::Audio, contents.first_song, &contents.songs);
        }
        if let Some(Chosen { contents, .. }) = sprites {
            let first_sprite = fit::section(self, Format::Vswap, Kind::Sprite).start;
            self.add_labels(&mut facts, Format::Vswap, first_sprite, &contents.names);
        }
        Ok(facts)
    }

    /// Checks that a header `fits` this game, or else the game as it opens with the header's
    /// `layout`. Empty slots may have left detection a choice, which the header then settles.
    fn fits_with_layout(
        &self,
        options: &OpenOptions,
        layout: Facts,
        fits: impl Fn(&Self) -> Result<Counts>,
    ) -> Result<Counts> {
        if let Ok(counts) = fits(self) {
            return Ok(counts);
        }
        let options = OpenOptions { headers: Some(layout), defer_levels: true, ..options.clone() };
        fits(&Self::open_with(self.files.clone(), &options)?)
    }

    /// Makes labels from `names`, for the chunks from `first` on in the archive of this `format`.
    fn add_labels(&self, facts: &mut Facts, format: Format, first: usize, names: &Names) {
        let Some((_, archive)) = fit::archive(self, format) else { return };
        let labels: &mut BTreeMap<usize, String> =
            facts.labels.entry(archive.file.clone()).or_default();
        for (position, name) in names.range(..archive.outline().len().saturating_sub(first)) {
            labels.insert(first + position, name.to_ascii_lowercase());
        }
    }
}

fn tile_boundaries(graphics: &Graphics) -> Option<[usize; 3]> {
    let Graphics { background_tiles: background, foreground_tiles: foreground, .. } = graphics;
    if background.is_empty() {
        return None;
    }
    Some([background.start, background.end, background.end + foreground.len()])
}

fn audio_boundaries(audio: &Audio) -> [usize; 3] {
    [audio.first_adlib, audio.first_adlib + audio.effect_count, audio.first_song]
}

/// Gives the `entries` of one archive their labels from a mod's headers.
///
/// The facts may come from a stranger's mod, so a label that could not be a C name is left out.
pub(super) fn give_labels(entries: &mut [Entry], facts: &Facts) {
    let is_allowed = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_';
    for entry in entries {
        // A sheet of tiles is known by its kind.
        if entry.kind() != Kind::Tiles
            && let Some(labels) = facts.labels.get(&*entry.file)
            && let Some(label) = labels.get(&entry.index)
            && (1..=MAX_LABEL_LEN).contains(&label.len())
            && label.bytes().all(is_allowed)
        {
            entry.header_label = Some(keep_for_good(label));
        }
    }
}

/// Gives a copy of `label` that is never freed, as [`Entry::label`] needs it. Each label is stored
/// only once, however often a game is opened.
fn keep_for_good(label: &str) -> &'static str {
    static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());

    // A panic in another thread cannot have left the set half changed.
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(copy) = kept.get(label) {
        return copy;
    }
    let copy: &'static str = String::leak(label.into());
    kept.insert(copy);
    copy
}
