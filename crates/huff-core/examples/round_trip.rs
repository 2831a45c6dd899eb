//! Compresses a text and restores it: `cargo run -p huff-core --example round_trip -- "some text"`.

use huff_core::{Decoder, Dictionary, Encoder, Error, Frequencies};

fn main() -> Result<(), Error> {
    let text = std::env::args().nth(1).unwrap_or_else(|| "this is a test".into());

    let dictionary = Dictionary::optimal(&Frequencies::of(text.as_bytes()));
    let stream = Encoder::new(&dictionary).encode(text.as_bytes())?;
    println!("{} bits became {}", text.len() * 8, stream.bit_len());

    // A stream has no end mark, so the decoder must be told how many bytes to restore.
    let restored = Decoder::new(&dictionary).decode(stream.bytes(), text.len())?;
    println!("{}", String::from_utf8_lossy(restored.bytes()));
    Ok(())
}
