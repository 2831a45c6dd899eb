//! Wolfenstein's VSWAP file, whose pages hold walls, sprites and digitised sounds.
//!
//! The file starts with the u16 page count, first sprite page and first sound page. A u32 offset
//! for each page follows, and then a u16 length for each. Offset 0 is a missing page. The last page
//! lists the sounds, each as its u16 first page (counted from the first sound page) and its u16
//! length.
//!
//! A chunk's number is its page. A sound is one chunk, at its first page, however many pages it
//! covers.

mod write;

pub(crate) use write::write_new;

use std::collections::BTreeMap;
use std::ops::Range;

use super::Chunk;
use crate::asset::sprite::Canvas;
use crate::bytes::{Put, Reader, number};
use crate::error::figure;
use crate::limits::Allowance;
use crate::{Error, Result};

/// The size of the DOS engine's page buffers.
pub(crate) const PAGE_SIZE: usize = 4096;
/// The bytes of a page's offset and length together.
const DIRECTORY_ENTRY_SIZE: usize = 6;
/// The size of one entry in the list of sounds.
const LIST_ENTRY_SIZE: usize = 4;
/// A length in the list of sounds wraps round at this value. Source ports allow such long sounds.
const LIST_LEN_MODULUS: usize = 0x10000;

/// The three counts with which the file starts.
struct Header {
    page_count: usize,
    first_sprite: usize,
    first_sound: usize,
}

impl Header {
    const SIZE: usize = 6;

    fn parse(reader: &mut Reader<'_>) -> Result<Self> {
        let page_count = reader.number(2)?;
        let first_sprite = reader.number(2)?;
        let first_sound = reader.number(2)?;
        if first_sprite > first_sound || first_sound > page_count {
            return Err(Error::damaged(format!(
                "its header is impossible: it says that there are {page_count} pages, that sprites \
                 start at page {first_sprite}, and that sounds start at page {first_sound}"
            )));
        }
        Ok(Self { page_count, first_sprite, first_sound })
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        bytes.put(2, self.page_count)?;
        bytes.put(2, self.first_sprite)?;
        bytes.put(2, self.first_sound)?;
        Ok(bytes)
    }
}

/// The directory of a VSWAP file. Its methods take that file's bytes as `file`.
#[derive(Clone)]
pub(crate) struct Vswap {
    /// The page of the first sprite. The pages before it are walls.
    pub first_sprite: usize,
    /// The page of the first sound.
    pub first_sound: usize,
    /// Where each page lies in the file. A missing page starts at 0.
    page_spans: Vec<Range<usize>>,
    /// The sounds whose pages are all there, by their first page.
    sounds: BTreeMap<usize, Sound>,
    /// For each entry in the list of sounds, its first page, or `None` if its length is 0.
    pub listed_sound_pages: Vec<Option<usize>>,
}

/// One entry in the list of sounds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ListEntry {
    /// The sound's first page, counted from the first page of the file.
    first_page: usize,
    /// The sound's length, modulo [`LIST_LEN_MODULUS`].
    len: usize,
}

/// The true extent of a sound.
#[derive(Clone, Copy)]
struct Sound {
    page_count: usize,
    len: usize,
}

impl Vswap {
    /// Reads the directory and the list of sounds.
    pub fn parse(file: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(file);
        let Header { page_count, first_sprite, first_sound } = Header::parse(&mut reader)?;
        let offsets = reader.numbers(4, page_count)?;
        let lens = reader.numbers(2, page_count)?;
        let page_spans: Vec<Range<usize>> = offsets
            .iter()
            .zip(lens)
            .map(|(&start, len)| start..start.saturating_add(len))
            .collect();

        // A page outside the file is only a damaged chunk. But if it is the last, the file was cut.
        if let Some(last_span) = page_spans.iter().rfind(|span| span.start != 0) {
            Reader::new(file).take(last_span.end)?;
        }

        let mut vswap = Self {
            first_sprite,
            first_sound,
            page_spans,
            sounds: BTreeMap::new(),
            listed_sound_pages: Vec::new(),
        };
        let list = vswap.sound_list(file);
        for entry in &list {
            vswap.listed_sound_pages.push(if entry.len > 0 {
                Some(entry.first_page)
            } else {
                None
            });
        }
        vswap.sounds = vswap.find_sounds(list, file);
        Ok(vswap)
    }

    /// Whether `file` is a VSWAP file, to judge by its content alone: every page lies between the
    /// directory and the file's end, and there are walls, each of which fills its page.
    pub fn is_plausible(file: &[u8]) -> bool {
        let Ok(vswap) = Self::parse(file) else { return false };
        let directory_len = Header::SIZE + DIRECTORY_ENTRY_SIZE * vswap.page_spans.len();
        let is_present = |span: &&Range<usize>| span.start != 0;

        let mut pages = vswap.page_spans.iter().filter(is_present);
        let walls: Vec<&Range<usize>> =
            vswap.page_spans[..vswap.first_sprite].iter().filter(is_present).collect();
        pages.all(|page| page.start >= directory_len && page.end <= file.len())
            && !walls.is_empty()
            && walls.iter().all(|wall| wall.len() == vswap.canvas().wall_len())
    }

