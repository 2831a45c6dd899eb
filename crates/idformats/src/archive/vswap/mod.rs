//! VSWAP: u16 page count, first sprite page and first sound page; a u32 offset for each page; a u16
//! length for each. Offset 0 is a missing page. The last page lists the sounds, each as its first
//! page (counted from the first sound page) and its u16 length.
//!
//! A sound is one chunk here, at its first page, however many pages it covers.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use super::{Chunk, Container, Job, Which, Written, verify};
use crate::bytes::{Put, Reader, overwrite};
use crate::error::{at_most, figure};
use crate::limits::Allowance;
use crate::{Error, Result};

/// The size of the DOS engine's page buffers.
pub(crate) const PAGE_SIZE: usize = 4096;
const ALIGNMENT: usize = 512;

type Page<'a> = Cow<'a, [u8]>;

#[derive(Clone)]
pub(crate) struct Vswap {
    pub first_sprite: usize,
    pub first_sound: usize,
    pages: Vec<Range<usize>>,
    /// By first page.
    sounds: BTreeMap<usize, Sound>,
    /// The first page of each sound in the list, unless it is empty.
    pub listed: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
struct Sound {
    pages: usize,
    len: usize,
}

impl Vswap {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(file);
        let count = reader.number(2)?;
        let first_sprite = reader.number(2)?;
        let first_sound = reader.number(2)?;
        if first_sprite > first_sound || first_sound > count {
            return Err(Error::damaged(format!(
                "its header puts sprites at page {first_sprite} and sounds at {first_sound}, of \
                 {count}"
            )));
        }
        let offsets = reader.numbers(4, count)?;
        let lens = reader.numbers(2, count)?;
        let pages: Vec<_> =
            offsets.iter().zip(lens).map(|(&at, len)| at..at.saturating_add(len)).collect();
        // One page outside the file is damage. If the last is too, the file was cut.
        if let Some(last) = pages.iter().rfind(|page| page.start != 0) {
            Reader::new(file).take(last.end)?;
        }
        let mut vswap =
            Self { first_sprite, first_sound, pages, sounds: BTreeMap::new(), listed: Vec::new() };
        vswap.sounds = vswap.find_sounds(file);
        let list = vswap.sound_list(file).into_iter();
        vswap.listed = list.map(|(first, len)| (len > 0).then_some(first)).collect();
        Ok(vswap)
    }

    pub fn is_sound(&self, page: usize) -> bool {
        self.sounds.contains_key(&page)
    }

    /// The pages that the chunk at `page` covers.
    pub fn page_count(&self, page: usize) -> usize {
        self.sounds.get(&page).map_or(1, |sound| sound.pages)
    }

