//! The codecs that the games use besides static Huffman coding.

pub mod carmack;
pub mod lzh;
pub mod lzss;
pub mod lzw;
pub mod rlew;

mod adaptive_huffman;
mod lz;
pub(crate) mod rle;
pub(crate) mod spans;
