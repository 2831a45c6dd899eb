//! Writes a pk3, and decides whether the file that is there may be overwritten.

use std::path::Path;

use anyhow::{Result, ensure};

use super::pack_log::PackLog;
use super::packed::Claim;
use crate::project::transaction::ReadAccess;
use crate::{disk, paths};

/// Writes `pk3` to the file `out`. Without a claim, only a pk3 that this mod has packed is replaced.
pub fn write(
    access: &ReadAccess,
    pk3: &[u8],
    out: &Path,
    claim: Claim,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let shown = out.display();
    let name = out.file_name().unwrap_or_default().to_string_lossy();
    ensure!(
        paths::extension(&name) == "pk3" && !out.is_dir(),
        "a mod for ECWolf is one file, and {shown} is no name for it. Give a name such as mod.pk3"
    );
    ensure!(
        !paths::resolve(out)?.starts_with(paths::resolve(access.root())?),
        "{shown} is inside the mod. Choose a place beside it"
    );

    let log = PackLog::read(access.root());
    if out.exists() && claim == Claim::None {
        // A file that cannot be read counts as one that something else has made.
        let is_ours = disk::read(out).is_ok_and(|found| found == pk3 || log.has_pk3(&found));
        ensure!(
            is_ours,
            "{shown} exists, and is not what this mod has packed. Choose another name, or add --force"
        );
    }
    if let Err(error) = log.remember_pk3(access, pk3) {
        warnings.push(format!(
            "{error:#}. So the mod cannot remember that it was packed to {shown}. Next time, you \
             may have to add --force"
        ));
    }
    disk::write_file(out, pk3)
}
