//! Checks that an edited screen of text has the form of the one that it replaces.

use super::{Assets, Report, Rule};
use crate::Kind;
use crate::asset::text_screen::{HEADER_LEN, SCREEN_LEN, ScreenForm};

pub(super) const WRONG_FORM: Rule = Rule::warn("text-screen").at_once();

/// The byte that ends a file in DOS. Editors put a record of the title and author after it.
const END_OF_FILE: u8 = 0x1A;

/// Checks each touched chunk that holds a screen in the original game.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Raw) {
        if let Some(form) = assets.original().chunk(slot, 0).and_then(ScreenForm::detect)
            && let Some(screen) = assets.chunk(slot, 0)
            && let Some(message) = describe_fault(screen, form)
        {
            report.on(slot).add_for_whole(WRONG_FORM, message);
        }
    }
}

/// Says what is wrong with `screen`, in a game that expects this `form`.
fn describe_fault(screen: &[u8], form: ScreenForm) -> Option<String> {
    if has_length_of(screen, form) {
        return None;
    }
    let remedy = match form {
        ScreenForm::WithHeader if has_length_of(screen, ScreenForm::Bare) => {
            format!("Put any {HEADER_LEN} bytes in front")
        }
        ScreenForm::Bare if has_length_of(screen, ScreenForm::WithHeader) => {
            format!("Remove its header, which is the first {HEADER_LEN} bytes")
        }
        _ => "Save 80x25 characters with their colours in binary form, and not as ANSI".into(),
    };
    let header = match form {
        ScreenForm::Bare => String::new(),
        ScreenForm::WithHeader => format!(" after a header of {HEADER_LEN}"),
    };
    Some(format!(
        "the screen has {} bytes, and the game shows {SCREEN_LEN}{header}, so it may show \
         rubbish. {remedy}",
        screen.len()
    ))
}

/// Whether the file ends where a screen of this `form` does. One spare byte does no harm.
fn has_length_of(screen: &[u8], form: ScreenForm) -> bool {
    matches!(screen.get(form.header_len() + SCREEN_LEN..), Some([] | [_] | [END_OF_FILE, ..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_game_with_bare_screens_takes_no_header() {
        let bare = b"A\x1F".repeat(SCREEN_LEN / 2);
        assert_eq!(ScreenForm::detect(&bare), Some(ScreenForm::Bare));
        assert_eq!(ScreenForm::detect(&[b'A'; SCREEN_LEN]), None);

        let with_record = [&bare[..], b"\x1ASAUCE00"].concat();
        assert_eq!(describe_fault(&with_record, ScreenForm::Bare), None);
        let with_header = [b"\xFD\x00\xB8\0\0\xA0\x0F", &bare[..]].concat();
        let fault = describe_fault(&with_header, ScreenForm::Bare).unwrap();
        assert!(fault.contains("Remove its header"));
    }
}
