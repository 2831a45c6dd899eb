//! How one plane of a level is stored. Innermost is always a u16 decoded byte size and RLEW words.
//! GAMEMAPS and Keen Dreams wrap that in a u16 byte size and Carmack or Huffman coding.

use huff_core::{Decoder, Dictionary, Encoder};

use crate::Result;
use crate::bytes::{Put, Reader, from_words, to_words};
use crate::compress::{carmack, rlew};
use crate::error::at_most;

#[derive(Clone)]
pub(crate) enum PlaneCodec {
    Rlew,
    Carmack,
    Huffman(Box<HuffmanCodec>),
}

#[derive(Clone)]
pub(crate) struct HuffmanCodec {
    pub dictionary: Dictionary,
    pub encoder: Encoder,
    pub decoder: Decoder,
}

/// A decoded plane.
pub(crate) struct Plane {
    pub words: Vec<u16>,
    /// Whether the RLEW size word is right. The engines skip it, so some editors get it wrong.
    pub sized_right: bool,
}

impl PlaneCodec {
    pub fn huffman(dictionary: &Dictionary) -> Self {
        let encoder = Encoder::new(dictionary);
        let decoder = Decoder::new(dictionary);
        Self::Huffman(Box::new(HuffmanCodec { dictionary: dictionary.clone(), encoder, decoder }))
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Rlew => "RLEW",
            Self::Carmack => "Carmack and RLEW",
            Self::Huffman(_) => "Huffman and RLEW",
        }
    }

    pub fn decode(&self, stored: &[u8], tag: u16, cells: usize) -> Result<Plane> {
        let mut reader = Reader::new(stored);
        let runs = match self {
            Self::Rlew => to_words(stored),
            Self::Carmack => {
                let len = reader.number(2)?;
                carmack::decode(reader.rest(), len / 2)?
            }
            Self::Huffman(codec) => {
                let len = reader.number(2)?;
                to_words(codec.decoder.decode(reader.rest(), len)?.bytes())
            }
        };
        let (size, runs) = runs.split_first().unwrap_or((&0, &[]));
        let (words, _) = rlew::decode(runs, tag, cells)?;
        Ok(Plane { words, sized_right: *size == (2 * cells) as u16 })
    }

    pub fn encode(&self, words: &[u16], tag: u16) -> Result<Vec<u8>> {
        let runs = to_runs(words, tag);
        let remedy = "Make the level smaller or plainer";
        at_most(2 * runs.len(), u16::MAX.into(), "bytes in a plane after RLEW", remedy)?;
        let mut stored = Vec::new();
        if !matches!(self, Self::Rlew) {
            stored.put(2, 2 * runs.len())?;
        }
        stored.extend(match self {
            Self::Rlew => from_words(&runs),
            Self::Carmack => carmack::encode(&runs),
            Self::Huffman(codec) => codec.encoder.encode(&from_words(&runs))?.into_bytes(),
        });
        at_most(stored.len(), u16::MAX.into(), "bytes in a stored plane", remedy)?;
        Ok(stored)
    }
}

/// The size word and the RLEW words.
pub(crate) fn to_runs(words: &[u16], tag: u16) -> Vec<u16> {
    [&[(2 * words.len()) as u16][..], &rlew::encode(words, tag)].concat()
}
