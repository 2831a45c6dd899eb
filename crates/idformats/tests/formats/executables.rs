use idformats::exe::Executable;

use crate::fixture;

/// The registers, the relocated addresses and the image of a DOS program.
fn parts(file: &[u8]) -> ([usize; 5], Vec<usize>, &[u8]) {
    let word = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    let relocations =
        (0..word(6)).map(|i| word(24) + 4 * i).map(|at| word(at) + 16 * word(at + 2)).collect();
    ([10, 14, 16, 20, 22].map(word), relocations, &file[16 * word(8)..])
}

#[test]
fn both_lzexe_versions_unpack_to_a_whole_program() {
    for (game, name, packer, len) in [
        ("keen", "KEEN4E.EXE", "LZEXE 0.91", 251_712),
        ("dreams", "KDREAMS.EXE", "LZEXE 0.90", 206_368),
    ] {
        let packed = [fixture(game).get(name).unwrap(), b"overlay"].concat();
        let executable = Executable::parse(&packed).unwrap();
        let (registers, relocations, image) = parts(executable.unpacked());
        assert_eq!((executable.packer(), executable.image().len()), (Some(packer), len));
        assert_eq!(
            (registers, relocations),
            ([0x10, len / 16, 0x80, 0, 0], vec![0x12, 0x20, 0x400, 0x1_2345])
        );
        assert!(image == [executable.image(), b"overlay"].concat());
    }
}

#[test]
fn flat_bytes_hold_no_tables() {
    for pattern in [&[0][..], &[0xFF], &[0, 0, 0xFD, 1], &[0, 0, 0, 9]] {
        let blob = Executable::parse(&pattern.repeat(100_000)).unwrap();
        assert_eq!((blob.dictionaries(), blob.offset_tables(&[])), (vec![], vec![]));
    }
}
