//! Tests converting DOSBox's captures to songs.

use idformats::asset::Music;

use crate::support::*;

const SONG: &str = "audio/music/0009_SCALE.wlf";
/// Added to a register, this chooses the second chip.
const SECOND_CHIP: u16 = 0x100;

/// A register, its value, and the milliseconds to wait after the write.
type Step = (u16, u8, u16);

/// One note on voice 0, after a second of silence. It is still held at the end.
const NOTE: [Step; 6] = [
    (0x01, 0x20, 0),
    (0x63, 0xF4, 0),
    (0xC0, 0x31, 1000),
    (0xA0, 0x44, 0),
    (0xB0, 0x32, 700),
    (0xA0, 0x55, 300),
];

fn first_version(steps: &[Step], chip_field: &[u8]) -> Vec<u8> {
    let mut commands = Vec::new();
    for &(register, value, millis) in steps {
        commands.push(if register < SECOND_CHIP { 2 } else { 3 });
        if register as u8 <= 4 {
            commands.push(4);
        }
        commands.extend([register as u8, value]);
        if millis > 0 {
            commands.push(1);
            commands.extend((millis - 1).to_le_bytes());
        }
    }
    let len = (commands.len() as u32).to_le_bytes();
    [&b"DBRAWOPL\0\0\x01\0\0\0\0\0"[..], &len, chip_field, &commands].concat()
}

fn second_version(steps: &[Step]) -> Vec<u8> {
    const SHORT_DELAY: u8 = 0x7A;
    const LONG_DELAY: u8 = 0x7B;

    let mut table: Vec<u8> = steps.iter().map(|step| step.0 as u8).collect();
    table.sort_unstable();
    table.dedup();
    let mut commands = Vec::new();
    for &(register, value, millis) in steps {
        let code = table.binary_search(&(register as u8)).unwrap() as u8;
        commands.push([if register < SECOND_CHIP { code } else { code | 0x80 }, value]);
        let [short, long] = millis.to_le_bytes();
        commands.extend(long.checked_sub(1).map(|value| [LONG_DELAY, value]));
        commands.extend(short.checked_sub(1).map(|value| [SHORT_DELAY, value]));
    }
    let count = (commands.len() as u32).to_le_bytes();
    let header = [0, 0, 0, 0, 0, 0, 0, SHORT_DELAY, LONG_DELAY, table.len() as u8];
    [&b"DBRAWOPL\x02\0\0\0"[..], &count, &header, &table, commands.as_flattened()].concat()
}

/// Imports a capture as the song. Gives the song's events, and all that `import` printed.
fn imported(desk: &Desk, file: Vec<u8>) -> (Vec<(u8, u8, u16)>, String) {
    desk.write("tune.dro", file);
    let run = desk.ok(&format!("import mod tune.dro --as {SONG}"));
    let song = Music::from_imf(&desk.read(&format!("mod/{SONG}")), 700).unwrap();
    (song.events().collect(), run.out + &run.err)
}

#[test]
fn each_version_gives_a_song_that_sets_its_voice_up_and_spares_voice_0() {
    let desk = Desk::unpacked("wolf");
    let setup = [
        (0, 0),
        (0x21, 0),
        (0x24, 0),
        (0x41, 0),
        (0x44, 0),
        (0x61, 0),
        (0x64, 0xF4),
        (0x81, 0),
        (0x84, 0),
        (0xA1, 0x44),
        (0xB1, 0),
        (0xBD, 0),
        (0xC1, 1),
        (0xE1, 0),
        (0xE4, 0),
    ];
    let mut expected = setup.map(|(register, value)| (register, value, 0)).to_vec();
    expected.extend([(0xB1, 0x32, 490), (0xA1, 0x55, 210), (0xB1, 0x12, 0)]);

    for file in [second_version(&NOTE), first_version(&NOTE, &[0]), first_version(&NOTE, &[0; 4])] {
        let (events, said) = imported(&desk, file);
        assert_eq!(events, expected);
        assert_holds(&said, &["1.0 seconds", "voice 0 moved to voice 1"]);
    }
    assert!(!desk.ok("pack mod -o out").err.contains("voice 0"));
}

#[test]
fn the_drums_keep_their_voices_and_what_is_lost_is_named() {
    let desk = Desk::unpacked("wolf");
    let mut steps: Vec<Step> = vec![(0x53, 9, 0), (0xBD, 0x30, 10), (SECOND_CHIP + 0xB2, 0x31, 10)];
    steps.extend((0..6).map(|voice| (0xB0 + voice, 0x22, 10)));
    for file in [second_version(&steps), first_version(&steps, &[2, 0, 0, 0])] {
        let (events, said) = imported(&desk, file);
        assert_holds(&said, &["second chip", "uses all voices"]);
        assert!(events.contains(&(0x53, 9, 0)) && events.contains(&(0xBD, 0x30, 14)));
        assert!(events.contains(&(0xB0, 0x22, 7)) && !events.iter().any(|event| event.1 == 0x31));
        assert_eq!(events.last(), Some(&(0xBD, 0x20, 0)));
    }

    let opl3_mode = [(SECOND_CHIP + 5, 1, 0), (0xB1, 0x31, 10), (0xE1, 5, 10)];
    assert_holds(&imported(&desk, second_version(&opl3_mode)).1, &["made for an OPL3"]);
    // DOSBox 0.74 writes stale memory for a second chip that was never used.
    let stale = [4, 5, 0xBD].map(|register| (SECOND_CHIP + register, 0x73, 0));
    assert!(!imported(&desk, second_version(&[&stale[..], &NOTE].concat())).1.contains("OPL3"));

    let long: Vec<Step> = [(0xB1, 0x31, 10), (0xB1, 0x11, 10)].repeat(10_000);
    assert_holds(&imported(&desk, second_version(&long)).1, &["only the first 162 seconds"]);
    desk.ok("pack mod -o out");
}

#[test]
fn a_capture_can_be_added_as_a_song() {
    let desk = Desk::unpacked("keen");
    desk.write("tune.dro", second_version(&NOTE));
    desk.ok("import mod tune.dro --add song --name tune");
    let song = Music::from_imf(&desk.read("mod/audio/music/added/0001_tune.imf"), 560).unwrap();
    assert_eq!(song.ticks(), 560);
}

#[test]
fn a_capture_that_cannot_be_a_song_changes_nothing() {
    let desk = Desk::unpacked("wolf");
    let whole = second_version(&NOTE);
    for (file, target, words) in [
        (whole[..whole.len() - 1].to_vec(), SONG, "DRO file that is cut"),
        (first_version(&NOTE, &[0])[..30].to_vec(), SONG, "DRO file that is cut"),
        (b"DBRAWOPL\x03\0\0\0".to_vec(), SONG, "unknown version"),
        (second_version(&NOTE[..4]), SONG, "plays no note"),
        (second_version(&[(0xB1, 0x32, 65_000); 60]), SONG, "over an hour"),
        (whole.clone(), "audio/digital/0018.wav", "the file is DRO, which cannot become"),
    ] {
        desk.write("tune.dro", file);
        assert_holds(
            &desk.fails(&format!("import mod tune.dro --as {target}")),
            &["tune.dro", words],
        );
    }
}
