//! Writes a VSWAP file. An added page, or a sound that grows or shrinks, moves the pages after it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use super::{Header, LIST_ENTRY_SIZE, LIST_LEN_MODULUS, ListEntry, PAGE_SIZE, Vswap};
use crate::archive::container::{Scope, verify_read_back};
use crate::archive::{AddedChunk, Container, WriteJob, Written};
use crate::bytes::{Put, overwrite};
use crate::error::check_at_most;
use crate::{Error, Kind, Result};

/// Pages start at multiples of this, as they do in the stock files.
const ALIGNMENT: usize = 512;
/// The size of one page's offset and length in the directory.
const DIRECTORY_BYTES_PER_PAGE: usize = 6;

type Page<'a> = Cow<'a, [u8]>;

/// The pages of a file after the changes.
struct NewPages<'a> {
    /// The bytes of each page. A missing page is empty.
    pages: Vec<Page<'a>>,
    /// For each original page, the new page at which its chunk starts. One more element holds the
    /// new page count.
    new_page_numbers: Vec<usize>,
    /// For each of the job's added chunks, the page at which it starts.
    added_page_numbers: Vec<usize>,
    header: Header,
}

impl Container for Vswap {
    fn describe(&self) -> String {
        format!("sprites from page {}, sounds from page {}", self.first_sprite, self.first_sound)
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        let added_sounds: BTreeSet<usize> =
            sounds_among(job.added).map(|sound| sound.index).collect();
        let mut errors = Vec::new();
        for (&page, data) in job.changes {
            let is_added_sound = added_sounds.contains(&page);
            if let Err(error) = self.check_edit(job, page, data, is_added_sound) {
                errors.push(error.in_chunk(page));
            }
        }
        Error::gather(errors)?;

        let NewPages { pages, new_page_numbers, added_page_numbers, header } =
            self.new_pages(job)?;
        if self.has_same_pages(&pages, job.stored) {
            return Ok(job.unchanged());
        }
        let mut file = lay_out(&header, &pages)?;
        file.extend(self.bytes_after_pages(job.stored));

        let new_vswap = Self::parse(&file)?;
        let old_pages = (0..self.page_spans.len()).zip(new_page_numbers);
        let added_pages = job.added.iter().map(|added| added.index).zip(added_page_numbers);
        for (old_page, new_page) in old_pages.chain(added_pages) {
            if let Some(expected) = job.data_to_encode(old_page, Scope::Edited) {
                verify_read_back(old_page, new_vswap.read_chunk(new_page, &file).data(), expected)?;
            }
        }

        let mut written = Written::from(file);
        for page in job.damaged_chunks() {
            let warning = format!("page {page} is damaged, so the packed file marks it as missing");
            written.warnings.push(warning);
        }
        Ok(written)
    }
}

impl Vswap {
    /// Refuses an edit that is empty, or too large for the DOS engine.
    fn check_edit(
        &self,
        job: &WriteJob<'_>,
        page: usize,
        data: &[u8],
        is_added_sound: bool,
    ) -> Result<()> {
        if data.is_empty() {
            return Err(Error::engine_limit(0, 1, "it is empty. Give it at least 1 byte"));
        }
        if job.allows_large_chunks {
            return Ok(());
        }

        let (original_len, limit) = match self.sounds.get(&page) {
            Some(sound) => (sound.len, u16::MAX.into()),
            None if is_added_sound => (0, u16::MAX.into()),
            None => {
                let longest_page = self.page_spans.iter().map(Range::len).max().unwrap_or(0);
                (longest_page, PAGE_SIZE)
            }
        };
        // A mod for a source port may already be over the limit, which then does not apply.
        if original_len > limit {
            return Ok(());
        }
        let remedy = "Make it smaller. If it is a sprite, make more of it transparent";
        check_at_most(data.len(), limit, "bytes", remedy)
    }

