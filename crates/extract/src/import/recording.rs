//! WAV, MP3, Ogg Vorbis and FLAC to a digitised sound.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use idformats::asset::DigitalSound;
use symphonia::core::formats::TrackType;
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use crate::formats::media::Format;
use crate::formats::wav;

/// A stream that falls short of its stated length by more than a codec's padding is cut.
const SLACK: u64 = 2304;

pub fn read(bytes: Vec<u8>, format: Format) -> Result<DigitalSound> {
    if format == Format::Wav {
        let (samples, rate) = wav::read_samples(&bytes)?;
        return wav::from_samples(samples, rate);
    }
    let last_page = bytes.windows(6).rfind(|page| page.starts_with(b"OggS"));
    if format == Format::Ogg && last_page.is_none_or(|page| page[5] & 4 == 0) {
        return Err(format.broken("it has no last page"));
    }
    // Where it can seek, symphonia estimates the length of an MP3 that states none, and stops there.
    let source: Box<dyn MediaSource> = match format {
        Format::Mp3 => Box::new(ReadOnlySource::new(Cursor::new(bytes))),
        _ => Box::new(Cursor::new(bytes)),
    };
    let stream = MediaSourceStream::new(source, Default::default());
    let probed = symphonia::default::get_probe().probe(
        &Default::default(),
        stream,
        Default::default(),
        Default::default(),
    );
    let mut reader = probed.map_err(|error| format.broken(error))?;
    let unknown =
        || format!("this {} file holds no sound that can be read. Export it as WAV", format.name());
    let track = reader.default_track(TrackType::Audio).with_context(unknown)?;
    let codec =
        track.codec_params.as_ref().and_then(|codec| codec.audio()).with_context(unknown)?;
    let id = track.id;
    let stated = track.num_frames.unwrap_or(0);
    let rate = codec.sample_rate.unwrap_or(0);
    ensure!((1..=wav::MAX_RATE).contains(&rate), "its rate is {rate} Hz. Export it at 44100");
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(codec, &Default::default())
        .ok()
        .with_context(unknown)?;

    let fit = DigitalSound::MAX_LEN as f64 / f64::from(DigitalSound::RATE);
    let mut mono = Vec::new();
    let mut block = Vec::<f32>::new();
    while let Some(packet) = reader.next_packet().map_err(|error| format.broken(error))? {
        if packet.track_id == id {
            let audio = decoder.decode(&packet).map_err(|error| format.broken(error))?;
            block.resize(audio.samples_interleaved(), 0.0);
            audio.copy_to_slice_interleaved(&mut block);
            let channels = (block.len() / audio.frames().max(1)).max(1);
            mono.extend(
                block.chunks(channels).map(|frame| frame.iter().sum::<f32>() / channels as f32),
            );
            ensure!(
                mono.len() as f64 <= fit * f64::from(rate),
                "it lasts more than the {fit:.1} seconds that fit. Shorten it"
            );
        }
    }
    if mono.is_empty() || mono.len() as u64 + SLACK < stated {
        return Err(format.broken(format!("{} of {stated} samples", mono.len())));
    }
    wav::from_samples(mono, rate)
}
