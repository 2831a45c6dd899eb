//! Our Huffman coder against huff0, on a game's graphics.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use huff_core::{Decoder, Dictionary, Encoder};
use idformats::{Format, Game, TableKind};

use crate::huff0::Huff0;
use crate::race::{Spread, race};

pub const COLUMNS: [&str; 4] = [
    "Decode one stream, against four",
    "Decode all chunks, against four",
    "Decode one stream, against one",
    "Encode, against one",
];

/// Tables are built beforehand on both sides. huff0 and the batch fill buffers that exist already;
/// our single-stream calls allocate theirs.
pub fn ratios(game: &Game) -> Result<[Spread; 4]> {
    let archive = game
        .archives()
        .iter()
        .find(|archive| archive.format() == Format::Graphics)
        .context("no graphics")?;
    let table = archive
        .tables()
        .iter()
        .find(|table| table.kind() == TableKind::Dictionary)
        .context("no dictionary")?;
    let dictionary = Dictionary::from_bytes(table.bytes())?;
    let encoder = Encoder::new(&dictionary);
    let decoder = Decoder::new(&dictionary);
    let chunks: Vec<&[u8]> = archive.chunks().iter().filter_map(|chunk| chunk.data()).collect();
    let plain = chunks.concat();
    let stream = encoder.encode(&plain)?.into_bytes();
    let streams =
        chunks.iter().map(|chunk| encoder.encode(chunk)).collect::<Result<Vec<_>, _>>()?;
    let mut batched: Vec<Vec<u8>> = chunks.iter().map(|chunk| vec![0; chunk.len()]).collect();
    let mut batch: Vec<_> = streams
        .iter()
        .zip(&mut batched)
        .map(|(stream, out)| (stream.bytes(), &mut out[..]))
        .collect();

    let peer = Huff0::new(&plain);
    let single = peer.blocks(&plain, false);
    let four = peer.blocks(&plain, true);
    let mut out_single = vec![0; plain.len()];
    let mut out_four = vec![0; plain.len()];
    let mut buffers = Huff0::buffers(&plain);
    let [peer_decode, peer_four, peer_encode, decode, encode, decode_batch] = race(
        601,
        &|| Ok(()),
        [
            &mut || {
                peer.decode(&single, false, &mut out_single);
                Ok(())
            },
            &mut || {
                peer.decode(&four, true, &mut out_four);
                Ok(())
            },
            &mut || keep(peer.encode(&plain, false, &mut buffers)),
            &mut || keep(decoder.decode(&stream, plain.len())?),
            &mut || keep(encoder.encode(&plain)?),
            &mut || keep(decoder.decode_batch(&mut batch)),
        ],
    )?;

    let outputs = [
        out_single,
        out_four,
        batched.concat(),
        decoder.decode(&stream, plain.len())?.into_bytes(),
    ];
    ensure!(outputs.iter().all(|out| *out == plain), "a decoder gave wrong bytes");
    Ok([
        peer_four.over(&decode),
        peer_four.over(&decode_batch),
        peer_decode.over(&decode),
        peer_encode.over(&encode),
    ])
}

/// Ends a job, and stops the optimiser from leaving out the work behind its output.
fn keep<T>(output: T) -> Result<()> {
    black_box(output);
    Ok(())
}
