//! DOSBox on a virtual screen.

use std::fs;
use std::io::{BufRead, BufReader, Cursor};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::support::run::{Running, output};

/// The game fills the top left of the screen, pixel for pixel.
pub const WIDTH: usize = 320;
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
    display: String,
    _dosbox: Running,
    _screen: Running,
}

impl Dosbox {
    pub fn start(game: &Path, command: &str) -> Result<Self> {
        // Without -noreset, DOSBox sometimes dies at start. -displayfd picks a free display.
        let arguments =
            ["-displayfd", "1", "-screen", "0", "640x480x24", "-noreset", "-nolisten", "tcp"];
        let screen = Command::new("Xvfb")
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut screen = Running(screen.context("cannot start Xvfb; is it installed?")?);
        let mut number = String::new();
        BufReader::new(screen.0.stdout.take().context("no pipe")?).read_line(&mut number)?;
        let display = format!(":{}", number.trim());

        let settings = game.with_extension("conf");
        fs::write(
            &settings,
            format!("{SETTINGS}[autoexec]\nmount c \"{}\"\nc:\n{command}\n", game.display()),
        )?;
        let mut dosbox = Command::new("dosbox");
        dosbox.arg("-conf").arg(settings).env("DISPLAY", &display).env("SDL_AUDIODRIVER", "dummy");
        let dosbox = dosbox.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        Ok(Self {
            display,
            _dosbox: Running(dosbox.context("cannot start dosbox; is it installed?")?),
            _screen: screen,
        })
    }

    /// Keys arrive only while the pointer is over the window.
    pub fn press(&self, key: &str) -> Result<()> {
        output(
            Command::new("xdotool")
                .args(["mousemove", "20", "20", "keydown", key, "sleep", "0.15", "keyup", key])
                .env("DISPLAY", &self.display),
        )
        .map(drop)
    }

    /// Shows `look` the screen again and again, until it has an answer or the time is up. The last
    /// screen is saved as `picture`.
    pub fn watch<T>(
        &self,
        patience: Duration,
        picture: &Path,
        mut look: impl FnMut(&[[u8; 3]]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        fs::create_dir_all(picture.parent().context("no folder")?)?;
        let start = Instant::now();
        while start.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(300));
            if let Some(answer) = look(&self.capture(picture)?)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    fn capture(&self, path: &Path) -> Result<Vec<[u8; 3]>> {
        let arguments =
            ["-window", "root", "-crop", "320x200+0+0", &format!("png24:{}", path.display())];
        output(Command::new("import").args(arguments).env("DISPLAY", &self.display))?;
        let mut reader = png::Decoder::new(Cursor::new(fs::read(path)?)).read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("too large")?];
        reader.next_frame(&mut bytes)?;
        Ok(bytes.as_chunks().0.to_vec())
    }
}
