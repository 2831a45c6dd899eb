//! Lists what a game holds: `cargo run -p idformats --example list -- testdata/keen`.

use std::error::Error;
use std::{fs, io};

use idformats::{Files, Game, State};

fn main() -> Result<(), Box<dyn Error>> {
    let folder =
        std::env::args().nth(1).ok_or("give the path of a game's folder as the argument")?;
    let game = Game::open(read_folder(&folder)?)?;

    for entry in game.entries() {
        if entry.state() == State::Present {
            // Most entries have no name.
            let name = entry.name().unwrap_or_default();
            println!("{} {} {:?} {name}", entry.file(), entry.index(), entry.kind());
        }
    }
    Ok(())
}

/// Reads the files in `folder` into memory, and leaves out its subfolders.
fn read_folder(folder: &str) -> io::Result<Files> {
    let mut files = Files::new();
    for folder_entry in fs::read_dir(folder)? {
        let folder_entry = folder_entry?;
        let path = folder_entry.path();
        if path.is_file() {
            files.insert(folder_entry.file_name().to_string_lossy(), fs::read(path)?);
        }
    }
    Ok(files)
}
