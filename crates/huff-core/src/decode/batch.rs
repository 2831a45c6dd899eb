//! Decodes many streams, each lane taking the next one when it is done.

use super::table::{Lane, MARGIN};
use super::{Decoder, LANES};
use crate::{Coded, Error};

/// A longer stream is split instead, so that it cannot be left running alone at the end.
const LONGEST: usize = 8192;

pub(super) fn decode(decoder: &Decoder, streams: &[(&[u8], usize)]) -> Vec<Result<Coded, Error>> {
    let table = &decoder.table;
    let mut results = vec![Ok(Coded::default()); streams.len()];
    let mut waiting = streams.iter().enumerate();
    let mut lanes: [Lane<'_>; LANES] = Default::default();
    let mut jobs: [Option<usize>; LANES] = [None; LANES];
    loop {
        let mut idle = 0;
        for (lane, job) in lanes.iter_mut().zip(&mut jobs) {
            if table.advance(lane) {
                continue;
            }
            if let Some(i) = job.take() {
                let (stream, len) = streams[i];
                results[i] = decoder.finish(stream, len, std::mem::take(lane).into_output());
            }
            match waiting.next() {
                Some((i, &(stream, len))) if len <= LONGEST && table.suits_lanes(stream) => {
                    let out = Coded { bytes: Vec::with_capacity(len + MARGIN), bit_len: 0 };
                    (*lane, *job) = (Lane::resume(stream, len, out), Some(i));
                }
                Some((i, &(stream, len))) => results[i] = decoder.decode(stream, len),
                None => idle += 1,
            }
        }
        if idle == LANES {
            return results;
        }
    }
}
