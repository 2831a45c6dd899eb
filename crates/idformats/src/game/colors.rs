use crate::asset::Palette;
use crate::detect::Identity;
use crate::{OpenOptions, Place};

/// The palette of all art that has no other.
pub(super) struct Colors {
    pub palette: Palette,
    /// Where it is in the executable.
    pub place: Option<Place>,
    /// Whether it is a built-in one that may not be the game's.
    pub is_guess: bool,
}

impl Colors {
    pub fn choose(identity: &Identity, options: &OpenOptions, warnings: &mut Vec<String>) -> Self {
        let certain = |palette| Self { palette, place: None, is_guess: false };
        let family = identity.engine.family();
        let Some(stock) = family.stock_palette(&identity.id) else {
            return certain(Palette::ega());
        };
        if let Some(palette) = options.palette.clone() {
            return certain(palette);
        }
        if let Some((file, executable)) = identity.executable()
            && let Some((offset, palette)) =
                family.find_palette(executable.image(), options.corrections())
        {
            let place = Some(Place { file: file.into(), offset, in_executable: true });
            return Self { place, ..certain(palette) };
        }
        // The data of a known game often comes without its EXE, for a source port.
        let is_guess = identity.profile().is_none() || !identity.programs.is_empty();
        if is_guess {
            warnings.push("no palette was found, so Wolfenstein's is used".into());
        }
        Self { is_guess, ..certain(stock) }
    }
}
