//! Games that differ from the usual ones in their files' shapes.

use crate::support::*;

#[test]
fn a_hitbox_of_dave_goes_into_the_record_of_every_shift() {
    let desk = Desk::unpacked("dave");
    desk.replace("mod/graphics/sprites/sprites.toml", "[0, 1, 23, 31]", "[2, 3, 4, 5]");
    let game = desk.pack("");
    let records = game.archive("S_DAVE.DD2").unwrap().tables()[0].bytes()[128..256].chunks(32);
    let hitboxes: Vec<&[u8]> = records.map(|record| &record[8..16]).collect();
    assert_eq!(hitboxes, [[32, 0, 48, 0, 64, 0, 80, 0]; 4]);
}

#[test]
fn an_edit_mends_a_wrong_prefix_on_the_picture_table() {
    let desk = Desk::unpacked("wolf");
    desk.ok("pack mod -o out --rebuild");
    assert_eq!(desk.read("out/VGAGRAPH.WL1")[..4], 4000_u32.to_le_bytes());
    for height in [9, 10] {
        desk.write("mod/graphics/pictures/0003.png", Rgba::filled(12, height, RED).to_png());
        desk.ok("pack mod -o out");
        assert_eq!(desk.read("out/VGAGRAPH.WL1")[..4], [8 * 4, 0, 0, 0]);
    }
}
