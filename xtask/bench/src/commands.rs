//! Whole commands against `cp -r` of the mod folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::race::{Laps, Spread, race};

pub const COLUMNS: [&str; 4] = [
    "`unpack --only graphics`",
    "`pack` of that, after a picture edit",
    "`unpack`",
    "`pack` of that, after a level edit",
];

pub struct Times {
    pub copy: Laps,
    pub own: Laps,
}

pub struct Commands<'a> {
    pub extract: &'a Path,
    pub scratch: &'a Path,
}

impl Commands<'_> {
    pub fn times(&self, game: &Path) -> Result<[Times; 4]> {
        let unpack_graphics = self.unpack("--only graphics ", game);
        self.run(Path::new("mogrify"), "-flip", &self.largest("graphics/pictures", "png")?);
        let pack_picture = self.pack();
        let unpack = self.unpack("", game);
        if let Ok(level) = self.largest("levels", "tmx") {
            swap_two_cells(&level)?;
        }
        Ok([unpack_graphics, pack_picture, unpack, self.pack()])
    }

    /// The time of `pack` with `count` levels added.
    pub fn with_levels(&self, game: &Path, count: usize) -> Result<f64> {
        self.fresh_mod("", game);
        let level = self.largest("levels", "tmx")?;
        for slot in 10..10 + count {
            fs::copy(&level, level.with_file_name(format!("{slot:04}.tmx")))?;
        }
        Ok(self.against_copy("pack --allow level-slot -o out", Path::new("mod")).own.median())
    }

    /// The time of `pack` with `count` sprites added.
    pub fn with_added_sprites(&self, game: &Path, count: usize) -> Result<f64> {
        self.fresh_mod("", game);
        let sprite = self.largest("graphics/sprites", "png")?;
        let folder = sprite.with_file_name("added");
        fs::create_dir(&folder)?;
        for number in 0..count {
            fs::copy(&sprite, folder.join(format!("{number:04}_sprite_{number}.png")))?;
        }
        Ok(self.pack().own.median())
    }

    /// The time of `pack` with a script of `count` patches.
    pub fn with_patches(&self, game: &Path, count: usize) -> Result<f64> {
        self.fresh_mod("", game);
        let patches = (0..count).map(|i| format!("%patch {} {}RW\n", 256 + i % 128 * 2, i % 16));
        fs::create_dir(self.scratch.join("mod/patches"))?;
        fs::write(self.scratch.join("mod/patches/all.pat"), patches.collect::<String>())?;
        Ok(self.pack().own.median())
    }

    /// The time of `unpack` from a download, against that from the game that it installs.
    pub fn download_ratio(&self, download: &Path) -> Spread {
        self.fresh_mod("", download);
        let mut installed = || self.run(self.extract, "unpack -o out", Path::new("mod/original"));
        let mut wrapped = || self.run(self.extract, "unpack -o out", download);
        let [installed, wrapped] = race(31, &|| self.clear("out"), [&mut installed, &mut wrapped]);
        wrapped.over(&installed)
    }

    /// Of `unpack` and `pack --rebuild`, in megabytes, by GNU time.
    pub fn peak_memory(&self, game: &Path) -> Result<f64> {
        ["mod", "out"].into_iter().for_each(|folder| self.clear(folder));
        let mut peak = 0.0_f64;
        for (arguments, last) in
            [("unpack -o mod", game), ("pack --rebuild -o out", Path::new("mod"))]
        {
            let mut time = Command::new("time");
            time.args(["-f", "%M"]).arg(self.extract).args(arguments.split(' ')).arg(last);
            let output = time.current_dir(self.scratch).output();
            let report = String::from_utf8(
                output.context("cannot start GNU time; is it installed?")?.stderr,
            )?;
            let kibibytes = report.lines().last().unwrap_or_default().parse::<f64>();
            peak = peak.max(kibibytes.with_context(|| report.clone())? * 1024.0 / 1e6);
        }
        Ok(peak)
    }

    fn fresh_mod(&self, flags: &str, game: &Path) {
        self.clear("mod");
        self.run(self.extract, &format!("unpack {flags}-o mod"), game);
    }

    fn unpack(&self, flags: &str, game: &Path) -> Times {
        self.fresh_mod(flags, game);
        self.against_copy(&format!("unpack {flags}-o out"), game)
    }

    fn pack(&self) -> Times {
        self.against_copy("pack -o out", Path::new("mod"))
    }

    fn against_copy(&self, arguments: &str, last: &Path) -> Times {
        let mut copy = || self.run(Path::new("cp"), "-r mod", Path::new("out"));
        let mut own = || self.run(self.extract, arguments, last);
        let [copy, own] = race(31, &|| self.clear("out"), [&mut copy, &mut own]);
        Times { copy, own }
    }

    fn largest(&self, folder: &str, extension: &str) -> Result<PathBuf> {
        let raw = self.scratch.join("mod/graphics/raw");
        let paths =
            fs::read_dir(self.scratch.join("mod").join(folder))?.flatten().map(|item| item.path());
        // The words of Keen's intro are far larger than any picture, and only he has them.
        let is_intro =
            |path: &Path| raw.join(path.with_extension("bin").file_name().unwrap()).exists();
        let fitting = paths
            .filter(|path| path.extension().is_some_and(|own| own == extension) && !is_intro(path));
        let largest =
            fitting.max_by_key(|path| (path.metadata().map_or(0, |meta| meta.len()), path.clone()));
        largest.with_context(|| format!("nothing is in {folder}"))
    }

    fn run(&self, program: &Path, arguments: &str, last: &Path) {
        let mut command = Command::new(program);
        let output =
            command.args(arguments.split(' ')).arg(last).current_dir(self.scratch).output();
        assert!(
            output.as_ref().is_ok_and(|output| output.status.success()),
            "{command:?}: {output:?}"
        );
    }

    fn clear(&self, folder: &str) {
        let _ = fs::remove_dir_all(self.scratch.join(folder));
    }
}

/// Swaps the first two neighbours in a map's first layer that differ.
fn swap_two_cells(map: &Path) -> Result<()> {
    let text = fs::read_to_string(map)?;
    let mut cells: Vec<&str> = text.split(',').collect();
    let is_number = |cell: &str| cell.parse::<u32>().is_ok();
    let at = cells
        .windows(2)
        .position(|pair| pair[0] != pair[1] && pair.iter().all(|cell| is_number(cell)));
    let at = at.context("the level is empty")?;
    cells.swap(at, at + 1);
    Ok(fs::write(map, cells.join(","))?)
}
