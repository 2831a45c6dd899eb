//! `EGALATCH` and `EGASPRIT` of Keen 1 to 3: whole planes, which `EGAHEAD` shares out.
//!
//! | File | Chunks |
//! | --- | --- |
//! | `EGALATCH` | Each picture: u16 width in bytes, u16 height, four planes. Then the tiles and the font, cell by cell |
//! | `EGASPRIT` | Each sprite: the same with a hitbox of four i16 before its five planes |

use std::ops::Range;

use super::{Archive, Chunk, Container, Format, Job, Written, verify};
use crate::asset::dave::{RECORD_SIZE, SPRITE_STRIDE, SpriteRecord};
use crate::asset::latch::{self, PICTURE_RECORD};
use crate::bytes::{Reader, from_words, number, overwrite, set_number};
use crate::compress::lzw;
use crate::error::{at_most, figure};
use crate::limits::Allowance;
use crate::{Error, Files, Result};

/// Where the header has each count and start.
const FONT: usize = 16;
const TILES: usize = 28;
const PICTURES: usize = 34;
const SPRITES: usize = 40;
const IS_PACKED: usize = 46;
/// The game misplaces this byte of an LZW file.
const MAX_PACKED: usize = 65_534;
const MAX_LATCH_PLANE: usize = 36_864;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Half {
    Latch,
    Sprites,
}

/// The names of `EGAHEAD`, `EGALATCH` and `EGASPRIT`.
pub(crate) type Names = [String; 3];

pub(crate) struct Planes {
    half: Half,
    names: Names,
    head: Vec<u8>,
    plain: Vec<u8>,
    is_packed: bool,
}

/// One chunk's place.
struct Piece {
    name: String,
    /// What its chunk starts with.
    figures: Vec<u8>,
    rows: Range<usize>,
    /// The bytes of one image in a plane.
    step: usize,
}

impl Piece {
    /// The others are the sheets of tiles and of the font.
    fn is_image(&self) -> bool {
        !self.figures.is_empty()
    }
}

impl Half {
    fn planes(self) -> usize {
        4 + self as usize
    }

    fn plane_size(self, head: &[u8]) -> Result<usize> {
        Reader::at(head, 4 * self as usize).number(4)
    }

    fn pieces(self, head: &[u8]) -> Result<Vec<Piece>> {
        let image = |name, figures: &[u16], rows: Range<usize>| Piece {
            name,
            figures: from_words(figures),
            step: rows.len().max(1),
            rows,
        };
        if self == Self::Sprites {
            let table = Reader::at(head, Reader::at(head, 12).number(4)?).rest();
            let sprite = |number| {
                let SpriteRecord { name, rows, width, height, hitbox } =
                    SpriteRecord::parse(table, number)?;
                Ok(image(
                    name,
                    &[&[width as u16 / 8, height as u16][..], &hitbox.map(i16::cast_unsigned)]
                        .concat(),
                    rows,
                ))
            };
            return (0..latch::pair(head, SPRITES)?.0).map(sprite).collect();
        }
        let pictures = latch::pictures(head, PICTURES)?.into_iter();
        let mut pieces: Vec<Piece> = pictures
            .map(|p| image(p.name, &[(p.width / 8) as u16, p.height as u16], p.rows))
            .collect();
        for (name, at, step) in [("tiles", TILES, 32), ("font", FONT, 8)] {
            let (count, start) = latch::pair(head, at)?;
            pieces.push(Piece {
                name: name.into(),
                figures: Vec::new(),
                rows: start..start.saturating_add(count * step),
                step,
            });
        }
        Ok(pieces)
    }

    /// Where the header has an image's record.
    fn record(self, head: &[u8], image: usize) -> Result<usize> {
        Ok(match self {
            Self::Latch => Reader::at(head, 8).number(4)? + image * PICTURE_RECORD,
            Self::Sprites => Reader::at(head, 12).number(4)? + image * SPRITE_STRIDE,
        })
    }

