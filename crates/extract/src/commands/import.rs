use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use idformats::asset::{Asset, Image, Pixel, Sprite};
use idformats::{Entry, Kind};

use crate::formats::media::{self, Format, Medium};
use crate::formats::{Converter, MUSIC_RATES, image_of, sheet};
use crate::import::bank::Bank;
use crate::import::{effect, photo, recording, score, song};
use crate::project::Project;
use crate::project::changes::destination::{self, Destination};
use crate::project::layout::hash;
use crate::project::output::replaced;
use crate::{disk, paths, ui};

/// The side of a missing wall or sprite, which only Wolfenstein has.
const PAGE: usize = 64;

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// A PNG, JPEG, WebP, BMP, GIF, WAV, MP3, Ogg, FLAC or MIDI file
    file: PathBuf,
    /// The mod's file to write, or its label; your version is kept in MOD/.extract/replaced
    #[arg(long = "as", value_name = "PATH")]
    target: PathBuf,
    /// Mix the palette's colours to come closer to the image's
    #[arg(long)]
    dither: bool,
    /// Fill the slot, and cut off what is over; usual for pictures and walls
    #[arg(long)]
    crop: bool,
    /// Show all of the image, with a margin; usual for sprites
    #[arg(long, conflicts_with = "crop")]
    fit: bool,
    /// Play MIDI with the instruments of this OP2 file
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let project = Project::open(&args.path)?;
    let name = args.file.display().to_string();
    let bytes = disk::read(&args.file)?;
    let format = Format::of(&bytes).with_context(|| {
        format!(
            "{name}: it is not PNG, JPEG, WebP, BMP, GIF, WAV, MP3, Ogg, FLAC or MIDI. Export it \
             as one of those"
        )
    })?;
    let bank = match &args.bank {
        Some(path) => {
            Bank::from_op2(&disk::read(path)?).with_context(|| path.display().to_string())?
        }
        None => Bank::own(),
    };
    let spellings = paths::spellings(&args.path, &args.target)?;
    let converter =
        Converter { palette: project.edited_palette(), ..Converter::new(&project.game) };
    let job = Job { args, converter, bytes, format, bank };

    // All is converted before anything is written.
    let mut converted = Vec::new();
    for destination in
        destination::find(&project, &args.target.to_string_lossy(), &spellings, format)
            .with_context(|| name.clone())?
    {
        let (asset, remark) = job.convert(&destination).with_context(|| name.clone())?;
        job.check(destination.entry, &asset).with_context(|| name.clone())?;
        converted.push((
            job.converter.write(destination.entry, &asset, &destination.path)?,
            destination,
            remark,
        ));
    }
    let mut lines = Vec::new();
    for (file, Destination { path, hash, rivals, .. }, remark) in converted {
        lines.push(format!("Wrote {path} from {}{remark}", format.name()));
        if let Some(own) =
            project.folder.read(&path)?.filter(|own| *own != file && !hash::is_untouched(own, hash))
        {
            lines.push(format!("Your version is in {}", replaced::keep(&args.path, &path, &own)?));
        }
        disk::write_file(&disk::prepare(&args.path, &path)?, &file)?;
        for rival in rivals {
            lines.push(project.folder.set_aside(rival)?);
        }
    }
    ui::print(&lines.join("\n"))
}

struct Job<'a> {
    args: &'a Args,
    converter: Converter<'a>,
    bytes: Vec<u8>,
    format: Format,
    bank: Bank,
}