    /// Splits the chunks into pages, and updates the list of sounds.
    fn new_pages<'a>(&self, job: &'a WriteJob<'_>) -> Result<NewPages<'a>> {
        let mut pages: Vec<Page<'a>> = Vec::new();
        let mut new_page_numbers = Vec::new();
        let mut added_page_numbers = Vec::new();
        let mut added_chunks = job.added.iter().peekable();
        let list_page = self.page_spans.len().saturating_sub(1);
        let mut old_page = 0;
        while old_page < self.page_spans.len() {
            // An added sound goes after all others, in front of the list.
            let goes_here = |added: &&AddedChunk| match added.kind {
                Kind::SoundDigital => old_page == list_page,
                _ => added.before <= old_page,
            };
            while let Some(added) = added_chunks.next_if(goes_here) {
                added_page_numbers.push(pages.len());
                pages.extend(pages_of(added, job));
            }

            let old_count = self.page_count(old_page);
            new_page_numbers.extend(std::iter::repeat_n(pages.len(), old_count));
            match job.data_to_encode(old_page, Scope::Edited) {
                Some(sound) if self.is_sound(old_page) => {
                    pages.extend(sound.chunks(PAGE_SIZE).map(Page::from));
                }
                Some(data) => pages.push(Page::from(data)),
                None => {
                    for page in old_page..old_page + old_count {
                        pages.push(Page::from(self.page_bytes_or_empty(page, job.stored)));
                    }
                }
            }
            old_page += old_count;
        }
        new_page_numbers.push(pages.len());
        // Only a file without sounds ends in a sprite or a wall.
        for added in added_chunks {
            added_page_numbers.push(pages.len());
            pages.extend(pages_of(added, job));
        }

        let count_added = |kind: Kind| job.added.iter().filter(|added| added.kind == kind).count();
        let first_sprite = self.first_sprite + count_added(Kind::Wall);
        let first_sound = self.first_sound + count_added(Kind::Wall) + count_added(Kind::Sprite);
        let header = Header { page_count: pages.len(), first_sprite, first_sound };
        let mut new = NewPages { pages, new_page_numbers, added_page_numbers, header };

        if !self.sounds.is_empty() {
            let list = self.encode_sound_list(job, &new)?;
            if let Some(list_page) = new.pages.last_mut() {
                let list_page = list_page.to_mut();
                list_page.resize(list_page.len().max(list.len()), 0);
                overwrite(list_page, 0, &list)?;
            }
        }
        Ok(new)
    }

    /// Encodes the list of sounds with their new pages and lengths.
    fn encode_sound_list(&self, job: &WriteJob<'_>, new: &NewPages<'_>) -> Result<Vec<u8>> {
        let first_sound = new.header.first_sound;
        let mut list = Vec::new();
        for ListEntry { first_page, len } in self.sound_list(job.stored) {
            // An entry that points past the last page stays as it is.
            let new_page = match new.new_page_numbers.get(first_page) {
                Some(page) => page - first_sound,
                None => first_page - self.first_sound,
            };
            let new_len = match job.data(first_page) {
                Some(sound) if len > 0 && self.is_sound(first_page) => {
                    sound.len() % LIST_LEN_MODULUS
                }
                _ => len,
            };
            list.put(2, new_page)?;
            list.put(2, new_len)?;
        }
        for (added, page) in job.added.iter().zip(&new.added_page_numbers) {
            if added.kind == Kind::SoundDigital {
                list.put(2, page - first_sound)?;
                list.put(2, job.data(added.index).map_or(0, <[u8]>::len) % LIST_LEN_MODULUS)?;
            }
        }
        // The engine reads the list from a single page.
        let max_sounds = PAGE_SIZE / LIST_ENTRY_SIZE;
        check_at_most(list.len() / LIST_ENTRY_SIZE, max_sounds, "recordings", "Remove some")?;
        Ok(list)
    }

