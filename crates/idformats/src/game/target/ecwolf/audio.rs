//! Puts the edited effects and songs into the pk3, and says which effect plays which recording.

use super::Pk3;
use super::port_files::is_lump_name;
use crate::archive::vswap::Vswap;
use crate::asset::{DigitalSound, Setting};
use crate::bytes::Put;
use crate::engine::fields::RECORDINGS;
use crate::game::Entry;
use crate::game::patching::EditedSettings;
use crate::{Format, Kind, Result};

/// What ECWolf's list of sounds has for a form that a sound lacks.
const NO_LUMP: &str = "NULL";

impl<'a> Pk3<'a> {
    pub(super) fn add_effects_and_songs(&mut self) {
        let advice = self.port.advice();
        for entry in self.stock_entries_in(Format::Audio) {
            let Some(bytes) = self.edited_bytes(entry) else { continue };
            let path = match entry.kind() {
                Kind::Music => self.song_name(entry).map(|name| format!("music/{name}.wlf")),
                Kind::SoundPc | Kind::SoundAdlib => {
                    self.port.name("sounds", entry.index).map(|name| format!("sounds/{name}.lmp"))
                }
                _ => {
                    self.leave_out(entry, "this chunk, because it is no effect or song");
                    continue;
                }
            };
            match path {
                Some(path) => self.members.insert(path, bytes.to_vec()),
                None => self.leave_out(
                    entry,
                    &format!("this edit, because ECWolf's name for it is not known. {advice}"),
                ),
            }
        }
    }

    /// The name of a song's lump. A stock song's name is also the title that the game stores for it.
    pub(super) fn song_name(&self, song: &Entry) -> Option<String> {
        let position = self.entries_of(Kind::Music).position(|other| other == song)?;
        if song.addition().is_some() {
            return Some(format!("ZSNG{position:04}"));
        }
        let title = song.name().filter(|title| is_lump_name(title));
        self.port.name("music", position).or(title).map(Into::into)
    }

    /// Gives the effects the recordings that the modder has chosen for them.
    pub(super) fn add_recording_table(&mut self) -> Result<()> {
        let advice = self.port.advice();
        let mut in_use = Vec::new();
        let mut sound_list = String::new();
        if let Some(table) = self.editor.edited_settings(RECORDINGS) {
            for (old, new) in table.original.items.iter().zip(&table.edited.items) {
                let recording = self.named_by(Kind::SoundDigital, new);
                if recording == self.named_by(Kind::SoundDigital, old) {
                    continue;
                }
                in_use.extend(recording);
                if let Some(lines) = self.sound_definitions(new, recording)? {
                    sound_list += &lines;
                } else if !self.replace_recording(&table, old, recording) {
                    let what = format!(
                        "the new recording for {}, because ECWolf's name for that effect is not \
                         known. {advice}",
                        new.key
                    );
                    self.leave_out(table.entry, &what);
                }
            }
        }
        if !sound_list.is_empty() {
            self.members.insert("sndinfo.txt", sound_list.into_bytes());
        }

        for entry in self.entries_of(Kind::SoundDigital) {
            if entry.addition().is_some() && !in_use.contains(&entry) {
                self.leave_out(
                    entry,
                    "this recording, because no effect in recordings.toml plays it",
                );
            }
        }
        Ok(())
    }

    /// The lines that give `recording` to each of ECWolf's sounds for the effect in `setting`.
    /// Returns `None` if the names of those sounds are not known.
    fn sound_definitions(
        &mut self,
        setting: &Setting,
        recording: Option<&'a Entry>,
    ) -> Result<Option<String>> {
        let is_effect = |(number, effect): &(usize, &Entry)| {
            effect.label == Some(&setting.key) || setting.key == format!("effect_{number}")
        };
        let effect = self.entries_of(Kind::SoundAdlib).enumerate().find(is_effect);
        let Some(adlib) = effect.and_then(|(_, effect)| self.port.name("sounds", effect.index))
        else {
            return Ok(None);
        };
        let sounds = self.port.sounds_with(adlib);
        if sounds.is_empty() {
            return Ok(None);
        }

        let lump = match recording {
            Some(recording) => self.recording_lump(recording)?,
            None => NO_LUMP.into(),
        };
        let mut lines = String::new();
        for sound in sounds {
            lines += &format!("{} {{ {lump} {adlib} {} }}\n", sound.name, sound.speaker_lump);
        }
        Ok(Some(lines))
    }

    /// The name of a recording's lump. One for which ECWolf has no name is added to the pk3.
    fn recording_lump(&mut self, recording: &'a Entry) -> Result<String> {
        if recording.is_in_files() {
            let vswap = Vswap::parse(self.game.files.get(recording.file()).unwrap_or_default())?;
            let mut pages = vswap.listed_sound_pages.iter();
            if let Some(position) = pages.position(|&page| page == Some(recording.index))
                && let Some(name) = self.port.name("digitalsounds", position)
            {
                return Ok(name.into());
            }
        }
        let name = format!("ZR{:06}", recording.index);
        let wav = to_wav(self.bytes(recording).unwrap_or_default())?;
        self.members.insert(format!("sounds/{name}.wav"), wav);
        Ok(name)
    }

    /// Makes the effect of the setting `old` play `recording` without any names, by putting that in
    /// the place of the effect's stock recording. Returns whether that was possible.
    fn replace_recording(
        &mut self,
        table: &EditedSettings<'_>,
        old: &Setting,
        recording: Option<&'a Entry>,
    ) -> bool {
        let recording_in = |setting: &Setting| self.named_by(Kind::SoundDigital, setting);
        let Some(stock) = recording_in(old) else { return false };
        let Some(bytes) = recording.and_then(|recording| self.bytes(recording)) else {
            return false;
        };
        // Every effect that had the stock recording changes with it.
        let mut pairs = table.original.items.iter().zip(&table.edited.items);
        if pairs
            .any(|(old, new)| recording_in(old) == Some(stock) && recording_in(new) != recording)
        {
            return false;
        }
        self.pages.insert(stock.index, bytes);
        true
    }
}

/// Puts a recording's samples into a WAV file: one channel, and one byte for each sample.
fn to_wav(samples: &[u8]) -> Result<Vec<u8>> {
    const FORMAT_LEN: usize = 16;
    const PCM: usize = 1;
    let rate = DigitalSound::RATE as usize;
    let (channels, bytes_per_sample, bits_per_sample) = (1, 1, 8);

    let mut content = b"WAVEfmt ".to_vec();
    content.put(4, FORMAT_LEN)?;
    content.put(2, PCM)?;
    content.put(2, channels)?;
    content.put(4, rate)?;
    content.put(4, rate * bytes_per_sample)?;
    content.put(2, bytes_per_sample)?;
    content.put(2, bits_per_sample)?;
    content.extend(b"data");
    content.put(4, samples.len())?;
    content.extend(samples);
    content.resize(content.len().next_multiple_of(2), 0);

    let mut file = b"RIFF".to_vec();
    file.put(4, content.len())?;
    file.extend(content);
    Ok(file)
}
