//! Recognises common image, sound and music files by their content, and decodes the images.

use std::io::Cursor;

use anyhow::{Result, anyhow, bail, ensure};
use idformats::Kind;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};

/// The warning for an image file that has more than one frame.
pub const ANIMATION_WARNING: &str =
    "it is an animation, and only its first frame is used. Save each frame as a file of its own";

/// A file format that `pack` or `import` reads, and that the games themselves do not use.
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
    /// DOSBox's capture of the writes to the AdLib chip.
    Dro,
}

/// The kind of content that a [`Format`] holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    /// Pixels, which the `image` crate decodes as this format.
    Image(ImageFormat),
    /// Sampled sound.
    Recording,
    /// Notes.
    Score,
    /// Writes to the AdLib chip.
    Capture,
}

impl Format {
    /// Recognises a file by its first bytes.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            // Two letters prove little, so the reserved word after the file's size must be 0 too.
            [b'B', b'M', _, _, _, _, 0, 0, ..] => Self::Bmp,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [0xFF, 0xD8, 0xFF, ..] => Self::Jpeg,
            [b'R', b'I', b'F', b'F', ..] => match bytes.get(8..12)? {
                b"WEBP" => Self::WebP,
                b"WAVE" => Self::Wav,
                b"RMID" => Self::Midi,
                _ => return None,
            },
            [b'M', b'T', b'h', b'd', ..] => Self::Midi,
            [b'D', b'B', b'R', b'A', b'W', b'O', b'P', b'L', ..] => Self::Dro,
            [b'O', b'g', b'g', b'S', ..] => Self::Ogg,
            [b'f', b'L', b'a', b'C', ..] => Self::Flac,
            // An MP3 file starts with a tag, or else with the header of its first frame.
            [b'I', b'D', b'3', ..] => Self::Mp3,
            [0xFF, 0xE2 | 0xE3 | 0xF2 | 0xF3 | 0xFA | 0xFB, ..] => Self::Mp3,
            _ => return None,
        })
    }

    /// The format's name, for messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Png => "PNG",
            Self::Bmp => "BMP",
            Self::Gif => "GIF",
            Self::Jpeg => "JPEG",
            Self::WebP => "WebP",
            Self::Wav => "WAV",
            Self::Mp3 => "MP3",
            Self::Ogg => "Ogg",
            Self::Flac => "FLAC",
            Self::Midi => "MIDI",
            Self::Dro => "DRO",
        }
    }

    /// The kind of content that files of this format hold.
    pub fn medium(self) -> Medium {
        match self {
            Self::Png => Medium::Image(ImageFormat::Png),
            Self::Bmp => Medium::Image(ImageFormat::Bmp),
            Self::Gif => Medium::Image(ImageFormat::Gif),
            Self::Jpeg => Medium::Image(ImageFormat::Jpeg),
            Self::WebP => Medium::Image(ImageFormat::WebP),
            Self::Wav | Self::Mp3 | Self::Ogg | Self::Flac => Medium::Recording,
            Self::Midi => Medium::Score,
            Self::Dro => Medium::Capture,
        }
    }

    /// The error for a file of this format that cannot be decoded. A long `cause` is cut short.
    pub fn damage_error(self, cause: impl std::fmt::Display) -> anyhow::Error {
        let name = self.name();
        let cause = cause.to_string();
        anyhow!(
            "it is a {name} file that is cut short or damaged ({:.120}). Save it again",
            cause.trim_end_matches(['.', '\n'])
        )
    }
}

impl Medium {
    /// Whether `import` can convert such content to an asset of this `kind`.
    pub fn can_become(self, kind: Kind) -> bool {
        match kind {
            Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall | Kind::Tiles => {
                matches!(self, Self::Image(_))
            }
            Kind::SoundDigital => self == Self::Recording,
            Kind::Music => matches!(self, Self::Score | Self::Capture),
            Kind::SoundPc | Kind::SoundAdlib => self == Self::Score,
            _ => false,
        }
    }
}

/// Advice for a modder who gave a file of the wrong format for an asset of this `kind`.
pub fn how_to_make(kind: Kind) -> &'static str {
    match kind {
        Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall | Kind::Tiles => {
            "Export it as PNG from the program that made it"
        }
        Kind::Font => {
            "Paint its glyphs into the font's PNG. If the font is from ModId, import it under \
             ModId's name for it, and leave out --as"
        }
        Kind::Level => {
            "A level must be a .tmx file for Tiled. To use a level from another editor, save it \
             into a copy of the game with that editor, unpack that copy, and take the .tmx file \
             from there"
        }
        Kind::Text => "Save it as plain text",
        Kind::SoundDigital => "Export it as WAV",
        Kind::Music => "Use an IMF file, or convert a MIDI or DRO file with extract import",
        Kind::SoundPc | Kind::SoundAdlib => {
            "An effect is a list of notes. Edit its TOML file, or convert a MIDI file with \
             extract import"
        }
        Kind::Raw => {
            "This slot takes only bytes in the game's own format. If the mod was unpacked with \
             --raw, unpack the game again without --raw to get images and sounds"
        }
        _ => "Make the change in the file that unpack wrote",
    }
}

