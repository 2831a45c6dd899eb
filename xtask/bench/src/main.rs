//! Speed as ratios. The contestants take turns, so that all of them meet the same machine.

mod huff0;

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use huff_core::{Decoder, Dictionary, Encoder};
use huff0::Huff0;
use idformats::exe::Executable;
use idformats::{Files, Format, Game, TableKind};

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [extract, synthetic, games @ ..] = &arguments[..] else {
        anyhow::bail!("run cargo xtask bench")
    };
    let mut subjects = vec![("synthetic".to_owned(), synthetic.join("x1"))];
    for item in games
        .iter()
        .map(fs::read_dir)
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .flatten()
        .flatten()
    {
        subjects.push((item.file_name().to_string_lossy().into(), item.path()));
    }
    subjects[1..].sort();
    subjects.retain(|(_, folder)| open(folder).is_ok());

    println!("Speed against huff0 with one stream; more is better\n");
    println!(
        "| Graphics of | Decode one stream | Encode | Decode all chunks | huff0, four streams |\n| --- | --- | --- | --- | --- |"
    );
    for (name, folder) in &subjects {
        let ratios = codec(&open(folder)?)?.map(|ratio| format!("{ratio:.2}"));
        println!("| {name} | {} |", ratios.join(" | "));
    }
    let shared_memory = Path::new("/dev/shm");
    let scratch = if shared_memory.is_dir() {
        tempfile::tempdir_in(shared_memory)?
    } else {
        tempfile::tempdir()?
    };
    println!(
        "\nTime against cp -r, in {}; less is better\n",
        scratch.path().parent().unwrap_or(shared_memory).display()
    );
    println!(
        "| Game | unpack --only graphics | pack after one edit | Peak memory of unpack and pack --rebuild |\n| --- | --- | --- | --- |"
    );
    let commands = Commands { extract, scratch: scratch.path() };
    for (name, folder) in &subjects {
        let ([copy, unpack], [copy_all, pack], memory) =
            (commands.unpack(folder)?, commands.pack(folder)?, commands.peak_memory(folder)?);
        println!("| {name} | {:.2} | {:.2} | {memory:.0} MB |", unpack / copy, pack / copy_all);
    }

    let measure = |folder: &Path| {
        anyhow::Ok([
            commands.unpack(folder)?[1],
            commands.pack(folder)?[1],
            commands.peak_memory(folder)?,
        ])
    };
    let (small, large) = (measure(&synthetic.join("x1"))?, measure(&synthetic.join("x10"))?);
    let [unpack, pack, memory] = [0, 1, 2].map(|i| large[i] / small[i]);
    println!(
        "\nTen times the archive: unpack takes {unpack:.1} times as long, pack {pack:.1}, and {memory:.1} times the memory"
    );
    let [zeros, noise] = [0, 0x9E37_79B9].map(scan_growth);
    println!(
        "Ten times the executable: scan takes {zeros:.1} times as long on zeros, {noise:.1} on noise"
    );
    Ok(())
}

fn open(folder: &Path) -> Result<Game> {
    let files = fs::read_dir(folder)?.flatten().filter_map(|item| {
        Some((item.file_name().into_string().ok()?, fs::read(item.path()).ok()?))
    });
    Ok(Game::open(files.collect::<Files>())?)
}

/// The best time of each job, in seconds: other load only ever adds to it.
/// `reset` runs before each, off the clock.
fn race<const N: usize>(
    rounds: usize,
    reset: &dyn Fn(),
    mut jobs: [&mut dyn FnMut(); N],
) -> [f64; N] {
    let mut times = [(); N].map(|()| Vec::new());
    for _ in 0..rounds {
        for (job, times) in jobs.iter_mut().zip(&mut times) {
            reset();
            let start = Instant::now();
            job();
            times.push(start.elapsed().as_secs_f64());
        }
    }
    times.map(|times| times.into_iter().fold(f64::INFINITY, f64::min))
}

