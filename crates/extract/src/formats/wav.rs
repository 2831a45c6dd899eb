//! Writes and reads WAV files, and converts their samples to the game's rate.
//!
//! The `hound` crate writes the files. It refuses chunks of odd size and 64-bit floats, so this
//! module has its own reader.
//!
//! A file starts with `RIFF`, the size of the rest, and `WAVE`. Chunks follow, each with a name of
//! four bytes, a 32-bit size and a body. The `data` chunk holds frames, which have one sample for
//! each channel. These fields of the `fmt ` chunk are read. All numbers are little-endian.
//!
//! | Offset | Bytes | Holds |
//! | --- | --- | --- |
//! | 0 | 2 | The encoding |
//! | 2 | 2 | The number of channels |
//! | 4 | 4 | Frames a second |
//! | 12 | 2 | The bytes in a frame |
//! | 24 | 2 | The real encoding, if the first field says "extensible" |

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::DigitalSound;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use super::allowance::Account;

const FILE_HEADER_LEN: usize = 12;
const CHUNK_HEADER_LEN: usize = 8;
/// A chunk's size from this value on only says that the writer did not know the real size.
const FIRST_PLACEHOLDER_SIZE: u32 = 0x7FFF_0000;

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;

/// The highest rate that is read, in samples a second.
pub const MAX_RATE: u32 = 768_000;
/// The longest sound that is read. Source ports play longer sounds than DOS, but none this long.
const MAX_SECONDS: f64 = 300.0;

/// The value of silence in unsigned 8-bit samples, which is also their largest swing.
const MIDPOINT: u8 = 128;

/// Writes one of the game's sounds as an 8-bit mono file.
pub fn write(sound: &DigitalSound) -> Result<Vec<u8>> {
    let signed = sound.0.iter().map(|sample| sample.wrapping_sub(MIDPOINT).cast_signed());
    write_samples(DigitalSound::RATE, signed)
}

/// Writes a mono file of whole-number samples. `hound` wants 8-bit samples to be signed too.
pub fn write_samples<S: hound::Sample>(
    rate: u32,
    samples: impl IntoIterator<Item = S>,
) -> Result<Vec<u8>> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate,
        bits_per_sample: 8 * size_of::<S>() as u16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec)?;
    for sample in samples {
        writer.write_sample(sample)?;
    }
    writer.finalize()?;

    // A chunk of odd length must be padded, and `hound` does not do that.
    let mut file = file.into_inner();
    file.resize(file.len().next_multiple_of(2), 0);
    let riff_size = u32::try_from(file.len() - CHUNK_HEADER_LEN)?;
    file[4..CHUNK_HEADER_LEN].copy_from_slice(&riff_size.to_le_bytes());
    Ok(file)
}

/// Reads a WAV file as one of the game's sounds. The file is mixed down to mono, and resampled.
pub fn read(file: &[u8], account: Account<'_>) -> Result<DigitalSound> {
    let (samples, rate) = read_samples(file)?;
    if rate != DigitalSound::RATE {
        account.spend(resampling_cost(samples.len(), rate))?;
    }
    from_samples(samples, rate)
}

/// Reads a WAV file as mono samples from -1 to 1. Also returns their rate.
pub fn read_samples(file: &[u8]) -> Result<(Vec<f32>, u32)> {
    ensure!(
        file.starts_with(b"RIFF") && file.get(8..FILE_HEADER_LEN) == Some(b"WAVE"),
        "it is not a WAV file. Export it as WAV"
    );
    let chunks = &file[FILE_HEADER_LEN..];
    let format_chunk = find_chunk(chunks, b"fmt ")?;
    let data = find_chunk(chunks, b"data")?;

    let format = SampleFormat::parse(format_chunk)
        .context("its format chunk is cut short. Save it again")?;
    let SampleFormat { encoding, rate, frame_size, .. } = format;
    let Some(decode) = format.sample_decoder() else {
        bail!("its samples are neither PCM nor float (format {encoding}). Export it as 16-bit PCM");
    };
    ensure!(
        (1..=MAX_RATE).contains(&rate),
        "its sample rate is {rate} Hz, and must be from 1 to {MAX_RATE}. Export it at 44100 Hz"
    );

    let frames = data.chunks_exact(frame_size);
    check_length(frames.len(), rate)?;
    let mono = frames.map(|frame| mix_down(frame, format.channels, decode)).collect();
    Ok((mono, rate))
}

/// The body of the first chunk that has this name.
fn find_chunk<'a>(mut chunks: &'a [u8], name: &[u8; 4]) -> Result<&'a [u8]> {
    while let Some(size) = u32_at(chunks, name.len()) {
        let (header, rest) = chunks.split_at(CHUNK_HEADER_LEN);
        if header.starts_with(name) {
            // A program that writes to a pipe cannot go back to fill in the size.
            if size == 0 || size >= FIRST_PLACEHOLDER_SIZE {
                return Ok(rest);
            }
            return rest.get(..size as usize).context("it is cut short. Save it again");
        }

        let Some(later_chunks) = rest.get(size as usize..) else { break };
        chunks = later_chunks;
        // A chunk of odd size is followed by a zero byte, which some programs forget.
        if size % 2 == 1 && chunks.first().is_some_and(|byte| !byte.is_ascii_alphabetic()) {
            chunks = &chunks[1..];
        }
    }
    bail!("it has no `{}` chunk. Save it as WAV again", name.escape_ascii())
}

