//! Plays mods in the ports through `extract play --port`, and finds each edit on the screen or in
//! the sound. The ports are given as programs, and nothing is built here.
//!
//! The last picture and the sound of each scene stay in target/ports.

mod awaited;
mod ecwolf;
mod omnispeak;
mod session;
mod tones;
mod wolf4sdl;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::emulator::stripes::Stripes;
use crate::modding::Mod;
use crate::support::files::game_folder;
use crate::support::run::{self, Extract};
use awaited::Awaited;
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
    let mut awaited = Awaited::new(scene);
    let mut keys = scene.keys.iter().cycle();
    let mut look_count = 0;

    let screen = session.screen();
    let outcome = screen.watch(PATIENCE, &record.with_extension("png"), |picture| {
        session.check_is_running()?;
        awaited.look_at(picture)?;
        awaited.listen_to(&session.new_sound()?)?;

        look_count += 1;
        if look_count % LOOKS_BETWEEN_KEYS == 0
            && let Some(key) = keys.next()
        {
            screen.press(key)?;
        }
        Ok(awaited.is_empty().then_some(()))
    })?;
    outcome.with_context(|| awaited.describe())?;
    session.check_home_is_untouched()
}