    /// The bytes of a page, which are empty if it is missing or damaged.
    fn page_bytes_or_empty<'a>(&self, page: usize, file: &'a [u8]) -> &'a [u8] {
        self.page_bytes(page, file).unwrap_or_default()
    }

    /// Whether `pages` are exactly the pages of the original `file`.
    fn has_same_pages(&self, pages: &[Page<'_>], file: &[u8]) -> bool {
        pages.len() == self.page_spans.len()
            && (0..pages.len()).all(|page| *pages[page] == *self.page_bytes_or_empty(page, file))
    }

    /// The bytes that stand after the last page and its padding. If the file ends before the
    /// padding would, they are all the bytes after that page.
    fn bytes_after_pages<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        let pages_end = self
            .page_spans
            .iter()
            .filter(|span| span.start != 0 && span.end <= file.len())
            .map(|span| span.end)
            .max()
            .unwrap_or(file.len());
        file.get(pages_end.next_multiple_of(ALIGNMENT)..).unwrap_or(&file[pages_end..])
    }
}

fn sounds_among(added: &[AddedChunk]) -> impl Iterator<Item = &AddedChunk> {
    added.iter().filter(|chunk| chunk.kind == Kind::SoundDigital)
}

/// The pages of an added chunk. A wall or sprite without content is a missing page, so that those
/// after it keep their numbers.
fn pages_of<'a>(added: &AddedChunk, job: &'a WriteJob<'_>) -> Vec<Page<'a>> {
    let data = job.data(added.index).unwrap_or_default();
    match added.kind {
        Kind::SoundDigital => data.chunks(PAGE_SIZE).map(Page::from).collect(),
        _ => vec![Page::from(data)],
    }
}

/// Writes a file with these walls, sprites and sounds. Any of them may be empty.
pub(crate) fn write_new(walls: &[&[u8]], sprites: &[&[u8]], sounds: &[&[u8]]) -> Result<Vec<u8>> {
    let mut pages: Vec<Page<'_>> = walls.iter().chain(sprites).copied().map(Page::from).collect();
    let first_sound = pages.len();
    let mut list = Vec::new();
    for sound in sounds {
        list.put(2, pages.len() - first_sound)?;
        list.put(2, sound.len() % LIST_LEN_MODULUS)?;
        pages.extend(sound.chunks(PAGE_SIZE).map(Page::from));
    }
    pages.push(Page::from(list));
    lay_out(&Header { page_count: pages.len(), first_sprite: walls.len(), first_sound }, &pages)
}

/// Writes the header, the directory and the pages.
fn lay_out(header: &Header, pages: &[Page<'_>]) -> Result<Vec<u8>> {
    let mut directory = header.to_bytes()?;

    let directory_len = Header::SIZE + DIRECTORY_BYTES_PER_PAGE * pages.len();
    let mut file = vec![0; directory_len.next_multiple_of(ALIGNMENT)];
    for page in pages {
        let offset = if page.is_empty() { 0 } else { file.len() };
        directory.put(4, offset)?;
        file.extend_from_slice(page);
        file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
    }
    for page in pages {
        directory.put(2, page.len())?;
    }

    overwrite(&mut file, 0, &directory)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::Changes;
    use crate::limits::Allowance;

    /// Makes a file of four walls, of which pages 1 and 2 lie past the end.
    fn file_with_two_damaged_pages() -> Vec<u8> {
        let header = Header { page_count: 4, first_sprite: 4, first_sound: 4 };
        let mut file = header.to_bytes().unwrap();
        for offset in [ALIGNMENT, 100_000, 200_000, 2 * ALIGNMENT] {
            file.put(4, offset).unwrap();
        }
        for _ in 0..header.page_count {
            file.put(2, ALIGNMENT).unwrap();
        }
        file.resize(3 * ALIGNMENT, 0);
        file
    }

    #[test]
    fn every_damaged_page_that_is_dropped_gets_a_warning() {
        let file = file_with_two_damaged_pages();
        let vswap = Vswap::parse(&file).unwrap();
        let job = WriteJob {
            stored: &file,
            chunks: &vswap.read_chunks(&file, &Allowance::default()).unwrap(),
            changes: &Changes::from([(0, vec![1; ALIGNMENT])]),
            added: &[],
            rebuild: false,
            optimize: false,
            shared_dictionary: false,
            allows_large_chunks: false,
        };

        let warnings = vswap.write(&job).unwrap().warnings;
        assert_eq!(warnings.len(), 2);
        assert!(warnings[0].contains("page 1"));
        assert!(warnings[1].contains("page 2"));
    }
}
