//! `EGALATCH` and `EGASPRIT`, the graphics of Keen 1 to 3.
//!
//! Each file is four or five whole planes, one after another, and may be compressed with LZW. Every
//! image has a part of each plane, and [`header`] says which. A chunk gathers those parts:
//!
//! | File | Chunks |
//! | --- | --- |
//! | `EGALATCH` | Each picture: u16 width in bytes, u16 height, four planes. Then the tiles and the font, cell by cell |
//! | `EGASPRIT` | Each sprite: u16 width in bytes, u16 height, a hitbox of four i16, five planes |

mod header;

use std::ops::Range;

use self::header::{COMPRESSION_FLAG_AT, ChunkKind, ChunkPlace, Header, ImageShape};
use super::container::{SharedFilePatch, verify_read_back};
use super::{Archive, Chunk, Container, Format, WriteJob, Written};
use crate::bytes::overwrite;
use crate::compress::lzw;
use crate::error::figure;
use crate::limits::Allowance;
use crate::{Error, ErrorKind, Files, Result};

/// The most bytes in an LZW file. The game misplaces the byte after these.
const MAX_COMPRESSED_LEN: usize = 65_534;
/// The number of chunks at the end of `EGALATCH` that are sheets: the tiles and the font.
const SHEET_COUNT: usize = 2;

/// One of the two files that `EGAHEAD` describes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PlaneFile {
    /// `EGALATCH`, which has four colour planes.
    Latch,
    /// `EGASPRIT`, which has four colour planes and a mask.
    Sprites,
}

impl PlaneFile {
    fn plane_count(self) -> usize {
        match self {
            Self::Latch => 4,
            Self::Sprites => 5,
        }
    }

    fn format(self) -> Format {
        match self {
            Self::Latch => Format::Latch,
            Self::Sprites => Format::Sprites,
        }
    }

    /// Where a chunk's pixels lie in the uncompressed file, in the chunk's order: all planes of the
    /// first cell, then all planes of the next.
    fn spans(self, place: &ChunkPlace, plane_size: usize) -> impl Iterator<Item = Range<usize>> {
        let cell_len = place.cell_len();
        let cell_starts = place.span.clone().step_by(cell_len);
        cell_starts
            .flat_map(move |cell_start| self.in_every_plane(cell_start, plane_size))
            .map(move |start| start..start + cell_len)
    }

    /// Turns a position within a plane into its position in the file, once for each plane.
    fn in_every_plane(self, position: usize, plane_size: usize) -> impl Iterator<Item = usize> {
        (0..self.plane_count()).map(move |plane| plane * plane_size + position)
    }

    /// Gathers one chunk from the uncompressed `planes`.
    fn read_chunk(self, place: &ChunkPlace, plane_size: usize, planes: &[u8]) -> Result<Vec<u8>> {
        if place.span.end > plane_size {
            return Err(Error::damaged(format!(
                "the header says that this image ends at byte {} of a plane, which has only {} \
                 bytes",
                figure(place.span.end),
                figure(plane_size)
            )));
        }
        let mut chunk = place.chunk_prefix();
        for span in self.spans(place, plane_size) {
            chunk.extend(&planes[span]);
        }
        Ok(chunk)
    }
}

/// The names of a game's `EGAHEAD`, `EGALATCH` and `EGASPRIT` files.
#[derive(Clone)]
pub(crate) struct GraphicsFileNames {
    pub head: String,
    pub latch: String,
    pub sprites: String,
}

impl GraphicsFileNames {
    pub fn get(&self, file: PlaneFile) -> &str {
        match file {
            PlaneFile::Latch => &self.latch,
            PlaneFile::Sprites => &self.sprites,
        }
    }
}

/// The writer for `EGALATCH` or `EGASPRIT`.
pub(crate) struct PlaneArchive {
    file: PlaneFile,
    names: GraphicsFileNames,
    /// The original bytes of `EGAHEAD`.
    head: Vec<u8>,
    /// The original file, uncompressed.
    planes: Vec<u8>,
    is_compressed: bool,
}

