//! Keeps two commands from using one folder at once.
//!
//! The lock is on the folder itself, so it leaves no file behind and works on a read-only disk.
//! Windows cannot lock a folder. There, a file among the temporary files stands for it.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

/// How long a command waits for another before it gives up.
const PATIENCE: Duration = Duration::from_secs(30);
const PAUSE: Duration = Duration::from_millis(5);

/// Who else may hold a lock at the same time.
#[derive(Clone, Copy)]
pub enum Sharing {
    WithReaders,
    WithNobody,
}

/// The lock on a folder. It ends when it is dropped, and with its process however that ends.
pub struct FolderLock {
    _file: File,
}

impl FolderLock {
    /// Waits for the lock on a folder that exists.
    pub fn acquire(folder: &Path, sharing: Sharing) -> Result<Self> {
        Self::acquire_within(folder, sharing, PATIENCE)
    }

    fn acquire_within(folder: &Path, sharing: Sharing, patience: Duration) -> Result<Self> {
        let locked = File::open(folder)
            .and_then(|file| wait_for(file, sharing, patience))
            .or_else(|_| wait_for(open_stand_in(folder)?, sharing, patience));
        match locked.with_context(|| format!("cannot lock {}", folder.display()))? {
            Some(file) => Ok(Self { _file: file }),
            None => bail!(
                "another extract command is using {}, and has not ended within {} seconds. Run \
                 this one again when it has",
                folder.display(),
                patience.as_secs()
            ),
        }
    }
}

/// Gives the file back with its lock, or `None` if the time runs out.
fn wait_for(file: File, sharing: Sharing, patience: Duration) -> io::Result<Option<File>> {
    let start = Instant::now();
    loop {
        let attempt = match sharing {
            Sharing::WithReaders => file.try_lock_shared(),
            Sharing::WithNobody => file.try_lock(),
        };
        match attempt {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if start.elapsed() >= patience => return Ok(None),
            Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
        }
    }
}

/// The file that is locked in the place of a folder that cannot be.
fn open_stand_in(folder: &Path) -> io::Result<File> {
    let place = dunce::canonicalize(folder)?;
    let key = twox_hash::XxHash3_128::oneshot(place.as_os_str().as_encoded_bytes());
    let locks = std::env::temp_dir().join("extract-locks");
    fs::create_dir_all(&locks)?;
    let path = locks.join(format!("{key:032x}"));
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
