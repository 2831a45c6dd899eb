//! Runs a game under the launcher in a DOSBox that has no window, and always ends that DOSBox.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use idformats::Files;

use super::patience::Patience;
use crate::disk;
use crate::dosbox::{self, Dosbox};
use crate::launcher::{self, log::Report};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How long DOSBox may take to start the launcher.
const START_LIMIT: Duration = Duration::from_secs(30);
/// The launcher writes four records in each second of the game's time. If it writes none for this
/// long, the game has stopped the whole machine.
const SILENCE_LIMIT: Duration = Duration::from_secs(8);
/// A whole log has about 300 KB. A game that writes far more into it has gone wild.
const MAX_LOG_LEN: u64 = 16 << 20;
/// DOSBox prints a few KB. DOSBox-X adds a line for each illegal instruction, which makes hundreds
/// of MB a minute once a game has jumped into data.
const MAX_OUTPUT_LEN: u64 = 4 << 20;

const GAME_FOLDER: &str = "game";
const SETTINGS_FILE: &str = "check.conf";
const OUTPUT_FILE: &str = "dosbox.txt";

/// The same machine for everybody, with no sound, ports or network. Each DOSBox skips the settings
/// that it does not know. `turbo` lets DOSBox-X run as fast as it can, and the low rates save
/// the work of making sound that nobody hears.
const SETTINGS: &str = "\
[dosbox]
machine=svga_s3
quit warning=false
[render]
frameskip=10
scaler=none
[cpu]
core=normal
cycles=fixed 20000
turbo=true
stop turbo on key=false
[mixer]
nosound=true
rate=8000
[sblaster]
oplrate=8000
[speaker]
pcrate=8000
[midi]
mididevice=none
[joystick]
joysticktype=none
[serial]
serial1=disabled
serial2=disabled
serial3=disabled
serial4=disabled
[parallel]
parallel1=disabled
[ipx]
ipx=false
[ne2000]
ne2000=false
";

/// A way to give DOSBox a screen. They are tried in this order, until one works.
#[derive(Clone, Copy, PartialEq)]
enum Display {
    /// No window, as DOSBox 0.74 and DOSBox-X can do.
    Hidden,
    /// No window, as DOSBox Staging can do from 0.83 on.
    HiddenTexture,
    /// An ordinary window, which earlier versions of DOSBox Staging insist on.
    Window,
}

/// How a run has ended.
pub enum Outcome {
    /// The launcher has finished its log.
    Reported(Box<Report>),
    /// The log stopped growing, or DOSBox printed errors without end.
    Frozen,
    /// The log went on growing, but the time was up.
    TooSlow,
    /// DOSBox ended by itself while the game ran. This holds the last line that it printed.
    EmulatorEnded(String),
}

/// Starts hidden DOSBoxes. Several threads may use it at once.
pub struct Emulator<'a> {
    pub dosbox: &'a Dosbox,
    /// Set when the user has pressed Ctrl-C. Every run then ends with an error.
    pub is_cancelled: &'a AtomicBool,
}

