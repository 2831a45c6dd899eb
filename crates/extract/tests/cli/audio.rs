//! Tests editing recordings, songs and effects, and hearing them in the preview.

use std::f64::consts::TAU;

use extract::import::effect::cut_to_fit;
use idformats::asset::{Asset, Music};

use crate::support::*;

const SOUND: &str = "mod/audio/digital/0018.wav";

/// Makes a WAV file whose first channel holds a tone, and whose other channels are silent. A chunk
/// of odd size comes first, as a trap.
///
/// `format` is WAV's format code: 1 for PCM and 3 for float. Add 4 for the extensible header.
fn wav(format: u16, bits: u16, channels: u16, rate: u32, hertz: f64, seconds: f64) -> Vec<u8> {
    let is_extensible = format > 3;
    let code = format & 3;

    let mut data = Vec::new();
    for frame in 0..(f64::from(rate) * seconds) as u32 {
        let tone = (f64::from(frame) * hertz * TAU / f64::from(rate)).sin();
        for channel in 0..channels {
            data.extend(encode_sample(if channel == 0 { tone } else { 0.0 }, code, bits));
        }
    }

    // The two zeros are the bytes a second, which readers do not need.
    let stated_code = if is_extensible { 0xFFFE } else { format };
    let frame_size = channels * bits / 8;
    let mut words =
        vec![stated_code, channels, rate as u16, (rate >> 16) as u16, 0, 0, frame_size, bits];
    if is_extensible {
        words.extend([22, bits, 0, 0, code]);
    }
    let header: Vec<u8> = words.into_iter().flat_map(u16::to_le_bytes).collect();

    let mut body = b"WAVE".to_vec();
    body.extend(riff_chunk(b"LIST", b"odd"));
    body.extend(riff_chunk(b"fmt ", &header));
    body.extend(riff_chunk(b"data", &data));
    riff_chunk(b"RIFF", &body)
}

/// Encodes a value from -1 to 1 as a sample of a WAV file.
fn encode_sample(value: f64, format_code: u16, bits: u16) -> Vec<u8> {
    match (format_code, bits) {
        (3, 32) => (value as f32).to_le_bytes().to_vec(),
        (3, _) => value.to_le_bytes().to_vec(),
        (_, 8) => vec![(128.0 + value * 127.0) as u8],
        _ => ((value * 2e9) as i32).to_le_bytes()[4 - usize::from(bits / 8)..].to_vec(),
    }
}

/// Puts a name and a length before `body`, and pads it to an even length.
fn riff_chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    let mut chunk = [name, &(body.len() as u32).to_le_bytes(), body].concat();
    chunk.resize(chunk.len().next_multiple_of(2), 0);
    chunk
}

/// Gives the samples of each of a game's digitised sounds.
fn sounds(game: &idformats::Game) -> Vec<Vec<u8>> {
    let mut sounds = Vec::new();
    for entry in game.entries() {
        if let Ok(Asset::DigitalSound(sound)) = game.read(entry) {
            sounds.push(sound.0);
        }
    }
    sounds
}

#[test]
fn any_wav_arrives_at_the_right_length_pitch_and_level() {
    let desk = Desk::unpacked("wolf");
    let other = sounds(&desk.open("game")).remove(1);
    for (format, bits, channels, rate) in [
        (1, 16, 2, 44_100),
        (1, 8, 1, 4000),
        (1, 24, 1, 48_000),
        (5, 32, 4, 11_025),
        (3, 32, 1, 7042),
        (7, 64, 2, 22_051),
    ] {
        // Two seconds of 440 Hz must give 880 periods, and 14,084 samples at the game's rate.
        desk.write(SOUND, wav(format, bits, channels, rate, 440.0, 2.0));
        let [new, unchanged] = &sounds(&desk.pack(""))[..] else { panic!() };
        let periods = new.windows(2).filter(|pair| pair[0] < 128 && pair[1] >= 128).count();
        let peak = usize::from(new[1000..2000].iter().max().unwrap() - 128) * usize::from(channels);
        assert!(
            new.len() == 14_084 && periods.abs_diff(880) <= 3 && (112..=132).contains(&peak),
            "{bits} bits at {rate}: {} {periods} {peak}",
            new.len()
        );
        assert_eq!(*unchanged, other);
    }
}

