//! Tells an audio archive's sections by their content: PC speaker effects, AdLib effects, slots for
//! digitised sounds, and songs. In stock games the first three are equally long.

use super::sources::Sources;
use crate::Archive;
use crate::archive::info::AudioInfo;
use crate::asset::{AdlibSound, Music, PcSound};

pub(crate) struct Sections {
    /// Where each of the first three ends.
    pub ends: [usize; 3],
    /// The AUDINFO file that agrees with them.
    pub stated_in: Option<String>,
    pub doubts: Vec<String>,
}

/// For each kind, how many of the chunks before each index parse as it.
struct Tally {
    pc: Vec<usize>,
    adlib: Vec<usize>,
    music: Vec<usize>,
    count: usize,
}

impl Tally {
    fn of(archive: &Archive, [pc, adlib, music]: [fn(&[u8]) -> bool; 3]) -> Self {
        let count = archive.chunks.len();
        let running = |fits: fn(&[u8]) -> bool| {
            let mut counts = vec![0];
            for i in 0..count {
                counts.push(counts[i] + usize::from(fits(archive.chunk(i).unwrap_or_default())));
            }
            counts
        };
        Self { pc: running(pc), adlib: running(adlib), music: running(music), count }
    }

    /// The chunks that are what these sections say.
    fn agreeing(&self, ends: [usize; 3]) -> usize {
        let [pc, adlib, digital] = ends.map(|end| end.min(self.count));
        self.pc[pc] + self.adlib[adlib] - self.adlib[pc] + self.music[self.count]
            - self.music[digital]
    }

    fn best_equal(&self) -> [usize; 3] {
        let equal = (0..=self.count / 2).map(|n| [n, 2 * n, 3 * n]);
        equal.rev().max_by_key(|&ends| self.agreeing(ends)).unwrap_or_default()
    }

    /// Empty slots could belong to either side, so the ends come as near to equal lengths as they
    /// can.
    fn best(&self) -> [usize; 3] {
        let after_last =
            |counts: &[usize], end: usize| counts.partition_point(|&n| n < counts[end]);
        let before_next =
            |counts: &[usize], end: usize| counts.partition_point(|&n| n <= counts[end]) - 1;
        let signed = |counts: &[usize], i: usize| counts[i].cast_signed();
        let all = || 0..=self.count;
        // The effects end where the most lie before and the most songs after.
        let effects = |i| signed(&self.pc, i) + signed(&self.adlib, i) - signed(&self.music, i);
        let least_adlib = all().rev().max_by_key(|&i| effects(i)).unwrap_or(0);
        let pc_first = |&i: &usize| signed(&self.pc, i) - signed(&self.adlib, i);
        let least_pc =
            after_last(&self.pc, (0..=least_adlib).rev().max_by_key(pc_first).unwrap_or(0));

        let first_song = before_next(&self.music, least_adlib);
        let most_pc = before_next(&self.adlib, least_pc).min(least_adlib);
        let pc = least_adlib.div_ceil(2).clamp(least_pc, most_pc);
        let adlib = (2 * pc).clamp(least_adlib, first_song);
        [pc, adlib, (3 * pc).clamp(adlib, first_song)]
    }
}

/// An effect's length could be a song's too, and a song's an effect's if it opens with an empty
/// record. Then only its tag tells it.
fn is_song(chunk: &[u8]) -> bool {
    let is_effect = PcSound::fits(chunk) || AdlibSound::fits(chunk);
    Music::fits(chunk) && (!is_effect || Music::decode(chunk, 1).is_ok_and(|song| song.has_tag()))
}

impl Sections {
    pub fn find(archive: &Archive, sources: &Sources<'_>, id: &str) -> Self {
        let equal = Tally::of(archive, [PcSound::fits, AdlibSound::fits, Music::fits]).best_equal();
        let mut sections = Self { ends: equal, stated_in: None, doubts: Vec::new() };
        if !sources.options.corrections().audio_sections_may_differ {
            return sections;
        }
        let tally = Tally::of(
            archive,
            [|c| PcSound::fits(c) && !is_song(c), |c| AdlibSound::fits(c) && !is_song(c), is_song],
        );
        if tally.agreeing(tally.best()) > tally.agreeing(equal) {
            sections.ends = tally.best();
        }
        for info in AudioInfo::all(sources.files, id) {
            let [first, ends @ ..] = info.starts;
            let in_order = first == 0 && ends.is_sorted() && ends[2] <= tally.count;
            // It may count songs that were never added.
            let may_miscount = sources.options.corrections().info_files_may_miscount;
            let counts_all =
                info.chunks == tally.count || (may_miscount && info.chunks > tally.count);
            if in_order && counts_all && tally.agreeing(ends) >= tally.agreeing(sections.ends) {
                sections.ends = ends;
                sections.stated_in = Some(info.file.into());
            } else {
                let file = info.file;
                sections.doubts.push(format!(
                    "{file} describes other chunks, and is ignored. Omnispeak will misread the \
                     game with it"
                ));
            }
        }
        sections
    }
}
