//! Files that hold one chunk. The run-length ones are a u32 decoded size, the runs, and any bytes.

use super::huff_file::HuffFile;
use super::{Archive, Container, Format, Job, Which, Written, verify};
use crate::Result;
use crate::bytes::{Put, Reader, from_words, to_words};
use crate::compress::{rle, rlew, spans};
use crate::limits::Allowance;

pub(crate) const RLEW_TAG: u16 = 0xFEFE;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Single {
    Plain,
    Huff,
    ByteRuns,
    WordRuns,
    Spans,
}

impl Single {
    pub fn open(self, name: &str, stored: &[u8], allowance: &Allowance) -> Result<Archive> {
        let format = match self {
            Self::Plain => Format::Plain,
            Self::Huff => Format::Huff,
            Self::ByteRuns | Self::WordRuns | Self::Spans => Format::RunLength,
        };
        let chunk = self.decode(stored).map(|(data, _)| data).into();
        let archive = Archive::new(name, format, (self, vec![chunk]));
        allowance.spend(archive.decoded_size).map_err(|error| error.in_file(name))?;
        Ok(archive)
    }

    /// The content, and the bytes that follow it in the file.
    fn decode(self, stored: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
        let mut reader = Reader::new(stored);
        let data = match self {
            Self::Plain => return Ok((stored.to_vec(), Vec::new())),
            Self::Huff => {
                return HuffFile::from_bytes(stored).map(|file| (file.data, file.trailer));
            }
            Self::ByteRuns => {
                let len = reader.number(4)?;
                rle::decode(&mut reader, len)?
            }
            Self::Spans => {
                let len = reader.number(4)?;
                return Ok((spans::decode(&mut reader, len)?, Vec::new()));
            }
            Self::WordRuns => {
                let len = reader.number(4)?;
                decode_words(&mut reader, len)?
            }
        };
        Ok((data, reader.rest().to_vec()))
    }
}

impl Container for Single {
    fn describe(&self) -> String {
        match self {
            Self::Plain => "uncompressed",
            Self::Huff => "Huffman",
            Self::ByteRuns | Self::Spans => "RLE",
            Self::WordRuns => "RLEW",
        }
        .into()
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        let which = if job.optimize && *self == Self::Huff { Which::All } else { Which::Edited };
        let Some(data) = job.to_encode(0, which) else {
            return Ok(job.stored.to_vec().into());
        };
        let edited = !job.changes.is_empty();
        if edited && data.is_empty() {
            return Err(super::emptied());
        }
        let mut stored = Vec::new();
        match self {
            Self::Plain => stored.extend(data),
            Self::Huff => {
                let mut file = HuffFile::new(data.to_vec());
                // A file's tree fits its old content only.
                if !edited && !job.optimize {
                    file.dictionary = HuffFile::from_bytes(job.stored)?.dictionary;
                }
                stored = file.to_bytes()?;
            }
            Self::ByteRuns => {
                stored.put(4, data.len())?;
                stored.extend(rle::encode(data));
            }
            Self::Spans => {
                stored.put(4, data.len())?;
                stored.extend(spans::encode(data));
            }
            Self::WordRuns => stored = encode_words(data)?,
        }
        stored.extend(self.decode(job.stored).map(|(_, trailer)| trailer).unwrap_or_default());
        verify(0, self.decode(&stored).ok().map(|(data, _)| data).as_deref(), data)?;
        Ok(stored.into())
    }
}

pub(super) fn decode_words(reader: &mut Reader<'_>, len: usize) -> Result<Vec<u8>> {
    let (words, read) = rlew::decode(&to_words(reader.rest()), RLEW_TAG, len.div_ceil(2))?;
    reader.take(2 * read)?;
    Ok(from_words(&words)[..len].to_vec())
}

/// With the size in front.
pub(super) fn encode_words(data: &[u8]) -> Result<Vec<u8>> {
    let mut stored = Vec::new();
    stored.put(4, data.len())?;
    // The added byte counts only if the length is odd.
    stored.extend(from_words(&rlew::encode(&to_words(&[data, &[0]].concat()), RLEW_TAG)));
    Ok(stored)
}