impl Emulator<'_> {
    /// Runs the launcher among `files`, in a temporary copy of the game.
    pub fn run(&self, files: &Files, time_limit: Duration) -> Result<Outcome> {
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let game = folder.path().join(GAME_FOLDER);
        for (name, bytes) in files.iter() {
            write_new_file(&game.join(name), bytes)?;
        }
        write_new_file(&game.join(launcher::LOG), &[])?;

        let mut first_complaint = None;
        for display in [Display::Hidden, Display::HiddenTexture, Display::Window] {
            let process = self.start(folder.path(), display)?;
            if let Some(outcome) = self.watch(process, folder.path(), time_limit)? {
                return Ok(outcome);
            }
            first_complaint.get_or_insert_with(|| last_output(folder.path()));
        }
        bail!(
            "{} did not start the game: {}. Check that DOSBox starts by itself, or name another \
             DOSBox with --dosbox",
            self.dosbox.program().display(),
            first_complaint.unwrap_or_default()
        )
    }

    fn start(&self, folder: &Path, display: Display) -> Result<Process> {
        write_new_file(&folder.join(SETTINGS_FILE), settings(display).as_bytes())?;
        let output = File::create(folder.join(OUTPUT_FILE))?;

        let mut command = Command::new(self.dosbox.program());
        command.args(["-conf", SETTINGS_FILE]).args(dosbox::QUICK_START_FLAGS);
        if cfg!(windows) {
            command.arg("-noconsole");
        }
        for line in dosbox::start_up_lines(&folder.join(GAME_FOLDER))? {
            command.args(["-c", &line]);
        }
        command.args(["-c", "cls", "-c", &format!("C:\\{}", launcher::PROGRAM), "-c", "exit"]);
        command.current_dir(folder).env("SDL_AUDIODRIVER", "dummy");
        if display != Display::Window {
            command.env("SDL_VIDEODRIVER", "dummy");
        }
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);

        let program = self.dosbox.program().display();
        Ok(Process(command.spawn().with_context(|| format!("cannot start {program}"))?))
    }

    /// Follows the log until the run ends. Gives `None` if the launcher never started.
    fn watch(
        &self,
        mut process: Process,
        folder: &Path,
        time_limit: Duration,
    ) -> Result<Option<Outcome>> {
        let log_path = folder.join(GAME_FOLDER).join(launcher::LOG);
        let output_path = folder.join(OUTPUT_FILE);
        let mut for_start = Patience::new(START_LIMIT);
        let mut for_growth = Patience::new(SILENCE_LIMIT);
        let mut for_end = Patience::new(time_limit);
        let mut log_len = 0;
        let mut has_unread_records = false;
        loop {
            std::thread::sleep(POLL_INTERVAL);
            let has_ended = process.0.try_wait()?.is_some();
            // Ctrl-C ends DOSBox too. It is looked for second, so that this end is never taken for
            // a crash.
            if self.is_cancelled.load(Ordering::Relaxed) {
                bail!("the check was stopped");
            }

            // A game that has deleted the log looks like one that has frozen.
            let new_len = fs::metadata(&log_path).map_or(log_len, |metadata| metadata.len());
            if new_len > MAX_LOG_LEN {
                return Ok(Some(Outcome::TooSlow));
            }
            if new_len != log_len {
                log_len = new_len;
                has_unread_records = true;
            }
            if has_unread_records {
                for_growth = Patience::new(SILENCE_LIMIT);
                // On Windows the read fails while DOSBox writes, so the next poll tries again.
                if let Ok(log) = disk::read(&log_path) {
                    has_unread_records = false;
                    if let Some(report) = launcher::log::read(&log) {
                        return Ok(Some(Outcome::Reported(Box::new(report))));
                    }
                }
            }

            if fs::metadata(&output_path).is_ok_and(|output| output.len() > MAX_OUTPUT_LEN) {
                return Ok(Some(Outcome::Frozen));
            }
            if log_len == 0 {
                if has_ended || for_start.is_exhausted() {
                    return Ok(None);
                }
            } else if has_ended {
                return Ok(Some(Outcome::EmulatorEnded(last_output(folder))));
            } else if for_growth.is_exhausted() {
                return Ok(Some(Outcome::Frozen));
            } else if for_end.is_exhausted() {
                return Ok(Some(Outcome::TooSlow));
            }
        }
    }
}

/// A running DOSBox, which is killed when this value is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Both calls fail only if the process has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn settings(display: Display) -> String {
    let output = match display {
        Display::Hidden => "output=surface\n",
        Display::HiddenTexture => "output=texture\ntexture_renderer=software\n",
        Display::Window => "",
    };
    format!("[sdl]\n{output}{SETTINGS}")
}

/// Writes a file of the temporary folder, with the folders that lead to it.
fn write_new_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let context = || format!("cannot write {}", path.display());
    if let Some(parent) = path.parent() {
        fs::create_dir_all(parent).with_context(context)?;
    }
    fs::write(path, bytes).with_context(context)
}

/// Gives the last line that DOSBox has printed.
fn last_output(folder: &Path) -> String {
    // The line only adds to another message, so a file that cannot be read counts as empty.
    dosbox::last_line(&disk::read(&folder.join(OUTPUT_FILE)).unwrap_or_default())
}