impl PlaneArchive {
    /// Opens one of the two files. Returns the archive and the name of each chunk.
    pub fn open(
        file: PlaneFile,
        names: &GraphicsFileNames,
        files: &Files,
        allowance: &Allowance,
    ) -> Result<(Archive, Vec<String>)> {
        let head_name = &names.head;
        let Some(head) = files.get(head_name) else {
            let message = format!("its header is missing: there is no {head_name}");
            return Err(Error::new(ErrorKind::MissingTable, message));
        };
        let header = Header::parse(head, file).map_err(|error| error.in_file(head_name))?;

        let stored = files.get(names.get(file)).unwrap_or_default();
        let needed_len = header.plane_size.saturating_mul(file.plane_count());
        // Keen 2 and 3 ignore the flag, so the file must also look compressed.
        let is_compressed =
            header::has_compression_flag(head)? && looks_compressed(stored, needed_len);
        let planes = if is_compressed { lzw::decode(stored)? } else { stored.to_vec() };
        if planes.len() < needed_len {
            let found = figure(planes.len());
            let needed = figure(needed_len);
            return Err(Error::damaged(format!(
                "it has {found} bytes, and {head_name} needs {needed}. The file is cut short, or \
                 comes from another version of the game"
            )));
        }

        let mut chunks = Vec::new();
        let mut chunk_names = Vec::new();
        for place in header.places {
            let chunk = Chunk::from(file.read_chunk(&place, header.plane_size, &planes));
            allowance.spend(chunk.decoded_len())?;
            chunks.push(chunk);
            chunk_names.push(place.name);
        }

        let writer =
            Self { file, names: names.clone(), head: head.to_vec(), planes, is_compressed };
        let mut archive = Archive::new(names.get(file), file.format(), writer, chunks);
        archive.header_file = Some(head_name.clone());
        Ok((archive, chunk_names))
    }

    /// Returns `EGAHEAD` with the size and hitbox of each edited image in its records.
    fn head_with_edited_shapes(&self, job: &WriteJob<'_>) -> Result<Vec<u8>> {
        let mut head = self.head.clone();
        for (index, place) in Header::parse(&self.head, self.file)?.places.iter().enumerate() {
            if let ChunkKind::Image(original_shape) = &place.kind
                && let Some(chunk) = job.changes.get(&index)
            {
                let shape =
                    original_shape.parse_edited(chunk).map_err(|error| error.in_chunk(index))?;
                header::set_image_shape(&mut head, &self.head, self.file, index, &shape)?;
            }
        }
        Ok(head)
    }

    /// Returns the new uncompressed file. If the chunks have to move, `head` gets their new places.
    fn new_planes(&self, job: &WriteJob<'_>, head: &mut [u8]) -> Result<Vec<u8>> {
        // Writing in place is preferred, because it keeps whatever lies between the images.
        if self.edits_keep_their_sizes(job)
            && let Some(planes) = self.fill_planes(job, head, self.planes.clone())
        {
            return Ok(planes);
        }

        header::lay_out_again(head, self.file)?;
        let message = "the length of a raw chunk does not match the size of its image. Correct \
            the raw file";
        self.fill_planes(job, head, Vec::new()).ok_or_else(|| Error::invalid(message))
    }

    /// Whether every edited image has the width, height and length of its original. Sheets are not
    /// checked here.
    fn edits_keep_their_sizes(&self, job: &WriteJob<'_>) -> bool {
        job.changes.iter().all(|(&index, edited)| {
            let is_sheet = self.file == PlaneFile::Latch && index + SHEET_COUNT >= job.chunks.len();
            is_sheet || has_same_size(&job.chunks[index], edited)
        })
    }

