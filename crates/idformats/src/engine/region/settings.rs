//! Regions whose one asset is a list of settings, such as `texts.toml` or `gameplay.toml`.

use super::{Output, Region, RegionAsset, wrong_asset};
use crate::asset::{Asset, Setting, SettingEdit, Settings};
use crate::{Error, Kind, Result};

impl Region {
    /// Makes a region of `settings`. Returns `None` if there are none.
    ///
    /// `about` is the comment at the top of their file. `write` is given only the edited settings.
    pub fn from_settings(
        name: &str,
        about: String,
        settings: Vec<Setting>,
        write: impl Fn(&[SettingEdit<'_>], &mut Output<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Option<Self> {
        if settings.is_empty() {
            return None;
        }
        let original = settings.clone();
        let asset = Asset::Settings(Settings { about, items: settings });
        let item = RegionAsset::new(name, Kind::Settings, asset);
        Some(Self::new(vec![item], move |assets, output| {
            write(&find_edits(&original, assets[0])?, output)
        }))
    }

    /// The region's settings, if it holds settings and nothing else.
    pub fn settings(&self) -> Option<&Settings> {
        match &self.items[..] {
            [RegionAsset { asset: Asset::Settings(settings), .. }] => Some(settings),
            _ => None,
        }
    }

    /// Joins two regions of settings into one, which is sorted by level and has the first one's
    /// name. Returns `None` unless both hold settings.
    pub fn join(parts: [Self; 2]) -> Option<Self> {
        let first = parts[0].settings()?;
        let second = parts[1].settings()?;
        let about = format!("{}\n{}", first.about, second.about);
        let mut settings = [&first.items[..], &second.items[..]].concat();
        settings.sort_by_key(|setting| setting.level);

        let name = parts[0].name().to_owned();
        let spans = parts.iter().flat_map(|part| part.spans.clone()).collect();
        let figure_places = parts.iter().flat_map(|part| part.figure_places.clone()).collect();
        let pools = parts.iter().flat_map(|part| part.pools.clone()).collect();
        let left_out = parts.iter().flat_map(|part| part.left_out.clone()).collect();

        let joined = Self::from_settings(&name, about, settings, move |edits, output| {
            write_to_parts(&parts, edits, output)
        })?;
        Some(Self { spans, figure_places, pools, left_out, ..joined })
    }

    /// The region that stands in for this one in a mod whose release found `old` instead.
    ///
    /// Settings are shown as `old` shows them, and their edits are written by this region. For any
    /// other asset, this region is used only if it lies where `old` does.
    pub(super) fn shown_as(self, old: Self) -> Self {
        let Asset::Settings(old_settings) = &old.items[0].asset else {
            return if self.spans == old.spans { self } else { old };
        };

        let name = self.name().to_owned();
        let spans = self.spans.clone();
        let Settings { about, items } = old_settings.clone();
        let shown = Self::from_settings(&name, about, items, move |edits, output| {
            self.write_edits(edits.iter().map(|edit| edit.setting), output)
        });
        match shown {
            Some(shown) => Self { spans, ..shown },
            None => old,
        }
    }

    /// Whether the region has a setting with the same level, section and key as `setting`.
    fn has_setting(&self, setting: &Setting) -> bool {
        let Some(settings) = self.settings() else { return false };
        settings.items.iter().any(|candidate| candidate.is(setting))
    }

    /// Writes the region, with the values of `edits` in place of its own.
    fn write_edits<'a>(
        &self,
        edits: impl Iterator<Item = &'a Setting>,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let mut settings = self.settings().ok_or_else(wrong_asset)?.clone();
        for edit in edits {
            let Some(setting) = settings.items.iter_mut().find(|setting| setting.is(edit)) else {
                let title = edit.title();
                let message = format!(
                    "{title} is not a real text. An older release of extract \
                                       listed it by mistake. Put its old value back"
                );
                return Err(Error::invalid(message));
            };
            setting.value = edit.value.clone();
        }
        (self.write)(&[&Asset::Settings(settings)], output)
    }
}

/// The settings of `edited` whose values differ from the `original` ones.
/// Fails unless `edited` has the same settings in the same order.
fn find_edits<'a>(original: &[Setting], edited: &'a Asset) -> Result<Vec<SettingEdit<'a>>> {
    let Asset::Settings(edited) = edited else { return Err(wrong_asset()) };
    if edited.items.len() != original.len() {
        return Err(wrong_asset());
    }

    let mut edits = Vec::new();
    for (index, (new, old)) in edited.items.iter().zip(original).enumerate() {
        if !new.is(old) {
            return Err(wrong_asset());
        }
        if new.value != old.value {
            edits.push(SettingEdit { index, setting: new });
        }
    }
    Ok(edits)
}

/// Hands each edit to the part of a joined region that has its setting. The error lists the faults
/// of all parts.
fn write_to_parts(
    parts: &[Region],
    edits: &[SettingEdit<'_>],
    output: &mut Output<'_>,
) -> Result<()> {
    let mut errors = Vec::new();
    for part in parts {
        let settings = edits.iter().map(|edit| edit.setting);
        let edits_of_part = settings.filter(|setting| part.has_setting(setting));
        if let Err(error) = part.write_edits(edits_of_part, output) {
            errors.push(error);
        }
    }
    Error::gather(errors)
}
