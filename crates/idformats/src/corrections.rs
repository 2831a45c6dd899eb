//! Every change to what a mod folder means, by name.
//!
//! A folder is read by detecting its game again, so it gets only the corrections that it was
//! written with. Code asks for a correction, and never compares revisions. A new thing in the EXE
//! needs no row here, since it is known by its name.

/// A way of reading games. A later one corrects an earlier, and so may give a chunk another kind,
/// size or palette. Whoever keeps edits apart from the game keeps their revision with them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Revision {
    /// That of the first release.
    First,
    /// It reads more packers, layouts, palettes and scripts.
    Second,
    /// It reads Dave 2's doors as links, and scripts as their loaders do. The default is always
    /// the latest.
    #[default]
    Third,
}

macro_rules! corrections {
    ($($revision:ident { $($(#[$doc:meta])+ $name:ident,)+ })+) => {
        /// The corrections that one revision has.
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
        /// EXEs that are packed with PKLITE, or with LZEXE and no mark, are unpacked.
        unpacks_more_packers,
        /// A tool that lies beside the game is not taken for its EXE.
        tools_are_not_the_game,
        /// `%version` is followed in Keen 6's later CGA versions and Keen Dreams 1.05.
        knows_cga_keen6_and_dreams_105,
        /// The files of Keen 1 to 3 are archives.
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
        /// A `%patchfile` may bring the tile properties after the map header, or without the EXE.
        properties_in_any_patch_file,
        /// An offset table may close before the end of its archive.
        tables_may_close_early,
        /// Spare bytes may follow a loose dictionary or a `.TLI` file.
        loose_tables_may_have_tails,
        /// Graphics without masked pictures or sprites may lack their size tables too.
        size_tables_may_be_missing,
        /// Chunks before the 8x8 tiles may be junk.
        junk_before_tiles,
        /// A GFXINFO file says where the foreground tiles start.
        follows_gfxinfo,
        /// The audio's sections may differ in length, and an AUDINFO file states them.
        audio_sections_may_differ,
        /// Spare bytes may follow Dave 2's tiles.
        dave_tiles_may_have_tail,
        /// A VGA palette is found although it has none of Wolfenstein's colours.
        finds_any_palette,
        /// What lies in the EXE can be edited.
        program_is_editable,
        /// The scripts in `patches/` are applied.
        applies_patches,
        /// A BMP or GIF file may stand in for a PNG.
        reads_bmp_and_gif,
        /// A file that lies beside the listed one of its number is read too.
        reads_copies,
        /// Any file with a free slot's number is read, and two for one slot are an error.
        reads_all_files_for_free_slots,
        /// Tiled gets named actors, links, lists of properties, animations and a project.
        tiled_has_legend,
    }
    Third {
        /// A GFXINFO or AUDINFO file counts although the archive has more or fewer chunks at its
        /// end.
        info_files_may_miscount,
        /// `%version` is followed in Keen 1 1.1 and Keen 2 1.0.
        knows_early_keen_1_and_2,
        /// A game that only shares a family's formats gets none of its names.
        related_games_have_no_names,
        /// In such a game, a screen gets the palette among the chunks that plainly suits it.
        screens_find_their_palette,
        /// Dave 2's maps have a layer of links, and the roles of its doors other names.
        dave_doors_are_links,
        /// A mod's script is read as its loader reads it, and a modder's own has CKPatch's escapes.
        scripts_are_read_as_by_loaders,
        /// The EXE's texts include those with accents, and the ends that others share.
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
}