    /// Gives every piece a new place: the font, the tiles, and then the images in their order.
    fn lay_out(self, head: &mut [u8]) -> Result<()> {
        let (images, sheets): (Vec<Piece>, Vec<Piece>) =
            self.pieces(head)?.into_iter().partition(Piece::is_image);
        let mut end = 0_usize;
        for (at, sheet) in [FONT, TILES].into_iter().zip(sheets.iter().rev()) {
            set_number(head, at + 2, 4, end)?;
            end = (end + sheet.rows.len()).next_multiple_of(16);
        }
        let first = end;
        for (i, image) in images.iter().enumerate() {
            let place = match self {
                Self::Latch => end - first,
                Self::Sprites => end % 16 + ((end / 16) << 16),
            };
            set_number(head, self.record(head, i)? + 4, 4, place)?;
            end += image.rows.len();
        }
        let size = end.next_multiple_of(16);
        if self == Self::Latch {
            let unit = "bytes in each plane of the font, tiles and pictures";
            at_most(size, MAX_LATCH_PLANE, unit, "Make a picture smaller")?;
            set_number(head, PICTURES + 2, 4, first)?;
        } else {
            let rows: usize = images.iter().map(|image| number(&image.figures[2..4])).sum();
            let unit = "bytes in each plane of all sprites with their shifted copies";
            at_most(4 * end + 3 * rows, 65_535, unit, "Make a sprite smaller")?;
        }
        set_number(head, 4 * self as usize, 4, size)
    }

    /// Where a piece's bytes lie, in its chunk's order.
    fn spans(self, piece: &Piece, size: usize) -> impl Iterator<Item = Range<usize>> {
        let starts = piece.rows.clone().step_by(piece.step);
        starts
            .flat_map(move |at| (0..self.planes()).map(move |plane| plane * size + at))
            .map(|at| at..at + piece.step)
    }

    fn read(self, piece: &Piece, size: usize, plain: &[u8]) -> Result<Vec<u8>> {
        if piece.rows.end > size {
            return Err(Error::damaged(format!(
                "the header puts it at {}, past its plane of {} bytes",
                figure(piece.rows.end),
                figure(size)
            )));
        }
        Ok(piece
            .figures
            .iter()
            .chain(self.spans(piece, size).flat_map(|span| &plain[span]))
            .copied()
            .collect())
    }
}

impl Planes {
    /// Returns the archive and the name of each chunk.
    pub fn open(
        half: Half,
        names: &Names,
        files: &Files,
        allowance: &Allowance,
    ) -> Result<(Archive, Vec<String>)> {
        let head_name = &names[0];
        let name = &names[1 + half as usize];
        let missing = || {
            Error::new(
                crate::ErrorKind::MissingTable,
                format!("its header is missing: there is no {head_name}"),
            )
        };
        let head = files.get(head_name).ok_or_else(missing)?;
        let stored = files.get(name).unwrap_or_default();
        let pieces = half.pieces(head).map_err(|error| error.in_file(head_name))?;
        let size = half.plane_size(head)?;
        let flag = Reader::at(head, IS_PACKED).number(2)?;
        let needed = size.saturating_mul(half.planes());
        // Keen 2 and 3 ignore the flag.
        let is_packed = flag != 0
            && lzw::header(stored)
                .is_some_and(|(len, _)| (needed..=needed.saturating_mul(2)).contains(&len));
        let plain = if is_packed { lzw::decode(stored)? } else { stored.to_vec() };
        if plain.len() < needed {
            let found = figure(plain.len());
            let needed = figure(needed);
            return Err(Error::damaged(format!(
                "it has {found} bytes, and {head_name} needs {needed}. It is cut short, or \
                 another version's"
            )));
        }
        let mut chunks = Vec::new();
        for piece in &pieces {
            let chunk = Chunk::from(half.read(piece, size, &plain));
            allowance.spend(chunk.data().map_or(0, <[u8]>::len))?;
            chunks.push(chunk);
        }
        let format = if half == Half::Latch { Format::Latch } else { Format::Sprites };
        let planes = Self { half, names: names.clone(), head: head.to_vec(), plain, is_packed };
        let archive = Archive {
            header: Some(head_name.clone()),
            ..Archive::new(name, format, (planes, chunks))
        };
        Ok((archive, pieces.into_iter().map(|piece| piece.name).collect()))
    }

