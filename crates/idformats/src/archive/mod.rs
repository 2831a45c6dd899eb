//! Archives: files that hold numbered chunks.
//!
//! An [`Archive`] gives the decoded chunks, whatever the format. Each format has a module with its
//! reader and its writer. The writers implement [`Container`].

pub(crate) mod chunked;
mod container;
mod dictionary_choice;
mod growth;
pub mod huff_file;
pub(crate) mod huffman_chunks;
pub(crate) mod latch;
pub(crate) mod level_files;
pub(crate) mod maps;
pub(crate) mod offsets;
pub(crate) mod omnispeak_info;
pub(crate) mod single;
pub(crate) mod softlib;
pub(crate) mod sound_bank;
mod table;
pub(crate) mod vswap;

use std::fmt;
use std::sync::LazyLock;

pub(crate) use container::{AddedChunk, Changes, Container, WriteJob, Written, WrittenTable};
pub use table::{Place, Table, TableKind};

use self::maps::Maps;
use crate::{Error, Result};

/// The bytes that id's tools put before each section of an archive. They are no part of any chunk's
/// content.
const MARKER: &[u8] = b"!ID!";

/// Returns a chunk's stored bytes without the `!ID!` marker that may end them.
pub(crate) fn without_marker(stored: &[u8]) -> &[u8] {
    stored.strip_suffix(MARKER).unwrap_or(stored)
}

/// The kind of file that an [`Archive`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// EGAGRAPH, CGAGRAPH or VGAGRAPH.
    Graphics,
    /// AUDIO, AUDIOT or SOUNDS.
    Audio,
    /// GAMEMAPS, MAPTEMP, or all LEVEL files of Keen 1 to 3.
    Maps,
    /// Wolfenstein's walls, sprites and digitised sounds.
    Vswap,
    /// A single file that starts with `HUFF`.
    Huff,
    /// A single file stored as it is.
    Plain,
    /// A single file that is compressed as runs of equal bytes or words.
    RunLength,
    /// Softdisk's `CMP1` file or `SLIB` library.
    Softlib,
    /// EGALATCH: the font, tiles and pictures of Keen 1 to 3.
    Latch,
    /// EGASPRIT: the sprites of Keen 1 to 3.
    Sprites,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Graphics => "graphics",
            Self::Audio => "audio",
            Self::Maps => "maps",
            Self::Vswap => "vswap",
            Self::Huff => "huff",
            Self::Plain => "plain",
            Self::RunLength => "run_length",
            Self::Softlib => "softlib",
            Self::Latch => "latch",
            Self::Sprites => "sprites",
        })
    }
}

/// One numbered place in an archive.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chunk {
    /// The chunk's decoded bytes. The layout of a level's bytes is private, so read a level with
    /// [`Game::read`](crate::Game::read).
    Present(Vec<u8>),
    /// A sparse or unused slot.
    Absent,
    /// A page of VSWAP whose content other chunks give: a later page of a sound, or the list of
    /// sounds.
    Covered,
    /// A chunk that does not decode. Its stored bytes are kept.
    Damaged(Error),
}

impl Chunk {
    /// The decoded bytes, if the chunk is present.
    pub fn data(&self) -> Option<&[u8]> {
        match self {
            Self::Present(data) => Some(data),
            _ => None,
        }
    }

    /// The number of decoded bytes, which is 0 unless the chunk is present.
    fn decoded_len(&self) -> usize {
        self.data().map_or(0, <[u8]>::len)
    }
}

impl From<Result<Vec<u8>>> for Chunk {
    fn from(decoded: Result<Vec<u8>>) -> Self {
        match decoded {
            Ok(data) => Self::Present(data),
            Err(error) => Self::Damaged(error),
        }
    }
}

/// Chunks that are decoded when they are first needed.
type LazyChunks = LazyLock<Vec<Chunk>, Box<dyn FnOnce() -> Vec<Chunk> + Send>>;

/// One of a game's data files, decoded into chunks.
pub struct Archive {
    pub(crate) file: String,
    pub(crate) format: Format,
    pub(crate) chunks: LazyChunks,
    /// If decoding the levels is deferred, the levels without their cells.
    pub(crate) outline: Option<Vec<Chunk>>,
    pub(crate) decoded_size: usize,
    pub(crate) tables: Vec<Table>,
    /// The GFXINFO or AUDINFO file that states the archive's layout.
    pub(crate) layout_file: Option<String>,
    /// The name of each chunk's file, if every chunk is a file. In that case `file` is only a title
    /// for them all, such as `LEVELnn.CK1`.
    pub(crate) chunk_files: Vec<String>,
    /// The name of a header file that this archive shares with another, such as `EGAHEAD.CK1`.
    pub(crate) header_file: Option<String>,
    /// For each file that a script can redirect: the name in use, then the stock name.
    pub(crate) redirected: Vec<(String, String)>,
    /// The writer for the archive's format.
    pub(crate) container: Box<dyn Container>,
}

