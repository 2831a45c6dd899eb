//! The compression schemes that the games use, apart from the Huffman coding in [`huff_core`].
//!
//! Each module has a `decode` and an `encode` function.
//!
//! | Module | Compresses |
//! | --- | --- |
//! | [`rlew`] | Levels, as runs of equal 16-bit words |
//! | [`carmack`] | The levels in `GAMEMAPS` files a second time, after RLEW |
//! | [`lzw`] | Keen 1's graphics |
//! | [`lzh`], [`lzss`] | Softdisk's files, such as the title screen of Keen Dreams |

pub mod carmack;
pub mod lzh;
pub mod lzss;
pub mod lzw;
pub mod rlew;

mod adaptive_huffman;
mod lz;
pub(crate) mod rle;
pub(crate) mod spans;
