//! Finds the sections of an audio archive by the content of its chunks.
//!
//! The sections are PC speaker effects, AdLib effects, slots for digitised sounds, and songs. In
//! the stock games the first three are equally long.
//!
//! A chunk *agrees* with a choice of sections if it parses as the kind of audio that its section
//! holds. The choice with which the most chunks agree is taken.

use std::cmp::Reverse;

use super::sources::Sources;
use crate::archive::omnispeak_info::AudioInfo;
use crate::asset::{AdlibSound, Music, PcSound};
use crate::corrections::Corrections;
use crate::{Archive, Chunk};

/// The sections of an audio archive.
pub(crate) struct Sections {
    pub boundaries: Boundaries,
    /// Whether any song is in the KMF format, which shows that the game's engine plays it.
    pub has_kmf_songs: bool,
    /// The name of the AUDINFO file that gave the sections, if one did.
    pub layout_file: Option<String>,
    /// A warning for each AUDINFO file that was ignored.
    pub warnings: Vec<String>,
}

/// The first chunk of each section after the PC speaker effects, which start at chunk 0.
#[derive(Clone, Copy)]
pub(crate) struct Boundaries {
    pub first_adlib: usize,
    pub first_digital: usize,
    pub first_song: usize,
}

impl Boundaries {
    /// The boundaries if each of the first three sections has `len` chunks.
    fn equal(len: usize) -> Self {
        Self { first_adlib: len, first_digital: 2 * len, first_song: 3 * len }
    }

    fn stated_by(info: &AudioInfo<'_>) -> Self {
        Self {
            first_adlib: info.first_adlib_sound,
            first_digital: info.first_digital_sound,
            first_song: info.first_song,
        }
    }

    fn are_in_order(self) -> bool {
        self.first_adlib <= self.first_digital && self.first_digital <= self.first_song
    }
}

impl Sections {
    /// Finds the sections of `archive`, which belongs to the game `id`.
    ///
    /// The first three are taken to be equally long, unless other lengths agree with more chunks.
    /// A header or an AUDINFO file is followed if it agrees with no fewer chunks than that.
    pub(super) fn find(archive: &Archive, sources: &Sources<'_>, id: &str) -> Self {
        let corrections = sources.options.corrections();
        let mut boundaries = Tally::by_length(archive).best_equal_boundaries();
        let mut layout_file = None;
        let mut warnings = Vec::new();
        let has_kmf_songs = corrections.reads_kmf_songs
            && archive.chunks().iter().filter_map(Chunk::data).any(Music::is_kmf);
        if !corrections.audio_sections_may_differ {
            return Self { boundaries, has_kmf_songs, layout_file, warnings };
        }

        let tally = Tally::by_length_and_tag(archive, has_kmf_songs);
        let unequal = tally.best_boundaries();
        if tally.count_agreeing(unequal) > tally.count_agreeing(boundaries) {
            boundaries = unequal;
        }

        let by_header = sources.options.headers.as_ref().and_then(|facts| facts.audio_boundaries);
        if let Some([first_adlib, first_digital, first_song]) = by_header {
            let stated = Boundaries { first_adlib, first_digital, first_song };
            if stated.are_in_order()
                && first_song <= tally.chunk_count
                && tally.count_agreeing(stated) >= tally.count_agreeing(boundaries)
            {
                boundaries = stated;
            }
        }

        for info in AudioInfo::all(sources.files, id) {
            let stated = Boundaries::stated_by(&info);
            if is_plausible(&info, tally.chunk_count, corrections)
                && tally.count_agreeing(stated) >= tally.count_agreeing(boundaries)
            {
                boundaries = stated;
                layout_file = Some(info.file.into());
            } else {
                warnings.push(ignored_info_file_warning(info.file));
            }
        }
        Self { boundaries, has_kmf_songs, layout_file, warnings }
    }
}

/// The warning for a GFXINFO or AUDINFO file that does not agree with its archive.
pub(super) fn ignored_info_file_warning(file: &str) -> String {
    format!(
        "{file} describes other chunks than this archive has, so it is ignored. Omnispeak will \
         misread the game if it uses {file}"
    )
}

/// Whether an AUDINFO file could describe an archive of `chunk_count` chunks.
fn is_plausible(info: &AudioInfo<'_>, chunk_count: usize, corrections: Corrections) -> bool {
    let is_in_order = info.first_pc_sound == 0
        && Boundaries::stated_by(info).are_in_order()
        && info.first_song <= chunk_count;
    // The file may count songs that were never added.
    let counts_all_chunks = info.chunk_count == chunk_count
        || (corrections.info_files_may_miscount && info.chunk_count > chunk_count);
    is_in_order && counts_all_chunks
}

/// Counts the chunks that parse as one kind of audio, before or after any chunk of an archive.
struct RunningCount {
    /// For each chunk number, and for the archive's end, how many earlier chunks parse.
    totals: Vec<usize>,
}

impl RunningCount {
    fn new(archive: &Archive, parses: impl Fn(&[u8]) -> bool) -> Self {
        let mut totals = vec![0];
        let mut total = 0;
        for chunk in archive.chunks() {
            // An absent or damaged chunk is tested as if it were empty.
            if parses(chunk.data().unwrap_or_default()) {
                total += 1;
            }
            totals.push(total);
        }
        Self { totals }
    }