impl Archive {
    /// Makes an archive from chunks that are already decoded.
    pub(crate) fn new(
        file: &str,
        format: Format,
        container: impl Container + 'static,
        chunks: Vec<Chunk>,
    ) -> Self {
        let decoded_size = chunks.iter().map(Chunk::decoded_len).sum();
        Self { decoded_size, ..Self::lazy(file, format, container, || chunks) }
    }

    /// Makes an archive of levels that are not decoded until one of them is read.
    pub(crate) fn with_deferred_levels(file: &str, maps: Maps, data: &[u8]) -> Self {
        let outline = Some(maps.outline(data));
        let decoded_size = maps.max_decoded_size(data);
        let container = maps.clone();
        let data = data.to_vec();
        let archive = Self::lazy(file, Format::Maps, container, move || maps.read_chunks(&data));
        Self { outline, decoded_size, ..archive }
    }

    /// Makes an archive that calls `decode` when its chunks are first needed.
    fn lazy(
        file: &str,
        format: Format,
        container: impl Container + 'static,
        decode: impl FnOnce() -> Vec<Chunk> + Send + 'static,
    ) -> Self {
        let name = file.to_owned();
        Self {
            file: file.into(),
            format,
            chunks: LazyLock::new(Box::new(move || locate_errors(decode(), &name))),
            outline: None,
            decoded_size: 0,
            tables: Vec::new(),
            layout_file: None,
            chunk_files: Vec::new(),
            header_file: None,
            redirected: Vec::new(),
            container: Box::new(container),
        }
    }

    /// The file's name, as the game spells it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The names of the files that may store the archive: [`file`](Self::file), the file of each
    /// chunk if every chunk has one, and the header file if there is one. Some may not exist.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        let names = std::iter::once(&self.file).chain(&self.chunk_files).chain(&self.header_file);
        names.map(String::as_str)
    }

    /// The name of the file that stores chunk `index`.
    pub(crate) fn file_of(&self, index: usize) -> &str {
        self.chunk_files.get(index).unwrap_or(&self.file)
    }

    /// The kind of file.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Tells a person how the archive is stored, such as `Huffman, 3-byte offsets`.
    pub fn describe(&self) -> String {
        self.container.describe()
    }

    /// All chunks, including absent ones. The index is the chunk number, page or level slot.
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// The error of each chunk that does not decode.
    pub fn damage(&self) -> impl Iterator<Item = &Error> {
        self.chunks.iter().filter_map(|chunk| match chunk {
            Chunk::Damaged(error) => Some(error),
            _ => None,
        })
    }

    /// The number of decoded bytes in all chunks together. With
    /// [`defer_levels`](crate::OpenOptions::defer_levels), the figure for levels is an upper bound.
    pub fn decoded_size(&self) -> usize {
        self.decoded_size
    }

    /// Like [`chunks`](Self::chunks), but never decodes deferred levels. Those have no cells here.
    pub(crate) fn outline(&self) -> &[Chunk] {
        match &self.outline {
            Some(outline) => outline,
            None => &self.chunks,
        }
    }

    /// The decoded bytes of one chunk, if it is present.
    pub fn chunk(&self, index: usize) -> Option<&[u8]> {
        self.chunks.get(index)?.data()
    }

    /// The tables that belong to the archive, and where they were found.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// The name of the GFXINFO or AUDINFO file that gave the archive's layout.
    pub fn layout_file(&self) -> Option<&str> {
        self.layout_file.as_deref()
    }

    pub(crate) fn table(&self, kind: TableKind) -> Option<&Table> {
        self.tables.iter().find(|table| table.kind == kind)
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Archive({}, {}, {} chunks)", self.file, self.format, self.outline().len())
    }
}

/// Adds the file's name and the chunk's number to the error of each damaged chunk.
fn locate_errors(chunks: Vec<Chunk>, file: &str) -> Vec<Chunk> {
    let located = chunks.into_iter().enumerate().map(|(index, chunk)| match chunk {
        Chunk::Damaged(error) => Chunk::Damaged(error.in_file(file).in_chunk(index)),
        chunk => chunk,
    });
    located.collect()
}