    /// Puts every chunk where `head` says. `None` if one then reads back otherwise.
    fn fill(&self, job: &Job<'_>, head: &[u8], mut plain: Vec<u8>) -> Option<Vec<u8>> {
        let pieces = self.half.pieces(head).ok()?;
        let size = self.half.plane_size(head).ok()?;
        plain.resize(plain.len().max(size * self.half.planes()), 0);
        let chunks =
            || pieces.iter().enumerate().filter_map(|(i, piece)| Some((piece, job.data(i)?)));
        for (piece, data) in chunks() {
            let images = data.get(piece.figures.len()..)?.chunks(piece.step);
            self.half
                .spans(piece, size)
                .zip(images)
                .try_for_each(|(span, bytes)| overwrite(&mut plain, span.start, bytes))
                .ok()?;
        }
        chunks()
            .all(|(piece, data)| self.half.read(piece, size, &plain).is_ok_and(|read| read == data))
            .then_some(plain)
    }

    /// The header, with the figures of the edited images in their records.
    fn described(&self, job: &Job<'_>) -> Result<Vec<u8>> {
        let mut head = self.head.clone();
        let pieces = self.half.pieces(&self.head)?;
        // A sprite has a record for each shift, and the shifted copies are a byte wider.
        let shifts = if self.half == Half::Sprites { 4 } else { 1 };
        for (i, piece) in pieces.iter().enumerate().filter(|(_, piece)| piece.is_image()) {
            let Some(data) = job.changes.get(&i) else { continue };
            let figures = Reader::new(data).numbers(2, piece.figures.len() / 2);
            let figures = figures.map_err(|error| error.in_chunk(i))?;
            for shift in 0..shifts {
                let record = self.half.record(&self.head, i)? + shift * RECORD_SIZE;
                set_number(&mut head, record, 2, figures[0] + shift.min(1))?;
                for (&figure, at) in figures[1..].iter().zip([2, 8, 10, 12, 14]) {
                    set_number(&mut head, record + at, 2, figure)?;
                }
            }
        }
        Ok(head)
    }
}

impl Container for Planes {
    fn describe(&self) -> String {
        format!(
            "{} planes, {}",
            self.half.planes(),
            if self.is_packed { "LZW" } else { "uncompressed" }
        )
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        if job.changes.is_empty() && !job.rebuild {
            return Ok(job.stored.to_vec().into());
        }
        let keeps_size = |(&i, new): (&usize, &Vec<u8>)| {
            job.chunks[i]
                .data()
                .is_some_and(|old| old.len() == new.len() && old.get(..4) == new.get(..4))
        };
        // In place, whatever lies between the images stays.
        let is_sheet = |i: usize| self.half == Half::Latch && i + 2 >= job.chunks.len();
        let fits = job.changes.iter().all(|change| is_sheet(*change.0) || keeps_size(change));
        let mut head = self.described(job)?;
        let plain = match fits.then(|| self.fill(job, &head, self.plain.clone())).flatten() {
            Some(plain) => plain,
            None => {
                self.half.lay_out(&mut head)?;
                let fault = "a chunk is not as long as its size says. Mend the raw file";
                self.fill(job, &head, Vec::new()).ok_or_else(|| Error::invalid(fault))?
            }
        };
        let data = if self.is_packed { lzw::encode(&plain)? } else { plain.clone() };
        if self.is_packed {
            verify(0, lzw::decode(&data).ok().as_deref(), &plain)?;
        }
        let changed = head.iter().enumerate().filter(|&(at, byte)| self.head[at] != *byte);
        let shared = changed.map(|(at, &byte)| (self.names[0].clone(), at, vec![byte])).collect();
        Ok(Written { data, shared, ..Written::default() })
    }

    /// One flag stands for both files, so if this one is too large for LZW, both go without.
    fn finish(&self, files: &mut Files) -> Result<Option<String>> {
        let name = &self.names[1 + self.half as usize];
        let is_packed = self.is_packed
            && files.get(&self.names[0]).is_some_and(|head| head[IS_PACKED..][..2] != [0, 0]);
        if !is_packed
            || files.get(name).is_none_or(|bytes| bytes.len() <= MAX_PACKED)
            || files.get(name).map(lzw::decode).is_some_and(|now| now.as_ref() == Ok(&self.plain))
        {
            return Ok(None);
        }
        for name in &self.names[1..] {
            if let Some(plain) =
                files.get(name).map(lzw::decode).transpose().map_err(|error| error.in_file(name))?
            {
                files.insert(name, plain);
            }
        }
        files.overwrite(&self.names[0], IS_PACKED, &[0, 0])?;
        Ok(Some(format!(
            "{name} is too large for the game's LZW, so both graphics files are written \
             uncompressed"
        )))
    }
}
