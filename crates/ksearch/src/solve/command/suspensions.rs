//! Notices when we have stood still, as under Ctrl-Z, in a paused container or on a sleeping laptop.
//!
//! Nobody reads a command's output or times it then, while its own clocks run on. So a test that is
//! good may fail, and one that is too slow may pass.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::error::{IoContext, Result};

const TICK: Duration = Duration::from_millis(50);
/// A longer gap between two looks at the clock is a suspension.
const LONGEST_GAP: Duration = Duration::from_millis(500);
/// A test that exhausts the memory stalls us at every run, and must still get its answer.
const MOST_REPEATS: u32 = 3;

/// The last look, and the gaps so far. An `Instant` may stand still while the machine sleeps.
static CLOCK: Mutex<(SystemTime, u64)> = Mutex::new((SystemTime::UNIX_EPOCH, 0));

/// Keeps looking at the clock until the process ends.
pub fn watch() -> Result<()> {
    let watcher = std::thread::Builder::new().spawn(|| {
        loop {
            count();
            std::thread::sleep(TICK);
        }
    });
    watcher
        .map(drop)
        .doing(|| "cannot start a thread".to_owned())
}

/// A number that each suspension raises. It looks itself, since it may wake before the watcher.
pub fn count() -> u64 {
    let (last_look, gaps) = &mut *CLOCK.lock().unwrap_or_else(PoisonError::into_inner);
    let before = std::mem::replace(last_look, SystemTime::now());
    *gaps += u64::from(last_look.duration_since(before).unwrap_or_default() > LONGEST_GAP);
    *gaps
}

/// Makes `run` again if it spanned a suspension. Good and bad outcomes go alike, since keeping one
/// kind would bias the rest.
pub fn avoid<T>(mut run: impl FnMut() -> Result<T>) -> Result<T> {
    for _ in 0..MOST_REPEATS {
        let before = count();
        let outcome = run()?;
        if count() == before {
            return Ok(outcome);
        }
    }
    run()
}
