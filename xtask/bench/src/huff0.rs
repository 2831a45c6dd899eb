//! zstd's Huffman coder, as the peer to measure against. It is internal to zstd, so it is declared
//! here.

#![allow(unsafe_code, reason = "calls into C")]

use std::ffi::{c_int, c_uint};

use zstd_sys as _;

/// huff0 takes no more than this at once.
const BLOCK: usize = 128 << 10;
const TABLE_LOG: c_uint = 11;
/// zstd decodes with a table of this size whatever the longest code is.
const DECODE_LOG: u32 = 12;

type Compress =
    unsafe extern "C" fn(*mut u8, usize, *const u8, usize, *const usize, c_int) -> usize;
type Decompress =
    unsafe extern "C" fn(*mut u8, usize, *const u8, usize, *const u32, c_int) -> usize;

unsafe extern "C" {
    fn HUF_buildCTable_wksp(
        table: *mut usize,
        counts: *const c_uint,
        max: u32,
        bits: u32,
        work: *mut u64,
        work_len: usize,
    ) -> usize;
    fn HUF_writeCTable_wksp(
        out: *mut u8,
        len: usize,
        table: *const usize,
        max: c_uint,
        bits: c_uint,
        work: *mut u64,
        work_len: usize,
    ) -> usize;
    fn HUF_readDTableX2_wksp(
        table: *mut u32,
        header: *const u8,
        len: usize,
        work: *mut u64,
        work_len: usize,
        flags: c_int,
    ) -> usize;
    fn HUF_compress1X_usingCTable(
        out: *mut u8,
        out_len: usize,
        data: *const u8,
        len: usize,
        table: *const usize,
        flags: c_int,
    ) -> usize;
    fn HUF_compress4X_usingCTable(
        out: *mut u8,
        out_len: usize,
        data: *const u8,
        len: usize,
        table: *const usize,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress1X_usingDTable(
        out: *mut u8,
        out_len: usize,
        data: *const u8,
        len: usize,
        table: *const u32,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_usingDTable(
        out: *mut u8,
        out_len: usize,
        data: *const u8,
        len: usize,
        table: *const u32,
        flags: c_int,
    ) -> usize;
}

/// One table for all blocks, as a game has one dictionary.
pub struct Huff0 {
    encode: Vec<usize>,
    decode: Vec<u32>,
    flags: c_int,
}

/// zstd returns errors as sizes near the maximum.
fn checked(size: usize) -> usize {
    assert!((1..usize::MAX / 2).contains(&size), "huff0 failed with {}", size.cast_signed());
    size
}

impl Huff0 {
    pub fn new(data: &[u8]) -> Self {
        let mut counts = [0; 256];
        data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let max = counts.iter().rposition(|&count| count > 0).unwrap_or(0) as u32;
        #[cfg(target_arch = "x86_64")]
        let flags = c_int::from(is_x86_feature_detected!("bmi2"));
        #[cfg(not(target_arch = "x86_64"))]
        let flags = 0;
        let mut coder =
            Self { encode: vec![0; 258], decode: vec![0; 1 + (1 << DECODE_LOG)], flags };
        coder.decode[0] = DECODE_LOG * 0x0100_0001;
        let mut work = vec![0_u64; 4096];
        let mut header = [0; 512];
        let work_len = 8 * work.len();
        let work = work.as_mut_ptr();
        // SAFETY: every buffer is at least as large as huf.h asks, and is passed with its length.
        unsafe {
            let bits = checked(HUF_buildCTable_wksp(
                coder.encode.as_mut_ptr(),
                counts.as_ptr(),
                max,
                TABLE_LOG,
                work,
                work_len,
            ));
            let len = checked(HUF_writeCTable_wksp(
                header.as_mut_ptr(),
                512,
                coder.encode.as_ptr(),
                max,
                bits as c_uint,
                work,
                work_len,
            ));
            checked(HUF_readDTableX2_wksp(
                coder.decode.as_mut_ptr(),
                header.as_ptr(),
                len,
                work,
                work_len,
                flags,
            ));
        }
        coder
    }

    /// Encodes into `out`, which has a buffer of twice the block size for each block. Gives their
    /// lengths.
    pub fn encode(&self, data: &[u8], four_streams: bool, out: &mut [Vec<u8>]) -> Vec<usize> {
        let compress: Compress =
            if four_streams { HUF_compress4X_usingCTable } else { HUF_compress1X_usingCTable };
        // SAFETY: both buffers are passed with their lengths, and the table covers every byte of
        // `data`.
        let block = |(block, out): (&[u8], &mut Vec<u8>)| unsafe {
            checked(compress(
                out.as_mut_ptr(),
                out.len(),
                block.as_ptr(),
                block.len(),
                self.encode.as_ptr(),
                self.flags,
            ))
        };
        data.chunks(BLOCK).zip(out).map(block).collect()
    }

    pub fn buffers(data: &[u8]) -> Vec<Vec<u8>> {
        vec![vec![0; 2 * BLOCK]; data.len().div_ceil(BLOCK)]
    }

    pub fn blocks(&self, data: &[u8], four_streams: bool) -> Vec<Vec<u8>> {
        let mut blocks = Self::buffers(data);
        let lens = self.encode(data, four_streams, &mut blocks);
        blocks.iter_mut().zip(lens).for_each(|(block, len)| block.truncate(len));
        blocks
    }

    pub fn decode(&self, blocks: &[Vec<u8>], four_streams: bool, out: &mut [u8]) {
        let decompress: Decompress =
            if four_streams { HUF_decompress4X_usingDTable } else { HUF_decompress1X_usingDTable };
        for (block, out) in blocks.iter().zip(out.chunks_mut(BLOCK)) {
            // SAFETY: both buffers are passed with their lengths.
            checked(unsafe {
                decompress(
                    out.as_mut_ptr(),
                    out.len(),
                    block.as_ptr(),
                    block.len(),
                    self.decode.as_ptr(),
                    self.flags,
                )
            });
        }
    }
}