    /// Writes every chunk into `planes`, at the place that `head` gives it.
    ///
    /// Returns `None` if a chunk does not fit its place, or then reads back differently. That
    /// happens if it has the wrong length, or if it overlaps another chunk.
    fn fill_planes(&self, job: &WriteJob<'_>, head: &[u8], mut planes: Vec<u8>) -> Option<Vec<u8>> {
        let Header { plane_size, places } = Header::parse(head, self.file).ok()?;
        planes.resize(planes.len().max(plane_size * self.file.plane_count()), 0);

        for (index, place) in places.iter().enumerate() {
            let Some(chunk) = job.data(index) else { continue };
            let pixels = chunk.get(place.chunk_prefix().len()..)?;
            let parts = pixels.chunks(place.cell_len());
            for (span, part) in self.file.spans(place, plane_size).zip(parts) {
                overwrite(&mut planes, span.start, part).ok()?;
            }
        }

        for (index, place) in places.iter().enumerate() {
            let Some(chunk) = job.data(index) else { continue };
            if self.file.read_chunk(place, plane_size, &planes).ok()? != chunk {
                return None;
            }
        }
        Some(planes)
    }

    /// Whether this file, as it stands in `files`, is edited and too large for the game's LZW.
    fn is_too_large_for_lzw(&self, files: &Files) -> Result<bool> {
        let head = files.get(&self.names.head);
        let (Some(head), Some(stored)) = (head, files.get(self.names.get(self.file))) else {
            return Ok(false);
        };
        // The other file's writer may already have cleared the flag.
        let is_still_compressed = self.is_compressed && header::has_compression_flag(head)?;
        if !is_still_compressed || stored.len() <= MAX_COMPRESSED_LEN {
            return Ok(false);
        }
        let is_unedited = lzw::decode(stored).is_ok_and(|planes| planes == self.planes);
        Ok(!is_unedited)
    }
}

/// Whether `stored` starts like an LZW file that decodes to `needed_len` bytes, or up to twice
/// that.
fn looks_compressed(stored: &[u8], needed_len: usize) -> bool {
    let plausible_lens = needed_len..=needed_len.saturating_mul(2);
    lzw::read_header(stored).is_some_and(|header| plausible_lens.contains(&header.decoded_len))
}

/// Whether an `edited` image has the width, height and length of the `original` chunk.
fn has_same_size(original: &Chunk, edited: &[u8]) -> bool {
    let Some(original) = original.data() else {
        return false;
    };
    let dimensions = ..ImageShape::DIMENSIONS_SIZE;
    original.len() == edited.len() && original.get(dimensions) == edited.get(dimensions)
}

impl Container for PlaneArchive {
    fn describe(&self) -> String {
        let coding = if self.is_compressed { "LZW" } else { "uncompressed" };
        format!("{} planes, {coding}", self.file.plane_count())
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        if job.changes.is_empty() && !job.rebuild {
            return Ok(job.unchanged());
        }
        let mut head = self.head_with_edited_shapes(job)?;
        let planes = self.new_planes(job, &mut head)?;

        let mut written = if self.is_compressed {
            let compressed = lzw::encode(&planes)?;
            verify_read_back(0, lzw::decode(&compressed).ok().as_deref(), &planes)?;
            Written::from(compressed)
        } else {
            Written::from(planes)
        };

        // The other file's writer changes `EGAHEAD` too, so only the changed bytes are passed on.
        for (offset, (&new, &original)) in head.iter().zip(&self.head).enumerate() {
            if new != original {
                let file = self.names.head.clone();
                written.shared_file_patches.push(SharedFilePatch {
                    file,
                    offset,
                    bytes: vec![new],
                });
            }
        }
        Ok(written)
    }

    /// Decompresses both files if this one is too large for LZW, since one flag stands for both.
    fn finish(&self, files: &mut Files) -> Result<Option<String>> {
        if !self.is_too_large_for_lzw(files)? {
            return Ok(None);
        }

        for name in [&self.names.latch, &self.names.sprites] {
            let Some(compressed) = files.get(name) else { continue };
            let planes = lzw::decode(compressed).map_err(|error| error.in_file(name))?;
            files.insert(name, planes);
        }
        files.overwrite(&self.names.head, COMPRESSION_FLAG_AT, &[0, 0])?;

        let name = self.names.get(self.file);
        Ok(Some(format!(
            "{name} is too large for the game's LZW compression, so both graphics files are \
             written uncompressed"
        )))
    }
}
