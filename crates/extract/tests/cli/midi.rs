//! Tests converting MIDI files to songs and effects.

use idformats::asset::{Asset, Music};

use crate::support::*;

const SONG: &str = "audio/music/0009_SCALE.wlf";
/// The preview's samples in a second.
const RATE: f64 = 22_050.0;

/// Makes a MIDI file. Each event of a track is its delay and its bytes. A beat has 100 ticks.
fn midi(tracks: &[&[(u8, &[u8])]]) -> Vec<u8> {
    let mut file =
        [&b"MThd\0\0\0\x06\0"[..], &[u8::from(tracks.len() > 1), 0, tracks.len() as u8, 0, 100]]
            .concat();
    for track in tracks {
        let events = track.iter().flat_map(|(delay, bytes)| [&[*delay], *bytes].concat());
        let body: Vec<u8> = events.chain([0, 0xFF, 0x2F, 0]).collect();
        file.extend([b"MTrk", &(body.len() as u32).to_be_bytes()[..], &body].concat());
    }
    file
}

/// Imports a MIDI file as the song. Gives that song, and all that `import` printed.
fn imported(desk: &Desk, file: Vec<u8>, flags: &str) -> (Music, String) {
    desk.write("tune.mid", file);
    let run = desk.ok(&format!("import mod tune.mid --as {SONG} {flags}"));
    (Music::from_imf(&desk.read(&format!("mod/{SONG}")), 700).unwrap(), run.out + &run.err)
}

/// Lists each time that a voice's key goes down or up, as the tick and whether it is then down.
fn keys(song: &Music) -> Vec<(u64, bool)> {
    const KEY_ON: u8 = 0x20;
    let mut changes = Vec::new();
    let mut is_down = [false; 9];
    let mut tick = 0;
    for (register, value, delay) in song.events() {
        if (0xB0..=0xB8).contains(&register) {
            let voice = usize::from(register - 0xB0);
            let goes_down = value & KEY_ON != 0;
            if is_down[voice] != goes_down {
                is_down[voice] = goes_down;
                changes.push((tick, goes_down));
            }
        }
        tick += u64::from(delay);
    }
    changes
}

#[test]
fn a_tune_is_heard_within_10_cents_and_10_ms() {
    // The tempo doubles after the second note, the third is bent a semitone, and status bytes are
    // left out.
    let tempo: &[(u8, &[u8])] =
        &[(100, &[0xFF, 1, 0]), (127, &[0xFF, 1, 0]), (73, &[0xFF, 0x51, 3, 0x03, 0xD0, 0x90])];
    let tune: &[(u8, &[u8])] = &[
        (0, &[0xC0, 16]),
        (20, &[0x90, 45, 127]),
        (60, &[45, 0]),
        (70, &[69, 127]),
        (60, &[69, 0]),
        (90, &[0xE0, 0, 0x60]),
        (0, &[0x90, 80, 127]),
        (120, &[0x80, 80, 0]),
        (120, &[0xE0, 0, 0x40]),
        (0, &[0x90, 60, 127]),
        (120, &[60, 0]),
    ];
    let desk = Desk::unpacked("wolf");
    assert_holds(&imported(&desk, midi(&[tempo, tune]), "").1, &["4 notes, of which 0 dropped"]);
    desk.ok("preview mod");
    let page = desk.text("mod/preview/index.html");
    let source = page
        .split_once("0009_SCALE")
        .unwrap()
        .1
        .split_once("src=\"")
        .unwrap()
        .1
        .split('"')
        .next()
        .unwrap();
    let reader = hound::WavReader::open(desk.path("mod/preview").join(source)).unwrap();
    let samples: Vec<f64> =
        reader.into_samples::<i16>().map(|sample| sample.unwrap().into()).collect();
    for (seconds, key) in [(0.1, 45.0), (0.75, 69.0), (1.5, 81.0), (2.1, 60.0)] {
        let from = ((seconds - 0.08) * RATE) as usize;
        let onset = (from + samples[from..].iter().position(|sample| sample.abs() > 400.0).unwrap())
            as f64
            / RATE;
        assert!((onset - seconds).abs() < 0.01, "{onset} for {seconds}");
        let strength = |cents: i32| {
            let step = std::f64::consts::TAU
                * 440.0
                * ((key - 69.0 + f64::from(cents) / 100.0) / 12.0).exp2()
                / RATE;
            let window = samples[(onset * RATE) as usize..][..6000].iter().zip(0..);
            let (re, im) = window.fold((0.0, 0.0), |(re, im), (s, i)| {
                (re + s * (step * f64::from(i)).cos(), im + s * (step * f64::from(i)).sin())
            });
            f64::hypot(re, im) as u64
        };
        let off = (-100..=100).max_by_key(|&cents| strength(cents)).unwrap();
        assert!(off.abs() < 10, "key {key} is {off} cents off");
    }
    assert_eq!(desk.ok("pack mod -o out").err, "");
}

