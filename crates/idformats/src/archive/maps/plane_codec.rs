//! Compresses and decompresses one plane of a level.
//!
//! The inner layer is always a u16 decoded size in bytes, then RLEW words. GAMEMAPS and Keen Dreams
//! add an outer layer: the inner layer's u16 size in bytes, then its Carmack or Huffman coding.

use huff_core::{Decoder, Dictionary, Encoder};

use crate::Result;
use crate::bytes::{Put, Reader, from_words, to_words};
use crate::compress::{carmack, rlew};
use crate::error::check_at_most;

/// How the planes in a file of levels are compressed.
#[derive(Clone)]
pub(crate) enum PlaneCodec {
    /// RLEW alone, as in MAPTEMP.
    Rlew,
    /// RLEW inside Carmack, as in GAMEMAPS.
    Carmack,
    /// RLEW inside Huffman, as in Keen Dreams.
    Huffman(Box<HuffmanCodec>),
}

/// A dictionary, with the encoder and the decoder that were built from it.
#[derive(Clone)]
pub(crate) struct HuffmanCodec {
    pub dictionary: Dictionary,
    pub encoder: Encoder,
    pub decoder: Decoder,
}

pub(super) struct DecodedPlane {
    pub cells: Vec<u16>,
    /// Whether the inner layer states the right size. The engines skip that word, so some editors
    /// get it wrong.
    pub has_right_size_word: bool,
}

impl PlaneCodec {
    pub fn huffman(dictionary: &Dictionary) -> Self {
        let encoder = Encoder::new(dictionary);
        let decoder = Decoder::new(dictionary);
        Self::Huffman(Box::new(HuffmanCodec { dictionary: dictionary.clone(), encoder, decoder }))
    }

    /// The codec's name, for a person to read.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Rlew => "RLEW",
            Self::Carmack => "Carmack and RLEW",
            Self::Huffman(_) => "Huffman and RLEW",
        }
    }

    pub(super) fn decode(
        &self,
        stored: &[u8],
        rlew_tag: u16,
        cell_count: usize,
    ) -> Result<DecodedPlane> {
        let mut reader = Reader::new(stored);
        let inner = match self {
            Self::Rlew => to_words(stored),
            Self::Carmack => {
                let inner_len = reader.number(2)?;
                carmack::decode(reader.rest(), inner_len / 2)?
            }
            Self::Huffman(huffman) => {
                let inner_len = reader.number(2)?;
                to_words(huffman.decoder.decode(reader.rest(), inner_len)?.bytes())
            }
        };

        // If the inner layer is empty, the RLEW decoder reports that the runs are missing.
        let (&stated_size, runs) = inner.split_first().unwrap_or((&0, &[]));
        let (cells, _) = rlew::decode(runs, rlew_tag, cell_count)?;
        Ok(DecodedPlane { cells, has_right_size_word: stated_size == size_word(cell_count) })
    }

    pub(super) fn encode(&self, cells: &[u16], rlew_tag: u16) -> Result<Vec<u8>> {
        let remedy = "Make the level smaller, or give it less detail";
        let inner = rlew_with_size_word(cells, rlew_tag);
        let inner_len = 2 * inner.len();
        let unit = "bytes in one plane of the level after RLEW compression";
        check_at_most(inner_len, u16::MAX.into(), unit, remedy)?;

        let mut stored = Vec::new();
        match self {
            Self::Rlew => stored.extend(from_words(&inner)),
            Self::Carmack => {
                stored.put(2, inner_len)?;
                stored.extend(carmack::encode(&inner));
            }
            Self::Huffman(huffman) => {
                stored.put(2, inner_len)?;
                stored.extend(huffman.encoder.encode(&from_words(&inner))?.into_bytes());
            }
        }
        let unit = "bytes in one compressed plane of the level";
        check_at_most(stored.len(), u16::MAX.into(), unit, remedy)?;
        Ok(stored)
    }
}

/// Encodes the inner layer of a plane.
pub(super) fn rlew_with_size_word(cells: &[u16], rlew_tag: u16) -> Vec<u16> {
    let mut inner = vec![size_word(cells.len())];
    inner.extend(rlew::encode(cells, rlew_tag));
    inner
}

/// The size of a plane in bytes, as the inner layer states it. It wraps round for a very large
/// level.
fn size_word(cell_count: usize) -> u16 {
    (2 * cell_count) as u16
}
