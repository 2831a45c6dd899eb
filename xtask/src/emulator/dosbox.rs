//! DOSBox on a virtual screen.

use std::fs;
use std::ops::Deref;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::screen::{Area, Screen};
use crate::support::run::{Running, output};

const SETTINGS: &str = "[sdl]\noutput=surface\n[render]\nscaler=none\n[cpu]\ncycles=fixed \
    20000\n[mixer]\nnosound=true\n\
    [serial]\nserial1=disabled\nserial2=disabled\n[ipx]\nipx=false\n";

/// Runs DOS commands in `folder` to their end, at full speed and with no screen.
pub fn run_batch(folder: &Path, commands: &[String]) -> Result<()> {
    fs::write(folder.join("ALL.BAT"), commands.join("\r\n") + "\r\nexit\r\n")?;
    let settings = SETTINGS.replace("fixed 20000", "max") + "[autoexec]\nmount c .\nc:\nALL\n";
    fs::write(folder.join("all.conf"), settings)?;
    let mut dosbox = Command::new("timeout");
    dosbox.args(["-s", "KILL", "600", "dosbox", "-conf", "all.conf"]).current_dir(folder);
    output(dosbox.env("SDL_VIDEODRIVER", "dummy").env("SDL_AUDIODRIVER", "dummy")).map(drop)
}

pub struct Dosbox {
    _dosbox: Running,
    screen: Screen,
}

/// DOSBox is watched and given keys through its screen.
impl Deref for Dosbox {
    type Target = Screen;

    fn deref(&self) -> &Screen {
        &self.screen
    }
}

impl Dosbox {
    pub fn start(game: &Path, command: &str) -> Result<Self> {
        let screen = Screen::start(Area::TopLeft)?;
        let settings = game.with_extension("conf");
        fs::write(
            &settings,
            format!("{SETTINGS}[autoexec]\nmount c \"{}\"\nc:\n{command}\n", game.display()),
        )?;
        let mut dosbox = Command::new("dosbox");
        dosbox
            .arg("-conf")
            .arg(settings)
            .env("DISPLAY", &screen.display)
            .env("SDL_AUDIODRIVER", "dummy");
        let dosbox = dosbox.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        Ok(Self {
            _dosbox: Running(dosbox.context("cannot start dosbox; is it installed?")?),
            screen,
        })
    }
}
