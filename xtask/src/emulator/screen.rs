//! A virtual screen, on which a program can be watched and given keys.

use std::fs;
use std::io::{BufRead, BufReader, Cursor};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::support::run::{Running, output};

/// The width of every captured picture, in pixels.
pub const WIDTH: usize = 320;

/// Where on the screen a program draws the game.
#[derive(Clone, Copy)]
pub enum Area {
    /// The game fills the top left of the screen, pixel for pixel.
    TopLeft,
    /// The game is scaled to about the size of the screen.
    Whole,
}

pub struct Screen {
    /// The value of `DISPLAY` for the programs that are to use the screen.
    pub display: String,
    area: Area,
    _server: Running,
}

impl Screen {
    pub fn start(area: Area) -> Result<Self> {
        // Without -noreset, DOSBox sometimes dies at start. -displayfd picks a free display.
        let arguments =
            ["-displayfd", "1", "-screen", "0", "640x480x24", "-noreset", "-nolisten", "tcp"];
        let server = Command::new("Xvfb")
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = Running(server.context("cannot start Xvfb; is it installed?")?);
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().context("no pipe")?).read_line(&mut number)?;
        Ok(Self { display: format!(":{}", number.trim()), area, _server: server })
    }

    pub fn press(&self, key: &str) -> Result<()> {
        self.hold(key, Duration::from_millis(150))
    }

    /// Holds a key down for some time.
    pub fn hold(&self, key: &str, time: Duration) -> Result<()> {
        let seconds = time.as_secs_f64().to_string();
        // Keys arrive only while the pointer is over the window. This is both its x and its y.
        let pointer = match self.area {
            Area::TopLeft => "20",
            Area::Whole => "240",
        };
        let mut xdotool = Command::new("xdotool");
        xdotool.args(["mousemove", pointer, pointer]);
        xdotool.args(["keydown", key, "sleep", &seconds, "keyup", key]);
        output(xdotool.env("DISPLAY", &self.display))?;
        Ok(())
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
        let framing = match self.area {
            Area::TopLeft => "-crop 320x200+0+0",
            Area::Whole => "-filter point -resize 50%",
        };
        let mut import = Command::new("import");
        import
            .args(["-window", "root"])
            .args(framing.split(' '))
            .arg(format!("png24:{}", path.display()));
        output(import.env("DISPLAY", &self.display))?;
        let mut reader = png::Decoder::new(Cursor::new(fs::read(path)?)).read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("too large")?];
        reader.next_frame(&mut bytes)?;
        Ok(bytes.as_chunks().0.to_vec())
    }
}
