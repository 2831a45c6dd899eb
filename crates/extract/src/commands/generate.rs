//! `extract generate`: writes shell completions, man pages and the manifest's JSON Schema.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result};
use clap::ValueEnum;
use clap_complete::Shell;

use crate::formats::text;
use crate::project::layout::manifest::Manifest;
use crate::{disk, ui};

#[derive(clap::Args)]
pub struct Args {
    /// The folder that gets completions/, man/ and manifest.schema.json
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

pub fn run(args: &Args, cli: clap::Command) -> Result<()> {
    write_completions_and_man_pages(cli, &args.output)
        .with_context(|| format!("cannot write {}", args.output.display()))?;
    let schema = text::to_json(&schemars::schema_for!(Manifest))?;
    disk::write_file(&args.output.join("manifest.schema.json"), &schema)?;
    ui::print(&format!("Wrote completions, man pages and the schema to {}", args.output.display()))
}

fn write_completions_and_man_pages(cli: clap::Command, folder: &Path) -> io::Result<()> {
    let completions = folder.join("completions");
    let man_pages = folder.join("man");
    fs::create_dir_all(&completions)?;
    fs::create_dir_all(&man_pages)?;
    for &shell in Shell::value_variants() {
        clap_complete::generate_to(shell, &mut cli.clone(), "extract", &completions)?;
    }
    clap_mangen::generate_to(cli, &man_pages)
}
