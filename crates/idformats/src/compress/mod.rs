//! The codecs that the games use besides static Huffman coding.

pub mod carmack;
pub mod lzh;
pub mod lzss;
pub mod rlew;

mod adaptive;
mod lz;
pub(crate) mod rle;
