//! What holds a mod folder together: its manifest, and the search for line ends that git changed.

use extract::layout::hash;
use extract::layout::manifest::Manifest;
use extract::paths;

use crate::Target;

pub const TARGETS: &[Target] = &[
    Target { name: "manifest", run: parse, seeds: || vec![(0, MANIFEST.into())] },
    Target { name: "line-ends", run: line_ends, seeds: || vec![(0, b"a\r\nb\n\r\nc".into())] },
];

const MANIFEST: &str = r#"{"format_version":2,"game":{"id":"CK4","title":"K\u00e9"},
"options":{"only":["levels"],"palette":[[0,1,2]]},"original":[{"file":"A","size":1,"hash":"0"}],
"archives":[{"file":"A","format":"maps","tables":[],"chunks":[{"index":0,"kind":"level","path":"a/b","hash":"0"}]}],
"side_files":[{"path":"c","role":"tileset","hash":"0"}],"unknown":[[{}]]}"#;

/// What is accepted stays inside the folder, and reads back as it is written.
fn parse(_: usize, bytes: &[u8]) {
    let Ok(manifest) = Manifest::parse(bytes) else {
        return assert!(bytes != MANIFEST.as_bytes(), "the seed should parse");
    };
    assert!(manifest.files().all(|(path, _)| paths::stays_inside(path)));
    drop(manifest.open_options());
    let written = manifest.to_bytes().unwrap();
    assert!(Manifest::parse(&written).unwrap().to_bytes().unwrap() == written);
}

/// A short text is found again, whichever way git converted it.
fn line_ends(case: usize, bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    // Git leaves a file alone that has a zero or a lone carriage return.
    let bare = text.replace("\r\n", "\n");
    if bare.contains(['\0', '\r']) || bare.matches('\n').count() > 10 {
        return drop(hash::restore_line_ends(bytes, "", None));
    }
    let converted = if case % 2 == 0 { bare } else { bare.replace('\n', "\r\n") };
    let hash = hash::of_bytes(text.as_bytes());
    let found = hash::restore_line_ends(converted.as_bytes(), &hash, Some(text.len()));
    assert!(found.as_deref() == Some(text.as_bytes()));
}
