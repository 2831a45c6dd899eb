//! Archives: files that hold numbered chunks. Each format's reader and writer share a module.

pub(crate) mod chunked;
pub(crate) mod dictionary_choice;
pub mod huff_file;
pub(crate) mod info;
pub(crate) mod latch;
pub(crate) mod level_files;
pub(crate) mod maps;
pub(crate) mod offsets;
pub(crate) mod single;
pub(crate) mod softlib;
pub(crate) mod sound_bank;
mod table;
pub(crate) mod vswap;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

pub use table::{Place, Table, TableKind};

use crate::{Error, Files, Result};

/// id's tools put this before each section of an archive. It belongs to no chunk's content.
pub(crate) const MARKER: &[u8] = b"!ID!";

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
    /// A single file with runs of bytes or words.
    RunLength,
    /// Softdisk's `CMP1` file or `SLIB` library.
    Softlib,
    /// EGALATCH: the font, tiles and pictures of Keen 1 to 3.
    Latch,
    /// EGASPRIT: their sprites.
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
    /// The decoded bytes. For a level their layout is private; use
    /// [`Game::read`](crate::Game::read).
    Present(Vec<u8>),
    /// A sparse or unused slot.
    Absent,
    /// Its bytes are served by another chunk: a later page of a sound, or the list of sounds.
    Covered,
    /// It does not decode. Its stored bytes are kept.
    Damaged(Error),
}

impl Chunk {
    /// The decoded bytes, if it is present.
    pub fn data(&self) -> Option<&[u8]> {
        match self {
            Self::Present(data) => Some(data),
            _ => None,
        }
    }
}

impl From<Result<Vec<u8>>> for Chunk {
    fn from(decoded: Result<Vec<u8>>) -> Self {
        decoded.map_or_else(Self::Damaged, Self::Present)
    }
}

/// A game file, decoded.
pub struct Archive {
    pub(crate) file: String,
    pub(crate) format: Format,
    pub(crate) chunks: LazyLock<Vec<Chunk>, Box<dyn FnOnce() -> Vec<Chunk> + Send>>,
    /// What stands for the chunks while they need not be decoded.
    pub(crate) outline: Option<Vec<Chunk>>,
    pub(crate) decoded_size: usize,
    pub(crate) tables: Vec<Table>,
    /// The file that states its layout.
    pub(crate) stated_in: Option<String>,
    /// The file of each chunk, if each has its own. `file` then only stands for them.
    pub(crate) members: Vec<String>,
    /// The header that it shares with another archive.
    pub(crate) header: Option<String>,
    /// Files that a script puts in the place of others, with the stock names.
    pub(crate) redirected: Vec<(String, String)>,
    pub(crate) container: Box<dyn Container>,
}

impl Archive {
    pub(crate) fn new(
        file: &str,
        format: Format,
        (container, chunks): (impl Container + 'static, Vec<Chunk>),
    ) -> Self {
        let decoded_size = chunks.iter().filter_map(Chunk::data).map(<[u8]>::len).sum();
        Self { decoded_size, ..Self::lazy(file, format, container, || chunks) }
    }

    /// Levels that are decoded when the first is read.
    pub(crate) fn deferred(file: &str, maps: maps::Maps, data: &[u8]) -> Self {
        let outline = Some(maps.outline(data));
        let decoded_size = maps.decoded_size(data);
        let container = maps.clone();
        let data = data.to_vec();
        let archive = Self::lazy(file, Format::Maps, container, move || maps.read(&data));
        Self { outline, decoded_size, ..archive }
    }

    fn lazy(
        file: &str,
        format: Format,
        container: impl Container + 'static,
        decode: impl FnOnce() -> Vec<Chunk> + Send + 'static,
    ) -> Self {
        let name = file.to_owned();
        let place = move |(index, chunk)| match chunk {
            Chunk::Damaged(error) => Chunk::Damaged(error.in_file(&name).in_chunk(index)),
            chunk => chunk,
        };
        Self {
            file: file.into(),
            format,
            chunks: LazyLock::new(Box::new(|| (0..).zip(decode()).map(place).collect())),
            outline: None,
            decoded_size: 0,
            tables: Vec::new(),
            stated_in: None,
            members: Vec::new(),
            header: None,
            redirected: Vec::new(),
            container: Box::new(container),
        }
    }

    /// The file's name, as the game spells it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The files that it is stored in, where they exist: its own or one for each chunk, and its
    /// header.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.file).chain(&self.members).chain(&self.header).map(String::as_str)
    }