    /// The size of the file's art. No field states it, so it is the size that most walls have.
    pub fn canvas(&self) -> Canvas {
        let count_walls = |canvas: Canvas| {
            let walls = self.page_spans[..self.first_sprite].iter();
            walls.filter(|wall| !is_missing(wall) && wall.len() == canvas.wall_len()).count()
        };
        if count_walls(Canvas::LARGE) > count_walls(Canvas::STOCK) {
            Canvas::LARGE
        } else {
            Canvas::STOCK
        }
    }

    /// Whether a sound starts at `page`.
    pub fn is_sound(&self, page: usize) -> bool {
        self.sounds.contains_key(&page)
    }

    /// The number of pages that the chunk at `page` covers. Only a sound can cover more than one.
    pub fn page_count(&self, page: usize) -> usize {
        self.sounds.get(&page).map_or(1, |sound| sound.page_count)
    }

    /// Reads the chunk at every page.
    pub fn read_chunks(&self, file: &[u8], allowance: &Allowance) -> Result<Vec<Chunk>> {
        let pages = 0..self.page_spans.len();
        let contents = pages.clone().filter_map(|page| self.page_bytes(page, file));
        allowance.spend(contents.map(<[u8]>::len).sum())?;
        Ok(pages.map(|page| self.read_chunk(page, file)).collect())
    }

    fn read_chunk(&self, page: usize, file: &[u8]) -> Chunk {
        if let Some(sound) = self.sounds.get(&page) {
            let pages = page..page + sound.page_count;
            let bytes = pages.filter_map(|page| self.page_bytes(page, file)).flatten();
            return Chunk::Present(bytes.copied().take(sound.len).collect());
        }

        let is_sound_list = page + 1 == self.page_spans.len() && !self.sounds.is_empty();
        if is_sound_list || self.is_later_page_of_sound(page) {
            return Chunk::Covered;
        }

        let span = &self.page_spans[page];
        if is_missing(span) {
            return Chunk::Absent;
        }
        match file.get(span.clone()) {
            Some(bytes) => Chunk::Present(bytes.to_vec()),
            None => {
                let message =
                    format!("it ends at byte {}, past the end of the file", figure(span.end));
                Chunk::Damaged(Error::damaged(message))
            }
        }
    }

    fn is_later_page_of_sound(&self, page: usize) -> bool {
        let previous_sound = self.sounds.range(..page).next_back();
        previous_sound.is_some_and(|(first_page, sound)| page < first_page + sound.page_count)
    }

    /// The bytes of a page, or `None` if the page is missing or lies outside the file.
    fn page_bytes<'a>(&self, page: usize, file: &'a [u8]) -> Option<&'a [u8]> {
        let span = self.page_spans.get(page)?;
        if is_missing(span) { None } else { file.get(span.clone()) }
    }

    /// Reads the list of sounds from the last page. A file without sound pages has no list.
    fn sound_list(&self, file: &[u8]) -> Vec<ListEntry> {
        if self.page_spans.len() <= self.first_sound {
            return Vec::new();
        }
        let Some(list) = self.page_bytes(self.page_spans.len() - 1, file) else {
            return Vec::new();
        };

        let (entries, _) = list.as_chunks::<LIST_ENTRY_SIZE>();
        let entries = entries.iter().map(|entry| {
            let (page, len) = entry.split_at(2);
            ListEntry { first_page: self.first_sound + number(page), len: number(len) }
        });
        entries.collect()
    }

    /// Finds the sounds of `list` whose pages are all there.
    fn find_sounds(&self, mut list: Vec<ListEntry>, file: &[u8]) -> BTreeMap<usize, Sound> {
        let list_page = self.page_spans.len().saturating_sub(1);
        list.retain(|entry| entry.first_page < list_page && entry.len > 0);
        list.sort_unstable();
        list.dedup();

        let mut sounds = BTreeMap::new();
        for (position, &entry) in list.iter().enumerate() {
            let next_page = list.get(position + 1).map_or(list_page, |next| next.first_page);
            if let Some(sound) = self.measure_sound(entry, next_page, file) {
                sounds.insert(entry.first_page, sound);
            }
        }
        sounds
    }

    /// Works out the extent of a listed sound, which must end before `next_page`. Returns `None` if
    /// the pages do not hold it.
    fn measure_sound(&self, entry: ListEntry, next_page: usize, file: &[u8]) -> Option<Sound> {
        let ListEntry { first_page, len } = entry;

        // The listed length may have wrapped round, so first try all pages up to the next sound.
        if let Some(total_len) = self.total_len(first_page..next_page, file)
            && total_len % LIST_LEN_MODULUS == len
        {
            return Some(Sound { page_count: next_page - first_page, len: total_len });
        }

        let page_count = len.div_ceil(PAGE_SIZE);
        let end_page = first_page + page_count;
        if end_page > next_page || self.total_len(first_page..end_page, file)? < len {
            return None;
        }
        Some(Sound { page_count, len })
    }

    /// The number of bytes in `pages` together, or `None` if one of them cannot be read.
    fn total_len(&self, pages: Range<usize>, file: &[u8]) -> Option<usize> {
        let mut total = 0;
        for page in pages {
            total += self.page_bytes(page, file)?.len();
        }
        Some(total)
    }
}

/// Whether a page's offset or length says that there is no such page.
fn is_missing(span: &Range<usize>) -> bool {
    span.start == 0 || span.is_empty()
}
