//! Finds a game's headers in a source folder, which may hold those of several games and versions.

use super::fit::{self, Counts};
use crate::files::split_name;
use crate::game::Game;
use crate::headers::{Audio, Graphics, Header, Role, SPRITE_PREFIX, Source, Sprites, split_path};
use crate::{Error, Files, Format, Result};

/// The most headers of one role that are tried.
const MAX_TRIED: usize = 12;

/// The headers in a source folder.
pub(super) struct Folder<'a> {
    game: &'a Game,
    pub files: &'a Files,
    /// The names of the files that `wl_def.h` includes, in upper case.
    included: Vec<String>,
}

/// The header that fits one of the game's archives.
pub(super) struct Chosen<'a, Contents> {
    pub file: HeaderFile<'a>,
    pub header: Header,
    pub contents: Contents,
    /// How many more assets the header has than the game came with.
    pub surplus: Counts,
}

/// A header's file, with the `version.h` that lies beside it.
pub(super) struct HeaderFile<'a> {
    pub path: &'a str,
    text: &'a [u8],
    version: Option<Header>,
}

impl HeaderFile<'_> {
    pub fn source(&self) -> Source<'_> {
        let has_other_enums = Role::of(self.path) == Some(Role::Sprites);
        Source {
            name: self.path,
            text: self.text,
            version: self.version.as_ref(),
            enum_prefix: has_other_enums.then_some(SPRITE_PREFIX),
        }
    }
}

impl<'a> Folder<'a> {
    /// Fails if `files` hold no header for any of the game's archives.
    pub fn new(game: &'a Game, files: &'a Files) -> Result<Self> {
        let mut folder = Self { game, files, included: Vec::new() };
        let roles = [Role::Graphics, Role::Audio, Role::Sprites];
        if roles.into_iter().all(|role| folder.candidates(role).is_empty()) {
            return Err(Error::invalid(
                "it has no header for this game's archives. Name the folder of the source that has \
                 GFX*.H or GRAPH*.H, AUDIO*.H, or wl_def.h",
            ));
        }
        if let Some(path) = folder.candidates(Role::Sprites).first() {
            folder.included = folder.file(path)?.source().parse()?.includes;
        }
        Ok(folder)
    }

    /// The header of the graphics that `fits`, or `None` if the folder has no such kind of header.
    pub fn graphics(
        &self,
        warnings: &mut Vec<String>,
        fits: impl Fn(&Graphics) -> Result<Counts>,
    ) -> Result<Option<Chosen<'a, Graphics>>> {
        self.choose(Role::Graphics, Header::graphics, fits, warnings)
    }

    /// Like [`graphics`](Self::graphics), for the audio.
    pub fn audio(
        &self,
        warnings: &mut Vec<String>,
        fits: impl Fn(&Audio) -> Result<Counts>,
    ) -> Result<Option<Chosen<'a, Audio>>> {
        self.choose(Role::Audio, Header::audio, fits, warnings)
    }

    /// Like [`graphics`](Self::graphics), for the sprites in VSWAP.
    pub fn sprites(
        &self,
        warnings: &mut Vec<String>,
        fits: impl Fn(&Sprites) -> Result<Counts>,
    ) -> Result<Option<Chosen<'a, Sprites>>> {
        self.choose(Role::Sprites, Header::sprites, fits, warnings)
    }

    /// Takes the first header of this `role` that fits. If none does, the error is the likeliest
    /// header's, and that of any other which cannot be understood.
    fn choose<Contents>(
        &self,
        role: Role,
        read: fn(&Header) -> Result<Contents>,
        fits: impl Fn(&Contents) -> Result<Counts>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Chosen<'a, Contents>>> {
        let candidates = self.candidates(role);
        let mut errors = Vec::new();
        for &path in candidates.iter().take(MAX_TRIED) {
            let is_likeliest = path == candidates[0];
            let file = self.file(path)?;
            let understood = file.source().parse().and_then(|header| Ok((read(&header)?, header)));
            let (contents, header) = match understood {
                Ok(understood) => understood,
                Err(error) if is_likeliest => return Err(error.in_file(path)),
                Err(error) => {
                    errors.push(error.in_file(path));
                    continue;
                }
            };

            match fits(&contents) {
                Ok(surplus) => {
                    if !is_likeliest && self.is_expected(candidates[0]) {
                        warnings.push(format!(
                            "{} does not fit the game, so {path} is used. Make sure that your \
                             engine is built with that one",
                            candidates[0]
                        ));
                    }
                    return Ok(Some(Chosen { file, header, contents, surplus }));
                }
                Err(error) if is_likeliest => errors.push(error.in_file(path)),
                // The other headers are for other versions, and are not expected to fit.
                Err(_) => {}
            }
        }
        Error::gather(errors)?;
        Ok(None)
    }

    /// The paths of the headers with this `role` that may be the game's, with the likeliest first.
    fn candidates(&self, role: Role) -> Vec<&'a str> {
        let format = match role {
            Role::Audio => Format::Audio,
            Role::Sprites => Format::Vswap,
            _ => Format::Graphics,
        };
        let Some((_, archive)) = fit::archive(self.game, format) else { return Vec::new() };
        let mut paths: Vec<&str> = self.files.iter().map(|(path, _)| path).collect();
        paths
            .retain(|path| Role::of(path) == Some(role) && !is_for_other_card(path, &archive.file));
        // An included header comes first, then one named for the game, then the least deep.
        paths.sort_by_key(|path| {
            (!self.is_included(path), !self.is_expected(path), path.matches('/').count())
        });
        paths
    }

    fn is_included(&self, path: &str) -> bool {
        self.included.contains(&split_path(path).1.to_ascii_uppercase())
    }

    /// Whether the engine seems to be built with this header, since it is included or is named for
    /// the game.
    fn is_expected(&self, path: &str) -> bool {
        let (stem, _) = split_name(split_path(path).1);
        self.is_included(path) || stem.ends_with(self.game.id())
    }

    fn file(&self, path: &'a str) -> Result<HeaderFile<'a>> {
        let (folder, _) = split_path(path);
        let mut version = None;
        if let Some((name, text)) = self.files.find(&format!("{folder}version.h")) {
            version = Some(Source { name, text, version: None, enum_prefix: None }.parse()?);
        }
        Ok(HeaderFile { path, text: self.files.get(path).unwrap_or_default(), version })
    }
}

/// Whether a header such as `GFXC_CK4.H` is named for another video card than the `archive` is.
fn is_for_other_card(path: &str, archive: &str) -> bool {
    let name = split_path(path).1.to_ascii_uppercase();
    match (name.as_bytes(), archive.to_ascii_uppercase().as_bytes()) {
        ([b'G', b'F', b'X', card, b'_', ..], [archive_card, b'G', b'A', ..]) => {
            card != archive_card
        }
        _ => false,
    }
}
