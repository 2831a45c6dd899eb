//! The questions that every family of engines answers.

use super::driver::Driver;
use super::hints::{HintError, HintPatch};
use super::pages::Page;
use super::region::{Contents, Program};
use super::{Assets, Labels, Plane, Profile, Report, Rule, Slot, UsualFile};
use crate::asset::Palette;
use crate::corrections::Corrections;
use crate::exe::Patch;
use crate::{Kind, TableKind};

/// How one section of assets can grow.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    /// How many slots stay at the section's end. Additions go in front of them.
    pub trailing_slots: usize,
    /// The highest number that an addition may have in any engine.
    pub max_number: usize,
    /// The highest number that it may have for the game's own EXE. `None` means that the EXE takes
    /// no such addition.
    pub max_number_in_dos: Option<usize>,
}

impl Growth {
    /// The engine reads the section's length from the game's files.
    pub const ANY_ENGINE: Self =
        Self { trailing_slots: 0, max_number: usize::MAX, max_number_in_dos: Some(usize::MAX) };
    /// The section's length is compiled into the game's EXE, so only another engine takes more.
    pub const OTHER_ENGINE: Self = Self { max_number_in_dos: None, ..Self::ANY_ENGINE };
}

/// An object for levels that an added sprite has become.
#[derive(Clone, Copy)]
pub(crate) struct AddedObject {
    /// The value that places the object.
    pub value: u16,
    pub sprite: Slot,
}

/// All that the files cannot tell about a family of games.
///
/// Wherever a method takes an `id`, that is the extension of the game's data files, such as `CK4`.
pub(crate) trait Family: Sync {
    /// The known games of the family.
    fn profiles(&self) -> &'static [Profile];

    /// How many sprites each of the family's games has. The count identifies a game whose files
    /// have been given another extension.
    fn sprite_counts(&self) -> Vec<usize> {
        Vec::new()
    }

    /// What the values in each plane of a level mean.
    fn legend(&self, assets: &dyn Assets) -> Vec<Plane>;

    /// The names of a known game's assets.
    fn labels(&self, _id: &str) -> Option<&'static Labels> {
        None
    }

    /// How the section of this kind can grow, if any engine takes more than the game came with.
    fn growth(&self, _kind: Kind) -> Option<Growth> {
        None
    }

    /// How many assets of this kind came with the stock EXE of a `version`, if that kind can grow.
    /// There are several answers if releases of that version differ.
    fn stock_lens(&self, _id: &str, _version: &str, _kind: Kind) -> Vec<usize> {
        Vec::new()
    }

    /// The new objects that a source port can show, in the order of their values.
    fn added_objects(&self, _assets: &dyn Assets) -> Vec<AddedObject> {
        Vec::new()
    }

    /// The rules that only this family has.
    fn rules(&self) -> Vec<Rule>;

    /// Checks the touched assets, and all that depends on them, against the family's rules.
    fn check(&self, assets: &dyn Assets, report: &mut Report);

    /// The patches that make the game load the sprites which the edits to its EXE have it show.
    fn patches_to_load_sprites(&self, _assets: &dyn Assets) -> Vec<Patch> {
        Vec::new()
    }

    /// How the engine lays out a page of a help text, if it has such texts.
    fn help_page(&self) -> Option<&'static Page> {
        None
    }

    /// Finds all that can be edited in the game's EXE.
    fn find_in_program(&self, _program: &Program<'_>) -> Contents {
        Contents::default()
    }

    /// What [`find_in_program`](Self::find_in_program) finds in a stock EXE of the game.
    fn usual_files(&self, _id: &str) -> &'static [UsualFile] {
        &[]
    }

    /// The command-line switches that start the game in `level`, on the difficulty that has every
    /// actor. Returns `None` if the game cannot be started in a level.
    fn level_switches(&self, _id: &str, _level: usize) -> Option<String> {
        None
    }

    /// The name and the bytes of a file that [`level_switches`](Self::level_switches) needs.
    fn level_file(&self, _level: usize) -> Option<(&'static str, Vec<u8>)> {
        None
    }

    /// The routes that bring the family's games to a level without a player, if they are known.
    fn driver(&self) -> Option<&dyn Driver> {
        None
    }

    /// Gives the patch that makes `text` the hint of `level`, in this `version` of a game.
    fn hint_patch(
        &self,
        _id: &str,
        _version: &str,
        _level: usize,
        _text: &[u8],
    ) -> Result<HintPatch, HintError> {
        Err(HintError::NoSuchHint)
    }

    /// Whether the game opens the text files that come with it. If not, it shows the copies in its
    /// EXE.
    fn reads_text_files(&self, _id: &str) -> bool {
        true
    }

    /// Whether the EXE may hold pictures or sounds.
    fn has_art_in_program(&self) -> bool {
        true
    }

    /// Whether two of the raw graphics chunks are the scrolling words of an intro.
    fn has_intro_words(&self) -> bool {
        false
    }

    /// Whether the art is to be shown in the colours that a patch to the EXE has set.
    fn follows_patched_colors(&self) -> bool {
        false
    }

    /// Whether the family's games are passed over when they lie beside one other game. That keeps
    /// such a folder opening as the game that it opened as before the family was known.
    fn gives_way_to_other_games(&self) -> bool {
        false
    }

    /// The table that the family needs besides those of its archives' formats, if there is one.
    fn extra_table(&self) -> Option<TableKind> {
        None
    }

    /// How many ticks of a song the engine plays in a second.
    fn music_rate(&self) -> u32 {
        560
    }

    /// The width and height of one cell of a level, in pixels.
    fn cell_size(&self) -> usize {
        16
    }

    /// Whether the level format stores a name with each level.
    fn has_level_names(&self) -> bool {
        true
    }

    /// The 256 colours to use when there is no EXE to read them from. EGA games have none.
    fn stock_palette(&self, _id: &str) -> Option<Palette> {
        None
    }

    /// Finds the palette in an EXE's image, and returns it with its offset. Without the correction
    /// `finds_any_palette`, only a palette that resembles the stock one is found.
    fn find_palette(&self, _image: &[u8], _corrections: Corrections) -> Option<(usize, Palette)> {
        None
    }

    /// For each picture, the chunk of the palette that the game shows it with, or `None` for the
    /// usual palette. `sizes` has each picture's width and height, and `chunks` the palettes.
    fn picture_palettes(&self, _sizes: &[[u16; 2]], _chunks: &[usize]) -> Vec<Option<usize>> {
        Vec::new()
    }

    /// Whether the pixels of a whole screen are plainly meant for the `candidate` palette, and not
    /// for the `usual` one.
    fn suits_palette(&self, _screen: &[u8], _candidate: &Palette, _usual: &Palette) -> bool {
        false
    }
}