fn u16_at(bytes: &[u8], offset: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

/// What the `fmt ` chunk says about the samples.
struct SampleFormat {
    encoding: u16,
    channels: usize,
    rate: u32,
    /// The bytes that one sample of every channel takes.
    frame_size: usize,
}

/// Turns the bytes of one sample into a number, where -1 to 1 is the full range.
type SampleDecoder = fn(&[u8]) -> f64;

impl SampleFormat {
    /// Returns `None` if the chunk is too short.
    fn parse(chunk: &[u8]) -> Option<Self> {
        let encoding = match u16_at(chunk, 0)? {
            EXTENSIBLE => u16_at(chunk, 24)?,
            encoding => encoding,
        };
        Some(Self {
            encoding,
            channels: u16_at(chunk, 2)?.into(),
            rate: u32_at(chunk, 4)?,
            frame_size: u16_at(chunk, 12)?.into(),
        })
    }

    /// The function that decodes these samples, or `None` if their encoding or size is unknown.
    fn sample_decoder(&self) -> Option<SampleDecoder> {
        if self.channels == 0 || !self.frame_size.is_multiple_of(self.channels) {
            return None;
        }
        let sample_size = self.frame_size / self.channels;
        match (self.encoding, sample_size) {
            (PCM, 1) => Some(decode_unsigned_byte),
            (PCM, 2..=8) => Some(decode_signed_integer),
            (FLOAT, 4) => Some(decode_f32),
            (FLOAT, 8) => Some(decode_f64),
            _ => None,
        }
    }
}

fn decode_unsigned_byte(sample: &[u8]) -> f64 {
    let midpoint = f64::from(MIDPOINT);
    (f64::from(sample[0]) - midpoint) / midpoint
}

/// Decodes up to 8 bytes. They become the highest bytes of an `i64`, so all sizes share one scale.
fn decode_signed_integer(sample: &[u8]) -> f64 {
    let mut widened = 0;
    for &byte in sample {
        widened = (widened >> 8) | (u64::from(byte) << 56);
    }
    widened.cast_signed() as f64 / 2_f64.powi(63)
}

fn decode_f32(sample: &[u8]) -> f64 {
    sample.first_chunk().map_or(0.0, |bytes| f32::from_le_bytes(*bytes).into())
}

fn decode_f64(sample: &[u8]) -> f64 {
    sample.first_chunk().map_or(0.0, |bytes| f64::from_le_bytes(*bytes))
}

/// Fails if a sound is empty, or longer than any target plays.
fn check_length(frame_count: usize, rate: u32) -> Result<()> {
    ensure!(frame_count > 0, "it holds no samples. Save a sound that is not empty");
    let seconds = frame_count as f64 / f64::from(rate);
    let seconds_in_dos = DigitalSound::MAX_LEN as f64 / f64::from(DigitalSound::RATE);
    ensure!(
        seconds <= MAX_SECONDS,
        "it lasts {seconds:.2} seconds, and {seconds_in_dos:.1} seconds fit in the game. \
         Shorten the sound"
    );
    Ok(())
}

/// The average of a frame's channels. A float that is infinite or not a number counts as silence.
fn mix_down(frame: &[u8], channels: usize, decode: SampleDecoder) -> f32 {
    let mut sum = 0.0;
    for bytes in frame.chunks_exact(frame.len() / channels) {
        let sample = decode(bytes);
        if sample.is_finite() {
            sum += sample.clamp(-1.0, 1.0);
        }
    }
    (sum / channels as f64) as f32
}

/// Converts mono samples from -1 to 1, at any rate, to one of the game's sounds.
pub fn from_samples(samples: Vec<f32>, rate: u32) -> Result<DigitalSound> {
    let midpoint = f32::from(MIDPOINT);
    let resampled = resample(samples, rate)?;
    let bytes = resampled.iter().map(|sample| (sample * midpoint + midpoint).round() as u8);
    Ok(DigitalSound(bytes.collect()))
}

/// Converts samples to the game's rate. Tones that are too high for that rate are filtered out,
/// since they would otherwise come back as noise.
fn resample(samples: Vec<f32>, rate: u32) -> Result<Vec<f32>> {
    const USUAL_BLOCK_LEN: usize = 4096;
    const VERY_LOW_RATE: u32 = 1000;
    const CHANNELS: usize = 1;

    if rate == DigitalSound::RATE {
        return Ok(samples);
    }
    // At a very low rate, a block of the usual length would become millions of samples.
    let block_len = if rate < VERY_LOW_RATE { rate as usize } else { USUAL_BLOCK_LEN };
    let game_rate = DigitalSound::RATE as usize;
    let mut resampler =
        Fft::<f32>::new(rate as usize, game_rate, block_len, CHANNELS, FixedSync::Both)?;
    let input = InterleavedSlice::new(&samples, CHANNELS, samples.len())?;
    Ok(resampler.process_all(&input, samples.len(), None)?.take_data())
}

/// An estimate of the memory that [`resample`] needs, in the units of [`Account::spend`].
fn resampling_cost(sample_count: usize, rate: u32) -> usize {
    const UNITS_PER_SAMPLE: usize = 4;

    // The filter is as long as the rate, unless the two rates have factors in common.
    let reduced_rate = rate / greatest_common_divisor(rate, DigitalSound::RATE);
    let filter_len = reduced_rate.max(DigitalSound::RATE);
    let output_len = sample_count as u64 * u64::from(DigitalSound::RATE) / u64::from(rate);
    UNITS_PER_SAMPLE * (filter_len as usize + output_len as usize)
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
