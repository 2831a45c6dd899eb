//! What the names in a header say about a game's archives.
//!
//! The engines fix the names of the counts and of the first chunks, such as `NUMPICS` and
//! `STARTPICS`. The names of the assets are the modder's own.

use std::collections::BTreeMap;
use std::ops::Range;

use super::fault;
use super::header::{Header, Member};
use super::tokens::Token;
use crate::{Error, Result};

/// The first name in Wolfenstein's enum of sprites starts so.
pub(crate) const SPRITE_PREFIX: &str = "SPR_";
/// The name that ends the enum of effects.
pub(crate) const LAST_SOUND: &str = "LASTSOUND";
/// The name that ends the enum of songs.
pub(crate) const LAST_MUSIC: &str = "LASTMUSIC";
/// A name at the end of the enum of sprites counts them if it consists of these words.
const COUNTING_WORDS: [&str; 12] = [
    "SPR",
    "SPRITE",
    "SPRITES",
    "LAST",
    "TOTAL",
    "COUNT",
    "NUM",
    "MAX",
    "LASTSPRITE",
    "NUMSPRITES",
    "TOTALSPRITES",
    "ENUMEND",
];
/// The `#define` lines whose names start so describe the layout, and name no asset.
const LAYOUT_PREFIXES: [&str; 3] = ["NUM", "START", "STRUCT"];

/// The name of each asset, by its number.
pub(crate) type Names = BTreeMap<usize, String>;

/// What a header such as `GFXE_CK4.H` says about the graphics archive.
pub(crate) struct Graphics {
    pub pictures: Range<usize>,
    pub masked_pictures: Range<usize>,
    pub sprites: Range<usize>,
    pub background_tiles: Range<usize>,
    pub foreground_tiles: Range<usize>,
    pub chunk_count: usize,
    /// The names by chunk.
    pub names: Names,
}

/// What a header such as `AUDIOCK4.H` says about the audio archive.
pub(crate) struct Audio {
    pub effect_count: usize,
    pub first_adlib: usize,
    pub first_song: usize,
    pub song_count: usize,
    /// The names by an effect's place among the effects.
    pub effects: Names,
    /// The names by a song's place among the songs.
    pub songs: Names,
}

/// What `wl_def.h` says about the sprites in VSWAP.
pub(crate) struct Sprites {
    pub count: usize,
    /// The names by a sprite's place among the sprites.
    pub names: Names,
    /// The name that ends the enum and counts the sprites, if there is one.
    pub end_name: Option<String>,
}

impl Header {
    /// Reads this as the header of a graphics archive.
    pub fn graphics(&self) -> Result<Graphics> {
        self.check_not_raised()?;
        self.required_number("NUMPICS")?;
        let names = if self.enums.is_empty() {
            asset_names(self.numbered_defines().iter())
        } else {
            asset_names(self.members())
        };
        let graphics = Graphics {
            pictures: self.section("PICS")?,
            masked_pictures: self.section("PICM")?,
            sprites: self.section("SPRITES")?,
            background_tiles: self.section("TILE16")?,
            foreground_tiles: self.section("TILE16M")?,
            chunk_count: self.required_number("NUMCHUNKS")?,
            names,
        };
        self.check_names_end_with_images(&graphics)?;
        Ok(graphics)
    }

    /// Reads this as the header of an audio archive.
    pub fn audio(&self) -> Result<Audio> {
        self.check_not_raised()?;
        let effect_count = self.required_number(LAST_SOUND)?;
        let first_song = self.required_number("STARTMUSIC")?;
        let song_count = self.number(LAST_MUSIC)?.unwrap_or(0);
        self.check_equals("NUMSOUNDS", effect_count)?;
        self.check_equals("NUMSNDCHUNKS", first_song + song_count)?;
        Ok(Audio {
            effect_count,
            first_adlib: self.required_number("STARTADLIBSOUNDS")?,
            first_song,
            song_count,
            effects: self.names_before(LAST_SOUND),
            songs: self.names_before(LAST_MUSIC),
        })
    }

    /// Reads the enum of sprites, in a header that was parsed for [`SPRITE_PREFIX`].
    pub fn sprites(&self) -> Result<Sprites> {
        let Some([members @ .., last]) = self.enums.first().map(Vec::as_slice) else {
            return Err(Error::invalid(format!(
                "it has no enum of sprites, whose first name starts with {SPRITE_PREFIX}. Give the \
                 engine's own header"
            )));
        };
        let last_number = self.required_number(&last.name.text)?;
        if last.name.text.split('_').all(|word| COUNTING_WORDS.contains(&word)) {
            let names = asset_names(members.iter());
            return Ok(Sprites {
                count: last_number,
                names,
                end_name: Some(last.name.text.clone()),
            });
        }
        let names = asset_names(members.iter().chain([last]));
        Ok(Sprites { count: last_number + 1, names, end_name: None })
    }