    fn page<'a>(&self, index: usize, file: &'a [u8]) -> Option<&'a [u8]> {
        file.get(self.pages.get(index).filter(|page| page.start != 0 && !page.is_empty())?.clone())
    }

    /// The list's entries as (page, length).
    fn sound_list(&self, file: &[u8]) -> Vec<(usize, usize)> {
        let last = self.pages.len().checked_sub(1).filter(|&last| last >= self.first_sound);
        let mut list = Reader::new(last.and_then(|last| self.page(last, file)).unwrap_or_default());
        let entry = || Some((self.first_sound + list.number(2).ok()?, list.number(2).ok()?));
        std::iter::from_fn(entry).collect()
    }

    fn find_sounds(&self, file: &[u8]) -> BTreeMap<usize, Sound> {
        let list_page = self.pages.len().saturating_sub(1);
        let mut listed = self.sound_list(file);
        listed.retain(|&(first, len)| first < list_page && len > 0);
        listed.sort_unstable();
        listed.dedup();
        let sound = |(i, &(first, len)): (usize, &(usize, usize))| {
            let next = listed.get(i + 1).map_or(list_page, |&(next, _)| next);
            let size = |pages: usize| -> Option<usize> {
                (first..first + pages).map(|page| self.page(page, file).map(<[u8]>::len)).sum()
            };
            // Source ports allow a longer sound, whose length wraps round in the list.
            let sound = match size(next - first) {
                Some(total) if total % 0x10000 == len => Sound { pages: next - first, len: total },
                _ => Sound { pages: len.div_ceil(PAGE_SIZE), len },
            };
            (first + sound.pages <= next && size(sound.pages)? >= len).then_some((first, sound))
        };
        listed.iter().enumerate().filter_map(sound).collect()
    }

    fn chunk(&self, index: usize, file: &[u8]) -> Chunk {
        if let Some(sound) = self.sounds.get(&index) {
            let pages = (index..index + sound.pages).filter_map(|page| self.page(page, file));
            return Chunk::Present(pages.flatten().copied().take(sound.len).collect());
        }
        let in_sound = self
            .sounds
            .range(..index)
            .next_back()
            .is_some_and(|(first, s)| index < first + s.pages);
        if in_sound || (index + 1 == self.pages.len() && !self.sounds.is_empty()) {
            return Chunk::Covered;
        }
        match (self.page(index, file), &self.pages[index]) {
            (Some(page), _) => Chunk::Present(page.to_vec()),
            (None, page) if page.start == 0 || page.is_empty() => Chunk::Absent,
            (None, page) => Chunk::Damaged(Error::damaged(format!(
                "it ends at {}, past the end of the file",
                figure(page.end)
            ))),
        }
    }

    pub fn read(self, file: &[u8], allowance: &Allowance) -> Result<(Self, Vec<Chunk>)> {
        allowance.spend(
            (0..self.pages.len()).filter_map(|i| self.page(i, file)).map(<[u8]>::len).sum(),
        )?;
        let chunks = (0..self.pages.len()).map(|index| self.chunk(index, file)).collect();
        Ok((self, chunks))
    }

    /// The pages after the changes, and the new number of each old page and of the end.
    fn new_pages<'a>(&self, job: &'a Job<'_>) -> Result<(Vec<Page<'a>>, Vec<usize>)> {
        let mut pages: Vec<Page<'_>> = Vec::new();
        let mut moved: Vec<usize> = Vec::new();
        while moved.len() < self.pages.len() {
            let index = moved.len();
            let start = pages.len();
            let old = |page| self.page(page, job.stored).unwrap_or_default();
            let count = self.page_count(index);
            match job.to_encode(index, Which::Edited) {
                Some(data) if self.is_sound(index) => {
                    pages.extend(data.chunks(PAGE_SIZE).map(Cow::from))
                }
                Some(data) => pages.push(data.into()),
                None => pages.extend((index..index + count).map(|page| old(page).into())),
            }
            moved.extend(std::iter::repeat_n(start, count));
        }
        moved.push(pages.len());
        if let Some(list) = pages.last_mut().filter(|_| !self.sounds.is_empty()) {
            let mut entries = Vec::new();
            for (first, len) in self.sound_list(job.stored) {
                let data = job.data(first).filter(|_| len > 0 && self.is_sound(first));
                entries.put(2, moved.get(first).unwrap_or(&first) - self.first_sound)?;
                entries.put(2, data.map_or(len, |data| data.len() % 0x10000))?;
            }
            overwrite(list.to_mut(), 0, &entries)?;
        }
        Ok((pages, moved))
    }

    fn lay_out(&self, pages: &[Page<'_>]) -> Result<Vec<u8>> {
        let mut header = Vec::new();
        for field in [pages.len(), self.first_sprite, self.first_sound] {
            header.put(2, field)?;
        }
        let mut file = vec![0; (6 + 6 * pages.len()).next_multiple_of(ALIGNMENT)];
        for page in pages {
            header.put(4, if page.is_empty() { 0 } else { file.len() })?;
            file.extend_from_slice(page);
            file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
        }
        pages.iter().try_for_each(|page| header.put(2, page.len()))?;
        overwrite(&mut file, 0, &header)?;
        Ok(file)
    }

    /// What stands after the last page and its padding.
    fn tail<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        let stored = self.pages.iter().filter(|page| page.start != 0 && page.end <= file.len());
        let end = stored.map(|page| page.end).max().unwrap_or(file.len());
        file.get(end.next_multiple_of(ALIGNMENT)..).unwrap_or(&file[end..])
    }

    fn check(&self, index: usize, data: &[u8]) -> Result<()> {
        if data.is_empty() {
            return Err(Error::engine(0, 1, "it is empty. Give it at least 1 byte"));
        }
        let (old, limit) = match self.sounds.get(&index) {
            Some(sound) => (sound.len, u16::MAX.into()),
            None => (self.pages.iter().map(Range::len).max().unwrap_or(0), PAGE_SIZE),
        };
        // A mod for a source port may already be over the limit.
        let allowed = if old > limit { usize::MAX } else { limit };
        at_most(
            data.len(),
            allowed,
            "bytes",
            "Make it smaller, or make more of a sprite transparent",
        )
    }
}

impl Container for Vswap {
    fn describe(&self) -> String {
        format!("sprites from page {}, sounds from page {}", self.first_sprite, self.first_sound)
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        let fault = |(&index, data): (&usize, &Vec<u8>)| {
            Some(self.check(index, data).err()?.in_chunk(index))
        };
        Error::gather(job.changes.iter().filter_map(fault))?;
        let (pages, moved) = self.new_pages(job)?;
        let same =
            |(i, page): (usize, &Page<'_>)| **page == *self.page(i, job.stored).unwrap_or_default();
        if pages.len() == self.pages.len() && pages.iter().enumerate().all(same) {
            return Ok(job.stored.to_vec().into());
        }
        let mut file = self.lay_out(&pages)?;
        file.extend(self.tail(job.stored));
        let reread = Self::parse(&file)?;
        for (index, &page) in moved.iter().enumerate() {
            if let Some(data) = job.to_encode(index, Which::Edited) {
                verify(index, reread.chunk(page, &file).data(), data)?;
            }
        }
        let mut written = Written::from(file);
        let lost =
            job.damaged().map(|index| format!("damaged page {index} is now marked as missing"));
        written.warnings.extend(lost);
        Ok(written)
    }
}
