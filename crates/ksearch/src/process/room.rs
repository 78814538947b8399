//! How many children fit under the limit on open files, which on macOS is usually 256.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// A child keeps three pipes, and has more while it starts.
const FILES_A_CHILD: u64 = 8;
const OTHER_FILES: u64 = 64;
/// macOS refuses more, whatever its hard limit says.
const MOST_FILES: u64 = 10_240;

/// How many of the `wanted` can run at once, and at least one. It raises the soft limit if need be.
pub fn room_for(wanted: u64) -> u64 {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let needed = wanted
        .saturating_mul(FILES_A_CHILD)
        .saturating_add(OTHER_FILES);
    let (limit, raised) = (
        current.unwrap_or(u64::MAX),
        needed.min(MOST_FILES).min(maximum.unwrap_or(u64::MAX)),
    );
    let is_raised = raised > limit
        && setrlimit(
            Resource::Nofile,
            Rlimit {
                current: Some(raised),
                maximum,
            },
        )
        .is_ok();
    let files = if is_raised { raised } else { limit };
    (files.saturating_sub(OTHER_FILES) / FILES_A_CHILD)
        .min(wanted)
        .max(1)
}
