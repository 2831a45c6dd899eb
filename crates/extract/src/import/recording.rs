//! Turns a WAV, MP3, Ogg Vorbis or FLAC file into a digitised sound.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::DigitalSound;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use crate::formats::media::Format;
use crate::formats::wav;

/// The length of the longest sound that the game can hold.
const MAX_SECONDS: f64 = DigitalSound::MAX_LEN as f64 / DigitalSound::RATE as f64;
/// A codec's padding may make a track this many samples shorter than it states. If more are
/// missing, the file is cut short.
const MAX_MISSING_SAMPLES: u64 = 2304;

/// Decodes a recording, and converts it to one channel at the game's rate.
pub fn read(bytes: Vec<u8>, format: Format) -> Result<DigitalSound> {
    if format == Format::Wav {
        let (samples, rate) = wav::read_samples(&bytes)?;
        return wav::from_samples(samples, rate);
    }
    if format == Format::Ogg && !has_final_ogg_page(&bytes) {
        return Err(format.damage_error("it has no last page"));
    }

    let mut track = Track::open(bytes, format)?;
    let samples = track.decode_to_mono()?;
    let stated_len = track.stated_len;
    if samples.is_empty() || samples.len() as u64 + MAX_MISSING_SAMPLES < stated_len {
        return Err(
            format.damage_error(format!("it has only {} of {stated_len} samples", samples.len()))
        );
    }
    wav::from_samples(samples, track.rate)
}

/// Whether the last page in an Ogg file is marked as the end of its stream.
fn has_final_ogg_page(file: &[u8]) -> bool {
    const PAGE_SIGNATURE: &[u8] = b"OggS";
    const FLAGS_AT: usize = 5;
    const END_OF_STREAM: u8 = 0x04;

    let last_page = file.windows(FLAGS_AT + 1).rfind(|page| page.starts_with(PAGE_SIGNATURE));
    last_page.is_some_and(|page| page[FLAGS_AT] & END_OF_STREAM != 0)
}

/// The audio track of a compressed file, ready to be decoded.
struct Track {
    format: Format,
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    id: u32,
    /// Samples a second.
    rate: u32,
    /// The number of samples that the file states for each channel, or 0 if it states none.
    stated_len: u64,
}

impl Track {
    fn open(bytes: Vec<u8>, format: Format) -> Result<Self> {
        let no_sound = || {
            format!("this {} file holds no sound that can be read. Export it as WAV", format.name())
        };
        let reader = open_container(bytes, format)?;
        let track = reader.default_track(TrackType::Audio).with_context(no_sound)?;
        let codec =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).with_context(no_sound)?;

        let rate = codec.sample_rate.unwrap_or(0);
        ensure!(
            (1..=wav::MAX_RATE).contains(&rate),
            "the sample rate of {rate} Hz is not supported. Export the sound at 44100 Hz"
        );
        // This fails for a codec that is not built in. Whatever the cause, the remedy is the same.
        let codecs = symphonia::default::get_codecs();
        let Ok(decoder) = codecs.make_audio_decoder(codec, &Default::default()) else {
            bail!(no_sound());
        };

        let id = track.id;
        let stated_len = track.num_frames.unwrap_or(0);
        Ok(Self { format, reader, decoder, id, rate, stated_len })
    }

    /// Decodes the whole track, and averages its channels. Fails as soon as it gets too long.
    fn decode_to_mono(&mut self) -> Result<Vec<f32>> {
        let format = self.format;
        let mut mono = Vec::new();
        let mut interleaved: Vec<f32> = Vec::new();
        while let Some(packet) =
            self.reader.next_packet().map_err(|error| format.damage_error(error))?
        {
            if packet.track_id != self.id {
                continue;
            }
            let audio = self.decoder.decode(&packet).map_err(|error| format.damage_error(error))?;
            interleaved.resize(audio.samples_interleaved(), 0.0);
            audio.copy_to_slice_interleaved(&mut interleaved);

            let channel_count = (interleaved.len() / audio.frames().max(1)).max(1);
            for frame in interleaved.chunks(channel_count) {
                mono.push(frame.iter().sum::<f32>() / channel_count as f32);
            }
            ensure!(
                mono.len() as f64 <= MAX_SECONDS * f64::from(self.rate),
                "the sound lasts more than the {MAX_SECONDS:.1} seconds that fit in the game. \
                 Shorten it"
            );
        }
        Ok(mono)
    }
}

/// Opens the reader that splits a file into tracks and packets.
fn open_container(bytes: Vec<u8>, format: Format) -> Result<Box<dyn FormatReader>> {
    // An MP3 is read without seeking. If symphonia can seek in an MP3 that states no length, it
    // estimates a length, and stops there.
    let source: Box<dyn MediaSource> = match format {
        Format::Mp3 => Box::new(ReadOnlySource::new(Cursor::new(bytes))),
        _ => Box::new(Cursor::new(bytes)),
    };
    let stream = MediaSourceStream::new(source, Default::default());
    symphonia::default::get_probe()
        .probe(&Default::default(), stream, Default::default(), Default::default())
        .map_err(|error| format.damage_error(error))
}
