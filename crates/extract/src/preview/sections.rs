//! Sorts the page's items into sections, and puts together those that belong together.

use idformats::Kind;

use super::card::{Content, Item};
use crate::formats::animation;
use crate::project::layout::manifest;

const EFFECT_FORMS: [(Kind, &str); 3] =
    [(Kind::SoundDigital, "digitised"), (Kind::SoundAdlib, "AdLib"), (Kind::SoundPc, "PC speaker")];

/// `None` is for labelled effects, whose forms stand together.
const SECTIONS: [(Option<Kind>, &str); 16] = [
    (Some(Kind::Level), "Levels"),
    (Some(Kind::Picture), "Pictures"),
    (Some(Kind::MaskedPicture), "Masked pictures"),
    (Some(Kind::Wall), "Walls"),
    (Some(Kind::Sprite), "Sprites"),
    (Some(Kind::Tiles), "Tiles"),
    (Some(Kind::Font), "Fonts"),
    (Some(Kind::Music), "Music"),
    (None, "Effects"),
    (Some(Kind::SoundDigital), "Digitised sounds"),
    (Some(Kind::SoundAdlib), "AdLib effects"),
    (Some(Kind::SoundPc), "PC speaker effects"),
    (Some(Kind::Text), "Texts"),
    (Some(Kind::Settings), "In the EXE"),
    (Some(Kind::Palette), "Palette"),
    (Some(Kind::Raw), "Raw chunks"),
];

pub(super) struct Section<'a> {
    pub title: &'static str,
    pub id: String,
    pub count: usize,
    pub groups: Vec<Group<'a>>,
    /// Slots with nothing in them, which are folded away.
    pub empty: Vec<&'a Item>,
}

/// An effect's forms, an animation's frames, or one item alone.
pub(super) struct Group<'a> {
    pub title: Option<&'a str>,
    pub items: Vec<&'a Item>,
}

impl Group<'_> {
    pub fn is_animation(&self) -> bool {
        self.items.len() > 1 && self.items[0].entry.kind() == Kind::Sprite
    }

    pub fn is_framed(&self) -> bool {
        self.is_animation() || self.items[0].form().is_some()
    }
}

impl Item {
    /// Which form of a labelled effect it is.
    pub(super) fn form(&self) -> Option<&'static str> {
        let (_, form) = EFFECT_FORMS.iter().find(|(kind, _)| *kind == self.entry.kind())?;
        self.entry.label().and(Some(form))
    }

    fn group_title(&self) -> Option<&str> {
        animation::of(&self.entry).or(self.form().and(self.entry.label()))
    }

    fn is_empty(&self) -> bool {
        matches!(self.current.content, Content::Empty) && self.change.is_empty()
    }
}

pub(super) fn arrange(items: &[Item]) -> Vec<Section<'_>> {
    let section = |&(kind, title): &(Option<Kind>, &'static str)| {
        let belongs =
            |item: &&Item| Some(item.entry.kind()).filter(|_| item.form().is_none()) == kind;
        let (empty, filled): (Vec<&Item>, Vec<_>) =
            items.iter().filter(belongs).partition(|item| item.is_empty());
        let id = kind.map_or("effect".into(), |kind| manifest::Kind::from(kind).name());
        let count = empty.len() + filled.len();
        (count > 0).then(|| Section { title, id, count, groups: groups(filled), empty })
    };
    SECTIONS.iter().filter_map(section).collect()
}

/// Each group stands where its first item would.
fn groups(items: Vec<&Item>) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    for item in items {
        let title = item.group_title();
        match groups.iter_mut().find(|group| title.is_some() && group.title == title) {
            Some(group) => group.items.push(item),
            None => groups.push(Group { title, items: vec![item] }),
        }
    }
    groups
}
