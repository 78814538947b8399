//! Locking a file and forcing it to the disk, which some network file systems cannot do.

use std::fs::File;
use std::io;

use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

/// What a file system answers when it has no fsync. The first two differ on macOS.
const NO_SYNC: [Errno; 5] = [
    Errno::NOTSUP,
    Errno::OPNOTSUPP,
    Errno::NOSYS,
    Errno::INVAL,
    Errno::NOTTY,
];

/// Returns false if the file system cannot do it.
pub fn sync(file: &File) -> io::Result<bool> {
    match file.sync_data() {
        Err(error) if Errno::from_io_error(&error).is_some_and(|it| NO_SYNC.contains(&it)) => {
            Ok(false)
        }
        outcome => outcome.map(|()| true),
    }
}

/// Returns false if another process has the lock. It is held until the file is closed.
pub fn try_lock(file: &File) -> io::Result<bool> {
    match flock(file, FlockOperation::NonBlockingLockExclusive) {
        Err(Errno::WOULDBLOCK) => Ok(false),
        outcome => Ok(outcome.map(|()| true)?),
    }
}

pub fn unlock(file: &File) {
    let _ = flock(file, FlockOperation::Unlock);
}
