//! Keeps two commands from using one folder at once.
//!
//! The lock is on the folder itself, so it leaves no file behind and works on a read-only disk.
//! Windows cannot lock a folder. There, a file in the system's temporary folder is locked instead.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

/// How long a command waits for another before it gives up.
const TIMEOUT: Duration = Duration::from_secs(30);
/// How long a waiting command sleeps between two tries.
const RETRY_INTERVAL: Duration = Duration::from_millis(5);

/// Who else may hold a lock at the same time.
#[derive(Clone, Copy)]
pub enum Sharing {
    /// Other commands may read the folder, but not change it.
    WithReaders,
    /// No other command may read or change the folder.
    WithNobody,
}

/// The lock on a folder. It is released when this value is dropped, or when the process ends for
/// any reason.
pub struct FolderLock {
    _file: File,
}

impl FolderLock {
    /// Locks a folder that exists. If another command holds the lock, waits up to [`TIMEOUT`].
    pub fn acquire(folder: &Path, sharing: Sharing) -> Result<Self> {
        Self::acquire_within(folder, sharing, TIMEOUT)
    }

    fn acquire_within(folder: &Path, sharing: Sharing, timeout: Duration) -> Result<Self> {
        let locked = lock_folder_or_stand_in(folder, sharing, timeout);
        match locked.with_context(|| format!("cannot lock {}", folder.display()))? {
            Some(file) => Ok(Self { _file: file }),
            None => bail!(
                "another extract command is using {}, and did not finish within {} seconds. Wait \
                 until it has finished, and try again",
                folder.display(),
                timeout.as_secs()
            ),
        }
    }
}

/// Locks the folder itself if the system can do that, and otherwise its stand-in file. Gives `None`
/// if the time runs out.
fn lock_folder_or_stand_in(
    folder: &Path,
    sharing: Sharing,
    timeout: Duration,
) -> io::Result<Option<File>> {
    if let Ok(file) = File::open(folder)
        && let Ok(locked) = wait_for_lock(file, sharing, timeout)
    {
        return Ok(locked);
    }
    wait_for_lock(open_stand_in(folder)?, sharing, timeout)
}

/// Gives `file` back once it is locked, or `None` if the time runs out.
fn wait_for_lock(file: File, sharing: Sharing, timeout: Duration) -> io::Result<Option<File>> {
    let start = Instant::now();
    loop {
        let attempt = match sharing {
            Sharing::WithReaders => file.try_lock_shared(),
            Sharing::WithNobody => file.try_lock(),
        };
        match attempt {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if start.elapsed() >= timeout => return Ok(None),
            Err(TryLockError::WouldBlock) => std::thread::sleep(RETRY_INTERVAL),
        }
    }
}

/// Opens the file that is locked instead of `folder`. Its name is a hash of the folder's real path,
/// so all commands find the same file.
fn open_stand_in(folder: &Path) -> io::Result<File> {
    let real_path = dunce::canonicalize(folder)?;
    let hash = twox_hash::XxHash3_128::oneshot(real_path.as_os_str().as_encoded_bytes());
    let lock_folder = std::env::temp_dir().join("extract-locks");
    fs::create_dir_all(&lock_folder)?;
    let path = lock_folder.join(format!("{hash:032x}"));
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readers_share_a_folder_and_a_writer_has_it_alone() {
        let folder = tempfile::tempdir().unwrap();
        let lock = |sharing| FolderLock::acquire_within(folder.path(), sharing, Duration::ZERO);
        let readers = [lock(Sharing::WithReaders).unwrap(), lock(Sharing::WithReaders).unwrap()];
        let refusal = lock(Sharing::WithNobody).err().unwrap().to_string();
        assert!(refusal.starts_with("another extract command is using"), "{refusal}");
        drop(readers);
        let _writer = lock(Sharing::WithNobody).unwrap();
        assert!(lock(Sharing::WithReaders).is_err());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
