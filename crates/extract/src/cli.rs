//! The command line. Each subcommand's own arguments are in its file under `commands`.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{
    apply, check, dropped, export, generate, huff, import, info, pack, play, preview, restore,
    scan, share, status, undo, unpack, upgrade,
};
use crate::{ui, window};

/// Mod Commander Keen, Wolfenstein 3D and Dangerous Dave 2 with ordinary programs
#[derive(Parser)]
#[command(name = "extract", version, max_term_width = 100, override_usage = USAGE, after_help = EXAMPLE)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const USAGE: &str = "extract <COMMAND>\n       extract <PATH>";
const EXAMPLE: &str = "\
A first mod:
  extract unpack keen4 -o my-mod --names   then edit the PNG, WAV and Tiled files in my-mod
  extract play my-mod                      try it in DOSBox
  extract share my-mod -o my-mod.zip       zip your edits, without the game

You can also give just a PATH, or drop it on the program. A game is then unpacked, and a mod folder
is packed. The result appears next to PATH.";

#[derive(Subcommand)]
enum Command {
    /// Turn a game into a mod folder of editable files
    Unpack(unpack::Args),
    /// Turn a mod folder into a playable game
    Pack(pack::Args),
    /// Pack a mod and start it in DOSBox or in a port
    Play(play::Args),
    /// Start a mod's levels in a hidden DOSBox, and report those that crash
    Check(check::Args),
    /// List a mod's edits, with every problem and warning that pack would report
    Status(status::Args),
    /// Put related images, such as a character's frames, on one sheet for painting, or write levels as a .map file
    Export(export::Args),
    /// Read a painted sheet back, take a ModId project, or convert a photo, recording, MIDI file or .map file
    Import(import::Args),
    /// Bring back the original version of files that you edited or deleted
    Restore(restore::Args),
    /// Take back the last command that changed a mod
    Undo(undo::Args),
    /// Write a zip that holds your edits but not the game, to give to others
    Share(share::Args),
    /// Make a mod folder from a shared mod and your game, or merge a shared mod into yours
    Apply(apply::Args),
    /// Update a mod that an older release of extract made, and keep its edits
    Upgrade(upgrade::Args),
    /// Write a web page that shows and plays everything in a mod
    Preview(preview::Args),
    /// Describe a game, its archives and where their tables are
    Info(info::Args),
    /// Find the packer, dictionaries and offset tables in any executable
    Scan(scan::Args),
    /// Compress, decompress or explain a single file
    #[command(subcommand)]
    Huff(huff::Command),
    /// Write shell completions, man pages and the manifest's JSON Schema
    Generate(generate::Args),
}

/// Runs the program with the arguments of this process, and prints the error if it fails.
pub fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let dropped_paths = dropped::paths(&arguments, is_command_name);
    let is_double_click = arguments.is_empty() && window::closes_on_exit();

    let result = if let Some(paths) = &dropped_paths {
        dropped::run(paths)
    } else if is_double_click {
        ui::print(&Cli::command().render_help().to_string())
    } else {
        run(Cli::parse().command)
    };

    if let Err(error) = &result {
        ui::failure(error);
    }
    if dropped_paths.is_some() || is_double_click {
        window::hold_open();
    }
    if result.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn is_command_name(word: &str) -> bool {
    word == "help" || Command::has_subcommand(word)
}

/// Runs a command in this process. `words` are its arguments, without the program's name.
#[cfg(test)]
pub(crate) fn run_words(words: &[String]) -> Result<()> {
    let mut arguments = vec!["extract"];
    arguments.extend(words.iter().map(String::as_str));
    run(Cli::try_parse_from(arguments)?.command)
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Unpack(args) => unpack::run(&args),
        Command::Pack(args) => pack::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Status(args) => status::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Restore(args) => restore::run(&args),
        Command::Undo(args) => undo::run(&args),
        Command::Share(args) => share::run(&args),
        Command::Apply(args) => apply::run(&args),
        Command::Upgrade(args) => upgrade::run(&args),
        Command::Preview(args) => preview::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Scan(args) => scan::run(&args),
        Command::Huff(command) => huff::run(&command),
        Command::Generate(args) => generate::run(&args, Cli::command()),
    }
}
