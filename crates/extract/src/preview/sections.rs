//! Sorts the page's cards into sections, and groups the cards that belong together.

use idformats::Kind;

use super::card::Card;
use crate::formats::animation;
use crate::project::layout::manifest;

/// The sections with their titles, in their order on the page.
const SECTIONS: [(Subject, &str); 16] = [
    (Subject::Kind(Kind::Level), "Levels"),
    (Subject::Kind(Kind::Picture), "Pictures"),
    (Subject::Kind(Kind::MaskedPicture), "Masked pictures"),
    (Subject::Kind(Kind::Wall), "Walls"),
    (Subject::Kind(Kind::Sprite), "Sprites"),
    (Subject::Kind(Kind::Tiles), "Tiles"),
    (Subject::Kind(Kind::Font), "Fonts"),
    (Subject::Kind(Kind::Music), "Music"),
    (Subject::LabelledEffects, "Effects"),
    (Subject::Kind(Kind::SoundDigital), "Digitised sounds"),
    (Subject::Kind(Kind::SoundAdlib), "AdLib effects"),
    (Subject::Kind(Kind::SoundPc), "PC speaker effects"),
    (Subject::Kind(Kind::Text), "Texts"),
    (Subject::Kind(Kind::Settings), "In the EXE"),
    (Subject::Kind(Kind::Palette), "Palette"),
    (Subject::Kind(Kind::Raw), "Screens and raw chunks"),
];

/// Which cards a section holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    /// The assets of one kind, except for effects that have a label.
    Kind(Kind),
    /// The effects that have a label, so that the forms of each can stand together.
    LabelledEffects,
}

impl Subject {
    fn of_card(card: &Card) -> Self {
        match card.effect_form() {
            Some(_) => Self::LabelledEffects,
            None => Self::Kind(card.entry.kind()),
        }
    }

    fn html_id(self) -> String {
        match self {
            Self::Kind(kind) => manifest::Kind::from(kind).name(),
            Self::LabelledEffects => "effect".into(),
        }
    }
}

/// A part of the page with a heading, and a link in the page's menu.
pub struct Section<'a> {
    pub title: &'static str,
    pub html_id: String,
    /// The number of cards, with those of the empty slots.
    pub card_count: usize,
    pub groups: Vec<Group<'a>>,
    /// The cards of slots with nothing in them, which the page folds away.
    pub empty_slots: Vec<&'a Card>,
}

/// An effect's forms, an animation's frames, or one card alone. A group is never empty.
pub struct Group<'a> {
    pub title: Option<&'a str>,
    pub cards: Vec<&'a Card>,
}

impl Group<'_> {
    /// Whether the cards are several sprites that can be played in turn.
    pub fn is_animation(&self) -> bool {
        self.cards.len() > 1 && self.cards[0].is_sprite()
    }

    /// Whether the page puts a box with the group's title around the cards.
    pub fn has_box(&self) -> bool {
        self.is_animation() || self.cards[0].effect_form().is_some()
    }
}

/// Sorts `cards` into sections. A section that would have no cards is left out.
pub fn arrange(cards: &[Card]) -> Vec<Section<'_>> {
    let mut sections = Vec::new();
    for (subject, title) in SECTIONS {
        let (empty_slots, filled_slots): (Vec<&Card>, Vec<&Card>) = cards
            .iter()
            .filter(|card| Subject::of_card(card) == subject)
            .partition(|card| card.is_empty_slot());
        let card_count = empty_slots.len() + filled_slots.len();
        if card_count > 0 {
            let html_id = subject.html_id();
            let groups = into_groups(filled_slots);
            sections.push(Section { title, html_id, card_count, groups, empty_slots });
        }
    }
    sections
}

/// Groups the cards that share a group title. Each group stands where its first card would.
fn into_groups(cards: Vec<&Card>) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    for card in cards {
        let title = group_title(card);
        if title.is_some()
            && let Some(group) = groups.iter_mut().find(|group| group.title == title)
        {
            group.cards.push(card);
        } else {
            groups.push(Group { title, cards: vec![card] });
        }
    }
    groups
}

/// The name of the effect or the animation that a card belongs to, if any.
fn group_title(card: &Card) -> Option<&str> {
    match card.effect_form() {
        Some(_) => card.entry.label(),
        None => animation::name_of(&card.entry),
    }
}
