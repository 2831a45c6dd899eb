//! The command line. Each subcommand's own arguments are in its file under `commands`.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{
    apply, dropped, export, generate, huff, import, info, pack, play, preview, restore, scan,
    share, status, undo, unpack, upgrade,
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
  extract share my-mod -o my-mod.zip       pass on your edits, without the game

With a PATH alone, or one that is dropped on the program, a game is unpacked beside itself and a mod
folder is packed.";

#[derive(Subcommand)]
enum Command {
    /// Turn a game into a mod folder of editable files
    Unpack(unpack::Args),
    /// Turn a mod folder into a playable game
    Pack(pack::Args),
    /// Pack a mod and start it in DOSBox
    Play(play::Args),
    /// List a mod's edits, and all that pack would refuse or warn of
    Status(status::Args),
    /// Put a character's or other images on one sheet, to paint them together
    Export(export::Args),
    /// Read such a sheet back, or convert a photo, recording or MIDI file
    Import(import::Args),
    /// Bring back the original of edited or deleted files
    Restore(restore::Args),
    /// Take back the last command that changed a mod
    Undo(undo::Args),
    /// Zip a mod's edits, without the game, to pass them on
    Share(share::Args),
    /// Make a mod folder from a shared mod and your own game, or merge it with your own mod
    Apply(apply::Args),
    /// Give an older mod what unpack writes today, and keep its edits
    Upgrade(upgrade::Args),
    /// Write a page that shows and plays everything in a mod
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

pub fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let is_command = |word: &str| word == "help" || Command::has_subcommand(word);
    let (result, is_from_explorer) = match dropped::paths(&arguments, is_command) {
        Some(paths) => (dropped::run(&paths), true),
        None if arguments.is_empty() && window::is_own() => {
            (ui::print(&Cli::command().render_help().to_string()), true)
        }
        None => (run(Cli::parse().command), false),
    };
    let code = result.inspect_err(ui::failure).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    if is_from_explorer {
        window::hold_open();
    }
    code
}

/// Runs the command that these words give, in this process.
#[cfg(test)]
pub(crate) fn run_words(words: &[String]) -> Result<()> {
    run(Cli::try_parse_from(["extract"].into_iter().chain(words.iter().map(String::as_str)))?
        .command)
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Unpack(args) => unpack::run(&args),
        Command::Pack(args) => pack::run(&args),
        Command::Play(args) => play::run(&args),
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
