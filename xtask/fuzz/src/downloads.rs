//! Installers and disk images. xtask adds the seeds, since it has their writers.

use extract::allowance::Allowance;
use extract::paths;
use extract::wrappers::{Contents, Kind, Opened, deice};

use crate::Target;

pub const TARGETS: &[Target] = &[
    Target { name: "shr", run: |_, bytes| open(Kind::Shr, bytes), seeds: Vec::new },
    Target { name: "arj", run: arj, seeds: Vec::new },
    Target { name: "fat", run: |_, bytes| open(Kind::Disk, bytes), seeds: Vec::new },
    Target { name: "self-extractor", run: any, seeds: Vec::new },
    Target { name: "deice", run: set, seeds: || vec![(3, b"PATH=A\r\nSIZE=40\r\n".into())] },
];

/// What comes out stays within the limits, and inside its folder.
fn open(kind: Kind, bytes: &[u8]) {
    const LEFT: usize = 1 << 18;
    let allowance = Allowance::default();
    allowance.spend_bytes((128 << 20) - LEFT).unwrap();
    if let Ok(Opened::Contents(Contents { members, .. })) = kind.open(bytes, &allowance) {
        assert!(members.iter().map(|member| member.bytes.len()).sum::<usize>() <= LEFT);
        assert!(members.iter().all(|member| paths::stays_inside(&member.name)));
    }
}

fn any(_: usize, bytes: &[u8]) {
    Kind::detect(bytes).into_iter().for_each(|kind| open(kind, bytes));
}

/// Whatever looks like a header gets its checksum, or no change to one would get past that.
fn arj(_: usize, bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    for at in 0..bytes.len() {
        if let [0x60, 0xEA, size @ 1..=255, 0, rest @ ..] = &mut bytes[at..]
            && let Some((body, after)) = rest.split_at_mut_checked(usize::from(*size))
            && let Some(crc) = after.first_chunk_mut()
        {
            *crc = crc32fast::hash(body).to_le_bytes();
        }
    }
    open(Kind::Arj, &bytes);
}

/// The input is the note, and each of a few parts.
fn set(case: usize, bytes: &[u8]) {
    let is_there = |extension: &str| extension.parse().ok().is_none_or(|n: usize| n <= case % 5);
    let joined = deice::join("A", |extension| Ok(is_there(extension).then(|| bytes.to_vec())));
    if let (Ok(joined), Some(stated)) = (joined, deice::stated_size(bytes)) {
        assert!(joined.len() >= stated);
    }
}
