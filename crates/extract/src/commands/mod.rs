//! A file for each subcommand.

pub mod explain;
pub mod generate;
pub mod huff;
pub mod info;
pub mod pack;
pub mod preview;
pub mod restore;
pub mod scan;
pub mod status;
pub mod unpack;

use crate::cli::Command;

pub fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Unpack(args) => unpack::run(&args),
        Command::Pack(args) => pack::run(&args),
        Command::Status(args) => status::run(&args),
        Command::Restore(args) => restore::run(&args),
        Command::Preview(args) => preview::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Scan(args) => scan::run(&args),
        Command::Huff(command) => huff::run(&command),
        Command::Generate(args) => generate::run(&args),
    }
}