#[test]
fn the_pedal_holds_and_volume_softens() {
    let tune: &[(u8, &[u8])] = &[
        (0, &[0xB0, 64, 127]),
        (0, &[0x90, 60, 127]),
        (50, &[60, 0]),
        (10, &[0xB0, 7, 25]),
        (40, &[64, 0]),
        (100, &[7, 100]),
    ];
    let (song, _) = imported(&Desk::unpacked("wolf"), midi(&[tune]), "");
    assert_eq!((keys(&song), song.ticks()), (vec![(0, true), (350, false)], 700));
    assert_eq!(
        song.events().filter(|event| event.0 == 0x44).map(|event| event.1).collect::<Vec<_>>(),
        [7, 23]
    );
}

#[test]
fn a_ninth_note_is_dropped_and_no_write_is_repeated() {
    let chord: Vec<[u8; 3]> =
        (0..9).map(|i| [0x90, 50 + i, 90]).chain([[0x99, 36, 90], [0x99, 20, 90]]).collect();
    let events: Vec<(u8, &[u8])> = chord
        .iter()
        .zip(0..)
        .map(|(bytes, i)| (if i == 9 { 100 } else { 0 }, &bytes[..]))
        .collect();
    let (song, said) = imported(&Desk::unpacked("wolf"), midi(&[&events]), "");
    assert_holds(&said, &["11 notes, of which 2 dropped and 1 shortened"]);
    let mut registers = [None; 256];
    assert!(
        song.events()
            .all(|(register, value, _)| registers[usize::from(register)].replace(value)
                != Some(value))
    );
    assert!([0x20, 0x23, 0xA0, 0xB0, 0xBD].iter().all(|&register| registers[register].is_none()));
}

#[test]
fn an_impossible_frame_rate_is_an_error() {
    let (desk, mut file) = (Desk::unpacked("wolf"), midi(&[&[(0, &[0x90, 60, 99])]]));
    file[12] = 0x80;
    desk.write("tune.mid", file);
    let song = desk.files("mod/audio/music").into_keys().next().unwrap();
    let refusal = desk.fails(&format!("import mod tune.mid --as audio/music/{song}"));
    assert_holds(&refusal, &["tune.mid", "128 frames a second"]);
}

#[test]
fn every_program_and_drum_has_a_voice_and_a_long_song_is_cut_to_fit() {
    let desk = Desk::unpacked("wolf");
    let round = (0..128).flat_map(|n| {
        [vec![0xC0, n], vec![0x90, 60, 99], vec![0x90, 60, 0], vec![0x99, 35 + n % 47, 99]]
    });
    let bytes: Vec<Vec<u8>> = round.cycle().take(20_000).collect();
    let events: Vec<(u8, &[u8])> = bytes.iter().map(|bytes| (5, &bytes[..])).collect();
    assert_holds(
        &imported(&desk, midi(&[&events]), "").1,
        &["of which 0 dropped", "seconds fit a song's 64 KB"],
    );
    desk.ok("pack mod -o out");
}

