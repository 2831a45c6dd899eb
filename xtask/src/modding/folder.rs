//! Edits a mod's files as a modder's programs would, with none of the project's own code.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

/// A mod folder and its manifest.
pub struct Mod {
    pub root: PathBuf,
    pub manifest: Value,
}

/// A line of the manifest that has a file.
pub struct Asset {
    pub archive: String,
    pub format: String,
    pub index: u64,
    pub part: Option<u64>,
    pub kind: String,
    pub path: PathBuf,
}

impl Mod {
    pub fn open(root: PathBuf) -> Result<Self> {
        Ok(Self { manifest: serde_json::from_slice(&fs::read(root.join("manifest.json"))?)?, root })
    }

    pub fn assets(&self) -> impl Iterator<Item = Asset> {
        self.manifest["archives"].as_array().into_iter().flatten().flat_map(move |archive| {
            archive["chunks"].as_array().into_iter().flatten().filter_map(move |chunk| {
                Some(Asset {
                    archive: archive["file"].as_str()?.into(),
                    format: archive["format"].as_str()?.into(),
                    index: chunk["index"].as_u64()?,
                    part: chunk["part"].as_u64(),
                    kind: chunk["kind"].as_str()?.into(),
                    path: self.root.join(chunk["path"].as_str()?),
                })
            })
        })
    }

    pub fn of_kind(&self, kind: &str) -> Vec<PathBuf> {
        self.assets().filter(|asset| asset.kind == kind).map(|asset| asset.path).collect()
    }

    pub fn path(&self, format: &str, index: u64) -> Result<PathBuf> {
        let asset = self.assets().find(|asset| asset.format == format && asset.index == index);
        Ok(asset.with_context(|| format!("the mod has no file for {format} chunk {index}"))?.path)
    }
}

/// An indexed PNG of 8 bits a pixel.
pub struct Indexed {
    pub width: usize,
    pub pixels: Vec<u8>,
    palette: Vec<u8>,
    alpha: Option<Vec<u8>>,
}

impl Indexed {
    pub fn edit(path: &Path, change: impl FnOnce(&mut Self)) -> Result<()> {
        let mut reader = png::Decoder::new(Cursor::new(fs::read(path)?)).read_info()?;
        let mut pixels = vec![0; reader.output_buffer_size().context("too large")?];
        let width = reader.next_frame(&mut pixels)?.width as usize;
        let info = reader.info();
        let palette = info.palette.as_deref().context("not indexed")?.to_vec();
        let mut image =
            Self { width, pixels, palette, alpha: info.trns.as_deref().map(<[u8]>::to_vec) };
        change(&mut image);

        let mut encoder = png::Encoder::new(
            fs::File::create(path)?,
            image.width as u32,
            (image.pixels.len() / image.width) as u32,
        );
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(image.palette);
        image.alpha.into_iter().for_each(|alpha| encoder.set_trns(alpha));
        Ok(encoder.write_header()?.write_image_data(&image.pixels)?)
    }

    pub fn is_opaque(&self, pixel: u8) -> bool {
        self.alpha.as_ref().and_then(|alpha| alpha.get(usize::from(pixel))) != Some(&0)
    }

    /// Paints a square of `side` pixels.
    pub fn paint(
        &mut self,
        left: usize,
        top: usize,
        side: usize,
        color: impl Fn(usize, usize) -> u8,
    ) {
        for (x, y) in (0..side * side).map(|i| (i % side, i / side)) {
            self.pixels[(top + y) * self.width + left + x] = color(x, y);
        }
    }

    /// Repeats each column and each row.
    pub fn enlarge(&mut self, (across, down): (usize, usize)) {
        let wider =
            |row: &[u8]| row.iter().flat_map(|&pixel| vec![pixel; across]).collect::<Vec<u8>>();
        self.pixels =
            self.pixels.chunks(self.width).flat_map(|row| wider(row).repeat(down)).collect();
        self.width *= across;
    }

    /// Adds rows at the top.
    pub fn heighten(&mut self, rows: usize, color: u8) {
        self.pixels.splice(..0, vec![color; rows * self.width]);
    }
}

/// Changes one cell of a map's CSV layer, and gives the tile number that was there.
pub fn change_cell(
    path: &Path,
    layer: &str,
    (x, y): (usize, usize),
    change: impl FnOnce(usize) -> usize,
) -> Result<usize> {
    let text = fs::read_to_string(path)?;
    let mut lines: Vec<String> = text.lines().map(Into::into).collect();
    let start = lines
        .iter()
        .position(|line| line.contains("<layer") && line.contains(&format!("name=\"{layer}\"")));
    let row = &mut lines[start.context("no such layer")? + 2 + y];
    let mut cells: Vec<String> = row.split(',').map(Into::into).collect();
    let old = cells[x].parse()?;
    cells[x] = change(old).to_string();
    *row = cells.join(",");
    fs::write(path, lines.join("\n"))?;
    Ok(old)
}

/// A stereo WAV of 16 bits at 44.1 kHz.
pub fn sine_wav(hertz: f64, seconds: u32) -> Vec<u8> {
    let sample = |i: u32| {
        ((f64::from(i) * hertz * std::f64::consts::TAU / 44_100.0).sin() * 20_000.0) as i16
    };
    let data: Vec<u8> =
        (0..44_100 * seconds).flat_map(|i| [sample(i).to_le_bytes(); 2]).flatten().collect();
    let words =
        |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let (len, format) = (data.len() as u32, words(&[16, 0x2_0001, 44_100, 176_400, 0x10_0004]));
    [b"RIFF", &words(&[36 + len])[..], b"WAVEfmt ", &format, b"data", &words(&[len]), &data]
        .concat()
}
