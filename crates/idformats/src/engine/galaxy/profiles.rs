//! The known games of the family. Each version is told by the length of its EXE's image.

use crate::corrections::Corrections;
use crate::engine::Profile;

pub(super) const KEEN: &[Profile] = &[KEEN4, KEEN5, KEEN6];
pub(super) const DREAMS: &[Profile] = &[KEEN_DREAMS];

const KEEN4: Profile = Profile {
    exe_name: Some("KEEN4E.EXE"),
    has_ckpatch: true,
    patched_version: Some("1.4"),
    omnispeak_versions: &["1.4"],
    unpatched_versions: &[(246_288, "1.0"), (246_944, "1.1")],
    background_tiles: Some(1296),
    ..Profile::new("CK4", "Commander Keen 4", &[(251_712, "1.4"), (241_792, "cga-1.4")])
};

const KEEN5: Profile = Profile {
    exe_name: Some("KEEN5E.EXE"),
    has_ckpatch: true,
    patched_version: Some("1.4"),
    omnispeak_versions: &["1.4"],
    later_versions: &[("1.0", |corrections| corrections.knows_keen5_10)],
    unpatched_versions: &[(250_416, "1.0")],
    background_tiles: Some(1512),
    ..Profile::new("CK5", "Commander Keen 5", &[(254_832, "1.4"), (244_496, "cga-1.4")])
};

const KEEN6: Profile = Profile {
    exe_name: Some("KEEN6.EXE"),
    has_ckpatch: true,
    patched_version: Some("1.4"),
    omnispeak_versions: &["1.4", "1.5"],
    later_versions: &[("cga-1.4", knows_later_versions), ("cga-1.5", knows_later_versions)],
    background_tiles: Some(2376),
    ..Profile::new("CK6", "Commander Keen 6", KEEN6_VERSIONS)
};
const KEEN6_VERSIONS: &[(usize, &str)] = &[
    (254_768, "1.0"),
    (260_432, "1.4"),
    (259_632, "1.5"),
    (251_232, "cga-1.4"),
    (250_704, "cga-1.5"),
];

const KEEN_DREAMS: Profile = Profile {
    exe_name: Some("KDREAMS.EXE"),
    has_ckpatch: true,
    patched_version: Some("1.13"),
    switches: "/DETOUR",
    later_versions: &[("1.05", knows_later_versions)],
    unpatched_versions: &[(168_768, "1.00")],
    background_tiles: Some(1440),
    ..Profile::new("KDR", "Keen Dreams", &[(206_368, "1.13"), (196_176, "1.05")])
};

/// Whether a script's `%version` can select Keen 6 for CGA and Keen Dreams 1.05.
fn knows_later_versions(corrections: Corrections) -> bool {
    corrections.knows_cga_keen6_and_dreams_105
}
