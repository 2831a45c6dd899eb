//! Tests applying scripts against a model of the loader, which relocates first and then writes.

use std::sync::LazyLock;

use idformats::{Files, Game, PackOptions, Target};
use proptest::prelude::*;

use crate::executables::parts;
use crate::{fixture, seeded};

static KEEN: LazyLock<Game> = LazyLock::new(|| Game::open(fixture("keen")).unwrap());
/// Patches fall on and between the relocated pointers here.
const POINTERS: usize = 0x3_0764;

/// Gives the image of a program as DOS would load it at `segment`.
fn load(file: &[u8], segment: u16) -> Vec<u8> {
    let (_, relocations, image) = parts(file);
    let mut memory = image.to_vec();
    for at in relocations {
        let word = u16::from_le_bytes([memory[at], memory[at + 1]]).wrapping_add(segment);
        memory[at..at + 2].copy_from_slice(&word.to_le_bytes());
    }
    memory
}

/// Gives a value in one of six forms: as a script writes it, and as the loader stores it. Every
/// form has an even length.
fn value((form, n): (u8, u32), segment: u16) -> (String, Vec<u8>) {
    let ([a, b, ..], word) = (n.to_le_bytes(), n as u16);
    match form {
        0 => (format!("${a:x} {b}"), vec![a, b]),
        1 => (format!("0x{word:X}w"), word.to_le_bytes().into()),
        2 => (format!("{}L", n / 2), (n / 2).to_le_bytes().into()),
        3 => (format!("${word:04X}RW"), word.wrapping_add(segment).to_le_bytes().into()),
        4 => (format!("${n:08X}rl"), n.wrapping_add(u32::from(segment) << 16).to_le_bytes().into()),
        _ => (format!("\"%#\\\"\\n\" {a} {b} # %end\r\n"), vec![b'%', b'#', b'"', b'\n', a, b]),
    }
}

/// Packs a game for a target, with a script of the modder's if there is one.
fn pack(game: &Game, script: Option<&str>, target: Target) -> idformats::Result<Files> {
    let (mut editor, mut options) = (game.edit(), PackOptions::default());
    if let Some(script) = script {
        editor.add_script("a.pat", &Files::from_iter([("a.pat", script.into())]))?;
    }
    options.target = target;
    Ok(editor.pack(&options)?.files)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_patched_exe_loads_as_the_loader_leaves_it(
        patches in prop::collection::vec((0..100_usize, prop::collection::vec((0..6_u8, any::<u32>()), 1..5)), 1..500),
        segment: u16,
    ) {
        let mut expected = load(KEEN.executable().unwrap().1.unpacked(), segment);
        let mut script = String::new();
        for (word, values) in patches {
            let (texts, bytes): (Vec<_>, Vec<_>) = values.into_iter().map(|v| value(v, segment)).unzip();
            let (at, bytes) = (POINTERS + 2 * word, bytes.concat());
            expected[at..at + bytes.len()].copy_from_slice(&bytes);
            script += &format!("%Patch ${at:X} {}\n", texts.join(" "));
        }
        let direct = pack(&KEEN, Some(&script), Target::Dos).unwrap();
        prop_assert!(load(direct.get("KEEN4E.EXE").unwrap(), segment) == expected);

        // The script that we write says the same.
        let scripted = Game::open(pack(&KEEN, Some(&script), Target::CkPatch).unwrap()).unwrap();
        let standalone = pack(&scripted, None, Target::Standalone).unwrap();
        prop_assert!(load(standalone.get("KEEN4E.EXE").unwrap(), segment) == expected);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_text_is_applied_or_refused_with_its_place(
        script in r#"(%patch|%level\.name|%patchfile|%end|%version|%|\$30764|\$FFFFFFFFFFFFFFFF|-|1|RL|W|"|\\|#|é| |\r|\n){0,14}"#,
    ) {
        let files = Files::from_iter([("a.pat", script.into_bytes())]);
        if let Err(error) = KEEN.edit().add_script("a.pat", &files) {
            prop_assert!(error.to_string().starts_with("a.pat: line "), "{error}");
        }
    }
}
