//! Lists what a game holds: `cargo run -p idformats --example list -- testdata/keen`.

use std::error::Error;
use std::fs;

use idformats::{Files, Game, State};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().nth(1).ok_or("give a game's folder")?;
    let mut files = Files::new();
    for item in fs::read_dir(folder)? {
        let item = item?;
        if item.path().is_file() {
            files.insert(item.file_name().to_string_lossy(), fs::read(item.path())?);
        }
    }
    let game = Game::open(files)?;
    for entry in game.entries().iter().filter(|entry| entry.state() == State::Present) {
        let name = entry.name().unwrap_or_default();
        println!("{} {} {:?} {name}", entry.file(), entry.index(), entry.kind());
    }
    Ok(())
}
