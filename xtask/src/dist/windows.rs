//! Builds extract.exe with MinGW, and runs it under Wine.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::licenses;
use crate::support::run::{self, output};

pub const RUSTUP_TARGET: &str = "x86_64-pc-windows-gnu";
/// Unlike rustup's, it needs nothing that Windows 7 or Wine 8 lacks. It has no ready-built library.
const DEBIAN_TARGET: &str = "x86_64-win7-windows-gnu";
const SYSTEM_LIBRARIES: [&str; 8] = [
    "advapi32",
    "api-ms-win-",
    "bcryptprimitives",
    "kernel32",
    "msvcrt",
    "ntdll",
    "userenv",
    "ws2_32",
];

pub fn build() -> Result<PathBuf> {
    let (mut cargo, target) = if Path::new("/usr/lib/rustlib/src/rust/library").exists() {
        let mut cargo = Command::new("/usr/bin/cargo");
        cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
        // Rustup has pointed these at its own toolchain.
        cargo.env_remove("LD_LIBRARY_PATH").env_remove("CARGO");
        cargo.arg("-Zbuild-std=std,panic_abort,panic_unwind").current_dir(run::workspace());
        (cargo, DEBIAN_TARGET)
    } else {
        (run::cargo(&[]), RUSTUP_TARGET)
    };
    let folder = run::target_dir().join("windows");
    cargo.args(["build", "--locked", "--release", "--package", "id-extract", "--target", target]);
    output(cargo.arg("--target-dir").arg(&folder).env("CARGO_PROFILE_RELEASE_STRIP", "true")).context(
        "it takes MinGW, and either Debian's rustc-web, cargo-web and rust-web-src, or rustup's \
         Windows target",
    )?;

    let exe = folder.join(target).join("release/extract.exe");
    let headers = output(Command::new("x86_64-w64-mingw32-objdump").arg("-p").arg(&exe))?;
    let headers = headers.to_ascii_lowercase();
    let needed: Vec<&str> =
        headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")).collect();
    let is_system = |name: &&str| SYSTEM_LIBRARIES.iter().any(|known| name.starts_with(known));
    ensure!(!needed.is_empty() && needed.iter().all(is_system), "extract.exe needs {needed:?}");
    Ok(exe)
}

/// The licences of what MinGW links in.
pub fn runtime_notice() -> Result<String> {
    const COPYRIGHT: &str = "/usr/share/doc/mingw-w64-common/copyright";
    let mingw =
        fs::read_to_string(COPYRIGHT).with_context(|| format!("cannot read {COPYRIGHT}"))?;
    let gcc = "Used under the GCC Runtime Library Exception, version 3.1, which sets no terms for \
        this program.";
    Ok(licenses::section("The MinGW-w64 runtime", &mingw)
        + &licenses::section("GCC's runtime", gcc))
}

/// A Windows of its own, with a stand-in for DOSBox where an installer would put it.
pub struct Wine(PathBuf);

impl Wine {
    pub fn start(prefix: &Path) -> Result<Option<Self>> {
        if Command::new("wine").arg("--version").output().is_err() {
            return Ok(None);
        }
        let wine = Self(prefix.into());
        output(wine.command(Path::new("wineboot")).arg("--init"))?;
        let folder = prefix.join("drive_c/Program Files/DOSBox Staging");
        fs::create_dir_all(&folder)?;
        super::walk::build_dosbox("x86_64-w64-mingw32-gcc", &folder.join("dosbox.exe"))?;
        Ok(Some(wine))
    }

    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new("wine");
        command.arg(program).env("WINEPREFIX", &self.0).env("WINEDEBUG", "-all");
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml=").env_remove("EXTRACT_DOSBOX");
        // On the path, the program leaves the Tiled project as it is.
        command.env("WINEPATH", format!("Z:{}", program.with_file_name("").display()));
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // The server would write to the folder after it is gone.
        let _ = Command::new("wineserver").arg("-k").env("WINEPREFIX", &self.0).status();
    }
}
