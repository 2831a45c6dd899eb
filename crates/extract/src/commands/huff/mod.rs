//! `extract huff`: compresses, decompresses or explains a single file.
//!
//! A HUFF file holds its own dictionary and size. A bare stream is only the coded bits, so both
//! must be given with flags.

mod explain;
mod input;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use huff_core::{BitOrder, Decoder, Dictionary, Encoder, Frequencies, NodeLayout};
use idformats::{HuffFile, limits};

use self::input::{BARE_STREAM_HEADING, TreeArgs, parse_number, read_input};
use crate::disk;
use crate::ui;
use crate::words::figure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Compress to a HUFF file. With --dict or --write-dict, write only the coded bits (a bare stream)
    Compress {
        #[command(flatten)]
        stream: StreamArgs,
        /// Write a bare stream to OUT, and its optimal dictionary to this file
        #[arg(long, value_name = "FILE", group = "bare")]
        write_dict: Option<PathBuf>,
    },
    /// Decompress a HUFF file. With --dict, decompress a bare stream
    Decompress(StreamArgs),
    /// Show the frequencies, codes and sizes for a plain file, a HUFF file or a dictionary
    Explain(explain::Args),
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("bare").arg("dict")))]
pub struct StreamArgs {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Skip this many bytes of IN (decimal, or hexadecimal after 0x)
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_number)]
    offset: usize,
    /// The size of the uncompressed data, in bytes
    #[arg(long, value_name = "N", value_parser = parse_number)]
    size: Option<usize>,
    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    tree: TreeArgs,
    /// The stream uses the highest bit of each byte first
    #[arg(long, requires = "bare", help_heading = BARE_STREAM_HEADING)]
    high_bit_first: bool,
}

impl StreamArgs {
    /// Reads the input from `--offset` on. Gives its name for messages, and its bytes.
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

    fn bit_order(&self) -> BitOrder {
        if self.high_bit_first { BitOrder::HighFirst } else { BitOrder::LowFirst }
    }

    /// Writes each output to its path. All paths are checked first, so a refusal writes nothing.
    fn write(&self, outputs: &[(&Path, &[u8])]) -> Result<()> {
        for (path, bytes) in outputs {
            self.check_output(path, bytes)?;
        }
        for (path, bytes) in outputs {
            write_output(path, bytes)?;
        }
        Ok(())
    }

    /// Refuses to print binary data to a terminal, or to replace a different file without `--force`.
    fn check_output(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        if path == Path::new("-") {
            ensure!(
                !io::stdout().is_terminal() || str::from_utf8(bytes).is_ok(),
                "the result is not text, so it cannot be shown. Name a file for it with -o"
            );
        } else if path.is_file() && !self.force {
            ensure!(
                disk::read(path).is_ok_and(|old| old == bytes),
                "{} exists. To replace it, add --force",
                path.display()
            );
        }
        Ok(())
    }
}

/// Writes to a file, or to standard output for `-`.
fn write_output(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == Path::new("-") {
        ui::write(bytes)
    } else if path.exists() && !path.is_file() {
        // A device or a pipe must be written to, not replaced.
        std::fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))
    } else {
        disk::write_file(path, bytes)
    }
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Compress { stream, write_dict } => compress(stream, write_dict.as_deref()),
        Command::Decompress(stream) => decompress(stream),
        Command::Explain(args) => explain::run(args),
    }
}

/// Writes a bare stream if a dictionary is given or asked for, and otherwise a HUFF file.
fn compress(args: &StreamArgs, write_dict: Option<&Path>) -> Result<()> {
    let (name, mut data) = args.read()?;
    let size = args.size.unwrap_or(data.len());
    ensure!(
        size <= data.len(),
        "{name} has only {} bytes to compress. Give a smaller --size",
        figure(data.len())
    );
    data.truncate(size);

    let dictionary = if let Some(dictionary) = args.tree.dictionary()? {
        dictionary
    } else if write_dict.is_some() {
        Dictionary::optimal_complete(&Frequencies::of(&data))
    } else {
        return write_huff_file(args, &name, data);
    };

    // There is no length if a byte has no code. The encoder reports that byte below.
    let bits = dictionary.bit_len(&Frequencies::of(&data)).unwrap_or(0);
    disk::check_size(bits / 8)
        .with_context(|| format!("the stream for {name} would be too long"))?;
    let mut stream = Encoder::new(&dictionary)
        .encode(&data)
        .map_err(|error| anyhow!("{name}: {error}. Use another dictionary"))?
        .into_bytes();
    args.bit_order().convert(&mut stream);

    let dictionary_bytes = dictionary.to_bytes_in(args.tree.layout());
    let mut outputs: Vec<(&Path, &[u8])> = Vec::new();
    if let Some(path) = write_dict {
        outputs.push((path, &dictionary_bytes));
    }
    outputs.push((&args.output, &stream));
    args.write(&outputs)
}

fn write_huff_file(args: &StreamArgs, input_name: &str, data: Vec<u8>) -> Result<()> {
    ensure!(
        args.tree.layout() == NodeLayout::default(),
        "a HUFF file always stores its dictionary in id's way. To use --flag-first or \
         --reversed-flag, add --write-dict"
    );
    let file = HuffFile::new(data)
        .to_bytes()
        .map_err(|error| anyhow!("{input_name}: {error}. Split the file"))?;
    args.write(&[(&args.output, &file)])
}

/// Decodes a bare stream if a dictionary is given, and otherwise a HUFF file.
fn decompress(args: &StreamArgs) -> Result<()> {
    let (name, mut stream) = args.read()?;
    let Some(dictionary) = args.tree.dictionary()? else {
        return decompress_huff_file(args, name, &stream);
    };
    args.bit_order().convert(&mut stream);

    let shortest_code = shortest_code_length(&dictionary);
    let most_bytes = args.size.unwrap_or(stream.len() * 8 / shortest_code);
    ensure!(
        most_bytes <= limits::CHUNK_SIZE,
        "{name}: {} decoded bytes are over the limit of {}. Give a smaller --size",
        figure(most_bytes),
        figure(limits::CHUNK_SIZE)
    );

    let decoder = Decoder::new(&dictionary);
    let decoded = match args.size {
        Some(size) => decoder.decode(&stream, size).map_err(|error| {
            anyhow!("{name}: {error}. Check --size, --offset and the dictionary")
        })?,
        None => decoder.decode_all(&stream),
    };
    if args.size.is_none() && shortest_code < 8 {
        ui::warn("without --size, the last byte's padding may add a few bytes to the result");
    }
    args.write(&[(&args.output, decoded.bytes())])
}

fn decompress_huff_file(args: &StreamArgs, name: String, bytes: &[u8]) -> Result<()> {
    ensure!(
        HuffFile::has_signature(bytes),
        "{name} does not start with HUFF. For a bare stream, give --dict and --size"
    );
    ensure!(
        args.size.is_none() && args.tree.layout() == NodeLayout::default(),
        "{name} is a HUFF file, which states its own size and layout. Leave out --size, \
         --flag-first and --reversed-flag"
    );
    let file = HuffFile::from_bytes(bytes).context(name)?;
    args.write(&[(&args.output, &file.data)])
}

/// Gives the number of bits in the dictionary's shortest code.
fn shortest_code_length(dictionary: &Dictionary) -> usize {
    let codes = (0..=255).filter_map(|byte| dictionary.code(byte));
    codes.map(|code| code.bits().len()).min().unwrap_or(1)
}
