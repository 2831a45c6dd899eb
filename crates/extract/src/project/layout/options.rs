//! The manifest's record of the flags that `unpack` was given.
//!
//! The doc comments on the record become the descriptions in the JSON Schema.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use idformats::OpenOptions;
use idformats::asset::Palette;
use idformats::headers::Facts;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::names::GamePart;

/// The flags that `unpack` was given.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Options {
    /// The games that were chosen with `--game`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    games: Vec<String>,
    /// The one archive that was given as GAME.
    #[serde(skip_serializing_if = "Option::is_none")]
    archive: Option<String>,
    /// The files that were given with `--head`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    heads: Vec<String>,
    /// The files that were given with `--dict`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    dictionaries: Vec<String>,
    /// The file that was given with `--exe`.
    #[serde(skip_serializing_if = "Option::is_none")]
    executable: Option<String>,
    /// The number that was given with `--offset-width`.
    #[serde(skip_serializing_if = "Option::is_none")]
    offset_width: Option<usize>,
    /// The red, green and blue of the 256 colours that were given with `--palette`.
    #[serde(skip_serializing_if = "Option::is_none")]
    palette: Option<Vec<[u8; 3]>>,
    /// The script that was chosen with `--script`.
    #[serde(skip_serializing_if = "Option::is_none")]
    script: Option<String>,
    /// Whether `--no-script` was given.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    no_script: bool,
    /// The parts that were chosen with `--only`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<GamePart>,
    /// Whether `--names` was given.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub names: bool,
    /// Whether `pack` stores each transparent foreground tile that an edited level uses. `--base`
    /// sets this.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub blank_tiles: bool,
    /// What the headers said that were given with `--headers`.
    #[serde(skip_serializing_if = "Option::is_none")]
    headers: Option<HeaderRecord>,
}

/// What a source mod's headers say about its game.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct HeaderRecord {
    /// The chunk of the first background tile, that of the first foreground tile, and the chunk
    /// after the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    tile_boundaries: Option<[usize; 3]>,
    /// The chunk of the first AdLib effect, the chunk after the last, and that of the first song.
    #[serde(skip_serializing_if = "Option::is_none")]
    audio_boundaries: Option<[usize; 3]>,
    /// The labels, by the archive's file name and then by chunk.
    labels: BTreeMap<String, BTreeMap<usize, String>>,
}

impl From<Facts> for HeaderRecord {
    fn from(Facts { tile_boundaries, audio_boundaries, labels }: Facts) -> Self {
        Self { tile_boundaries, audio_boundaries, labels }
    }
}

impl From<HeaderRecord> for Facts {
    fn from(HeaderRecord { tile_boundaries, audio_boundaries, labels }: HeaderRecord) -> Self {
        Self { tile_boundaries, audio_boundaries, labels }
    }
}

impl From<&OpenOptions> for Options {
    fn from(options: &OpenOptions) -> Self {
        let OpenOptions {
            games,
            archive,
            heads,
            dictionaries,
            executable,
            offset_width,
            palette,
            script,
            no_script,
            headers,
            ..
        } = options.clone();
        let palette = palette.map(|palette| palette.colors().to_vec());
        Self {
            games,
            archive,
            heads,
            dictionaries,
            executable,
            offset_width,
            palette,
            script,
            no_script,
            only: Vec::new(),
            names: false,
            blank_tiles: false,
            headers: headers.map(Into::into),
        }
    }
}

impl Options {
    /// The script that was chosen with `--script`.
    pub fn script(&self) -> Option<&str> {
        self.script.as_deref()
    }

    /// Gives the options that open the game as these flags did. The caller sets the revision.
    pub(super) fn to_open_options(&self) -> Result<OpenOptions> {
        let mut options = OpenOptions::default();
        options.games = self.games.clone();
        options.archive = self.archive.clone();
        options.heads = self.heads.clone();
        options.dictionaries = self.dictionaries.clone();
        options.executable = self.executable.clone();
        options.offset_width = self.offset_width;
        options.script = self.script.clone();
        options.no_script = self.no_script;
        options.headers = self.headers.clone().map(Into::into);
        options.optional = GamePart::formats_outside(&self.only);
        if let Some(colors) = &self.palette {
            let palette =
                Palette::from_rgb(colors).context("options.palette must have 256 colours")?;
            options.palette = Some(palette);
        }
        Ok(options)
    }
}
