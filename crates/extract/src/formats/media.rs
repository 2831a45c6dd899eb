//! Tells other programs' formats by their content, and reads their images.

use std::io::Cursor;

use anyhow::{Result, anyhow, bail, ensure};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Png,
    Bmp,
    Gif,
    Jpeg,
    WebP,
    Wav,
    Mp3,
    Ogg,
    Flac,
    Midi,
}

/// What a format holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Image(ImageFormat),
    Recording,
    Score,
}

impl Format {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let starts =
            |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
        Some(match bytes {
            _ if starts(0, b"\x89PNG") => Self::Png,
            [b'B', b'M', _, _, _, _, 0, 0, ..] => Self::Bmp,
            _ if starts(0, b"GIF8") => Self::Gif,
            [0xFF, 0xD8, 0xFF, ..] => Self::Jpeg,
            _ if starts(0, b"RIFF") && starts(8, b"WEBP") => Self::WebP,
            _ if starts(0, b"RIFF") && starts(8, b"WAVE") => Self::Wav,
            _ if starts(0, b"MThd") || (starts(0, b"RIFF") && starts(8, b"RMID")) => Self::Midi,
            _ if starts(0, b"OggS") => Self::Ogg,
            _ if starts(0, b"fLaC") => Self::Flac,
            [b'I', b'D', b'3', ..] | [0xFF, 0xE2 | 0xE3 | 0xF2 | 0xF3 | 0xFA | 0xFB, ..] => {
                Self::Mp3
            }
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        ["PNG", "BMP", "GIF", "JPEG", "WebP", "WAV", "MP3", "Ogg", "FLAC", "MIDI"][self as usize]
    }

    pub fn medium(self) -> Medium {
        match self {
            Self::Png => Medium::Image(ImageFormat::Png),
            Self::Bmp => Medium::Image(ImageFormat::Bmp),
            Self::Gif => Medium::Image(ImageFormat::Gif),
            Self::Jpeg => Medium::Image(ImageFormat::Jpeg),
            Self::WebP => Medium::Image(ImageFormat::WebP),
            Self::Wav | Self::Mp3 | Self::Ogg | Self::Flac => Medium::Recording,
            Self::Midi => Medium::Score,
        }
    }

    pub fn broken(self, cause: impl std::fmt::Display) -> anyhow::Error {
        let name = self.name();
        let cause = cause.to_string();
        anyhow!(
            "it is a {name} file that is cut short or damaged ({:.120}). Save it again",
            cause.trim_end_matches(['.', '\n'])
        )
    }
}

/// An image of at most `max_pixels`, upright. Of an animation, its first frame.
pub fn read_image(bytes: &[u8], format: Format, max_pixels: usize) -> Result<RgbaImage> {
    let Medium::Image(known) = format.medium() else {
        bail!("it is {}, not an image", format.name())
    };
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), known)
        .into_decoder()
        .map_err(|e| format.broken(e))?;
    let (width, height) = decoder.dimensions();
    ensure!(
        (1..=max_pixels as u64).contains(&(u64::from(width) * u64::from(height)))
            && width.max(height) <= u32::from(u16::MAX),
        "it is {width}x{height}, over the limit of {max_pixels} pixels and 65535 a side. Make it \
         smaller"
    );
    // The JPEG decoder fills in what is missing. A phone may put a video after the end.
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xFF, marker]);
    if format == Format::Jpeg
        && last(0xD9) < last(0xDA)
        && !bytes.windows(4).any(|four| four == b"ftyp")
    {
        return Err(format.broken("it has no end mark"));
    }
    let orientation = decoder.orientation();
    let mut image = DynamicImage::from_decoder(decoder).map_err(|e| format.broken(e))?;
    orientation.into_iter().for_each(|orientation| image.apply_orientation(orientation));
    Ok(image.into_rgba8())
}
