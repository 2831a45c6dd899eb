//! Reads a manifest. It may be damaged, come from another release, or come from a stranger.

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;

use super::manifest::{FORMAT_VERSION, Manifest};
use crate::{formats, paths};

/// How deep the manifest's arrays and objects may be nested.
const MAX_DEPTH: usize = 64;
/// How many characters of the JSON reader's error are shown. The error may quote the input.
const MAX_REASON_LEN: usize = 300;

/// The one field that the manifests of all format versions share.
#[derive(Deserialize)]
struct VersionOnly {
    format_version: u64,
}

impl Manifest {
    /// Reads the content of `manifest.json`. Every path in the result stays inside the mod, and its
    /// format version is a known one.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let json = formats::text::decode(bytes)?;
        ensure!(
            nesting_depth(&json) <= MAX_DEPTH,
            "its brackets are nested more than {MAX_DEPTH} deep. Undo your last change to this \
             file"
        );

        let mut manifest: Self = match serde_json::from_str(&json) {
            Ok(manifest) => manifest,
            Err(error) => {
                // A newer format may differ in everything else, so its version is looked at first.
                if let Ok(VersionOnly { format_version }) = serde_json::from_str(&json) {
                    check_format_version(format_version)?;
                }
                return Err(explain_error(&json, &error));
            }
        };
        check_format_version(manifest.format_version)?;
        manifest.remove_mistakes_of_old_formats();
        manifest.check_paths()?;
        Ok(manifest)
    }

    fn remove_mistakes_of_old_formats(&mut self) {
        // Format 1 took a file manager's clutter for a part of the game.
        self.original.retain(|original| !paths::is_clutter(&original.file));
        self.archives.retain(|archive| !paths::is_clutter(&archive.file));
        // Formats 1 and 2 listed a raw file of Dave 2's sprites once for each sprite.
        for archive in &mut self.archives {
            archive.chunks.dedup();
        }
    }

    /// Fails if any path in the manifest leads out of the mod folder.
    fn check_paths(&self) -> Result<()> {
        let originals = self.original.iter().map(|original| original.file.as_str());
        let files = self.files().map(|(path, _)| path);
        let extra_files = self.extra_files.iter().map(|extra| extra.path.as_str());
        for path in originals.chain(files).chain(extra_files) {
            ensure!(
                paths::stays_inside(path),
                "the path {path} leaves the mod folder. Use a path inside the mod, with / between \
                 its folders"
            );
        }
        Ok(())
    }
}

fn check_format_version(version: u64) -> Result<()> {
    ensure!(version > 0, "there is no format_version 0. Undo your change to that number");
    ensure!(
        version <= FORMAT_VERSION,
        "its format_version is {version}, and this extract reads up to {FORMAT_VERSION}. Install a \
         newer extract"
    );
    Ok(())
}

/// Gives the error to show for `json`, which is no manifest. The text is read a second time, by a
/// reader that can name the field at fault.
fn explain_error(json: &str, error: &serde_json::Error) -> anyhow::Error {
    let mut reader = serde_json::Deserializer::from_str(json);
    let reason = match serde_path_to_error::deserialize::<_, Manifest>(&mut reader) {
        Err(error_with_field) => format!("{error_with_field:.MAX_REASON_LEN$}"),
        Ok(_) => error.to_string(),
    };
    anyhow!(
        "{reason}. Correct the file, or unpack original/ into a new folder and copy the manifest \
         from there"
    )
}

/// Measures how deep a JSON text is nested. serde_json limits the depth of what it keeps, but not
/// of the unknown fields that it skips.
fn nesting_depth(json: &str) -> usize {
    let mut depth = 0_usize;
    let mut deepest = 0;
    let mut in_string = false;
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => {
                // An escaped quote does not end the string.
                bytes.next();
            }
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
