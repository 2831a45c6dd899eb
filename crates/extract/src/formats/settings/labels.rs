//! Reads the value of a setting that takes one of several labels, and advises on a wrong one.

use idformats::asset::{Setting, Settings, Value};

use crate::formats::suggestions;

/// The label of `setting` that a modder means by `typed`. Where the labels are the names of the
/// file's sections, a section's former name counts too.
pub(super) fn find<'a>(typed: &str, setting: &'a Setting, settings: &Settings) -> Option<&'a str> {
    let typed = typed.trim();
    if let Some(label) = find_exact(typed, setting) {
        return Some(label);
    }
    let was_called_so = |other: &&Setting| {
        other.former_section.as_ref().is_some_and(|former| former.eq_ignore_ascii_case(typed))
    };
    let renamed = settings.items.iter().find(was_called_so)?;
    find_exact(renamed.section.as_ref()?, setting)
}

/// What to tell a modder who has `typed` a label that `setting` does not take.
pub(super) fn advice(typed: &str, setting: &Setting, settings: &Settings) -> String {
    let typed = typed.trim();
    let key = &setting.key;
    let similar = suggestions::suggest(typed, labels_of(setting).iter().map(String::as_str));

    let mut neighbours = settings.items.iter().filter(|other| other.section == setting.section);
    let Some(owner) = neighbours.find(|other| find_exact(typed, other).is_some()) else {
        return similar.unwrap_or_else(|| where_to_look(setting, settings));
    };
    let remedy = match companion(typed, owner, setting, settings) {
        Some(companion) => format!("Did you mean {companion}?"),
        None => similar.unwrap_or_else(|| where_to_look(setting, settings)),
    };
    format!("That is a choice for {}, and not for {key}. {remedy}", owner.key)
}

fn labels_of(setting: &Setting) -> &[String] {
    setting.labels.as_deref().unwrap_or_default()
}

fn find_exact<'a>(typed: &str, setting: &'a Setting) -> Option<&'a str> {
    let mut labels = labels_of(setting).iter();
    labels.find(|label| label.eq_ignore_ascii_case(typed)).map(String::as_str)
}

/// The label that `setting`'s key has in the first section that gives `owner`'s key the label
/// `typed`. A label that both keys take, such as `none`, is passed over.
fn companion<'a>(
    typed: &str,
    owner: &Setting,
    setting: &Setting,
    settings: &'a Settings,
) -> Option<&'a str> {
    for section in settings.items.chunk_by(|a, b| a.section == b.section) {
        if label_in(section, &owner.key).is_some_and(|label| label.eq_ignore_ascii_case(typed))
            && let Some(label) = label_in(section, &setting.key)
            && find_exact(label, owner).is_none()
        {
            return Some(label);
        }
    }
    None
}

/// The label that `key` has among the settings of one section.
fn label_in<'a>(section: &'a [Setting], key: &str) -> Option<&'a str> {
    match &section.iter().find(|setting| setting.key == key)?.value {
        Value::Text(label) => Some(label),
        _ => None,
    }
}

/// Tells where the labels of `setting` are listed.
fn where_to_look(setting: &Setting, settings: &Settings) -> String {
    let labels = labels_of(setting);
    let is_listed_in = |text: &str| labels.iter().all(|label| text.contains(label.as_str()));
    let is_section =
        |label: &String| settings.items.iter().any(|other| other.section.as_ref() == Some(label));
    if is_listed_in(&settings.about) {
        "The top of the file lists the choices".into()
    } else if setting.note.as_deref().is_some_and(is_listed_in) {
        "The comment beside it lists the choices".into()
    } else if labels.iter().filter(|label| !is_section(label)).count() <= 1 {
        // The one label that is no section is `none`.
        "Give the name of a section of this file".into()
    } else {
        "extract preview shows the labels".into()
    }
}