impl Job<'_> {
    fn check(&self, entry: &Entry, asset: &Asset) -> Result<()> {
        let mut editor = self.converter.game.edit();
        let packed =
            editor.set_unchecked(entry, asset).and_then(|()| editor.pack(&Default::default()));
        packed.map(drop).map_err(|error| anyhow!("{}", error.message()))
    }

    /// Also returns what was lost, in words.
    fn convert(
        &self,
        Destination { entry, path, .. }: &Destination<'_>,
    ) -> Result<(Asset, String)> {
        let old = self.converter.game.read(entry).ok();
        match (self.format.medium(), entry.kind()) {
            (Medium::Image(_), _) => self.image(entry, old),
            (Medium::Recording, _) => Ok((
                Asset::DigitalSound(recording::read(self.bytes.clone(), self.format)?),
                String::new(),
            )),
            (Medium::Score, Kind::Music) => {
                let rate = MUSIC_RATES
                    .iter()
                    .find(|(own, _)| *own == paths::extension(path))
                    .unwrap_or(&MUSIC_RATES[0])
                    .1;
                let song = song::play(&score::read(&self.bytes)?, &self.bank, rate);
                if let Some(seconds) = song.cut_at {
                    ui::warn(format_args!(
                        "only the first {seconds:.0} seconds fit a song's 64 KB. For more, take \
                         out tracks or pitch bends"
                    ));
                }
                let remark = format!(
                    ": {}, of which {} dropped and {} shortened",
                    ui::count(song.notes, "note"),
                    song.dropped,
                    song.shortened
                );
                Ok((Asset::Music(song.music), remark))
            }
            (Medium::Score, kind) => {
                let blank = if kind == Kind::SoundPc {
                    Asset::PcSound(Default::default())
                } else {
                    Asset::AdlibSound(Default::default())
                };
                let (asset, dropped) =
                    effect::adapt(&score::read(&self.bytes)?, &self.bank, old.unwrap_or(blank))?;
                Ok((asset, format!(": {} dropped", ui::count(dropped, "note"))))
            }
        }
    }

    fn image(&self, entry: &Entry, old: Option<Asset>) -> Result<(Asset, String)> {
        let admit = |size| media::check_pixels(size, photo::MAX_PIXELS);
        let source = media::read_image(&self.bytes, self.format, admit)?;
        let name = self.args.file.display();
        if media::is_animated(&self.bytes, self.format) {
            ui::warn(format_args!("{name}: {}", media::ANIMATED));
        }
        let size = old
            .as_ref()
            .and_then(image_of)
            .map_or((PAGE, PAGE), |image| (image.width(), image.height()));
        let palette = self
            .converter
            .edited_palette(entry)
            .cloned()
            .unwrap_or_else(|| self.converter.game.palette(entry));
        let is_sprite = entry.kind() == Kind::Sprite;
        let style = photo::Style {
            fit: self.args.fit || (is_sprite && !self.args.crop),
            dither: self.args.dither,
            masked: entry.is_masked(),
        };
        let own = (source.width() as usize, source.height() as usize);
        if let Some(doubt) = shape_doubt(own, size, entry.kind(), &style) {
            ui::warn(format_args!("{name}: {doubt}"));
        }
        let mut percent = 100_u8;
        loop {
            let mut image =
                photo::adapt(&source, size, &palette, &style, f32::from(percent) / 100.0);
            let asset = match (&old, is_sprite) {
                (Some(Asset::Tiles(tiles)), _) => {
                    // A sheet's last row may have cells that are no tiles.
                    let blank = Image::filled(size.0, tiles.size, Pixel::CLEAR);
                    let count = tiles.tiles.len();
                    image.paste(
                        count % tiles.columns * tiles.size,
                        count / tiles.columns * tiles.size,
                        &blank,
                    );
                    Asset::Tiles(sheet::to_tiles(&image, tiles, entry.is_masked())?)
                }
                (_, true) => Asset::Sprite(Sprite::new(image)),
                _ => Asset::Picture(image),
            };
            // A Wolfenstein sprite cannot fill its canvas.
            if !is_sprite || percent <= 30 || self.check(entry, &asset).is_ok() {
                let shrunk = if percent < 100 {
                    format!(", at {percent}% so that it fits")
                } else {
                    String::new()
                };
                return Ok((asset, format!(": {}x{}{shrunk}", size.0, size.1)));
            }
            percent -= 5;
        }
    }
}

/// A warning, if an image of size `own` can hardly be meant for a slot of this size.
fn shape_doubt(
    own: (usize, usize),
    slot: (usize, usize),
    kind: Kind,
    style: &photo::Style,
) -> Option<String> {
    let (a, b) = (own.0 * slot.1, own.1 * slot.0);
    let is_unlike = a.max(b) > 2 * a.min(b);
    let outcome = match kind {
        Kind::Tiles if is_unlike || own.0 < slot.0 => {
            "so it is stretched over all the tiles. To change a few, paste it into the sheet in \
             a paint program"
        }
        _ if !is_unlike => return None,
        _ if style.fit => "so it fills less than half of that. With --crop it fills all",
        _ => "so more than half of it is cut off. With --fit all of it shows",
    };
    Some(format!("it is {}x{}, and the slot is {}x{}, {outcome}", own.0, own.1, slot.0, slot.1))
}