#[test]
fn a_tone_too_high_for_the_game_is_filtered_out() {
    let desk = Desk::unpacked("wolf");
    desk.write(SOUND, wav(1, 16, 1, 44_100, 6000.0, 0.2));
    assert!(sounds(&desk.pack(""))[0][100..1300].iter().all(|sample| sample.abs_diff(128) <= 1));
}

#[test]
fn unfit_sounds_are_refused() {
    let desk = Desk::unpacked("wolf");
    let whole = wav(1, 16, 1, 8000, 440.0, 1.0);
    for (file, words) in [
        (wav(1, 8, 1, 7042, 440.0, 10.0), "10.00 seconds, but only 9.3"),
        (wav(2, 16, 1, 8000, 440.0, 1.0), "neither PCM nor float"),
        (wav(1, 16, 1, 8000, 440.0, 0.0), "no samples"),
        (whole[..5000].to_vec(), "cut short"),
        (b"OggS".to_vec(), "really Ogg"),
    ] {
        desk.write(SOUND, file);
        assert_holds(&desk.fails("pack mod -o out"), &["0018.wav", words]);
    }
}

fn song(game: &idformats::Game, file: &str, index: usize) -> Music {
    let Asset::Music(song) = asset(game, file, index) else { panic!() };
    song
}

#[test]
fn songs_load_with_or_without_the_length_word_and_tag() {
    let desk = Desk::unpacked("keen");
    let chunk = desk.open("game").archives()[1].chunk(9).unwrap().to_vec();
    // AdPlug needs something after the records.
    assert!(desk.read("mod/audio/music/0009.imf").starts_with(&[&chunk[..], &[0x1A]].concat()));
    for file in [&chunk[..], &chunk[2..]] {
        desk.write("mod/audio/music/0009.imf", file);
        desk.assert_packs_unchanged();
    }
    // Without its empty first record, the file starts with what could be a length.
    desk.write("mod/audio/music/0009.imf", chunk[6..].repeat(3));
    assert_eq!(song(&desk.pack(""), "AUDIO.CK4", 9).ticks(), 3 * 8 * 140);
}

#[test]
fn a_song_with_the_other_extension_keeps_its_tempo() {
    let (keen, wolf) = (Desk::unpacked("keen"), Desk::unpacked("wolf"));
    wolf.write("mod/audio/music/0010_mine.imf", keen.read("mod/audio/music/0009.imf"));
    assert_eq!(song(&wolf.pack(""), "AUDIOT.WL1", 10).ticks(), 8 * 175);
    keen.remove("mod/audio/music/0009.imf");
    keen.write("mod/audio/music/0009.wlf", wolf.read("mod/audio/music/0009_SCALE.wlf"));
    assert_eq!(song(&keen.pack(""), "AUDIO.CK4", 9).ticks(), 8 * 112);

    keen.write("mod/audio/music/0009.imf", [0, 0, 9, 0]);
    assert_holds(&keen.fails("pack mod -o out"), &["0009.imf is edited too"]);
}

#[test]
fn unfit_songs_are_refused() {
    let desk = Desk::unpacked("wolf");
    for (file, words) in [
        ([0, 0, 1, 0].repeat(17_000), "68,002 bytes in the song; the engine takes at most 65,535"),
        (b"MThd0000".to_vec(), "really MIDI"),
    ] {
        desk.write("mod/audio/music/0009_SCALE.wlf", file);
        assert_holds(&desk.fails("pack mod -o out"), &["0009_SCALE.wlf", words]);
    }
}

#[test]
fn effects_are_small_files_that_lose_nothing() {
    let desk = Desk::unpacked("keen");
    let pc = "mod/audio/pc/0001.toml";
    let adlib = "mod/audio/adlib/0004_BEEP.toml";
    insta::assert_snapshot!(desk.text(pc) + "\n" + &desk.text(adlib));
    desk.write(pc, "priority = 300\nnotes = [45, 0]");
    desk.replace(adlib, "priority = 10", "priority = 11");
    let (packed, mut expected) =
        (desk.pack(""), desk.open("game").archives()[1].chunk(4).unwrap().to_vec());
    expected[4] = 11;
    assert_eq!(packed.archives()[1].chunk(1), Some(&[2, 0, 0, 0, 44, 1, 45, 0, 0][..]));
    assert_eq!(packed.archives()[1].chunk(4), Some(&expected[..]));

    desk.write(pc, "priority = 1\nnotes = []");
    desk.write("mod/audio/pc/0002.toml", "priority = 1\nnotes = [256]");
    desk.replace(adlib, "0x53", "0");
    desk.replace(adlib, "0x74", "0");
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["no notes", "0002.toml: line 2, column 10", "sustain_release is 0"],
    );
}

