//! How much more an input costs when it is ten times as large.

use std::fs;
use std::hint::black_box;
use std::path::Path;

use anyhow::Result;
use idformats::exe::Executable;

use crate::ROUNDS;
use crate::contestant::Contestant;
use crate::race::race;
use crate::workload::{Workload, largest_file};

/// Fills a mod with a number of things.
type Fill = fn(&Contestant, usize) -> Result<()>;

/// Prints the table. `synthetic` holds the same archive at two sizes, in `x1` and `x10`.
pub fn print(extract: &Path, synthetic: &Path) -> Result<()> {
    let pair = Pair { small: Contestant::new(extract)?, large: Contestant::new(extract)? };
    println!("\n| Ten times as much of | Costs, as a multiple |\n| --- | --- |");

    let small_game = synthetic.join("x1");
    let large_game = synthetic.join("x10");
    let unpack = pair.workload_growth(Workload::UnpackGraphics, &small_game, &large_game)?;
    let pack = pair.workload_growth(Workload::PackPicture, &small_game, &large_game)?;
    let memory = pair.large.peak_memory(&large_game)? / pair.small.peak_memory(&small_game)?;
    println!(
        "| An archive like Keen 4's | `unpack` {unpack:.1}, `pack` {pack:.1}, memory {memory:.1} |"
    );

    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let keen = testdata.join("keen");
    let levels = pair.pack_growth(&keen, add_levels, 9)?;
    println!("| Edited levels, from 9 | `pack` {levels:.1} |");
    let patches = pair.pack_growth(&keen, add_patches, 1000)?;
    println!("| Patches, from 1,000 | `pack` {patches:.1} |");
    let sprites = pair.pack_growth(&testdata.join("wolf"), add_sprites, 100)?;
    println!("| Added sprites, from 100 | `pack` {sprites:.1} |");

    let zeros = scan_growth(&mut || 0)?;
    let mut random = fastrand::Rng::with_seed(0);
    let noise = scan_growth(&mut || random.u8(..))?;
    println!("| An executable | `scan` {zeros:.1} on zeros, {noise:.1} on noise |");
    Ok(())
}

/// The same binary twice, so that the small and the large input can take turns.
struct Pair {
    small: Contestant,
    large: Contestant,
}

impl Pair {
    fn workload_growth(&self, workload: Workload, small: &Path, large: &Path) -> Result<f64> {
        workload.prepare(&self.small, small)?;
        workload.prepare(&self.large, large)?;
        self.ratio(&mut || workload.run(&self.small, small), &mut || {
            workload.run(&self.large, large)
        })
    }

    /// The time of `pack` with ten times `count` things in the mod, against that with `count`.
    fn pack_growth(&self, game: &Path, fill: Fill, count: usize) -> Result<f64> {
        self.small.start_mod(game, &[])?;
        fill(&self.small, count)?;
        self.large.start_mod(game, &[])?;
        fill(&self.large, 10 * count)?;

        // No game has slots for that many levels.
        let flags = ["--allow", "level-slot"];
        self.ratio(&mut || self.small.pack(&flags), &mut || self.large.pack(&flags))
    }

    fn ratio(
        &self,
        small_job: &mut dyn FnMut() -> Result<()>,
        large_job: &mut dyn FnMut() -> Result<()>,
    ) -> Result<f64> {
        let reset = || {
            self.small.remove_output()?;
            self.large.remove_output()
        };
        let [small, large] = race(ROUNDS, &reset, [small_job, large_job])?;
        Ok(large.over(&small).median())
    }
}

fn add_levels(contestant: &Contestant, count: usize) -> Result<()> {
    const FIRST_FREE_SLOT: usize = 10;

    let level = largest_file(contestant, "levels", "tmx")?;
    for slot in FIRST_FREE_SLOT..FIRST_FREE_SLOT + count {
        fs::copy(&level, level.with_file_name(format!("{slot:04}.tmx")))?;
    }
    Ok(())
}

/// Writes one script, whose patches go round and round over the same 128 words.
fn add_patches(contestant: &Contestant, count: usize) -> Result<()> {
    let mut script = String::new();
    for number in 0..count {
        let offset = 256 + number % 128 * 2;
        script += &format!("%patch {offset} {}RW\n", number % 16);
    }
    fs::create_dir(contestant.in_mod("patches"))?;
    Ok(fs::write(contestant.in_mod("patches/all.pat"), script)?)
}

fn add_sprites(contestant: &Contestant, count: usize) -> Result<()> {
    let sprite = largest_file(contestant, "graphics/sprites", "png")?;
    let folder = contestant.in_mod("graphics/sprites/added");
    fs::create_dir(&folder)?;
    for number in 0..count {
        fs::copy(&sprite, folder.join(format!("{number:04}_sprite_{number}.png")))?;
    }
    Ok(())
}

/// The time to search 10 MiB of bytes for dictionaries and tables, against that for 1 MiB.
fn scan_growth(next_byte: &mut dyn FnMut() -> u8) -> Result<f64> {
    const MEBIBYTE: usize = 1 << 20;
    const ARCHIVE_LENGTH: usize = 70_000;

    let bytes: Vec<u8> = std::iter::repeat_with(next_byte).take(10 * MEBIBYTE).collect();
    let small = Executable::parse(&bytes[..MEBIBYTE])?;
    let large = Executable::parse(&bytes)?;
    let scan = |executable: &Executable| {
        black_box((executable.dictionaries(), executable.offset_tables(&[ARCHIVE_LENGTH])));
        Ok(())
    };
    let [small, large] = race(5, &|| Ok(()), [&mut || scan(&small), &mut || scan(&large)])?;
    Ok(large.median() / small.median())
}
