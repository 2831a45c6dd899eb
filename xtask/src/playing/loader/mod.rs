//! The real CKPatch loaders as the judge: each writes out its patched image, and ours must equal it.

mod generated;
mod image;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use idformats::{Game, PackOptions, Target};

use crate::emulator::dosbox;
use crate::modding::Mod;
use crate::support::files::{Files, game_folders, read_files, write_files};
use crate::support::run::{self, Extract};
use image::Image;

/// A mod with a script, and a loader for it.
struct Sample {
    name: String,
    files: Files,
    script: String,
    program: String,
    loader: String,
}

pub fn run(samples: &Path, cases: u64) -> Result<()> {
    let extract = Extract::build()?;
    let samples = find(samples)?;
    let reports = run::side_by_side(&samples, 2, |sample| {
        let check = || {
            let accepted = check_scripts(sample, cases)?;
            check_packed(&extract, sample)?;
            anyhow::Ok(format!(
                "{}: its script, 2 that pack wrote and {accepted} generated ones give the loader's \
                 image; it refuses {} more, and so do we",
                sample.name,
                cases - accepted
            ))
        };
        let report = check().context(sample.name.clone());
        println!("{}", report.as_ref().map_or_else(|error| format!("{error:#}"), String::clone));
        Ok(report.is_ok())
    })?;
    ensure!(reports.iter().all(|&is_same| is_same), "a loader reads a script in another way");
    Ok(())
}

/// A mod that ships no loader borrows another's.
fn find(folder: &Path) -> Result<Vec<Sample>> {
    let mut all = Vec::new();
    for (name, path) in game_folders(folder)? {
        all.push((name, read_files(&path)?));
    }
    let mut samples = Vec::new();
    for (name, files) in &all {
        let Ok(game) = open(files) else { continue };
        let (Some(script), Some((program, _))) = (game.script(), game.executable()) else {
            continue;
        };
        let loader = format!("{}PATCH.EXE", game.id());
        let mut everywhere =
            [files].into_iter().chain(all.iter().map(|(_, files)| files)).flatten();
        let Some((own_name, bytes)) = everywhere.find(|(own, _)| own.eq_ignore_ascii_case(&loader))
        else {
            continue;
        };
        let mut files = files.clone();
        files.insert(own_name.clone(), bytes.clone());
        samples.push(Sample {
            name: name.clone(),
            files,
            script: script.into(),
            program: program.into(),
            loader,
        });
    }
    ensure!(!samples.is_empty(), "{} holds no mod with a script and a loader", folder.display());
    Ok(samples)
}

fn open(files: &Files) -> idformats::Result<Game> {
    Game::open(files.clone().into_iter().collect())
}

/// The sample's script, alone and with seeded lines added. Returns how many of those the loader takes.
fn check_scripts(sample: &Sample, cases: u64) -> Result<u64> {
    let stock = Image::of(&sample.files[&sample.program])?;
    let own = &sample.files[&sample.script];
    let game = open(&sample.files)?;
    let mut scripts = vec![own.clone()];
    for seed in 0..cases {
        let lines = generated::lines(&mut Rng::with_seed(seed), &game);
        // If the loader misses the %abort, the game ends at once.
        let guard = format!("%version all\r\n%patch {} $B8 0 $4C $CD $21\r\n", stock.entry);
        scripts.push(before_end(own, &[guard.as_bytes(), &lines].concat()));
    }
    let mut accepted = 0;
    for (number, dump) in dumps(sample, &sample.files, &scripts)?.into_iter().enumerate() {
        let mut files = sample.files.clone();
        files.insert(sample.script.clone(), scripts[number].clone());
        let is_accepted =
            judge(sample, &stock, &files, dump).with_context(|| match number.checked_sub(1) {
                Some(seed) => {
                    let lines = generated::lines(&mut Rng::with_seed(seed as u64), &game);
                    format!("seed {seed}: {}", lines.escape_ascii())
                }
                None => "its own script".into(),
            })?;
        ensure!(is_accepted || number > 0, "the loader refuses the mod's own script");
        accepted += u64::from(is_accepted && number > 0);
    }
    ensure!(accepted >= cases / 4, "the loader took only {accepted} of the generated scripts");
    Ok(accepted)
}