    pub(crate) fn file_of(&self, index: usize) -> &str {
        self.members.get(index).unwrap_or(&self.file)
    }

    /// The kind of file.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How it is stored, in words for a person: `Huffman, 3-byte offsets`.
    pub fn describe(&self) -> String {
        self.container.describe()
    }

    /// Every slot, by chunk number, page or level slot.
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// Why each damaged chunk does not decode.
    pub fn damage(&self) -> impl Iterator<Item = &Error> {
        self.chunks.iter().filter_map(|chunk| match chunk {
            Chunk::Damaged(error) => Some(error),
            _ => None,
        })
    }

    /// The bytes of all its chunks. For deferred levels it is the most that they can have.
    pub fn decoded_size(&self) -> usize {
        self.decoded_size
    }

    /// The chunks, except that a deferred level has no cells.
    pub(crate) fn outline(&self) -> &[Chunk] {
        self.outline.as_deref().unwrap_or_else(|| &self.chunks)
    }

    /// The decoded bytes of one chunk, if it is present.
    pub fn chunk(&self, index: usize) -> Option<&[u8]> {
        self.chunks.get(index)?.data()
    }

    /// The tables that belong to it, and where they were found.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// The name of the GFXINFO or AUDINFO file that gave its layout.
    pub fn layout_file(&self) -> Option<&str> {
        self.stated_in.as_deref()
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

/// New decoded bytes, by chunk number.
pub(crate) type Changes = BTreeMap<usize, Vec<u8>>;

/// What a format remembers of a file besides its chunks, so that it can write it again.
pub(crate) trait Container: Send + Sync {
    fn describe(&self) -> String;

    /// Encodes the chunks that `job` asks for, and decodes them again to check.
    fn write(&self, job: &Job<'_>) -> Result<Written>;

    /// Settles what depends on other archives, once all are written. Returns a warning.
    fn finish(&self, _files: &mut Files) -> Result<Option<String>> {
        Ok(None)
    }
}

pub(crate) struct Job<'a> {
    /// The file as it was read.
    pub stored: &'a [u8],
    pub chunks: &'a [Chunk],
    /// Only chunks that differ from the original.
    pub changes: &'a Changes,
    pub rebuild: bool,
    pub optimize: bool,
    /// Another archive may be using the same copy of the dictionary.
    pub shared_dictionary: bool,
}

/// The chunks that are encoded. The others keep their stored bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Which {
    /// Those that are edited, or all for a rebuild.
    Edited,
    All,
}

impl Job<'_> {
    /// What a chunk holds after the changes.
    pub fn data(&self, index: usize) -> Option<&[u8]> {
        self.changes.get(&index).map(Vec::as_slice).or_else(|| self.chunks.get(index)?.data())
    }

    /// The chunk's content, if its stored bytes may not be reused.
    pub fn to_encode(&self, index: usize, which: Which) -> Option<&[u8]> {
        self.data(index)
            .filter(|_| which == Which::All || self.rebuild || self.changes.contains_key(&index))
    }

    /// The first chunk that is damaged and has not been replaced.
    pub fn damaged(&self) -> Option<usize> {
        let damaged =
            |&i: &usize| matches!(self.chunks[i], Chunk::Damaged(_)) && self.data(i).is_none();
        (0..self.chunks.len()).find(damaged)
    }
}

#[derive(Default)]
pub(crate) struct Written {
    pub data: Vec<u8>,
    pub tables: Vec<(TableKind, Vec<u8>)>,
    /// Other files that are written whole.
    pub files: Vec<(String, Vec<u8>)>,
    /// Bytes for a file that it shares with another archive, by offset.
    pub shared: Vec<(String, usize, Vec<u8>)>,
    pub warnings: Vec<String>,
}

impl From<Vec<u8>> for Written {
    fn from(data: Vec<u8>) -> Self {
        Self { data, ..Self::default() }
    }
}

/// The check that every writer ends with.
pub(crate) fn verify(index: usize, decoded: Option<&[u8]>, expected: &[u8]) -> Result<()> {
    if decoded == Some(expected) {
        return Ok(());
    }
    let message = "it would not read back as it was written. Change it slightly and try again";
    Err(Error::invalid(message).in_chunk(index))
}

fn emptied() -> Error {
    Error::engine(0, 1, "it is empty, which crashes the engine. Give it at least 1 byte")
}
