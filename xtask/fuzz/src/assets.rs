//! A decoded chunk is replaced, in a game that is already open.

use std::sync::LazyLock;

use idformats::asset::Asset;
use idformats::{Editor, Entry, Kind, PackOptions};

use crate::games::{self, Sample};
use crate::{Seed, Target, pick};

pub const TARGETS: &[Target] = &[
    Target { name: "asset", run: asset, seeds: || seeds(&ASSETS) },
    Target { name: "rules", run: rules, seeds: rules_seeds },
];

const KINDS: &[Kind] = &[
    Kind::Picture,
    Kind::MaskedPicture,
    Kind::Sprite,
    Kind::Font,
    Kind::Text,
    Kind::SoundPc,
    Kind::SoundAdlib,
    Kind::SoundDigital,
    Kind::Music,
];

/// Each with its chunk as a raw entry.
static ASSETS: LazyLock<Vec<(Sample, Entry)>> = LazyLock::new(|| {
    let with_raw = |sample: Sample| {
        let raw = sample.game.raw_entries(sample.entry).pop()?;
        let is_small =
            matches!(sample.game.read(&raw), Ok(Asset::Raw(bytes)) if bytes.len() <= 2500);
        is_small.then_some((sample, raw))
    };
    games::samples(KINDS).into_iter().filter_map(with_raw).collect()
});

fn seeds(cases: &[(Sample, Entry)]) -> Vec<Seed> {
    let bytes = |(sample, raw): &(Sample, Entry)| match sample.game.read(raw) {
        Ok(Asset::Raw(bytes)) => bytes,
        other => panic!("{other:?}"),
    };
    cases.iter().map(bytes).enumerate().collect()
}

/// What parses as an asset must survive being encoded again.
fn asset(case: usize, bytes: &[u8]) {
    let (Sample { game, entry, .. }, raw) = pick(&ASSETS, case);
    let mut editor = game.edit();
    let parsed =
        editor.set_unchecked(raw, &Asset::Raw(bytes.into())).and_then(|()| editor.read(entry));
    let Ok(asset) = parsed else { return };
    if editor.set_unchecked(entry, &asset).is_ok() {
        assert_eq!(editor.read(entry), Ok(asset));
    }
}

static RULED: LazyLock<Vec<Sample>> = LazyLock::new(|| games::samples(&[Kind::Level, Kind::Text]));

fn rules_seeds() -> Vec<Seed> {
    // Every value up to 255 is placed, so that each kind of actor is there to be checked.
    let bytes = |sample: &Sample, part: u8| match &sample.asset {
        Asset::Text(text) => text.bytes().take(200).collect(),
        _ => (0..32)
            .flat_map(|i| [part / 8, 3 + i % 8 * 2, 3 + i / 8 * 2, part % 8 * 32 + i, 0])
            .collect(),
    };
    let cases = RULED.iter().enumerate();
    cases.flat_map(|(case, sample)| (0..24).map(move |part| (case, bytes(sample, part)))).collect()
}

/// A text, or changes to a level: for each its plane, column, row and value.
fn edit(sample: &Sample, bytes: &[u8]) -> Option<Editor<'static>> {
    let mut asset = sample.asset.clone();
    match &mut asset {
        Asset::Level(level) => {
            let (width, height) = (level.width(), level.height());
            for &[plane, x, y, low, high] in bytes.as_chunks().0 {
                let cell = usize::from(y) % height * width + usize::from(x) % width;
                if let Some(plane) = level.plane_mut(usize::from(plane % 3)) {
                    plane[cell] = u16::from_le_bytes([low, high]);
                }
            }
        }
        text => *text = Asset::Text(String::from_utf8_lossy(bytes).into()),
    }
    let mut editor = sample.game.edit();
    editor.set_unchecked(sample.entry, &asset).ok().map(|()| editor)
}

/// A finding names only cells of its level.
fn rules(case: usize, bytes: &[u8]) {
    let sample = pick(&RULED, case);
    let Some(editor) = edit(sample, bytes) else { return };
    for finding in editor.review(&PackOptions::default()).findings {
        if let (Asset::Level(level), true) = (&sample.asset, finding.entry == *sample.entry) {
            assert!(finding.cells.iter().all(|&(x, y)| x < level.width() && y < level.height()));
        }
    }
}