/// Whether the loader took the script. If not, we must have said so.
fn judge(sample: &Sample, stock: &Image, files: &Files, dump: Option<Vec<u8>>) -> Result<bool> {
    let mut options = PackOptions::default();
    options.target = Target::Standalone;
    let game = open(files);
    let is_warned = |game: &Game| {
        game.warnings()
            .iter()
            .any(|warning| warning.contains("stops here") || warning.contains("not understood"))
    };
    let is_refused = game.as_ref().is_ok_and(is_warned);
    let packed = game.and_then(|game| game.edit().pack_unchecked(&options));
    match (dump, packed) {
        (Some(_), _) if is_refused => bail!("the loader takes it, and we say that it does not"),
        (Some(dump), packed) => {
            let packed =
                packed?.files.iter().map(|(name, bytes)| (name.into(), bytes.into())).collect();
            image::compare(&dump, stock, &packed, &sample.program).map(|()| true)
        }
        (None, Ok(_)) if !is_refused => bail!("the loader refuses it, and we say nothing"),
        (None, _) => Ok(false),
    }
}

/// The scripts that `pack` writes must make the loader's image that of the standalone game.
fn check_packed(extract: &Extract, sample: &Sample) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    write_files(scratch.path(), &sample.files)?;
    let edited = Mod::unpack(extract, scratch.path(), "")?;
    let texts = edited.root.join("program/texts.toml");
    let text = fs::read_to_string(&texts)?;
    fs::write(&texts, text.replace("Game", r#"#%\\\""#).replace("Quit", "Stop"))?;
    let levels = fs::read_to_string(edited.root.join("program/levels.toml"));
    if let Some(levels) = levels.ok().filter(|levels| levels.contains("The names share")) {
        // The first name outgrows its slot, and the later ones move.
        let longer = levels.replacen("name = \"", "name = \"A much longer\\n", 1);
        fs::write(edited.root.join("program/levels.toml"), longer)?;
    }
    fs::create_dir(edited.root.join("patches"))?;
    fs::write(edited.root.join("patches/a.pat"), "%patch $F0 -2 $1234W 5RW $00060007RL \"\\0#%\"")?;

    let standalone = read_files(&edited.pack("--target standalone")?)?;
    let stock = Image::of(&sample.files[&sample.program])?;
    for target in ["dos", "ckpatch"] {
        let files = read_files(&edited.pack(&format!("--target {target}"))?)?;
        let dump = dumps(sample, &files, &[files[&sample.script].clone()])?.remove(0);
        let dump = dump.with_context(|| format!("the loader refuses what we pack for {target}"))?;
        image::compare(&dump, &stock, &standalone, &sample.program).context(target)?;
    }
    Ok(())
}

fn before_end(script: &[u8], lines: &[u8]) -> Vec<u8> {
    let end = script.windows(4).rposition(|word| word.eq_ignore_ascii_case(b"%end"));
    let (before, after) = script.split_at(end.unwrap_or(script.len()));
    [before, b"\r\n", lines, b"\r\n", after].concat()
}

/// The image that the loader has after each of `scripts`, unless it stops before.
fn dumps(sample: &Sample, files: &Files, scripts: &[Vec<u8>]) -> Result<Vec<Option<Vec<u8>>>> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    write_files(folder, files)?;
    let mut commands = Vec::new();
    for (i, script) in scripts.iter().enumerate() {
        let ending = format!("%version all\r\n%dump S{i}.DMP\r\n%abort");
        fs::write(folder.join(format!("S{i}.SCR")), before_end(script, ending.as_bytes()))?;
        commands.push(format!("{} S{i}.SCR", sample.loader));
    }
    dosbox::run_batch(folder, &commands)?;
    Ok((0..scripts.len()).map(|i| fs::read(folder.join(format!("S{i}.DMP"))).ok()).collect())
}
