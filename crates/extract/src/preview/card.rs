//! What the page shows of one asset.

use idformats::{Entry, Kind};

use super::difference::Difference;
use super::level::Link;
use super::screen::Run;
use crate::formats::animation;
use crate::paths;
use crate::project::changes::Changes;
use crate::project::changes::finding::{Budget, Finding};
use crate::project::layout::names;

/// A level may have thousands of faulty cells, and so many marks would only hide it.
const MAX_MARKED_CELLS: usize = 200;

/// The box on the page that shows one asset. An edited asset is shown beside its original.
pub struct Card {
    pub entry: Entry,
    /// The path of the asset's file in the mod.
    pub path: String,
    pub status: Status,
    /// The asset as it is in the mod.
    pub current: View,
    /// The asset as it is in the game, if the modder has replaced it.
    pub original: Option<View>,
    pub difference: Difference,
    pub remarks: Vec<Remark>,
    /// How much of each of the game's limits the asset uses.
    pub budgets: Vec<Budget>,
    /// How long a sprite is shown when its animation plays.
    pub frame_millis: i64,
}

/// What the modder has done with an asset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Untouched,
    Edited,
    /// The asset fills a slot that is empty in the game.
    Added,
}

impl Status {
    /// The word on the card's badge. An untouched asset has none.
    pub fn label(self) -> &'static str {
        match self {
            Self::Untouched => "",
            Self::Edited => "edited",
            Self::Added => "added",
        }
    }
}

/// A problem or a warning, shown on the card of the file that it is about.
pub struct Remark {
    /// The class that gives the remark its colour: `problem` or `warning`.
    pub css_class: &'static str,
    pub finding: Finding,
}

impl Remark {
    /// An empty list of remarks, for use in the template.
    pub const NONE: &[Self] = &[];

    /// The column and row of each cell to mark in a level's picture.
    pub fn marked_cells(&self) -> &[(usize, usize)] {
        let cells = &self.finding.cells;
        &cells[..cells.len().min(MAX_MARKED_CELLS)]
    }
}

/// One version of an asset, ready to be shown.
pub struct View {
    /// The asset's size or length in words, such as "1.5 s".
    pub caption: String,
    pub content: Content,
}

/// What a view shows or plays. Each URL is relative to the page, and each size is in pixels.
pub enum Content {
    Image {
        url: String,
        width: usize,
        height: usize,
        hitbox: Option<Hitbox>,
    },
    /// The picture of a level that has `columns` by `rows` cells.
    Level {
        url: String,
        width: usize,
        height: usize,
        columns: usize,
        rows: usize,
        links: Vec<Link>,
    },
    /// A help text: an image of each page as the game draws it, and the text with its codes.
    HelpPages {
        urls: Vec<String>,
        source: String,
    },
    Audio {
        url: String,
    },
    Text(String),
    /// A DOS screen of text, row by row.
    Screen(Vec<Vec<Run>>),
    /// A slot that holds a sound of no length.
    EmptySound,
    /// An asset that cannot be shown, and has only its caption.
    Nothing,
}

/// A sprite's hitbox, in pixels from the top left corner of its image.
pub struct Hitbox {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Card {
    /// Copies the problems, warnings and budgets that are about this card's file onto the card.
    pub fn add_findings(&mut self, changes: &Changes<'_>) {
        self.add_remarks("problem", &changes.problems);
        self.add_remarks("warning", &changes.warnings);
        let budgets = changes.budgets.iter().filter(|budget| budget.path == self.path);
        self.budgets.extend(budgets.cloned());
    }

    fn add_remarks(&mut self, css_class: &'static str, findings: &[Finding]) {
        for finding in findings {
            if finding.path.as_ref() == Some(&self.path) {
                self.remarks.push(Remark { css_class, finding: finding.clone() });
            }
        }
    }

    /// Whether the asset is edited or added.
    pub fn is_changed(&self) -> bool {
        self.status != Status::Untouched
    }

    /// Whether the card gets a coloured border, and stays in view under "Edited only".
    pub fn is_highlighted(&self) -> bool {
        self.is_changed() || !self.remarks.is_empty()
    }

    /// Whether the asset is a sound of no length that the modder has not touched.
    pub fn is_empty_slot(&self) -> bool {
        matches!(self.current.content, Content::EmptySound) && !self.is_changed()
    }

    pub fn is_sprite(&self) -> bool {
        self.entry.kind() == Kind::Sprite
    }

    /// The asset's label, or else the name that the game gives it. It is empty if there is neither.
    pub fn title(&self) -> &str {
        animation::title(&self.entry).unwrap_or_default()
    }

    /// The number that the asset's file name starts with. Some files for the EXE have none.
    pub fn number(&self) -> String {
        if !self.entry.is_in_program() {
            return names::number(&self.entry).to_string();
        }
        match names::number_in(&self.path) {
            Some(number) => number.to_string(),
            None => String::new(),
        }
    }

    pub fn file_name(&self) -> &str {
        let (_, file_name) = paths::split(&self.path);
        file_name
    }

    /// For an effect with a label, the name of its form, such as "AdLib".
    ///
    /// A game has each effect in up to three forms. Only the label tells which belong together.
    pub fn effect_form(&self) -> Option<&'static str> {
        let has_label = self.entry.label().is_some();
        match self.entry.kind() {
            Kind::SoundDigital if has_label => Some("digitised"),
            Kind::SoundAdlib if has_label => Some("AdLib"),
            Kind::SoundPc if has_label => Some("PC speaker"),
            _ => None,
        }
    }
}
