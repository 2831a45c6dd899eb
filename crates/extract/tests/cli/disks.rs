//! Damaged disk images, and the names on a disk.

use std::collections::BTreeMap;

use extract::allowance::Allowance;
use extract::wrappers::{Contents, Kind, Opened};

use crate::support::{Desk, Files, assert_holds, read_files, testdata};

/// On the hard disk, the FAT starts at sector 9. Cluster 2 is the folder GAME, in sector 46.
const FAT: usize = 9 * 512;
const TOP_FOLDER: usize = 45 * 512;
const GAME_FOLDER: usize = 46 * 512;
const ENTRY_LEN: usize = 32;
const END_OF_CHAIN: u16 = 0xFFFF;

fn hard_disk() -> Vec<u8> {
    std::fs::read(testdata("downloads/hard-disk/keen4.img")).unwrap()
}

fn set_word(image: &mut [u8], at: usize, word: u16) {
    image[at..at + 2].copy_from_slice(&word.to_le_bytes());
}

/// Gives the hard disk, changed so that its FAT names `next` as the successor of `cluster`.
fn with_link(cluster: u16, next: u16) -> Vec<u8> {
    let mut image = hard_disk();
    set_word(&mut image, FAT + 2 * usize::from(cluster), next);
    image
}

/// Finds where the entry of a file in GAME starts. `name` has the 11 bytes that it has on the disk.
fn entry_of(name: &[u8; 11]) -> usize {
    hard_disk().windows(11).position(|bytes| bytes == name).unwrap()
}

fn first_cluster(name: &[u8; 11]) -> u16 {
    u16::from_le_bytes(*hard_disk()[entry_of(name) + 26..].first_chunk().unwrap())
}

/// Reads a disk image, or gives `None` if it is refused.
fn open(image: &[u8]) -> Option<Contents> {
    match Kind::Disk.open(image, &Allowance::default()) {
        Ok(Opened::Contents(contents)) => Some(contents),
        _ => None,
    }
}

/// Checks that every file which is read has its right bytes. Gives the reason for each other one.
#[track_caller]
fn losses(image: &[u8]) -> BTreeMap<String, String> {
    let game: Files = read_files(&testdata("keen"));
    let contents = open(image).unwrap();
    for member in &contents.members {
        let name = member.name.strip_prefix("GAME/").unwrap();
        assert!(member.bytes == game[name], "{name} has wrong bytes");
    }
    contents.left_out.into_iter().map(|lost| (lost.name, lost.reason)).collect()
}

/// Checks that exactly one file is left out of the disk, and why.
#[track_caller]
fn assert_loses_only(image: &[u8], name: &str, reason: &str) {
    let losses = losses(image);
    assert_eq!(losses.keys().collect::<Vec<_>>(), [name]);
    assert_holds(&losses[name], &[reason]);
}

#[test]
fn a_wrong_link_costs_only_its_own_file() {
    // Each file's clusters run backwards. EGAGRAPH has those from 24 down to 4.
    let inside_the_exe = first_cluster(b"KEEN4E  EXE") - 1;
    for (cluster, next, reason) in [
        (20, 0, "cluster 20 is marked as free"),
        (5, 1, "cluster 1, which does not exist"),
        (5, 0xF000, "cluster 61440, which does not exist"),
        (20, 0xFFF7, "cluster 20 is marked as bad"),
        (4, 0xFFF7, "cluster 4 is marked as bad"),
        (20, 22, "loop"),
        (20, END_OF_CHAIN, "too few clusters"),
        (5, inside_the_exe, "shares a cluster"),
        (5, 2, "shares a cluster"),
    ] {
        assert_loses_only(&with_link(cluster, next), "GAME/EGAGRAPH.CK4", reason);
    }

    // DOS reads a file whose chain only goes on past its size.
    assert!(losses(&with_link(4, 4000)).is_empty());
}

#[test]
fn two_files_with_an_equal_claim_to_a_cluster_are_both_left_out() {
    // EGAGRAPH's last cluster becomes the only one of AUDIO.
    let losses = losses(&with_link(5, first_cluster(b"AUDIO   CK4")));
    assert_eq!(losses.keys().collect::<Vec<_>>(), ["GAME/AUDIO.CK4", "GAME/EGAGRAPH.CK4"]);
}

