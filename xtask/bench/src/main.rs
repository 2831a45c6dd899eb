//! Speed as ratios.

mod codec;
mod commands;
mod huff0;
mod race;

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};

use anyhow::Result;
use commands::Commands;
use idformats::exe::Executable;
use idformats::{Files, Game};
use race::race;

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [extract, synthetic, games @ ..] = &arguments[..] else {
        anyhow::bail!("run cargo xtask bench")
    };
    let mut subjects = vec![("synthetic".to_owned(), synthetic.join("x1"))];
    for folder in games {
        let items = fs::read_dir(folder)?.flatten();
        subjects.extend(items.map(|item| (item.file_name().to_string_lossy().into(), item.path())));
    }
    subjects[1..].sort();
    subjects.retain(|(_, folder)| open(folder).is_ok());

    println!("Speed against huff0 with one stream or four; more is better\n");
    print_head(&codec::COLUMNS);
    for (name, folder) in &subjects {
        let ratios = codec::ratios(&open(folder)?)?.map(|ratio| ratio.to_string());
        println!("| {name} | {} |", ratios.join(" | "));
    }

    let scratch = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir())?;
    let commands = Commands { extract, scratch: scratch.path() };
    println!("\nTime against cp -r, in {}; less is better\n", scratch.path().display());
    print_head(&[&commands::COLUMNS[..], &["Peak memory"]].concat());
    for (name, folder) in &subjects {
        let ratios = commands.times(folder)?.map(|times| times.own.over(&times.copy).to_string());
        println!("| {name} | {} | {:.0} MB |", ratios.join(" | "), commands.peak_memory(folder)?);
    }
    games.iter().for_each(|games| print_downloads(&commands, &games.join("../downloads")));
    print_growth(&commands, synthetic)
}

fn print_downloads(commands: &Commands<'_>, folder: &Path) {
    println!("\n| Download | `unpack`, against its installed folder |\n| --- | --- |");
    let mut zips: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().collect();
    zips.retain(|item| item.path().extension().is_some_and(|extension| extension == "zip"));
    zips.sort_by_key(fs::DirEntry::file_name);
    for zip in zips {
        println!("| {} | {} |", zip.file_name().display(), commands.download_ratio(&zip.path()));
    }
}

fn print_head(columns: &[&str]) {
    println!("| Game | {} |\n{}|", columns.join(" | "), "| --- ".repeat(1 + columns.len()));
}

fn print_growth(commands: &Commands<'_>, synthetic: &Path) -> Result<()> {
    println!("\n| Ten times as much of | Costs, as a multiple |\n| --- | --- |");
    let small = synthetic.join("x1");
    let large = synthetic.join("x10");
    let before = commands.times(&small)?;
    let after = commands.times(&large)?;
    let [unpack, pack] = [0, 1].map(|i| after[i].own.median() / before[i].own.median());
    let memory = commands.peak_memory(&large)? / commands.peak_memory(&small)?;
    println!(
        "| An archive like Keen 4's | `unpack` {unpack:.1}, `pack` {pack:.1}, memory {memory:.1} |"
    );

    let keen = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/keen");
    let levels = commands.with_levels(&keen, 90)? / commands.with_levels(&keen, 9)?;
    println!("| Edited levels, from 9 | `pack` {levels:.1} |");
    let patches = commands.with_patches(&keen, 10_000)? / commands.with_patches(&keen, 1000)?;
    println!("| Patches, from 1,000 | `pack` {patches:.1} |");
    let wolf = keen.with_file_name("wolf");
    let sprites =
        commands.with_added_sprites(&wolf, 1000)? / commands.with_added_sprites(&wolf, 100)?;
    println!("| Added sprites, from 100 | `pack` {sprites:.1} |");
    let [zeros, noise] = [0, 0x9E37_79B9].map(scan_growth);
    println!("| An executable | `scan` {zeros:.1} on zeros, {noise:.1} on noise |");
    Ok(())
}

fn open(folder: &Path) -> Result<Game> {
    let files = fs::read_dir(folder)?.flatten().filter_map(|item| {
        Some((item.file_name().into_string().ok()?, fs::read(item.path()).ok()?))
    });
    Ok(Game::open(files.collect::<Files>())?)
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
    let small = blob(1 << 20);
    let large = blob(10 << 20);
    let [small, large] = race(5, &|| {}, [&mut || scan(&small), &mut || scan(&large)]);
    large.median() / small.median()
}
