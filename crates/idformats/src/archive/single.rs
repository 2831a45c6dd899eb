//! Files that hold one chunk.
//!
//! A run-length file is a u32 decoded size and the runs. Any bytes may follow.

use super::container::{Scope, empty_chunk_error, verify_read_back};
use super::huff_file::HuffFile;
use super::{Archive, Chunk, Container, Format, WriteJob, Written};
use crate::Result;
use crate::bytes::{Put, Reader, from_words, to_words};
use crate::compress::{rle, rlew, spans};
use crate::limits::Allowance;

/// The word that starts a run in the levels of Dave 2 and of Keen 1 to 3.
pub(crate) const RLEW_TAG: u16 = 0xFEFE;
/// The length of the decoded size with which a run-length file starts.
pub(super) const SIZE_PREFIX_LEN: usize = 4;

/// How a file with one chunk is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SingleFormat {
    /// The content is not compressed.
    Plain,
    /// The file is a [`HuffFile`].
    Huff,
    /// The file has runs of bytes, as Dave 2's intro does.
    ByteRuns,
    /// The file has runs of words (RLEW), as Dave 2's levels do.
    WordRuns,
    /// The file has spans of repeated or literal bytes, as the screens of Keen 1 to 3 do.
    Spans,
}

/// The content of a file, and what follows it.
pub(super) struct DecodedFile {
    pub data: Vec<u8>,
    /// The bytes that follow the compressed content.
    pub trailer: Vec<u8>,
}

impl SingleFormat {
    /// Opens the file `name` as an archive. If it does not decode, its one chunk is damaged.
    pub fn open(self, name: &str, stored: &[u8], allowance: &Allowance) -> Result<Archive> {
        let format = match self {
            Self::Plain => Format::Plain,
            Self::Huff => Format::Huff,
            Self::ByteRuns | Self::WordRuns | Self::Spans => Format::RunLength,
        };
        let chunk = Chunk::from(self.decode(stored).map(|file| file.data));
        let archive = Archive::new(name, format, self, vec![chunk]);
        allowance.spend(archive.decoded_size).map_err(|error| error.in_file(name))?;
        Ok(archive)
    }

    fn decode(self, stored: &[u8]) -> Result<DecodedFile> {
        let mut reader = Reader::new(stored);
        match self {
            Self::Plain => Ok(DecodedFile { data: stored.to_vec(), trailer: Vec::new() }),
            Self::Huff => {
                let file = HuffFile::from_bytes(stored)?;
                Ok(DecodedFile { data: file.data, trailer: file.trailer })
            }
            Self::ByteRuns => {
                let len = reader.number(SIZE_PREFIX_LEN)?;
                let data = rle::decode(&mut reader, len)?;
                Ok(DecodedFile { data, trailer: reader.rest().to_vec() })
            }
            Self::WordRuns => {
                let len = reader.number(SIZE_PREFIX_LEN)?;
                decode_word_runs(stored, len)
            }
            Self::Spans => {
                // The stock streams run on past the stated size, so what is left is no trailer.
                let len = reader.number(SIZE_PREFIX_LEN)?;
                Ok(DecodedFile { data: spans::decode(&mut reader, len)?, trailer: Vec::new() })
            }
        }
    }

    /// Encodes `data` as a file without a trailer.
    fn encode(self, data: &[u8], job: &WriteJob<'_>) -> Result<Vec<u8>> {
        match self {
            Self::Plain => Ok(data.to_vec()),
            Self::Huff => {
                let mut file = HuffFile::new(data.to_vec());
                // The original tree suits only the original content, so an edit gets a new one.
                if job.changes.is_empty() && !job.optimize {
                    file.dictionary = HuffFile::from_bytes(job.stored)?.dictionary;
                }
                file.to_bytes()
            }
            Self::ByteRuns => with_size_prefix(data.len(), &rle::encode(data)),
            Self::WordRuns => encode_word_runs(data),
            Self::Spans => with_size_prefix(data.len(), &spans::encode(data)),
        }
    }
}

impl Container for SingleFormat {
    fn describe(&self) -> String {
        let coding = match self {
            Self::Plain => "uncompressed",
            Self::Huff => "Huffman",
            Self::ByteRuns | Self::Spans => "RLE",
            Self::WordRuns => "RLEW",
        };
        coding.into()
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        let scope = if job.optimize && *self == Self::Huff { Scope::All } else { Scope::Edited };
        let Some(data) = job.data_to_encode(0, scope) else {
            return Ok(job.unchanged());
        };
        let is_edited = !job.changes.is_empty();
        if is_edited && data.is_empty() {
            return Err(empty_chunk_error());
        }

        let mut stored = self.encode(data, job)?;
        // An edit may replace a damaged original, whose trailer cannot be found.
        if let Ok(original) = self.decode(job.stored) {
            stored.extend(original.trailer);
        }

        let read_back = self.decode(&stored).map(|file| file.data);
        verify_read_back(0, read_back.ok().as_deref(), data)?;
        Ok(Written::from(stored))
    }
}

/// Decodes `len` bytes from a file of word runs, whatever size the file states.
pub(super) fn decode_word_runs(stored: &[u8], len: usize) -> Result<DecodedFile> {
    let mut reader = Reader::at(stored, SIZE_PREFIX_LEN);
    let (words, words_read) = rlew::decode(&to_words(reader.rest()), RLEW_TAG, len.div_ceil(2))?;
    let _runs = reader.take(2 * words_read)?;
    Ok(DecodedFile { data: from_words(&words)[..len].to_vec(), trailer: reader.rest().to_vec() })
}

/// Encodes `data` as a file of word runs.
pub(super) fn encode_word_runs(data: &[u8]) -> Result<Vec<u8>> {
    // If the length is odd, the added zero completes the last word. Otherwise `to_words` drops it.
    let words = to_words(&[data, &[0]].concat());
    with_size_prefix(data.len(), &from_words(&rlew::encode(&words, RLEW_TAG)))
}

fn with_size_prefix(decoded_len: usize, runs: &[u8]) -> Result<Vec<u8>> {
    let mut stored = Vec::new();
    stored.put(SIZE_PREFIX_LEN, decoded_len)?;
    stored.extend(runs);
    Ok(stored)
}
