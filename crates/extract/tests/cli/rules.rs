//! Tests how a broken rule is reported to the modder.

use serde_json::json;

use crate::support::*;

const MEADOW: &str = "mod/levels/0000_Meadow.tmx";

/// Adds so many actors to the first level, in rows of 30.
fn add_actors(desk: &Desk, count: usize) {
    let value = r#"<properties><property name="value" value="33"/></properties>"#;
    let mut objects = String::new();
    for index in 0..count {
        let (x, y) = (16 * (3 + index % 30), 16 * (3 + index / 30));
        objects += &format!(r#"<object x="{x}" y="{y}" width="16" height="16">{value}</object>"#);
    }
    desk.replace(MEADOW, "</objectgroup>", &(objects + "</objectgroup>"));
}

#[test]
fn a_broken_rule_has_its_id_and_cell_and_can_be_allowed() {
    let desk = Desk::unpacked("keen");
    add_actors(&desk, 99);
    insta::assert_snapshot!(desk.fails("pack mod -o out") + &desk.ok("status mod").out);
    let problem = &desk.json("status mod")["problems"][0];
    assert_eq!(
        [&problem["path"], &problem["rule"], &problem["cell"]],
        [&json!("levels/0000_Meadow.tmx"), &json!("keen-actors"), &json!([11, 6])]
    );
    assert_holds(&desk.fails("status mod --strict"), &["found 1 problem"]);

    desk.ok("preview mod");
    assert_holds(
        &desk.text("mod/preview/index.html"),
        &[r#"<rect x="11" y="6""#, "actors: 99 of 98"],
    );

    let misspelt = desk.run("pack mod -o out --allow keen-actor");
    assert_eq!((misspelt.code, misspelt.err.contains("'keen-actors'")), (Some(2), true));
    desk.ok("status mod --strict --allow keen-actors");
    assert_eq!(desk.ok("pack mod -o out --allow keen-actors --allow keen-rows").err, "");

    desk.ok("unpack out -o again");
    assert_eq!(desk.ok("status again --strict").out, "Nothing is edited\n");
    let all = desk.json("status again --all");
    assert_eq!(
        [&all["packs"], &all["problems"][0]["rule"], &all["problems"][0]["original"]],
        [&json!(true), &json!("keen-actors"), &json!(true)]
    );
    desk.fails("status again --all --strict");
}

#[test]
fn a_tile_property_that_breaks_untouched_levels_is_one_finding_in_its_file() {
    let desk = Desk::unpacked("keen");
    for (tile, step) in [(2, 1), (3, -2)] {
        let old = format!(
            "<tile id=\"{tile}\">\n  <properties>\n   <property name=\"animation_time\" \
             type=\"int\" value=\"0\"/>\n   <property name=\"animation_step\" type=\"int\" value="
        );
        desk.replace(
            "mod/levels/background.tsx",
            &format!("{old}\"0\""),
            &format!("{old}\"{step}\""),
        );
    }
    assert_holds(
        &desk.fails("pack mod -o out"),
        &[
            "levels/background.tsx: tile 2:",
            "Level 0 has the tile at (0, 8). Likewise tile 3",
            "1 problem",
        ],
    );
}

#[test]
fn what_moves_only_in_tiled_is_noticed() {
    for (path, old, new, words) in [
        (
            MEADOW,
            "name=\"info\"",
            "name=\"info\" offsetx=\"16\"",
            "layer info is shown 16, 0 pixels",
        ),
        (
            "mod/levels/foreground.tsx",
            " columns=",
            " objectalignment=\"topleft\" columns=",
            "aligns objects at topleft",
        ),
        (
            "mod/levels/background.tsx",
            " <image",
            "<tileoffset x=\"0\" y=\"8\"/><image",
            "Drawing Offset",
        ),
    ] {
        let desk = Desk::unpacked("keen");
        desk.replace(path, old, new);
        assert_holds(&desk.ok("pack mod -o out").err, &[&path[4..], words, "[tiled-offset]"]);
        assert_eq!(desk.ok("pack mod -o out --allow tiled-offset").err, "");
    }
    let desk = Desk::unpacked("keen");
    desk.replace(MEADOW, "<objectgroup", "<group offsety=\"-16\"><objectgroup offsety=\"16\"");
    desk.replace(MEADOW, "</objectgroup>", "</objectgroup></group>");
    assert_eq!(desk.ok("pack mod -o out").err, "");
}

#[test]
fn an_emptied_sprite_file_is_noticed() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/graphics/sprites/sprites.toml", "# nothing\n");
    assert_holds(
        &desk.ok("pack mod -o out").err,
        &["sprites.toml: it lists 0 of 4 sprites", "[empty-figures]"],
    );
}