    /// How many chunks before `index` parse. The index may lie past the archive's end.
    fn before(&self, index: usize) -> usize {
        self.totals[index.min(self.totals.len() - 1)]
    }

    /// How many chunks from `index` on parse.
    fn at_or_after(&self, index: usize) -> usize {
        self.totals[self.totals.len() - 1] - self.before(index)
    }

    /// Finds the last chunk before `index` that parses, and returns its number plus one. Returns 0
    /// if there is no such chunk.
    fn end_of_last_before(&self, index: usize) -> usize {
        self.totals.partition_point(|&total| total < self.before(index))
    }

    /// The first chunk from `index` on that parses, or the archive's end if there is none.
    fn first_at_or_after(&self, index: usize) -> usize {
        self.totals.partition_point(|&total| total <= self.before(index)) - 1
    }
}

/// A [`RunningCount`] for each kind of audio, with which any boundaries can be scored quickly.
struct Tally {
    pc_sounds: RunningCount,
    adlib_sounds: RunningCount,
    songs: RunningCount,
    chunk_count: usize,
}

impl Tally {
    /// Counts a chunk for every kind that its length suits.
    fn by_length(archive: &Archive) -> Self {
        Self {
            pc_sounds: RunningCount::new(archive, PcSound::matches_chunk),
            adlib_sounds: RunningCount::new(archive, AdlibSound::matches_chunk),
            songs: RunningCount::new(archive, Music::matches_chunk),
            chunk_count: archive.chunks().len(),
        }
    }

    /// Like [`by_length`](Self::by_length), but no chunk counts as both an effect and a song.
    fn by_length_and_tag(archive: &Archive, has_kmf_songs: bool) -> Self {
        let is_song = |chunk: &[u8]| is_imf_song(chunk) || (has_kmf_songs && Music::is_kmf(chunk));
        let is_pc_sound = |chunk: &[u8]| PcSound::matches_chunk(chunk) && !is_song(chunk);
        let is_adlib_sound = |chunk: &[u8]| AdlibSound::matches_chunk(chunk) && !is_song(chunk);
        Self {
            pc_sounds: RunningCount::new(archive, is_pc_sound),
            adlib_sounds: RunningCount::new(archive, is_adlib_sound),
            songs: RunningCount::new(archive, is_song),
            chunk_count: archive.chunks().len(),
        }
    }

    /// Counts the chunks that parse as the kind of their section.
    fn count_agreeing(&self, boundaries: Boundaries) -> usize {
        let Boundaries { first_adlib, first_digital, first_song } = boundaries;
        let pc_sounds = self.pc_sounds.before(first_adlib);
        let adlib_sounds =
            self.adlib_sounds.before(first_digital) - self.adlib_sounds.before(first_adlib);
        pc_sounds + adlib_sounds + self.songs.at_or_after(first_song)
    }

    /// Finds the equally long sections that agree with the most chunks.
    fn best_equal_boundaries(&self) -> Boundaries {
        let len = first_with_best_score(self.chunk_count / 2, |len| {
            self.count_agreeing(Boundaries::equal(len))
        });
        Boundaries::equal(len)
    }

    /// Finds the sections of any lengths that agree with the most chunks.
    ///
    /// Empty slots could belong to either neighbour, which leaves a range for each boundary. Within
    /// those ranges the sections come as near to equal lengths as they can.
    fn best_boundaries(&self) -> Boundaries {
        let Self { pc_sounds, adlib_sounds, songs, chunk_count } = self;

        // The effects end where the most effects lie before, and the most songs after.
        let effects_end = first_with_best_score(*chunk_count, |index| {
            pc_sounds.before(index) + adlib_sounds.before(index) + songs.at_or_after(index)
        });
        let latest_song_start = songs.first_at_or_after(effects_end);

        // The two kinds of effect are divided in the same way.
        let division = first_with_best_score(effects_end, |index| {
            pc_sounds.before(index) + adlib_sounds.at_or_after(index)
        });
        let earliest_adlib_start = pc_sounds.end_of_last_before(division);
        let latest_adlib_start =
            adlib_sounds.first_at_or_after(earliest_adlib_start).min(effects_end);

        // Each section is made as long as the first, as far as the chunks allow.
        let first_adlib = effects_end.div_ceil(2).clamp(earliest_adlib_start, latest_adlib_start);
        let first_digital = (2 * first_adlib).clamp(effects_end, latest_song_start);
        let first_song = (3 * first_adlib).clamp(first_digital, latest_song_start);
        Boundaries { first_adlib, first_digital, first_song }
    }
}

/// The lowest number from 0 to `last` that gets the highest `score`.
fn first_with_best_score(last: usize, score: impl Fn(usize) -> usize) -> usize {
    (0..=last).min_by_key(|&number| Reverse(score(number))).unwrap_or(0)
}

/// Whether a chunk is an IMF song, and not an effect.
///
/// An effect's length may suit a song too. A song's length may suit an effect, if the song opens
/// with an empty record. If both suit, only a song's tag tells them apart.
fn is_imf_song(chunk: &[u8]) -> bool {
    if !Music::matches_chunk(chunk) {
        return false;
    }
    let may_be_effect = PcSound::matches_chunk(chunk) || AdlibSound::matches_chunk(chunk);
    // The song is not played, so any rate will do.
    let rate = 1;
    !may_be_effect || Music::decode(chunk, rate).is_ok_and(|song| song.has_tag())
}
