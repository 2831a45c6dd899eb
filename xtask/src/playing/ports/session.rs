//! One run of `extract play --port` on a virtual screen, with its sound in a file.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::emulator::screen::{Area, Screen};
use crate::modding::Mod;

/// A frame of sound is two samples of 16 bits, for the left and the right.
const FRAME_LEN: usize = 4;
/// The fewest frames that are worth searching for a tone.
const MIN_FRAMES: usize = 32_768;

pub struct Session {
    /// `extract`, which leads a process group with the port in it.
    extract: Child,
    screen: Rc<Screen>,
    /// The user's home, as the port sees it.
    home: TempDir,
    sound_file: PathBuf,
    /// How many bytes of the sound have been handed out.
    sound_position: u64,
    log_file: PathBuf,
}

impl Session {
    /// Starts the port. Its sound and its messages go to `record`, with two extensions.
    pub fn start(edited: &Mod, program: &Path, level: Option<u64>, record: &Path) -> Result<Self> {
        fs::create_dir_all(record.parent().context("no folder")?)?;
        let [sound_file, log_file] = ["raw", "log"].map(|kind| record.with_extension(kind));
        fs::write(&sound_file, "")?;
        let screen = Rc::new(Screen::start(Area::Whole)?);
        let home = tempfile::tempdir()?;

        let mut command = Command::new("setsid");
        command.arg(&edited.extract.0).arg("play").arg(&edited.root).arg("--port").arg(program);
        if let Some(level) = level {
            command.args(["--level", &level.to_string()]);
        }
        command.env("DISPLAY", &screen.display).env("HOME", home.path());
        command.env_remove("XDG_CONFIG_HOME").env_remove("XDG_DATA_HOME");
        command.env("SDL_AUDIODRIVER", "disk").env("SDL_DISKAUDIOFILE", &sound_file);
        // OpenGL without a graphics card is slow, and keeps a cache in the home folder.
        command.env("SDL_RENDER_DRIVER", "software").env("SDL_FRAMEBUFFER_ACCELERATION", "0");
        command.stdout(Stdio::null()).stderr(File::create(&log_file)?);
        let extract = command.spawn().context("cannot start setsid; is it installed?")?;
        Ok(Self { extract, screen, home, sound_file, sound_position: 0, log_file })
    }

    pub fn screen(&self) -> Rc<Screen> {
        Rc::clone(&self.screen)
    }

    /// Fails, with the last words of `extract`, if it or the port has ended.
    pub fn check_is_running(&mut self) -> Result<()> {
        if self.extract.try_wait()?.is_some() {
            bail!("the game has ended:\n{}", fs::read_to_string(&self.log_file)?);
        }
        Ok(())
    }

    /// The sound that the port has played since the last call, in mono. It is empty if that is
    /// still too short.
    pub fn new_sound(&mut self) -> Result<Vec<f64>> {
        let mut file = File::open(&self.sound_file)?;
        file.seek(SeekFrom::Start(self.sound_position))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let (frames, _) = bytes.as_chunks::<FRAME_LEN>();
        if frames.len() < MIN_FRAMES {
            return Ok(Vec::new());
        }

        self.sound_position += (frames.len() * FRAME_LEN) as u64;
        let sample = |low: u8, high: u8| f64::from(i16::from_le_bytes([low, high]));
        Ok(frames.iter().map(|&[a, b, c, d]| (sample(a, b) + sample(c, d)) / 2.0).collect())
    }

    /// Fails if the port has written a file to the user's home.
    pub fn check_home_is_untouched(&self) -> Result<()> {
        for member in walkdir::WalkDir::new(self.home.path()) {
            let member = member?;
            ensure!(
                member.file_type().is_dir(),
                "the port has written {}",
                member.path().display()
            );
        }
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let group = format!("-{}", self.extract.id());
        let _ = Command::new("kill").args(["-s", "KILL", "--", &group]).output();
        let _ = self.extract.wait();
    }
}
