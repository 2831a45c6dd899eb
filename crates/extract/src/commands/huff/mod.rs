mod explain;
mod input;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff_core::{BitOrder, Decoder, Dictionary, Encoder, Frequencies, NodeLayout};
use idformats::{HuffFile, limits};

use self::input::{BARE, TreeArgs, number, read_input};
use crate::disk;
use crate::ui;
use crate::words::figure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a HUFF file, or with --dict or --write-dict a bare stream
    Compress {
        #[command(flatten)]
        stream: Stream,
        /// Write a bare stream, and its optimal dictionary to this file
        #[arg(long, value_name = "FILE", group = "bare")]
        write_dict: Option<PathBuf>,
    },
    /// Read a HUFF file, or with --dict a bare stream
    Decompress(Stream),
    /// Show the frequencies, codes and sizes for a plain file, a HUFF file or a dictionary
    Explain(explain::Args),
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("bare").arg("dict")))]
pub struct Stream {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Skip this many bytes of IN (decimal, or hexadecimal after 0x)
    #[arg(long, value_name = "N", default_value = "0", value_parser = number)]
    offset: usize,
    /// The number of plain bytes to compress or to decode
    #[arg(long, value_name = "N", value_parser = number)]
    size: Option<usize>,
    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    tree: TreeArgs,
    /// Take each byte's high bit first
    #[arg(long, requires = "bare", help_heading = BARE)]
    high_bit_first: bool,
}

impl Stream {
    fn read(&self) -> Result<(String, Vec<u8>)> {
        let (name, mut bytes) = read_input(&self.input)?;
        ensure!(
            self.offset <= bytes.len(),
            "{name} has only {} bytes. Give a smaller --offset",
            figure(bytes.len())
        );
        bytes.drain(..self.offset);
        Ok((name, bytes))
    }

    fn order(&self) -> BitOrder {
        if self.high_bit_first { BitOrder::HighFirst } else { BitOrder::LowFirst }
    }

    /// Checks every place before it writes to any.
    fn write(&self, outputs: &[(&Path, &[u8])]) -> Result<()> {
        for (path, bytes) in outputs {
            if *path == Path::new("-") {
                ensure!(
                    !io::stdout().is_terminal() || str::from_utf8(bytes).is_ok(),
                    "the result is binary. Name a file with -o"
                );
            } else if path.is_file() && !self.force {
                ensure!(
                    disk::read(path).is_ok_and(|old| old == *bytes),
                    "{} exists. To replace it, add --force",
                    path.display()
                );
            }
        }
        outputs.iter().try_for_each(|&(path, bytes)| match path {
            _ if path == Path::new("-") => ui::write(bytes),
            // A device or a pipe must be written to, not replaced.
            _ if path.exists() && !path.is_file() => std::fs::write(path, bytes)
                .with_context(|| format!("cannot write {}", path.display())),
            _ => disk::write_file(path, bytes),
        })
    }
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Compress { stream, write_dict } => compress(stream, write_dict.as_deref()),
        Command::Decompress(stream) => decompress(stream),
        Command::Explain(args) => explain::run(args),
    }
}

fn compress(args: &Stream, write_dict: Option<&Path>) -> Result<()> {
    let (name, mut data) = args.read()?;
    let size = args.size.unwrap_or(data.len());
    ensure!(
        size <= data.len(),
        "{name} has only {} bytes there. Give a smaller --size",
        figure(data.len())
    );
    data.truncate(size);
    let dictionary = match (args.tree.dictionary()?, write_dict) {
        (Some(dictionary), _) => dictionary,
        (_, Some(_)) => Dictionary::optimal_complete(&Frequencies::of(&data)),
        (None, None) => {
            ensure!(
                args.tree.layout() == NodeLayout::default(),
                "a HUFF file has id's layout. For another, add --write-dict"
            );
            let file = HuffFile::new(data)
                .to_bytes()
                .map_err(|error| anyhow::anyhow!("{name}: {error}. Split the file"))?;
            return args.write(&[(&args.output, &file)]);
        }
    };
    let bits = dictionary.bit_len(&Frequencies::of(&data)).unwrap_or(0);
    disk::check_size(bits / 8)
        .with_context(|| format!("the stream for {name} would be too long"))?;
    let stream = Encoder::new(&dictionary).encode(&data);
    let mut stream = stream
        .map_err(|error| anyhow::anyhow!("{name}: {error}. Use another dictionary"))?
        .into_bytes();
    args.order().convert(&mut stream);
    let nodes = dictionary.to_bytes_in(args.tree.layout());
    let outputs: Vec<(&Path, &[u8])> = write_dict
        .map(|path| (path, &nodes[..]))
        .into_iter()
        .chain([(&*args.output, &stream[..])])
        .collect();
    args.write(&outputs)
}

fn decompress(args: &Stream) -> Result<()> {
    let (name, mut stream) = args.read()?;
    let Some(dictionary) = args.tree.dictionary()? else {
        ensure!(
            HuffFile::has_signature(&stream),
            "{name} does not start with HUFF. For a bare stream, give --dict and --size"
        );
        ensure!(
            args.size.is_none() && args.tree.layout() == NodeLayout::default(),
            "{name} states its own size and layout. Leave those flags out"
        );
        return args.write(&[(&args.output, &HuffFile::from_bytes(&stream).context(name)?.data)]);
    };
    args.order().convert(&mut stream);
    let shortest = (0..=255)
        .filter_map(|byte| dictionary.code(byte))
        .map(|code| code.bits().len())
        .min()
        .unwrap_or(1);
    let most = args.size.unwrap_or(stream.len() * 8 / shortest);
    let found = figure(most);
    let allowed = figure(limits::CHUNK_SIZE);
    ensure!(
        most <= limits::CHUNK_SIZE,
        "{name}: {found} decoded bytes are over the limit of {allowed}. Give a smaller --size"
    );
    let decoder = Decoder::new(&dictionary);
    let decoded = match args.size {
        Some(size) => decoder.decode(&stream, size).map_err(|e| {
            anyhow::anyhow!("{name}: {e}. Check --size, --offset and the dictionary")
        })?,
        None => decoder.decode_all(&stream),
    };
    if args.size.is_none() && shortest < 8 {
        ui::warn("without --size, the last byte's padding may add a few bytes to the result");
    }
    args.write(&[(&args.output, decoded.bytes())])
}