/// Fails if an image of this size is empty, has over `max_pixels`, or has a side over 65,535.
pub fn check_pixels((width, height): (usize, usize), max_pixels: usize) -> Result<()> {
    ensure!(width > 0 && height > 0, "it is {width}x{height}, so it has no pixels");
    // The sides are checked first, so that their product cannot overflow.
    ensure!(
        width.max(height) <= u16::MAX.into() && width * height <= max_pixels,
        "it is {width}x{height}, which is over the limit of {max_pixels} pixels in all, or 65535 \
         on one side. Make it smaller"
    );
    Ok(())
}

/// Whether an image file has more frames than the first, which [`read_image`] gives.
///
/// A damaged file counts as not animated, since decoding it reports the damage.
pub fn is_animated(bytes: &[u8], format: Format) -> bool {
    match format {
        Format::Gif => is_animated_gif(bytes),
        Format::Png => is_animated_png(bytes),
        Format::WebP => is_animated_webp(bytes),
        _ => false,
    }
}

fn is_animated_gif(bytes: &[u8]) -> bool {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let Ok(mut decoder) = options.read_info(bytes) else { return false };
    let mut has_next_frame = || matches!(decoder.next_frame_info(), Ok(Some(_)));
    let has_first_frame = has_next_frame();
    has_first_frame && has_next_frame()
}

fn is_animated_png(bytes: &[u8]) -> bool {
    let Ok(reader) = png::Decoder::new(Cursor::new(bytes)).read_info() else { return false };
    reader.info().animation_control.is_some_and(|animation| animation.num_frames > 1)
}

/// An animated WebP file starts with the extended header, the chunk `VP8X`, and sets a flag there.
fn is_animated_webp(bytes: &[u8]) -> bool {
    const FIRST_CHUNK_OFFSET: usize = 12;
    const ANIMATION_FLAG: u8 = 2;

    match bytes.get(FIRST_CHUNK_OFFSET..) {
        Some([b'V', b'P', b'8', b'X', _, _, _, _, flags, ..]) => flags & ANIMATION_FLAG != 0,
        _ => false,
    }
}

/// Decodes an image file, and turns a photo upright. An animation gives its first frame.
///
/// `check_size` gets the width and height before any pixel is decoded, and may refuse the image.
pub fn read_image(
    bytes: &[u8],
    format: Format,
    check_size: impl FnOnce((usize, usize)) -> Result<()>,
) -> Result<RgbaImage> {
    let Medium::Image(image_format) = format.medium() else {
        bail!("it is {}, not an image", format.name())
    };
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), image_format)
        .into_decoder()
        .map_err(|error| format.damage_error(error))?;
    let (width, height) = decoder.dimensions();
    check_size((width as usize, height as usize))?;
    if format == Format::Jpeg && is_jpeg_cut_short(bytes) {
        return Err(format.damage_error("it has no end mark"));
    }

    let orientation = decoder.orientation();
    let mut image =
        DynamicImage::from_decoder(decoder).map_err(|error| format.damage_error(error))?;
    // A photo whose note about its orientation is damaged is still usable as it is stored.
    if let Ok(orientation) = orientation {
        image.apply_orientation(orientation);
    }
    Ok(image.into_rgba8())
}

/// Whether a JPEG file ends inside its pixels. The decoder would silently fill in the rest.
fn is_jpeg_cut_short(bytes: &[u8]) -> bool {
    const START_OF_SCAN: [u8; 2] = [0xFF, 0xDA];
    const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];
    const VIDEO_SIGNATURE: &[u8] = b"ftyp";

    let last_scan = bytes.windows(2).rposition(|marker| marker == START_OF_SCAN);
    let last_end = bytes.windows(2).rposition(|marker| marker == END_OF_IMAGE);
    if last_end >= last_scan {
        return false;
    }
    // A phone may put a video after the end, and the video's bytes may look like any marker.
    let has_video = bytes.windows(VIDEO_SIGNATURE.len()).any(|window| window == VIDEO_SIGNATURE);
    !has_video
}
