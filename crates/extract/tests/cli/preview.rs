//! What the preview shows of colours, links, screens and states.

use crate::gameplay::set;
use crate::support::*;

fn page(desk: &Desk) -> String {
    desk.ok("preview mod");
    desk.text("mod/preview/index.html")
}

/// The HTML of the card whose file's path holds `path`.
fn card<'a>(page: &'a str, path: &str) -> &'a str {
    let mut cards = page.split("<article").skip(1);
    cards.find(|card| card.split_once("</h3>").unwrap().0.contains(path)).unwrap()
}

#[test]
fn a_screen_of_text_is_shown_beside_its_original() {
    let desk = Desk::unpacked("keen5");
    let path = "graphics/raw/4917.bin";
    desk.change(&format!("mod/{path}"), |screen| screen[7..11].copy_from_slice(b"<\x1E\x01\x1E"));
    let page = page(&desk);
    let card = card(&page, path);
    assert_holds(card, &[r#""color:#ffff55;background:#0000aa">&#60;☺</span>"#, "Original: "]);
    assert_eq!(card.matches("color:#aaaaaa;background:#000000").count(), 2 * 25);
}

/// The pixels of the first image on a card.
fn shown_pixels(desk: &Desk, card: &str) -> Vec<u8> {
    let (_, rest) = card.split_once("<img src=\"").unwrap();
    let (url, _) = rest.split_once('"').unwrap();
    Rgba::read(&desk.read(&format!("mod/preview/{url}"))).pixels.concat()
}

#[test]
fn art_and_levels_are_shown_in_the_edited_colors() {
    const WHITE: [u8; 4] = [255; 4];
    for game in ["keen5", "keen1"] {
        let desk = Desk::unpacked(game);
        let shown = || {
            let page = page(&desk);
            ["graphics/pictures/", "levels/"].map(|path| shown_pixels(&desk, card(&page, path)))
        };
        let has_only_white = |pixels: &Vec<u8>| pixels.chunks(4).all(|pixel| pixel == WHITE);
        assert!(!shown().iter().any(has_only_white), "{game}");

        let path = "mod/program/gameplay.toml";
        let text = desk.text(path);
        let (_, section) = text.split_once("[colors]\n").unwrap();
        for line in section.lines().take(16) {
            let (color, _) = line.split_once(' ').unwrap();
            set(&desk, path, "colors", &format!("{color} = \"white\""));
        }
        assert!(shown().iter().all(has_only_white), "{game}");
    }
}

#[test]
fn a_link_is_an_arrow_that_follows_an_edit() {
    let (desk, path) = (Desk::unpacked("dave"), "levels/0000_LEVEL01.tmx");
    desk.replace(&format!("mod/{path}"), r#"x="288" y="160""#, r#"x="96" y="160""#);
    let page = page(&desk);
    let (now, original) = card(&page, path).split_once("Now: ").unwrap();
    assert_holds(now, &[r#"<line x1="14.5" y1="10.5" x2="6.5" y2="10.5""#]);
    assert_holds(original, &["(14, 10) leads to (18, 10)"]);
}

#[test]
fn a_new_next_state_is_listed_and_leaves_the_times_of_sprites_alone() {
    let desk = Desk::unpacked("keen5");
    let times = |page: &str| -> Vec<String> {
        page.split("data-millis=\"").skip(1).map(|rest| rest[..3].to_owned()).collect()
    };
    let before = times(&page(&desk));
    set(&desk, "mod/program/states.toml", "keen_walk_right_1", "next = \"keen_stand_right\"");
    set(&desk, "mod/program/states.toml", "keen_stand_right", "next = \"keen_stand_right\"");
    let page = page(&desk);
    assert_eq!(times(&page), before);
    assert_holds(card(&page, "states.toml"), &["<ins>next = &#34;keen_stand_right&#34;"]);
    // The walk's first frame lasts 6 tics, whichever state leads to it.
    assert_holds(card(&page, "sprites/0105"), &[r#"data-millis="86""#]);
}

#[test]
fn a_level_shows_the_sprite_that_an_object_is_given() {
    let desk = Desk::unpacked("wolf");
    let shown_level = || shown_pixels(&desk, card(&page(&desk), "levels/0000"));
    let before = shown_level();
    set(&desk, "mod/program/objects.toml", "object_23", "kind = \"blocks\"");
    assert!(shown_level() == before);
    set(&desk, "mod/program/objects.toml", "object_23", "sprite = 17");
    assert!(shown_level() != before);
}
