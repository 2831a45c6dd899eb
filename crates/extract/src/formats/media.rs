//! Tells other programs' formats by their content, and reads their images.

use std::io::Cursor;

use anyhow::{Result, anyhow, bail, ensure};
use idformats::Kind;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};

pub const ANIMATED: &str =
    "it is an animation, and only its first frame is used. Save each frame as a file of its own";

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

impl Medium {
    /// Whether `import` makes such an asset of it.
    pub fn can_become(self, kind: Kind) -> bool {
        match kind {
            Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall | Kind::Tiles => {
                matches!(self, Self::Image(_))
            }
            Kind::SoundDigital => self == Self::Recording,
            Kind::Music | Kind::SoundPc | Kind::SoundAdlib => self == Self::Score,
            _ => false,
        }
    }
}

/// What to do with a file of another program that is meant for a slot of this kind.
pub fn how_to_make(kind: Kind) -> &'static str {
    match kind {
        Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall | Kind::Tiles => {
            "Export it as PNG from the program that made it"
        }
        Kind::Font => "Paint its glyphs into the font's PNG",
        Kind::Level => {
            "Only Tiled's TMX is read. For a level from another editor, save it into a copy of \
             the game there, unpack that copy, and take its .tmx"
        }
        Kind::Text => "Save it as plain text",
        Kind::SoundDigital => "Export it as WAV",
        Kind::Music => "A song is IMF, or a MIDI file through extract import",
        Kind::SoundPc | Kind::SoundAdlib => {
            "An effect is notes: edit its TOML file, or give extract import a MIDI file"
        }
        Kind::Raw => {
            "This slot takes only bytes in the game's own format. If the mod was unpacked with \
             --raw, unpack the game without that to get images and sounds"
        }
        _ => "Make the change in the file that unpack wrote",
    }
}

pub fn check_pixels((width, height): (usize, usize), most: usize) -> Result<()> {
    ensure!(
        width.max(height) <= u16::MAX.into() && (1..=most).contains(&(width * height)),
        "it is {width}x{height}, over the limit of {most} pixels and 65535 a side. Make it smaller"
    );
    Ok(())
}

/// Whether an image that [`read_image`] takes has more frames than the one it gives.
pub fn is_animated(bytes: &[u8], format: Format) -> bool {
    match format {
        Format::Gif => {
            let mut options = gif::DecodeOptions::new();
            options.skip_frame_decoding(true);
            options.read_info(bytes).is_ok_and(|mut decoder| {
                (0..2).all(|_| matches!(decoder.next_frame_info(), Ok(Some(_))))
            })
        }
        Format::Png => png::Decoder::new(Cursor::new(bytes)).read_info().is_ok_and(|reader| {
            reader.info().animation_control.is_some_and(|animation| animation.num_frames > 1)
        }),
        // A flag in the extended header.
        Format::WebP => bytes.get(12..21).is_some_and(|h| h.starts_with(b"VP8X") && h[8] & 2 != 0),
        _ => false,
    }
}

/// An image, upright. Of an animation, its first frame. `admit` is asked about its size first.
pub fn read_image(
    bytes: &[u8],
    format: Format,
    admit: impl FnOnce((usize, usize)) -> Result<()>,
) -> Result<RgbaImage> {
    let Medium::Image(known) = format.medium() else {
        bail!("it is {}, not an image", format.name())
    };
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), known)
        .into_decoder()
        .map_err(|e| format.broken(e))?;
    let (width, height) = decoder.dimensions();
    admit((width as usize, height as usize))?;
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
