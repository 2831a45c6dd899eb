//! Plays mods in the ports through `extract play --port`, and finds each edit on the screen or in
//! the sound. The ports are given as programs, and nothing is built here.
//!
//! The last picture and the sound of each scene stay in target/ports.

mod ecwolf;
mod omnispeak;
mod session;
mod tones;
mod wolf4sdl;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::emulator::screen::WIDTH;
use crate::emulator::stripes::{ART, LEVEL, SPRITE, Stripes, TITLE};
use crate::modding::Mod;
use crate::support::files::game_folder;
use crate::support::run::{self, Extract};
use session::Session;

const PATIENCE: Duration = Duration::from_secs(60);
/// How often the screen is looked at between two keys.
const LOOKS_BETWEEN_KEYS: usize = 3;

/// The ports to play in. The scenes of a port that is not given are left out.
#[derive(clap::Args)]
pub struct Programs {
    /// Omnispeak, with its data files beside it
    #[arg(long)]
    omnispeak: Option<PathBuf>,
    /// Wolf4SDL, built for the shareware 1.4
    #[arg(long)]
    wolf4sdl: Option<PathBuf>,
    /// Wolf4SDL, built for the shareware with the additions that docs/architecture.md lists
    #[arg(long)]
    grown_wolf4sdl: Option<PathBuf>,
    /// ECWolf, with ecwolf.pk3 beside it
    #[arg(long)]
    ecwolf: Option<PathBuf>,
}

/// One mod, and what playing it must show.
struct Scene {
    name: &'static str,
    /// The start of the name of the game's folder.
    game: &'static str,
    edit: fn(&Mod) -> Result<()>,
    /// The level to start in, or `None` for the title.
    level: Option<u64>,
    /// The keys that are pressed in turn, again and again.
    keys: &'static [&'static str],
    /// The stripes that must each appear at some time. All other stripes must never appear.
    stripes: &'static [Stripes],
    /// Whether a text must appear whose letters add up to long bars. If not, none may.
    has_barred_text: bool,
    /// The [`tones`] that must each be heard at some time. All others must never be heard.
    tones: &'static [f64],
    /// How many samples the port plays in a second.
    sample_rate: u32,
}

pub fn run(games: &Path, programs: &Programs, only: &str) -> Result<()> {
    let extract = Extract::build()?;
    let scratch = tempfile::tempdir()?;
    let nameless_ecwolf = match &programs.ecwolf {
        Some(program) => Some(ecwolf::without_names(program, scratch.path())?),
        None => None,
    };
    let mut played = 0;
    for (program, scenes) in [
        (&programs.omnispeak, omnispeak::SCENES),
        (&programs.wolf4sdl, wolf4sdl::SCENES),
        (&programs.grown_wolf4sdl, wolf4sdl::GROWN_SCENES),
        (&programs.ecwolf, ecwolf::SCENES),
        (&nameless_ecwolf, ecwolf::NAMELESS_SCENES),
    ] {
        let Some(program) = program else { continue };
        for scene in scenes.iter().filter(|scene| scene.name.contains(only)) {
            let Some(game) = game_folder(games, scene.game) else { continue };
            let edited = Mod::unpack(&extract, &game, "--names")?;
            (scene.edit)(&edited).with_context(|| scene.name)?;
            let record = run::target_dir().join("ports").join(scene.name);
            play(scene, &edited, program, &record)
                .with_context(|| format!("{}; see {}.png", scene.name, record.display()))?;
            println!("{}: the edits are seen and heard", scene.name);
            played += 1;
        }
    }
    ensure!(played > 0, "nothing was played. Name a port, and a folder that has its games");
    Ok(())
}

/// Plays a scene until all that it expects has happened. `record` is the path, without an
/// extension, at which its picture and its sound are kept.
fn play(scene: &Scene, edited: &Mod, program: &Path, record: &Path) -> Result<()> {
    let mut session = Session::start(edited, program, scene.level, record)?;
    let mut unseen = scene.stripes.to_vec();
    let mut unheard = scene.tones.to_vec();
    let mut lacks_barred_text = scene.has_barred_text;
    let mut keys = scene.keys.iter().cycle();
    let mut look_count = 0;

    let screen = session.screen();
    let outcome = screen.watch(PATIENCE, &record.with_extension("png"), |picture| {
        session.check_is_running()?;
        for stripes in [TITLE, ART, SPRITE, LEVEL].into_iter().filter(|s| s.are_on(picture)) {
            ensure!(scene.stripes.contains(&stripes), "stock art passes for an edit");
            unseen.retain(|other| *other != stripes);
        }
        // Only Keen's scenes bar a text. In Wolfenstein, a striped floor looks like one from afar.
        if scene.game.starts_with("keen") && shows_barred_text(picture) {
            ensure!(scene.has_barred_text, "stock art passes for a barred text");
            lacks_barred_text = false;
        }
        for tone in tones::heard_in(&session.new_sound()?, scene.sample_rate) {
            ensure!(scene.tones.contains(&tone), "a stock sound passes for the tone of {tone} Hz");
            unheard.retain(|other| *other != tone);
        }

        look_count += 1;
        if look_count % LOOKS_BETWEEN_KEYS == 0
            && let Some(key) = keys.next()
        {
            screen.press(key)?;
        }
        Ok((unseen.is_empty() && unheard.is_empty() && !lacks_barred_text).then_some(()))
    })?;
    outcome.with_context(|| {
        let text = if lacks_barred_text { " and the text" } else { "" };
        format!("never seen: {unseen:?}{text}. Never heard: {unheard:?} Hz")
    })?;
    session.check_home_is_untouched()
}

/// Whether the picture has a block of thin, level bars, light and dark in turn, as wide as many letters.
fn shows_barred_text(picture: &[[u8; 3]]) -> bool {
    const MIN_WIDTH: usize = 40;
    const MIN_BARS: usize = 7;
    const GREEN: usize = 1;
    const ROWS: usize = 12;

    let starts = (0..picture.len().saturating_sub(ROWS * WIDTH)).step_by(MIN_WIDTH / 4);
    starts.into_iter().any(|start| {
        let rows = (0..ROWS).map(|row| &picture[start + row * WIDTH..][..MIN_WIDTH]);
        let even_rows = rows.take_while(|row| row.iter().all(|pixel| *pixel == row[0]));
        // A port may blend neighbouring rows, so only light and dark are told apart.
        let mut bars: Vec<bool> = even_rows.map(|row| row[0][GREEN] > 127).collect();
        bars.dedup();
        bars.len() >= MIN_BARS
    })
}
