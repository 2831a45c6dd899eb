//! WAV files. hound writes them, but refuses odd-sized chunks and 64-bit floats, so reading is
//! ours.

use std::io::Cursor;

use super::allowance::Account;

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::DigitalSound;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

const PCM: u32 = 1;
const FLOAT: u32 = 3;
const EXTENSIBLE: u32 = 0xFFFE;
pub const MAX_RATE: u32 = 768_000;
/// Source ports play longer sounds than DOS, but none this long.
const MAX_SECONDS: f64 = 300.0;

/// A mono file. 8-bit samples are signed here, as hound wants them.
pub fn write_samples<S: hound::Sample>(
    rate: u32,
    samples: impl IntoIterator<Item = S>,
) -> Result<Vec<u8>> {
    let bits_per_sample = 8 * size_of::<S>() as u16;
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate,
        bits_per_sample,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec)?;
    samples.into_iter().try_for_each(|sample| writer.write_sample(sample))?;
    writer.finalize()?;
    // RIFF pads a chunk of odd length, and hound does not.
    let mut file = file.into_inner();
    file.resize(file.len().next_multiple_of(2), 0);
    let size = u32::try_from(file.len() - 8)?;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    Ok(file)
}

pub fn write(sound: &DigitalSound) -> Result<Vec<u8>> {
    write_samples(DigitalSound::RATE, sound.0.iter().map(|sample| (sample ^ 0x80).cast_signed()))
}

fn field(bytes: &[u8], offset: usize, len: usize) -> Option<u32> {
    Some(
        bytes
            .get(offset..offset + len)?
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 8 | u32::from(byte)),
    )
}

/// The body of the first chunk with this name.
fn chunk<'a>(file: &'a [u8], name: &[u8; 4]) -> Result<&'a [u8]> {
    let mut rest = file.get(12..).unwrap_or_default();
    while let Some(size) = field(rest, 4, 4) {
        let (header, body) = rest.split_at(8);
        if header.starts_with(name) {
            // A program that writes to a pipe cannot go back to fill in the size.
            let unknown = size == 0 || size >= 0x7FFF_0000;
            let body = if unknown { Some(body) } else { body.get(..size as usize) };
            return body.context("it is cut short. Save it again");
        }
        rest = body.get(size as usize..).unwrap_or_default();
        // An odd chunk is followed by a zero byte, which some programs forget.
        if size % 2 == 1 && rest.first().is_some_and(|byte| !byte.is_ascii_alphabetic()) {
            rest = &rest[1..];
        }
    }
    bail!("it has no `{}` chunk. Save it as WAV again", name.escape_ascii())
}

pub fn read(file: &[u8], account: Account<'_>) -> Result<DigitalSound> {
    let (samples, rate) = read_samples(file)?;
    if rate != DigitalSound::RATE {
        // The filter is as long as the rate, unless both rates have factors in common.
        let filter = (rate / greatest_divisor(rate, DigitalSound::RATE)).max(DigitalSound::RATE);
        let resampled = samples.len() as u64 * u64::from(DigitalSound::RATE) / u64::from(rate);
        account.spend(4 * (filter as usize + resampled as usize))?;
    }
    from_samples(samples, rate)
}

fn greatest_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_divisor(b, a % b) }
}

/// Mono samples from -1 to 1, and their rate.
pub fn read_samples(file: &[u8]) -> Result<(Vec<f32>, u32)> {
    ensure!(
        file.starts_with(b"RIFF") && file.get(8..12) == Some(b"WAVE"),
        "it is not a WAV file. Export it as WAV"
    );
    let format = chunk(file, b"fmt ")?;
    let data = chunk(file, b"data")?;
    let read = |offset, len| {
        field(format, offset, len).context("its format chunk is cut short. Save it again")
    };
    let channels = read(2, 2)? as usize;
    let rate = read(4, 4)?;
    let frame_size = read(12, 2)? as usize;
    let encoding = if read(0, 2)? == EXTENSIBLE { read(24, 2)? } else { read(0, 2)? };
    let sample_size = frame_size.checked_div(channels).filter(|size| size * channels == frame_size);
    let decode: fn(&[u8]) -> f64 = match (encoding, sample_size) {
        (PCM, Some(1)) => |bytes| (f64::from(bytes[0]) - 128.0) / 128.0,
        (PCM, Some(2..=8)) => |bytes| {
            bytes.iter().fold(0, |sum, &byte| sum >> 8 | u64::from(byte) << 56).cast_signed() as f64
                / 2_f64.powi(63)
        },
        (FLOAT, Some(4)) => {
            |bytes| bytes.first_chunk().map_or(0.0, |bytes| f32::from_le_bytes(*bytes).into())
        }
        (FLOAT, Some(8)) => {
            |bytes| bytes.first_chunk().map_or(0.0, |bytes| f64::from_le_bytes(*bytes))
        }
        _ => bail!(
            "its samples are neither PCM nor float (format {encoding}). Export it as 16-bit PCM"
        ),
    };
    ensure!(
        (1..=MAX_RATE).contains(&rate),
        "its rate is {rate} Hz, and at most {MAX_RATE} is read. Export it at 44100"
    );
    let frames = data.chunks_exact(frame_size);
    ensure!(frames.len() > 0, "it holds no samples. Give it at least one");
    let seconds = frames.len() as f64 / f64::from(rate);
    let fit = DigitalSound::MAX_LEN as f64 / f64::from(DigitalSound::RATE);
    ensure!(
        seconds <= MAX_SECONDS,
        "it lasts {seconds:.2} seconds, and {:.1} seconds fit. Shorten it",
        fit
    );

    let sample = |bytes: &[u8]| {
        Some(decode(bytes)).filter(|value| value.is_finite()).unwrap_or(0.0).clamp(-1.0, 1.0)
    };
    let mix = |frame: &[u8]| {
        (frame.chunks_exact(frame_size / channels).map(sample).sum::<f64>() / channels as f64)
            as f32
    };
    Ok((frames.map(mix).collect(), rate))
}

/// Mono samples from -1 to 1, at any rate.
pub fn from_samples(samples: Vec<f32>, rate: u32) -> Result<DigitalSound> {
    let mono = resample(samples, rate)?;
    Ok(DigitalSound(mono.iter().map(|sample| (sample * 128.0 + 128.0).round() as u8).collect()))
}

/// Filters out what the game's rate cannot hold, which would otherwise fold back as noise.
fn resample(samples: Vec<f32>, rate: u32) -> Result<Vec<f32>> {
    if rate == DigitalSound::RATE {
        return Ok(samples);
    }
    // At a very low rate, a usual block would become millions of samples.
    let block = if rate < 1000 { rate as usize } else { 4096 };
    let mut resampler =
        Fft::<f32>::new(rate as usize, DigitalSound::RATE as usize, block, 1, FixedSync::Both)?;
    let input = InterleavedSlice::new(&samples, 1, samples.len())?;
    Ok(resampler.process_all(&input, samples.len(), None)?.take_data())
}
