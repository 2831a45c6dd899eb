use std::fs;
use std::path::PathBuf;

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
    let completions = args.output.join("completions");
    let man = args.output.join("man");
    let write = || {
        fs::create_dir_all(&completions)?;
        fs::create_dir_all(&man)?;
        for &shell in Shell::value_variants() {
            clap_complete::generate_to(shell, &mut cli.clone(), "extract", &completions)?;
        }
        clap_mangen::generate_to(cli, &man)
    };
    write().with_context(|| format!("cannot write {}", args.output.display()))?;
    let schema = text::to_json(&schemars::schema_for!(Manifest))?;
    disk::write_file(&args.output.join("manifest.schema.json"), &schema)?;
    ui::print(&format!("Wrote completions, man pages and the schema to {}", args.output.display()))
}