#[test]
fn a_damaged_entry_costs_only_its_own_file() {
    let entry = entry_of(b"EGAGRAPHCK4");
    for (field, word, reason) in [
        (26, 0, "cluster 0, which does not exist"),
        (26, 1, "cluster 1, which does not exist"),
        (30, 0xFFFF, "the image ends"),
    ] {
        let mut image = hard_disk();
        set_word(&mut image, entry + field, word);
        assert_loses_only(&image, "GAME/EGAGRAPH.CK4", reason);
    }
    let mut image = hard_disk();
    image[entry + 1] = 0x1B;
    assert_loses_only(&image, "GAME/E?AGRAPH.CK4", "name");
}

#[test]
fn a_folder_s_chain_is_checked_too() {
    assert_loses_only(&with_link(2, 1), "GAME", "cluster 1, which does not exist");
    assert_loses_only(&with_link(2, 2), "GAME", "loop");
    assert_loses_only(&with_link(2, 0xFFF7), "GAME", "marked as bad");

    // The entry of `.` gets a name, so the folder holds itself.
    let mut image = hard_disk();
    image[GAME_FOLDER] = b'A';
    assert_loses_only(&image, "GAME/A", "shares a cluster");
}

#[test]
fn no_damage_to_the_tables_panics_or_gives_wrong_bytes() {
    let sound = hard_disk();
    for at in FAT..FAT + 80 {
        for byte in [0, 1, 2, 9, 30, 0xF7, 0xFF] {
            let mut image = sound.clone();
            image[at] = byte;
            // A file may share the fate of the one whose link leads into it.
            assert!(losses(&image).len() <= 2, "byte {at} as {byte}");
        }
    }

    // A changed first sector or size describes another disk, so only the limits are certain.
    let floppy = std::fs::read(testdata("downloads/floppy/DISK1.IMG")).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut image = floppy.clone();
        for _ in 0..3 {
            let at = random.usize(..5) * 512 + random.usize(..128);
            image[at] = [0, 1, 0xFF, random.u8(..)][random.usize(..4)];
        }
        if let Some(contents) = open(&image) {
            let total: usize = contents.members.iter().map(|member| member.bytes.len()).sum();
            assert!(total <= image.len());
        }
    }
}

#[test]
fn a_damaged_file_is_named_in_a_warning_and_the_game_is_unpacked() {
    let desk = Desk::empty();
    desk.write("keen4.img", with_link(first_cluster(b"README  TXT"), 0xFFF7));
    let warnings = desk.ok("unpack keen4.img -o mod").err;
    assert_holds(&warnings, &["keen4.img: GAME/README.TXT is damaged, and is left out"]);
    let mut expected: Files = read_files(&testdata("keen"));
    expected.remove("README.TXT");
    assert!(desk.files("mod/original") == expected);

    desk.write("cut.img", &hard_disk()[..GAME_FOLDER + 4096]);
    assert_holds(&desk.fails("info cut.img"), &["GAME/EGAGRAPH.CK4", "the image ends"]);
}

#[test]
fn a_long_name_counts_only_while_it_belongs_to_its_entry() {
    // The deleted entry before GAME makes room for one piece.
    let folder_name = |checksum: u8| {
        let mut piece = [0xFF_u8; ENTRY_LEN];
        piece[0] = 0x41;
        piece[1..11].copy_from_slice(b"K\0e\0e\0n\0 \0");
        piece[11..14].copy_from_slice(&[0x0F, 0, checksum]);
        piece[14..18].copy_from_slice(b"4\0\0\0");
        let mut image = hard_disk();
        image[TOP_FOLDER + ENTRY_LEN..][..ENTRY_LEN].copy_from_slice(&piece);
        let first_path = open(&image).unwrap().members.remove(0).name;
        first_path.split('/').next().unwrap().to_owned()
    };
    const CHECKSUM_OF_GAME: u8 = 0x07;
    assert_eq!(folder_name(CHECKSUM_OF_GAME), "Keen 4");
    assert_eq!(folder_name(CHECKSUM_OF_GAME ^ 1), "GAME");
}
