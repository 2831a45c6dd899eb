//! The known games of the family.
//!
//! A version is told by the length of its EXE's image, or else by its number of graphics chunks.

use crate::engine::Profile;

const SHAREWARE_VERSIONS: &[(usize, &str)] =
    &[(287_312, "1.0"), (285_504, "1.1"), (286_992, "1.2"), (287_040, "1.4")];
const SHAREWARE_LAYOUTS: &[(usize, &str)] = &[(148, "1.0"), (153, "1.1 or 1.2"), (156, "1.4")];

const REGISTERED_VERSIONS: &[(usize, &str)] =
    &[(288_192, "1.1"), (247_790, "1.4"), (248_046, "1.4"), (254_014, "1.4")];
/// Version 1.4 has two layouts, because later publishers left out the manual that Apogee's has.
const REGISTERED_LAYOUTS: &[(usize, &str)] = &[(158, "1.1 or 1.2"), (161, "1.4"), (149, "1.4")];

const SPEAR_VERSIONS: &[(usize, &str)] = &[(287_776, "1.0"), (246_430, "1.4")];

pub(super) const PROFILES: &[Profile] = &[
    Profile {
        layouts: SHAREWARE_LAYOUTS,
        ..Profile::new("WL1", "Wolfenstein 3D (shareware)", SHAREWARE_VERSIONS)
    },
    Profile {
        layouts: REGISTERED_LAYOUTS,
        ..Profile::new("WL3", "Wolfenstein 3D (three episodes)", REGISTERED_VERSIONS)
    },
    Profile {
        layouts: REGISTERED_LAYOUTS,
        ..Profile::new("WL6", "Wolfenstein 3D", REGISTERED_VERSIONS)
    },
    Profile {
        layouts: &[(133, "1.0")],
        ..Profile::new("SDM", "Spear of Destiny (demo)", &[(237_726, "1.0")])
    },
    Profile::new("SOD", "Spear of Destiny", SPEAR_VERSIONS),
    Profile::new("SD1", "Spear of Destiny", SPEAR_VERSIONS),
    Profile::new("SD2", "Spear of Destiny: Return to Danger", SPEAR_VERSIONS),
    Profile::new("SD3", "Spear of Destiny: Ultimate Challenge", SPEAR_VERSIONS),
];

/// Whether files with the extension `id` are Spear of Destiny's. That game has other colours,
/// objects and bosses than Wolfenstein 3D.
pub(crate) fn is_spear(id: &str) -> bool {
    matches!(id, "SDM" | "SOD" | "SD1" | "SD2" | "SD3")
}