#[test]
fn an_op2_bank_gives_the_instruments() {
    let desk = Desk::unpacked("wolf");
    let record = [
        &[0, 0, 128, 0, 0x27, 0xF1, 0x33, 1, 0x40, 9, 6, 0x21, 0xF2, 0x44, 2, 0, 0, 0, 0xF4, 0xFF]
            [..],
        &[0; 16],
    ]
    .concat();
    desk.write("bank.op2", [b"#OPL_II#", &record.repeat(175)[..]].concat());
    let (song, _) = imported(&desk, midi(&[&[(0, &[0x90, 69, 127])]]), "--bank bank.op2");
    for write in [(0x21, 0x27), (0x41, 0x49), (0xE4, 2), (0xC1, 6), (0xA1, 0x44), (0xB1, 0x32)] {
        assert!(song.events().any(|(register, value, _)| (register, value) == write), "{write:x?}");
    }
    assert_holds(
        &desk.fails(&format!("import mod tune.mid --as {SONG} --bank tune.mid")),
        &["not a whole OP2"],
    );
}

#[test]
fn one_voice_becomes_each_kind_of_effect() {
    let tune = midi(&[&[(50, &[0x90, 69, 99]), (10, &[69, 0]), (0, &[57, 99]), (10, &[57, 0])]]);
    for (game, path, file, index) in [
        ("wolf", "pc/0000", "AUDIOT.WL1", 0),
        ("wolf", "adlib/0003", "AUDIOT.WL1", 3),
        ("keen1", "pc/0000_JUMPSND", "SOUNDS.CK1", 0),
    ] {
        let desk = Desk::unpacked(game);
        desk.write("tune.mid", &tune);
        desk.ok(&format!("import mod tune.mid --as audio/{path}.toml"));
        match asset(&desk.pack(""), file, index) {
            Asset::PcSound(sound) => assert_eq!(sound.notes, [[45; 7], [90; 7]].concat()),
            Asset::AdlibSound(sound) => {
                assert_eq!((sound.octave, sound.notes), (6, [[145; 7], [73; 7]].concat()))
            }
            Asset::TimerSound(sound) => {
                assert_eq!(sound.divisors, [&[2712; 7][..], &[5424; 8]].concat())
            }
            _ => panic!(),
        }
    }
}

#[test]
fn an_imf_with_an_adlib_header_is_read() {
    let records = [0, 0, 0, 0, 0xB1, 0x31, 9, 0, 0xB1, 0x11, 1, 0];
    for length in [&[12, 0, 0, 0][..], &[12, 0], &[]] {
        let song =
            Music::from_imf(&[b"ADLIB\x01Tune\0Game\0\0", length, &records].concat(), 560).unwrap();
        assert_eq!(keys(&song), [(0, true), (9, false)]);
    }
}

#[test]
fn what_players_forgive_is_read_and_a_cut_file_is_not() {
    let desk = Desk::unpacked("wolf");
    let on = (0, &[0x90, 60, 99][..]);
    let text = (0, &b"\xFF\x01\x01a"[..]);
    let strict = midi(&[&[text], &[on, text, (50, &[0x90, 60, 0])]]);
    let (song, _) = imported(&desk, strict.clone(), "");
    let second = strict.windows(4).rposition(|name| name == b"MTrk").unwrap();
    for file in [
        midi(&[&[text], &[on, text, (50, &[60, 0])]]),
        [&strict[..], &[0]].concat(),
        [&strict[..second], &[0], &strict[second..], &[0x1A; 9]].concat(),
    ] {
        assert!(imported(&desk, file, "").0 == song);
    }
    for len in [second, strict.len() - 1] {
        desk.write("tune.mid", &strict[..len]);
        assert_holds(&desk.fails(&format!("import mod tune.mid --as {SONG}")), &["cut short"]);
    }
}

#[test]
fn a_key_that_is_struck_twice_and_released_once_is_silent() {
    let strike: &[u8] = &[0x90, 60, 127];
    let release: &[u8] = &[0x80, 60, 0];
    let desk = Desk::unpacked("wolf");
    let ends = |tune: &[(u8, &[u8])]| {
        let mut changes = keys(&imported(&desk, midi(&[tune]), "").0);
        changes.retain(|&(_, is_down)| !is_down);
        changes.into_iter().map(|(tick, _)| tick).collect::<Vec<u64>>()
    };

    let once = [(0, strike), (50, strike), (50, release), (100, strike), (100, release)];
    assert_eq!(ends(&once), [350, 350, 1050]);
    // With a release for each, overlapping notes keep their lengths.
    let twice = [(0, strike), (50, strike), (50, release), (100, release)];
    assert_eq!(ends(&twice), [350, 700]);
}