/// Checks the preview's sound for an effect that holds note 45, which is 442 Hz, and for the test
/// game's song, which is a scale from 260 Hz up.
#[test]
fn the_preview_plays_at_the_right_pitch_and_length() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/audio/pc/0000.toml", format!("priority = 0\nnotes = {:?}", [45; 140]));
    desk.ok("preview mod");
    let page = desk.text("mod/preview/index.html");
    for (file, seconds, window, hertz) in
        [("pc/0000.toml", 1.0, 22_050, 442.0), ("music/0009.imf", 2.0, 4410, 260.0)]
    {
        let (_, after_name) = page.split_once(file).unwrap();
        let (_, in_attribute) = after_name.split_once(" src=\"").unwrap();
        let (source, _) = in_attribute.split_once('"').unwrap();
        let mut reader = hound::WavReader::open(desk.path("mod/preview").join(source)).unwrap();
        let samples: Vec<i16> = reader.samples().map(Result::unwrap).collect();
        assert_eq!(samples.len() as f64, seconds * 22_050.0);
        // The tone must be much louder than those a semitone above and below it.
        let [below, at, above] =
            [hertz / 1.06, hertz, hertz * 1.06].map(|hertz| strength(&samples[..window], hertz));
        assert!(at > 5.0 * above.max(below), "{file}");
    }
}

/// Measures how strong one frequency is in the preview's samples.
fn strength(samples: &[i16], hertz: f64) -> f64 {
    let (mut sine_part, mut cosine_part) = (0.0, 0.0);
    for (index, &sample) in samples.iter().enumerate() {
        let angle = index as f64 * hertz * TAU / 22_050.0;
        sine_part += f64::from(sample) * angle.sin();
        cosine_part += f64::from(sample) * angle.cos();
    }
    f64::hypot(sine_part, cosine_part)
}

#[test]
fn a_wav_of_odd_length_has_its_pad_byte() {
    let sounds = Desk::unpacked("wolf").files("mod/audio/digital");
    let wav = sounds.values().last().unwrap();
    let size = |at: usize| u32::from_le_bytes(wav[at..at + 4].try_into().unwrap());
    // The sound has 901 samples. A header of 44 bytes comes before them, and the pad byte after.
    assert_eq!((size(4), size(40), wav.len(), wav[945]), (938, 901, 946, 0));
}

#[test]
fn an_effect_that_came_without_notes_can_be_edited() {
    let desk = Desk::raw("keen");
    for (chunk, len) in [("0000", 7), ("0003", 24)] {
        desk.write(&format!("mod/audio/raw/{chunk}.bin"), vec![0; len]);
    }
    desk.ok("pack mod -o silent");
    desk.ok("unpack silent -o again");
    for path in ["again/audio/pc/0000.toml", "again/audio/adlib/0003.toml"] {
        desk.replace(path, "priority = 0", "priority = 7");
    }
    desk.ok("pack again -o out");
    let packed = desk.open("out");
    let audio = packed.archive("AUDIO.CK4").unwrap();
    assert_eq!([0, 3].map(|index| audio.chunk(index).unwrap()[4]), [7, 7]);
}

#[test]
fn a_sound_is_cut_to_the_room_in_its_bank() {
    let game = Desk::with("dave").open("game");
    let entry = game.program_entries().iter().find(|entry| entry.label() == Some("jump")).unwrap();
    let fits = |asset: &Asset| {
        let mut editor = game.edit();
        editor.set_unchecked(entry, asset).is_ok() && editor.pack(&Default::default()).is_ok()
    };
    let Ok(Asset::TimerSound(original)) = game.read(entry) else { panic!("no sound") };
    let tone = |len: usize| {
        let mut sound = original.clone();
        sound.divisors = vec![2712; len];
        Asset::TimerSound(sound)
    };
    // The bank is full, so the room is that of the sound which is replaced.
    let room = original.divisors.len();

    let mut fitting = tone(room);
    assert_eq!(cut_to_fit(&mut fitting, fits), None);
    assert_eq!(fitting, tone(room));

    let mut long = tone(140);
    assert_holds(&cut_to_fit(&mut long, fits).unwrap(), &["of its 1.00 seconds"]);
    assert_eq!(long, tone(room));
}
