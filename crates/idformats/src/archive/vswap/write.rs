//! Writes a VSWAP file. A sound that grows or shrinks moves the pages after it.

use std::borrow::Cow;
use std::ops::Range;

use super::{Header, LIST_LEN_MODULUS, ListEntry, PAGE_SIZE, Vswap};
use crate::archive::container::{Scope, verify_read_back};
use crate::archive::{Container, WriteJob, Written};
use crate::bytes::{Put, overwrite};
use crate::error::check_at_most;
use crate::{Error, Result};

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
}

impl Container for Vswap {
    fn describe(&self) -> String {
        format!("sprites from page {}, sounds from page {}", self.first_sprite, self.first_sound)
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        let mut errors = Vec::new();
        for (&page, data) in job.changes {
            if let Err(error) = self.check_edit(page, data) {
                errors.push(error.in_chunk(page));
            }
        }
        Error::gather(errors)?;

        let NewPages { pages, new_page_numbers } = self.new_pages(job)?;
        if self.has_same_pages(&pages, job.stored) {
            return Ok(job.unchanged());
        }
        let mut file = self.lay_out(&pages)?;
        file.extend(self.bytes_after_pages(job.stored));

        let new_vswap = Self::parse(&file)?;
        for (old_page, &new_page) in new_page_numbers.iter().enumerate() {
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
    fn check_edit(&self, page: usize, data: &[u8]) -> Result<()> {
        if data.is_empty() {
            return Err(Error::engine_limit(0, 1, "it is empty. Give it at least 1 byte"));
        }

        let (original_len, limit) = match self.sounds.get(&page) {
            Some(sound) => (sound.len, u16::MAX.into()),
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
        let mut old_page = 0;
        while old_page < self.page_spans.len() {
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

        if !self.sounds.is_empty()
            && let Some(list_page) = pages.last_mut()
        {
            let list = self.encode_sound_list(job, &new_page_numbers)?;
            overwrite(list_page.to_mut(), 0, &list)?;
        }
        Ok(NewPages { pages, new_page_numbers })
    }

    /// Encodes the list of sounds with their new pages and lengths.
    fn encode_sound_list(&self, job: &WriteJob<'_>, new_page_numbers: &[usize]) -> Result<Vec<u8>> {
        let mut list = Vec::new();
        for ListEntry { first_page, len } in self.sound_list(job.stored) {
            // An entry that points past the last page stays as it is.
            let new_page = new_page_numbers.get(first_page).copied().unwrap_or(first_page);
            let new_len = match job.data(first_page) {
                Some(sound) if len > 0 && self.is_sound(first_page) => {
                    sound.len() % LIST_LEN_MODULUS
                }
                _ => len,
            };
            list.put(2, new_page - self.first_sound)?;
            list.put(2, new_len)?;
        }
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

    /// Writes the header, the directory and the pages.
    fn lay_out(&self, pages: &[Page<'_>]) -> Result<Vec<u8>> {
        let header = Header {
            page_count: pages.len(),
            first_sprite: self.first_sprite,
            first_sound: self.first_sound,
        };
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
            rebuild: false,
            optimize: false,
            shared_dictionary: false,
        };

        let warnings = vswap.write(&job).unwrap().warnings;
        assert_eq!(warnings.len(), 2);
        assert!(warnings[0].contains("page 1"));
        assert!(warnings[1].contains("page 2"));
    }
}
