//! Every change to what a mod folder means, by name.
//!
//! A mod folder is read by detecting its game again. If detection has improved since the folder was
//! written, its files could come to mean something else. So each such improvement is a
//! *correction*, and a folder gets only the corrections of the [`Revision`] that wrote it.
//!
//! Code asks for a correction by its name, and never compares revisions. A newly editable thing in
//! the EXE needs no correction, since a mod knows it by its name and not by a number.

/// A version of the way in which this crate reads games.
///
/// A later revision corrects an earlier one, and so may give a chunk another kind, size or palette.
/// If you store edits apart from the game, store the revision with them, and open the game with
/// that revision again. The default is always the latest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Revision {
    /// Games are read as in the first release.
    First,
    /// More EXE packers, archive layouts, palettes and scripts are understood.
    Second,
    /// Dave 2's doors are read as links, and scripts are read as their loaders read them.
    Third,
    /// More versions of the games are known, and more edits that crash them are refused.
    #[default]
    Fourth,
}

/// Defines [`Corrections`] from a list of revisions, each with the corrections that it brought.
///
/// Each correction becomes a `bool` field, which is true from its revision on.
macro_rules! corrections {
    ($($revision:ident { $($(#[$doc:meta])+ $name:ident,)+ })+) => {
        /// Says for each correction whether it applies. Make one from a [`Revision`].
        #[derive(Debug, Clone, Copy)]
        pub struct Corrections {
            $($($(#[$doc])+ pub $name: bool,)+)+
        }

        impl From<Revision> for Corrections {
            fn from(revision: Revision) -> Self {
                Self { $($($name: revision >= Revision::$revision,)+)+ }
            }
        }
    };
}

corrections! {
    Second {
        /// EXEs that are packed with PKLITE, or with LZEXE but without its mark, are unpacked.
        unpacks_more_packers,
        /// A tool that lies beside the game is not taken for its EXE.
        tools_are_not_the_game,
        /// `%version` is followed in Keen 6's later CGA versions and Keen Dreams 1.05.
        knows_cga_keen6_and_dreams_105,
        /// The files of Keen 1 to 3 are opened as archives.
        opens_keen_1_to_3,
        /// An archive that `--only` leaves out need not be readable.
        optional_archives_may_fail,
        /// A script may lie in a subfolder.
        scripts_in_subfolders,
        /// A script may be saved as UTF-16.
        scripts_in_utf16,
        /// `%wholemaphead`, `%ckmhead.obj`, and a `%patchfile` with a start and length, are
        /// followed.
        scripts_load_parts_of_files,
        /// Tile properties are taken from a `%patchfile` even if they follow the map header in that
        /// file, or if the EXE is missing.
        properties_in_any_patch_file,
        /// The last entry of an offset table may lie before the end of its archive.
        tables_may_close_early,
        /// Spare bytes may follow a loose dictionary or a `.TLI` file.
        loose_tables_may_have_tails,
        /// Graphics without masked pictures or sprites may lack their size tables too.
        size_tables_may_be_missing,
        /// Chunks before the 8x8 tiles may be junk.
        junk_before_tiles,
        /// A GFXINFO file says where the foreground tiles start.
        follows_gfxinfo,
        /// An audio archive's sections may differ in length, and an AUDINFO file may state them.
        audio_sections_may_differ,
        /// Spare bytes may follow Dave 2's tiles.
        dave_tiles_may_have_tail,
        /// A VGA palette is found even if it has none of Wolfenstein's colours.
        finds_any_palette,
        /// The texts, tables and art in the EXE can be edited.
        program_is_editable,
        /// The scripts in `patches/` are applied.
        applies_patches,
        /// A BMP or GIF file may stand in for a PNG.
        reads_bmp_and_gif,
        /// A second file with the same number as one that the manifest lists is read too.
        reads_copies,
        /// Any file with a free slot's number is read, and two files for one slot are an error.
        reads_all_files_for_free_slots,
        /// Tiled gets named actors, links, lists of properties, animations and a project.
        tiled_has_legend,
    }
    Third {
        /// A GFXINFO or AUDINFO file is followed even if the archive has more or fewer chunks at
        /// its end than the file states.
        info_files_may_miscount,
        /// `%version` is followed in Keen 1 1.1 and Keen 2 1.0.
        knows_early_keen_1_and_2,
        /// A game that only shares a family's formats gets none of the family's names for the
        /// values in levels.
        related_games_have_no_names,
        /// In a game that only shares a family's formats, a screen is shown with the palette chunk
        /// that clearly suits it.
        screens_find_their_palette,
        /// Dave 2's maps have a layer of links, and the roles of its door tiles have other names.
        dave_doors_are_links,
        /// The script that a game comes with is read as its loader reads it, and the modder's own
        /// scripts have CKPatch's escapes.
        scripts_are_read_as_by_loaders,
        /// The EXE's texts include those with accented letters, and those that are the end of a
        /// longer text.
        finds_accents_and_tails,
        /// The long texts of Keen 2 and 3 start where the code points, whatever their lengths.
        finds_long_texts_by_segment,
        /// Keen 1 to 3 are shown in the colours that a patch gives them.
        follows_patched_colors,
        /// In Keen 4 to 6, the settings of a level include its song.
        keen_levels_have_songs,
        /// A raw file may fill a free slot.
        raw_files_fill_slots,
    }
    Fourth {
        /// The files in `program/` were written with every key that is found today, so a key that
        /// is lacking has been deleted.
        settings_were_complete,
        /// The files in a folder `added/` are new assets.
        reads_added_files,
        /// A game with a stock EXE keeps its labels and rules if it has more assets than it came with.
        knows_grown_games,
        /// In a game that only shares a family's formats, a value that names a cell in a level's
        /// top row is no link.
        related_games_have_no_links_to_top_row,
        /// Keen 5 1.0 is a stock engine, so an edit that is sure to crash it is refused.
        knows_keen5_10,
        /// A VSWAP file whose walls are 128x128 has sprites of that size too, and both are images.
        opens_large_art,
        /// In Wolfenstein, a map's layers `floors` and `ceilings` go into the third plane.
        third_plane_has_flats,
        /// A BMP file in one of ModId's layouts is read without its panes and placeholders.
        reads_modid_bitmaps,
        /// A VSWAP file is opened whatever its name.
        finds_renamed_vswap,
        /// Of several builds of the EXE, the game's is one whose version fits the graphics.
        prefers_fitting_build,
        /// A patch turns a refusal into a warning only if it may bear on that rule.
        patches_excuse_only_their_rules,
        /// A chunk of 8x8 tiles is known even if its first bytes could be a size prefix.
        small_tiles_may_look_prefixed,
        /// Graphics whose chunks are not compressed open without a dictionary.
        graphics_may_be_plain,
        /// A song may be in the KMF format, in the game or as a `.kmf` file in the mod.
        reads_kmf_songs,
    }
}
