//! Tests unpacking DOS programs.

use idformats::exe::Executable;

use crate::fixture;

/// Reads a DOS program with no help from the library. Gives five words of its header (the least
/// extra memory, SS, SP, IP and CS), its relocated addresses, and its image.
pub fn parts(file: &[u8]) -> ([usize; 5], Vec<usize>, &[u8]) {
    let word = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    let relocations =
        (0..word(6)).map(|i| word(24) + 4 * i).map(|at| word(at) + 16 * word(at + 2)).collect();
    ([10, 14, 16, 20, 22].map(word), relocations, &file[16 * word(8)..])
}

#[test]
fn each_packer_gives_a_whole_program() {
    for (game, name, packer, len, count) in [
        ("keen", "KEEN4E.EXE", "LZEXE 0.91", 251_712, 44),
        ("dreams", "KDREAMS.EXE", "LZEXE 0.90", 206_368, 5),
        ("dreams-pklite", "KDREAMS.EXE", "PKLITE", 168_768, 4),
    ] {
        let packed = [fixture(game).get(name).unwrap(), b"overlay"].concat();
        let executable = Executable::parse(&packed).unwrap();
        let (registers, relocations, image) = parts(executable.unpacked());
        assert_eq!((executable.packer(), executable.image().len()), (Some(packer), len));
        assert_eq!((registers, relocations.len()), ([0x10, len / 16, 0x80, 0, 0], count));
        assert!([0x12, 0x20, 0x400, 0x1_2345].iter().all(|at| relocations.contains(at)));
        assert!(image == [executable.image(), b"overlay"].concat());

        let unmarked = [&packed[..28], b"\0\0\0\0", &packed[32..]].concat();
        assert!(Executable::parse(&unmarked).unwrap().unpacked() == executable.unpacked());
    }
}

#[test]
fn flat_bytes_hold_no_tables() {
    for pattern in [&[0][..], &[0xFF], &[0, 0, 0xFD, 1], &[0, 0, 0, 9]] {
        let blob = Executable::parse(&pattern.repeat(100_000)).unwrap();
        assert_eq!((blob.dictionaries(), blob.offset_tables(&[])), (vec![], vec![]));
    }
}

#[test]
fn pklite_is_read_in_its_other_modes_too() {
    let with_stream = |stream: &[u8], relocations: &[u8]| {
        let mut file = fixture("dreams-pklite").get("KDREAMS.EXE").unwrap()[..32 + 0x1D0].to_vec();
        file.extend([stream, relocations, &[1, 0, 2, 0, 0xF0, 0xFF, 4, 0]].concat());
        let size = file.len();
        file[2..6].copy_from_slice(&[size as u8, (size % 512 / 256) as u8, 2, 0]);
        Executable::parse(&file)
    };
    let small = [0xEC, 0xD2, 0x41, 0x42, 0x02, 0x01, 0x43, 0x00, 0x00, 0xFF];
    let extra = [0xA4, 0xD3, 0x4E, 0x4C, 0x02, 0x01, 0x47, 0x01, 0x00, 0xFF];
    for (stream, table) in [(small, &[1, 0, 0, 8, 0, 0][..]), (extra, &[1, 0, 8, 0, 0xFF, 0xFF])] {
        let executable = with_stream(&stream, table).unwrap();
        let ([_, registers @ ..], relocations, image) = parts(executable.unpacked());
        assert_eq!(
            (registers, relocations, image),
            ([1, 2, 4, 0xFFF0], vec![8], &b"ABABABAAAC"[..])
        );
    }
    let outside = with_stream(&small, &[1, 0, 0, 9, 0, 0]).unwrap_err();
    assert!(outside.message().contains("Unpack it first"), "{outside}");
}
