//! The codecs that the games use besides static Huffman coding.

pub mod carmack;
pub mod lzh;
pub mod rlew;

mod adaptive;
pub(crate) mod rle;