/// Tables are built beforehand on both sides. huff0 and the batch fill buffers that exist already;
/// our single-stream calls allocate theirs.
fn codec(game: &Game) -> Result<[f64; 4]> {
    let archive = game
        .archives()
        .iter()
        .find(|archive| archive.format() == Format::Graphics)
        .context("no graphics")?;
    let table = archive
        .tables()
        .iter()
        .find(|table| table.kind() == TableKind::Dictionary)
        .context("no dictionary")?;
    let dictionary = Dictionary::from_bytes(table.bytes())?;
    let (encoder, decoder) = (Encoder::new(&dictionary), Decoder::new(&dictionary));
    let chunks: Vec<&[u8]> = archive.chunks().iter().filter_map(|chunk| chunk.data()).collect();
    let plain = chunks.concat();
    let stream = encoder.encode(&plain)?.into_bytes();
    let streams =
        chunks.iter().map(|chunk| encoder.encode(chunk)).collect::<Result<Vec<_>, _>>()?;
    let mut batched: Vec<Vec<u8>> = chunks.iter().map(|chunk| vec![0; chunk.len()]).collect();
    let mut batch: Vec<_> = streams
        .iter()
        .zip(&mut batched)
        .map(|(stream, out)| (stream.bytes(), &mut out[..]))
        .collect();

    let peer = Huff0::new(&plain);
    let (single, four) = (peer.blocks(&plain, false), peer.blocks(&plain, true));
    let (mut out_single, mut out_four, mut buffers) =
        (vec![0; plain.len()], vec![0; plain.len()], Huff0::buffers(&plain));
    let [peer_decode, peer_four, peer_encode, decode, encode, decode_batch] = race(
        601,
        &|| {},
        [
            &mut || peer.decode(&single, false, &mut out_single),
            &mut || peer.decode(&four, true, &mut out_four),
            &mut || drop(peer.encode(&plain, false, &mut buffers)),
            &mut || drop(black_box(decoder.decode(&stream, plain.len()))),
            &mut || drop(black_box(encoder.encode(&plain))),
            &mut || drop(black_box(decoder.decode_batch(&mut batch))),
        ],
    );

    let outputs = [
        out_single,
        out_four,
        batched.concat(),
        decoder.decode(&stream, plain.len())?.into_bytes(),
    ];
    ensure!(outputs.iter().all(|out| *out == plain), "a decoder gave wrong bytes");
    Ok([
        peer_decode / decode,
        peer_encode / encode,
        peer_decode / decode_batch,
        peer_decode / peer_four,
    ])
}

fn scan_growth(multiplier: u32) -> f64 {
    let blob = |len: u32| {
        Executable::parse(
            &(0..len)
                .map(|i| (i.wrapping_mul(i).wrapping_mul(multiplier) >> 24) as u8)
                .collect::<Vec<_>>(),
        )
    };
    let scan = |blob: &idformats::Result<Executable>| {
        drop(black_box(blob.as_ref().map(|exe| (exe.dictionaries(), exe.offset_tables(&[70_000])))))
    };
    let (small, large) = (blob(1 << 20), blob(10 << 20));
    let [small, large] = race(5, &|| {}, [&mut || scan(&small), &mut || scan(&large)]);
    large / small
}

struct Commands<'a> {
    extract: &'a Path,
    scratch: &'a Path,
}

impl Commands<'_> {
    fn run(&self, program: &Path, arguments: &str, last: &Path) {
        let status = Command::new(program)
            .args(arguments.split(' '))
            .arg(last)
            .current_dir(self.scratch)
            .stdout(Stdio::null())
            .status();
        assert!(
            status.is_ok_and(|status| status.success()),
            "{} {arguments} failed",
            program.display()
        );
    }

    fn clear(&self, folder: &str) {
        let _ = fs::remove_dir_all(self.scratch.join(folder));
    }

    /// The times of `cp -r` of the mod folder, and of `extract` with these arguments.
    fn against_copy(&self, arguments: &str, last: &Path) -> [f64; 2] {
        let (copy, out) = (Path::new("cp"), Path::new("out"));
        race(
            31,
            &|| self.clear("out"),
            [&mut || self.run(copy, "-r mod", out), &mut || {
                self.run(self.extract, arguments, last)
            }],
        )
    }

    fn unpack(&self, game: &Path) -> Result<[f64; 2]> {
        self.clear("mod");
        self.run(self.extract, "unpack --only graphics -o mod", game);
        Ok(self.against_copy("unpack --only graphics -o out", game))
    }

    /// The edit turns the largest picture upside down.
    fn pack(&self, game: &Path) -> Result<[f64; 2]> {
        self.clear("mod");
        self.run(self.extract, "unpack --only graphics -o mod", game);
        let pictures = fs::read_dir(self.scratch.join("mod/graphics/pictures"))?.flatten();
        let largest = pictures
            .max_by_key(|item| item.metadata().map_or(0, |meta| meta.len()))
            .context("no pictures")?;
        self.run(Path::new("mogrify"), "-flip", &largest.path());
        Ok(self.against_copy("pack -o out", Path::new("mod")))
    }

    /// In megabytes, by GNU time.
    fn peak_memory(&self, game: &Path) -> Result<f64> {
        ["mod", "out"].into_iter().for_each(|folder| self.clear(folder));
        let mut peak = 0.0_f64;
        for (arguments, last) in
            [("unpack -o mod", game), ("pack --rebuild -o out", Path::new("mod"))]
        {
            let mut command = Command::new("time");
            command
                .args(["-f", "%M"])
                .arg(self.extract)
                .args(arguments.split(' '))
                .arg(last)
                .current_dir(self.scratch);
            let report = String::from_utf8(
                command.output().context("cannot start GNU time; is it installed?")?.stderr,
            )?;
            peak = peak
                .max(report.trim().parse::<f64>().with_context(|| report.clone())? * 1024.0 / 1e6);
        }
        Ok(peak)
    }
}