    /// Whether the header defines `name` in any way.
    pub fn has(&self, name: &str) -> bool {
        self.macros.get(name).is_some() || self.member_values.contains_key(name)
    }

    /// Fails if an `#error` line was reached.
    pub(super) fn check_not_raised(&self) -> Result<()> {
        self.raised.clone().map_or(Ok(()), Err)
    }

    /// The chunks that `NUM` and `START` with this `suffix` give.
    fn section(&self, suffix: &str) -> Result<Range<usize>> {
        match self.number(&format!("NUM{suffix}"))? {
            None | Some(0) => Ok(0..0),
            Some(count) => {
                let start = self.required_number(&format!("START{suffix}"))?;
                Ok(start..start + count)
            }
        }
    }

    /// Fails if the header gives `name` another value than its enums do.
    fn check_equals(&self, name: &str, by_enums: usize) -> Result<()> {
        match self.number(name)? {
            Some(stated) if stated != by_enums => {
                let message = format!(
                    "{name} is {stated}, but the names in the enums make it {by_enums}. Correct one \
                     of the two"
                );
                Err(fault(self.line_of(name), message))
            }
            _ => Ok(()),
        }
    }

    /// Fails if there are more or fewer names than images. One missing name would give all later
    /// images the wrong ones.
    fn check_names_end_with_images(&self, graphics: &Graphics) -> Result<()> {
        let Graphics { pictures, masked_pictures, sprites, foreground_tiles, names, .. } = graphics;
        let images_end = pictures.end.max(masked_pictures.end).max(sprites.end);
        let tiles_end = foreground_tiles.end.max(images_end + 1);
        // The chunks after the tiles have names too, but are no images.
        let last_image = names.range(..tiles_end).rfind(|(_, name)| !is_name_of_tiles(name));
        let Some((&chunk, name)) = last_image else { return Ok(()) };
        if chunk + 1 == images_end {
            return Ok(());
        }
        let message = format!(
            "{name} is the last name of an image, and is chunk {chunk}. But by NUMPICS, NUMPICM and \
             NUMSPRITES the last image is chunk {}. Add or remove a name, or correct the count",
            images_end.saturating_sub(1)
        );
        Err(fault(self.line_of(name), message))
    }

    /// The names in the enum that `end_name` ends.
    fn names_before(&self, end_name: &str) -> Names {
        for members in &self.enums {
            if let Some(end) = members.iter().position(|member| member.name.is(end_name)) {
                return asset_names(members[..end].iter());
            }
        }
        Names::new()
    }

    /// The `#define` lines that give an asset its number, as early headers have in place of an enum.
    pub(super) fn numbered_defines(&self) -> Vec<Member> {
        let mut members = Vec::new();
        for (name, body) in self.constants() {
            if let [number] = body
                && let Some(value) = number.number()
                && !LAYOUT_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
            {
                let name = Token { text: name.into(), ..number.clone() };
                let end = number.span.end;
                members.push(Member {
                    name,
                    value,
                    expression: body.to_vec(),
                    end,
                    comma_end: None,
                });
            }
        }
        members.sort_by_key(|member| member.end);
        members
    }
}

/// Whether a name is that of some tiles, and not that of an image with `TILE` in its name.
fn is_name_of_tiles(name: &str) -> bool {
    name.contains("TILE") && !name.ends_with("PIC") && !name.ends_with("SPR")
}

/// The first name for each number among `members`, without those that only mark a place.
fn asset_names<'a>(members: impl Iterator<Item = &'a Member>) -> Names {
    let mut names = Names::new();
    for member in members {
        if !is_marker(member)
            && let Ok(number) = usize::try_from(member.value)
        {
            names.entry(number).or_insert_with(|| member.name.text.clone());
        }
    }
    names
}

/// Whether a member marks a place in its enum, such as the start of a lump, and is no asset.
fn is_marker(member: &Member) -> bool {
    let name = &member.name.text;
    // A name such as `LASTFONT=STARTPICS-1` only makes the next one start in the right place.
    let sets_next_value =
        member.expression.windows(2).any(|pair| pair[0].is("-") && pair[1].is("1"));
    name.starts_with('_')
        || is_lump_boundary(name)
        || member.name.made_by.as_ref().is_some_and(|maker| maker.contains("LUMP"))
        || sets_next_value
}

/// Whether a name stands for the first or the last chunk of a lump, which is a run of chunks that
/// the engine loads together.
pub(super) fn is_lump_boundary(name: &str) -> bool {
    name.ends_with("_LUMP_START") || name.ends_with("_LUMP_END")
}
